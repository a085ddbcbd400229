//! Batches from any thread, taken one at a time and each in its turn.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use crate::matrix::{Batch, Entry, Keep};
use crate::work::Result;

/// Hands `take` the entries that `find` hands over. A batch that comes early is kept, so that its
/// thread need not wait.
pub(super) fn in_turn(
    find: impl FnOnce(Keep) -> Result,
    take: impl FnMut(&[Entry]) -> Result + Send,
) -> Result {
    let taker = Mutex::new((take, BTreeMap::new(), 0));
    find(&|Batch { turn, mut entries }| {
        let (take, early, next) = &mut *taker.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(turn) = turn else { return take(&entries) };
        if turn != *next {
            entries.shrink_to_fit();
        }
        early.insert(turn, entries);
        while let Some(entries) = early.remove(next) {
            take(&entries)?;
            *next += 1;
        }
        Ok(())
    })
}
