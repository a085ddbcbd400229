//! Input as people send it. Leniency ends here: what leaves this module is clean and typed.

mod diagnosis;
mod environment;
mod form;
mod json;
mod model;
mod pairs;
mod params;
mod stray;
mod value;

pub use environment::check_environment;
pub use model::{MAX_DESCRIPTION, NewModel};
pub use pairs::parse_pairs;
pub(crate) use params::params;
pub use params::{NoParams, Param, Params, parse_query};
pub use stray::stray_fields;
pub use value::{Flag, FromText, parse_index};

use crate::{AnalysisError, OutOfRange, RecipeError};

/// Why a request is turned down. The message names the cause and the way out.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    /// A body or a permalink that cannot be read at all.
    #[error("{0}")]
    Malformed(String),
    #[error("{0}")]
    UnknownField(String),
    #[error("this answer comes only as {0}")]
    NotAcceptable(String),
    #[error(transparent)]
    Question(#[from] AnalysisError),
}

impl Refusal {
    /// `problem` is the rest of a sentence that starts with the field's name.
    pub fn invalid(field: &'static str, problem: impl Into<String>) -> Self {
        AnalysisError::parameter(field, problem).into()
    }

    pub fn past_limit(message: String) -> Self {
        AnalysisError::PastLimit(message).into()
    }
}

impl From<RecipeError> for Refusal {
    fn from(error: RecipeError) -> Self {
        match error {
            RecipeError::Field { field, problem } => Self::invalid(field, problem),
            RecipeError::UnknownField(message) => Self::UnknownField(message),
            RecipeError::Permalink(_) => {
                Self::invalid("permalink", format!("is malformed: {error}"))
            }
        }
    }
}

impl From<OutOfRange> for Refusal {
    fn from(error: OutOfRange) -> Self {
        Self::Question(error.into())
    }
}
