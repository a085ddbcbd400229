//! The body of `POST /models/{id}/distances`.

use std::fmt;

use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::{Refusal, json};
use crate::Recipe;
use crate::matrix::recipe::text;

const EXAMPLE: &str = r#"{"pairs": [[0, 1], [2, 3]]}"#;

/// At most `limit` pairs of indices, each within the model.
pub fn parse_pairs(body: &[u8], recipe: &Recipe, limit: u64) -> Result<Vec<[u32; 2]>, Refusal> {
    let body = json::decode(body)?;
    let malformed = || Refusal::invalid("pairs", format!("must be a list, as in {EXAMPLE}"));
    let (_, list) = json::fields(&body, &["pairs"], EXAMPLE)?.pop().ok_or_else(malformed)?;
    let mut refusal = None;
    let pairs = serde_json::Deserializer::from_str(list.get()).deserialize_seq(Pairs {
        recipe,
        limit,
        refusal: &mut refusal,
    });
    pairs.map_err(|_| refusal.unwrap_or_else(malformed))
}

/// Reads pair by pair, so that a list past the limit is never held.
struct Pairs<'a> {
    recipe: &'a Recipe,
    limit: u64,
    refusal: &'a mut Option<Refusal>,
}

impl Pairs<'_> {
    fn pair(&self, raw: &RawValue) -> Result<[u32; 2], String> {
        let [i, j] = serde_json::from_str::<[&RawValue; 2]>(raw.get())
            .map_err(|_| format!("it must be [i, j], not {}", text::quoted(raw.get())))?;
        let index = |raw| {
            let index = json::element(raw).and_then(|index| text::integer(&index));
            let index = index.map_err(|problem| format!("an index {problem}"))?;
            self.recipe.index(index).map_err(|error| error.to_string())
        };
        Ok([index(i)? as u32, index(j)? as u32])
    }
}

impl<'de> Visitor<'de> for Pairs<'_> {
    type Value = Vec<[u32; 2]>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list of pairs")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let mut pairs = Vec::new();
        while let Some(raw) = list.next_element()? {
            let at = pairs.len();
            *self.refusal = Some(match self.pair(raw) {
                Ok(pair) if (at as u64) < self.limit => {
                    pairs.push(pair);
                    continue;
                }
                Ok(_) => Refusal::PastLimit(format!(
                    "a request takes at most {} pairs: send them in several",
                    self.limit
                )),
                Err(problem) => {
                    Refusal::invalid("pairs", format!("has a fault at {at}: {problem}"))
                }
            });
            return Err(de::Error::custom("refused"));
        }
        Ok(pairs)
    }
}
