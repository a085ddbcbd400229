//! The k best points so far.

use super::Entry;

/// A max-heap of the k least (key, index) pairs, in the arrays that will hold the result.
///
/// When clear it is full of infinite keys. Comparing indices too sends ties to the lower one, in whatever
/// order the points are offered.
pub(crate) struct Nearest<'a> {
    pub keys: &'a mut [f64],
    pub indices: &'a mut [u32],
}

impl Nearest<'_> {
    pub fn clear(&mut self) {
        self.keys.fill(f64::INFINITY);
        self.indices.fill(u32::MAX);
    }

    /// No key above this can get in.
    pub fn bound(&self) -> f64 {
        self.keys[0]
    }

    pub fn offer(&mut self, key: f64, index: u32) {
        if rank(key, index) < self.rank_at(0) {
            self.replace_worst(key, index, self.keys.len());
        }
    }

    /// Turns the heap into a list, nearest first.
    pub fn sort(&mut self) {
        for last in (1..self.keys.len()).rev() {
            let (key, index) = (self.keys[last], self.indices[last]);
            (self.keys[last], self.indices[last]) = (self.keys[0], self.indices[0]);
            self.replace_worst(key, index, last);
        }
    }

    /// Becomes the sorted list of the least `entries`. False, with nothing of use in the list, if
    /// too few of them are at most `bound`.
    #[inline]
    pub fn take_least(&mut self, entries: &mut [Entry], bound: f64) -> bool {
        let (k, rank_of) = (self.keys.len(), |entry: &Entry| rank(entry.value, entry.j));
        if entries.len() < k {
            return false;
        }
        if k * entries.len() > 512 {
            entries.select_nth_unstable_by_key(k - 1, rank_of).0.sort_unstable_by_key(rank_of);
        } else {
            // Each pass finds the least of the rest, and no branch depends on the data.
            for first in 0..k {
                let rest = &mut entries[first..];
                let ranks = rest.iter().zip(0..).map(|(entry, at)| rank_of(entry) | at);
                rest.swap(0, ranks.fold(u128::MAX, u128::min) as u32 as usize);
            }
        }
        for ((key, index), entry) in self.keys.iter_mut().zip(&mut *self.indices).zip(&*entries) {
            (*key, *index) = (entry.value, entry.j);
        }
        entries[k - 1].value <= bound
    }

    fn rank_at(&self, at: usize) -> u128 {
        rank(self.keys[at], self.indices[at])
    }

    fn replace_worst(&mut self, key: f64, index: u32, len: usize) {
        let mut hole = 0;
        while 2 * hole + 1 < len {
            let (left, right) = (2 * hole + 1, (2 * hole + 2).min(len - 1));
            let child = if self.rank_at(right) > self.rank_at(left) { right } else { left };
            if self.rank_at(child) <= rank(key, index) {
                break;
            }
            (self.keys[hole], self.indices[hole]) = (self.keys[child], self.indices[child]);
            hole = child;
        }
        (self.keys[hole], self.indices[hole]) = (key, index);
    }
}

/// Keys are never negative, so their bits order as they do. The lowest 32 bits are left free.
#[inline(always)]
fn rank(key: f64, index: u32) -> u128 {
    (u128::from(key.to_bits()) << 64) | u128::from(index) << 32
}
