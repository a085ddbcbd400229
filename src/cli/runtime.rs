//! Readying the process for async work on a database.

use std::num::NonZeroUsize;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::RwLock;
use std::time::Duration;
use std::{env, io, thread};

use tokio::runtime::{Builder, Runtime};

use super::CliError;
use crate::registry::Location;

/// Threads left for SQLite's two connections or the resolver, and for a search or a walk.
const RESERVE: usize = 3;

/// With a worker for each core, or with as many as the limit on threads leaves room for. tokio
/// itself would panic for want of its first thread, and wait without end for any other.
pub fn for_server() -> Result<Runtime, CliError> {
    let asked = env::var("TOKIO_WORKER_THREADS").ok().and_then(|count| count.parse().ok());
    let wanted = asked.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let workers = spare_threads(RESERVE + 1, RESERVE + wanted)? - RESERVE;
    if workers < wanted {
        tracing::warn!(workers, "`ulimit -u` allows fewer threads than there are cores");
    }
    build(Builder::new_multi_thread().worker_threads(workers))
}

/// With this thread as its only worker.
pub fn for_command() -> Result<Runtime, CliError> {
    spare_threads(RESERVE, RESERVE)?;
    build(&mut Builder::new_current_thread())
}

fn build(builder: &mut Builder) -> Result<Runtime, CliError> {
    // tokio also panics if it lacks the few descriptors that it needs.
    let descriptors: io::Result<Vec<_>> = (0..4).map(|_| io::pipe()).collect();
    drop(descriptors.map_err(CliError::io("cannot start: raise `ulimit -n`"))?);
    builder.enable_all().build().map_err(CliError::io("cannot start"))
}

pub fn no_thread(error: io::Error) -> CliError {
    let advice = "cannot start enough threads: raise `ulimit -u`, a container's limit on \
                  processes, or `ulimit -v`";
    CliError::Io(advice.to_owned(), error)
}

/// How many more threads can run at once, up to `most`. Only trying tells, since the limit is
/// shared with the user's other processes.
fn spare_threads(least: usize, most: usize) -> Result<usize, CliError> {
    let gate = RwLock::new(());
    let refusal = thread::scope(|scope| {
        let _shut = gate.write();
        (0..most).find_map(|count| {
            let waiter = thread::Builder::new().spawn_scoped(scope, || drop(gate.read()));
            waiter.err().map(|error| (count, error))
        })
    });
    // A thread still counts for an instant after it has ended.
    thread::sleep(Duration::from_millis(if refusal.is_some() { 200 } else { 5 }));
    match refusal {
        Some((count, error)) if count < least => Err(no_thread(error)),
        refusal => Ok(refusal.map_or(most, |(count, _)| count)),
    }
}

/// Starts the program afresh if the database needs other variables, since a process cannot safely
/// change its own.
pub fn restart_for(location: &Location) -> Result<(), CliError> {
    let changes = location.variables_to_change();
    if changes.is_empty() {
        return Ok(());
    }
    let mut arguments = env::args_os();
    let name = arguments.next().unwrap_or_default();
    let mut again = Command::new(env::current_exe().unwrap_or_else(|_| name.clone().into()));
    for (variable, value) in changes {
        match value {
            Some(value) => again.env(variable, value),
            None => again.env_remove(variable),
        };
    }
    let error = again.arg0(name).args(arguments).exec();
    Err(CliError::Io("cannot start afresh with PostgreSQL's variables".to_owned(), error))
}
