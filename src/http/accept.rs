//! Content negotiation (RFC 9110, section 12.5.1).

use axum::http::{HeaderMap, header::ACCEPT};

use super::list;
use crate::formats::Format;

/// The offer of highest quality; then the one named most exactly; then the one named first.
pub fn choose(headers: &HeaderMap, offered: &[Format]) -> Option<Format> {
    if list(headers, ACCEPT).all(|entry| matches!(entry, "" | "*/*")) {
        return offered.first().copied();
    }
    let ranked = offered.iter().rev().filter_map(|&format| Some((rank(headers, format)?, format)));
    let ((quality, ..), best) = ranked.max_by_key(|(rank, _)| *rank)?;
    // HTTP libraries list `text/plain` unasked, so it is no sign that TSPLIB's rounding is wanted.
    let yields = best.media_type() == "text/plain"
        && rank(headers, Format::Json).is_some_and(|(of_json, ..)| of_json == quality);
    Some(if yields { Format::Json } else { best })
}

fn rank(headers: &HeaderMap, format: Format) -> Option<(u32, u8, isize)> {
    let (kind, subtype) = format.media_type().split_once('/')?;
    let matching = list(headers, ACCEPT).zip(0..).filter_map(|(entry, position): (_, isize)| {
        let mut parts = entry.split(';').map(str::trim);
        let exactness = match parts.next()?.split_once('/')? {
            ("*", "*") => 0,
            (k, "*") if k.eq_ignore_ascii_case(kind) => 1,
            (k, s) if k.eq_ignore_ascii_case(kind) && s.eq_ignore_ascii_case(subtype) => 2,
            _ => return None,
        };
        let quality = parts.find_map(|part| part.strip_prefix(['q', 'Q'])?.strip_prefix('='));
        let quality: f32 = quality.and_then(|text| text.parse().ok()).unwrap_or(1.0);
        Some(((quality * 1000.0) as u32, exactness, -position))
    });
    matching.max_by_key(|&(_, exactness, _)| exactness).filter(|&(quality, ..)| quality > 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_clients_send_picks_the_format_they_mean() {
        for (accept, expected) in [
            ("", Some(Format::Json)),
            ("text/html,application/xml;q=0.9,*/*;q=0.8", Some(Format::Json)),
            ("application/json, text/plain, */*", Some(Format::Json)),
            ("*/*, Application/X-NPY", Some(Format::Npy)),
            ("text/csv, application/json", Some(Format::Csv)),
            ("application/json, text/csv", Some(Format::Json)),
            ("text/plain, text/csv", Some(Format::Tsplib)),
            ("text/csv, application/x-npy", Some(Format::Csv)),
            ("text/plain, application/json, */*", Some(Format::Json)),
            ("text/plain, */*", Some(Format::Json)),
            ("text/plain, */*;q=0.01", Some(Format::Tsplib)),
            ("text/csv;q=0.5, application/octet-stream", Some(Format::Raw)),
            ("application/json;q=0, application/*", Some(Format::Npy)),
            ("text/*", Some(Format::Csv)),
            ("image/png", None),
            ("*/*;q=0", None),
        ] {
            let headers = HeaderMap::from_iter([(ACCEPT, accept.parse().unwrap())]);
            assert_eq!(choose(&headers, &Format::ALL), expected, "{accept}");
        }
    }
}
