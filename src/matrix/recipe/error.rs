//! Why some text or some set of fields is no recipe.

/// A recipe that cannot be made. The message names the cause and the way out.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RecipeError {
    /// A field has a value that it cannot take, or does not go with the others.
    #[error("{field} {problem}")]
    Field {
        /// The field's name.
        field: &'static str,
        /// What is wrong, as the rest of a sentence that starts with the name.
        problem: String,
    },
    /// No field has this name.
    #[error("{0}")]
    UnknownField(String),
    /// The text does not have a permalink's form.
    #[error("{0}; a permalink looks like v1,link,n=1000,seed=42")]
    Permalink(String),
}

impl RecipeError {
    pub(crate) fn field(field: &'static str, problem: impl Into<String>) -> Self {
        Self::Field { field, problem: problem.into() }
    }
}
