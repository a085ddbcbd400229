//! The server's own state and description.

use std::sync::{Arc, LazyLock};

use axum::Json;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use serde::Serialize;
use utoipa::ToSchema;

use crate::http::call::Call;
use crate::http::etag::{self, Untagged};
use crate::http::problem::Problem;
use crate::http::{App, Reply, metrics, openapi};

const NO_STORE: [(header::HeaderName, &str); 1] = [(header::CACHE_CONTROL, "no-store")];

#[derive(Serialize, ToSchema)]
struct Health {
    #[schema(example = "ok")]
    status: &'static str,
    #[schema(example = json!(env!("CARGO_PKG_VERSION")))]
    version: &'static str,
    /// The vector back end in use.
    #[schema(example = "avx2")]
    kernel: &'static str,
}

#[derive(Serialize, ToSchema)]
struct Readiness {
    #[schema(example = "ready")]
    status: &'static str,
    /// Whether the database answers. Permalinks work without it.
    database: bool,
    /// Whether names can be created and deleted.
    database_writable: bool,
}

/// Check that the process is alive
#[utoipa::path(
    get, path = "/health", tag = "service",
    responses((status = 200, description = "It is.", body = Health)),
)]
pub async fn get_health(_: Untagged, State(app): State<Arc<App>>) -> impl IntoResponse {
    let version = env!("CARGO_PKG_VERSION");
    (NO_STORE, Json(Health { status: "ok", version, kernel: app.kernel.name() }))
}

/// Check that the server takes requests
#[utoipa::path(
    get, path = "/ready", tag = "service",
    responses(
        (status = 200, description = "It does, with its database or without.", body = Readiness),
        (status = 503, description = "It is draining."),
    ),
)]
pub async fn get_readiness(_: Untagged, State(app): State<Arc<App>>) -> impl IntoResponse {
    let (database, database_writable) = (app.registry.is_reachable(), app.registry.is_writable());
    (NO_STORE, Json(Readiness { status: "ready", database, database_writable }))
}

/// Get metrics
#[utoipa::path(
    get, path = "/metrics", tag = "service",
    responses(
        (status = 200, description = "Prometheus text.", body = String, content_type = "text/plain"),
        (status = 401, description = "The server wants a read token."),
    ),
)]
pub async fn get_metrics(call: Call) -> Reply {
    etag::check_match(&call.headers, None)?;
    let page = metrics::render(&call.app).map_err(Problem::internal)?;
    Ok((NO_STORE, [(header::CONTENT_TYPE, metrics::MEDIA_TYPE)], page).into_response())
}

/// Get this document
#[utoipa::path(
    get, path = "/openapi.yaml", tag = "service",
    responses((status = 200, description = "OpenAPI 3.1.", content_type = "application/yaml")),
)]
pub async fn get_openapi(_: Untagged) -> Reply {
    static YAML: LazyLock<Result<String, String>> =
        LazyLock::new(|| spec().to_yaml().map_err(|error| error.to_string()));
    let yaml = YAML.as_deref().map_err(Problem::internal)?;
    Ok(([(header::CONTENT_TYPE, "application/yaml")], yaml).into_response())
}

/// Get this document as JSON
#[utoipa::path(
    get, path = "/openapi.json", tag = "service",
    responses((status = 200, description = "OpenAPI 3.1.", body = Object)),
)]
pub async fn get_openapi_json(_: Untagged) -> impl IntoResponse {
    Json(spec())
}

fn spec() -> &'static utoipa::openapi::OpenApi {
    static SPEC: LazyLock<utoipa::openapi::OpenApi> =
        LazyLock::new(|| openapi::document(super::api()));
    &SPEC
}
