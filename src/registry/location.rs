//! What `--database` names.

use std::fmt;
use std::path::Path;

use super::RegistryError;
use super::postgres::{self, PostgresServer};
use super::sqlite::SqliteFile;

/// It has no `Debug`, and its `Display` leaves the password out.
pub enum Location {
    Sqlite(SqliteFile),
    Postgres(PostgresServer),
}

/// Before a colon, these show a URL that was mistyped or is another library's, and no file's name.
const SCHEMES: [&str; 6] = ["postgres", "psql", "pg", "sqlite", "mysql", "jdbc"];

impl Location {
    pub const USUAL: &str = "randlink.db";

    /// Reads the `PG*` variables and the certificates too, but opens no database.
    pub fn parse(text: &str) -> Result<Self, RegistryError> {
        Self::recognize(text).map_err(RegistryError::Location)
    }

    pub fn file(path: &Path) -> Self {
        Self::Sqlite(SqliteFile::at(path))
    }

    fn recognize(text: &str) -> Result<Self, String> {
        let (scheme, rest) = text.split_once(':').unwrap_or_default();
        let scheme = scheme.to_ascii_lowercase();
        if let ("postgres" | "postgresql", Some(rest)) = (&*scheme, rest.strip_prefix("//")) {
            return PostgresServer::from_url(rest).map(Self::Postgres);
        }
        // Release 0.1.0 took almost any text for a path, so names may be in a file called so.
        let literal = text.strip_prefix("sqlite://").unwrap_or(text);
        if scheme != "file" && Path::new(literal).is_file() {
            return Ok(Self::file(Path::new(literal)));
        }
        if matches!(&*scheme, "sqlite" | "file") {
            return SqliteFile::from_url(rest).map(Self::Sqlite);
        }
        if postgres::has_keyword(text) {
            return PostgresServer::from_keywords(text).map(Self::Postgres);
        }
        let is_scheme = !scheme.contains('/') && SCHEMES.iter().any(|it| scheme.starts_with(it));
        let is_login = !scheme.contains('/') && rest.contains('@');
        let is_no_file = matches!(text.trim(), "" | ":memory:");
        if is_scheme || is_login || is_no_file || text.contains("://") || text.contains("password=")
        {
            return Err("--database must be a file's path, a URL like postgres://user@host/name, \
                        or settings like 'host=db dbname=name'"
                .to_owned());
        }
        Ok(Self::file(Path::new(text)))
    }

    /// The variables that must be set, or unset, before sqlx reads them.
    pub fn variables_to_change(&self) -> Vec<(&'static str, Option<&'static str>)> {
        match self {
            Self::Sqlite(_) => Vec::new(),
            Self::Postgres(server) => server.variables_to_change(),
        }
    }

    /// The SQLite file's path.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Sqlite(file) => Some(file.path()),
            Self::Postgres(_) => None,
        }
    }

    /// What was accepted, but may not do what its writer meant.
    pub(super) fn warnings(&self) -> &[String] {
        match self {
            Self::Sqlite(_) => &[],
            Self::Postgres(server) => &server.warnings,
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Sqlite(file) => file.path().display().fmt(f),
            Self::Postgres(server) => server.fmt(f),
        }
    }
}
