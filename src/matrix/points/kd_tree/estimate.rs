//! How long the tree takes, in plain draws of about a nanosecond. The constants are fitted to
//! timings with the AVX2 kernel.

use std::f64::consts::PI;

use super::space::GROUP;
use crate::{Distribution, Recipe};

pub(super) fn building(n: u64, axes: usize) -> u64 {
    n * u64::from(n.ilog2()) * (6 + axes as u64)
}

/// For one row, when a fraction of all rows is searched, each within a ball that holds `in_ball`
/// points, of which it sorts and keeps `kept`.
pub(super) fn searching(
    recipe: &Recipe,
    axes: usize,
    fraction_of_rows: f64,
    in_ball: f64,
    kept: f64,
) -> u64 {
    let (n, dimension) = (recipe.n() as f64, recipe.draws_per_entry() as u32);
    let looked_at = near_box(dimension, GROUP as f64, in_ball).min(n);
    // Rows of one leaf share the descent, unless the guess of a reach is spoilt: by crowded
    // coordinates, or by a scale so small that distances round to ties.
    let is_even = *recipe.distribution() == Distribution::Uniform && recipe.scale() > 1e-300;
    let is_shared = fraction_of_rows >= 0.5 && is_even;
    let (descent, each_axis) = if is_shared { (200.0, 1.0) } else { (800.0, 2.0) };
    let sorting = kept * (kept + 2.0).log2() * if is_shared { 7.0 } else { 14.0 };
    (descent + looked_at * axes as f64 * each_axis + sorting) as u64
}

/// The points that a ball should expect, if it is seldom to hold fewer than k.
pub(super) fn within_reach(k: usize) -> f64 {
    k as f64 + 2.0 * (k as f64).sqrt() + 2.0
}

/// The points near a cube that holds `in_cube`: within the radius of a ball that holds `in_ball`.
/// This is Steiner's formula for the volume of a cube with rounded edges, at unit density.
pub(super) fn near_box(dimension: u32, in_cube: f64, in_ball: f64) -> f64 {
    let root = |volume: f64| volume.powf(1.0 / f64::from(dimension));
    let (side, radius) = (root(in_cube), root(in_ball / unit_ball(dimension)));
    let (mut volume, mut choices) = (0.0, 1.0);
    for round in 0..=dimension {
        let flat = dimension - round;
        volume += choices * side.powi(flat as i32) * unit_ball(round) * radius.powi(round as i32);
        choices *= f64::from(flat) / f64::from(round + 1);
    }
    volume
}

fn unit_ball(dimension: u32) -> f64 {
    match dimension {
        0 => 1.0,
        1 => 2.0,
        _ => unit_ball(dimension - 2) * 2.0 * PI / f64::from(dimension),
    }
}
