//! Every name at one instant, which is what a backup holds.

use std::time::Duration;

use tokio::time::Instant;

use super::connection::{Row, Statement};
use super::database::{Database, INSERT_MODELS, SELECT_MODELS};
use super::{Location, RegistryError};

/// For reading or writing them all, with any wait for a lock.
const SNAPSHOT_TIMEOUT: Duration = Duration::from_secs(300);

const ROWS_A_STATEMENT: usize = 300;

/// The rows as they are stored, so that one which this release cannot read is kept too.
pub struct Snapshot(Vec<Row>);

impl Snapshot {
    /// It makes and changes nothing, so a mistyped location cannot pass for an empty database.
    pub async fn read(location: Location) -> Result<Self, RegistryError> {
        let database = Database::new(location);
        if database.format().await? == 0 {
            return Err(RegistryError::Empty);
        }
        database
            .read(Instant::now() + SNAPSHOT_TIMEOUT, Statement::new(SELECT_MODELS))
            .await
            .map(Self)
    }

    /// Puts these names in the place of all that are there, in one transaction.
    pub async fn write(&self, location: Location) -> Result<(), RegistryError> {
        let database = Database::create(location)?;
        database.migrate().await?;
        // On PostgreSQL, DELETE would run the revision's trigger once for each row.
        let empty = Statement::new(database.either("DELETE FROM models", "TRUNCATE models"));
        let inserts = self.0.chunks(ROWS_A_STATEMENT).map(|rows| {
            let places = (0..rows.len()).map(|row| 3 * row);
            let places = places.map(|at| format!("(${}, ${}, ${})", at + 1, at + 2, at + 3));
            let sql = format!("{INSERT_MODELS} {}", places.collect::<Vec<_>>().join(", "));
            let values = rows.iter().flatten();
            values.fold(Statement::new(sql), |insert, value| insert.bind(value.as_deref()))
        });
        let statements: Vec<_> = [empty].into_iter().chain(inserts).collect();
        database.write(Instant::now() + SNAPSHOT_TIMEOUT, &statements).await.map(drop)
    }

    pub fn names(&self) -> usize {
        self.0.len()
    }
}
