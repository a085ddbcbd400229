//! The HTTP service.

pub mod accept;
mod access;
mod call;
mod config;
mod download;
mod etag;
mod limiter;
mod metrics;
mod observe;
mod openapi;
mod problem;
pub mod range;
mod reply;
mod resources;
mod router;
mod routes;
mod schemas;
mod server;
mod socket;
mod stray;
mod tokens;
mod upload;

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use axum::http::{HeaderMap, HeaderName};
use tokio::net::{TcpListener, TcpSocket};

use access::{Access, AccessError};
pub use config::{Config, Listen};
pub use metrics::DROPPED_LOG_LINES;
use metrics::Metrics;
use observe::RequestIds;
use resources::Resources;

use crate::registry::{Registry, RegistryError};
use crate::{Kernel, SeedCache, Threads};

type Reply = Result<axum::response::Response, problem::Problem>;

/// File descriptors kept from clients, for the database and its journal.
const SPARE_DESCRIPTORS: u64 = 32;

/// What all requests share.
pub struct App {
    config: Config,
    kernel: Kernel,
    cache: SeedCache,
    registry: Registry,
    access: Access,
    resources: Resources,
    metrics: Metrics,
    request_ids: RequestIds,
    draining: AtomicBool,
}

impl App {
    fn is_draining(&self) -> bool {
        self.draining.load(Relaxed)
    }
}

/// The members of a header that is a list, over all of its lines (RFC 9110, section 5.3).
fn list(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    let lines = headers.get_all(name).into_iter().filter_map(|line| line.to_str().ok());
    lines.flat_map(|line| line.split(',')).map(str::trim)
}

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error("cannot listen on {0}: {1}; choose another address with --listen")]
    Listen(String, io::Error),
    #[error(transparent)]
    Access(#[from] AccessError),
    #[error("cannot use the database: {0}")]
    Database(#[from] RegistryError),
}

/// Starts the service, and returns once it has drained after `shutdown`.
pub async fn run(
    config: Config,
    kernel: Kernel,
    threads: Threads,
    shutdown: impl Future<Output = ()>,
) -> Result<(), StartError> {
    let unusable = |error| StartError::Listen(config.listen.address.clone(), error);
    let socket = bind(&config.listen).map_err(unusable)?;
    let address = socket.local_addr().map_err(unusable)?;
    let access = Access::new(&config.access, address.ip())?;
    let registry = Registry::open(&config.database).await?;
    // Hundreds of jobs may connect in the same instant; the kernel caps this at `somaxconn`.
    let listener: TcpListener = socket.listen(65_535).map_err(unusable)?;

    let descriptors = rlimit::increase_nofile_limit(u64::MAX).unwrap_or(u64::MAX);
    let room = descriptors.saturating_sub(SPARE_DESCRIPTORS).max(1);
    let connections = config.limits.max_connections.min(room);
    if connections < config.limits.max_connections {
        tracing::warn!(connections, "the open-file limit allows fewer connections than asked for");
    }
    tracing::info!(
        kernel = kernel.name(),
        version = env!("CARGO_PKG_VERSION"),
        "listening on http://{address}"
    );
    let app = App {
        kernel,
        cache: SeedCache::new(config.cache_size),
        registry,
        access,
        resources: Resources::new(&config, connections, threads),
        metrics: Metrics::new(),
        request_ids: RequestIds::starting_at(getrandom::u64().unwrap_or(0)),
        draining: AtomicBool::new(false),
        config,
    };
    server::serve(Arc::new(app), listener, shutdown).await;
    Ok(())
}

fn bind(listen: &Listen) -> io::Result<TcpSocket> {
    let address = listen.resolve()?;
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    Ok(socket)
}
