//! All that requests compete for, and the threads on which long work runs.

use std::net::IpAddr;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use tokio::sync::oneshot;

use super::config::Config;
use super::limiter::{Limiter, Permit};
use super::problem::{Code, Problem};
use crate::input::Refusal;
use crate::{Cost, Progress, Threads};

/// What a request may hold without drawing on the budget. The connection limit bounds these.
pub const UNBUDGETED_BYTES: u64 = 64 << 10;

/// Work up to this effort, about 100 µs, is done in place: a thread would cost as much again.
const SLIGHT: u128 = 100_000;

/// Such work keeps few results. What else it may hold is a search's buffers, for that instant.
const SLIGHT_BYTES: u64 = 4 * UNBUDGETED_BYTES;

/// A connection waits only briefly, because it already holds a file descriptor.
const CONNECTION_QUEUE_TIMEOUT: Duration = Duration::from_secs(2);

/// The database's own queue is first come, first served, and gives up after some seconds. This many
/// pass through it in a moment, and the rest wait here.
const DATABASE_REQUESTS: u64 = 256;

pub struct Resources {
    threads: Threads,
    pub connections: Limiter,
    pub streams: Limiter,
    memory_kib: Limiter,
    /// The part of that memory which bodies of unknown length may take bit by bit.
    pub growing_kib: Limiter,
    /// Creating, deleting and listing names.
    pub database: Limiter,
    /// Reading large bodies.
    pub parse_jobs: Limiter,
    quick_jobs: Limiter,
    /// Long work on one thread: walks, and the neighbours of one point of a huge model.
    serial_jobs: Limiter,
    /// Long work on every core: neighbour tables.
    parallel_jobs: Limiter,
}

impl Resources {
    pub fn new(config: &Config, connections: u64, threads: Threads) -> Self {
        let (limits, timeout) = (&config.limits, config.timeouts.queue_timeout);
        let limiter = |name, capacity| Limiter::new(name, capacity, limits.max_queue, timeout);
        // One address can keep every core busy, and still leave a slot for another.
        let jobs = limits.max_jobs.unwrap_or(threads.count() as u64 + 1);
        let briefly = timeout.min(CONNECTION_QUEUE_TIMEOUT);
        Self {
            threads,
            connections: Limiter::new("connections", connections, limits.max_queue, briefly),
            streams: limiter("streams", limits.max_streams),
            memory_kib: limiter("memory_kib", limits.memory_budget >> 10),
            growing_kib: limiter("growing_kib", limits.memory_budget >> 11),
            database: limiter("database_requests", DATABASE_REQUESTS),
            parse_jobs: limiter("parse_jobs", jobs),
            quick_jobs: limiter("quick_jobs", jobs),
            serial_jobs: limiter("serial_jobs", jobs),
            parallel_jobs: limiter("parallel_jobs", jobs),
        }
    }

    /// Those that a request can wait for.
    pub fn limiters(&self) -> [&Limiter; 8] {
        [
            &self.connections,
            &self.streams,
            &self.memory_kib,
            &self.database,
            &self.parse_jobs,
            &self.quick_jobs,
            &self.serial_jobs,
            &self.parallel_jobs,
        ]
    }

    pub fn budget_bytes(&self) -> u64 {
        u64::from(self.memory_kib.capacity) << 10
    }

    /// A reservation of memory that holds nothing yet.
    pub fn reservation(&self, client: IpAddr) -> Permit {
        self.memory_kib.permit(client)
    }

    /// Waits until `reserved` covers `bytes`.
    pub async fn reserve(&self, reserved: &mut Permit, bytes: u64) -> Result<(), Problem> {
        let (needed, budget) = (kib(bytes), self.memory_kib.capacity);
        if bytes <= UNBUDGETED_BYTES {
            return Ok(());
        }
        if needed > budget {
            return Err(Code::LimitExceeded.because(format!(
                "this needs {needed} KiB of memory, and the server's budget is {budget} KiB: \
                 split it into smaller requests"
            )));
        }
        self.memory_kib.grow(reserved, needed).await
    }

    /// Does the work once it has a slot of its kind, and gives the memory that its result holds.
    ///
    /// A job that queues for a slot takes no memory meanwhile, and one that must wait for memory
    /// gives its slot back.
    pub async fn run<T: Send + 'static>(
        &self,
        client: IpAddr,
        cost: Cost,
        work: impl FnOnce(Threads, &Progress) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<(T, Permit), Problem> {
        let mut reserved = self.reservation(client);
        if cost.effort <= SLIGHT && cost.bytes <= SLIGHT_BYTES {
            return Ok((work(Threads::ONE, &Progress::default())?, reserved));
        }
        let mut slot = self.job_slots(cost).acquire(client).await?;
        if self.reserve(&mut reserved, cost.bytes).now_or_never().transpose()?.is_none() {
            slot.shrink(0);
            self.reserve(&mut reserved, cost.bytes).await?;
            self.job_slots(cost).grow(&mut slot, 1).await?;
        }
        let threads = self.threads_for(cost);
        compute(slot, move |progress| Ok((work(threads, progress)?, reserved))).await
    }

    /// A long job that has just got its slot divides the threads with those that hold the others.
    fn threads_for(&self, cost: Cost) -> Threads {
        let running = self.parallel_jobs.in_use().max(1) as usize;
        let count = NonZeroUsize::new(self.threads.count().div_ceil(running));
        count.filter(|_| !cost.is_quick()).map_or(Threads::ONE, Threads::new)
    }

    fn job_slots(&self, cost: Cost) -> &Limiter {
        match (cost.is_quick(), cost.is_parallel) {
            (true, _) => &self.quick_jobs,
            (false, false) => &self.serial_jobs,
            (false, true) => &self.parallel_jobs,
        }
    }
}

/// The units of the budget that cover `bytes`.
pub fn kib(bytes: impl Into<u128>) -> u32 {
    bytes.into().div_ceil(1024).try_into().unwrap_or(u32::MAX)
}

/// Runs `work` on a thread of its own. Dropping the future cancels it, and its slot is given back
/// only once it has stopped.
///
/// The runtime's pool would not do: when the system refuses it a thread, it lets the work wait
/// for ever.
pub async fn compute<T: Send + 'static>(
    slot: Permit,
    work: impl FnOnce(&Progress) -> Result<T, Refusal> + Send + 'static,
) -> Result<T, Problem> {
    let guard = CancelOnDrop(Arc::default());
    let (progress, (finish, finished)) = (guard.0.clone(), oneshot::channel());
    let run = move || {
        lower_priority();
        let outcome = work(&progress);
        drop(slot);
        let _ = finish.send(outcome);
    };
    std::thread::Builder::new().name("job".to_owned()).spawn(run).map_err(|error| {
        let detail = "the system gives the server no thread for this work: try again shortly, or \
                      have its limit on processes (ulimit -u) raised";
        Code::Overloaded.because(detail).caused_by(error)
    })?;
    Ok(finished.await.map_err(|_| Problem::panicked())??)
}

/// Lowers this thread's priority, so that short answers get a core at once beside long work.
fn lower_priority() {
    // Elsewhere, a priority belongs to the whole process.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::setpriority_process(None, 10);
}

struct CancelOnDrop(Arc<Progress>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
