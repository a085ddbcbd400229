//! Names for recipes, kept in SQLite or PostgreSQL and remembered in memory.
//!
//! Only names that exist are remembered, so a new one is on every replica at once. Deleting one
//! raises the database's revision, which each replica polls; when it moves, all are forgotten.

mod connection;
mod database;
mod error;
mod location;
mod name;
mod pool;
mod postgres;
mod schema;
mod snapshot;
mod sqlite;

use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};
use std::time::Duration;

use database::Database;
pub use error::RegistryError;
pub use location::Location;
pub use name::Name;
use pool::DATABASE_TIMEOUT;
use quick_cache::sync::Cache;
pub use snapshot::Snapshot;
use tokio::sync::{Semaphore, SemaphorePermit};
use tokio::time::{Instant, timeout_at};

use crate::Recipe;

const POLL_EVERY: Duration = Duration::from_millis(400);

/// How long after its last word from the database a replica may answer from memory.
const MAX_STALENESS: Duration = Duration::from_secs(2);

const REMEMBERED: usize = 16_384;

#[derive(Clone, Debug)]
pub struct Model {
    pub name: Name,
    pub recipe: Recipe,
    pub description: Option<String>,
}

/// What came of [`Registry::delete`].
#[derive(Debug, PartialEq)]
pub enum Deletion {
    Done,
    NoSuchName,
    /// The name stands for a model that was not meant, and stays.
    Declined,
}

pub struct Registry {
    database: Database,
    remembered: Cache<Name, Remembered>,
    last_poll: RwLock<LastPoll>,
    /// Each kind of request queues apart, for its own number of the connections. So writes that flood in,
    /// or that wait for a lock, leave room for reads and for the other kind of write.
    reads: Semaphore,
    inserts: Semaphore,
    deletes: Semaphore,
}

#[derive(Clone)]
struct Remembered {
    model: Arc<Model>,
    /// Both are from before the query, so that a row fetched just ahead of its deletion is born stale.
    epoch: u64,
    asked: Instant,
}

#[derive(Default)]
struct LastPoll {
    revision: String,
    /// Rises whenever what is remembered may be wrong.
    epoch: u64,
    /// `None` while the database is unavailable.
    began: Option<Instant>,
    write_obstacle: Option<String>,
}

impl Registry {
    /// Opens and migrates the database. If it is only away, [`Registry::watch`] does so later.
    pub async fn open(location: &str) -> Result<Self, RegistryError> {
        let location = Location::parse(location)?;
        tracing::info!(database = location.to_string(), "opening the database");
        location.warnings().iter().for_each(|warning| tracing::warn!("{warning}"));
        let database = Database::create(location)?;
        let (reads, writes) = database.either((1, 1), (8, 3));
        let registry = Self {
            database,
            remembered: Cache::new(REMEMBERED),
            last_poll: RwLock::default(),
            reads: Semaphore::new(reads),
            inserts: Semaphore::new(writes),
            deletes: Semaphore::new(writes),
        };
        match registry.poll().await {
            Err(error) if error.is_outage() => {
                tracing::warn!(%error, "the database is away; permalinks work meanwhile");
            }
            outcome => outcome?,
        }
        Ok(registry)
    }

    /// Keeps in touch with the database, for as long as it is polled.
    pub async fn watch(&self) {
        let mut last_error = String::new();
        loop {
            tokio::time::sleep(POLL_EVERY).await;
            let was_down = self.last_poll().began.is_none();
            match self.poll().await {
                Ok(()) if was_down => {
                    last_error.clear();
                    tracing::info!("the database is back");
                }
                Ok(()) => {}
                Err(error) => {
                    self.last_poll_mut().began = None;
                    if error.to_string() != last_error {
                        last_error = error.to_string();
                        tracing::error!(%error, "the database is away; permalinks work meanwhile");
                    }
                }
            }
        }
    }

    async fn poll(&self) -> Result<(), RegistryError> {
        // What comes back after an outage may be empty, restored or newer.
        let was_down = self.last_poll().began.is_none();
        if was_down && self.database.migrate().await? {
            let database = self.database.location.to_string();
            tracing::info!(database, "created a new database, with no names");
        }
        let began = Instant::now();
        let state = self.database.state().await?;
        if state.write_obstacle != self.last_poll().write_obstacle {
            match &state.write_obstacle {
                Some(cause) => tracing::warn!(cause, "names can be read, but not changed"),
                None => tracing::info!("names can be changed again"),
            }
        }
        let mut last_poll = self.last_poll_mut();
        if was_down || state.revision != last_poll.revision {
            last_poll.epoch += 1;
        }
        (last_poll.began, last_poll.revision) = (Some(began), state.revision);
        last_poll.write_obstacle = state.write_obstacle;
        Ok(())
    }

    fn last_poll(&self) -> RwLockReadGuard<'_, LastPoll> {
        self.last_poll.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn last_poll_mut(&self) -> RwLockWriteGuard<'_, LastPoll> {
        self.last_poll.write().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the database has answered within the last two seconds.
    pub fn is_reachable(&self) -> bool {
        self.last_poll().began.is_some_and(|at| at.elapsed() < MAX_STALENESS)
    }

    /// Whether names could be created and deleted when it last answered.
    pub fn is_writable(&self) -> bool {
        self.is_reachable() && self.last_poll().write_obstacle.is_none()
    }

    /// A place among the requests of one kind, and the deadline of the request that has it. It fails
    /// at once if the database is known to be down, since there is then no point in waiting.
    async fn turn<'a>(
        &self,
        queue: &'a Semaphore,
    ) -> Result<(SemaphorePermit<'a>, Instant), RegistryError> {
        self.last_poll().began.ok_or(RegistryError::Unavailable)?;
        let deadline = Instant::now() + DATABASE_TIMEOUT;
        match timeout_at(deadline, queue.acquire()).await {
            Ok(Ok(place)) => Ok((place, deadline)),
            _ => Err(RegistryError::Unavailable),
        }
    }

    fn recall(&self, name: &Name) -> Option<Arc<Model>> {
        let is_fresh = self.is_reachable();
        let found = self.remembered.get(name)?;
        (is_fresh && found.epoch == self.last_poll().epoch).then_some(found.model)
    }

    pub async fn get(&self, name: &Name) -> Result<Option<Arc<Model>>, RegistryError> {
        match self.recall(name) {
            // Boxed, to keep the query's large state out of every request that needs none.
            None => Box::pin(self.fetch(name)).await,
            model => Ok(model),
        }
    }

    async fn fetch(&self, name: &Name) -> Result<Option<Arc<Model>>, RegistryError> {
        let (_place, deadline) = self.turn(&self.reads).await?;
        // Of a crowd that wants one name, only the first need ask.
        if let Some(model) = self.recall(name) {
            return Ok(Some(model));
        }
        let (epoch, asked) = (self.last_poll().epoch, Instant::now());
        let model = self.database.get(deadline, name).await?.map(Arc::new);
        if let Some(model) = model.clone() {
            self.remembered.insert(name.clone(), Remembered { model, epoch, asked });
        }
        Ok(model)
    }

    /// Stores the model durably; or, if its name is taken, returns the one that has it.
    pub async fn create(&self, model: Arc<Model>) -> Result<Option<Model>, RegistryError> {
        let arrived = Instant::now();
        let (_place, deadline) = self.turn(&self.inserts).await?;
        // Jobs that start together share one answer. An older one might predate a deletion.
        if let Some(found) = self.remembered.get(&model.name).filter(|it| it.asked > arrived) {
            return Ok(Some(Model::clone(&found.model)));
        }
        let (epoch, asked) = (self.last_poll().epoch, Instant::now());
        let holder = self.database.insert(deadline, &model).await?;
        let model = holder.clone().map_or(model, Arc::new);
        self.remembered.insert(model.name.clone(), Remembered { model, epoch, asked });
        Ok(holder)
    }

    /// With a `condition`, only if that holds for the model that the name stands for at that instant.
    pub async fn delete(
        &self,
        name: &Name,
        condition: Option<impl Fn(&Model) -> bool>,
    ) -> Result<Deletion, RegistryError> {
        let (_place, deadline) = self.turn(&self.deletes).await?;
        let outcome = match condition {
            Some(is_meant) => self.database.delete_if(deadline, name, is_meant).await,
            None => self.database.delete(deadline, name).await,
        };
        self.last_poll_mut().epoch += 1;
        outcome
    }

    /// Up to `limit` models whose names follow `after` in byte order.
    pub async fn list(&self, after: &str, limit: u32) -> Result<Vec<Model>, RegistryError> {
        let (_place, deadline) = self.turn(&self.reads).await?;
        self.database.list(deadline, after, limit as usize).await
    }
}
