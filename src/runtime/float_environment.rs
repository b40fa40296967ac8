//! The floating-point environment: the rounding mode, the traps, flushing to zero and the flags.
//!
//! Every bound on arithmetic in doubles is proved for rounding to nearest, with no traps. A host
//! may have chosen otherwise, as libraries for interval arithmetic do. So each public function
//! that touches a double runs inside [`in_default`], and calls back through [`in_hosts`].
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::c_int;
use std::hint::black_box;

/// Room for C's `fenv_t`, which takes at most 32 bytes on the systems that we know.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
struct Environment([u8; 128]);

unsafe extern "C" {
    fn fegetenv(environment: *mut Environment) -> c_int;
    fn fesetenv(environment: *const Environment) -> c_int;
    #[cfg(target_vendor = "apple")]
    static _FE_DFL_ENV: u8;
    #[cfg(not(any(target_vendor = "apple", target_os = "linux")))]
    static __fe_dfl_env: u8;
}

/// C's `FE_DFL_ENV`.
fn default_environment() -> *const Environment {
    #[cfg(target_os = "linux")]
    return std::ptr::without_provenance(usize::MAX);
    #[cfg(target_vendor = "apple")]
    return (&raw const _FE_DFL_ENV).cast();
    #[cfg(not(any(target_vendor = "apple", target_os = "linux")))]
    return (&raw const __fe_dfl_env).cast();
}

thread_local! {
    /// The host's environment, for as long as this thread is in the default one on our behalf.
    static HOSTS: Cell<Option<Environment>> = const { Cell::new(None) };
}

fn enter_default() {
    let mut hosts = Environment([0; 128]);
    // SAFETY: `hosts` has room for an environment, and the other pointer is `FE_DFL_ENV`.
    let failed = unsafe { fegetenv(&mut hosts) != 0 || fesetenv(default_environment()) != 0 };
    assert!(!failed, "the floating-point environment cannot be set");
    HOSTS.set(Some(hosts));
}

fn leave_default() {
    if let Some(hosts) = HOSTS.take() {
        // SAFETY: `fegetenv` wrote it.
        unsafe { fesetenv(&hosts) };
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
    if HOSTS.get().is_some() {
        return followed_by(work, || ());
    }
    enter_default();
    followed_by(work, leave_default)
}

/// Runs the host's own code in the host's environment. What it changes there stays changed.
pub fn in_hosts<T>(callback: impl FnOnce() -> T) -> T {
    if HOSTS.get().is_none() {
        return callback();
    }
    leave_default();
    followed_by(callback, enter_default)
}
