//! Tourist walks.

use utoipa::ToSchema;

use crate::answer::walks::{AllWalksParams, WalkParams};
use crate::http::Reply;
use crate::http::call::Call;
use crate::http::openapi::{Id, InQuery};

/// A walk at a temperature has `path` alone.
#[derive(ToSchema)]
#[schema(example = json!({"path": [0, 18, 3], "transient": 1, "period": 2, "steps": 10000}))]
#[expect(dead_code, reason = "it describes what `formats::walk` writes")]
struct Walk {
    /// The transient and one turn of the cycle; or all that was walked.
    path: Vec<u64>,
    /// Points before the cycle; null if none was found within `steps`.
    transient: Option<u64>,
    /// Points in the cycle; null if none was found within `steps`.
    period: Option<u64>,
    /// The bound that was used.
    steps: Option<u64>,
}

/// Walk a tourist
///
/// It moves to the nearest point that is not among the last `memory` it visited, the current one
/// included. With a `temperature` T, it picks among those points with weights exp(−distance / T).
#[utoipa::path(
    get, path = "/models/{id}/walks/{start}", tag = "analysis",
    params(Id, ("start" = u64, Path, example = 0), InQuery<WalkParams>),
    responses((status = 200, description = "The walk.", body = Walk)),
)]
pub async fn get_walk(call: Call) -> Reply {
    call.answer(|answerer, params| answerer.walk(call.index("start")?, params)).await
}

/// Each list has an entry for every start, which is null if `steps` cut that walk short.
#[derive(ToSchema)]
#[schema(as = WalkEnds)]
#[expect(dead_code, reason = "it describes what `formats::walk` writes")]
struct WalkEndsBody {
    /// Points before the cycle.
    transient: Vec<Option<u64>>,
    /// Points in the cycle.
    period: Vec<Option<u64>>,
    /// The lowest start, not cut short, that ends in the same cycle. It need not lie on the cycle.
    attractor: Vec<Option<u64>>,
    /// The bound that was used.
    steps: u64,
}

/// Walk a tourist from every start
///
/// `npy` is a structured array with the fields `transient`, `period` and `attractor`, which are −1
/// for a walk cut short, and `raw` its records alone. `csv` has the header
/// `start,transient,period,attractor`. The request is admitted by its neighbour table's cost, and
/// stops with `limit_exceeded` if the moves then pass the work limit.
#[utoipa::path(
    get, path = "/models/{id}/walks", tag = "analysis",
    params(Id, InQuery<AllWalksParams>),
    responses((status = 200, description = "Where each walk ends.",
        content((WalkEndsBody = "application/json"), ("application/x-npy"),
            ("application/octet-stream"), ("text/csv")))),
)]
pub async fn get_all_walks(call: Call) -> Reply {
    call.answer(|answerer, params| answerer.all_walks(params)).await
}
