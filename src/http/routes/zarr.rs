//! The matrix as a read-only Zarr store, in versions 3 and 2.

use crate::answer::zarr::{Key, Version};
use crate::http::Reply;
use crate::http::call::{Call, Target};
use crate::http::openapi::Id;
use crate::http::problem::{Code, Problem};
use crate::input::NoParams;

/// Get a key of the Zarr store
///
/// Open `/models/{id}/zarr` as a Zarr v3 group, with one array, `distance`, in chunks of
/// 1024 × 1024. `/models/{id}/zarr/{rows}x{cols}` is the same with chunks of that shape, up to
/// 2^24 entries. Edge chunks are padded with NaN.
#[utoipa::path(
    get, path = "/models/{id}/zarr/{*key}", tag = "values",
    params(Id, ("key" = String, Path, example = "zarr.json",
        description = "`zarr.json`, `distance/zarr.json` or `distance/c/{row}/{col}`, after `{rows}x{cols}/` if wanted.")),
    responses(
        (status = 200, description = "Metadata, a chunk, or for `{rows}x{cols}` alone the list of the group's members.",
            content((Object = "application/json"), ("application/octet-stream"), ("text/html"))),
        (status = 404, description = "No such key; or, for metadata, no such model."),
        (status = 410, description = "A chunk under a name that does not exist, or whose model is smaller."),
    ),
)]
pub async fn get_zarr_key(call: Call) -> Reply {
    get_key(call, Version::V3).await
}

/// Get a key of the Zarr v2 store
///
/// `/models/{id}/zarr2` and `/models/{id}/zarr2/{rows}x{cols}` are the same store for readers that
/// know only Zarr v2, with `.zmetadata` and `_ARRAY_DIMENSIONS`.
#[utoipa::path(
    get, path = "/models/{id}/zarr2/{*key}", tag = "values",
    params(Id, ("key" = String, Path, example = ".zmetadata",
        description = "`.zmetadata`, `.zgroup`, `.zattrs`, `distance/.zarray`, `distance/.zattrs` or `distance/{row}.{col}`, after `{rows}x{cols}/` if wanted.")),
    responses(
        (status = 200, description = "Metadata, a chunk, or for `{rows}x{cols}` alone the list of the group's members.",
            content((Object = "application/json"), ("application/octet-stream"), ("text/html"))),
        (status = 404, description = "No such key; or, for metadata, no such model."),
        (status = 410, description = "A chunk under a name that does not exist, or whose model is smaller."),
    ),
)]
pub async fn get_zarr2_key(call: Call) -> Reply {
    get_key(call, Version::V2).await
}

async fn get_key(call: Call, version: Version) -> Reply {
    call.params::<NoParams>()?;
    let key = Key::parse(version, call.path("key"))?.ok_or_else(no_such_key)?;
    let target = call.target(call.path("id")).await.map_err(|problem| match problem.code {
        // A client would read a chunk's 404 as NaN throughout, and carry on.
        Code::ModelNotFound if key.is_chunk() => Code::ModelGone.because(problem.detail),
        _ => problem,
    })?;
    let answer = call.answerer(&target, None).zarr(&key)?.ok_or_else(|| match target {
        Target::Permalink(_) => no_such_key(),
        Target::Named(_) => Code::ModelGone.because(
            "this chunk is outside the matrix, so the name may stand for another model by now: \
             open the store again, by its permalink",
        ),
    })?;
    call.reply(&target, answer, None).await
}

fn no_such_key() -> Problem {
    Code::NotFound.because(
        "open /models/{id}/zarr with a Zarr v3 client: it holds zarr.json, distance/zarr.json and \
         the chunks distance/c/{row}/{col} within the matrix. For Zarr v2, open /models/{id}/zarr2",
    )
}
