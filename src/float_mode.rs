//! Keeps a host program's floating-point mode away from our values.
//!
//! A host may round another way, flush subnormal numbers to zero (`-Ofast` does), or trap on
//! exceptions. Rust's code assumes none of that. So a binding runs all that touches a float under
//! [`isolated`] or [`quickly`], parsing and printing included. A thread that is started there is in
//! the default mode too: POSIX hands the mode down, and Windows starts each thread in it.
//!
//! To the compiler, arithmetic has no side effect and may move across a change of mode. It cannot
//! move before its inputs or after its result, so `pin` holds those in place. What is computed
//! outside the closure is computed in the host's mode.
//!
//! On CPUs other than x86_64 and aarch64, the mode is left as it is.

#![allow(unsafe_code)]

use cpu::pin;

/// Runs `call` in the default mode: round to nearest, subnormal numbers kept, no traps. The host
/// then has its mode and its exception flags back as they were, after a panic too.
#[inline]
pub fn isolated<T>(call: impl FnOnce() -> T) -> T {
    FloatMode::DEFAULT.run(call)
}

/// As [`isolated`], for calls of a few nanoseconds. If the host is in the default mode, this only
/// reads a register, and the flags that `call` raises stay raised.
#[inline(always)]
pub fn quickly<T>(mut call: impl FnOnce() -> T) -> T {
    if !cpu::is_default() {
        std::hint::cold_path();
        return isolated(call);
    }
    pin(&mut call);
    call()
}

/// Whether the thread is in the default mode, for a caller that asks once for a whole loop.
#[inline]
pub fn is_default() -> bool {
    cpu::is_default()
}

/// A thread's floating-point mode and exception flags.
///
/// For a callback, take the host's with [`FloatMode::current`] before [`isolated`], and
/// [`run`](FloatMode::run) the callback in that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FloatMode(cpu::State);

impl FloatMode {
    const DEFAULT: Self = Self(cpu::DEFAULT);

    /// The calling thread's.
    #[inline]
    pub fn current() -> Self {
        Self(cpu::read())
    }

    /// Runs `call` in this mode, and then returns to the one before.
    #[inline(never)]
    pub fn run<T>(self, mut call: impl FnOnce() -> T) -> T {
        struct Restore(FloatMode);
        impl Drop for Restore {
            #[inline]
            fn drop(&mut self) {
                cpu::write(self.0.0);
            }
        }

        let _restore = Restore(Self::current());
        cpu::write(self.0);
        pin(&mut call);
        let mut result = call();
        pin(&mut result);
        result
    }
}

/// MXCSR holds both the mode and the flags. Rust does no arithmetic on the x87 unit here.
#[cfg(target_arch = "x86_64")]
mod cpu {
    use std::arch::asm;
    use std::mem::MaybeUninit;

    pub type State = u32;
    pub const DEFAULT: State = 0x1F80;
    const FLAGS: State = 0x3F;

    #[inline(always)]
    pub fn is_default() -> bool {
        read() & !FLAGS == DEFAULT
    }

    #[inline(always)]
    pub fn read() -> State {
        let mut state = MaybeUninit::<State>::uninit();
        // SAFETY: every x86_64 has the instruction, and it fills the four bytes.
        unsafe {
            asm!("stmxcsr [{}]", in(reg) state.as_mut_ptr(), options(nostack, preserves_flags));
            state.assume_init()
        }
    }

    #[inline(always)]
    pub fn write(state: State) {
        // SAFETY: the state is the default, or one that the CPU gave.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &state, options(nostack)) }
    }

    /// The compiler must take it that `value`, and all it points to, is read and changed here.
    #[inline(always)]
    pub fn pin<T>(value: *mut T) {
        // SAFETY: it does nothing.
        unsafe { asm!("/* {} */", in(reg) value, options(nostack, preserves_flags)) }
    }
}

/// FPCR holds the mode, and FPSR the flags.
#[cfg(target_arch = "aarch64")]
mod cpu {
    use std::arch::asm;

    pub type State = (u64, u64);
    pub const DEFAULT: State = (0, 0);

    #[inline(always)]
    pub fn is_default() -> bool {
        control() == DEFAULT.0
    }

    #[inline(always)]
    fn control() -> u64 {
        let control;
        // SAFETY: any program may read the register.
        unsafe { asm!("mrs {}, fpcr", out(reg) control, options(nostack, preserves_flags)) };
        control
    }

    #[inline(always)]
    pub fn read() -> State {
        let flags;
        // SAFETY: any program may read the register.
        unsafe { asm!("mrs {}, fpsr", out(reg) flags, options(nostack, preserves_flags)) };
        (control(), flags)
    }

    #[inline(always)]
    pub fn write((mode, flags): State) {
        // Writing FPCR stalls many cores, even if it changes nothing.
        if control() != mode {
            // SAFETY: the mode is the default, or one that the CPU gave.
            unsafe { asm!("msr fpcr, {}", in(reg) mode, options(nostack)) }
        }
        // SAFETY: the flags are the default, or ones that the CPU gave.
        unsafe { asm!("msr fpsr, {}", in(reg) flags, options(nostack)) }
    }

    /// The compiler must take it that `value`, and all it points to, is read and changed here.
    #[inline(always)]
    pub fn pin<T>(value: *mut T) {
        // SAFETY: it does nothing.
        unsafe { asm!("/* {} */", in(reg) value, options(nostack, preserves_flags)) }
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod cpu {
    pub type State = ();
    pub const DEFAULT: State = ();

    pub fn is_default() -> bool {
        true
    }

    pub fn read() -> State {}

    pub fn write(_: State) {}

    pub fn pin<T>(_: *mut T) {}
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use std::hint::black_box;
    use std::{panic, thread};

    use super::*;

    /// Flushes subnormal numbers to zero, and rounds upwards.
    #[cfg(target_arch = "x86_64")]
    const ODD: FloatMode = FloatMode(cpu::DEFAULT | 1 << 15 | 1 << 6 | 2 << 13);
    #[cfg(target_arch = "aarch64")]
    const ODD: FloatMode = FloatMode((1 << 24 | 1 << 22, 0));

    const RIGHT: [u64; 2] = [1 << 51, 0x3FD5_5555_5555_5555];
    const WRONG: [u64; 2] = [0, 0x3FD5_5555_5555_5556];

    fn half_and_third((tiny, three): (f64, f64)) -> [u64; 2] {
        [tiny * 0.5, 1.0 / three].map(f64::to_bits)
    }

    fn inputs() -> (f64, f64) {
        black_box((f64::MIN_POSITIVE, 3.0))
    }

    #[test]
    fn the_same_arithmetic_is_not_shared_between_modes() {
        let found = ODD.run(|| {
            let inputs = inputs();
            let work = move || half_and_third(inputs);
            [work(), isolated(work), quickly(work), work()]
        });
        assert_eq!(found, [WRONG, RIGHT, RIGHT, WRONG]);
    }

    #[test]
    fn a_new_thread_has_the_default_mode_and_a_callback_has_the_hosts() {
        let work = || half_and_third(inputs());
        let found = ODD.run(|| {
            let host = FloatMode::current();
            isolated(|| [thread::spawn(work).join().unwrap(), host.run(work), work()])
        });
        assert_eq!(found, [RIGHT, WRONG, RIGHT]);
    }

    #[test]
    fn the_host_keeps_its_mode_and_flags_after_a_panic() {
        for host in [ODD, FloatMode::DEFAULT] {
            let after = host.run(|| {
                let invalid = || panic::resume_unwind(Box::new(black_box(-1.0_f64).sqrt()));
                assert!(panic::catch_unwind(|| isolated::<()>(invalid)).is_err());
                FloatMode::current()
            });
            assert_eq!(after, host);
        }
    }
}
