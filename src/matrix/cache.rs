//! Segments of seed vectors, shared by every reader and bounded in bytes.

use std::convert::Infallible;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use quick_cache::{OptionsBuilder, Weighter, sync::Cache};

use super::{Generator, Recipe, seeds::Seeds};

/// Seeds in a segment: 64 KiB, built in some 15 µs.
pub(super) const SEGMENT: u64 = 4096;

/// Allocations and bookkeeping beside a segment's seeds, which count when models are tiny.
const OVERHEAD: u64 = 384;

/// Distribution and scale are applied to the draws later, so such models share their segments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct SegmentKey {
    seed: u128,
    n: u64,
    index: u64,
    generator: Generator,
}

impl SegmentKey {
    pub fn new(recipe: &Recipe, index: u64) -> Self {
        Self { seed: recipe.seed(), n: recipe.n(), index, generator: recipe.generator() }
    }

    fn rows(self) -> Range<u64> {
        self.index * SEGMENT..((self.index + 1) * SEGMENT).min(self.n - 1)
    }
}

#[derive(Clone)]
struct InBytes;

impl Weighter<SegmentKey, Arc<Seeds>> for InBytes {
    fn weight(&self, _: &SegmentKey, seeds: &Arc<Seeds>) -> u64 {
        seeds.len() as u64 * Seeds::BYTES_EACH + OVERHEAD
    }
}

/// Keeps the seed vectors of link models, at 16 bytes a point. Clones share one cache.
///
/// Its size changes speed and never a value: what it does not hold is rebuilt when needed.
#[derive(Clone)]
pub struct SeedCache(Arc<Shared>);

struct Shared {
    segments: Cache<SegmentKey, Arc<Seeds>, InBytes>,
    capacity: u64,
    lookups: AtomicU64,
    misses: AtomicU64,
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
        // Shards split the capacity, so each must have room for many segments.
        let shards = (capacity >> 25).clamp(1, 16) as usize;
        let options = OptionsBuilder::new()
            .shards(shards)
            .weight_capacity(capacity)
            .estimated_items_capacity(
                (capacity / (SEGMENT * Seeds::BYTES_EACH)).min(1 << 20) as usize
            )
            .build()
            .expect("both capacities are set");
        let segments =
            Cache::with_options(options, InBytes, Default::default(), Default::default());
        Self(Arc::new(Shared { segments, capacity, lookups: 0.into(), misses: 0.into() }))
    }

    /// Its present figures.
    pub fn stats(&self) -> CacheStats {
        let misses = self.0.misses.load(Relaxed);
        CacheStats {
            bytes: self.0.segments.weight(),
            capacity: self.0.capacity,
            hits: self.0.lookups.load(Relaxed).saturating_sub(misses),
            misses,
        }
    }

    /// The segment, built once however many ask at a time; or `None` if it is not one to keep.
    pub(super) fn segment(
        &self,
        key: SegmentKey,
        build: impl FnOnce(Range<u64>) -> Seeds,
    ) -> Option<Arc<Seeds>> {
        self.0.lookups.fetch_add(1, Relaxed);
        if !self.admits(key) {
            self.0.misses.fetch_add(1, Relaxed);
            return None;
        }
        let Ok(segment) = self.0.segments.get_or_insert_with(&key, || {
            self.0.misses.fetch_add(1, Relaxed);
            Ok::<_, Infallible>(Arc::new(build(key.rows())))
        });
        Some(segment)
    }

    /// A vector that would take over half the cache keeps only its head, which every row reads, in
    /// an eighth of the cache. So a row of a huge model does not sweep the others out.
    fn admits(&self, key: SegmentKey) -> bool {
        key.n * Seeds::BYTES_EACH <= self.0.capacity / 2
            || key.rows().end * Seeds::BYTES_EACH <= self.0.capacity / 8
    }
}

impl Default for SeedCache {
    /// 512 MiB, which holds whole vectors up to n = 16,777,216.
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
mod tests {
    use super::*;
    use crate::{Kernel, Medium};

    fn read_last_row(cache: &SeedCache, n: u64, seed: u128) {
        let recipe = Recipe::link(n, seed).unwrap();
        Medium::with(recipe, cache.clone(), Kernel::best()).row(n - 1).unwrap();
    }

    #[test]
    fn many_models_stay_within_the_capacity() {
        let cache = SeedCache::new(1 << 20);
        for seed in 0..40 {
            read_last_row(&cache, 20_000, seed);
            assert!((1..=1 << 20).contains(&cache.stats().bytes));
        }
    }

    #[test]
    fn a_huge_model_leaves_a_small_one_warm() {
        let cache = SeedCache::new(2 << 20);
        read_last_row(&cache, 50_000, 1);
        read_last_row(&cache, 3_000_000, 2);
        let before = cache.stats().misses;
        read_last_row(&cache, 50_000, 1);
        assert_eq!(cache.stats().misses, before);
    }

    #[test]
    fn simultaneous_misses_build_each_segment_once() {
        let cache = SeedCache::default();
        std::thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| read_last_row(&cache, 50 * SEGMENT + 1, 1));
            }
        });
        assert_eq!((cache.stats().misses, cache.stats().hits), (50, 7 * 50));
    }
}
