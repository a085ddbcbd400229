//! The pairs of points closer than a bound, from the tree.

use super::EdgePlan;
use super::space::{Bounds, Group, within};
use super::tree::Tree;
use crate::matrix::kernel::mask::lanes;
use crate::matrix::{Batch, Entry, Keep, Portion};
use crate::work::{Crew, Result};

/// Edges that a thread keeps before it hands them on.
const KEPT: usize = 4096;
pub(super) const BYTES: u64 = (KEPT * size_of::<Entry>()) as u64;

pub(super) fn find<const D: usize>(
    plan: &EdgePlan,
    tree: &Tree<D>,
    portion: Portion,
    crew: Crew,
    keep: Keep,
) -> Result {
    let metric = tree.metric;
    let bound = metric.largest_square_below(plan.below);
    crew.threads.try_for_each(tree.tasks(portion), |leaves| {
        let (mut points, mut edges) = (Vec::new(), Vec::new());
        for leaf in leaves {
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
