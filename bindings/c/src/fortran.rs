//! Media as plain values, for `include/randlink.f90` alone.
//!
//! Fortran copies a variable in many ways that a library never hears of: `allocate (source=)`,
//! `firstprivate`, an array constructor. So a Fortran medium owns nothing. It is a `Token`, which
//! spells out its recipe. Each thread builds the media whose tokens it meets, and no other thread
//! can take those from it. Closing only gives memory back.
//!
//! The module passes pointers that are never null, to tokens that are zero or came from here.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ffi::{CStr, c_char, c_int};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{ptr, slice};

use randlink::float_mode::isolated;

use crate::failure::{Outcome, or_else, status};
use crate::medium::MediumHandle;
use crate::process::shared;
use crate::values::distance;

/// A thread that meets more media than this, while none is closed, builds them again.
const MOST_HELD: usize = 4096;
const QUANTILES: &str = ",quantiles=";

/// The module's `token`. It is compiled into programs, so its layout is as fixed as the soname.
#[repr(C)]
pub struct Token {
    /// 0 unless it is open.
    n: i64,
    dimension: i64,
    permalink_len: i64,
    permalink_digest: [u8; 16],
    quantiles_digest: [u8; 16],
    /// The permalink and a NUL. Quantiles can be of any length, so `Shared::tables` has those.
    text: [u8; 320],
}

impl Token {
    fn of(opened: &MediumHandle) -> Outcome<Self> {
        let permalink = opened.permalink.to_str()?;
        let start = permalink.find(QUANTILES).map_or(permalink.len(), |at| at + QUANTILES.len());
        let end = permalink[start..].find(',').map_or(permalink.len(), |len| start + len);
        let (quantiles, rest) =
            (&permalink[start..end], [&permalink[..start], &permalink[end..]].concat());
        let mut text = [0; _];
        text[..rest.len()].copy_from_slice(rest.as_bytes());
        let quantiles_digest = digest(quantiles);
        if !quantiles.is_empty() {
            shared().tables.entry(quantiles_digest).or_insert_with(|| quantiles.into());
        }
        Ok(Self {
            n: opened.medium.n() as i64,
            dimension: opened.dimension() as i64,
            permalink_len: permalink.len() as i64,
            permalink_digest: digest(permalink).to_ne_bytes(),
            quantiles_digest: quantiles_digest.to_ne_bytes(),
            text,
        })
    }

    fn key(&self) -> u128 {
        u128::from_ne_bytes(self.permalink_digest)
    }

    fn build(&self) -> Outcome<MediumHandle> {
        if self.n == 0 {
            return Err("the medium is not open".into());
        }
        let text = CStr::from_bytes_until_nul(&self.text).unwrap_or_default().to_string_lossy();
        let mut permalink = text.into_owned();
        if let Some(at) = permalink.find(QUANTILES)
            && let Some(table) = shared().tables.get(&u128::from_ne_bytes(self.quantiles_digest))
        {
            permalink.insert_str(at + QUANTILES.len(), table);
        }
        if digest(&permalink) != self.key() {
            return Err("the medium is damaged, or another process opened it: open it here".into());
        }
        MediumHandle::new(&permalink)
    }
}

/// It has 128 bits, so that no two texts share one by chance.
fn digest(text: &str) -> u128 {
    let [low, high] = [0_u8, 1].map(|half| {
        let mut hasher = DefaultHasher::new();
        (half, text).hash(&mut hasher);
        u128::from(hasher.finish())
    });
    high << 64 | low
}

/// How many media have been closed, on any thread.
static CLOSED: AtomicU64 = AtomicU64::new(0);

/// The media that one thread has built.
struct Held {
    media: BTreeMap<u128, Entry>,
    closed_at_last_sweep: u64,
}

struct Entry {
    opened: Box<MediumHandle>,
    used_since_sweep: bool,
}

impl Held {
    /// A thread cannot tell which media the others have closed, so it drops those it has not used.
    fn add(&mut self, key: u128, opened: MediumHandle) -> *const MediumHandle {
        let closed = CLOSED.load(Relaxed);
        if std::mem::replace(&mut self.closed_at_last_sweep, closed) != closed {
            self.media.retain(|_, entry| std::mem::take(&mut entry.used_since_sweep));
        }
        if self.media.len() >= MOST_HELD {
            self.media.clear();
        }
        let _ = AT_THREAD_END.try_with(|_| {});
        let entry = Entry { opened: Box::new(opened), used_since_sweep: true };
        &*self.media.entry(key).or_insert(entry).opened
    }
}

struct DropsHeld;

impl Drop for DropsHeld {
    fn drop(&mut self) {
        change_held(|held| held.media.clear());
    }
}

thread_local! {
    /// It has no destructor of its own, so it still serves `atexit` handlers.
    static HELD: RefCell<ManuallyDrop<Held>> = const {
        RefCell::new(ManuallyDrop::new(Held { media: BTreeMap::new(), closed_at_last_sweep: 0 }))
    };
    static AT_THREAD_END: DropsHeld = const { DropsHeld };
    /// The key and the medium that were last looked up in `HELD`; null once that has changed.
    static LATEST: Cell<(u128, *const MediumHandle)> = const { Cell::new((0, ptr::null())) };
}

fn change_held<T>(change: impl FnOnce(&mut Held) -> T) -> T {
    LATEST.set((0, ptr::null()));
    HELD.with_borrow_mut(|held| change(held))
}

/// Sets `token` to the medium that a permalink names. 0 on success.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn randlink_fortran_open(
    permalink: *const c_char,
    token: &mut Token,
) -> c_int {
    status(|| {
        // SAFETY: the module passes a C string.
        let opened = unsafe { MediumHandle::from_c(permalink) }?;
        *token = Token::of(&opened)?;
        shared().cache.count_opened();
        change_held(|held| held.add(token.key(), opened));
        Ok(())
    })
}

/// Gives back the memory that an open token's medium takes. Copies of the token stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn randlink_fortran_close(token: &Token) {
    change_held(|held| held.media.remove(&token.key()));
    CLOSED.fetch_add(1, Relaxed);
    isolated(|| shared().cache.count_closed());
}

/// Writes why the program stops to standard error, past Fortran's units and their locks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn randlink_fortran_complain(message: *const u8, len: usize) {
    // SAFETY: the module passes a text and its length.
    let message = unsafe { slice::from_raw_parts(message, len) };
    let _ = io::stderr().write_all(&[b"randlink: ", message, b"\n"].concat());
}

/// A token's medium, until this thread's next call of a function here. Null on failure.
#[unsafe(no_mangle)]
pub extern "C" fn randlink_fortran_medium(token: &Token) -> *const MediumHandle {
    medium_of(token)
}

/// `randlink_distance` on a token, in one call.
#[unsafe(no_mangle)]
pub extern "C" fn randlink_fortran_distance(token: &Token, i: i64, j: i64) -> f64 {
    // SAFETY: this thread holds the medium, and does nothing else meanwhile.
    unsafe { medium_of(token).as_ref() }.map_or(f64::NAN, |opened| distance(opened, i, j))
}

#[inline(always)]
fn medium_of(token: &Token) -> *const MediumHandle {
    match LATEST.get() {
        (key, opened) if key == token.key() && !opened.is_null() => opened,
        _ => held_or_built(token),
    }
}

#[inline(never)]
fn held_or_built(token: &Token) -> *const MediumHandle {
    let held = HELD.with_borrow_mut(|held| {
        let entry = held.media.get_mut(&token.key())?;
        entry.used_since_sweep = true;
        Some(&raw const *entry.opened)
    });
    let opened = held.unwrap_or_else(|| built(token));
    LATEST.set((token.key(), opened));
    opened
}

#[cold]
fn built(token: &Token) -> *const MediumHandle {
    let hold = |opened| change_held(|held| held.add(token.key(), opened));
    isolated(|| or_else(ptr::null(), || token.build().map(hold)))
}
