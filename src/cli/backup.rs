//! `randlink backup` and `randlink restore`. A backup is an SQLite file, whichever the database.

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::file::Destination;
use super::{CliError, runtime};
use crate::registry::{Location, Snapshot};

#[derive(clap::Args)]
pub struct Backup {
    /// The SQLite file to write, or - for standard output. An older one stays until the new is whole
    file: PathBuf,
    #[command(flatten)]
    database: DatabaseFlag,
}

#[derive(clap::Args)]
pub struct Restore {
    /// A backup or any SQLite file of randlink's, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    database: DatabaseFlag,
}

#[derive(clap::Args)]
struct DatabaseFlag {
    /// Where the server keeps its names
    #[arg(long, env = "RANDLINK_DATABASE", hide_env_values = true, default_value = "randlink.db")]
    database: String,
}

impl DatabaseFlag {
    fn other_than(&self, backup: &Path) -> Result<Location, CliError> {
        let location = Location::parse(&self.database)?;
        runtime::trust_only_given_roots(&location)?;
        let inode = |path: &Path| path.metadata().ok().map(|found| (found.dev(), found.ino()));
        if inode(backup).is_some() && inode(backup) == location.path().and_then(inode) {
            return Err(CliError::Usage(format!("{backup:?} is the database itself")));
        }
        // Not quoted, since it may hold a password.
        if backup.to_string_lossy().contains("://") {
            return Err(CliError::Usage("give a file, and the URL with --database".to_owned()));
        }
        Ok(location)
    }
}

impl Backup {
    pub fn run(self) -> Result<(), CliError> {
        let location = self.database.other_than(&self.file)?;
        let (source, runtime) = (location.to_string(), runtime::for_command()?);
        let path = if self.file == Path::new("-") { Path::new("/dev/fd/1") } else { &self.file };
        let destination = Destination::check(path)?;
        let snapshot = runtime.block_on(Snapshot::read(location))?;
        let scratch = scratch()?;
        let written = runtime.block_on(snapshot.write(Location::file(scratch.path())));
        let bytes = written.map_err(io::Error::other).and_then(|()| fs::read(scratch.path()));
        let bytes = bytes.map_err(CliError::io(format!("cannot write {:?}", scratch.path())))?;
        destination.write(bytes.len() as u128, |out| out.write_all(&bytes))?;
        report(format!("names saved from {source}: {}", snapshot.names()))
    }
}

impl Restore {
    pub fn run(self) -> Result<(), CliError> {
        let location = self.database.other_than(&self.file)?;
        let (target, runtime) = (location.to_string(), runtime::for_command()?);
        let unreadable = || CliError::io(format!("cannot read the backup {:?}", self.file));
        // SQLite reads only files.
        let mut copy = (self.file == Path::new("-")).then(scratch).transpose()?;
        if let Some(copy) = &mut copy {
            io::copy(&mut io::stdin(), copy).map_err(unreadable())?;
        }
        let path = copy.as_ref().map_or(&*self.file, NamedTempFile::path);
        let snapshot = runtime.block_on(Snapshot::read(Location::file(path)));
        let snapshot = snapshot.map_err(io::Error::other).map_err(unreadable())?;
        runtime.block_on(snapshot.write(location))?;
        report(format!("names restored to {target}: {}", snapshot.names()))
    }
}

/// The image has no /tmp, but it can write its working folder.
fn scratch() -> Result<NamedTempFile, CliError> {
    let mut builder = tempfile::Builder::new();
    builder.prefix("randlink-").suffix(".partial");
    let file = builder.tempfile().or_else(|_| builder.tempfile_in("."));
    file.map_err(CliError::io("cannot make a temporary file: set TMPDIR"))
}

fn report(line: String) -> Result<(), CliError> {
    // The work is done, whether or not anyone reads this.
    let _ = writeln!(io::stderr(), "{line}");
    Ok(())
}
