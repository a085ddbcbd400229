//! The marks of many tiles at once: a round gives the next mark of each that still has one.
//!
//! Draw r of every tile is one map over the states behind their first draws. So a round is two
//! replays, in whichever kernel, and no state is ever advanced.

use super::Tiles;
use crate::matrix::elementary::nearest_integer;
use crate::matrix::kernel::mask::for_each_where;
use crate::matrix::seeds::SeedArray;

/// Tiles that have a mark to come.
pub(super) struct Marks {
    states: SeedArray<{ Self::ROOM }>,
    /// The running product of each, which decides the length of that mark.
    products: [f64; Self::ROOM],
    /// What the caller knows each by.
    slots: [u32; Self::ROOM],
    draws: [f64; Self::ROOM],
    pub len: usize,
}

impl Marks {
    /// Many enough to repay the last, short rounds, and few enough for the first-level cache.
    pub const ROOM: usize = 512;

    pub fn new() -> Self {
        let (products, draws) = ([0.0; Self::ROOM], [0.0; Self::ROOM]);
        Self { states: SeedArray::ZERO, products, slots: [0; Self::ROOM], draws, len: 0 }
    }

    /// Adds a tile, by the state behind its first draw.
    #[inline(always)]
    pub fn push(&mut self, slot: u32, state: u128, product: f64) {
        self.set(self.len, slot, state, product);
        self.len += 1;
    }

    #[inline(always)]
    pub fn set(&mut self, at: usize, slot: u32, state: u128, product: f64) {
        let at = at % Self::ROOM;
        self.states.set(at, state);
        (self.slots[at], self.products[at]) = (slot, product);
    }

    /// Hands `visit` the slots, cells and products of each round's marks, until no product is
    /// above `floor`. That leaves it empty.
    #[inline(always)]
    pub fn follow(
        &mut self,
        tiles: &Tiles,
        floor: f64,
        mut visit: impl FnMut(&[u32], &[f64], &[f64]),
    ) {
        let (stream, cells, mut map) = (&tiles.stream, tiles.cells(), tiles.leap);
        let Self { states, products, slots, draws, len } = self;
        while *len > 0 {
            let draws = &mut draws[..*len];
            stream.replay(map, states.first(*len), draws);
            stream.kernel.map_in_place(draws, move |draw| whole_part(draw * cells));
            visit(&slots[..*len], draws, &products[..*len]);

            map = stream.compose(tiles.leap, map);
            stream.replay(map, states.first(*len), draws);
            map = stream.compose(tiles.leap, map);
            *len = stream.kernel.vectorize(
                #[inline(always)]
                || {
                    draws
                        .iter_mut()
                        .zip(&*products)
                        .for_each(|(it, product)| *it = product * (1.0 - *it));
                    let mut kept = 0;
                    for_each_where(
                        draws,
                        move |product| product > floor,
                        #[inline(always)]
                        |at| {
                            let (from, to) = (at % Self::ROOM, kept % Self::ROOM);
                            states.set(to, states.get(from));
                            (slots[to], products[to]) = (slots[from], draws[at]);
                            kept += 1;
                        },
                    );
                    kept
                },
            );
        }
    }
}

/// `x.floor()` for x from 0 to 2^51, in a form that every back end has instructions for.
#[inline(always)]
pub(super) fn whole_part(x: f64) -> f64 {
    let nearest = nearest_integer(x);
    nearest - if nearest > x { 1.0 } else { 0.0 }
}
