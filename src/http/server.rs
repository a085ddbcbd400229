//! Accepting connections within their bound, and draining them at the end.

use std::convert::Infallible;
use std::net::IpAddr;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use axum::extract::Request;
use axum::http::{HeaderValue, header};
use axum::response::Response;
use futures_util::stream::{FuturesUnordered, StreamExt};
use futures_util::{FutureExt, future::BoxFuture};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Notify;
use tokio::time::{Instant, sleep, timeout};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tower::{Layer, ServiceExt};
use tower_http::cors::CorsLayer;

use super::observe::{Peer, observe};
use super::router::Router;
use super::socket::{Phase, SharedPhase, Socket};
use super::upload::Unread;
use super::{App, routes};

/// Bounds a request's head, and what is queued for a reader beyond one piece.
const BUFFER: usize = 64 << 10;

/// When connections run out, those that have been idle for this long make room.
const EVICTABLE_AFTER: Duration = Duration::from_secs(5);

/// Looking for them wakes every connection, so a flood of new ones must not do it each time.
const EVICT_EVERY: Duration = Duration::from_millis(250);

/// How long a connection past the limit is kept, to ask and to be told so.
const REFUSAL_TIMEOUT: Duration = Duration::from_secs(1);

struct Server {
    app: Arc<App>,
    router: Router,
    cors: Option<CorsLayer>,
    drain: CancellationToken,
    eviction: Notify,
    next_eviction: Mutex<Instant>,
}

/// Serves until `shutdown`, and then until open requests are done or the drain's deadline.
pub async fn serve(app: Arc<App>, listener: TcpListener, shutdown: impl Future<Output = ()>) {
    let server = Arc::new(Server {
        app: app.clone(),
        router: routes::router(&app),
        cors: app.access.cors(),
        drain: CancellationToken::new(),
        eviction: Notify::new(),
        next_eviction: Mutex::new(Instant::now()),
    });
    let open = TaskTracker::new();
    let drain = async {
        shutdown.await;
        tracing::info!(connections = open.len(), "draining");
        app.draining.store(true, Relaxed);
        server.drain.cancel();
        open.close();
        if timeout(app.config.timeouts.drain_timeout, open.wait()).await.is_err() {
            tracing::warn!(
                connections = open.len(),
                "the drain's deadline passed; cutting the rest"
            );
        }
    };
    tokio::select! {
        () = drain => {}
        () = server.accept(listener, &open) => {}
        () = app.registry.watch() => {}
    }
}

impl Server {
    async fn accept(self: &Arc<Self>, listener: TcpListener, open: &TaskTracker) {
        let mut is_failing = false;
        loop {
            match listener.accept().await {
                Ok((stream, address)) => {
                    is_failing = false;
                    // Latecomers only hear that we drain, and are not waited for.
                    let (address, is_late) = (address.ip().to_canonical(), open.is_closed());
                    let connection = self.clone().admit(stream, address, is_late);
                    if is_late {
                        tokio::spawn(connection)
                    } else {
                        open.spawn(connection)
                    };
                }
                // Most likely out of file descriptors. The kernel's backlog holds the clients.
                Err(error) => {
                    if !std::mem::replace(&mut is_failing, true) {
                        tracing::warn!(%error, "cannot accept connections for now");
                    }
                    self.evict_idle();
                    sleep(Duration::from_millis(50)).await;
                }
            }
        }
    }

    fn evict_idle(&self) {
        let mut next = self.next_eviction.lock().unwrap_or_else(PoisonError::into_inner);
        if *next <= Instant::now() {
            *next = Instant::now() + EVICT_EVERY;
            self.eviction.notify_waiters();
        }
    }

    async fn admit(self: Arc<Self>, stream: TcpStream, address: IpAddr, is_late: bool) {
        let limiter = &self.app.resources.connections;
        let mut slot = limiter.permit(address);
        if !slot.try_grow(1) {
            self.evict_idle();
        }
        let peer = Peer { address, refusal: limiter.grow(&mut slot, 1).await.err() };
        if peer.refusal.is_none() {
            return self.serve_connection(stream, &peer, is_late).await;
        }
        self.app.metrics.refused_connections.inc();
        let _ = timeout(REFUSAL_TIMEOUT, self.serve_connection(stream, &peer, is_late)).await;
    }

    async fn serve_connection(&self, stream: TcpStream, peer: &Peer, is_late: bool) {
        let app = &self.app;
        let socket = Socket::new(stream, app.config.timeouts, app.metrics.sent_bytes.clone());
        let (phase, unread) = (&socket.phase.clone(), &Unread::default());
        let service = service_fn(|request: Request<Incoming>| {
            *phase.lock() = Phase::Handling;
            let request = routes::normalize(request.map(|body| unread.watch(body)));
            self.respond(peer, request).map(|mut response| {
                *phase.lock() = Phase::Idle(Instant::now());
                // The next request cannot be told from the rest of this one's body.
                if unread.is_left() {
                    let close = HeaderValue::from_static("close");
                    response.headers_mut().insert(header::CONNECTION, close);
                }
                Ok::<_, Infallible>(response)
            })
        });
        let mut connection = http1::Builder::new()
            .max_buf_size(BUFFER)
            .header_read_timeout(None)
            .keep_alive(!is_late && peer.refusal.is_none())
            .serve_connection(TokioIo::new(socket), service);

        // The set polls it only when it is woken itself. Each poll takes locks that all share.
        let mut should_close = FuturesUnordered::from_iter([self.should_close(peer, phase)]);
        let outcome = tokio::select! {
            biased;
            outcome = &mut connection => outcome,
            _ = should_close.next(), if !is_late => {
                std::pin::Pin::new(&mut connection).graceful_shutdown();
                (&mut connection).await
            }
        };
        match outcome {
            Err(error) if error.is_user() => tracing::error!(?error, "an answer failed midway"),
            // A head that cannot be parsed has been answered, with 400 or 431.
            Err(error) if !error.is_parse() => tracing::debug!(?error, "a connection ended early"),
            _ => linger(connection.into_parts().io.into_inner().stream(), unread.is_left()).await,
        }
    }

    fn respond<'a>(&'a self, peer: &'a Peer, request: Request) -> impl Future<Output = Response> {
        let answer = move |request: Request| {
            observe(&self.app, peer, self.router.find(request.uri().path()), request)
        };
        let Some(cors) = &self.cors else { return answer(request).left_future() };
        let service = cors.layer(tower::service_fn(move |it| answer(it).map(Ok::<_, Infallible>)));
        let response: BoxFuture<_> = Box::pin(service.oneshot(request));
        response.map(|Ok(response)| response).right_future()
    }

    /// Ready once the server drains, or needs this connection's place for another.
    async fn should_close(&self, peer: &Peer, phase: &SharedPhase) {
        let is_evictable = || {
            matches!(*phase.lock(), Phase::Idle(at) if at.elapsed() > EVICTABLE_AFTER)
                && !self.app.resources.connections.holds_little(peer.address)
        };
        let evicted = async {
            self.eviction.notified().await;
            while !is_evictable() {
                self.eviction.notified().await;
            }
        };
        self.drain.run_until_cancelled(evicted).await;
    }
}

/// Reads what the client is still sending. Closing on unread bytes resets the connection, which
/// could destroy the 413 or 503 that it has not read yet.
async fn linger(stream: &mut TcpStream, is_body_coming: bool) {
    let pause = Duration::from_millis(if is_body_coming { 2000 } else { 200 });
    let _ = stream.shutdown().await;
    let mut discarded = vec![0; 16 << 10];
    let discard =
        async { while let Ok(Ok(1..)) = timeout(pause, stream.read(&mut discarded)).await {} };
    let _ = timeout(10 * pause, discard).await;
}
