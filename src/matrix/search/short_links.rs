//! The entries of some rows that are less than a distance.

use std::ops::Range;

use super::scan::Scan;
use crate::matrix::points::{closeness::chance_below, kd_tree::EdgePlan};
use crate::matrix::{Batch, Keep, Portion, Work, bisect, generator::pcg64::GRAIN};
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

impl<'a> ShortLinks<'a> {
    pub fn new(medium: &'a Medium, rows: Range<u64>, below: f64) -> Self {
        let recipe = medium.recipe();
        if let Kind::Points { .. } = recipe.kind() {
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
            Kind::Points { .. } => (self.count_at(0.5, -1.0), self.scan().entries()),
        }
    }

    /// A count that is seldom passed.
    pub fn likely_most(&self) -> u64 {
        self.count_at(if self.is_points() { 1.2 } else { 1.0 }, 1.0)
    }

    /// A multiple of the expected count, moved up or down by more than chance could move it.
    fn count_at(&self, multiple: f64, direction: f64) -> u64 {
        // Eight deviations of a binomial count, and more for the long tail of a small one.
        let noise = 8.0 * (self.expected() * (1.0 - self.chance)).sqrt() + 16.0;
        self.scan().entries().min((multiple * self.expected() + direction * noise) as u64)
    }

    pub fn work(&self) -> Work {
        if let Some(tree) = self.tree() {
            return tree.work();
        }
        let hits = if self.is_points() { self.chance } else { self.largest_key };
        // Distances that tie at the bound are found too, and then left out.
        let ties = (hits - self.chance).max(0.0) * self.scan().entries() as f64;
        let scan = self.scan().work(hits);
        Work { effort: scan.effort + ties as u128 * EFFORT_A_TIE, ..scan }
    }

    /// What portions must agree on. A tree's are of rows, and a scan's of entries.
    pub fn description(&self) -> String {
        let (Self { medium, rows, below, .. }, has_tree) = (self, self.tree().is_some());
        format!("{} edges {rows:?} {:x} {has_tree}", medium.recipe(), below.to_bits())
    }

    /// Hands over a portion of them, with their distances.
    pub fn find(&self, portion: Portion, crew: Crew, keep: Keep) -> Result {
        let part = self.of_rows(portion.of(&self.rows));
        let scan = match (self.tree(), part.tree()) {
            (None, _) => self.scan().narrowed(portion),
            (Some(_), None) => part.scan(),
            (Some(_), Some(tree)) => return tree.run(self.medium, crew, keep),
        };
        scan.run(self.largest_key, crew, &|batch| keep(self.with_distances(batch)))
    }

    /// From keys to distances, of which those at the bound may turn out to be too long.
    fn with_distances(&self, mut batch: Batch) -> Batch {
        let mut values = [0.0; 256];
        for entries in batch.entries.chunks_mut(values.len()) {
            let values = &mut values[..entries.len()];
            values.iter_mut().zip(&*entries).for_each(|(key, entry)| *key = entry.value);
            self.medium.keys_to_distances(values);
            entries.iter_mut().zip(values).for_each(|(entry, value)| entry.value = *value);
        }
        batch.entries.retain(|entry| entry.value < self.below);
        batch
    }

    fn is_points(&self) -> bool {
        matches!(self.medium.recipe().kind(), Kind::Points { .. })
    }

    fn scan(&self) -> Scan<'a> {
        Scan::of_rows(self.medium, &self.rows)
    }

    fn tree(&self) -> Option<EdgePlan> {
        EdgePlan::new(self.medium.recipe(), self.rows.clone(), self.below, self.chance)
    }
}

/// A draw that gives `value` or more while the draw before it does not; or else 1.
fn draw_reaching(value_of: impl Fn(f64) -> f64, value: f64) -> f64 {
    let is_short = |k: u64| k <= 1 << 53 && value_of((k - 1) as f64 * GRAIN) < value;
    bisect::largest_where(54, is_short) as f64 * GRAIN
}
