//! Opening a medium, and asking what it is.

use std::ffi::{CStr, CString, c_char};
use std::sync::Arc;

use randlink::float_mode::isolated;
use randlink::{Kernel, Kind, Medium, SeedCache};

use crate::arguments::borrowed;
use crate::failure::{Outcome, handle, or_else, release};
use crate::process::shared;

/// An open medium.
pub struct MediumHandle {
    pub(crate) medium: Medium,
    pub(crate) permalink: CString,
    /// Whether an entry is a bare draw, 53 bits times 2^-53, or a sign. No floating-point mode
    /// changes those.
    pub(crate) is_exact: bool,
    _cache: Arc<SeedCache>,
}

/// Opens the medium that a permalink names, such as "v1,link,n=1000000,seed=42".
/// NULL on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn randlink_open(permalink: *const c_char) -> *mut MediumHandle {
    handle(|| {
        // SAFETY: the header's rules for pointers.
        let opened = unsafe { MediumHandle::from_c(permalink) }?;
        shared().cache.count_opened();
        Ok(opened)
    })
}

/// Closes a medium. NULL is allowed. Edges and paths that came from it stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn randlink_close(medium: *mut MediumHandle) {
    // SAFETY: the header's rules for pointers.
    unsafe { release(medium) };
    if !medium.is_null() {
        isolated(|| shared().cache.count_closed());
    }
}

/// The number of points, which is below 2^32. -1 on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn randlink_n(medium: *const MediumHandle) -> i64 {
    // SAFETY: the header's rules for pointers.
    or_else(-1, || Ok(unsafe { borrowed("medium", medium) }?.medium.n() as i64))
}

/// The number of coordinates that a point has: 0 unless the kind is points. -1 on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn randlink_dimension(medium: *const MediumHandle) -> i64 {
    // SAFETY: the header's rules for pointers.
    or_else(-1, || Ok(unsafe { borrowed("medium", medium) }?.dimension() as i64))
}

/// The permalink in its standard spelling, to record beside results. The text is the library's,
/// and stays until the medium is closed. NULL on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn randlink_permalink(medium: *const MediumHandle) -> *const c_char {
    // SAFETY: the header's rules for pointers.
    or_else(std::ptr::null(), || Ok(unsafe { borrowed("medium", medium) }?.permalink.as_ptr()))
}

impl MediumHandle {
    pub(crate) fn new(permalink: &str) -> Outcome<Self> {
        let recipe = permalink.parse()?;
        let cache = shared().cache.hold();
        let medium = Medium::with(recipe, SeedCache::clone(&cache), Kernel::best());
        let permalink = medium.recipe().to_string();
        // It names a version, a kind, n and a seed, and then each field that is not at its default.
        let is_exact = matches!(medium.recipe().kind(), Kind::Link | Kind::Map)
            && permalink.split(',').skip(4).all(|field| field == "distribution=sign");
        Ok(Self { medium, permalink: CString::new(permalink)?, is_exact, _cache: cache })
    }

    /// # Safety
    /// `permalink` is null, or a C string.
    pub(crate) unsafe fn from_c(permalink: *const c_char) -> Outcome<Self> {
        if permalink.is_null() {
            return Err("permalink is NULL".into());
        }
        // SAFETY: a C string that is not null.
        let text = unsafe { CStr::from_ptr(permalink) }.to_str();
        Self::new(text.map_err(|error| format!("permalink is not UTF-8: {error}"))?)
    }

    pub(crate) fn dimension(&self) -> u64 {
        match self.medium.recipe().kind() {
            Kind::Points { dimension, .. } => dimension.into(),
            _ => 0,
        }
    }
}
