//! Nearest neighbours.

use utoipa::ToSchema;

use crate::answer::neighbors::{NeighborParams, TableParams};
use crate::http::Reply;
use crate::http::call::Call;
use crate::http::openapi::{Id, InQuery};

#[derive(ToSchema)]
#[expect(dead_code, reason = "it describes what `formats::neighbors` writes")]
struct Neighbors {
    indices: Vec<u64>,
    distances: Vec<f64>,
}

#[derive(ToSchema)]
#[expect(dead_code, reason = "it describes what `formats::neighbors` writes")]
struct NeighborTable {
    indices: Vec<Vec<u64>>,
    distances: Vec<Vec<f64>>,
}

/// Get a point's nearest neighbours
///
/// Nearest first; ties go to the lower index. `npy` is a structured array with the fields `index`
/// and `distance`, and `raw` its records alone.
/// `csv` has the header `row,rank,index,distance`, and ranks start at 0.
#[utoipa::path(
    get, path = "/models/{id}/neighbors/{i}", tag = "analysis",
    params(Id, ("i" = u64, Path, example = 0), InQuery<NeighborParams>),
    responses((status = 200, description = "The k nearest.",
        content((Neighbors = "application/json"), ("application/x-npy"), ("application/octet-stream"), ("text/csv")))),
)]
pub async fn get_neighbors(call: Call) -> Reply {
    call.answer(|answerer, params| answerer.neighbors(call.index("i")?, params)).await
}

/// Get the nearest neighbours of many points
///
/// A row scanned counts n draws (n·d for points), and a whole link model's table n(n − 1)/2.
/// Points in few dimensions go through a spatial index, and count only what that costs.
#[utoipa::path(
    get, path = "/models/{id}/neighbors", tag = "analysis",
    params(Id, InQuery<TableParams>),
    responses((status = 200, description = "The k nearest of each row.",
        content((NeighborTable = "application/json"), ("application/x-npy"), ("application/octet-stream"), ("text/csv")))),
)]
pub async fn get_neighbor_table(call: Call) -> Reply {
    call.answer(|answerer, params| answerer.neighbor_table(params)).await
}
