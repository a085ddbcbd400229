//! What `-o` names. It is treated as the shell's `>` would treat it, except that a plain file
//! appears whole or not at all.

use std::collections::BTreeMap;
use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bytesize::ByteSize;
use rustix::fs::{fgetxattr, flistxattr};
use signal_hook::consts::{
    SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ,
};
use tempfile::{NamedTempFile, PersistError};

use super::{CliError, signals, ticker};

/// Linux follows no more.
const MOST_LINKS: usize = 40;

pub struct Destination {
    /// As it was given, for messages.
    name: PathBuf,
    target: Target,
}

enum Target {
    /// A device, a pipe or an inherited descriptor, which is written as it is.
    Stream(File),
    /// A file in a folder that cannot be written, so that no other can be made beside it.
    InPlace(File),
    /// The end of any symbolic links, and the file that is there now.
    Plain { path: PathBuf, older: Option<File> },
}

impl Destination {
    /// Fails now if the file could not be written later.
    pub fn check(path: &Path) -> Result<Self, CliError> {
        let target = Target::find(path).map_err(|error| failed(path, error))?;
        Ok(Self { name: path.to_owned(), target })
    }

    /// Writes at most `size` bytes through `copy`.
    pub fn write(
        self,
        size: u128,
        copy: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> Result<(), CliError> {
        let stop = Arc::new(AtomicBool::new(false));
        let outcome = match self.target {
            Target::Stream(mut stream) => copy(&mut stream),
            Target::InPlace(mut file) => {
                file.set_len(0).and_then(|()| copy(&mut file)).and_then(|()| file.sync_all())
            }
            Target::Plain { path, older } => replace(&path, older, size, &stop, copy),
        };
        outcome.map_err(|error| {
            if stop.load(Relaxed) { CliError::Interrupted } else { failed(&self.name, error) }
        })
    }
}

fn failed(name: &Path, error: io::Error) -> CliError {
    CliError::Io(format!("cannot write {name:?}"), error)
}

impl Target {
    fn find(given: &Path) -> io::Result<Self> {
        let mut path = given.to_owned();
        for _ in 0..MOST_LINKS {
            if let Some(stream) = descriptor(&path) {
                return stream.map(Self::Stream);
            }
            let Ok(link) = fs::read_link(&path) else { break };
            path = folder(&path).join(link);
        }
        if path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/") {
            return Err(ErrorKind::IsADirectory.into());
        }
        // The system says whether it may be written, and whether its links may be followed.
        let older = match File::options().write(true).open(given) {
            Ok(file) if !file.metadata()?.is_file() => return Ok(Self::Stream(file)),
            Ok(file) => Some(file),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let is_forbidden = |error: &io::Error| {
            matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem)
        };
        match (partial(&path), older) {
            (Ok(_), older) => Ok(Self::Plain { path, older }),
            (Err(error), Some(file)) if is_forbidden(&error) => Ok(Self::InPlace(file)),
            (Err(error), _) => Err(error),
        }
    }
}

/// The descriptor that a path such as /dev/fd/1 stands for. Whoever opened it has already chosen
/// between emptying its file and adding to it.
fn descriptor(path: &Path) -> Option<io::Result<File>> {
    let folder = fs::canonicalize(folder(path)).ok()?;
    let is_ours = |ours| fs::canonicalize(ours).is_ok_and(|ours| ours == folder);
    if !["/dev/fd", "/proc/self/fd"].into_iter().any(is_ours) {
        return None;
    }
    Some(match path.file_name()?.to_str()? {
        "1" => io::stdout().as_fd().try_clone_to_owned().map(File::from),
        "2" => io::stderr().as_fd().try_clone_to_owned().map(File::from),
        _ => File::options().append(true).open(path),
    })
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// It is deleted when dropped. After `kill -9` it stays, under a name that says what it is.
fn partial(path: &Path) -> io::Result<NamedTempFile> {
    folder(path).metadata()?;
    let before_umask = Permissions::from_mode(0o666);
    let mut builder = tempfile::Builder::new();
    builder.prefix("randlink-").suffix(".partial").permissions(before_umask);
    // The library's message would name the temporary file, which the user never asked for.
    builder.tempfile_in(folder(path)).map_err(|error| error.kind().into())
}

fn replace(
    path: &Path,
    older: Option<File>,
    size: u128,
    stop: &Arc<AtomicBool>,
    copy: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> io::Result<()> {
    let free = fs4::available_space(folder(path))?;
    if size > free.into() {
        let [size, free] = [size.try_into().unwrap_or(u64::MAX), free].map(ByteSize);
        return Err(io::Error::other(format!(
            "it needs up to {size} of disk space, and {free} is free: choose a smaller block or another disk"
        )));
    }
    catch_signals(stop)?;
    let partial = partial(path)?;
    let file = partial.as_file();
    let can_stand_in = older.as_ref().map_or(Ok(true), |older| imitate(older, file))?;
    // Syncing as it goes lets the disk work while the cores do, and not after them.
    let (copied, synced) =
        ticker::repeat_during(|| file.sync_data(), || copy(&mut Interruptible { file, stop }));
    copied.and(synced)?;
    file.sync_all()?;
    match older {
        None => rename(partial, path).map_err(|failure| failure.error),
        Some(older) if !can_stand_in => pour(partial, older),
        // A file that is mounted on its own, as into a container, cannot be renamed over.
        Some(older) => rename(partial, path).or_else(|failure| match failure.error.kind() {
            ErrorKind::ResourceBusy => pour(failure.file, older),
            _ => Err(failure.error),
        }),
    }
}

fn rename(partial: NamedTempFile, path: &Path) -> Result<(), PersistError> {
    partial.persist(path)?;
    // This makes the new name outlast a crash, where the folder allows it.
    let _ = File::open(folder(path)).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Copies the finished file into one that must stay. What lies past that one's end goes first, so
/// that a full disk shows before any of it is overwritten.
fn pour(partial: NamedTempFile, mut older: File) -> io::Result<()> {
    let (mut new, old_length) = (partial.as_file(), older.metadata()?.len());
    let length = new.metadata()?.len();
    let mut copy = |from, count, older: &mut File| {
        new.seek(SeekFrom::Start(from))?;
        older.seek(SeekFrom::Start(from))?;
        io::copy(&mut new.take(count), older)?;
        older.sync_all()
    };
    if let Err(error) = copy(old_length, u64::MAX, &mut older) {
        older.set_len(old_length)?;
        let cause = "it cannot be renamed over, and so needs room for the new contents twice";
        return Err(io::Error::other(format!("{error}; {cause}. It is as it was")));
    }
    older.set_len(length).and_then(|()| copy(0, old_length, &mut older)).or_else(|error| {
        let (_, kept) = partial.keep()?;
        Err(io::Error::other(format!(
            "{error}; it is damaged, and its new contents are in {kept:?}"
        )))
    })
}

/// Makes every signal that people and schedulers end a job with set `stop`, so that no partial file stays.
fn catch_signals(stop: &Arc<AtomicBool>) -> io::Result<()> {
    let others = [SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU];
    let others = others.into_iter().filter(|signal| !signals::is_ignored(*signal));
    for signal in [SIGINT, SIGTERM].into_iter().chain(others) {
        signal_hook::flag::register(signal, stop.clone())?;
    }
    // Once this one is caught, a write past `ulimit -f` fails like any other.
    signal_hook::flag::register(SIGXFSZ, Arc::default()).map(drop)
}

/// Gives `new` the owner and permissions of `older`, and says whether only their contents now differ.
/// They also differ if `older` has other hard links, or other attributes.
fn imitate(older: &File, new: &File) -> io::Result<bool> {
    let found = older.metadata()?;
    let has_owner = fchown(new, Some(found.uid()), Some(found.gid())).is_ok();
    let has_permissions = new.set_permissions(found.permissions()).is_ok();
    Ok(has_owner && has_permissions && found.nlink() <= 1 && attributes(older) == attributes(new))
}

/// Each extended attribute's name and value. An access list is one, and a folder may hand its own down.
fn attributes(file: &File) -> BTreeMap<Vec<u8>, Vec<u8>> {
    let read = |fill: &dyn Fn(&mut [u8]) -> rustix::io::Result<usize>| {
        let mut bytes = vec![0; 1 << 16];
        let length = fill(&mut bytes).unwrap_or(0);
        bytes[..length].to_vec()
    };
    let names = read(&|names| flistxattr(file, names));
    let value = |name: &[u8]| read(&|value| fgetxattr(file, name, value));
    names.split(|&byte| byte == 0).map(|name| (name.to_vec(), value(name))).collect()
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
