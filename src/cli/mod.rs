//! The command line.

mod backup;
mod commands;
mod file;
mod health;
mod logging;
mod model;
mod output;
mod pipeline;
mod runtime;
mod serve;
mod signals;
mod ticker;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue};
use clap::{CommandFactory, Parser};

use crate::http::StartError;
use crate::input::Refusal;
use crate::registry::RegistryError;
use crate::{Kernel, Threads};

/// One reproducible random medium of any size, without storing it.
#[derive(Parser)]
#[command(
    name = "randlink",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  randlink serve
  randlink distance v1,link,n=1000000,seed=42 123456 654321
  randlink row --n 1e6 --seed 42 500000 -o row.npy
  randlink export v1,link,n=500,seed=42 -o medium.tsp"
)]
struct Cli {
    /// The vector back end: auto, ifma, avx512, avx2 or portable. All give the same bits
    #[arg(
        long,
        global = true,
        env = "RANDLINK_KERNEL",
        default_value = "auto",
        help_heading = "Options"
    )]
    kernel: Kernel,
    /// The most threads for one search or export [default: the number of cores]
    #[arg(
        long,
        global = true,
        env = "RANDLINK_THREADS",
        value_name = "N",
        help_heading = "Options"
    )]
    threads: Option<NonZeroUsize>,
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Serve media over HTTP
    Serve(Box<serve::Serve>),
    #[command(flatten)]
    Local(Box<commands::Local>),
    /// Save a server's names to a file, while it runs
    Backup(backup::Backup),
    /// Replace all of a server's names with those of a backup
    Restore(backup::Restore),
    /// Exit with 0 if a server is alive, as a container's health check
    Health(health::Health),
    /// Print completions for a shell
    #[command(after_help = "Example:\n  source <(randlink completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Debug, thiserror::Error)]
enum CliError {
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Start(#[from] StartError),
    #[error("cannot use the database: {0}")]
    Database(#[from] RegistryError),
    #[error("{0}: {1}")]
    Io(String, io::Error),
    #[error("interrupted; nothing was written")]
    Interrupted,
}

impl CliError {
    fn io(doing: impl Into<String>) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::Io(doing.into(), error)
    }
}

/// Runs the `randlink` program. It exits with 2 for bad input, and with 1 for any other failure.
pub fn main() -> ExitCode {
    let Cli { kernel, threads, command } =
        Cli::try_parse().unwrap_or_else(|error| escaped(error).exit());
    let threads = threads.or_else(|| std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok());
    let threads = threads.map_or_else(Threads::all, Threads::new);
    let outcome = match command {
        Command::Serve(serve) => serve.run(kernel, threads),
        Command::Local(command) => command.run(kernel, threads).or_else(unless_read_enough),
        Command::Backup(backup) => backup.run(),
        Command::Restore(restore) => restore.run(),
        Command::Health(health) => health.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "randlink", &mut script);
            io::stdout()
                .write_all(&script)
                .map_err(CliError::io("cannot write"))
                .or_else(unless_read_enough)
        }
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    // With standard error closed, the status still tells.
    let _ = writeln!(io::stderr(), "error: {}", logging::escape(&error.to_string()));
    ExitCode::from(match error {
        CliError::Usage(_) | CliError::Refused(_) => 2,
        CliError::Interrupted => 130,
        CliError::Start(_) | CliError::Database(_) | CliError::Io(..) => 1,
    })
}

/// The reader of an answer may leave once it has all that it wants, as `| head` does.
fn unless_read_enough(error: CliError) -> Result<(), CliError> {
    match error {
        CliError::Io(_, error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        error => Err(error),
    }
}

/// clap quotes an argument as it stands, with any codes that would command a terminal.
fn escaped(mut error: clap::Error) -> clap::Error {
    let quotes = error.context().filter_map(|(kind, value)| match value {
        ContextValue::String(text) if logging::escape(text) != *text => {
            Some((kind, logging::escape(text).into_owned()))
        }
        _ => None,
    });
    for (kind, text) in quotes.collect::<Vec<_>>() {
        error.insert(kind, ContextValue::String(text));
        // A tip would quote it again.
        error.remove(ContextKind::Suggested);
    }
    error
}
