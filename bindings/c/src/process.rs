//! What all of a process's threads share, and what the library does to a process that loads it.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::mem::ManuallyDrop;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::{panic, thread};

use crate::cache::SharedCache;

pub struct Shared {
    pub cache: SharedCache,
    /// The quantiles of the tables that Fortran has opened, as text, by their digests.
    pub tables: BTreeMap<u128, Box<str>>,
}

type Guard = MutexGuard<'static, Shared>;

/// This is the binding's only lock, and a fork waits for it. So a child finds it free, and what it
/// guards whole.
#[inline(never)] // so that a linker which takes this function takes `ON_LOAD` from beside it
pub fn shared() -> Guard {
    static SHARED: Mutex<Shared> =
        Mutex::new(Shared { cache: SharedCache::new(), tables: BTreeMap::new() });
    SHARED.lock().unwrap_or_else(PoisonError::into_inner)
}

thread_local! {
    static HELD_OVER_FORK: Cell<Option<ManuallyDrop<Guard>>> = const { Cell::new(None) };
}

extern "C" fn before_fork() {
    HELD_OVER_FORK.set(Some(ManuallyDrop::new(shared())));
}

extern "C" fn after_fork() {
    drop(HELD_OVER_FORK.take().map(ManuallyDrop::into_inner));
}

/// If the first call did this work, another thread could fork halfway through it.
#[used]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".init_array"))]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
static ON_LOAD: extern "C" fn() = on_load;

/// Rust's standard library is this library's own copy, so other Rust code is not touched.
extern "C" fn on_load() {
    // A scan makes a handle for its caller's thread, which on the main thread is never freed.
    // Unless a static points to it, Valgrind reports it in the user's program as possibly lost.
    static LOADER: OnceLock<thread::Thread> = OnceLock::new();
    if cfg!(not(test)) {
        LOADER.get_or_init(thread::current);
        // By default a panic is printed before it is caught.
        panic::set_hook(Box::new(|_| {}));
    }
    #[cfg(unix)]
    // SAFETY: the handlers take nothing, and the C library forgets them if this one is unloaded.
    unsafe {
        libc::pthread_atfork(Some(before_fork), Some(after_fork), Some(after_fork));
    }
}
