//! Names for recipes, kept in SQLite or PostgreSQL and remembered in memory.
//!
//! Only names that exist are remembered, so a new one is on every replica at once. Deleting one
//! raises the database's revision, which each replica polls; when it moves, all are forgotten.

mod database;
mod name;

use std::io::ErrorKind;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};
use std::time::{Duration, Instant};

use database::Database;
pub use name::Name;
use quick_cache::sync::Cache;

use crate::Recipe;

const POLL_EVERY: Duration = Duration::from_millis(400);

/// How long after its last word from the database a replica may answer from memory.
const TRUST: Duration = Duration::from_secs(2);

const REMEMBERED: usize = 16_384;

#[derive(Debug)]
pub struct Model {
    pub name: Name,
    pub recipe: Recipe,
    pub description: Option<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum RegistryError {
    #[error("--database must be a file's path, or a URL like postgres://user@host/name")]
    Location,
    #[error(
        "it was written by a newer release of randlink (format {0}) and was left untouched: \
         upgrade randlink, or choose another database"
    )]
    Newer(i64),
    #[error("its tables cannot be set up: {0}")]
    Schema(sqlx::migrate::MigrateError),
    #[error(transparent)]
    Query(#[from] sqlx::Error),
    #[error("the database is not answering")]
    Away,
    #[error("the stored model {0:?} cannot be read by this release")]
    Unreadable(String),
}

impl RegistryError {
    /// Whether waiting may mend it, as it will not mend a wrong password.
    fn is_outage(&self) -> bool {
        match self {
            // Invalid data is how a certificate that fails its check arrives.
            Self::Query(sqlx::Error::Io(error)) => error.kind() != ErrorKind::InvalidData,
            Self::Query(sqlx::Error::PoolTimedOut) => true,
            // PostgreSQL's codes for starting or stopping, out of connections, and a lock not had.
            Self::Query(sqlx::Error::Database(error)) => error
                .code()
                .is_some_and(|code| ["57P", "533", "55P03"].iter().any(|it| code.starts_with(it))),
            _ => false,
        }
    }
}

pub struct Registry {
    database: Database,
    /// Each model with the epoch in which it was read.
    remembered: Cache<Name, (u64, Arc<Model>)>,
    contact: RwLock<Contact>,
}

#[derive(Default)]
struct Contact {
    revision: String,
    /// Rises whenever what is remembered may be wrong.
    epoch: u64,
    /// When the last poll began. `None` while the database is away.
    last: Option<Instant>,
}

impl Registry {
    /// Opens and migrates the database. If it is only away, [`Registry::watch`] does so later.
    pub async fn open(location: &str) -> Result<Self, RegistryError> {
        let database = Database::new(location)?;
        let registry =
            Self { database, remembered: Cache::new(REMEMBERED), contact: RwLock::default() };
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
        let mut last_complaint = String::new();
        loop {
            tokio::time::sleep(POLL_EVERY).await;
            let was_away = self.contact().last.is_none();
            match self.poll().await {
                Ok(()) if was_away => {
                    last_complaint.clear();
                    tracing::info!("the database is back");
                }
                Ok(()) => {}
                Err(error) => {
                    self.contact_mut().last = None;
                    if error.to_string() != last_complaint {
                        last_complaint = error.to_string();
                        tracing::error!(%error, "the database is away; permalinks work meanwhile");
                    }
                }
            }
        }
    }

    async fn poll(&self) -> Result<(), RegistryError> {
        // What comes back after an outage may be empty, restored or newer.
        if self.contact().last.is_none() {
            self.database.migrate().await?;
        }
        let began = Instant::now();
        let revision = self.database.revision().await?;
        let mut contact = self.contact_mut();
        if contact.last.is_none() || revision != contact.revision {
            contact.epoch += 1;
        }
        (contact.last, contact.revision) = (Some(began), revision);
        Ok(())
    }

    fn contact(&self) -> RwLockReadGuard<'_, Contact> {
        self.contact.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn contact_mut(&self) -> RwLockWriteGuard<'_, Contact> {
        self.contact.write().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the database has answered within the last two seconds.
    pub fn is_reachable(&self) -> bool {
        self.contact().last.is_some_and(|at| at.elapsed() < TRUST)
    }

    /// The database, unless it is known to be away: then there is no point in waiting for it.
    fn database(&self) -> Result<&Database, RegistryError> {
        self.contact().last.map(|_| &self.database).ok_or(RegistryError::Away)
    }

    pub async fn get(&self, name: &Name) -> Result<Option<Arc<Model>>, RegistryError> {
        let is_trusted = self.is_reachable();
        // Read before the query, so that a row fetched just ahead of its deletion is born stale.
        let epoch = self.contact().epoch;
        match self.remembered.get(name) {
            Some((read_in, model)) if is_trusted && read_in == epoch => Ok(Some(model)),
            _ => {
                // Boxed, to keep the query's large state out of every request that needs none.
                let model = Box::pin(self.database()?.get(name)).await?.map(Arc::new);
                if let Some(model) = &model {
                    self.remembered.insert(name.clone(), (epoch, model.clone()));
                }
                Ok(model)
            }
        }
    }

    /// Stores the model durably; or, if its name is taken, returns the one that has it.
    pub async fn create(&self, model: Arc<Model>) -> Result<Option<Model>, RegistryError> {
        loop {
            let epoch = self.contact().epoch;
            if self.database()?.insert(&model).await? {
                self.remembered.insert(model.name.clone(), (epoch, model));
                return Ok(None);
            }
            // If the holder has been deleted meanwhile, the name is free again.
            if let Some(holder) = self.database.get(&model.name).await? {
                return Ok(Some(holder));
            }
        }
    }

    /// Whether the name was there.
    pub async fn delete(&self, name: &Name) -> Result<bool, RegistryError> {
        let outcome = self.database()?.delete(name).await;
        self.contact_mut().epoch += 1;
        outcome
    }

    /// Up to `limit` models whose names follow `after` in byte order.
    pub async fn list(&self, after: &str, limit: u32) -> Result<Vec<Model>, RegistryError> {
        self.database()?.list(after, limit.into()).await
    }
}
