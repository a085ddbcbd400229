//! A k-d tree over all the points of a medium. It halves by count, so it stays balanced however the
//! coordinates crowd.

use std::ops::Range;

use super::space::{Bounds, GROUP, Group, Metric, Point, within};
use crate::matrix::kernel::mask::lanes;
use crate::matrix::points::fill_unscaled;
use crate::matrix::{Nearest, Portion};
use crate::work::{Crew, Progress, Result, filled};
use crate::{Kernel, Medium};

/// Points are made, and cancellation is looked for, this many at a time.
const POINTS_A_CHECK: usize = 1024;

pub(super) struct Tree<const D: usize> {
    pub metric: Metric,
    pub kernel: Kernel,
    /// All but the last are full.
    pub leaves: Vec<Group<D>>,
    /// Each before its lower half, which is before its upper half.
    nodes: Vec<Node<D>>,
}

#[derive(Clone, Copy)]
struct Node<const D: usize> {
    bounds: Bounds<D>,
    /// Ties go to the lower index, so this rules out a crowd of points at one distance.
    lowest_index: u32,
}

/// A node, and the leaves under it.
#[derive(Clone, Copy, Default)]
struct Branch {
    node: u32,
    first_leaf: u32,
    leaves: u32,
}

impl Branch {
    /// No tree is deeper, and a descent keeps one branch waiting at each level.
    const DEPTH: usize = 32;

    #[inline(always)]
    fn halves(self) -> [Self; 2] {
        let Self { node, first_leaf, leaves } = self;
        let lower = leaves / 2;
        [
            Self { node: node + 1, first_leaf, leaves: lower },
            Self { node: node + 2 * lower, first_leaf: first_leaf + lower, leaves: leaves - lower },
        ]
    }
}

impl<const D: usize> Tree<D> {
    /// The most that building takes, for each point.
    pub const BYTES_A_POINT: usize =
        size_of::<Point<D>>() + (size_of::<Group<D>>() + 2 * size_of::<Node<D>>()).div_ceil(GROUP);

    /// It counts for so many `draws`.
    pub fn build(medium: &Medium, draws: u64, crew: Crew) -> Result<Self> {
        let mut points = make_points(medium, crew.progress)?;
        arrange(&mut points, crew)?;

        let count = medium.n().div_ceil(GROUP as u64);
        let mut tree = Self {
            metric: Metric::of(medium.recipe()),
            kernel: medium.kernel(),
            leaves: filled(count, Group::EMPTY)?,
            nodes: filled(2 * count - 1, Node { bounds: Bounds::EMPTY, lowest_index: 0 })?,
        };
        tree.describe(tree.root(), &points);
        crew.progress.advance(draws).map(|()| tree)
    }

    fn root(&self) -> Branch {
        Branch { node: 0, first_leaf: 0, leaves: self.leaves.len() as u32 }
    }

    /// Fills the nodes and leaves of a branch from the arranged points.
    fn describe(&mut self, branch: Branch, points: &[Point<D>]) -> Node<D> {
        let node = if branch.leaves == 1 {
            let leaf = branch.first_leaf as usize;
            let own = &points[leaf * GROUP..points.len().min((leaf + 1) * GROUP)];
            self.leaves[leaf] = Group::of(own);
            let lowest_index = own.iter().fold(u32::MAX, |lowest, point| lowest.min(point.index));
            Node { bounds: Bounds::around(own), lowest_index }
        } else {
            let [a, b] = branch.halves().map(|half| self.describe(half, points));
            let lowest_index = a.lowest_index.min(b.lowest_index);
            Node { bounds: a.bounds.join(&b.bounds), lowest_index }
        };
        self.nodes[branch.node as usize] = node;
        node
    }

    /// A portion of the leaves, as tasks for threads.
    pub fn tasks(&self, portion: Portion) -> impl Iterator<Item = Range<usize>> + Send {
        const LEAVES_A_TASK: usize = 128;
        let Range { start, end } = portion.of(&(0..self.leaves.len() as u64));
        (start as usize..end as usize)
            .step_by(LEAVES_A_TASK)
            .map(move |at| at..(at + LEAVES_A_TASK).min(end as usize))
    }

    /// Replaces `points` with those of a leaf that are in `rows`.
    pub fn select(&self, leaf: usize, rows: &Range<u64>, points: &mut Vec<Point<D>>) {
        let all = (0..GROUP).map(|lane| self.leaves[leaf].get(lane));
        points.clear();
        points.extend(all.filter(|point| rows.contains(&point.index.into())));
    }

    /// Every leaf that may hold a point within the square `bound` of a box.
    #[inline(always)]
    pub fn leaves_near(&self, bounds: Bounds<D>, bound: f64) -> LeavesNear<'_, D> {
        LeavesNear { tree: self, bounds, bound, waiting: [self.root(); Branch::DEPTH], len: 1 }
    }

    /// A distance and an index that no point of a branch ranks before.
    #[inline(always)]
    fn best_under(&self, branch: Branch, from: &Bounds<D>) -> (f64, u32) {
        let Node { bounds, lowest_index } = &self.nodes[branch.node as usize];
        (self.metric.distance(self.metric.square_between(from, bounds)), *lowest_index)
    }

    /// Offers every other point that could be among the nearest to `from`.
    pub fn search(&self, from: &Point<D>, nearest: &mut Nearest) {
        let (metric, bounds) = (self.metric, Bounds::of(from));
        self.kernel.vectorize(
            #[inline(always)]
            || {
                let (mut waiting, mut len) = ([((0.0, 0), self.root()); Branch::DEPTH], 1);
                while len > 0 {
                    len -= 1;
                    let (best, branch) = waiting[len];
                    if best > (nearest.keys[0], nearest.indices[0]) {
                        continue;
                    }
                    if branch.leaves > 1 {
                        let [a, b] = branch.halves();
                        let (a, b) =
                            ((self.best_under(a, &bounds), a), (self.best_under(b, &bounds), b));
                        (waiting[len], waiting[len + 1]) = if a.0 < b.0 { (b, a) } else { (a, b) };
                        len += 2;
                        continue;
                    }
                    let leaf = &self.leaves[branch.first_leaf as usize];
                    let mut distances = metric.squares(from, leaf);
                    distances.iter_mut().for_each(|square| *square = metric.distance(*square));
                    for lane in lanes(within(&distances, nearest.bound())) {
                        if leaf.indices[lane] != from.index {
                            nearest.offer(distances[lane], leaf.indices[lane]);
                        }
                    }
                }
            },
        );
    }
}

/// See [`Tree::leaves_near`].
pub(super) struct LeavesNear<'a, const D: usize> {
    tree: &'a Tree<D>,
    bounds: Bounds<D>,
    bound: f64,
    waiting: [Branch; Branch::DEPTH],
    len: usize,
}

impl<'a, const D: usize> Iterator for LeavesNear<'a, D> {
    type Item = &'a Group<D>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let Tree { metric, nodes, leaves, .. } = self.tree;
        loop {
            self.len = self.len.checked_sub(1)?;
            let branch = self.waiting[self.len];
            if branch.leaves == 1 {
                return Some(&leaves[branch.first_leaf as usize]);
            }
            for half in branch.halves() {
                let square = metric.square_between(&self.bounds, &nodes[half.node as usize].bounds);
                self.waiting[self.len] = half;
                self.len += usize::from(square <= self.bound);
            }
        }
    }
}

fn make_points<const D: usize>(medium: &Medium, progress: &Progress) -> Result<Vec<Point<D>>> {
    let dimension = medium.recipe().draws_per_entry() as usize;
    let mut points = filled(medium.n(), Point { at: [0.0; D], index: 0 })?;
    let mut buffer = vec![0.0; POINTS_A_CHECK * dimension];
    for (number, batch) in points.chunks_mut(POINTS_A_CHECK).enumerate() {
        let coordinates = &mut buffer[..batch.len() * dimension];
        fill_unscaled(medium, dimension, (number * POINTS_A_CHECK) as u64, coordinates);
        for (offset, (point, at)) in batch.iter_mut().zip(coordinates.chunks(dimension)).enumerate()
        {
            point.at = std::array::from_fn(|axis| at.get(axis).copied().unwrap_or(0.0));
            point.index = (number * POINTS_A_CHECK + offset) as u32;
        }
        progress.check()?;
    }
    Ok(points)
}

/// Puts the points in the order of the leaves.
fn arrange<const D: usize>(points: &mut [Point<D>], crew: Crew) -> Result {
    let mut parts = vec![points];
    while parts.len() < crew.threads.count() && parts[0].len() > 8 * POINTS_A_CHECK {
        crew.threads.try_for_each(parts.iter_mut(), |part| {
            halve(part);
            crew.progress.check()
        })?;
        parts = parts.into_iter().flat_map(halves).collect();
    }
    crew.threads.try_for_each(parts.into_iter(), |part| halve_to_leaves(part, crew.progress))
}

fn halve_to_leaves<const D: usize>(points: &mut [Point<D>], progress: &Progress) -> Result {
    if points.len() <= GROUP {
        return progress.check();
    }
    halve(points);
    halves(points).into_iter().try_for_each(|half| halve_to_leaves(half, progress))
}

/// Parts the points across their widest axis.
fn halve<const D: usize>(points: &mut [Point<D>]) {
    let axis = Bounds::around(points).widest_axis();
    // Coordinates are never negative, so their bits order as they do. With no ties, every build
    // has the same leaves, which portions of the work rely on.
    let rank =
        |point: &Point<D>| u128::from(point.at[axis].to_bits()) << 64 | u128::from(point.index);
    points.select_nth_unstable_by_key(middle(points.len()), rank);
}

fn halves<T>(points: &mut [T]) -> [&mut [T]; 2] {
    points.split_at_mut(middle(points.len())).into()
}

/// The points in the lower half, as [`Branch::halves`] counts its leaves.
fn middle(points: usize) -> usize {
    points.div_ceil(GROUP) / 2 * GROUP
}
