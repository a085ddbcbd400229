//! A recipe written out. Format `v1` is frozen: what it once meant, it means for ever.

use std::fmt;
use std::str::FromStr;

use super::{Draft, FIELDS, Field, Recipe, RecipeError};
use crate::text::quoted;

impl fmt::Display for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "v1,{}", self.kind.name())?;
        for field in FIELDS.iter().filter(|field| field.name != "kind") {
            if let Some(value) = (field.of)(self).filter(|it| Some(it) != field.default().as_ref())
            {
                write!(f, ",{}={value}", field.name)?;
            }
        }
        Ok(())
    }
}

impl FromStr for Draft {
    type Err = RecipeError;

    /// The fields of a permalink, to build as they are or to change first.
    fn from_str(permalink: &str) -> Result<Self, RecipeError> {
        let mut parts = permalink.split(',').map(str::trim);
        let version = parts.next().unwrap_or_default();
        if !version.eq_ignore_ascii_case("v1") {
            let problem = format!("this release reads permalinks of v1, not {}", quoted(version));
            return Err(RecipeError::Permalink(problem));
        }
        let mut draft = Self::default();
        for part in parts {
            if part.is_empty() {
                return Err(RecipeError::Permalink("there is a stray comma".to_owned()));
            }
            let (name, value) = part.split_once('=').unwrap_or(("kind", part));
            let field = Field::named(name)?;
            if draft.get(field.name).is_some() {
                return Err(RecipeError::field(field.name, "is given twice"));
            }
            draft.set(field, value)?;
        }
        Ok(draft)
    }
}

impl FromStr for Recipe {
    type Err = RecipeError;

    fn from_str(permalink: &str) -> Result<Self, RecipeError> {
        permalink.parse::<Draft>()?.build()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::matrix::strategies;

    fn refusal(fields: &str) -> String {
        format!("v1,{fields}").parse::<Recipe>().unwrap_err().to_string()
    }

    #[test]
    fn canonical_permalinks_read_back_unchanged() {
        for permalink in [
            "v1,link,n=1000000,seed=42",
            "v1,map,n=500,seed=7,generator=minstd,distribution=power,pseudo_dimension=2.5",
            "v1,map,n=500,seed=7,layout=tiled,distribution=exponential",
            "v1,link,n=9,seed=1,distribution=table,quantiles=0_0.5_4,scale=1e-7",
            "v1,points,n=1000,seed=42,dimension=3,boundary=open,scale=10",
            "v1,link,n=4294967295,seed=340282366920938463463374607431768211455,scale=1e21",
        ] {
            assert_eq!(permalink.parse::<Recipe>().unwrap().to_string(), permalink);
        }
    }

    #[test]
    fn another_order_or_a_spelled_out_default_is_the_same_recipe() {
        let spelled = "V1,scale=1.0,Seed=42,generator=PCG64,n=1e+06,Link,distribution=uniform";
        assert_eq!(spelled.parse::<Recipe>().unwrap().to_string(), "v1,link,n=1000000,seed=42");
    }

    #[test]
    fn the_default_layout_is_in_no_permalink_and_no_list_of_fields() {
        let recipe: Recipe = "v1,points,n=5,seed=1,layout=rows,dimension=2".parse().unwrap();
        assert_eq!(recipe.to_string(), "v1,points,n=5,seed=1,dimension=2");
        assert!(recipe.fields().all(|(name, _)| name != "layout"));
    }

    #[test]
    fn a_model_past_its_generators_period_is_told_the_largest_n() {
        for (fields, largest) in [
            ("link,generator=minstd", 65_536),
            ("map,generator=minstd", 46_340),
            ("link,generator=drand48", 23_726_566),
            ("map,generator=drand48", 16_777_216),
            ("points,dimension=1000,generator=minstd", 2_147_483),
        ] {
            assert!(format!("v1,{fields},seed=1,n={largest}").parse::<Recipe>().is_ok());
            let message = refusal(&format!("{fields},seed=1,n={}", largest + 1));
            assert!(message.contains(&format!("is {largest};")), "{message}");
        }
    }

    #[test]
    fn each_refusal_names_its_cause() {
        for (fields, cause) in [
            ("link,n=5", "seed is required"),
            ("link,n=1,seed=1", "n must be from 2 to 4294967295"),
            ("link,n=5,seed=1,n=5", "n is given twice"),
            ("link,n=5,sede=1", "did you mean \"seed\"?"),
            ("link,n=5,seed=1,", "stray comma"),
            ("link,n=5,seed=1e20", "digits may already be lost"),
            ("link,n=5,seed=0,generator=minstd", "seed for minstd must be from 1 to 2147483646"),
            ("link,n=5,seed=1,boundary=periodic", "boundary applies only when kind is points"),
            ("points,n=5,seed=1,dimension=2,layout=tiled", "layout can be tiled only when kind"),
            ("map,n=5,seed=1,generator=minstd,layout=tiled", "layout can be tiled only when gen"),
            ("link,n=5,seed=1,scale=0", "scale must be above 0"),
            ("link,n=5,seed=1,scale=nan", "scale must be a finite number"),
            ("link,n=5,seed=1,distribution=exponential,scale=1e37", "float32"),
            ("link,n=5,seed=1,distribution=power", "pseudo_dimension is required"),
            ("link,n=5,seed=1,distribution=table,quantiles=1_1", "must increase strictly"),
            ("link,n=5,seed=1,distribution=table,quantiles=-1_1", "must be 0 or more"),
            ("points,n=5,seed=1,dimension=2,distribution=exponential", "boundary must be open"),
            (
                "points,n=5,seed=1,dimension=2,boundary=open,distribution=table,quantiles=0_1e-200",
                "squares vanish",
            ),
            ("points,n=5,seed=1,dimension=2,distribution=sign", "can be sign only when kind is"),
            // Its greatest value fits, but not its least.
            ("link,n=5,seed=1,generator=drand48,distribution=normal,scale=4.2e37", "float32"),
            ("points,n=5,seed=1,dimension=10000,scale=1e37", "float32"),
        ] {
            assert!(refusal(fields).contains(cause), "{fields}: {}", refusal(fields));
        }
        assert!("v2,link,n=5,seed=1".parse::<Recipe>().unwrap_err().to_string().contains("v1"));
    }

    proptest! {
        #![proptest_config(strategies::seeded(1000))]

        #[test]
        fn every_recipe_survives_its_permalink(recipe in strategies::recipe(2..=40_000)) {
            prop_assert_eq!(recipe.to_string().parse(), Ok(recipe));
        }

        #[test]
        fn a_damaged_permalink_is_refused_or_canonicalised(
            recipe in strategies::recipe(2..=40_000),
            at: prop::sample::Index,
            damage in "[,=_.e0-9a-z+é-]{0,3}",
        ) {
            let mut text = recipe.to_string();
            let at = at.index(text.len());
            text.replace_range(at..=at, &damage);
            if let Ok(read) = text.parse::<Recipe>() {
                prop_assert_eq!(read.to_string().parse(), Ok(read));
            }
        }
    }
}
