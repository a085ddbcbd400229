//! NumPy's `SeedSequence`, for seeds that fit its pool of four 32-bit words.

use std::array;

struct Hasher {
    constant: u32,
    multiplier: u32,
}

impl Hasher {
    fn hash(&mut self, word: u32) -> u32 {
        let masked = word ^ self.constant;
        self.constant = self.constant.wrapping_mul(self.multiplier);
        fold(masked.wrapping_mul(self.constant))
    }

    fn mix(&mut self, slot: &mut u32, word: u32) {
        let hashed = self.hash(word).wrapping_mul(0x4973_f715);
        *slot = fold(slot.wrapping_mul(0xca01_f9dd).wrapping_sub(hashed));
    }
}

fn fold(word: u32) -> u32 {
    word ^ (word >> 16)
}

/// `generate_state(4, uint64)`, paired high word first as PCG64 takes it.
pub(super) fn generate(seed: u128, spawn_key: &[u32]) -> [u128; 2] {
    let mut hasher = Hasher { constant: 0x43b0_d7e5, multiplier: 0x931e_8875 };
    let mut pool: [u32; 4] = array::from_fn(|k| hasher.hash((seed >> (32 * k)) as u32));
    for source in 0..4 {
        let word = pool[source];
        for target in (0..4).filter(|&target| target != source) {
            hasher.mix(&mut pool[target], word);
        }
    }
    for &word in spawn_key {
        pool.iter_mut().for_each(|slot| hasher.mix(slot, word));
    }

    let mut hasher = Hasher { constant: 0x8b51_f9dd, multiplier: 0x58f3_8ded };
    array::from_fn(|_| {
        let [a, b, c, d] = pool.map(|slot| u128::from(hasher.hash(slot)));
        (b << 96) | (a << 64) | (d << 32) | c
    })
}
