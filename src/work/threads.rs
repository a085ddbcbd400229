//! The threads that a caller gives to one piece of work.

use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};
use std::thread;

use once_cell::race::OnceNonZeroUsize;

/// The most threads that a question may use, the caller's own included.
///
/// They live only as long as the call and inherit the caller's priority. So the library keeps no
/// pool, and a process may fork between calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Threads(NonZeroUsize);

impl Threads {
    /// The caller's thread alone.
    pub const ONE: Self = Self(NonZeroUsize::MIN);

    /// At most `count` threads.
    pub fn new(count: NonZeroUsize) -> Self {
        Self(count)
    }

    /// One for each core that this process may use.
    pub fn all() -> Self {
        static CORES: OnceNonZeroUsize = OnceNonZeroUsize::new();
        Self(CORES.get_or_init(|| thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)))
    }

    /// How many that is.
    pub fn count(self) -> usize {
        self.0.get()
    }

    /// Hands out the tasks in order, until one fails. If the system refuses a thread, the others
    /// do its share.
    pub fn try_for_each<T, E: Send>(
        self,
        tasks: impl Iterator<Item = T> + Send,
        work: impl Fn(T) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let count = self.count().min(tasks.size_hint().1.unwrap_or(usize::MAX));
        let queue = Mutex::new(Ok(tasks));
        let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
        let next = || lock().as_mut().ok()?.next();
        let take_tasks = || {
            if let Err(error) = std::iter::from_fn(next).try_for_each(&work) {
                *lock() = Err(error);
            }
        };
        thread::scope(|scope| {
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, take_tasks).map(drop);
            let _ = (1..count).try_for_each(spawn);
            take_tasks();
        });
        queue.into_inner().unwrap_or_else(PoisonError::into_inner).map(drop)
    }
}
