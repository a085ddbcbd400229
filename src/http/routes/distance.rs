//! One distance.

use utoipa::ToSchema;

use crate::answer::arrays::DistanceParams;
use crate::http::Reply;
use crate::http::call::Call;
use crate::http::openapi::{Id, InQuery};
use crate::input::params;

#[derive(ToSchema)]
#[schema(example = json!({"i": 0, "j": 1, "distance": 0.7739560485559633}))]
#[expect(dead_code, reason = "it describes what `Answerer::distance` writes")]
struct Distance {
    i: u64,
    j: u64,
    distance: f64,
}

/// Get one distance
#[utoipa::path(
    get, path = "/models/{id}/distance/{i}/{j}", tag = "values",
    params(Id, ("i" = u64, Path, example = 0), ("j" = u64, Path, example = 1), InQuery<DistanceParams>),
    responses((status = 200, description = "Entry (i, j).", body = Distance)),
)]
pub async fn get_distance(call: Call) -> Reply {
    call.answer(|answerer, DistanceParams {}| answerer.distance(call.index("i")?, call.index("j")?))
        .await
}

params! {
    struct ModelParams as DistanceParams::FORMATS => {
        /// A name or a permalink; by default the name `default`
        model: String {"example": "v1,link,n=20,seed=42"},
    }
}

/// Get one distance, with the model as a parameter
#[utoipa::path(
    get, path = "/distance/{i}/{j}", tag = "values",
    params(("i" = u64, Path, example = 0), ("j" = u64, Path, example = 1), InQuery<ModelParams>),
    responses((status = 200, description = "Entry (i, j).", body = Distance)),
)]
pub async fn get_default_distance(call: Call) -> Reply {
    let (ModelParams { model }, format) = call.params()?;
    let target = call.target(model.as_deref().unwrap_or("default")).await?;
    let answer = call.answerer(&target, format).distance(call.index("i")?, call.index("j")?)?;
    call.reply(&target, answer, None).await
}
