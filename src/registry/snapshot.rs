//! Every name at one instant, which is what a backup holds.

use std::path::Path;
use std::time::Duration;

use tokio::time::Instant;

use super::connection::{Row, Statement};
use super::database::{Database, INSERT_MODELS, SELECT_MODELS, model_of};
use super::{Location, RegistryError};
use crate::text;

/// For reading or writing them all, with any wait for a lock.
const SNAPSHOT_TIMEOUT: Duration = Duration::from_secs(300);

const ROWS_A_STATEMENT: usize = 300;

/// The rows as they are stored, so that one which this release cannot read is kept too.
pub struct Snapshot(Vec<Row>);

impl Snapshot {
    /// It makes and changes nothing, so a mistyped location cannot pass for an empty database.
    pub async fn read(location: Location) -> Result<Self, RegistryError> {
        let database = Database::new(location);
        let deadline = Instant::now() + SNAPSHOT_TIMEOUT;
        if database.format().await? == 0 {
            return Err(RegistryError::Empty);
        }
        if let Some(path) = database.location.path() {
            check_file(&database, deadline, path).await?;
        }
        database.read(deadline, Statement::new(SELECT_MODELS)).await.map(Self)
    }

    /// Whether each row is a model, to this release or to one with a later version of permalinks.
    pub fn check(&self) -> Result<(), RegistryError> {
        let is_later = |permalink: &str| {
            let version = permalink.split_once(',').and_then(|(it, _)| it.strip_prefix('v'));
            matches!(version.map(str::parse::<u32>), Some(Ok(2..)))
        };
        let is_sound = |row: &&Row| {
            let has_zeros = row.iter().flatten().any(|text| text.contains('\0'));
            !has_zeros && (model_of(row).is_ok() || row[1].as_deref().is_some_and(is_later))
        };
        self.0.iter().find(|row| !is_sound(row)).map_or(Ok(()), |row| {
            Err(RegistryError::Damaged(format!(
                "this release cannot read the model {}. Use the release that wrote it, or delete \
                 that row of the table `models` with sqlite3",
                text::quoted(row[0].as_deref().unwrap_or_default())
            )))
        })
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

/// SQLite misses whole pages, but it reads the rest of one that is cut as zeros.
async fn check_file(
    database: &Database,
    deadline: Instant,
    path: &Path,
) -> Result<(), RegistryError> {
    let sql = "SELECT page_size, page_count, integrity_check \
               FROM pragma_page_size, pragma_page_count, pragma_integrity_check('models') LIMIT 1";
    let row = database.read(deadline, Statement::new(sql)).await?.pop().unwrap_or_default();
    let [Some(page), Some(pages), Some(verdict)] = &row[..] else {
        return Err(RegistryError::Empty);
    };
    let [page, pages] = [page, pages].map(|count| count.parse::<u64>().unwrap_or(1));
    let (length, whole) = (path.metadata().map_err(sqlx::Error::Io)?.len(), page * pages);
    // The last pages may be in a write-ahead log.
    if length < whole && length % page != 0 {
        return Err(RegistryError::Damaged(format!(
            "it is cut short, at {length} of {whole} bytes"
        )));
    }
    if verdict == "ok" { Ok(()) } else { Err(RegistryError::Damaged(verdict.clone())) }
}
