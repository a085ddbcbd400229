//! Segments of seed vectors and of coordinates, shared by every reader and bounded in bytes.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use once_cell::race::OnceBox;
use quick_cache::{OptionsBuilder, Weighter, sync::Cache};

use super::{Generator, Recipe};

/// Allocations and bookkeeping beside a segment's words, which count when models are tiny.
const OVERHEAD: u64 = 512;

/// Seeds, or the bits of coordinates.
pub(super) type Segment = Arc<Vec<u64>>;

/// All that decides a segment, and no more, so that models share what they can.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct SegmentKey {
    generator: Generator,
    n: u64,
    contents: Contents,
    index: u64,
}

impl SegmentKey {
    pub fn new(generator: Generator, n: u64, contents: Contents, index: u64) -> Self {
        Self { generator, n, contents, index }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Contents {
    /// The unit generator's seed vector, which serves every seed.
    Seeds,
    /// Coordinates before scaling. The distribution is its name and its parameters' bits.
    Coordinates { seed: u128, dimension: u32, distribution: &'static str, parameters: Vec<u64> },
}

impl Contents {
    pub fn coordinates(recipe: &Recipe, dimension: u32) -> Self {
        let (seed, distribution) = (recipe.seed(), recipe.distribution());
        let parameters = distribution.parameters().iter().map(|value| value.to_bits()).collect();
        Self::Coordinates { seed, dimension, distribution: distribution.name(), parameters }
    }

    fn parameters(&self) -> &[u64] {
        match self {
            Self::Seeds => &[],
            Self::Coordinates { parameters, .. } => parameters,
        }
    }
}

#[derive(Clone)]
struct InBytes;

impl Weighter<SegmentKey, Segment> for InBytes {
    fn weight(&self, key: &SegmentKey, words: &Segment) -> u64 {
        8 * (words.len() + key.contents.parameters().len()) as u64 + OVERHEAD
    }
}

/// Keeps the seed vectors of link models, at 16 bytes a point, and the coordinates of points
/// models, at 8 bytes each. Clones share one cache.
///
/// Its size changes speed and never a value: what it does not hold is rebuilt when needed. A model
/// that would take more than half of it is never held, so that it does not sweep the others out.
///
/// A process may fork while other threads read. The child still finds what its parent held, and
/// has the whole capacity for what it adds.
#[derive(Clone)]
pub struct SeedCache(Arc<Shared>);

struct Shared {
    first_store: Store,
    capacity: AtomicU64,
    hits: AtomicU64,
    misses: AtomicU64,
}

/// The segments that one process built.
///
/// Invariant: only that process waits on them. In a forked child, a lock may be held, or a segment
/// half built, by a thread that no longer exists.
struct Store {
    process: u32,
    segments: Cache<SegmentKey, Segment, InBytes>,
    after_fork: OnceBox<Store>,
}

impl Store {
    fn new(capacity: u64) -> Self {
        // Shards split the capacity, so each must have room for many segments.
        let shards = (capacity >> 25).clamp(1, 4) as usize;
        let options = OptionsBuilder::new()
            .shards(shards)
            .weight_capacity(capacity)
            .estimated_items_capacity((capacity >> 16).min(1 << 20) as usize)
            .build()
            .expect("both capacities are set");
        let segments =
            Cache::with_options(options, InBytes, Default::default(), Default::default());
        Self { process: std::process::id(), segments, after_fork: OnceBox::new() }
    }
}

/// What a [`SeedCache`] holds, and how it has fared.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CacheStats {
    /// Bytes held.
    pub bytes: u64,
    /// The most bytes that it will hold.
    pub capacity: u64,
    /// Segments that were found.
    pub hits: u64,
    /// Segments, or parts of them, that had to be built.
    pub misses: u64,
}

impl SeedCache {
    /// A cache of at most `capacity` bytes. It allocates as it fills.
    pub fn new(capacity: u64) -> Self {
        let (first_store, capacity) = (Store::new(capacity), capacity.into());
        Self(Arc::new(Shared { first_store, capacity, hits: 0.into(), misses: 0.into() }))
    }

    /// The process's own cache, which [`Medium::new`](super::Medium::new) uses. It starts with the
    /// default capacity.
    ///
    /// ```
    /// randlink::SeedCache::shared().set_capacity(64 << 20);
    /// assert_eq!(randlink::SeedCache::shared().stats().capacity, 64 << 20);
    /// ```
    pub fn shared() -> Self {
        // Unlike `OnceLock`, this never waits for another thread, which a fork may have removed.
        static SHARED: OnceBox<SeedCache> = OnceBox::new();
        SHARED.get_or_init(Box::default).clone()
    }

    /// Makes it hold at most `capacity` bytes, and at once drops what no longer fits.
    pub fn set_capacity(&self, capacity: u64) {
        self.0.capacity.store(capacity, Relaxed);
        self.fit(capacity);
    }

    fn fit(&self, capacity: u64) {
        let segments = &self.own_store().segments;
        // Each shard's part would be rounded up.
        segments.set_capacity(capacity - capacity % segments.num_shards() as u64);
    }

    /// Its present figures.
    pub fn stats(&self) -> CacheStats {
        CacheStats {
            bytes: self.own_store().segments.weight(),
            capacity: self.0.capacity.load(Relaxed),
            hits: self.0.hits.load(Relaxed),
            misses: self.0.misses.load(Relaxed),
        }
    }

    /// Whether to keep a model whose segments take `bytes` in all.
    pub(super) fn admits(&self, bytes: u64) -> bool {
        bytes <= self.0.capacity.load(Relaxed) / 2
    }

    /// Counts as misses the segments' worth that a model not admitted has rebuilt.
    pub(super) fn count_uncached(&self, segments: u64) {
        self.0.misses.fetch_add(segments, Relaxed);
    }

    /// The segment, built once however many ask at a time.
    pub(super) fn segment(&self, key: &SegmentKey, build: impl FnOnce() -> Vec<u64>) -> Segment {
        let mut counter = &self.0.hits;
        let found = std::iter::successors(Some(&self.0.first_store), |old| old.after_fork.get())
            .find_map(|store| store.segments.try_get(key).ok()?);
        let segment = found.unwrap_or_else(|| {
            self.shrink_if_short_of_memory();
            let Ok(segment) = self.own_store().segments.get_or_insert_with(key, || {
                counter = &self.0.misses;
                Ok::<_, Infallible>(Arc::new(build()))
            });
            segment
        });
        counter.fetch_add(1, Relaxed);
        segment
    }

    /// An allocation that fails while a segment is built or kept would abort the process. So under
    /// a limit such as `ulimit -v`, the cache gives back half of what it holds while there is time.
    /// The shortage may pass, so it can grow again.
    fn shrink_if_short_of_memory(&self) {
        const HEADROOM: usize = 4 << 20;
        let mut room = Vec::<u8>::new();
        if room.try_reserve_exact(HEADROOM).is_err() {
            self.fit(self.stats().bytes / 2);
            self.fit(self.0.capacity.load(Relaxed));
        }
        std::hint::black_box(room);
    }

    /// This takes a system call, so a hit does without it.
    fn own_store(&self) -> &Store {
        let (mut store, process) = (&self.0.first_store, std::process::id());
        while store.process != process || store.after_fork.get().is_some() {
            let fresh = || Box::new(Store::new(self.0.capacity.load(Relaxed)));
            store = store.after_fork.get_or_init(fresh);
        }
        store
    }
}

impl Default for SeedCache {
    /// 512 MiB, which holds seed vectors up to n = 16,777,216.
    fn default() -> Self {
        Self::new(512 << 20)
    }
}

impl std::fmt::Debug for SeedCache {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.stats().fmt(f)
    }
}

#[cfg(test)]
mod tests;
