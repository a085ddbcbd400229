//! The line between long work and whoever waits for it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::{AnalysisError, Result, reserved};

/// The items that a pass over a whole answer takes between two looks at its [`Progress`].
pub(crate) const ITEMS_A_CHECK: usize = 1 << 16;

/// Lets another thread watch a search or a walk, and stop it.
#[derive(Debug, Default)]
pub struct Progress {
    draws: AtomicU64,
    cancelled: AtomicBool,
}

impl Progress {
    /// The draws scanned so far.
    pub fn draws(&self) -> u64 {
        self.draws.load(Relaxed)
    }

    /// Makes the work return [`AnalysisError::Cancelled`], within milliseconds.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub(crate) fn advance(&self, draws: u64) -> Result {
        self.draws.fetch_add(draws, Relaxed);
        self.check()
    }

    pub(crate) fn check(&self) -> Result {
        if self.cancelled.load(Relaxed) { Err(AnalysisError::Cancelled) } else { Ok(()) }
    }

    /// As [`filled`](super::filled), for arrays so large that filling them must be cancellable.
    pub(crate) fn filled<T: Clone>(&self, len: u64, value: T) -> Result<Vec<T>> {
        let mut items = reserved(len)?;
        while items.len() < len as usize {
            self.check()?;
            items.resize((items.len() + ITEMS_A_CHECK).min(len as usize), value.clone());
        }
        Ok(items)
    }
}
