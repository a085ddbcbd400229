use super::*;
use crate::matrix::rows::seed_vector::SEGMENT;
use crate::{Kernel, Medium};

fn last_row(cache: &SeedCache, permalink: &str) -> Vec<f64> {
    let medium = Medium::with(permalink.parse().unwrap(), cache.clone(), Kernel::best());
    medium.row(medium.n() - 1).unwrap()
}

fn read_last_row(cache: &SeedCache, n: u64, seed: u128) -> Vec<f64> {
    last_row(cache, &format!("v1,link,n={n},seed={seed}"))
}

#[test]
fn many_models_stay_within_the_capacity() {
    let cache = SeedCache::new(1 << 20);
    for seed in 0..40 {
        read_last_row(&cache, 20_000 + seed as u64, seed);
        assert!((1..=1 << 20).contains(&cache.stats().bytes));
        last_row(&cache, &format!("v1,points,n=20000,dimension=3,seed={seed}"));
        assert!((1..=1 << 20).contains(&cache.stats().bytes));
    }
}

#[test]
fn a_huge_model_leaves_a_small_one_warm() {
    let cache = SeedCache::new(2 << 20);
    read_last_row(&cache, 50_000, 1);
    read_last_row(&cache, 3_000_000, 2);
    last_row(&cache, "v1,points,n=200000,dimension=3,seed=2");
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

#[test]
fn one_seed_vector_serves_every_seed() {
    let cache = SeedCache::default();
    for seed in 0..5 {
        let uncached = read_last_row(&SeedCache::new(0), 3 * SEGMENT, seed);
        assert!(read_last_row(&cache, 3 * SEGMENT, seed) == uncached);
    }
    assert_eq!(cache.stats().misses, 3);
}

#[test]
fn models_that_differ_in_one_field_get_their_own_values() {
    let cache = SeedCache::default();
    for fields in [
        "link,n=50,seed=1",
        "link,n=51,seed=1",
        "link,n=50,seed=1,generator=minstd",
        "points,n=50,seed=1,dimension=2",
        "points,n=70,seed=1,dimension=2",
        "points,n=50,seed=2,dimension=2",
        "points,n=50,seed=1,dimension=3",
        "points,n=50,seed=1,dimension=2,scale=3",
        "points,n=50,seed=1,dimension=2,generator=drand48",
        "points,n=50,seed=1,dimension=2,boundary=open",
        "points,n=50,seed=1,dimension=2,boundary=open,distribution=exponential",
        "points,n=50,seed=1,dimension=2,boundary=open,distribution=table,quantiles=0_1_3",
        "points,n=50,seed=1,dimension=2,boundary=open,distribution=table,quantiles=0_2_3",
    ] {
        let permalink = format!("v1,{fields}");
        assert_eq!(last_row(&cache, &permalink), last_row(&SeedCache::new(0), &permalink));
    }
}

#[test]
fn a_new_capacity_takes_effect_at_once() {
    let cache = SeedCache::default();
    read_last_row(&cache, 500_000, 1);
    for capacity in [1_000_001, 0] {
        cache.set_capacity(capacity);
        assert!(cache.stats().bytes <= capacity);
        read_last_row(&cache, 30_000, 1);
        assert!(cache.stats().bytes <= capacity);
    }
    cache.set_capacity(16 << 20);
    read_last_row(&cache, 200_000, 1);
    let before = cache.stats();
    read_last_row(&cache, 200_000, 1);
    assert_eq!((cache.stats().misses, before.capacity), (before.misses, 16 << 20));
}

#[test]
fn a_new_medium_uses_the_shared_cache() {
    let medium = Medium::new(Recipe::link(10, 1).unwrap());
    assert!(Arc::ptr_eq(&medium.cache.0, &SeedCache::shared().0));
}

#[cfg(unix)]
#[allow(unsafe_code)]
mod forks {
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::sync::Barrier;
    use std::sync::atomic::AtomicBool;

    use super::*;

    unsafe extern "C" {
        fn fork() -> i32;
        fn waitpid(process: i32, status: &mut i32, options: i32) -> i32;
        safe fn alarm(seconds: u32) -> u32;
        safe fn _exit(status: i32) -> !;
    }

    /// Whether `test` returns true in a forked child. A child that hangs is ended by an alarm.
    fn holds_in_a_child(test: impl FnOnce() -> bool) -> bool {
        // SAFETY: the child only computes and allocates, which the C library allows after a fork.
        let child = unsafe { fork() };
        if child == 0 {
            alarm(60);
            _exit(if catch_unwind(AssertUnwindSafe(test)).unwrap_or(false) { 0 } else { 1 });
        }
        let mut status = -1;
        // SAFETY: `status` is a writable integer.
        child > 0 && unsafe { waitpid(child, &mut status, 0) } == child && status == 0
    }

    #[test]
    fn a_child_does_not_wait_for_a_segment_that_its_parent_was_building() {
        let (cache, meet) = (SeedCache::default(), Barrier::new(2));
        let expected = read_last_row(&SeedCache::new(0), 100, 1);
        let key = SegmentKey::new(Generator::Pcg64, 100, Contents::Seeds, 0);
        let build_slowly = || {
            meet.wait();
            meet.wait();
            Vec::new()
        };
        let holds = std::thread::scope(|scope| {
            scope.spawn(|| cache.segment(&key, build_slowly));
            meet.wait();
            let reads = || read_last_row(&cache, 100, 1) == expected;
            let holds = holds_in_a_child(|| reads() && holds_in_a_child(reads));
            meet.wait();
            holds
        });
        assert!(holds);
    }

    #[test]
    fn a_child_finds_what_its_parent_held() {
        let cache = SeedCache::default();
        let expected = read_last_row(&cache, 100, 1);
        assert!(holds_in_a_child(|| {
            read_last_row(&cache, 200, 1);
            read_last_row(&cache, 100, 1) == expected && cache.stats().misses == 2
        }));
    }

    #[test]
    fn a_child_reads_whatever_other_threads_were_doing() {
        let (cache, is_done) = (SeedCache::new(1 << 14), AtomicBool::new(false));
        let expected = read_last_row(&cache, 10, 1);
        let holds = std::thread::scope(|scope| {
            for _ in 0..2 {
                scope.spawn(|| {
                    for n in (2..60).cycle().take_while(|_| !is_done.load(Relaxed)) {
                        read_last_row(&cache, n, 1);
                        cache.set_capacity(n << 8);
                    }
                });
            }
            let holds = (0..30).all(|_| {
                holds_in_a_child(|| {
                    cache.set_capacity(1 << 20);
                    read_last_row(&cache, 10, 1) == expected && cache.stats().capacity == 1 << 20
                })
            });
            is_done.store(true, Relaxed);
            holds
        });
        assert!(holds);
    }
}
