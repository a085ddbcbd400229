//! The lists of a neighbour table: k keys and k indices for each row in turn.

use std::sync::{Mutex, PoisonError};

use super::{Entry, Nearest};

/// Shared lists are cut into up to this many shards, each with a lock, so that threads seldom meet.
const SHARDS: usize = 512;

pub(crate) struct Lists<'a> {
    pub k: usize,
    pub keys: &'a mut [f64],
    pub indices: &'a mut [u32],
}

impl<'a> Lists<'a> {
    pub fn rows(&self) -> usize {
        self.keys.len() / self.k
    }

    #[inline]
    pub fn get(&mut self, row: usize) -> Nearest<'_> {
        let span = row * self.k..(row + 1) * self.k;
        Nearest { keys: &mut self.keys[span.clone()], indices: &mut self.indices[span] }
    }

    /// Takes the lists of its first so many rows.
    pub fn split_off(&mut self, rows: u64) -> Self {
        let (k, len) = (self.k, rows as usize * self.k);
        let (keys, indices);
        (keys, self.keys) = std::mem::take(&mut self.keys).split_at_mut(len);
        (indices, self.indices) = std::mem::take(&mut self.indices).split_at_mut(len);
        Self { k, keys, indices }
    }

    /// The lists of so many rows at a time.
    pub fn chunks(self, rows: usize) -> impl Iterator<Item = Self> + Send {
        let Self { k, keys, indices } = self;
        let chunks = keys.chunks_mut(rows * k).zip(indices.chunks_mut(rows * k));
        chunks.map(move |(keys, indices)| Self { k, keys, indices })
    }
}

/// Lists that are filled from entries that come in any order and on any thread.
pub(super) struct SharedLists<'a> {
    first_row: u64,
    /// A shard has 2 to this power rows.
    shard_bits: u32,
    shards: Vec<Mutex<Lists<'a>>>,
}

impl<'a> SharedLists<'a> {
    pub const BYTES: u64 = (SHARDS * size_of::<Mutex<Lists>>()) as u64;

    /// `lists` are clear.
    pub fn new(first_row: u64, lists: Lists<'a>) -> Self {
        let shard_bits = lists.rows().div_ceil(SHARDS).next_power_of_two().ilog2();
        Self {
            first_row,
            shard_bits,
            shards: lists.chunks(1 << shard_bits).map(Mutex::new).collect(),
        }
    }

    /// Offers column `j` to the list of row `i`, and gives that list's bound from then on.
    pub fn offer(&self, Entry { i, j, value }: Entry) -> f64 {
        let row = (u64::from(i) - self.first_row) as usize;
        let mut shard =
            self.shards[row >> self.shard_bits].lock().unwrap_or_else(PoisonError::into_inner);
        let mut list = shard.get(row % (1 << self.shard_bits));
        list.offer(value, j);
        list.bound()
    }

    pub fn bound(&self, i: u32) -> f64 {
        self.offer(Entry { i, j: u32::MAX, value: f64::INFINITY })
    }

    /// Each shard, with its first row.
    pub fn into_shards(self) -> impl Iterator<Item = (Lists<'a>, u64)> + Send {
        let lists = |shard: Mutex<_>| shard.into_inner().unwrap_or_else(PoisonError::into_inner);
        self.shards.into_iter().map(lists).zip((self.first_row..).step_by(1 << self.shard_bits))
    }
}
