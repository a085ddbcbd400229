//! A chore that is repeated for as long as some work runs.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

const INTERVAL: Duration = Duration::from_millis(50);

/// What `work` gives, and the error that stopped the chore early, if one did.
pub fn alongside<T>(
    chore: impl Fn() -> io::Result<()> + Send,
    work: impl FnOnce() -> T,
) -> (T, io::Result<()>) {
    thread::scope(|scope| {
        let (running, ended) = mpsc::channel::<()>();
        let ticker = scope.spawn(move || {
            while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                chore()?;
            }
            Ok(())
        });
        let outcome = work();
        drop(running);
        (outcome, ticker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
