//! The system's allocator, with huge pages for large blocks, as NumPy asks for them.
//!
//! Linux by default gives them only to those who ask. Without them, the first touch of an answer's
//! memory can take as long as finding the answer.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// NumPy's threshold.
const LARGE: usize = 4 << 20;

static IS_WANTED: AtomicBool = AtomicBool::new(false);

/// Takes NumPy's own switch, which is read on import.
pub fn configure() {
    IS_WANTED.store(std::env::var_os("NUMPY_MADVISE_HUGEPAGE").is_none_or(|it| it != "0"), Relaxed);
}

struct HugePages;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

/// # Safety
/// `block` is null, or has just come from `System`.
#[inline]
unsafe fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if size >= LARGE && !block.is_null() && IS_WANTED.load(Relaxed) {
        // SAFETY: `System` is `malloc`, and the advice changes no byte. It covers the block's whole
        // mapping, since `realloc` would have to copy one that was split in two.
        unsafe {
            let before = block.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            let length = before + libc::malloc_usable_size(block.cast());
            libc::madvise(block.wrapping_sub(before).cast(), length, libc::MADV_HUGEPAGE);
        }
    }
    block
}

// SAFETY: every block is `System`'s, and each method passes its caller's promises on.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        unsafe { advised(System.alloc(layout), layout.size()) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        unsafe { advised(System.alloc_zeroed(layout), layout.size()) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        unsafe { advised(System.realloc(block, layout, size), size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}
