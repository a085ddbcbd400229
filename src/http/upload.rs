//! Reading a request's body within its limit, the memory budget and the timeout.

use std::net::IpAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::http::header;
use bytes::Bytes;
use http_body_util::BodyExt;
use hyper::body::{Frame, Incoming, SizeHint};
use tokio::time::{Instant, timeout_at};

use super::call::Call;
use super::limiter::Permit;
use super::problem::{Code, Problem};
use super::resources::{self, Resources, UNBUDGETED_BYTES, kib};
use super::stray::StrayBody;
use super::{App, etag};
use crate::input::parse_pairs;
use crate::{Array, Medium, Pairs};

/// Bytes a second. A body that trickles more slowly would hold its reservation for hours.
const LEAST_SPEED: f64 = 16_384.0;

/// A body up to this size is parsed in about 100 µs, and so without a thread.
const SHORT_BODY: usize = 4 << 10;

const COMPRESSIONS: [&str; 6] = ["gzip", "x-gzip", "deflate", "br", "zstd", "compress"];

impl Call {
    /// The body, and the memory reserved: `copies` times its size, for what is made from it.
    pub async fn read_body(
        &self,
        body: Body,
        limit: u64,
        copies: u64,
    ) -> Result<(Vec<u8>, Permit), Problem> {
        let mut codings = super::list(&self.headers, header::CONTENT_ENCODING);
        let is_known =
            |coding: &&str| COMPRESSIONS.iter().any(|it| it.eq_ignore_ascii_case(coding));
        if let Some(coding) = codings.find(is_known) {
            return Err(Code::UnsupportedEncoding.because(format!(
                "the body is compressed with {coding}: send it uncompressed, with no Content-Encoding"
            )));
        }
        read(&self.app, self.client, body, limit, copies).await
    }

    /// The pairs in the body, and the memory reserved for them.
    pub async fn read_pairs(
        &self,
        body: Body,
        medium: Arc<Medium>,
    ) -> Result<(Pairs, Permit), Problem> {
        etag::check_match(&self.headers, None)?;
        let limits = &self.app.config.limits;
        // The body, its decoding if it is UTF-16, and the pairs.
        let (body, mut reserved) = self.read_body(body, limits.max_pairs_body, 3).await?;
        let (is_short, most) = (body.len() <= SHORT_BODY, limits.max_pairs);
        let parse = move || {
            let pairs = parse_pairs(&body, medium, most)?;
            reserved.shrink(kib(8 * pairs.shape().count()));
            Ok((pairs, reserved))
        };
        if is_short {
            return Ok(parse()?);
        }
        let slot = self.app.resources.parse_jobs.acquire(self.client).await?;
        resources::compute(slot, |_| parse()).await
    }
}

/// The body of a method that takes none. It is never long enough to draw on the budget.
pub async fn read_stray_body(app: &App, client: IpAddr, body: Body) -> Result<StrayBody, Problem> {
    Ok(StrayBody(read(app, client, body, UNBUDGETED_BYTES, 1).await?.0))
}

async fn read(
    app: &App,
    client: IpAddr,
    mut body: Body,
    limit: u64,
    copies: u64,
) -> Result<(Vec<u8>, Permit), Problem> {
    let too_large = || {
        Code::BodyTooLarge
            .because(format!("the body may be at most {limit} bytes: send less at once"))
    };
    let declared = body.size_hint().exact();
    if declared.is_some_and(|length| length > limit) {
        return Err(too_large());
    }

    let resources = &app.resources;
    let (mut reserved, mut growing) =
        (resources.reservation(client), resources.growing_kib.permit(client));
    let (mut began, timeout) = (Instant::now(), app.config.timeouts.body_timeout);
    let (mut bytes, mut covered) = (Vec::new(), UNBUDGETED_BYTES / copies);
    loop {
        let due = began + Duration::from_secs_f64(bytes.len() as f64 / LEAST_SPEED);
        let frame = timeout_at(due.min(Instant::now()) + timeout, body.frame()).await;
        let frame =
            frame.map_err(|_| Code::BodyTimeout.because("the body stalled: send it again"))?;
        let Some(frame) = frame else { break };
        let frame = frame.map_err(|_| Code::MalformedRequest.because("the body was cut short"))?;
        let Some(data) = frame.data_ref() else { continue };
        let length = (bytes.len() + data.len()) as u64;
        if length > limit {
            return Err(too_large());
        }
        // Only bytes that arrive claim the budget, and not a length that is merely announced.
        if length > covered {
            let asked = Instant::now();
            let memory;
            (covered, memory) = match declared {
                Some(declared) => (declared, declared.saturating_mul(copies)),
                None => next_room(resources, &mut growing, length, limit, copies),
            };
            resources.reserve(&mut reserved, memory).await?;
            bytes.reserve_exact(declared.unwrap_or(0).saturating_sub(bytes.len() as u64) as usize);
            // The wait for memory is not the client's delay.
            began += asked.elapsed();
        }
        bytes.extend_from_slice(data);
    }
    resources.reserve(&mut reserved, bytes.len() as u64 * copies).await?;
    Ok((bytes, reserved))
}

/// For a body of unknown length, of which `length` bytes have come: the length to allow for next,
/// and the memory to reserve for that.
///
/// Bodies that each hold a part of the budget and wait for more could wait for ever. So they grow
/// in steps only within `growing_kib`, which is half of it. Past that, one reserves at a stroke
/// all that it may need, which the other half can always give in the end.
fn next_room(
    resources: &Resources,
    growing: &mut Permit,
    length: u64,
    limit: u64,
    copies: u64,
) -> (u64, u64) {
    let largest = limit.min(resources.budget_bytes() / copies);
    let step = largest.min(length + length / 2);
    if length <= step && growing.try_grow(kib(step)) {
        return (step, step);
    }
    // Of that half, a large reservation must leave an eighth of the budget free.
    let assured = limit.min(resources.budget_bytes() / 8 * 3 / copies);
    let whole = if length <= assured { assured } else { largest.max(length) };
    (whole, whole * copies)
}

/// Whether a connection's last request has a body that was not read to its end.
#[derive(Default)]
pub struct Unread(Arc<AtomicBool>);

impl Unread {
    pub fn watch(&self, body: Incoming) -> Body {
        if body.is_end_stream() {
            return Body::empty();
        }
        self.0.store(true, Relaxed);
        Body::new(Watched { body, is_unread: self.0.clone() })
    }

    pub fn is_left(&self) -> bool {
        self.0.load(Relaxed)
    }
}

struct Watched {
    body: Incoming,
    is_unread: Arc<AtomicBool>,
}

impl HttpBody for Watched {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        cx: &mut Context,
    ) -> Poll<Option<Result<Frame<Bytes>, hyper::Error>>> {
        let frame = ready!(Pin::new(&mut self.body).poll_frame(cx));
        self.is_unread.store(frame.is_some(), Relaxed);
        Poll::Ready(frame)
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}
