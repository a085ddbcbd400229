//! A file that appears whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, IsTerminal, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bytesize::ByteSize;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use tempfile::NamedTempFile;

use super::{CliError, ticker};

pub struct Destination {
    path: PathBuf,
    /// A device or a pipe, which is written as it is and never replaced.
    is_special: bool,
}

impl Destination {
    /// Fails now if the file could not be written later.
    pub fn check(path: &Path) -> Result<Self, CliError> {
        let is_special = path.metadata().is_ok_and(|found| !found.is_file());
        // A symbolic link stays, and what it points to is replaced.
        let resolved = fs::canonicalize(path).ok().filter(|_| !is_special);
        let destination = Self { path: resolved.unwrap_or_else(|| path.to_owned()), is_special };
        if path.is_dir() {
            return Err(destination.failed(io::ErrorKind::IsADirectory.into()));
        }
        if !is_special {
            destination.partial().map_err(|error| destination.failed(error))?;
        }
        Ok(destination)
    }

    fn failed(&self, error: io::Error) -> CliError {
        CliError::Io(format!("cannot write {:?}", self.path), error)
    }

    fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
    }

    /// It is deleted when dropped. After `kill -9` it stays, under a name that says what it is.
    fn partial(&self) -> io::Result<NamedTempFile> {
        self.folder().metadata()?;
        let before_umask = Permissions::from_mode(0o666);
        let mut builder = tempfile::Builder::new();
        builder.prefix("randlink-").suffix(".partial").permissions(before_umask);
        // The library's message would name the temporary file, which the user never asked for.
        builder.tempfile_in(self.folder()).map_err(|error| error.kind().into())
    }

    /// Writes at most `size` bytes through `copy`.
    pub fn write(
        self,
        size: u128,
        copy: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> Result<(), CliError> {
        let stop = Arc::new(AtomicBool::new(false));
        let outcome = if self.is_special {
            File::create(&self.path).and_then(|mut file| copy(&mut file))
        } else {
            self.replace(size, &stop, copy)
        };
        outcome.map_err(
            |error| if stop.load(Relaxed) { CliError::Interrupted } else { self.failed(error) },
        )
    }

    fn replace(
        &self,
        size: u128,
        stop: &Arc<AtomicBool>,
        copy: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> io::Result<()> {
        let free = fs4::available_space(self.folder())?;
        if size > free.into() {
            let [size, free] = [size.try_into().unwrap_or(u64::MAX), free].map(ByteSize);
            return Err(io::Error::other(format!(
                "it needs up to {size} of disk space, and {free} is free: choose a smaller block or another disk"
            )));
        }
        // `nohup` takes the terminal away, and its hang-ups must stay ignored.
        let hang_up = io::stderr().is_terminal().then_some(SIGHUP);
        for signal in [SIGINT, SIGTERM].into_iter().chain(hang_up) {
            signal_hook::flag::register(signal, stop.clone())?;
        }
        let partial = self.partial()?;
        if let Ok(older) = self.path.metadata() {
            partial.as_file().set_permissions(older.permissions())?;
        }
        // Syncing as it goes lets the disk work while the cores do, and not after them.
        let file = partial.as_file();
        let (copied, synced) =
            ticker::alongside(|| file.sync_data(), || copy(&mut Interruptible { file, stop }));
        copied.and(synced)?;
        file.sync_all()?;
        partial.persist(&self.path)?;
        Ok(())
    }
}

struct Interruptible<'a> {
    file: &'a File,
    stop: &'a AtomicBool,
}

impl Write for Interruptible<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.stop.load(Relaxed) {
            return Err(io::Error::other("interrupted"));
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
