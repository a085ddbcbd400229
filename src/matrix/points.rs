//! The random point problem. Coordinate `a` of point `p` comes from draw p·d + a.
//!
//! Squares are summed in axis order, one point to a lane, so the vector width changes no bit.

use super::{Boundary, Medium, stream::Lanes};

#[inline(always)]
fn square_apart(boundary: Boundary, x: f64, y: f64) -> f64 {
    let direct = (x - y).abs();
    let apart = match boundary {
        Boundary::Periodic if 1.0 - direct < direct => 1.0 - direct,
        _ => direct,
    };
    apart * apart
}

/// The coordinates of one point before scaling, one at a time.
fn coordinates(medium: &Medium, dimension: u32, point: u64) -> impl Iterator<Item = f64> {
    let distribution = medium.recipe().distribution();
    let draws = medium.stream.draws_from(point * u64::from(dimension));
    draws.take(dimension as usize).map(|draw| distribution.value(draw))
}

pub(super) fn distance(medium: &Medium, dimension: u32, boundary: Boundary, i: u64, j: u64) -> f64 {
    let axes = coordinates(medium, dimension, i).zip(coordinates(medium, dimension, j));
    let sum = axes.fold(0.0, |sum, (x, y)| sum + square_apart(boundary, x, y));
    sum.sqrt() * medium.recipe().scale()
}

/// The distances from point `i` to the points from `first` on.
pub(super) fn fill_distances(
    medium: &Medium,
    dimension: u32,
    boundary: Boundary,
    i: u64,
    first: u64,
    out: &mut [f64],
) {
    let (stream, recipe) = (&medium.stream, medium.recipe());
    let lanes = medium.strided(dimension.into());
    let mut block_map = stream.jump(first * u64::from(dimension));
    let own: Vec<f64> = coordinates(medium, dimension, i).collect();
    let mut axis = [0.0; Lanes::COUNT];
    for sums in out.chunks_mut(Lanes::COUNT) {
        let axis = &mut axis[..sums.len()];
        let mut map = block_map;
        sums.fill(0.0);
        for &x in &own {
            stream.replay(map, lanes.seeds.slice(0..axis.len()), axis);
            recipe.distribution().apply(stream.kernel, axis);
            stream.kernel.vectorize(
                #[inline(always)]
                || add_squares(boundary, x, axis, sums),
            );
            map = stream.compose(stream.step(), map);
        }
        let scale = recipe.scale();
        stream.kernel.map_in_place(sums, move |sum| sum.sqrt() * scale);
        block_map = stream.compose(lanes.leap, block_map);
    }
}

#[inline(always)]
fn add_squares(boundary: Boundary, x: f64, axis: &[f64], sums: &mut [f64]) {
    let pairs = sums.iter_mut().zip(axis);
    // One loop for each boundary, so that neither tests it for every point.
    match boundary {
        Boundary::Periodic => {
            pairs.for_each(|(sum, &y)| *sum += square_apart(Boundary::Periodic, x, y));
        }
        Boundary::Open => pairs.for_each(|(sum, &y)| *sum += square_apart(Boundary::Open, x, y)),
    }
}
