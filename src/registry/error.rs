//! What can go wrong with the database, and whether waiting may mend it.

use std::io::ErrorKind;

use sqlx::postgres::PgDatabaseError;
use sqlx::sqlite::SqliteError;

#[derive(Debug, thiserror::Error)]
pub enum RegistryError {
    /// The text never holds a setting's value, which may be a password.
    #[error("{0}")]
    Location(String),
    #[error(
        "it was written by a newer release of randlink (format {0}) and was left untouched: \
         upgrade randlink, or choose another database"
    )]
    Newer(i64),
    #[error("its table _sqlx_migrations is another program's: choose another database")]
    Foreign,
    #[error("it has no tables of randlink's")]
    Empty,
    #[error("it is damaged: {0}")]
    Damaged(String),
    #[error("{0}")]
    ReadOnly(String),
    #[error("another session holds a lock on it")]
    Locked,
    #[error("the database is not answering")]
    Unavailable,
    #[error("{0}{hint}", hint = hint(.0))]
    Query(sqlx::Error),
    #[error("the stored model {0:?} cannot be read by this release")]
    Unreadable(String),
}

impl From<sqlx::Error> for RegistryError {
    fn from(error: sqlx::Error) -> Self {
        const SQLITE_BUSY: i32 = 5;
        const SQLITE_READONLY: i32 = 8;
        let Some(reported) = error.as_database_error() else { return Self::Query(error) };
        let code = reported.code().unwrap_or_default();
        // The low byte of SQLite's extended code is its kind.
        let sqlite = reported.try_downcast_ref::<SqliteError>().and(code.parse::<i32>().ok());
        match (sqlite.map(|code| code & 0xff), &*code) {
            // PostgreSQL's lock_not_available and deadlock_detected.
            (Some(SQLITE_BUSY), _) | (None, "55P03" | "40P01") => Self::Locked,
            (Some(SQLITE_READONLY), _) | (None, "25006") => {
                Self::ReadOnly(reported.message().to_owned())
            }
            _ => Self::Query(error),
        }
    }
}

impl RegistryError {
    /// What a client is told. Unlike the error's own text, it gives nothing of the set-up away.
    pub fn advice(&self) -> &'static str {
        match self {
            Self::ReadOnly(_) => {
                "the database that keeps names is read-only for now: try later, or use the permalink"
            }
            Self::Locked => {
                "the database that keeps names is locked, and nothing was changed: try again"
            }
            _ => "the database that keeps names is away or full: try again, or use the permalink",
        }
    }

    /// Whether waiting may mend it, as it will not mend a wrong password.
    pub(super) fn is_outage(&self) -> bool {
        match self {
            Self::Unavailable | Self::Locked | Self::ReadOnly(_) => true,
            // Invalid data is how a certificate that fails its check arrives.
            Self::Query(sqlx::Error::Io(error)) => error.kind() != ErrorKind::InvalidData,
            Self::Query(sqlx::Error::Database(error)) => {
                error.try_downcast_ref().is_some_and(is_postgres_outage)
            }
            _ => false,
        }
    }
}

fn is_postgres_outage(error: &PgDatabaseError) -> bool {
    // PgBouncer has one code for all its errors, a wrong password among them.
    const POOLER: [&str; 6] =
        ["cannot connect", "failing", "crashed", "timeout", "no more connections", "shutting down"];
    match error.code() {
        "08P01" => POOLER.iter().any(|words| error.message().contains(words)),
        // Starting or stopping, and out of connections, memory or disk.
        code => code.starts_with("57P") || code.starts_with("53"),
    }
}

/// The way out of an error whose own words give none.
fn hint(error: &sqlx::Error) -> &'static str {
    // rustls's reasons reach us only as text, and SQLite drops the system's.
    let says = |words| error.to_string().contains(words);
    if ["UnsupportedCertVersion", "CaUsedAsEndEntity", "not valid for any names"]
        .into_iter()
        .any(says)
    {
        "; a certificate must be of version 3, name its host in subjectAltName, and be no \
         authority. To make one, run: openssl req -x509 -days 365 -nodes -out server.crt \
         -keyout server.key -subj /CN=HOST -addext subjectAltName=DNS:HOST \
         -addext basicConstraints=CA:FALSE (add -CA root.crt -CAkey root.key to have your \
         authority sign it)"
    } else if says("UnknownIssuer") || says("BadSignature") {
        "; give the certificate of the authority that signed the server's as sslrootcert"
    } else if says("unable to open database file") {
        "; SQLite cannot open the file or its journal: if descriptors have run out, raise `ulimit -n`"
    } else if matches!(error, sqlx::Error::Io(error) if error.kind() == ErrorKind::WouldBlock) {
        "; no thread can be started: raise `ulimit -u`"
    } else {
        ""
    }
}
