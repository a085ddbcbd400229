//! The one middleware: a request id, a log line and metrics for every answer.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderName, HeaderValue, Method, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use futures_util::FutureExt;

use super::App;
use super::problem::{Code, Problem};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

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

pub async fn observe(State(app): State<Arc<App>>, request: Request, next: Next) -> Response {
    let began = Instant::now();
    let id = app.request_ids.assign(&request);
    let (method, uri) = (request.method().clone(), request.uri().clone());
    let matched = request.extensions().get::<MatchedPath>().cloned();
    let route = matched.as_ref().map_or("unmatched", MatchedPath::as_str);

    let refusal = match route {
        "/health" | "/metrics" => None,
        _ if app.draining.is_cancelled() => {
            Some(Code::Draining.because("this server is shutting down: try again"))
        }
        "/ready" => None,
        // Put there if the connection is past the limit.
        _ => request.extensions().get::<Problem>().cloned(),
    };
    let mut response = if let Some(problem) = refusal {
        problem.into_response()
    } else {
        let answered = AssertUnwindSafe(next.run(request)).catch_unwind().await;
        answered
            .unwrap_or_else(|_| Problem::internal("a panic, logged just before").into_response())
    };

    let (status, took) = (response.status(), began.elapsed());
    app.metrics.record(route, &method, status, took);
    let problem = response.extensions().get::<Problem>();
    let is_write = method == Method::DELETE || (method == Method::POST && route == "/models");
    if app.config.log_requests || problem.is_some() || is_write || took > SLOW {
        let code = problem.and_then(|problem| serde_json::to_value(problem.code).ok());
        // Neither the query nor the detail is logged: a client may have put its token there.
        tracing::info!(
            request_id = id.to_str().unwrap_or_default(),
            %method,
            path = uri.path(),
            status = status.as_u16(),
            micros = took.as_micros() as u64,
            code = code.as_ref().and_then(|code| code.as_str()),
            cause = problem.and_then(|problem| problem.cause.as_deref()),
            "request",
        );
    }
    response.headers_mut().insert(REQUEST_ID, id);
    response
        .headers_mut()
        .insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}
