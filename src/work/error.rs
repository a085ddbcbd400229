//! Why a question has no answer, and the checks that questions share.

use std::ops::RangeInclusive;

use crate::text;

/// Why some entries cannot be read. Nearly always, the medium does not have them.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OutOfRange {
    /// An index of n or more.
    #[error(
        "index {index} is out of range: the last valid one is {}{}",
        n - 1,
        if *index == u128::from(*n) { ", because indices start at 0" } else { "" }
    )]
    Index {
        /// The index asked for.
        index: u128,
        /// The number of points.
        n: u64,
    },
    /// A span that is reversed or ends past n.
    #[error("the span {start}:{end} is not within 0:{n}; a span a:b needs a ≤ b ≤ n")]
    Span {
        /// Its first index.
        start: u128,
        /// The index after its last.
        end: u128,
        /// The number of points.
        n: u64,
    },
    /// Only a points model has coordinates.
    #[error("only a model of kind points has coordinates")]
    NoCoordinates,
    /// The system refused the memory for a whole row.
    #[error("a row needs {bytes} bytes of memory, which the system refused: read it in parts")]
    OutOfMemory {
        /// The size of the row.
        bytes: u128,
    },
}

/// Why a question is refused, or gave no answer.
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
    /// [`Progress::cancel`](super::Progress::cancel) was called.
    #[error("the work was cancelled")]
    Cancelled,
    /// The work passed a limit that its caller set.
    #[error("{0}")]
    PastLimit(String),
    /// The system refused the memory.
    #[error("this needs {bytes} bytes of memory, which the system refused: ask for less at once")]
    OutOfMemory {
        /// The size of the allocation that failed.
        bytes: u128,
    },
}

pub(crate) type Result<T = (), E = AnalysisError> = std::result::Result<T, E>;

impl AnalysisError {
    pub(crate) fn parameter(name: &'static str, problem: impl Into<String>) -> Self {
        Self::Parameter { name, problem: problem.into() }
    }
}

pub(crate) fn check_count(
    name: &'static str,
    range: RangeInclusive<u64>,
    count: u64,
) -> Result<u64> {
    text::within(range, count.into()).map_err(|problem| AnalysisError::parameter(name, problem))
}

pub(crate) fn check_positive(name: &'static str, value: f64) -> Result<f64> {
    text::positive(value).map_err(|problem| AnalysisError::parameter(name, problem))
}
