//! A model on the command line: a permalink, or its fields as flags.

use super::CliError;
use crate::Recipe;
use crate::input::{NewModel, Refusal};
use crate::registry::Name;

#[derive(clap::Args)]
pub struct ModelArgs {
    /// The permalink, unless flags give the model; then any indices, from 0
    #[arg(value_name = "ARGUMENTS")]
    arguments: Vec<String>,
    #[command(flatten)]
    fields: Fields,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Model, in place of a permalink")]
struct Fields {
    /// The number of points
    #[arg(long)]
    n: Option<String>,
    /// The generator's seed
    #[arg(long)]
    seed: Option<String>,
    /// link (the default), map or points
    #[arg(long)]
    kind: Option<String>,
    /// pcg64 (the default), minstd or drand48
    #[arg(long)]
    generator: Option<String>,
    /// uniform (the default), exponential, power or table
    #[arg(long)]
    distribution: Option<String>,
    /// For power: from 0.1 to 10,000
    #[arg(long, alias = "pseudo_dimension", value_name = "D")]
    pseudo_dimension: Option<String>,
    /// For table: increasing numbers, such as 0,0.5,4
    #[arg(long)]
    quantiles: Option<String>,
    /// For points: from 1 to 10,000
    #[arg(long)]
    dimension: Option<String>,
    /// For points: periodic (the default) or open
    #[arg(long)]
    boundary: Option<String>,
    /// A factor on every distance and coordinate
    #[arg(long)]
    scale: Option<String>,
}

impl ModelArgs {
    /// The recipe, and the arguments that follow the permalink.
    pub fn resolve(self) -> Result<(Recipe, Vec<String>), CliError> {
        let Self { mut arguments, fields } = self;
        let flags = [
            ("n", fields.n),
            ("seed", fields.seed),
            ("kind", fields.kind),
            ("generator", fields.generator),
            ("distribution", fields.distribution),
            ("pseudo_dimension", fields.pseudo_dimension),
            ("quantiles", fields.quantiles),
            ("dimension", fields.dimension),
            ("boundary", fields.boundary),
            ("scale", fields.scale),
        ];
        let given: Vec<_> =
            flags.into_iter().filter_map(|(name, value)| Some((name, value?))).collect();
        let has_permalink = arguments.first().is_some_and(|first| Name::is_permalink(first));
        if !has_permalink && given.is_empty() {
            return Err(CliError::Usage(
                "give the model as a permalink, such as v1,link,n=1000,seed=42, or as flags, such \
                 as --n 1000 --seed 42; a name is known only to its server"
                    .to_owned(),
            ));
        }
        let rest = arguments.split_off(has_permalink.into());
        Ok((NewModel::draft(&arguments, &given)?.build().map_err(Refusal::from)?, rest))
    }
}
