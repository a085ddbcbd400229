//! `randlink._native`: the library behind the Python package.
//!
//! It converts values and releases the GIL. Checks and defaults are the library's, and what users
//! call is in `../randlink/`.

mod adopt;
#[cfg(target_os = "linux")]
mod allocator;
mod arguments;
mod arrays;
mod call;
mod error;
mod medium;
mod numba;
mod numpy;
mod questions;
mod search;
mod watch;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::arguments::spell;
    #[pymodule_export]
    use crate::arrays::{block, coordinates, fill_pairs, fill_row};
    #[pymodule_export]
    use crate::medium::{Core, set_cache_size};
    #[pymodule_export]
    use crate::questions::{product, walk};
    #[pymodule_export]
    use crate::search::Search;
    use crate::{medium, numba};
    use pyo3::prelude::*;

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        #[cfg(target_os = "linux")]
        crate::allocator::configure();
        module.add("__version__", env!("CARGO_PKG_VERSION"))?;
        module.add("kernel", medium::kernel(module.py())?.name())?;
        let functions = [
            ("randlink_numba_distance", numba::distance as *const ()),
            ("randlink_numba_is_default_mode", numba::is_default_mode as *const ()),
            ("randlink_numba_neighbors", numba::neighbors as *const ()),
            ("randlink_numba_row", numba::row as *const ()),
        ];
        module.add("SYMBOLS", functions.map(|(name, function)| (name, function as usize)))
    }
}
