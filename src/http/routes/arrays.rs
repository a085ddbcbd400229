//! Rows, blocks, coordinates and scattered pairs.

use axum::body::Body;
use utoipa::ToSchema;

use crate::Pairs;
use crate::answer::arrays::{MatrixParams, PairsParams, PointsParams, RowParams};
use crate::http::Reply;
use crate::http::call::Call;
use crate::http::openapi::{ArrayResponse, Id, InQuery};

type Vector = ArrayResponse<1>;
type Matrix = ArrayResponse<2>;

/// Get a row
#[utoipa::path(
    get, path = "/models/{id}/rows/{i}", tag = "values",
    params(Id, ("i" = u64, Path, description = "The row, from 0.", example = 1), InQuery<RowParams>),
    responses(Vector),
)]
pub async fn get_row(call: Call) -> Reply {
    call.answer(|answerer, params| answerer.row(call.index("i")?, params)).await
}

/// Get a block of the matrix
///
/// By default the whole matrix, which alone also comes as `tsplib`.
#[utoipa::path(
    get, path = "/models/{id}/matrix", tag = "values",
    params(Id, InQuery<MatrixParams>),
    responses(Matrix),
)]
pub async fn get_matrix(call: Call) -> Reply {
    call.answer(|answerer, params| answerer.matrix(params)).await
}

/// Get a points model's coordinates
///
/// One point to a row.
#[utoipa::path(
    get, path = "/models/{id}/points", tag = "values",
    params(
        ("id" = String, Path, description = "A name, or a permalink.", example = "v1,points,n=20,seed=42,dimension=3"),
        InQuery<PointsParams>,
    ),
    responses(Matrix),
)]
pub async fn get_points(call: Call) -> Reply {
    call.answer(|answerer, params| answerer.points(params)).await
}

#[derive(ToSchema)]
#[expect(dead_code, reason = "it describes the body, which `parse_pairs` reads leniently")]
#[schema(as = Pairs)]
struct PairsBody {
    /// Each is `[i, j]`. At most 1,000,000 by default.
    pairs: Vec<[u64; 2]>,
}

/// Get scattered distances
///
/// One for each pair, in the same order. This is a read, and needs no write token.
#[utoipa::path(
    post, path = "/models/{id}/distances", tag = "values",
    params(Id, InQuery<PairsParams>),
    request_body(content = PairsBody, example = json!({"pairs": [[0, 1], [1, 1], [19, 3]]})),
    responses(
        Vector,
        (status = 408, description = "The body stalled."),
        (status = 413, description = "The body is too large."),
    ),
)]
pub async fn post_distances(call: Call, body: Body) -> Reply {
    let target = call.target(call.path("id")).await?;
    let (params, format) = call.params()?;
    let answerer = call.answerer(&target, format);
    // A wrong parameter is refused before 64 MiB are read.
    answerer.pairs(Pairs::new(answerer.medium.clone()), &params)?;

    let (pairs, reserved) = call.read_pairs(body, answerer.medium.clone()).await?;
    call.reply(&target, answerer.pairs(pairs, &params)?, Some(reserved)).await
}
