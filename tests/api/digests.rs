//! A recipe's values never change, by one bit. **Never edit a digest here**: a failure means that
//! media cited in papers would come out differently.
//!
//! `tests/areas/values` checks the same kinds, generators and distributions against NumPy, SciPy
//! and the C and C++ libraries.

use randlink::{Kernel, Medium, SeedCache};
use sha2::{Digest, Sha256};

use crate::app::TestApp;

/// Each line is the first 128 bits of a SHA-256, and what was hashed.
fn pinned(file: &str) -> impl Iterator<Item = (&str, &str)> {
    file.lines().map(|line| line.split_once(' ').unwrap())
}

fn digest(bytes: &[u8]) -> String {
    Sha256::digest(bytes)[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn every_kind_generator_and_distribution_keeps_its_bits_on_every_kernel() {
    for (expected, permalink) in pinned(include_str!("digests/recipes.txt")) {
        for kernel in Kernel::available() {
            let medium = Medium::with(permalink.parse().unwrap(), SeedCache::default(), kernel);
            let rows = [0, medium.n() / 2, medium.n() - 1].map(|i| medium.row(i).unwrap());
            let bytes: Vec<u8> = rows.iter().flatten().flat_map(|it| it.to_le_bytes()).collect();
            assert_eq!(digest(&bytes), expected, "{permalink} on {}", kernel.name());
        }
    }
}

const ANSWERS: &str =
    concat!(include_str!("digests/answers.txt"), include_str!("digests/graphs.txt"));

/// ETags are strong and permalinks immutable, so even an answer's spelling is frozen.
#[test]
fn every_kind_of_answer_keeps_its_bytes_on_every_kernel() {
    for kernel in Kernel::available() {
        let app = TestApp::with(&["--kernel", kernel.name()]);
        for (expected, path) in pinned(ANSWERS) {
            let reply = app.get(&format!("/models/{path}"));
            assert_eq!(digest(&reply.body), expected, "{path} on {}", kernel.name());
        }
    }
}

/// Caches and resumed downloads hold these, from release 0.1.0.
#[test]
fn every_kind_of_answer_keeps_its_etag() {
    let app = TestApp::new();
    for (expected, path) in pinned(include_str!("digests/etags.txt")) {
        let head = app.send("HEAD", &format!("/models/{path}"), &[], &[]);
        assert_eq!(head.header("etag"), expected, "{path}");
    }
}
