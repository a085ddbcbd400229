//! Errors and panics end here, as a value that C can test and a message that it can fetch.

use std::cell::Cell;
use std::ffi::{c_char, c_int};
use std::panic::{self, AssertUnwindSafe};

use randlink::float_mode::isolated;

pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const MESSAGE_BYTES: usize = 1024;

thread_local! {
    /// It has no destructor, so it is still there for `atexit` handlers and for ending threads.
    static MESSAGE: Cell<[u8; MESSAGE_BYTES]> = const { Cell::new([0; MESSAGE_BYTES]) };
}

/// Why this thread's last failed call failed, in UTF-8; empty if none has. Never NULL.
/// The text is the library's, and stays until this thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn randlink_error() -> *const c_char {
    MESSAGE.with(|message| message.as_ptr().cast())
}

/// What `call` gives; or `failed`, with the cause kept for `randlink_error`. It runs in the
/// host's floating-point mode, so a call that touches a float needs `float_mode` around this.
#[inline(always)]
pub fn or_else<T>(failed: T, call: impl FnOnce() -> Outcome<T>) -> T {
    match panic::catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(value)) => return value,
        Ok(Err(error)) => keep_error(error),
        Err(panic) => keep_panic(panic),
    }
    failed
}

/// 0, or -1 if `call` fails.
pub fn status(call: impl FnOnce() -> Outcome<()>) -> c_int {
    isolated(|| or_else(-1, || call().map(|()| 0)))
}

/// What `call` gives, for C to own until `release`; or null.
pub fn handle<T>(call: impl FnOnce() -> Outcome<T>) -> *mut T {
    isolated(|| or_else(std::ptr::null_mut(), || Ok(Box::into_raw(Box::new(call()?)))))
}

/// # Safety
/// `pointer` is null, or came from `handle` and is not used again.
pub unsafe fn release<T>(pointer: *mut T) {
    if !pointer.is_null() {
        // SAFETY: `handle` made it from a box, and the caller gives it up.
        drop(unsafe { Box::from_raw(pointer) });
    }
}

#[cold]
fn keep_error(error: Box<dyn std::error::Error>) {
    keep(&error.to_string());
}

#[cold]
fn keep_panic(panic: Box<dyn std::any::Any + Send>) {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no cause was given");
    keep(&format!("a fault in randlink itself, which should be reported: {text}"));
}

fn keep(text: &str) {
    let mut message = [0; MESSAGE_BYTES];
    let len = text.floor_char_boundary(MESSAGE_BYTES - 1);
    message[..len].copy_from_slice(&text.as_bytes()[..len]);
    MESSAGE.set(message);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message() -> &'static str {
        // SAFETY: `keep` always leaves a NUL at the end.
        unsafe { std::ffi::CStr::from_ptr(randlink_error()) }.to_str().unwrap()
    }

    #[test]
    fn a_panic_becomes_a_failure_with_its_cause() {
        assert_eq!(status(|| panic!("lost at {}", randlink_error().is_null())), -1);
        assert!(message().ends_with("reported: lost at false"));
    }

    #[test]
    fn a_long_message_is_cut_between_characters() {
        assert_eq!(status(|| Err("é".repeat(MESSAGE_BYTES).into())), -1);
        assert_eq!(message(), "é".repeat(MESSAGE_BYTES / 2 - 1));
    }
}
