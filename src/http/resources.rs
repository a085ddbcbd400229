//! All that requests compete for, and the pool on which long work runs.

use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;

use super::config::Config;
use super::gate::{Gate, Permit};
use super::problem::{Code, Problem};
use crate::Progress;
use crate::input::Refusal;
use crate::query::Cost;

/// What a request may hold without drawing on the budget. The connection limit bounds these.
pub const ALLOWANCE: u64 = 64 << 10;

/// Work up to this effort, about 0.1 s, never queues behind longer work.
const QUICK: u128 = 100_000_000;

/// A connection waits only briefly, because it already holds a file descriptor.
const CONNECTION_PATIENCE: Duration = Duration::from_secs(2);

#[derive(Debug)]
pub struct Resources {
    pub connections: Gate,
    pub streams: Gate,
    memory_kib: Gate,
    /// Reading large bodies.
    pub parse_jobs: Gate,
    quick_jobs: Gate,
    /// Long work on one thread: walks, and the neighbours of one point of a huge model.
    serial_jobs: Gate,
    /// Long work on every core: neighbour tables.
    parallel_jobs: Gate,
}

impl Resources {
    pub fn new(config: &Config, connections: u64) -> Self {
        let (limits, patience) = (&config.limits, config.timeouts.queue_timeout);
        let gate = |name, capacity| Gate::new(name, capacity, limits.max_queue, patience);
        // This fails only if the pool exists already, and then that one serves.
        let _ = rayon::ThreadPoolBuilder::new().start_handler(|_| give_way()).build_global();
        let jobs = limits.max_jobs.unwrap_or(rayon::current_num_threads() as u64);
        let brief = patience.min(CONNECTION_PATIENCE);
        Self {
            connections: Gate::new("connections", connections, limits.max_queue, brief),
            streams: gate("streams", limits.max_streams),
            memory_kib: gate("memory_kib", limits.memory_budget >> 10),
            parse_jobs: gate("parse_jobs", jobs),
            quick_jobs: gate("quick_jobs", jobs),
            serial_jobs: gate("serial_jobs", jobs),
            parallel_jobs: gate("parallel_jobs", jobs),
        }
    }

    pub fn gates(&self) -> [&Gate; 7] {
        [
            &self.connections,
            &self.streams,
            &self.memory_kib,
            &self.parse_jobs,
            &self.quick_jobs,
            &self.serial_jobs,
            &self.parallel_jobs,
        ]
    }

    /// Takes all that a request will need at once, so that no two can each hold half and wait.
    pub async fn reserve(&self, bytes: u64) -> Result<Option<Permit>, Problem> {
        let (needed, budget) = (bytes.div_ceil(1024), self.memory_kib.capacity);
        if bytes <= ALLOWANCE {
            return Ok(None);
        }
        if needed > budget.into() {
            return Err(Code::LimitExceeded.because(format!(
                "this needs {needed} KiB of memory, and the server's budget is {budget} KiB: \
                 split it into smaller requests"
            )));
        }
        // A large share must leave a sixteenth free, so that a few cannot shut out all the small ones.
        let (needed, spare) = (needed as u32, budget / 16);
        let asked = if needed > spare { budget.min(needed + spare) } else { needed };
        Ok(self.memory_kib.enter(asked).await?.split(needed as usize))
    }

    /// A place in the job's lane, and its share of the budget.
    ///
    /// Jobs that queue for a lane take no memory meanwhile, and one that must wait for memory gives
    /// its place back.
    pub async fn admit(&self, cost: Cost) -> Result<(Permit, Option<Permit>), Problem> {
        let place = self.lane(cost).enter(1).await?;
        if let Some(share) = self.reserve(cost.bytes).now_or_never() {
            return Ok((place, share?));
        }
        drop(place);
        let share = self.reserve(cost.bytes).await?;
        Ok((self.lane(cost).enter(1).await?, share))
    }

    fn lane(&self, cost: Cost) -> &Gate {
        match (cost.effort > QUICK, cost.uses_every_core) {
            (false, _) => &self.quick_jobs,
            (true, false) => &self.serial_jobs,
            (true, true) => &self.parallel_jobs,
        }
    }
}

/// Gives back all of a share but what `bytes` need.
pub fn shrink(share: Option<Permit>, bytes: u128) -> Option<Permit> {
    let mut share = share?;
    share.split((bytes >> 10).min(share.num_permits() as u128) as usize)
}

/// Runs `work` off the async workers. Dropping the future cancels it, and its place in the lane is
/// given back only once it has stopped.
pub async fn compute<T: Send + 'static>(
    place: Permit,
    work: impl FnOnce(&Progress) -> Result<T, Refusal> + Send + 'static,
) -> Result<T, Problem> {
    let waiter = Waiter(Arc::default());
    let progress = waiter.0.clone();
    let outcome = tokio::task::spawn_blocking(move || {
        let _place = place;
        give_way();
        work(&progress)
    });
    Ok(outcome.await.map_err(Problem::internal)??)
}

/// Lowers this thread's priority, so that short answers get a core at once beside long work.
fn give_way() {
    // Elsewhere, a priority belongs to the whole process.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::setpriority_process(None, 10);
}

struct Waiter(Arc<Progress>);

impl Drop for Waiter {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
