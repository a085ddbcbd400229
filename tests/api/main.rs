//! The real binary, over HTTP. These need only Rust; `tests/areas` has those with outside clients.

mod access;
mod app;
mod arrays;
mod caching;
mod digests;
mod errors;
mod graphs;
mod input;
mod models;
mod openapi;
mod startup;
