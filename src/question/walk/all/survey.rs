//! Follows the walk from each start to its cycle.
//!
//! Walks merge, so each one is remembered, and a later one stops at the first window that is known.
//! A walk is remembered whole or not at all, so that a known cycle is met exactly where it is
//! entered. A new cycle is found by Brent's method (BIT 20, 1980), which keeps no path. So when the
//! room for windows runs out, walks only get slower.

use super::walker::{Meter, Walker};
use super::{KnownCycle, Outcomes};
use crate::question::walk::windows::WindowTable;
use crate::work::{Result, append, filled};

/// What follows a window: so many moves to a window of a cycle, and which cycle.
#[derive(Clone, Copy, Default)]
struct Outcome {
    transient: u32,
    cycle: u32,
}

/// Windows, and the paths that they lie in, end to end.
#[derive(Default)]
struct Paths {
    points: Vec<u32>,
    table: WindowTable,
}

impl Paths {
    fn find(&self, hash: u64, window: &[u32]) -> Option<usize> {
        self.table.find(hash, window, &self.points)
    }
}

pub(super) struct Survey<'a> {
    walker: Walker<'a>,
    /// Follows a period behind `walker`, to find where a cycle is entered.
    follower: Walker<'a>,
    /// A copy of some window.
    mark: Vec<u32>,
    remembered: Paths,
    /// For the window that starts at each remembered point.
    outcomes: Vec<Outcome>,
    /// The most points to remember, which is below 2^31.
    room: usize,
    /// The least window of each cycle, which names it however it was entered.
    cycle_names: Paths,
    cycles: Vec<KnownCycle>,
}

impl<'a> Survey<'a> {
    /// The most that it takes for n starts, windows of `len` points, and `room`.
    pub fn bytes(n: u64, len: u64, room: u64) -> u64 {
        let remembered = room * (WindowTable::BYTES_A_WINDOW + 4 + size_of::<Outcome>() as u64);
        // A start adds at most one cycle.
        remembered.saturating_add(n.saturating_mul(4 * len + 32))
    }

    /// `table` has `len` choices for each point.
    pub fn new(table: &'a [u32], len: usize, room: usize, meter: &'a Meter<'a>) -> Result<Self> {
        Ok(Self {
            walker: Walker::new(table, len, meter)?,
            follower: Walker::new(table, len, meter)?,
            mark: filled(len as u64, 0)?,
            remembered: Paths::default(),
            outcomes: Vec::new(),
            room,
            cycle_names: Paths::default(),
            cycles: Vec::new(),
        })
    }

    /// The transient and the cycle's number.
    fn find_end(&mut self, start: u32, longest: u64) -> Result<Option<(u64, u32)>> {
        self.walker.begin(start)?;
        let (mut marked_at, mut marked_hash, mut next_mark) = (0, 0, 0);
        for moves in 0..=longest.saturating_mul(2) {
            let (hash, window) = (self.walker.hash(), self.walker.window());
            if let Some(known) = self.remembered.find(hash, window) {
                let Outcome { transient, cycle } = self.outcomes[known];
                let transient = moves + u64::from(transient);
                self.remember(start, moves, transient, cycle)?;
                return Ok(Some((transient, cycle)));
            }
            if moves > 0 && hash == marked_hash && window == self.mark {
                let period = moves - marked_at;
                let cycle = self.identify_cycle(period)?;
                let transient = self.measure_transient(start, period)?;
                self.remember(start, transient + period, transient, cycle)?;
                return Ok(Some((transient, cycle)));
            }
            // The last mark is at `longest`, where any walk that is not cut short is in its cycle.
            if moves == next_mark {
                self.mark.copy_from_slice(window);
                (marked_at, marked_hash, next_mark) = (moves, hash, longest.min(2 * moves + 1));
            }
            self.walker.step()?;
        }
        Ok(None)
    }

    /// The number of the cycle that the walker is in, at the marked window.
    fn identify_cycle(&mut self, period: u64) -> Result<u32> {
        let mut least_hash = self.walker.hash();
        for _ in 1..period {
            self.walker.step()?;
            if (self.walker.hash(), self.walker.window()) < (least_hash, &self.mark) {
                least_hash = self.walker.hash();
                self.mark.copy_from_slice(self.walker.window());
            }
        }
        let names = &mut self.cycle_names;
        // The least of several hashes is small, which would crowd one end of the table.
        let hash = least_hash.rotate_left(24);
        if let Some(known) = names.find(hash, &self.mark) {
            return Ok((known / self.mark.len()) as u32);
        }
        names.table.insert(hash, names.points.len())?;
        append(&mut names.points, &self.mark)?;
        append(&mut self.cycles, &[KnownCycle { period, attractor: None }])?;
        Ok(self.cycles.len() as u32 - 1)
    }

    fn measure_transient(&mut self, start: u32, period: u64) -> Result<u64> {
        let Self { walker, follower, .. } = self;
        walker.begin(start)?;
        follower.begin(start)?;
        (0..period).try_for_each(|_| walker.step().map(drop))?;
        let mut transient = 0;
        while walker.hash() != follower.hash() || walker.window() != follower.window() {
            walker.step()?;
            follower.step()?;
            transient += 1;
        }
        Ok(transient)
    }

    /// Remembers a walk's first `count` windows, which are all of its new ones, if they fit.
    fn remember(&mut self, start: u32, count: u64, transient: u64, cycle: u32) -> Result {
        let Paths { points, table } = &mut self.remembered;
        let len = self.mark.len();
        if count == 0 || (points.len() + len) as u64 + count > self.room as u64 {
            return Ok(());
        }
        self.walker.begin(start)?;
        append(points, self.walker.window())?;
        for moves in 0..count {
            if moves > 0 {
                append(points, &[self.walker.step()?])?;
            }
            table.insert(self.walker.hash(), self.outcomes.len())?;
            // All of the transient is remembered by now, so it is less than the room.
            let transient = transient.saturating_sub(moves) as u32;
            append(&mut self.outcomes, &[Outcome { transient, cycle }])?;
        }
        // No window starts in the rest of the last one.
        (1..len).try_for_each(|_| append(&mut self.outcomes, &[Outcome::default()]))
    }
}

impl Outcomes for Survey<'_> {
    fn follow(&mut self, start: u32, longest: u64) -> Result<Option<(u64, &mut KnownCycle)>> {
        let end = self.find_end(start, longest)?;
        Ok(end.map(|(transient, cycle)| (transient, &mut self.cycles[cycle as usize])))
    }
}
