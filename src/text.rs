//! Numbers and keywords as people write them, for permalinks, bodies, URLs and flags alike.
//!
//! An error is the rest of a sentence that starts with the field's name.

use std::fmt::Display;
use std::ops::RangeInclusive;

use strsim::damerau_levenshtein;

/// The user's text for a message: escaped, and cut short.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// A whole number, read exactly however it is written: `1000000`, `1e+06`, `1000000.0`.
pub fn integer(text: &str) -> Result<u128, String> {
    let text = text.trim();
    if let Ok(plain) = text.parse() {
        return Ok(plain);
    }
    let refuse = |must: &str| format!("must {must}, not {}", quoted(text));
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let is_decimal = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let exponent = exponent.parse::<i32>().ok().filter(|_| is_decimal);
    let exponent = exponent.ok_or_else(|| refuse("be a whole number"))?;

    let significant = digits.trim_end_matches('0');
    if significant.is_empty() {
        return Ok(0);
    }
    if text.starts_with('-') {
        return Err(refuse("be 0 or more"));
    }
    let zeros = i64::from(exponent) + whole.len() as i64 - significant.len() as i64;
    let zeros = u32::try_from(zeros).map_err(|_| refuse("be a whole number"))?;
    let value = significant.parse::<u128>().ok().zip(10u128.checked_pow(zeros));
    let value = value.and_then(|(digits, power)| digits.checked_mul(power));
    value.ok_or_else(|| refuse("be below 2^128"))
}

/// A whole number within `range`.
pub fn integer_in(text: &str, range: RangeInclusive<u64>) -> Result<u64, String> {
    within(range, integer(text)?)
}

pub(crate) fn within(range: RangeInclusive<u64>, value: u128) -> Result<u64, String> {
    let fitting = u64::try_from(value).ok().filter(|value| range.contains(value));
    fitting.ok_or_else(|| outside(&range, value))
}

pub(crate) fn outside<T: Display>(range: &RangeInclusive<T>, value: impl Display) -> String {
    format!("must be from {} to {}, not {value}", range.start(), range.end())
}

/// A finite number. Negative zero reads as zero.
pub fn real(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value + 0.0),
        _ => Err(format!("must be a finite number, not {}", quoted(text))),
    }
}

pub(crate) fn positive(value: f64) -> Result<f64, String> {
    match value {
        _ if !value.is_finite() => Err(format!("must be a finite number, not {value}")),
        ..=0.0 => Err(format!("must be above 0, not {}", print_real(value))),
        _ => Ok(value),
    }
}

/// As JavaScript prints it, with no `+`.
pub fn print_real(value: f64) -> String {
    ryu_js::Buffer::new().format(value).replace('+', "")
}

/// The choice with this name, in any letter case.
pub fn keyword<T: Copy>(
    text: &str,
    choices: &[T],
    name: impl Fn(T) -> &'static str,
) -> Result<T, String> {
    let mut choices = choices.iter().copied();
    let names = choices.clone().map(&name);
    let found = choices.find(|&choice| name(choice).eq_ignore_ascii_case(text.trim()));
    found.ok_or_else(|| {
        format!("must be one of {}, not {}", names.collect::<Vec<_>>().join(", "), quoted(text))
    })
}

/// The choice that `given` names in any letter case, or a whole sentence that lists the names.
pub fn known<T: Copy>(
    what: &str,
    given: &str,
    choices: impl Iterator<Item = T> + Clone,
    name: impl Fn(T) -> &'static str,
) -> Result<T, String> {
    if let Some(found) = choices.clone().find(|&it| name(it).eq_ignore_ascii_case(given.trim())) {
        return Ok(found);
    }
    let names: Vec<_> = choices.map(name).collect();
    let way_out = match meant(given, &names) {
        Some(meant) => format!("did you mean {meant:?}? Known here: {}", names.join(", ")),
        None if names.is_empty() => "none is taken here".to_owned(),
        None => format!("leave it out. Known here: {}", names.join(", ")),
    };
    Err(format!("unknown {what} {}: {way_out}", quoted(given)))
}

/// Our names, and what the paper, NumPy and SciPy have taught people to write for them.
const SYNONYMS: [(&str, &[&str]); 13] = [
    ("id", &["name", "label", "title"]),
    ("n", &["size", "points", "nodes", "count", "length"]),
    ("kind", &["type", "model"]),
    ("generator", &["rng", "prng"]),
    ("dimension", &["d", "dims", "ndim"]),
    ("k", &["n", "count", "neighbors", "neighbours", "n_neighbors"]),
    ("below", &["r", "radius", "cutoff", "threshold", "max_distance"]),
    ("memory", &["mu"]),
    ("temperature", &["t"]),
    ("steps", &["n", "length", "max_steps"]),
    ("cols", &["column", "columns"]),
    ("format", &["fmt"]),
    ("after", &["next", "cursor", "offset", "page"]),
];

/// The name that `given` stands for: by meaning, by a slip of the finger, or as a part of it. A
/// name that is merely the least unlike it would send people the wrong way.
fn meant(given: &str, names: &[&'static str]) -> Option<&'static str> {
    let given = given.trim().chars().take(60).collect::<String>().to_lowercase();
    let is_synonym = |name: &&str| {
        SYNONYMS.iter().any(|(ours, theirs)| ours == name && theirs.contains(&&*given))
    };
    let has_word = |whole: &str, word: &str| whole.split(['_', '-', '.', '[']).any(|it| it == word);
    let is_part = |name: &&str| {
        has_word(name, &given)
            || has_word(&given, name)
            || given.len() > 2 && name.starts_with(&given)
    };
    let names = || names.iter().copied();
    let slip = || nearest(&given, names(), usize::MAX);
    names().find(is_synonym).or_else(slip).or_else(|| names().find(is_part))
}

/// The name that `given` misspells least: in at most a third of its letters, and `most` of them.
pub(crate) fn nearest<'a>(
    given: &str,
    names: impl Iterator<Item = &'a str>,
    most: usize,
) -> Option<&'a str> {
    let slips = |name: &&str| damerau_levenshtein(&given.to_lowercase(), &name.to_lowercase());
    names.filter(|name| slips(name) <= most.min(name.len() / 3)).min_by_key(slips)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::matrix::strategies;

    #[test]
    fn a_million_reads_however_it_is_written() {
        for text in ["1000000", "1e6", "1E+06", "1000000.0", " 1000000 ", "+.1e7", "10000000e-1"] {
            assert_eq!(integer(text), Ok(1_000_000), "{text}");
        }
    }

    #[test]
    fn what_is_no_whole_number_is_refused_with_the_cause() {
        let whole = ["", "1.5", "1e-1", "0x10", "1_000", "e5", "1e", ".", "--1", "١", "1e1e1"];
        for text in whole {
            assert!(integer(text).unwrap_err().contains("whole number"), "{text}");
        }
        assert!(integer("-1").unwrap_err().contains("0 or more"));
        for text in ["340282366920938463463374607431768211456", "1e39", "1e2000000000"] {
            assert!(integer(text).unwrap_err().contains("below 2^128"), "{text}");
        }
    }

    #[test]
    fn reals_print_as_javascript_prints_them() {
        let printed = [1e-7, 1e-6, 1e21, 1e20, 2.5, 2f64.powi(-25)].map(print_real);
        let node = ["1e-7", "0.000001", "1e21", "100000000000000000000", "2.5"];
        assert_eq!(printed[..5], node);
        assert_eq!(printed[5], "2.9802322387695312e-8");
    }

    proptest! {
        #![proptest_config(strategies::seeded(2000))]

        #[test]
        fn moving_the_point_loses_no_digit(value: u128, shift in 0..40usize) {
            let digits = format!("{value:040}");
            let (whole, fraction) = digits.split_at(40 - shift);
            prop_assert_eq!(integer(&format!("{whole}.{fraction}e{shift}")), Ok(value));
        }

        #[test]
        fn an_accepted_integer_is_what_the_float_parser_reads(text in "[-+]?[0-9.eE+-]{0,8}") {
            if let Ok(value) = integer(&text) {
                prop_assert_eq!(text.parse::<f64>(), Ok(value as f64));
            }
        }
    }
}
