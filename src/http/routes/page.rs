//! The web page and the API reference: static files, embedded in the binary.

use std::sync::Arc;

use axum::Router;
use axum::http::{Uri, header};
use axum::response::{IntoResponse, Redirect};
use axum::routing::get;

use crate::http::{App, Reply};

/// A debug build reads them from disk for each request, so that edits show on reload.
#[derive(rust_embed::Embed)]
#[folder = "web"]
struct Files;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
                      connect-src 'self'; base-uri 'none'; form-action 'none'; \
                      frame-ancestors 'none'; require-trusted-types-for 'script'";

pub fn router() -> Router<Arc<App>> {
    Router::new()
        .route("/", get(async || file("index.html")))
        .route("/docs", get(async || file("docs.html")))
        // The pages' links are relative, so that they work under a proxy's prefix.
        .route("/docs/", get(async || Redirect::permanent("../docs")))
        .route(
            "/static/{*file}",
            get(async |uri: Uri| file(uri.path().trim_start_matches("/static/"))),
        )
}

fn file(name: &str) -> Reply {
    let file = Files::get(name).ok_or_else(|| super::no_such_route(name))?;
    let headers = [
        (header::CONTENT_TYPE, file.metadata.mimetype()),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-cache"),
    ];
    Ok((headers, file.data).into_response())
}
