//! Questions about a medium that scan rows without building them: neighbours and walks.

mod link_table;
mod nearest;
mod neighbors;
mod progress;
mod stochastic;
#[cfg(test)]
mod tests;
mod tourist;

pub use neighbors::{NeighborSearch, Neighbors};
pub use progress::Progress;
pub use stochastic::StochasticWalk;
pub use tourist::{Cycle, Tour, TouristWalk};

use crate::matrix::recipe::text;
use crate::{OutOfRange, Recipe};

/// Why a search or a walk gave no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AnalysisError {
    /// A point or a span that the medium does not have.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// A parameter has a value that it cannot take.
    #[error("{name} {problem}")]
    Parameter {
        /// The parameter's name.
        name: &'static str,
        /// What is wrong, as the rest of a sentence that starts with the name.
        problem: String,
    },
    /// [`Progress::cancel`] was called.
    #[error("the work was cancelled")]
    Cancelled,
}

/// Checks a count of other points, of which a medium has n − 1.
fn check_count(
    recipe: &Recipe,
    name: &'static str,
    least: u64,
    count: u64,
) -> Result<(), AnalysisError> {
    let range = least..=recipe.n() - 1;
    if !range.contains(&count) {
        return Err(AnalysisError::Parameter { name, problem: text::outside(&range, count) });
    }
    Ok(())
}

/// The draws that scanning so many rows counts for.
fn draws_in_rows(recipe: &Recipe, rows: u64) -> u128 {
    u128::from(rows) * u128::from(recipe.n() * recipe.draws_per_entry())
}
