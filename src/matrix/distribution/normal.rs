//! The standard normal quantile of u + 2^−54, the middle of the draw's step.
//!
//! The two pieces and their variables follow Wichura's algorithm AS 241 (1988). The coefficients
//! are our own minimax fits, whose relative errors before rounding are 6e-17 and 3e-19.

use std::f64::consts::LN_2;

use crate::matrix::Kernel;
use crate::matrix::elementary::{binade, log_deficit, polynomial};

/// The centre is the draws within this of ½, which leaves 9% of them to the tails.
const CENTRE: f64 = 0.453125;

/// Tails are gathered from this many draws at a time.
const BATCH: usize = 512;

pub(super) fn apply(kernel: Kernel, draws: &mut [f64]) {
    if draws.len() < 16 {
        for draw in draws {
            *draw = if is_in_tail(*draw) { tail(*draw) } else { centre(*draw) };
        }
        return;
    }
    // A tail costs four times the centre. So that no loop branches, all draws go through the
    // centre's, and the tails go through their own, side by side.
    kernel.vectorize(
        #[inline(always)]
        || {
            let (mut places, mut tails) = ([0u16; BATCH], [0.0; BATCH]);
            for batch in draws.chunks_mut(BATCH) {
                let mut count = 0;
                for (first, group) in (0..).step_by(64).zip(batch.chunks(64)) {
                    let mut in_tail = 0u64;
                    for (at, &u) in group.iter().enumerate() {
                        in_tail |= u64::from(is_in_tail(u)) << at;
                    }
                    while in_tail != 0 {
                        let at = in_tail.trailing_zeros() as u16;
                        (places[count], tails[count]) = (first + at, group[usize::from(at)]);
                        (count, in_tail) = (count + 1, in_tail & (in_tail - 1));
                    }
                }
                for draw in &mut *batch {
                    *draw = centre(*draw);
                }
                // Whole vectors are faster than a remainder.
                let padded = count.next_multiple_of(8);
                tails[count..padded].fill(0.0);
                for draw in &mut tails[..padded] {
                    *draw = tail(*draw);
                }
                for (&place, &value) in places[..count].iter().zip(&tails) {
                    batch[usize::from(place)] = value;
                }
            }
        },
    );
}

/// Exact for PCG64's draws, and odd about their middle: so is the quantile.
#[inline(always)]
fn from_middle(u: f64) -> f64 {
    (u - 0.5) + f64::EPSILON / 4.0
}

#[inline(always)]
fn is_in_tail(u: f64) -> bool {
    from_middle(u).abs() > CENTRE
}

#[inline(always)]
fn centre(u: f64) -> f64 {
    const ABOVE: [f64; 9] = [
        3.698625595086221,
        243.20686019139765,
        6186.199812969043,
        77133.77378711556,
        494613.4959414271,
        1572762.6836781472,
        2202660.3743359256,
        1038001.9775104773,
        72768.25911249184,
    ];
    const BELOW: [f64; 9] = [
        1.0,
        70.04285252442659,
        1925.0304868293085,
        26454.44454441587,
        192409.1890951068,
        725193.2051094515,
        1296907.6863003487,
        908368.8204399804,
        156163.4667885076,
    ];
    let q = from_middle(u);
    let x = CENTRE * CENTRE - q * q;
    q * (polynomial(&ABOVE, x) / polynomial(&BELOW, x))
}

#[inline(always)]
fn tail(u: f64) -> f64 {
    const ABOVE: [f64; 9] = [
        1.2513729290570823,
        4.4261099889608,
        5.919784625507112,
        4.044937418444341,
        1.5717997255250227,
        0.3588768746988632,
        0.04678593128766024,
        0.00308691305896382,
        7.393210661687257e-05,
    ];
    const BELOW: [f64; 9] = [
        1.0,
        2.1512044729924846,
        1.862620902920816,
        0.8402154017862365,
        0.2130526191180648,
        0.03007468327541761,
        0.0021047963347715524,
        5.227386929746826e-05,
        3.108381085923842e-11,
    ];
    let q = from_middle(u);
    let p = 0.5 - q.abs();
    let (k, two_to_k) = binade(p);
    let f = p * two_to_k - 1.0;
    let x = (k * LN_2 + (log_deficit(f) - f)).sqrt() - 1.5;
    (polynomial(&ABOVE, x) / polynomial(&BELOW, x)).copysign(q)
}
