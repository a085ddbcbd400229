//! Long work on a thread of its own, while the caller's looks for Ctrl-C and reports progress.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use randlink::{AnalysisError, Cost, Progress, float_mode};

use crate::arguments::Any;
use crate::call::call;
use crate::error::raise;

const GLANCE: Duration = Duration::from_millis(50);

/// Work of less effort takes less time than handing the GIL over can.
pub const MOMENT: u128 = 1 << 14;

/// Work of less effort ends before the first glance, so it does without the thread.
const BRIEF: u128 = 10_000_000;

/// Does `work` without the GIL. An exception from a signal's handler or from `report` cancels it.
///
/// The work borrows nothing. When Python exits, macOS and Windows free a daemon thread's stack
/// without unwinding it, and the work goes on until the process ends.
pub fn watch<T: Send + 'static>(
    py: Python,
    cost: Cost,
    report: Option<Any>,
    work: impl Fn(&Progress) -> Result<T, AnalysisError> + Send + Sync + 'static,
) -> PyResult<T> {
    let run = move |progress: &Progress| float_mode::isolated(|| work(progress).map_err(raise));
    if cost.effort < MOMENT {
        return run(&Progress::default());
    }
    // This thread drops it last, since it may hold Python's objects.
    let job = Arc::new((run, Progress::default()));
    let (run, progress) = &*job;
    let spawn = || {
        let (job, (sender, receiver)) = (job.clone(), mpsc::channel::<()>());
        let worker = thread::Builder::new().spawn(move || {
            let _hangs_up_at_the_end = { sender };
            job.0(&job.1)
        });
        Some((worker.ok()?, receiver))
    };
    let Some((worker, mut receiver)) = (cost.effort >= BRIEF).then(spawn).flatten() else {
        return py.detach(|| run(progress));
    };
    let glance = || {
        py.check_signals()?;
        // The draws are an estimate, and only the end of the work may say that it is all done.
        let fraction = (progress.draws() as f64 / cost.draws.max(1) as f64).min(0.999);
        report.iter().try_for_each(|report| call(report, (fraction,)).map(drop))
    };
    let mut watched = Ok(());
    while watched.is_ok() {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(GLANCE)) {
            Err(RecvTimeoutError::Timeout) => watched = glance(),
            _ => break,
        }
    }
    progress.cancel();
    let outcome = py.detach(|| worker.join());
    watched?;
    outcome.map_err(|_| PyRuntimeError::new_err("randlink failed: this is a bug"))?
}
