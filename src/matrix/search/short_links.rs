//! The entries of some rows that are less than a distance.

use std::mem::discriminant;
use std::ops::Range;

use super::scan::Scan;
use crate::matrix::points::{closeness::chance_below, kd_tree::EdgePlan};
use crate::matrix::{
    Batch, Entry, Keep, Portion, Work, bisect, generator::pcg64::GRAIN, tiled::Tiles,
};
use crate::work::Crew;
use crate::{Distribution, Kind, Medium, Result};

/// The plain draws that take as long as working out a distance and leaving it out.
const EFFORT_A_TIE: u128 = 30;

/// A map's are any entries, and the others' are right of the diagonal.
#[derive(Clone, Debug)]
pub(crate) struct ShortLinks<'a> {
    medium: &'a Medium,
    pub rows: Range<u64>,
    below: f64,
    /// The chance that an entry is one of them.
    chance: f64,
    /// No entry with a larger key is one of them.
    largest_key: f64,
}

enum Method<'a> {
    Marks(&'a Tiles),
    Tree(EdgePlan),
    Scan(Scan<'a>),
}

impl<'a> ShortLinks<'a> {
    pub fn new(medium: &'a Medium, rows: Range<u64>, below: f64) -> Self {
        let recipe = medium.recipe();
        if recipe.is_points() {
            let chance = chance_below(recipe, below);
            return Self { medium, rows, below, chance, largest_key: below };
        }
        let (law, scale) = (recipe.distribution(), recipe.scale());
        let chance = draw_reaching(|draw| law.value(draw) * scale, below);
        // A distribution is only nearly monotonic, and the scale rounds.
        let value = below / scale * (1.0 + 1e-12f64.copysign(below)) + f64::from_bits(8);
        Self { medium, rows, below, chance, largest_key: draw_reaching(|it| law.value(it), value) }
    }

    /// Those of other rows.
    pub fn of_rows(&self, rows: Range<u64>) -> Self {
        Self { rows, ..*self }
    }

    pub fn expected(&self) -> f64 {
        self.chance * self.scan().entries() as f64
    }

    /// The fewest and the most of them that a seed could be found to give.
    pub fn plausible_counts(&self) -> (u64, u64) {
        let recipe = self.medium.recipe();
        let is_uniform = *recipe.distribution() == Distribution::Uniform;
        // The distances of points depend on each other, and their chance is an estimate.
        match recipe.kind() {
            Kind::Link | Kind::Map => (self.count_at(1.0, -1.0), self.count_at(1.0, 1.0)),
            Kind::Points { dimension: ..=8, .. } if is_uniform => {
                (self.count_at(0.8, -1.0), self.count_at(2.0, 1.0))
            }
            // Coordinates are floats, and the estimate knows nothing of those that coincide.
            Kind::Points { .. } if self.below < 1e-9 * recipe.largest_coordinate() => {
                (0, self.scan().entries())
            }
            Kind::Points { .. } => {
                let crowded = self.count_at(4.0, 1.0).saturating_add(8 * recipe.n());
                (self.count_at(0.5, -1.0), crowded.min(self.scan().entries()))
            }
        }
    }

    /// A count that is seldom passed.
    pub fn likely_most(&self) -> u64 {
        self.count_at(if self.medium.recipe().is_points() { 1.2 } else { 1.0 }, 1.0)
    }

    /// A multiple of the expected count, moved up or down by more than chance could move it.
    fn count_at(&self, multiple: f64, direction: f64) -> u64 {
        // Eight deviations of a binomial count, and more for the long tail of a small one.
        let noise = 8.0 * (self.expected() * (1.0 - self.chance)).sqrt() + 16.0;
        self.scan().entries().min((multiple * self.expected() + direction * noise) as u64)
    }

    pub fn work(&self) -> Work {
        match self.method() {
            Method::Marks(tiles) => {
                tiles.work_of_edges(&self.scan().rows_of(Portion::WHOLE), self.largest_key)
            }
            Method::Tree(tree) => tree.work(),
            Method::Scan(scan) => {
                let hits =
                    if self.medium.recipe().is_points() { self.chance } else { self.largest_key };
                // Distances that tie at the bound are found too, and then left out.
                let (ties, work) =
                    ((hits - self.chance).max(0.0) * scan.entries() as f64, scan.work(hits));
                Work { effort: work.effort + ties as u128 * EFFORT_A_TIE, ..work }
            }
        }
    }

    /// What portions must agree on. Each method cuts the work in its own way.
    pub fn description(&self) -> String {
        let (Self { medium, rows, below, .. }, method) = (self, discriminant(&self.method()));
        format!("{} edges {rows:?} {:x} {method:?}", medium.recipe(), below.to_bits())
    }

    /// Hands over a portion of them, with their distances.
    pub fn find(&self, portion: Portion, crew: Crew, keep: Keep) -> Result {
        let (bound, keep_keys) = (self.largest_key, &|batch| keep(self.with_distances(batch)));
        match self.method() {
            Method::Marks(tiles) => {
                tiles.find_edges(self.scan().rows_of(portion), bound, crew, keep_keys)
            }
            Method::Tree(tree) => tree.run(self.medium, portion, crew, keep),
            Method::Scan(scan) => scan.narrowed(portion).run(bound, crew, keep_keys),
        }
    }

    /// Those of its first row on both sides of the diagonal, and a link model's diagonal itself, in
    /// order. `None` if that would take reading the whole row.
    pub fn whole_row(&self) -> Option<Vec<Entry>> {
        let Method::Marks(tiles) = self.method() else { return None };
        let (i, entries) =
            (self.rows.start as u32, tiles.row_within(self.rows.start, self.largest_key));
        let mut links = self.with_distances(Batch { turn: None, entries }).entries;
        if self.medium.recipe().kind() == Kind::Link {
            links.insert(links.partition_point(|link| link.j < i), Entry { i, j: i, value: 0.0 });
        }
        Some(links)
    }

    pub fn work_of_whole_row(&self) -> Option<Work> {
        let Method::Marks(tiles) = self.method() else { return None };
        Some(tiles.work_of_row(self.largest_key))
    }

    /// From keys to distances, of which those at the bound may turn out to be too long.
    fn with_distances(&self, mut batch: Batch) -> Batch {
        if !self.medium.keys_are_distances() {
            let mut values = [0.0; 256];
            for entries in batch.entries.chunks_mut(values.len()) {
                let values = &mut values[..entries.len()];
                values.iter_mut().zip(&*entries).for_each(|(key, entry)| *key = entry.value);
                self.medium.keys_to_distances(values);
                entries.iter_mut().zip(values).for_each(|(entry, value)| entry.value = *value);
            }
        }
        batch.entries.retain(|entry| entry.value < self.below);
        batch
    }

    fn scan(&self) -> Scan<'a> {
        Scan::of_rows(self.medium, &self.rows)
    }

    fn method(&self) -> Method<'a> {
        match self.medium.tiles() {
            Some(tiles) if self.largest_key <= tiles.largest_marked() => Method::Marks(tiles),
            _ => EdgePlan::new(self.medium.recipe(), self.rows.clone(), self.below, self.chance)
                .map_or_else(|| Method::Scan(self.scan()), Method::Tree),
        }
    }
}

/// A draw that gives `value` or more while the draw before it does not; or else 1.
fn draw_reaching(value_of: impl Fn(f64) -> f64, value: f64) -> f64 {
    let is_short = |k: u64| k <= 1 << 53 && value_of((k - 1) as f64 * GRAIN) < value;
    bisect::largest_where(54, is_short) as f64 * GRAIN
}
