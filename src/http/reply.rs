//! An [`Answer`] as a response: validators, cache headers and ranges, all before any work.

use std::cell::RefCell;

use axum::body::Body;
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};

use super::call::{Call, Target};
use super::limiter::Permit;
use super::problem::{Code, Problem};
use super::range::{self, Requested};
use super::{Reply, download, etag, resources};
use crate::Recipe;
use crate::answer::{Answer, ByteRange, Content, Job};
use crate::formats::Document;

const PERMALINK: HeaderName = HeaderName::from_static("randlink-permalink");

/// Text that we made ourselves, from ASCII.
fn value(text: String) -> Result<HeaderValue, Problem> {
    text.try_into().map_err(Problem::internal)
}

/// A recipe written out. Requests come in runs about one model, so each worker keeps the last.
fn permalink_of(recipe: &Recipe) -> Result<HeaderValue, Problem> {
    thread_local!(static LAST: RefCell<Option<(Recipe, HeaderValue)>> = const { RefCell::new(None) });
    LAST.with_borrow_mut(|last| match last {
        Some((known, permalink)) if known == recipe => Ok(permalink.clone()),
        _ => Ok(last.insert((recipe.clone(), value(recipe.to_string())?)).1.clone()),
    })
}

impl Call {
    /// `reserved` is memory that the answer already holds; it is kept until the last byte is sent.
    pub async fn reply(&self, target: &Target, answer: Answer, reserved: Option<Permit>) -> Reply {
        let permalink = permalink_of(target.recipe())?;
        let is_get = self.method != Method::POST;
        let etag = etag::of_answer(permalink.as_bytes(), &answer)?;
        let mut headers = HeaderMap::with_capacity(12);
        headers.insert(PERMALINK, permalink);
        headers.insert(header::VARY, const { HeaderValue::from_static("Accept") });
        headers.insert(header::CACHE_CONTROL, self.cache_control(target));
        if is_get {
            headers.insert(header::ETAG, etag.clone());
            if etag::is_cached(&self.headers, &etag)? {
                return Ok(respond(StatusCode::NOT_MODIFIED, headers, download::omitted()));
            }
        }
        headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(answer.format.media_type()));
        if let Some(name) = answer.file_name(&etag.as_bytes()[1..]) {
            headers.insert(header::CONTENT_DISPOSITION, value(format!("inline; filename={name}"))?);
        }

        let (answer, reserved) =
            if is_get { self.with_length(answer).await? } else { (answer, reserved) };
        let mut bytes = None;
        if let Some(length) = answer.length() {
            if is_get && answer.format.has_ranges() {
                headers.insert(header::ACCEPT_RANGES, HeaderValue::from_static("bytes"));
                match self.requested(&etag, length) {
                    Requested::Whole => {}
                    Requested::Unsatisfiable => return unsatisfiable(length),
                    Requested::Bytes(range) => {
                        let text = format!("bytes {}-{}/{length}", range.start, range.end - 1);
                        headers.insert(header::CONTENT_RANGE, value(text)?);
                        bytes = Some(range);
                    }
                }
            }
            let sent = bytes.as_ref().map_or(length, |range| range.end - range.start);
            headers.insert(header::CONTENT_LENGTH, sent.into());
        }
        let status = if bytes.is_some() { StatusCode::PARTIAL_CONTENT } else { StatusCode::OK };
        let body = match self.method {
            Method::HEAD => download::omitted(),
            _ => self.body(answer.content, bytes, reserved).await?,
        };
        Ok(respond(status, headers, body))
    }

    /// Does the work now, if only that gives the length that ranges need. HEAD does so only for
    /// CSV, whose readers ask it for the length, and for work that is quick.
    async fn with_length(&self, answer: Answer) -> Result<(Answer, Option<Permit>), Problem> {
        let (answer, is_measured) = answer.measured();
        let is_due = |job: &Job| {
            let is_affordable = self.method == Method::GET || job.cost.is_quick();
            is_measured || answer.format.is_binary() && job.length.is_none() && is_affordable
        };
        match answer.content {
            Content::Computed(job) if is_due(&job) => {
                let (document, reserved) = Box::pin(self.run(job, None)).await?;
                Ok((Answer { content: Content::Streamed(document), ..answer }, reserved))
            }
            _ => Ok((answer, None)),
        }
    }

    /// Callers box it, to keep its state out of the many requests that need no job.
    async fn run(&self, job: Job, bytes: ByteRange) -> Result<(Document, Option<Permit>), Problem> {
        let Job { cost, work, .. } = job;
        let work = move |threads, progress: &_| Ok(work(threads, progress, bytes)?);
        let (document, mut reserved) = self.app.resources.run(self.client, cost, work).await?;
        // What is kept of a result is under three times the answer made from it.
        reserved.shrink(resources::kib(3 * document.size().end()));
        Ok((document, Some(reserved)))
    }

    async fn body(
        &self,
        content: Content,
        bytes: ByteRange,
        reserved: Option<Permit>,
    ) -> Result<Body, Problem> {
        let (document, reserved) = match content {
            Content::Streamed(document) => (document, reserved),
            Content::Computed(job) => Box::pin(self.run(job, bytes.clone())).await?,
        };
        let pieces = document.pieces(bytes);
        let mut slot = None;
        if !pieces.is_short() {
            slot = Some(Box::pin(self.app.resources.streams.acquire(self.client)).await?);
        }
        download::body(pieces, [reserved, slot]).map_err(Problem::internal)
    }

    fn cache_control(&self, target: &Target) -> HeaderValue {
        HeaderValue::from_static(match (target, self.app.access.is_private()) {
            _ if self.method == Method::POST => "no-store",
            (Target::Permalink(_), false) => "max-age=31536000, immutable",
            (Target::Permalink(_), true) => "private, max-age=31536000, immutable",
            (Target::Named(_), false) => "no-cache",
            (Target::Named(_), true) => "private, no-cache",
        })
    }

    /// `Range` applies only to GET, and only if an `If-Range` names these very bytes.
    fn requested(&self, etag: &HeaderValue, length: u64) -> Requested {
        let is_current = self.headers.get(header::IF_RANGE).is_none_or(|tag| tag == etag);
        match self.headers.get(header::RANGE) {
            Some(range) if is_current && self.method == Method::GET => {
                range::parse(range.to_str().unwrap_or(""), length)
            }
            _ => Requested::Whole,
        }
    }
}

fn respond(status: StatusCode, headers: HeaderMap, body: Body) -> Response {
    let mut response = Response::new(body);
    (*response.status_mut(), *response.headers_mut()) = (status, headers);
    response
}

fn unsatisfiable(length: u64) -> Reply {
    let problem = Code::RangeNotSatisfiable.because(format!(
        "Range must be like bytes=0-99, and start within this answer's {length} bytes"
    ));
    Ok(([(header::CONTENT_RANGE, value(format!("bytes */{length}"))?)], problem).into_response())
}
