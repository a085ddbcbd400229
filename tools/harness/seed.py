"""The seed that `scripts/test-fresh` gives the property tests. Rust's read it by themselves."""

import os

FRESH_SEED = os.environ.get("PROPTEST_RNG_SEED")
