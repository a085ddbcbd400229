//! Walks with a memory of at most 2, whose windows are so few that each can have a number.
//!
//! A window is then a point and, if it has two, which of that point's choices comes next. Each
//! window has one successor, so every outcome is found once and kept in an array, with no hashing.

use super::walker::{DRAWS_A_MOVE, Meter};
use super::{KnownCycle, Outcomes};
use crate::work::{ITEMS_A_CHECK, Result, append, reserved};

/// `transient` while a window's outcome is unknown, and while it is on the walk being followed.
const UNKNOWN: u32 = u32::MAX;
const ON_THE_WAY: u32 = u32::MAX - 1;

/// Starts whose windows are fetched together.
const FETCHED: usize = 256;

#[derive(Clone, Copy)]
struct Node {
    transient: u32,
    /// Its successor, and once its outcome is known its cycle.
    next: u32,
}

pub(super) struct Numbered<'a> {
    len: usize,
    windows: Vec<Node>,
    way: Vec<u32>,
    cycles: Vec<KnownCycle>,
    meter: &'a Meter<'a>,
}

impl<'a> Numbered<'a> {
    /// The most that it takes for n starts and windows of `len` points, if it can number them.
    pub fn bytes(n: u64, len: u64) -> Option<u64> {
        (len <= 2 && n * len < ON_THE_WAY.into())
            .then(|| n * (8 * len + size_of::<KnownCycle>() as u64))
    }

    /// `table` has `len` choices for each point.
    pub fn new(table: &[u32], len: usize, meter: &'a Meter<'a>) -> Result<Self> {
        let mut windows = reserved(table.len() as u64)?;
        for (part, first) in table.chunks(ITEMS_A_CHECK).zip((0..).step_by(ITEMS_A_CHECK)) {
            windows.extend(part.iter().zip(first..).map(|(&there, number): (_, usize)| {
                // The tourist takes its second choice where the first leads straight back.
                let second = || u32::from(table[2 * there as usize] as usize == number / 2);
                Node {
                    transient: UNKNOWN,
                    next: if len == 1 { there } else { 2 * there + second() },
                }
            }));
            meter.report()?;
        }
        Ok(Self { len, windows, way: Vec::new(), cycles: Vec::new(), meter })
    }

    /// A walk waits for memory at every move. So the next walks first take their moves side by side,
    /// which only brings their windows into the CPU's cache.
    fn fetch(&self, first: u32) {
        let mut places: [usize; FETCHED] =
            std::array::from_fn(|at| (first as usize + at) * self.len);
        let mut going = FETCHED.min(self.windows.len() / self.len - first as usize);
        let mut found = [Node { transient: 0, next: 0 }; FETCHED];
        for _ in 0..32 {
            for (window, &place) in found.iter_mut().zip(&places[..going]) {
                *window = self.windows[place];
            }
            for window in &found[..std::mem::take(&mut going)] {
                places[going] = window.next as usize;
                going += usize::from(window.transient == UNKNOWN);
            }
        }
        std::hint::black_box(going);
    }
}

impl Outcomes for Numbered<'_> {
    #[inline]
    fn follow(&mut self, start: u32, _: u64) -> Result<Option<(u64, &mut KnownCycle)>> {
        if start.is_multiple_of(FETCHED as u32) {
            self.fetch(start);
        }
        let Self { windows, way, cycles, .. } = self;
        let mut here = start * self.len as u32;
        while windows[here as usize].transient == UNKNOWN {
            append(way, &[here])?;
            windows[here as usize].transient = ON_THE_WAY;
            here = windows[here as usize].next;
        }
        self.meter.add(DRAWS_A_MOVE * way.len() as u64)?;
        if windows[here as usize].transient == ON_THE_WAY {
            let period = 1 + way.iter().rev().take_while(|&&window| window != here).count();
            for window in way.drain(way.len() - period..) {
                windows[window as usize] = Node { transient: 0, next: cycles.len() as u32 };
            }
            append(cycles, &[KnownCycle { period: period as u64, attractor: None }])?;
        }
        let mut outcome = windows[here as usize];
        while let Some(window) = way.pop() {
            outcome.transient += 1;
            windows[window as usize] = outcome;
        }
        Ok(Some((outcome.transient.into(), &mut cycles[outcome.next as usize])))
    }
}
