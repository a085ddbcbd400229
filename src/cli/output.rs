//! Writing an answer on every core, in order, with a progress bar on a terminal.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use super::file::Destination;
use super::{CliError, ticker};
use crate::Progress;
use crate::formats::{Document, Format, Pieces};
use crate::input::Refusal;
use crate::query::{Answer, Content, Job};

/// Work that ends sooner than this shows no bar.
const BAR_AFTER: Duration = Duration::from_millis(300);

/// Pieces that a thread makes between two turns at the output.
const BATCH: usize = 8;

pub fn write(answer: Answer, path: Option<&Path>) -> Result<(), CliError> {
    let on_screen = path.is_none() && io::stdout().is_terminal();
    if on_screen && answer.format.is_binary() {
        let advice = "binary output would garble the terminal: add -o FILE, or a pipe";
        return Err(CliError::Usage(advice.to_owned()));
    }
    // Checked first, so that a wrong path does not cost an hour's search.
    let destination = path.map(Destination::check).transpose()?;
    let mut document = match answer.content {
        Content::Streamed(document) => document,
        Content::Computed(job) => compute(job)?,
    };
    if on_screen && answer.format == Format::Json {
        document = document.literal("\n");
    }
    let size = *document.size().end();
    let pieces = document.pieces(None);
    let bar = (!on_screen).then(|| progress_bar("writing", pieces.remaining()));
    let copy = |out: &mut (dyn Write + Send)| copy_in_order(pieces, out, bar.as_ref());
    match destination {
        Some(destination) => destination.write(size, copy),
        None => copy(&mut io::stdout()).map_err(CliError::io("cannot write")),
    }
}

fn progress_bar(doing: &'static str, length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}%, {eta} left");
    ProgressBar::with_draw_target(Some(length), ProgressDrawTarget::hidden())
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_message(doing)
        .with_finish(ProgressFinish::AndClear)
}

fn advance(bar: &ProgressBar, position: u64) {
    if bar.is_hidden() && bar.elapsed() > BAR_AFTER {
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
    bar.set_position(position);
}

fn compute(job: Job) -> Result<Document, Refusal> {
    let bar = progress_bar("scanning", job.cost.draws.try_into().unwrap_or(u64::MAX));
    let progress = Progress::default();
    let show = || {
        advance(&bar, progress.draws());
        Ok(())
    };
    ticker::alongside(show, || (job.work)(&progress, None)).0
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Each thread takes the next batch of pieces, makes them, and waits for its turn to write them.
/// So the bytes are written by the core that has them in its cache, and memory stays bounded.
fn copy_in_order(
    pieces: Pieces,
    out: &mut (dyn Write + Send),
    bar: Option<&ProgressBar>,
) -> io::Result<()> {
    struct Output<'a> {
        out: &'a mut (dyn Write + Send),
        written: u64,
        outcome: io::Result<()>,
    }
    let threads = if pieces.is_short() { 1 } else { rayon::current_num_threads() };
    let source = Mutex::new((pieces, 0));
    let output = Mutex::new(Output { out, written: 0, outcome: Ok(()) });
    let turned = Condvar::new();
    let work = || loop {
        let (batch, first) = {
            let (pieces, taken) = &mut *lock(&source);
            let batch: Vec<_> = pieces.take(BATCH).collect();
            let first = std::mem::replace(taken, *taken + batch.len() as u64);
            (batch, first)
        };
        let count = batch.len() as u64;
        let made: Vec<_> = batch.into_iter().map(|piece| piece.encode()).collect();
        let is_early = |output: &mut Output| output.written < first && output.outcome.is_ok();
        let mut output =
            turned.wait_while(lock(&output), is_early).unwrap_or_else(PoisonError::into_inner);
        if count == 0 || output.outcome.is_err() {
            return;
        }
        output.outcome = made
            .into_iter()
            .try_for_each(|bytes| output.out.write_all(&bytes.map_err(io::Error::other)?));
        output.written += count;
        bar.inspect(|bar| advance(bar, output.written));
        turned.notify_all();
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            scope.spawn(work);
        }
        work();
    });
    let output = output.into_inner().unwrap_or_else(PoisonError::into_inner);
    output.outcome.and_then(|()| output.out.flush())
}
