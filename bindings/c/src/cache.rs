//! The seed cache that a process's open media share. It goes when the last one is closed, so a
//! program that has closed everything has all its memory back.

use std::ffi::c_int;
use std::sync::{Arc, Weak};

use randlink::SeedCache;
use randlink::float_mode::isolated;

use crate::arguments::unsigned;
use crate::failure::status;
use crate::process::shared;

pub struct SharedCache {
    capacity: u64,
    cache: Weak<SeedCache>,
    /// Fortran may close a medium and its copies, so this can fall short. That costs only speed.
    open_media: u64,
    while_any_is_open: Option<Arc<SeedCache>>,
}

impl SharedCache {
    pub const fn new() -> Self {
        Self { capacity: 512 << 20, cache: Weak::new(), open_media: 0, while_any_is_open: None }
    }

    /// The cache, for a medium to hold.
    pub fn hold(&mut self) -> Arc<SeedCache> {
        let cache = self.cache.upgrade().unwrap_or_else(|| Arc::new(SeedCache::new(self.capacity)));
        self.cache = Arc::downgrade(&cache);
        cache
    }

    pub fn count_opened(&mut self) {
        self.open_media += 1;
        self.while_any_is_open = Some(self.hold());
    }

    pub fn count_closed(&mut self) {
        self.open_media = self.open_media.saturating_sub(1);
        if self.open_media > 0 {
            return;
        }
        self.while_any_is_open = None;
        // Threads that have read a Fortran medium may still hold the cache, so it is emptied.
        if let Some(cache) = self.cache.upgrade() {
            cache.set_capacity(0);
            cache.set_capacity(self.capacity);
        }
    }
}

/// Sets the most bytes that this process keeps to make rows faster: 512 MiB by default, taken only
/// as rows need it, and freed when no medium is open. It holds for all media, open ones too, and
/// changes no value. 0 keeps nothing. 0 on success.
#[unsafe(no_mangle)]
pub extern "C" fn randlink_set_cache_size(bytes: i64) -> c_int {
    status(|| {
        let shared = &mut shared().cache;
        shared.capacity = unsigned("bytes", bytes)?;
        if let Some(cache) = shared.cache.upgrade() {
            cache.set_capacity(shared.capacity);
        }
        Ok(())
    })
}

/// The most bytes that the seed cache may hold.
#[unsafe(no_mangle)]
pub extern "C" fn randlink_cache_size() -> i64 {
    shared().cache.capacity as i64
}

/// The bytes that the seed cache holds now.
#[unsafe(no_mangle)]
pub extern "C" fn randlink_cache_used() -> i64 {
    isolated(|| shared().cache.cache.upgrade().map_or(0, |cache| cache.stats().bytes as i64))
}
