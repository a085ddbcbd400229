//! Strong entity tags, and `If-None-Match`.

use axum::http::{HeaderMap, HeaderValue, header};
use sha2::{Digest, Sha256};

use super::problem::Problem;
use crate::query::Answer;

/// Made from what decides the answer's bytes, and so without making them.
pub fn of_answer(permalink: &str, answer: &Answer) -> Result<HeaderValue, Problem> {
    let mut hasher = Sha256::new();
    for part in [permalink, " ", answer.format.name(), " ", &answer.identity] {
        hasher.update(part);
    }
    of_digest(hasher.finalize().into())
}

/// The digest's first half, in hexadecimal and in quotes.
pub fn of_digest(digest: [u8; 32]) -> Result<HeaderValue, Problem> {
    let mut tag = [b'"'; 34];
    for (digits, byte) in tag[1..].as_chunks_mut().0.iter_mut().zip(digest) {
        *digits = [byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)]);
    }
    HeaderValue::from_bytes(&tag).map_err(Problem::internal)
}

pub fn is_cached(request: &HeaderMap, etag: &HeaderValue) -> bool {
    let lists = request.get_all(header::IF_NONE_MATCH).into_iter();
    let mut tags = lists.filter_map(|list| list.to_str().ok()).flat_map(|list| list.split(','));
    tags.any(|tag| tag.trim() == "*" || tag.trim().trim_start_matches("W/") == etag)
}
