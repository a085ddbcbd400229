//! The whole matrix as a TSPLIB problem with explicit integer weights.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use bytes::Bytes;

use super::digits::Number;
use super::document::{Document, Part, floats_per_piece};
use super::text;
use crate::text::{positive, print_real};
use crate::{Kind, Medium, OutOfRange, Recipe};

/// LKH multiplies weights by 100 in 32-bit integers, and aborts on much larger ones than this.
const AUTO_WEIGHT: f64 = 1e7;

/// The factor from distances to weights.
#[derive(Clone, Copy)]
pub enum Multiplier {
    Auto,
    Given(f64),
}

impl Default for Multiplier {
    fn default() -> Self {
        Self::Given(1e6)
    }
}

impl Multiplier {
    /// The factor, if the weights fit 31 bits and are not all 0. An error follows its name.
    pub fn value(self, recipe: &Recipe) -> Result<f64, String> {
        let largest = recipe.largest_distance();
        let multiplier = match self {
            Self::Given(multiplier) => positive(multiplier)?,
            Self::Auto => {
                let mut powers = (-40..=308).rev().filter_map(|k| format!("1e{k}").parse().ok());
                powers.find(|&power| weight(largest, power) <= AUTO_WEIGHT).unwrap_or(1.0)
            }
        };
        let (reach, most) = (print_real(largest), f64::from(i32::MAX) / largest);
        match weight(largest, multiplier) {
            0.0 => Err(format!(
                "is too small: distances reach only {reach}, so every weight would be 0. Choose a \
                 larger one, or auto"
            )),
            weight if weight > i32::MAX.into() => Err(format!(
                "is too large: distances reach {reach}, and a weight must be at most 2^31 − 1. \
                 Choose one up to {}, or auto",
                print_real(if most >= 1.0 { most.floor() } else { most }),
            )),
            _ => Ok(multiplier),
        }
    }
}

fn weight(distance: f64, multiplier: f64) -> f64 {
    (distance * multiplier + 0.5).floor()
}

/// `multiplier` is a [`Multiplier::value`].
pub fn document(medium: Arc<Medium>, multiplier: f64) -> Document {
    let is_full = medium.recipe().kind() == Kind::Map;
    let (problem, layout) = if is_full { ("ATSP", "FULL_MATRIX") } else { ("TSP", "UPPER_ROW") };
    let header = format!(
        "NAME: randlink\nTYPE: {problem}\nCOMMENT: {} multiplier={}\nDIMENSION: {}\n\
         EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n",
        medium.recipe(),
        print_real(multiplier),
        medium.n(),
    );
    Document::default().literal(header).part(Weights { medium, multiplier }).literal("EOF\n")
}

struct Weights {
    medium: Arc<Medium>,
    multiplier: f64,
}

impl Part for Weights {
    fn count(&self) -> u64 {
        self.medium.recipe().entries_before(self.medium.n())
    }

    fn per_piece(&self) -> u64 {
        floats_per_piece(self.medium.recipe().draws_per_entry()).min(text::PIECE)
    }

    fn width(&self) -> RangeInclusive<u64> {
        let largest = weight(self.medium.recipe().largest_distance(), self.multiplier) as u64;
        2..=u64::from(largest.max(1).ilog10()) + 2
    }

    fn encode(&self, mut items: Range<u64>) -> Result<Bytes, OutOfRange> {
        let (mut out, mut distances) = (Vec::new(), Vec::new());
        while !items.is_empty() {
            let (i, j) = self.medium.recipe().place_of(items.start);
            let length = (self.medium.n() - j).min(items.end - items.start);
            distances.resize(length as usize, 0.0);
            self.medium.fill_row(i, j, &mut distances)?;
            for (column, &distance) in (j..).zip(&distances) {
                (weight(distance, self.multiplier) as u32).write(&mut out);
                out.push(if column + 1 == self.medium.n() { b'\n' } else { b' ' });
            }
            items.start += length;
        }
        Ok(out.into())
    }
}
