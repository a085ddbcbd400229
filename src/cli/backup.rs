//! `randlink backup` and `randlink restore`. A backup is an SQLite file, whichever the database.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use clap::CommandFactory;
use tempfile::NamedTempFile;

use super::file::Destination;
use super::{Cli, CliError, logging, runtime};
use crate::input::check_environment;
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
    /// Where the server keeps its names [default: randlink.db]
    #[arg(long, env = "RANDLINK_DATABASE", hide_env_values = true)]
    database: Option<String>,
}

impl DatabaseFlag {
    fn other_than(&self, backup: &Path) -> Result<Location, CliError> {
        if self.database.is_none() {
            let is_of_database = |topic: &str| matches!(topic, "DATABASE" | "DB");
            check_environment(&Cli::command(), is_of_database).map_err(CliError::Usage)?;
        }
        let location = Location::parse(self.database.as_deref().unwrap_or(Location::USUAL))?;
        runtime::restart_for(&location)?;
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
        remove_journals(path)?;
        if let Err(damage) = snapshot.check() {
            report(format!("warning: as it is, this backup cannot be restored: {damage}"));
        }
        report(format!("names saved from {source}: {}", snapshot.names()));
        Ok(())
    }
}

impl Restore {
    pub fn run(self) -> Result<(), CliError> {
        let location = self.database.other_than(&self.file)?;
        let (target, runtime) = (location.to_string(), runtime::for_command()?);
        let unreadable = || CliError::io(format!("cannot read the backup {:?}", self.file));
        // SQLite reads only plain files.
        let is_piped = self.file == Path::new("-");
        let mut copy = (is_piped || !self.file.is_file()).then(scratch).transpose()?;
        match &mut copy {
            Some(copy) if is_piped => io::copy(&mut io::stdin(), copy),
            Some(copy) => File::open(&self.file).and_then(|mut file| io::copy(&mut file, copy)),
            None => Ok(0),
        }
        .map_err(unreadable())?;
        let path = copy.as_ref().map_or(&*self.file, NamedTempFile::path);
        let snapshot = runtime.block_on(Snapshot::read(Location::file(path)));
        let snapshot = snapshot.and_then(|snapshot| snapshot.check().map(|()| snapshot));
        let snapshot = snapshot.map_err(io::Error::other).map_err(unreadable())?;
        runtime.block_on(snapshot.write(location))?;
        report(format!("names restored to {target}: {}", snapshot.names()));
        Ok(())
    }
}

/// SQLite would apply an older file's journals to the new one, and so bring back older names.
fn remove_journals(backup: &Path) -> Result<(), CliError> {
    let Ok(file) = backup.canonicalize() else { return Ok(()) };
    for ending in ["-wal", "-shm", "-journal"] {
        let mut journal = file.clone().into_os_string();
        journal.push(ending);
        if Path::new(&journal).is_file() {
            let doing = format!("the backup is not safe to restore until {journal:?} is removed");
            fs::remove_file(journal).map_err(CliError::io(doing))?;
        }
    }
    Ok(())
}

/// The image has no /tmp, but it can write its working folder.
fn scratch() -> Result<NamedTempFile, CliError> {
    let mut builder = tempfile::Builder::new();
    builder.prefix("randlink-").suffix(".partial");
    let file = builder.tempfile().or_else(|_| builder.tempfile_in("."));
    file.map_err(CliError::io("cannot make a temporary file: set TMPDIR"))
}

fn report(line: String) {
    // The work is done, whether or not anyone reads this.
    let _ = writeln!(io::stderr(), "{}", logging::escape(&line));
}
