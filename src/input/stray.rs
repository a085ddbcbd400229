//! What a body says on a method that takes none. It is never obeyed, so it is read only loosely.

use std::collections::BTreeMap;

use percent_encoding::percent_decode_str;
use serde_json::value::RawValue;

use super::{form, json};

/// Names in lower case, with their values. In text that is neither JSON nor a form, such as JSON
/// that a shell has stripped of its quotes, any word may be a name, whose value is not known.
pub fn stray_fields(body: &[u8]) -> BTreeMap<String, String> {
    let text = json::decode(body).unwrap_or_default();
    let field = |name: &str, value: &str| (name.trim().to_lowercase(), value.trim().to_owned());
    if let Ok(object) = serde_json::from_str::<BTreeMap<String, &RawValue>>(&text) {
        let value = |raw| json::scalar(raw).unwrap_or_else(|_| Some(RawValue::get(raw).into()));
        return object.iter().filter_map(|(name, raw)| Some(field(name, &value(raw)?))).collect();
    }
    if form::is_form(&text) {
        let decode = |part| percent_decode_str(part).decode_utf8_lossy();
        let pairs = text.split('&').filter_map(|pair| pair.split_once('='));
        return pairs.map(|(name, value)| field(&decode(name), &decode(value))).collect();
    }
    let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words.filter(|word| !word.is_empty()).map(|word| field(word, "")).collect()
}
