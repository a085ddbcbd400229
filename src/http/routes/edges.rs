//! Edges.

use utoipa::ToSchema;

use crate::answer::edges::EdgeParams;
use crate::http::Reply;
use crate::http::call::Call;
use crate::http::openapi::{Id, InQuery};

#[derive(ToSchema)]
#[schema(as = Edges, example = json!({"i": [1], "j": [2], "distance": [0.09417734788764953]}))]
#[expect(dead_code, reason = "it describes what `formats::edges` writes")]
struct EdgesBody {
    i: Vec<u64>,
    j: Vec<u64>,
    distance: Vec<f64>,
}

/// Get the short links, as a sparse graph
///
/// Give exactly one of `below` and `k`. Edges are sorted by i and then j. Each has i < j, except in
/// a map, whose edges are ordered pairs and include the diagonal. `npy` is a structured array with
/// the fields `i`, `j` and `distance`, `raw` its records alone, `csv` has that header, and `mtx` is
/// Matrix Market's coordinate format.
#[utoipa::path(
    get, path = "/models/{id}/edges", tag = "analysis",
    params(Id, InQuery<EdgeParams>),
    responses((status = 200, description = "The edges, of which there may be none.",
        content((EdgesBody = "application/json"), ("application/x-npy"),
            ("application/octet-stream"), ("text/csv"), ("text/plain")))),
)]
pub async fn get_edges(call: Call) -> Reply {
    call.answer(|answerer, params| answerer.edges(params)).await
}
