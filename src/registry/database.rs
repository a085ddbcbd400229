//! The SQL, the same on SQLite and PostgreSQL.

use std::sync::Arc;

use tokio::time::Instant;

use super::connection::{Row, Statement};
use super::pool::{DATABASE_TIMEOUT, Pool};
use super::{Deletion, Location, Model, Name, RegistryError};

pub const SELECT_MODELS: &str = "SELECT name, permalink, description FROM models";
pub const INSERT_MODELS: &str = "INSERT INTO models (name, permalink, description) VALUES";

pub struct Database {
    pub location: Arc<Location>,
    requests: Pool,
    /// A connection apart, so that a queue of requests cannot pass for an outage.
    watch: Pool,
}

/// What a poll finds.
pub struct State {
    /// It changes whenever a stored name may have.
    pub revision: String,
    /// Why nothing can be written, if so.
    pub write_obstacle: Option<String>,
}

impl Database {
    /// Connects only when first used.
    pub fn new(location: Location) -> Self {
        let size = if matches!(location, Location::Sqlite(_)) { 1 } else { 8 };
        let location = Arc::new(location);
        let pool = |size| Pool::new(location.clone(), size);
        Self { requests: pool(size), watch: pool(1), location }
    }

    /// Like `new`, but it makes an SQLite file that is missing.
    pub fn create(location: Location) -> Result<Self, RegistryError> {
        if let Location::Sqlite(file) = &location {
            file.create_if_missing()?;
        }
        Ok(Self::new(location))
    }

    pub fn either<T>(&self, on_sqlite: T, on_postgres: T) -> T {
        if matches!(*self.location, Location::Sqlite(_)) { on_sqlite } else { on_postgres }
    }

    pub async fn read(
        &self,
        deadline: Instant,
        query: Statement,
    ) -> Result<Vec<Row>, RegistryError> {
        self.requests.run(deadline, &[query]).await
    }

    pub async fn write(
        &self,
        deadline: Instant,
        statements: &[Statement],
    ) -> Result<Vec<Row>, RegistryError> {
        self.requests.run(deadline, statements).await.map_err(|error| match &*self.location {
            // SQLite's own error says neither which path is at fault, nor why.
            Location::Sqlite(file) => file.write_obstacle().map_or(error, RegistryError::ReadOnly),
            Location::Postgres(_) => error,
        })
    }

    /// Whether the statement returned a row.
    async fn change(&self, deadline: Instant, statement: Statement) -> Result<bool, RegistryError> {
        Ok(!self.write(deadline, &[statement]).await?.is_empty())
    }

    pub async fn state(&self) -> Result<State, RegistryError> {
        let sql = self.either(
            // It counts every commit by another connection. The triggers would miss a REPLACE.
            "SELECT data_version, NULL FROM pragma_data_version, revision",
            // A restore or a fail-over can take names away and leave the count as it was, so the
            // table's and the server's identity are part of it.
            "SELECT concat_ws(' ', number, xmin, tableoid, pg_postmaster_start_time()), CASE \
               WHEN current_setting('transaction_read_only') = 'on' THEN 'PostgreSQL is read-only' \
               WHEN NOT has_table_privilege('models', 'INSERT') THEN 'this user may not write' \
             END FROM revision",
        );
        let rows =
            self.watch.run(Instant::now() + DATABASE_TIMEOUT, &[Statement::new(sql)]).await?;
        let row = rows.first().ok_or(sqlx::Error::RowNotFound)?;
        Ok(State {
            // Each of SQLite's connections counts from the start.
            revision: format!("{} {:?}", self.watch.opened(), row[0]),
            write_obstacle: match &*self.location {
                Location::Sqlite(file) => file.write_obstacle(),
                Location::Postgres(_) => row[1].clone(),
            },
        })
    }

    async fn row(&self, deadline: Instant, name: &Name) -> Result<Option<Row>, RegistryError> {
        let query = Statement::new(format!("{SELECT_MODELS} WHERE name = $1")).bind(name.as_str());
        Ok(self.read(deadline, query).await?.pop())
    }

    pub async fn get(
        &self,
        deadline: Instant,
        name: &Name,
    ) -> Result<Option<Model>, RegistryError> {
        self.row(deadline, name).await?.as_ref().map(model_of).transpose()
    }

    /// Rows that cannot be read are logged and left out, and others take their places.
    pub async fn list(
        &self,
        deadline: Instant,
        after: &str,
        limit: usize,
    ) -> Result<Vec<Model>, RegistryError> {
        let mut asked = limit;
        loop {
            let sql = format!("{SELECT_MODELS} WHERE name > $1 ORDER BY name LIMIT {asked}");
            let rows = self.read(deadline, Statement::new(sql).bind(after)).await?;
            let (mut models, mut damaged) = (Vec::new(), Vec::new());
            for row in &rows {
                match model_of(row) {
                    Ok(model) => models.push(model),
                    Err(error) => damaged.push(error),
                }
            }
            if models.len() >= limit || rows.len() < asked {
                if let Some(first) = damaged.first() {
                    tracing::warn!(rows = damaged.len(), %first, "damaged rows are not listed");
                }
                models.truncate(limit);
                return Ok(models);
            }
            asked *= 2;
        }
    }

    /// Stores the model; or, if its name is taken, returns the one that has it.
    pub async fn insert(
        &self,
        deadline: Instant,
        model: &Model,
    ) -> Result<Option<Model>, RegistryError> {
        loop {
            // Looking first lets a repeated request succeed while nothing can be written.
            if let Some(holder) = self.row(deadline, &model.name).await? {
                return model_of(&holder).map(Some);
            }
            let sql = format!(
                "{INSERT_MODELS} ($1, $2, $3) ON CONFLICT (name) DO NOTHING RETURNING name"
            );
            let insert = Statement::new(sql).bind(model.name.as_str());
            let insert = insert.bind(&*model.recipe.to_string()).bind(model.description.as_deref());
            if self.change(deadline, insert).await? {
                return Ok(None);
            }
        }
    }

    pub async fn delete(&self, deadline: Instant, name: &Name) -> Result<Deletion, RegistryError> {
        let delete = Statement::new("DELETE FROM models WHERE name = $1 RETURNING name");
        let was_there = self.change(deadline, delete.bind(name.as_str())).await?;
        Ok(if was_there { Deletion::Done } else { Deletion::NoSuchName })
    }

    pub async fn delete_if(
        &self,
        deadline: Instant,
        name: &Name,
        is_meant: impl Fn(&Model) -> bool,
    ) -> Result<Deletion, RegistryError> {
        while let Some(row) = self.row(deadline, name).await? {
            if !is_meant(&model_of(&row)?) {
                return Ok(Deletion::Declined);
            }
            let sql = "DELETE FROM models WHERE name = $1 AND permalink = $2 RETURNING name";
            let delete = Statement::new(sql).bind(name.as_str()).bind(row[1].as_deref());
            if self.change(deadline, delete).await? {
                return Ok(Deletion::Done);
            }
        }
        Ok(Deletion::NoSuchName)
    }
}

pub fn model_of(row: &Row) -> Result<Model, RegistryError> {
    let [name, permalink] = [0, 1].map(|at| row[at].as_deref().unwrap_or_default());
    match (name.parse(), permalink.parse()) {
        (Ok(name), Ok(recipe)) => Ok(Model { name, recipe, description: row[2].clone() }),
        _ => Err(RegistryError::Unreadable(name.to_owned())),
    }
}
