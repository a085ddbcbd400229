//! How a run of draws is cut into stretches, which can be taken in any order and on any thread.

use std::ops::Range;

use super::vector::MOST_LANES;
use crate::Kernel;

/// The distance 2^r between a lane's draws. A wider one leaves fewer differences to add.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spacing {
    Bits31 = 31,
    Bits24 = 24,
    Bits20 = 20,
    Bits15 = 15,
}

/// Each spacing, with the fewest steps over which it repays starting its lanes better than the next.
const SPACINGS: [(Spacing, u64); 4] =
    [(Spacing::Bits31, 128), (Spacing::Bits24, 256), (Spacing::Bits20, 64), (Spacing::Bits15, 16)];

/// The draws in a grid: about a millisecond's work.
const GRID_DRAWS: u64 = 1 << 21;

/// The draws `first + lane + step·2^r`, for each of its lanes and steps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    pub(super) first: u64,
    pub(super) spacing: Spacing,
    /// Invariant: a multiple of [`MOST_LANES`].
    pub(super) lanes: u64,
    pub(super) steps: u64,
}

impl Grid {
    /// A small one at each spacing, with more steps than the sieve takes between two looks.
    pub fn of_each_spacing() -> [Self; 4] {
        SPACINGS.map(|(spacing, _)| Self { first: 5, spacing, lanes: MOST_LANES as u64, steps: 70 })
    }

    /// The draws that it holds.
    pub fn draws(self) -> u64 {
        self.lanes * self.steps
    }
}

/// A part of a run.
#[derive(Clone, Debug)]
pub(crate) enum Stretch {
    /// To be sifted by additions.
    Grid(Grid),
    /// Consecutive draws, to be made plainly.
    Run(Range<u64>),
}

/// Grids over as much of `draws` as repays them, if there is a kernel to `add` with; then
/// runs of up to `run_len`.
pub(crate) fn stretches(
    mut draws: Range<u64>,
    add: Option<Kernel>,
    run_len: u64,
) -> impl Iterator<Item = Stretch> + Send {
    // The lanes that are still to be handed out, of the draws last taken.
    let mut taken: Option<Grid> = None;
    std::iter::from_fn(move || {
        if let Some(kernel) = add
            && taken.is_none_or(|grid| grid.lanes == 0)
        {
            taken = take_grid(&mut draws, kernel);
        }
        if let Some(rest) = &mut taken {
            let lanes = (GRID_DRAWS / rest.steps).next_multiple_of(MOST_LANES as u64);
            let grid = Grid { lanes: lanes.min(rest.lanes), ..*rest };
            rest.first += grid.lanes;
            rest.lanes -= grid.lanes;
            return Some(Stretch::Grid(grid));
        }
        let run = draws.start..draws.end.min(draws.start.saturating_add(run_len));
        draws.start = run.end;
        (!run.is_empty()).then_some(Stretch::Run(run))
    })
}

/// Takes whole steps of all 2^r lanes from the front of `draws`, at the best spacing for them.
fn take_grid(draws: &mut Range<u64>, kernel: Kernel) -> Option<Grid> {
    let steps_at = |spacing: Spacing| (draws.end - draws.start) >> spacing as u32;
    // With one lane, the narrowest spacing's seven differences take as long as a multiplication.
    let spacings = &SPACINGS[..SPACINGS.len() - usize::from(kernel == Kernel::PORTABLE)];
    let &(spacing, _) = spacings.iter().find(|&&(spacing, least)| steps_at(spacing) >= least)?;
    let steps = steps_at(spacing).min(GRID_DRAWS / MOST_LANES as u64);
    let grid = Grid { first: draws.start, spacing, lanes: 1 << spacing as u32, steps };
    draws.start += grid.draws();
    Some(grid)
}
