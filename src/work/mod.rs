//! What any long work needs: threads, a way to watch and stop it, memory that may be refused, errors.

mod error;
mod memory;
mod progress;
mod threads;

pub use error::{AnalysisError, OutOfRange};
pub(crate) use error::{Result, check_count, check_positive};
pub(crate) use memory::{append, filled, make_room, reserved, zeroed};
pub(crate) use progress::ITEMS_A_CHECK;
pub use progress::Progress;
pub use threads::Threads;

/// The threads that some work is done on, and the line to whoever waits for it.
#[derive(Clone, Copy)]
pub(crate) struct Crew<'a> {
    pub threads: Threads,
    pub progress: &'a Progress,
}
