//! Times the library in process, for the Python benchmarks that set it beside its peers.
//!
//! `probe WORK PERMALINK KERNEL` prints seconds for one run of the work, peak resident bytes, and
//! a value for the caller to check. The `match` in `main` lists the kinds of work.

use std::error::Error;
use std::hint::black_box;
use std::ops::Range;
use std::time::{Duration, Instant};

use randlink::{Medium, NeighborSearch, Progress, Question, Recipe, SeedCache, Threads, paper};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// The median time of a run, and the last run's value.
type Measurement = (Duration, f64);

const PIECE: usize = randlink::PIECE_FLOATS as usize;

/// Fills `columns` of the middle row piece by piece, as the server streams it. Returns the sum of
/// the entries whose column is a multiple of 10,000.
fn in_pieces(medium: &Medium, columns: Range<u64>, piece: &mut [f64]) -> Outcome<f64> {
    let mut sum = 0.0;
    for first in columns.clone().step_by(PIECE) {
        let piece = &mut piece[..PIECE.min((columns.end - first) as usize)];
        medium.fill_row(medium.n() / 2, first, black_box(piece))?;
        let to_next = first.next_multiple_of(10_000) - first;
        sum = piece.iter().skip(to_next as usize).step_by(10_000).fold(sum, |sum, it| sum + it);
    }
    Ok(sum)
}

/// Times the whole middle row, after a run that warms the cache. The value is the row's sum.
fn warm_row(medium: &Medium) -> Outcome<Measurement> {
    let i = medium.n() / 2;
    let mut row = medium.row(i)?;
    row.fill(f64::NAN);
    let (time, _) = measure(|| Ok(medium.fill_row(i, 0, black_box(&mut row)).map(|()| 0.0)?))?;
    Ok((time, row.iter().sum()))
}

/// The sum of the distances to the middle point's ten nearest.
fn nearest(medium: &Medium) -> Outcome<f64> {
    let search = NeighborSearch::new(medium, medium.n() / 2..medium.n() / 2 + 1, 10)?;
    Ok(search.answer(Threads::ONE, &Progress::default())?.distances.iter().sum())
}

/// Runs one of the paper's methods, and returns the last row's first entry.
fn paper_method(method: &str, recipe: &Recipe) -> Outcome<f64> {
    let (n, generator, seed) = (recipe.n() as usize, recipe.generator(), recipe.seed());
    let mut last = f64::NAN;
    let visit = |row: &[f64]| last = black_box(row)[0];
    match method {
        "conventional" => paper::conventional(n, generator, seed, visit),
        "one-seed" => paper::one_seed(n, generator, seed, visit),
        "multiple-seed" => paper::multiple_seed(n, generator, seed, visit),
        _ => return Err(format!("no such work: {method}").into()),
    }
    Ok(last)
}

/// Runs `work` up to 1,000 times within a quarter of a second.
fn measure(mut work: impl FnMut() -> Outcome<f64>) -> Outcome<Measurement> {
    let (began, mut times) = (Instant::now(), Vec::new());
    loop {
        let start = Instant::now();
        let value = work()?;
        times.push(start.elapsed());
        if began.elapsed() > Duration::from_millis(250) || times.len() == 1000 {
            times.sort();
            return Ok((times[times.len() / 2], value));
        }
    }
}

fn peak_resident_bytes() -> Outcome<u64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    Ok(line.ok_or("no VmHWM")?.trim_end_matches("kB").trim().parse::<u64>()? * 1024)
}

fn main() -> Outcome<()> {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    let [work, permalink, kernel] = &args[..] else {
        return Err("usage: probe WORK PERMALINK KERNEL; or run scripts/bench".into());
    };
    let (recipe, kernel): (Recipe, _) = (permalink.parse()?, kernel.parse()?);
    let fresh = || Medium::with(recipe.clone(), SeedCache::default(), kernel);
    let (medium, n, mut piece) = (fresh(), recipe.n(), vec![0.0; PIECE]);

    let (time, value) = match work.as_str() {
        "row" => warm_row(&medium)?,
        "cold-row" => {
            // The caches are kept, so that every run pays for new pages as a new model does.
            let mut kept = Vec::new();
            measure(|| in_pieces(kept.push_mut(fresh()), 0..n, &mut piece))?
        }
        "left" => measure(|| in_pieces(&medium, n / 4..n / 4 + 1_000_000, &mut piece))?,
        "nearest" => measure(|| nearest(&medium))?,
        method => measure(|| paper_method(method, &recipe))?,
    };
    println!("{} {} {value}", time.as_secs_f64(), peak_resident_bytes()?);
    Ok(())
}
