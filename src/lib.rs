//! One reproducible random medium of any size, without storing it.
//!
//! A [`Recipe`] is a seed, a size and a few choices; its permalink is the recipe written out. A
//! [`Medium`] rebuilds any row or distance from it, with the bits that NumPy would draw.
//!
//! ```
//! let medium: randlink::Medium = "v1,link,n=1000,seed=42".parse()?;
//! let mut row = vec![0.0; 1000];
//! for i in 0..medium.n() {
//!     medium.fill_row(i, 0, &mut row)?;
//! }
//! assert_eq!(row[0], medium.distance(0, 999)?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Question`], such as a [`NeighborSearch`] or a [`Walk`], scans a medium without building it.
//! [`paper`] has the plain methods of Terçariol and Martinez that all this is checked against.
//!
//! Turn the default features off to build the library without the server.

// For the bindings, whose hosts may set another mode. It is no part of the API.
#[doc(hidden)]
pub mod float_mode;
mod matrix;
mod question;
// For the bindings, which read numbers as the routes do. It is no part of the API.
#[doc(hidden)]
pub mod text;
mod work;

// The program's parts. They are no part of the library's API, and may change in any release.
#[cfg(feature = "server")]
mod answer;
#[cfg(feature = "server")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "server")]
mod formats;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
#[cfg(feature = "server")]
mod http;
#[cfg(feature = "server")]
mod input;
#[cfg(feature = "server")]
mod registry;

pub use matrix::*;
pub use question::*;
pub use work::*;

// The most floats that the program makes at a time, and so the benchmarks too. 126 KiB are still in
// the CPU's cache when the socket takes them. With a response's head they fit two of TCP's largest
// packets, where 128 KiB would take a third for the last few bytes.
#[doc(hidden)]
pub const PIECE_FLOATS: u64 = 16_128;
