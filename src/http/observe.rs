//! What every request goes through: refusals that need no route, an id, a log line and metrics.

use std::net::IpAddr;
use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use axum::body::HttpBody;
use axum::extract::Request;
use axum::http::{HeaderName, HeaderValue, Method, Uri, header};
use axum::response::{IntoResponse, Response};
use futures_util::FutureExt;
use tracing::Level;

use super::problem::{Code, Problem};
use super::router::Route;
use super::{App, Reply, upload};

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

const SLOW: Duration = Duration::from_secs(1);

/// Ids count up from a random start, so that replicas and restarts do not share them.
pub struct RequestIds(AtomicU64);

impl RequestIds {
    pub fn starting_at(first: u64) -> Self {
        Self(first.into())
    }

    /// The id that a proxy or a client gave, if it is short and plain; or else a new one.
    fn assign(&self, request: &Request) -> HeaderValue {
        let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"._-".contains(byte);
        let given = request.headers().get(REQUEST_ID);
        let given =
            given.filter(|id| (1..=64).contains(&id.len()) && id.as_bytes().iter().all(is_plain));
        given.cloned().unwrap_or_else(|| self.0.fetch_add(1, Relaxed).into())
    }
}

/// The other end of a connection.
pub struct Peer {
    pub address: IpAddr,
    /// Set if the connection is past the limit. Only a probe of health then gets another answer.
    pub refusal: Option<Problem>,
}

pub async fn observe(app: &App, peer: &Peer, route: &Route, request: Request) -> Response {
    let began = Instant::now();
    let id = app.request_ids.assign(&request);
    let (method, uri) = (request.method().clone(), request.uri().clone());
    let reply = AssertUnwindSafe(answer(app, peer, route, request)).catch_unwind().await;
    let mut response = reply.unwrap_or_else(|_| Err(Problem::panicked())).into_response();

    let took = began.elapsed();
    app.metrics.record(route.pattern, &route.series, &method, response.status(), took);
    let is_error = response.status().as_u16() >= 400;
    let is_write =
        method == Method::DELETE || (method == Method::POST && route.pattern == "/models");
    if app.config.log_requests || is_error || is_write || took > SLOW {
        log(&id, &method, &uri, &response, took);
    }
    let headers = response.headers_mut();
    headers.insert(REQUEST_ID, id);
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, const { HeaderValue::from_static("nosniff") });
    response
}

async fn answer(app: &App, peer: &Peer, route: &Route, mut request: Request) -> Reply {
    if app.is_draining() && !matches!(route.pattern, "/health" | "/metrics") {
        return Err(Code::Draining.because("this server is shutting down: try again"));
    }
    if !matches!(route.pattern, "/health" | "/metrics" | "/ready") {
        peer.refusal.clone().map_or(Ok(()), Err)?;
    }
    let takes_no_body = matches!(*request.method(), Method::GET | Method::HEAD | Method::DELETE);
    if takes_no_body && !request.body().is_end_stream() {
        let body = std::mem::take(request.body_mut());
        // Boxed, to keep its state out of every request that has no such body.
        let body = Box::pin(upload::read_stray_body(app, peer.address, body)).await;
        // A wrong route, method or token is the first thing to tell, so `Call` judges it.
        request.extensions_mut().insert(body);
    }
    let Ok(response) = route.call(peer.address, request).await;
    Ok(response)
}

/// Neither the query nor the detail is logged: a client may have put its token there.
fn log(id: &HeaderValue, method: &Method, uri: &Uri, response: &Response, took: Duration) {
    let problem = response.extensions().get::<Problem>();
    let code = problem.and_then(|problem| serde_json::to_value(problem.code).ok());
    // An event's level must be a constant.
    macro_rules! log_at {
        ($level:expr) => {
            tracing::event!(
                $level,
                request_id = id.to_str().unwrap_or_default(),
                %method,
                path = uri.path(),
                status = response.status().as_u16(),
                micros = took.as_micros() as u64,
                code = code.as_ref().and_then(|code| code.as_str()),
                cause = problem.and_then(|problem| problem.cause.as_deref()),
                "request",
            )
        };
    }
    match response.status().as_u16() {
        500 => log_at!(Level::ERROR),
        501.. => log_at!(Level::WARN),
        _ => log_at!(Level::INFO),
    }
}
