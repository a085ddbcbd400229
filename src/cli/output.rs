//! Writing an answer to a file or a stream, with a progress bar on a terminal.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use super::file::Destination;
use super::{CliError, pipeline, ticker};
use crate::answer::{Answer, Content, Job};
use crate::formats::{Document, Format};
use crate::input::Refusal;
use crate::{Progress, Threads};

/// Work that ends sooner than this shows no bar.
const BAR_AFTER: Duration = Duration::from_millis(300);

pub fn write(answer: Answer, path: Option<&Path>, threads: Threads) -> Result<(), CliError> {
    let on_screen = path.is_none() && io::stdout().is_terminal();
    if on_screen && answer.format.is_binary() {
        let advice = "binary output would garble the terminal: add -o FILE, or a pipe";
        return Err(CliError::Usage(advice.to_owned()));
    }
    // Checked first, so that a wrong path does not cost an hour's search.
    let destination = path.map(Destination::check).transpose()?;
    let mut document = match answer.content {
        Content::Streamed(document) => document,
        Content::Computed(job) => compute(job, threads)?,
    };
    if on_screen && answer.format == Format::Json {
        document = document.literal("\n");
    }
    let size = *document.size().end();
    let pieces = document.pieces(None);
    let bar = (!on_screen).then(|| progress_bar("writing", pieces.remaining()));
    let show = |done| bar.iter().for_each(|bar| advance(bar, done));
    let copy = |out: &mut (dyn Write + Send)| pipeline::copy(pieces, threads, out, show);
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

fn compute(job: Job, threads: Threads) -> Result<Document, Refusal> {
    let bar = progress_bar("scanning", job.cost.draws.try_into().unwrap_or(u64::MAX));
    let progress = Progress::default();
    let show = || {
        advance(&bar, progress.draws());
        Ok(())
    };
    Ok(ticker::repeat_during(show, || (job.work)(threads, &progress, None)).0?)
}
