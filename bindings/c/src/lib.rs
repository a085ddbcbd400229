//! randlink for C, C++ and Fortran. It only converts: defaults and checks are the library's.
//!
//! The comments on the exported items become `include/randlink.h`, so they speak C. Every
//! `unsafe` function here relies on the rules for pointers that open that header.

mod medium;
mod values;

mod scans;

mod edges;
mod path;

/// cbindgen:ignore
mod fortran;

mod arguments;
mod cache;
mod failure;
/// cbindgen:ignore
mod process;
