//! A JSON object in any encoding that tools write, with each number's digits kept as text.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::{Refusal, diagnosis};
use crate::text;

/// UTF-8 or UTF-16, with or without a byte-order mark. JSON starts with an ASCII character, so a
/// zero among the first two bytes gives UTF-16 away.
pub fn decode(body: &[u8]) -> Result<Cow<'_, str>, Refusal> {
    let malformed = |fault: &str| Refusal::Malformed(format!("the body {fault}"));
    if let Some(fault) = diagnosis::of_bytes(body) {
        return Err(malformed(fault));
    }
    let undecodable = || malformed("is neither UTF-8 nor UTF-16: send text, in UTF-8");
    let utf16 = |body: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, []) = body.as_chunks() else { return Err(undecodable()) };
        let chars = char::decode_utf16(pairs.iter().copied().map(unit));
        chars.collect::<Result<_, _>>().map(Cow::Owned).map_err(|_| undecodable())
    };
    match body {
        [0xFF, 0xFE, rest @ ..] | rest @ [_, 0, ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] | rest @ [0, _, ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => {
            str::from_utf8(rest).map(Cow::Borrowed).map_err(|_| undecodable())
        }
    }
}

/// The object's fields under their canonical names. One that is `null` counts as left out.
pub fn fields<'a>(
    json: &'a str,
    known: &[&'static str],
    example: &str,
) -> Result<Vec<(&'static str, &'a RawValue)>, Refusal> {
    let mut refusal = None;
    let mut reader = serde_json::Deserializer::from_str(json);
    let read = reader.deserialize_map(Fields { known, refusal: &mut refusal });
    match read.and_then(|fields| reader.end().map(|()| fields)) {
        Ok(fields) => Ok(fields.into_iter().filter(|(_, raw)| raw.get() != "null").collect()),
        Err(error) => Err(refusal.unwrap_or_else(|| {
            let cause = diagnosis::of_text(json, &error);
            Refusal::Malformed(format!("the body must be JSON such as {example}, but: {cause}"))
        })),
    }
}

struct Fields<'a> {
    known: &'a [&'static str],
    refusal: &'a mut Option<Refusal>,
}

impl<'de> Visitor<'de> for Fields<'_> {
    type Value = Vec<(&'static str, &'de RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut fields = Self::Value::new();
        while let Some(name) = map.next_key::<String>()? {
            *self.refusal = Some(match text::known("field", &name, self.known.iter(), |it| it) {
                Ok(&name) if fields.iter().all(|(seen, _)| *seen != name) => {
                    fields.push((name, map.next_value()?));
                    continue;
                }
                Ok(name) => Refusal::invalid(name, "is given twice"),
                Err(message) => Refusal::UnknownField(message),
            });
            return Err(de::Error::custom("refused"));
        }
        Ok(fields)
    }
}

/// A string's text or a number's digits, out of a one-element array if it is in one.
pub fn scalar(raw: &RawValue) -> Result<Option<Cow<'_, str>>, String> {
    let json = serde_json::from_str::<[&RawValue; 1]>;
    let json =
        if raw.get().starts_with('[') { json(raw.get()).map_or(raw, |[only]| only) } else { raw };
    match json.get().as_bytes() {
        b"null" => Ok(None),
        [b'-' | b'0'..=b'9', ..] => Ok(Some(Cow::Borrowed(json.get()))),
        [b'"', ..] => serde_json::from_str(json.get())
            .map(|text| Some(Cow::Owned(text)))
            .map_err(|_| "must be valid Unicode".to_owned()),
        _ => Err(format!("must be one number or string, not {}", text::quoted(raw.get()))),
    }
}

/// A scalar in a place where it cannot be left out.
pub fn element(raw: &RawValue) -> Result<Cow<'_, str>, String> {
    scalar(raw)?.ok_or_else(|| "must be a number, not null".to_owned())
}
