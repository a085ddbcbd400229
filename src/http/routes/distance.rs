//! One distance.

use utoipa::ToSchema;

use crate::http::Reply;
use crate::http::call::Call;
use crate::http::openapi::{Id, JsonOnly};
use crate::query::arrays::DISTANCE;

#[derive(ToSchema)]
#[schema(example = json!({"i": 0, "j": 1, "distance": 0.7739560485559633}))]
#[expect(dead_code, reason = "it describes what `Query::distance` writes")]
struct Distance {
    i: u64,
    j: u64,
    distance: f64,
}

/// Get one distance
#[utoipa::path(
    get, path = "/models/{id}/distance/{i}/{j}", tag = "values",
    params(Id, ("i" = u64, Path, example = 0), ("j" = u64, Path, example = 1), JsonOnly),
    responses((status = 200, description = "Entry (i, j).", body = Distance)),
)]
pub async fn get_distance(call: Call) -> Reply {
    call.answer(DISTANCE, |query| query.distance(call.path("i"), call.path("j"))).await
}

/// Get one distance, with the model as a parameter
#[utoipa::path(
    get, path = "/distance/{i}/{j}", tag = "values",
    params(
        ("i" = u64, Path, example = 0), ("j" = u64, Path, example = 1),
        ("model" = Option<String>, Query, example = "v1,link,n=20,seed=42",
            description = "A name or a permalink; by default the name `default`."),
        JsonOnly,
    ),
    responses((status = 200, description = "Entry (i, j).", body = Distance)),
)]
pub async fn get_default_distance(call: Call) -> Reply {
    let params = call.params(&["model", "format"])?;
    let target = call.target(params.text("model").unwrap_or("default")).await?;
    let answer = call.query(&target, params).distance(call.path("i"), call.path("j"))?;
    call.reply(&target, answer, None).await
}
