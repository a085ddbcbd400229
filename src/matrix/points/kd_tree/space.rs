//! Points, boxes, and the squared distances between them, all before scaling.
//!
//! Between points, the arithmetic is that of `matrix/points`: squares summed in axis order. Between
//! boxes it is the same operations on the nearest faces. Rounding never reverses an order, so the
//! square between two boxes is at most that between any two points in them, with no margin needed.

pub(super) use crate::matrix::points::GROUP;
use crate::matrix::{bisect::largest_where, kernel::mask::mask_of};
use crate::{Boundary, Kind, Recipe};

/// A point with fewer than D axes has zeros on the rest, which change no sum.
#[derive(Clone, Copy)]
pub(super) struct Point<const D: usize> {
    pub at: [f64; D],
    pub index: u32,
}

/// Points laid out axis by axis, one to a lane. An empty lane holds NaN, which is within no bound.
#[derive(Clone, Copy)]
pub(super) struct Group<const D: usize> {
    axes: [[f64; GROUP]; D],
    pub indices: [u32; GROUP],
}

impl<const D: usize> Group<D> {
    pub const EMPTY: Self = Self { axes: [[f64::NAN; GROUP]; D], indices: [u32::MAX; GROUP] };

    /// Of at most [`GROUP`] points.
    pub fn of(points: &[Point<D>]) -> Self {
        let mut group = Self::EMPTY;
        points.iter().enumerate().for_each(|(lane, &point)| group.set(lane, point));
        group
    }

    /// A bit for each lane whose index is lower.
    #[inline(always)]
    pub fn before(&self, index: u32) -> u64 {
        mask_of(&self.indices, |own| own < index)
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Point<D> {
        Point { at: std::array::from_fn(|axis| self.axes[axis][lane]), index: self.indices[lane] }
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, point: Point<D>) {
        for axis in 0..D {
            self.axes[axis][lane] = point.at[axis];
        }
        self.indices[lane] = point.index;
    }
}

/// A box whose faces are parallel to the axes.
#[derive(Clone, Copy)]
pub(super) struct Bounds<const D: usize> {
    low: [f64; D],
    high: [f64; D],
}

impl<const D: usize> Bounds<D> {
    pub const EMPTY: Self = Self { low: [f64::INFINITY; D], high: [f64::NEG_INFINITY; D] };

    #[inline(always)]
    pub fn of(point: &Point<D>) -> Self {
        Self { low: point.at, high: point.at }
    }

    #[inline(always)]
    pub fn around(points: &[Point<D>]) -> Self {
        points.iter().fold(Self::EMPTY, |bounds, point| bounds.join(&Self::of(point)))
    }

    #[inline(always)]
    pub fn join(mut self, other: &Self) -> Self {
        for axis in 0..D {
            self.low[axis] = lesser(other.low[axis], self.low[axis]);
            self.high[axis] = greater(other.high[axis], self.high[axis]);
        }
        self
    }

    pub fn widest_axis(&self) -> usize {
        let width = |axis: usize| self.high[axis] - self.low[axis];
        (1..D).fold(0, |widest, axis| if width(axis) > width(widest) { axis } else { widest })
    }
}

/// How a points model measures.
#[derive(Clone, Copy, Debug)]
pub(super) struct Metric {
    /// The way round the torus: infinite where the boundary is open.
    circumference: f64,
    scale: f64,
}

impl Metric {
    pub fn of(recipe: &Recipe) -> Self {
        let wraps = matches!(recipe.kind(), Kind::Points { boundary: Boundary::Periodic, .. });
        Self { circumference: if wraps { 1.0 } else { f64::INFINITY }, scale: recipe.scale() }
    }

    /// It never falls as the square grows, but many squares may give one distance.
    #[inline(always)]
    pub fn distance(self, square: f64) -> f64 {
        square.sqrt() * self.scale
    }

    /// The largest square whose distance is less than `below`, which is above 0.
    pub fn largest_square_below(self, below: f64) -> f64 {
        f64::from_bits(largest_where(63, |bits| self.distance(f64::from_bits(bits)) < below))
    }

    #[inline(always)]
    pub fn squares<const D: usize>(self, from: &Point<D>, to: &Group<D>) -> [f64; GROUP] {
        let mut sums = [0.0; GROUP];
        for (x, axis) in from.at.iter().zip(&to.axes) {
            for (sum, y) in sums.iter_mut().zip(axis) {
                let direct = (x - y).abs();
                let apart = lesser(self.circumference - direct, direct);
                *sum += apart * apart;
            }
        }
        sums
    }

    #[inline(always)]
    pub fn squares_from_box<const D: usize>(self, from: &Bounds<D>, to: &Group<D>) -> [f64; GROUP] {
        let mut sums = [0.0; GROUP];
        for axis in 0..D {
            for (sum, &y) in sums.iter_mut().zip(&to.axes[axis]) {
                *sum += self.square_of_gap((from.low[axis], from.high[axis]), (y, y));
            }
        }
        sums
    }

    #[inline(always)]
    pub fn square_between<const D: usize>(self, a: &Bounds<D>, b: &Bounds<D>) -> f64 {
        let mut sum = 0.0;
        for axis in 0..D {
            sum += self.square_of_gap((a.low[axis], a.high[axis]), (b.low[axis], b.high[axis]));
        }
        sum
    }

    #[inline(always)]
    fn square_of_gap(self, a: (f64, f64), b: (f64, f64)) -> f64 {
        let nearest = greater(0.0, greater(a.0 - b.1, b.0 - a.1));
        let farthest = greater(a.1 - b.0, b.1 - a.0);
        let apart = lesser(self.circumference - farthest, nearest);
        apart * apart
    }
}

/// One instruction, unlike `f64::min`; and a NaN in `b` comes through.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// A bit for each lane whose square is at most `bound`.
#[inline(always)]
pub(super) fn within(squares: &[f64; GROUP], bound: f64) -> u64 {
    mask_of(squares, |square| square <= bound)
}
