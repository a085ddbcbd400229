//! `randlink serve`: the log, signals and the runtime around the service.

use std::ffi::OsString;
use std::future;
use std::task::Poll;
use std::time::Duration;

use clap::CommandFactory;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use tokio::signal::unix::{SignalKind, signal};
use tracing::level_filters::LevelFilter;

use super::logging::{Log, LogFormat};
use super::{Cli, CliError, runtime, signals};
use crate::input::check_environment;
use crate::registry::Location;
use crate::{Kernel, Threads, http};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  randlink serve
  randlink serve --listen 0.0.0.0:8080 --write-token-file tokens.txt
  RANDLINK_DATABASE=postgres://randlink@db/randlink randlink serve")]
pub struct Serve {
    /// How log lines are written to standard error
    #[arg(
        long,
        env = "RANDLINK_LOG_FORMAT",
        value_name = "FORMAT",
        default_value = "text",
        ignore_case = true
    )]
    log_format: LogFormat,
    /// The least that is logged: off, error, warn, info or debug
    #[arg(long, env = "RANDLINK_LOG_LEVEL", value_name = "LEVEL", default_value = "info")]
    log_level: LevelFilter,
    /// Taken only to be refused without being quoted, as it may be a secret whose flag was forgotten.
    #[arg(hide = true)]
    stray: Vec<OsString>,
    #[command(flatten)]
    config: http::Config,
}

impl Serve {
    pub fn run(self, kernel: Kernel, threads: Threads) -> Result<(), CliError> {
        if !self.stray.is_empty() {
            let advice =
                "serve takes only flags, and one argument has none; see randlink serve --help";
            return Err(CliError::Usage(advice.to_owned()));
        }
        runtime::restart_for(&Location::parse(&self.config.database)?)?;
        let _log = Log::start(self.log_format, self.log_level)?;
        check_environment(&Cli::command(), |_| true).map_err(CliError::Usage)?;
        let runtime = runtime::for_server()?;
        let outcome = runtime.block_on(async {
            let shutdown = shutdown().map_err(CliError::io("cannot listen for signals"))?;
            Ok(http::run(self.config, kernel, threads, shutdown).await?)
        });
        runtime.shutdown_timeout(Duration::from_secs(1));
        outcome
    }
}

/// Ends at the first signal that asks the server to stop.
fn shutdown() -> std::io::Result<impl Future<Output = ()>> {
    let listen = |number| signal(SignalKind::from_raw(number));
    // Left alone, this signal would end the process when a file reaches its size limit. tokio's
    // handler outlives the listener.
    drop(listen(SIGXFSZ)?);
    let hang_up = (!signals::is_ignored(SIGHUP)).then_some(SIGHUP);
    let listeners = [SIGTERM, SIGINT].into_iter().chain(hang_up).map(listen);
    let mut listeners = listeners.collect::<Result<Vec<_>, _>>()?;
    Ok(future::poll_fn(move |context| {
        let is_asked = listeners.iter_mut().any(|listener| listener.poll_recv(context).is_ready());
        if is_asked { Poll::Ready(()) } else { Poll::Pending }
    }))
}
