//! Neighbour tables from the tree, a leaf at a time.
//!
//! The points of a leaf have much the same surroundings. So the points within a guessed reach of
//! the leaf are gathered once, and each of its own picks from those. The guess comes from the leaf
//! before, and changes only the speed: a point that it fails descends the tree alone.

use super::candidates::Candidates;
use super::space::{Bounds, GROUP, Group, Point, within};
use super::tree::Tree;
use super::{NeighborPlan, estimate};
use crate::matrix::kernel::mask::lanes;
use crate::matrix::{Lists, Nearest, Portion};
use crate::work::{Crew, Result, filled};

/// Fewer points than this do not repay gathering.
const FEWEST_TOGETHER: usize = 3;

/// Results that a thread keeps before it takes its turn at the table.
const KEPT: usize = 4096;

/// Takes some rows and their lists, from any thread.
pub(super) type KeepLists<'a> = &'a (dyn Fn(&[u32], Lists) -> Result + Sync);

pub(super) fn find<const D: usize>(
    plan: &NeighborPlan,
    tree: &Tree<D>,
    portion: Portion,
    crew: Crew,
    keep: KeepLists,
) -> Result {
    let k = plan.k;
    crew.threads.try_for_each(tree.tasks(portion), |leaves| {
        let mut finder = Finder::new(plan, tree)?;
        let room = (KEPT + GROUP * k) as u64;
        let (mut keys, mut indices) = (filled(room, 0.0)?, filled(room, 0)?);
        let (mut points, mut rows) = (Vec::new(), Vec::new());
        for leaf in leaves.clone() {
            tree.select(leaf, &plan.estimate.rows, &mut points);
            let kept = rows.len() * k;
            finder.find(&points, &mut keys[kept..], &mut indices[kept..]);
            rows.extend(points.iter().map(|point| point.index));
            let len = rows.len() * k;
            if len >= KEPT || leaf + 1 == leaves.end {
                keep(&rows, Lists { k, keys: &mut keys[..len], indices: &mut indices[..len] })?;
                crew.progress.advance(rows.len() as u64 * plan.estimate.draws_a_row)?;
                rows.clear();
            }
            crew.progress.check()?;
        }
        Ok(())
    })
}

/// One thread's search.
struct Finder<'a, const D: usize> {
    tree: &'a Tree<D>,
    k: usize,
    /// The guess, as a square.
    reach: f64,
    /// From the usual square to a k-th neighbour, to the reach.
    margin: f64,
    /// The points within reach of the leaf, in `gathered` lanes.
    near: Vec<Group<D>>,
    gathered: usize,
    candidates: Candidates,
}

impl<'a, const D: usize> Finder<'a, D> {
    fn new(plan: &NeighborPlan, tree: &'a Tree<D>) -> Result<Self> {
        let k = plan.k;
        let surplus = estimate::within_reach(k) / k as f64;
        Ok(Self {
            tree,
            k,
            reach: 0.0,
            margin: surplus.powf(2.0 / f64::from(plan.estimate.dimension)),
            near: filled(plan.most_gathered.div_ceil(GROUP as u64) + 2, Group::EMPTY)?,
            gathered: 0,
            candidates: Candidates::with_room(plan.most_within_reach() + 64)?,
        })
    }

    /// Lists the neighbours of each of a leaf's `points` in turn.
    fn find(&mut self, points: &[Point<D>], keys: &mut [f64], indices: &mut [u32]) {
        let (k, tree) = (self.k, self.tree);
        let mut total = 0.0;
        tree.kernel.vectorize(
            #[inline(always)]
            || {
                let is_gathered = points.len() >= FEWEST_TOGETHER && self.gather(points);
                let lists = keys.chunks_mut(k).zip(indices.chunks_mut(k));
                for (point, (keys, indices)) in points.iter().zip(lists) {
                    if !(is_gathered && self.pick(point, keys, indices)) {
                        let mut nearest = Nearest { keys, indices };
                        nearest.clear();
                        tree.search(point, &mut nearest);
                        nearest.sort();
                    }
                    total += (keys[k - 1] / tree.metric.distance(1.0)).powi(2);
                }
            },
        );
        if !points.is_empty() {
            self.reach = total / points.len() as f64 * self.margin;
        }
    }

    /// False if there are far more points in reach than a fair guess would give.
    #[inline(always)]
    fn gather(&mut self, points: &[Point<D>]) -> bool {
        let (bounds, room) = (Bounds::around(points), (self.near.len() - 2) * GROUP);
        let (tree, reach, near, mut count) = (self.tree, self.reach, &mut self.near[..], 0);
        for leaf in tree.leaves_near(bounds, reach) {
            for lane in lanes(within(&tree.metric.squares_from_box(&bounds, leaf), reach)) {
                near[count / GROUP].set(count % GROUP, leaf.get(lane));
                count += 1;
            }
            if count > room {
                return false;
            }
        }
        for lane in count % GROUP..GROUP {
            near[count / GROUP].set(lane, Group::EMPTY.get(0));
        }
        self.gathered = count;
        true
    }

    /// False unless the gathered points are sure to hold all k neighbours.
    #[inline(always)]
    fn pick(&mut self, from: &Point<D>, keys: &mut [f64], indices: &mut [u32]) -> bool {
        let (metric, reach) = (self.tree.metric, self.reach);
        let (kept_squares, kept_indices) = self.candidates.lists();
        let (mut count, mut squares) = (0, [[0.0; GROUP]; 64 / GROUP]);
        for groups in self.near[..self.gathered.div_ceil(GROUP)].chunks(squares.len()) {
            if count + 64 > kept_squares.len() {
                return false;
            }
            let mut mask = 0;
            for (at, (group, squares)) in groups.iter().zip(&mut squares).enumerate() {
                *squares = metric.squares(from, group);
                mask |= within(squares, reach) << (at * GROUP);
            }
            for lane in lanes(mask) {
                kept_squares[count] = squares.as_flattened()[lane];
                kept_indices[count] = groups[lane / GROUP].indices[lane % GROUP];
                count += 1;
            }
        }
        // The point itself is one of them.
        if count <= self.k {
            return false;
        }
        self.candidates.list_nearest(count, from.index, metric, keys, indices);
        // A point just out of reach may round to the same distance, and have a lower index.
        keys[self.k - 1] < metric.distance(reach)
    }
}
