//! The commands that need no server. Each asks what its route asks, and writes the same bytes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::model::ModelArgs;
use super::{CliError, output};
use crate::formats::Format;
use crate::input::{Params, Refusal};
use crate::query::{Answer, Limits, Query};
use crate::{Kernel, Medium, SeedCache};

/// Time is the user's own to spend. Results are held in memory, at 12 bytes or more each.
const LIMITS: Limits =
    Limits { k: u64::MAX, draws: u128::MAX, results: 1_000_000_000, array_bytes: i64::MAX as u64 };

#[derive(clap::Subcommand)]
pub enum Local {
    /// Write one row of the matrix
    #[command(
        allow_negative_numbers = true,
        override_usage = "randlink row MODEL I [OPTIONS]",
        after_help = "\
Examples:
  randlink row v1,link,n=5,seed=42 1
  randlink row --n 1e6 --seed 42 500000 --cols :1000 -o row.npy"
    )]
    Row {
        /// The columns a:b, by default all
        #[arg(long, value_name = "A:B")]
        cols: Option<String>,
        /// float64, or float32 for npy and raw
        #[arg(long)]
        dtype: Option<String>,
        #[command(flatten)]
        common: Common,
    },
    /// Write one distance
    #[command(
        allow_negative_numbers = true,
        override_usage = "randlink distance MODEL I J [OPTIONS]",
        after_help = "\
Example:
  randlink distance v1,link,n=1000000,seed=42 123456 654321"
    )]
    Distance(Common),
    /// Write the nearest neighbours of one point, or of many
    #[command(alias = "neighbours", allow_negative_numbers = true)]
    #[command(
        override_usage = "randlink neighbors MODEL [I] [OPTIONS]",
        after_help = "\
Examples:
  randlink neighbors v1,link,n=1000000,seed=42 7 --k 10
  randlink neighbors --n 100000 --seed 42 --k 3 -o table.csv"
    )]
    Neighbors {
        /// Neighbours of each point [default: 1]
        #[arg(short, long)]
        k: Option<String>,
        /// Without I, the points a:b, by default all
        #[arg(long, value_name = "A:B")]
        rows: Option<String>,
        #[command(flatten)]
        common: Common,
    },
    /// Walk a tourist from a point
    #[command(
        allow_negative_numbers = true,
        override_usage = "randlink walk MODEL START [OPTIONS]",
        after_help = "\
Examples:
  randlink walk v1,link,n=20,seed=42 3 --memory 2
  randlink walk v1,link,n=20,seed=42 3 --temperature 0.2 --steps 6"
    )]
    Walk {
        /// The points last visited that are barred, the current one included [default: 1]
        #[arg(long)]
        memory: Option<String>,
        /// The most moves [default: 10000, or fewer for long rows]
        #[arg(long)]
        steps: Option<String>,
        /// Makes the walk stochastic, with weights exp(-distance / T)
        #[arg(long, value_name = "T")]
        temperature: Option<String>,
        /// Picks one of the stochastic walks [default: 0]
        #[arg(long, alias = "walk_seed")]
        walk_seed: Option<String>,
        #[command(flatten)]
        common: Common,
    },
    /// Write the matrix, or a block of it, to a file
    #[command(allow_negative_numbers = true, mut_arg("output", |output| output.required(true)))]
    #[command(
        override_usage = "randlink export MODEL -o FILE [OPTIONS]",
        after_help = "\
Examples:
  randlink export v1,link,n=10000,seed=42 -o matrix.npy --dtype float32
  randlink export --n 500 --seed 42 -o medium.tsp
  randlink export v1,points,n=1000,seed=42,dimension=3 --points -o points.csv"
    )]
    Export {
        /// The rows a:b, by default all
        #[arg(long, value_name = "A:B")]
        rows: Option<String>,
        /// The columns a:b, by default all
        #[arg(long, value_name = "A:B")]
        cols: Option<String>,
        /// float64, or float32 for npy and raw
        #[arg(long)]
        dtype: Option<String>,
        /// For tsplib, the factor from distances to integer weights [default: 1000000]
        #[arg(long)]
        multiplier: Option<String>,
        /// Write a points model's coordinates, and not its distances
        #[arg(long, conflicts_with_all = ["cols", "multiplier"])]
        points: bool,
        #[command(flatten)]
        common: Common,
    },
}

#[derive(clap::Args)]
pub struct Common {
    /// The file to write, whole or not at all; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// One that the route offers: json, npy, raw, csv or tsplib; by default from the file's extension (.json, .npy, .bin, .csv, .tsp)
    #[arg(long)]
    format: Option<String>,
    #[command(flatten)]
    model: ModelArgs,
}

/// A command's answer, or `None` if it has the wrong number of indices.
type Asked = Option<Result<Answer, Refusal>>;

impl Local {
    pub(super) fn run(self, kernel: Kernel) -> Result<(), CliError> {
        match self {
            Self::Row { cols, dtype, common } => {
                let ask = |query: &Query, indices: &[&str]| match indices {
                    [i] => Some(query.row(i)),
                    _ => None,
                };
                common.run(kernel, [("cols", cols), ("dtype", dtype)], "one index, I", ask)
            }
            Self::Distance(common) => {
                let ask = |query: &Query, indices: &[&str]| match indices {
                    [i, j] => Some(query.distance(i, j)),
                    _ => None,
                };
                common.run(kernel, [], "two indices, I and J", ask)
            }
            Self::Neighbors { k, rows, common } => {
                let most = usize::from(rows.is_none());
                let ask = |query: &Query, indices: &[&str]| {
                    (indices.len() <= most).then(|| query.neighbors(indices.first().copied()))
                };
                common.run(
                    kernel,
                    [("k", k), ("rows", rows)],
                    "one index, or --rows, or neither",
                    ask,
                )
            }
            Self::Walk { memory, steps, temperature, walk_seed, common } => {
                let flags = [
                    ("memory", memory),
                    ("steps", steps),
                    ("temperature", temperature),
                    ("walk_seed", walk_seed),
                ];
                common.run(kernel, flags, "one index, START", |query, indices| match indices {
                    [start] => Some(query.walk(start)),
                    _ => None,
                })
            }
            Self::Export { rows, cols, dtype, multiplier, points, common } => {
                let flags =
                    [("rows", rows), ("cols", cols), ("dtype", dtype), ("multiplier", multiplier)];
                common.run(kernel, flags, "no index", |query, indices| {
                    indices.is_empty().then(|| if points { query.points() } else { query.matrix() })
                })
            }
        }
    }
}

impl Common {
    fn run(
        self,
        kernel: Kernel,
        flags: impl IntoIterator<Item = (&'static str, Option<String>)>,
        indices_wanted: &str,
        ask: impl FnOnce(&Query, &[&str]) -> Asked,
    ) -> Result<(), CliError> {
        let (recipe, indices) = self.model.resolve()?;
        let file = self.output.filter(|path| path != Path::new("-"));
        let format = match (self.format, &file) {
            (None, Some(path)) => Some(format_of(path)?.name().to_owned()),
            (format, _) => format,
        };
        let query = Query {
            medium: Arc::new(Medium::with(recipe, SeedCache::default(), kernel)),
            params: Params::from_flags(flags.into_iter().chain([("format", format)])),
            accept: None,
            limits: LIMITS,
        };
        let indices: Vec<_> = indices.iter().map(String::as_str).collect();
        let answer = ask(&query, &indices).ok_or_else(|| {
            CliError::Usage(format!(
                "after the model, give {indices_wanted}; found {}",
                indices.len()
            ))
        })?;
        output::write(answer?, file.as_deref())
    }
}

fn format_of(path: &Path) -> Result<Format, CliError> {
    let extension = path.extension().unwrap_or_default();
    let found =
        Format::ALL.into_iter().find(|format| extension.eq_ignore_ascii_case(format.extension()));
    found.ok_or_else(|| {
        let known = Format::ALL.map(Format::extension).join(", .");
        CliError::Usage(format!(
            "{path:?} names no format: end it in one of .{known}, or give --format"
        ))
    })
}
