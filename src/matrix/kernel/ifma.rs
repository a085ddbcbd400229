//! PCG64 on eight lanes with AVX-512 IFMA: limbs of 52, 52 and 24 bits, nine multiply-adds.

use std::arch::x86_64::*;

include!("ifma_loop.rs");
