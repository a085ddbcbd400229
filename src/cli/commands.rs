//! The commands that need no server. Each asks what its route asks, and writes the same bytes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::model::ModelArgs;
use super::{CliError, output};
use crate::answer::arrays::{DistanceParams, MatrixParams, PointsParams, RowParams};
use crate::answer::edges::EdgeParams;
use crate::answer::neighbors::{NeighborParams, TableParams};
use crate::answer::walks::{AllWalksParams, WalkParams};
use crate::answer::{Answer, Answerer, Limits};
use crate::formats::Format;
use crate::input::{Flag, parse_index};
use crate::{Kernel, Medium, SeedCache, Threads};

/// Time is the user's own to spend. Results are held in memory, at 12 bytes or more each.
const LIMITS: Limits =
    Limits { k: u64::MAX, draws: u128::MAX, results: 1_000_000_000, array_bytes: i64::MAX as u64 };

#[derive(clap::Subcommand)]
pub enum Local {
    /// Write one row of the matrix
    #[command(
        override_usage = "randlink row MODEL I [OPTIONS]",
        after_help = "\
Examples:
  randlink row v1,link,n=5,seed=42 1
  randlink row --n 1e6 --seed 42 500000 --cols :1000 -o row.npy"
    )]
    Row(Arguments<RowParams>),
    /// Write one distance
    #[command(
        override_usage = "randlink distance MODEL I J [OPTIONS]",
        after_help = "\
Example:
  randlink distance v1,link,n=1000000,seed=42 123456 654321"
    )]
    Distance(Arguments<DistanceParams>),
    /// Write the nearest neighbours of one point, or of many
    #[command(
        alias = "neighbours",
        override_usage = "randlink neighbors MODEL [I] [OPTIONS]",
        after_help = "\
Examples:
  randlink neighbors v1,link,n=1000000,seed=42 7 --k 10
  randlink neighbors --n 100000 --seed 42 --k 3 -o table.csv"
    )]
    Neighbors(Arguments<TableParams>),
    /// Write the short links, as a sparse graph
    #[command(
        override_usage = "randlink edges MODEL (--below R | --k K) [OPTIONS]",
        after_help = "\
Examples:
  randlink edges v1,link,n=5,seed=42 --below 0.45
  randlink edges --n 20000 --seed 42 --k 5 -o graph.mtx"
    )]
    Edges(Arguments<EdgeParams>),
    /// Walk a tourist from one point, or from each
    #[command(
        override_usage = "randlink walk MODEL [START] [OPTIONS]",
        after_help = "\
Examples:
  randlink walk v1,link,n=20,seed=42 3 --memory 2
  randlink walk v1,link,n=20,seed=42 3 --temperature 0.2 --steps 6
  randlink walk v1,link,n=20000,seed=42 --memory 2 -o ends.csv"
    )]
    Walk(Arguments<WalkParams>),
    /// Write the matrix, or a block of it, to a file
    #[command(mut_arg("output", |output| output.required(true)))]
    #[command(
        override_usage = "randlink export MODEL -o FILE [OPTIONS]",
        after_help = "\
Examples:
  randlink export v1,link,n=10000,seed=42 -o matrix.npy --dtype float32
  randlink export --n 500 --seed 42 -o medium.tsp
  randlink export v1,points,n=1000,seed=42,dimension=3 --points -o points.csv"
    )]
    Export {
        /// Write a points model's coordinates, and not its distances
        #[arg(long, conflicts_with_all = ["cols", "multiplier"])]
        points: bool,
        #[command(flatten)]
        arguments: Arguments<MatrixParams>,
    },
}

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments<P: clap::Args> {
    #[command(flatten)]
    params: P,
    /// The file to write, whole or not at all; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// One that the route offers: json, npy, raw, csv, tsplib or mtx; by default from the file's extension (.json, .npy, .bin, .csv, .tsp, .mtx)
    #[arg(long, value_parser = Flag(Arc::new(|name| Format::named(name, &Format::ALL))))]
    format: Option<Format>,
    #[command(flatten)]
    model: ModelArgs,
}

/// What decides a command's speed, and none of its bytes.
struct Engine {
    kernel: Kernel,
    threads: Threads,
    is_walk: bool,
}

impl Local {
    pub(super) fn run(self, kernel: Kernel, threads: Threads) -> Result<(), CliError> {
        let engine = Engine { kernel, threads, is_walk: matches!(self, Self::Walk(_)) };
        match self {
            Self::Row(arguments) => arguments.run(engine, |answerer, params, given| {
                let [i] = indices(given, ["i"], "one index, I")?;
                Ok(answerer.row(i, params)?)
            }),
            Self::Distance(arguments) => arguments.run(engine, |answerer, _, given| {
                let [i, j] = indices(given, ["i", "j"], "two indices, I and J")?;
                Ok(answerer.distance(i, j)?)
            }),
            Self::Neighbors(arguments) => arguments.run(engine, |answerer, params, given| {
                let wanted = "one index, or --rows, or neither";
                if given.is_empty() || params.rows.is_some() {
                    let [] = indices(given, [], wanted)?;
                    return Ok(answerer.neighbor_table(params)?);
                }
                let [i] = indices(given, ["i"], wanted)?;
                Ok(answerer.neighbors(i, NeighborParams { k: params.k })?)
            }),
            Self::Edges(arguments) => arguments.run(engine, |answerer, params, given| {
                let [] = indices(given, [], "no index")?;
                Ok(answerer.edges(params)?)
            }),
            Self::Walk(arguments) => arguments.run(engine, |answerer, params, given| {
                let WalkParams { memory, steps, temperature, walk_seed } = params;
                if given.is_empty() && temperature.is_none() && walk_seed.is_none() {
                    return Ok(answerer.all_walks(AllWalksParams { memory, steps })?);
                }
                let wanted = "one index, START, or none and no temperature for every start";
                let [start] = indices(given, ["start"], wanted)?;
                Ok(answerer.walk(start, params)?)
            }),
            Self::Export { points, arguments } => {
                arguments.run(engine, |answerer, params, given| {
                    let [] = indices(given, [], "no index")?;
                    let coordinates = PointsParams { rows: params.rows, dtype: params.dtype };
                    Ok(if points { answerer.points(coordinates) } else { answerer.matrix(params) }?)
                })
            }
        }
    }
}

/// The arguments after the model, one for each of `names`.
fn indices<const N: usize>(
    given: &[String],
    names: [&'static str; N],
    wanted: &str,
) -> Result<[u128; N], CliError> {
    if given.len() != N {
        let found = given.len();
        return Err(CliError::Usage(format!("after the model, give {wanted}; found {found}")));
    }
    let mut indices = [0; N];
    for (k, index) in indices.iter_mut().enumerate() {
        *index = parse_index(names[k], &given[k])?;
    }
    Ok(indices)
}

impl<P: clap::Args> Arguments<P> {
    fn run(
        self,
        Engine { kernel, threads, is_walk }: Engine,
        ask: impl FnOnce(&Answerer, P, &[String]) -> Result<Answer, CliError>,
    ) -> Result<(), CliError> {
        let (recipe, indices) = self.model.resolve()?;
        let file = self.output.filter(|path| path != Path::new("-"));
        let format = match (self.format, &file) {
            (None, Some(path)) => Some(format_of(path)?),
            (format, _) => format,
        };
        // An index names a single row, and filling the cache takes longer than reading that once.
        let cache =
            if indices.is_empty() || is_walk { SeedCache::default() } else { SeedCache::new(0) };
        let medium = Arc::new(Medium::with(recipe, cache, kernel));
        let preference = Box::new(|offered: &[Format]| offered.first().copied());
        let answerer = Answerer { medium, format, preference, limits: LIMITS };
        output::write(ask(&answerer, self.params, &indices)?, file.as_deref(), threads)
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
