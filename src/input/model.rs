//! The body of `POST /models`: a JSON object, or form fields that mean the same.

use serde_json::value::RawValue;

use super::{Refusal, form, json};
use crate::registry::Name;
use crate::text;
use crate::{Draft, Recipe};

pub const MAX_DESCRIPTION: usize = 1000;

/// A model that someone asks for. Its seed may be left to the server.
#[derive(Debug)]
pub struct NewModel {
    pub name: Option<Name>,
    pub description: Option<String>,
    draft: Draft,
}

impl NewModel {
    pub fn parse(body: &[u8]) -> Result<Self, Refusal> {
        let known = [Draft::FIELDS, &["id", "description", "permalink"]].concat();
        let body = json::decode(body)?;
        let (mut name, mut description) = (None, None);
        let (mut permalinks, mut given) = (Vec::new(), Draft::default());
        let read = if form::is_form(&body) { form::fields } else { json_fields };
        for (field, value) in read(&body, &known)? {
            let invalid = |problem| Refusal::invalid(field, problem);
            match field {
                "id" if !(Name::is_permalink(&value) && value.contains('=')) => {
                    name = Some(value.parse().map_err(invalid)?)
                }
                "id" | "permalink" => permalinks.push(value),
                "description" => description = Some(check_description(value).map_err(invalid)?),
                _ => given = given.with(field, value)?,
            }
        }
        Ok(Self { name, description, draft: Self::draft(&permalinks, given)? })
    }

    /// The recipe that permalinks and fields give together, which they must agree on.
    pub fn draft(permalinks: &[String], fields: Draft) -> Result<Draft, Refusal> {
        let Some((permalink, others)) = permalinks.split_first() else { return Ok(fields) };
        let draft: Draft = permalink.parse()?;
        let recipe = draft.build()?;
        let disagrees = |field| {
            let problem = format!("disagrees with the permalink {recipe}: leave one of them out");
            Err(Refusal::invalid(field, problem))
        };
        for other in others {
            if other.parse::<Recipe>()? != recipe {
                return disagrees("id");
            }
        }
        let stray = fields.given.iter().find(|(field, value)| {
            draft.clone().with(field, value).and_then(|it| it.build()).as_ref() != Ok(&recipe)
        });
        stray.map_or(Ok(draft), |(field, _)| disagrees(field))
    }

    /// The recipe, with a left-out seed made from `random`.
    pub fn recipe(&self, random: u64) -> Result<Recipe, Refusal> {
        // Below 2^53, a seed survives languages that read every number as a float.
        let (least, most) = self.draft.generator().seeds().into_inner();
        let choices = most.min((1 << 53) - 1) - least + 1;
        self.with_default_seed(least + u128::from(random) % choices)
    }

    /// A left-out seed agrees with any, so that a retry is safe.
    pub fn agrees_with(&self, existing: &Recipe) -> bool {
        self.with_default_seed(existing.seed()).as_ref() == Ok(existing)
    }

    fn with_default_seed(&self, seed: u128) -> Result<Recipe, Refusal> {
        match self.draft.get("seed") {
            Some(_) => Ok(self.draft.build()?),
            None => Ok(self.draft.clone().with("seed", seed)?.build()?),
        }
    }
}

fn json_fields(body: &str, known: &[&'static str]) -> Result<Vec<(&'static str, String)>, Refusal> {
    let example = r#"{"n": 1000, "seed": 42}, or form fields such as n=1000&seed=42"#;
    let mut fields = Vec::new();
    for (field, raw) in json::fields(body, known, example)? {
        let value = text_of(field, raw).map_err(|problem| Refusal::invalid(field, problem))?;
        fields.extend(value.map(|value| (field, value)));
    }
    Ok(fields)
}

/// A field's value, spelled as a permalink would spell it.
fn text_of(field: &str, raw: &RawValue) -> Result<Option<String>, String> {
    match serde_json::from_str::<Vec<&RawValue>>(raw.get()) {
        Ok(list) if field == "quantiles" && list.len() != 1 => {
            let numbers = list.into_iter().map(|raw| text::real(&json::element(raw)?));
            let printed: Result<Vec<_>, _> =
                numbers.map(|real| real.map(text::print_real)).collect();
            Ok(Some(printed?.join("_")))
        }
        _ => Ok(json::scalar(raw)?.map(Into::into)),
    }
}

fn check_description(description: String) -> Result<String, String> {
    let length = description.chars().count();
    if length > MAX_DESCRIPTION {
        return Err(format!("must be at most {MAX_DESCRIPTION} characters, not {length}"));
    }
    if description.contains('\0') {
        return Err("must not hold the character U+0000, which PostgreSQL cannot store".to_owned());
    }
    Ok(description)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::matrix::strategies;

    fn spelled(value: u64) -> impl Strategy<Value = String> {
        let plain = prop_oneof![
            Just(format!("{value}")),
            Just(format!("{value}.0")),
            Just(format!("{value:e}")),
            Just(format!("\"{value}\"")),
        ];
        (plain, any::<bool>()).prop_map(|(it, boxed)| if boxed { format!("[ {it} ]") } else { it })
    }

    fn encoded(text: &str, encoding: usize, mark: bool) -> Vec<u8> {
        let text = if mark { format!("\u{feff}{text}") } else { text.to_owned() };
        match encoding {
            0 => text.into_bytes(),
            1 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }

    proptest! {
        #![proptest_config(strategies::seeded(500))]

        #[test]
        fn every_way_of_writing_a_body_means_the_clean_one(
            (n, n_text) in (2..=Recipe::MAX_N).prop_flat_map(|n| (Just(n), spelled(n))),
            (seed, seed_text) in (0..1u64 << 53).prop_flat_map(|s| (Just(s), spelled(s))),
            (n_name, kind) in ("[nN]", "(?i-u)link"),
            description in "\\PC{0,20}",
            (encoding, mark) in (0..3usize, any::<bool>()),
        ) {
            let body = format!(
                r#" {{"{n_name}":{n_text},"Seed":{seed_text},"kind":["{kind}"],"boundary":null,
                "description":{}}}"#,
                serde_json::to_string(&description).unwrap(),
            );
            let model = NewModel::parse(&encoded(&body, encoding, mark)).unwrap();
            prop_assert_eq!(model.recipe(0), Ok(Recipe::link(n, seed.into()).unwrap()));
            prop_assert_eq!(model.description, Some(description));
        }

        #[test]
        fn a_drawn_seed_fits_its_generator_and_a_float(
            (generator, _) in strategies::generator_and_seed(),
            random in prop_oneof![Just(0), Just(u64::MAX), any::<u64>()],
        ) {
            let body = format!(r#"{{"n":5,"generator":"{}"}}"#, generator.name());
            let seed = NewModel::parse(body.as_bytes()).unwrap().recipe(random).unwrap().seed();
            prop_assert!(generator.seeds().contains(&seed) && seed < 1 << 53);
        }

        #[test]
        fn a_body_cut_short_is_never_accepted(at: prop::sample::Index) {
            let body = br#"{"n":50,"seed":12,"distribution":"table","quantiles":[0,1.5]}"#;
            prop_assert!(NewModel::parse(&body[..at.index(body.len())]).is_err());
        }
    }
}
