//! What must hold for any input to the parsers. The targets in `.fuzz` call these.

use std::sync::Arc;

use crate::answer::{Answerer, Content, Limits, zarr::Key, zarr::Version};
use crate::http::accept;
use crate::http::range::{self, Requested};
use crate::input::{NewModel, parse_pairs, parse_query};
use crate::{Array, Medium, Recipe};

const N: u64 = 9;

/// An accepted recipe survives its own permalink, and gives distances that fit a float32.
fn check_recipe(recipe: Recipe) {
    assert_eq!(recipe.to_string().parse().as_ref(), Ok(&recipe));
    let distance = Medium::new(recipe.clone()).distance(0, recipe.n() - 1);
    let is_signed = recipe.distribution().is_signed();
    assert!(distance.is_ok_and(|it| (it as f32).is_finite() && (is_signed || it >= 0.0)));
}

fn small() -> Arc<Medium> {
    Arc::new(Medium::new(Recipe::link(N, 1).expect("it is a valid recipe")))
}

/// A permalink.
pub fn permalink(text: &str) {
    text.parse().into_iter().for_each(check_recipe);
}

/// The body of either POST.
pub fn body(bytes: &[u8]) {
    NewModel::parse(bytes).and_then(|new| new.recipe(7)).into_iter().for_each(check_recipe);
    if let Ok(pairs) = parse_pairs(bytes, small(), 5) {
        let mut distances = vec![0.0; pairs.shape().count() as usize];
        assert!(distances.len() <= 5 && pairs.fill(0, &mut distances).is_ok());
    }
}

/// A query string with spans, a Zarr key, or an `Accept` header: what is accepted can be answered.
pub fn query(text: &str) {
    let (params, format) = parse_query(text).unwrap_or_default();
    let line = text.parse().ok().filter(|_| !text.starts_with(['r', 'c']));
    let headers = line.map(|line| (axum::http::header::ACCEPT, line)).into_iter().collect();
    let answerer = Answerer {
        medium: small(),
        format,
        preference: Box::new(|offered| accept::choose(&headers, offered)),
        limits: Limits { k: 1, draws: 1, results: 1, array_bytes: 4096 },
    };
    let keys = [Version::V2, Version::V3].map(|version| Key::parse(version, text).ok()?);
    let chunk = keys.into_iter().filter_map(|key| answerer.zarr(&key?).ok()?);
    for answer in answerer.matrix(params).into_iter().chain(chunk) {
        let Content::Streamed(document) = answer.content else { continue };
        let size = document.size();
        let lengths = document.pieces(None).map(|piece| piece.encode().map(|it| it.len() as u128));
        assert!(lengths.sum::<Result<u128, _>>().is_ok_and(|length| size.contains(&length)));
    }
}

/// A `Range` header.
pub fn range(text: &str) {
    for length in [0, 1, 1000, i64::MAX as u64] {
        if let Requested::Bytes(bytes) = range::parse(text, length) {
            assert!(bytes.start < bytes.end && bytes.end <= length);
        }
    }
}
