//! The floating-point environment: the rounding mode, the traps, flushing to zero and the flags.
//!
//! Every bound on arithmetic in doubles is proved for rounding to nearest, with no traps. A host
//! may have chosen otherwise, as libraries for interval arithmetic do. So each public function
//! that touches a double runs inside [`in_default`], and calls back through [`in_hosts`].
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::c_int;
use std::hint::black_box;

// They are in float_environment.c, which keeps the host's environment for each thread.
unsafe extern "C" {
    safe fn hassewitt_enter_default_environment() -> c_int;
    fn hassewitt_restore_hosts_environment() -> c_int;
}

thread_local! {
    /// Whether this thread is in the default environment on our behalf.
    static IS_OURS: Cell<bool> = const { Cell::new(false) };
}

fn enter_default() {
    let status = hassewitt_enter_default_environment();
    assert!(status == 0, "the floating-point environment cannot be set");
    IS_OURS.set(true);
}

fn leave_default() {
    if IS_OURS.replace(false) {
        // SAFETY: `enter_default` has saved an environment on this thread.
        unsafe { hassewitt_restore_hosts_environment() };
    }
}

/// Runs `work`, and then `after` even if it panics. The compiler takes arithmetic in doubles for
/// pure, so `black_box` and the call keep it from moving any across a change of environment.
#[inline(never)]
fn followed_by<T>(work: impl FnOnce() -> T, after: fn()) -> T {
    struct Finally(fn());
    impl Drop for Finally {
        fn drop(&mut self) {
            self.0();
        }
    }
    let _finally = Finally(after);
    black_box(black_box(work)())
}

/// Runs `work` in the default environment, and puts the caller's back, flags included.
pub fn in_default<T>(work: impl FnOnce() -> T) -> T {
    if IS_OURS.get() {
        return followed_by(work, || ());
    }
    enter_default();
    followed_by(work, leave_default)
}

/// Runs the host's own code in the host's environment. What it changes there stays changed.
pub fn in_hosts<T>(callback: impl FnOnce() -> T) -> T {
    if !IS_OURS.get() {
        return callback();
    }
    leave_default();
    followed_by(callback, enter_default)
}
