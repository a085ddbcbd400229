//! The pairs of points closer than a bound, from the tree.

use super::space::{Bounds, Group, within};
use super::tree::Tree;
use super::{EdgePlan, LEAVES_A_TASK};
use crate::matrix::kernel::mask::lanes;
use crate::matrix::{Batch, Entry, Keep};
use crate::work::{Crew, Result};

/// Edges that a thread keeps before it hands them on.
const KEPT: usize = 4096;
pub(super) const BYTES: u64 = (KEPT * size_of::<Entry>()) as u64;

pub(super) fn find<const D: usize>(
    plan: &EdgePlan,
    tree: &Tree<D>,
    crew: Crew,
    keep: Keep,
) -> Result {
    let (metric, count) = (tree.metric, tree.leaves.len());
    let bound = metric.largest_square_below(plan.below);
    crew.threads.try_for_each((0..count).step_by(LEAVES_A_TASK), |start| {
        let (mut points, mut edges) = (Vec::new(), Vec::new());
        for leaf in start..count.min(start + LEAVES_A_TASK) {
            tree.select(leaf, &plan.estimate.rows, &mut points);
            if points.is_empty() {
                continue;
            }
            tree.kernel.vectorize(
                #[inline(always)]
                || {
                    let (own, bounds) = (Group::of(&points), Bounds::around(&points));
                    for near in tree.leaves_near(bounds, bound) {
                        for lane in lanes(within(&metric.squares_from_box(&bounds, near), bound)) {
                            let other = near.get(lane);
                            let squares = metric.squares(&other, &own);
                            let close = lanes(within(&squares, bound) & own.before(other.index));
                            for lane in close {
                                let value = metric.distance(squares[lane]);
                                edges.push(Entry { i: own.indices[lane], j: other.index, value });
                            }
                        }
                        if edges.len() >= KEPT {
                            keep(Batch { turn: None, entries: std::mem::take(&mut edges) })?;
                            crew.progress.check()?;
                        }
                    }
                    crew.progress.advance(points.len() as u64 * plan.estimate.draws_a_row)
                },
            )?;
        }
        keep(Batch { turn: None, entries: edges })
    })
}
