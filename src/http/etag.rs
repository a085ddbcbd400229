//! Strong entity tags, and the preconditions that name them (RFC 9110, section 13).

use axum::extract::FromRequestParts;
use axum::http::{HeaderMap, HeaderValue, header, request::Parts};
use bytes::Bytes;
use sha2::{Digest, Sha256};

use super::list;
use super::problem::{Code, Problem};
use crate::answer::Answer;

/// Made from what decides the answer's bytes, and so without making them.
pub fn of_answer(permalink: &[u8], answer: &Answer) -> Result<HeaderValue, Problem> {
    let parts = [permalink, answer.format.name().as_bytes(), answer.identity.as_bytes()];
    of_bytes(&parts.join(&b' '))
}

pub fn of_bytes(bytes: &[u8]) -> Result<HeaderValue, Problem> {
    of_digest(Sha256::digest(bytes).into())
}

/// The digest's first half, in hexadecimal and in quotes.
pub fn of_digest(digest: [u8; 32]) -> Result<HeaderValue, Problem> {
    let mut tag = [b'"'; 34];
    for (digits, byte) in tag[1..].as_chunks_mut().0.iter_mut().zip(digest) {
        *digits = [byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)]);
    }
    HeaderValue::from_maybe_shared(Bytes::from_owner(tag)).map_err(Problem::internal)
}

/// `If-Match`, which compares strongly. Without an `etag`, only `*` can hold.
pub fn check_match(request: &HeaderMap, etag: Option<&HeaderValue>) -> Result<(), Problem> {
    let holds = |tag: &str| tag == "*" || etag.is_some_and(|etag| etag == tag);
    if !request.contains_key(header::IF_MATCH) || list(request, header::IF_MATCH).any(holds) {
        return Ok(());
    }
    Err(Code::PreconditionFailed.because(match etag.and_then(|etag| etag.to_str().ok()) {
        Some(etag) => format!(
            "If-Match does not hold the ETag, which is {etag}, quotes included: the name may stand \
             for another model by now"
        ),
        None => "If-Match cannot hold, since this resource has no ETag: leave it out".to_owned(),
    }))
}

/// Both preconditions, in their order. If the client has these bytes already, a GET gets 304.
pub fn is_cached(request: &HeaderMap, etag: &HeaderValue) -> Result<bool, Problem> {
    check_match(request, Some(etag))?;
    let mut tags = list(request, header::IF_NONE_MATCH);
    Ok(tags.any(|tag| tag == "*" || tag.trim_start_matches("W/") == etag))
}

/// Taken by a handler whose answer has no ETag, and that has no use for the other headers.
pub struct Untagged;

impl<S: Sync> FromRequestParts<S> for Untagged {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        check_match(&parts.headers, None).map(|()| Self)
    }
}
