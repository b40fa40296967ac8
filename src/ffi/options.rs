//! Options and cancel tokens.

use super::codes::hw_status;
use super::codes::hw_status_code::*;
use super::guard::{Failure, Outcome, Output, create, destroy, given, guard, text};
use crate::runtime::limits::MAX_THREADS;
use crate::{Algorithm, CancelToken, Options};
use std::ffi::{CStr, OsStr, c_char, c_int, c_void};
use std::ops::ControlFlow;
use std::os::unix::ffi::OsStrExt;

/// The settings of a computation. None of them changes a result.
pub struct hw_options(Options);

/// A flag that stops computations.
pub struct hw_cancel(CancelToken);

/// Gets the share of the work done, from 0 to 1, about twenty times a second. Nonzero cancels.
pub type hw_progress_callback = Option<unsafe extern "C" fn(user: *mut c_void, done: f64) -> c_int>;

pub(super) fn settings(options: Option<&hw_options>) -> Options {
    options.map(|options| options.0.clone()).unwrap_or_default()
}

fn change(
    options: Option<&mut hw_options>,
    set: impl FnOnce(Options) -> Outcome<Options>,
) -> hw_status {
    guard(|| {
        let options = given(options, "options")?;
        options.0 = set(options.0.clone())?;
        Ok(())
    })
}

/// The defaults: all cores, half of the memory and the fastest algorithm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_options_new(out: *mut *mut hw_options) -> hw_status {
    // SAFETY: the header's rules.
    unsafe { create(out, || Ok(hw_options(Options::new()))) }
}

/// Frees options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_options_free(options: *mut hw_options) {
    // SAFETY: the header's rules.
    unsafe { destroy(options) }
}

/// Up to 1024 threads; 0 means one for each core.
#[unsafe(no_mangle)]
pub extern "C" fn hw_options_set_threads(
    options: Option<&mut hw_options>,
    threads: u32,
) -> hw_status {
    change(options, |options| match threads as usize {
        0..=MAX_THREADS => Ok(options.threads(threads as usize)),
        _ => Err(Failure(HW_LIMIT, format!("{threads} threads pass the limit of {MAX_THREADS}"))),
    })
}

/// One of the values of `hw_algorithm_code`.
#[unsafe(no_mangle)]
pub extern "C" fn hw_options_set_algorithm(
    options: Option<&mut hw_options>,
    algorithm: i32,
) -> hw_status {
    change(options, |options| match Algorithm::ALL.get(algorithm as usize) {
        Some(&algorithm) => Ok(options.algorithm(algorithm)),
        None => {
            Err(Failure(HW_INVALID_ARGUMENT, format!("there is no algorithm number {algorithm}")))
        }
    })
}

/// The name of an algorithm, such as "one-product", or NULL if none has this number.
#[unsafe(no_mangle)]
pub extern "C" fn hw_algorithm_name(algorithm: i32) -> *const c_char {
    Algorithm::ALL
        .get(algorithm as usize)
        .map_or(std::ptr::null(), |algorithm| algorithm.c_name().as_ptr())
}

/// Sets `bytes` to a positive size such as "500M" or "1.5G", where K, M, G and T are powers of 1024.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_parse_size(size: *const c_char, bytes: *mut u64) -> hw_status {
    // SAFETY: the header's rules.
    guard(|| unsafe {
        Output::one(bytes, "bytes")?.write(0, [crate::parse_size(text(size, "size")?)?]);
        Ok(())
    })
}

/// The memory budget in bytes; 0 means half of what the machine or its control group has.
#[unsafe(no_mangle)]
pub extern "C" fn hw_options_set_max_memory(
    options: Option<&mut hw_options>,
    bytes: u64,
) -> hw_status {
    change(options, |options| Ok(options.max_memory(bytes)))
}

/// A folder for the products of a long range that do not fit the memory budget.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_options_set_scratch(
    options: Option<&mut hw_options>,
    folder: *const c_char,
) -> hw_status {
    change(options, |options| {
        given((!folder.is_null()).then_some(()), "folder")?;
        // SAFETY: the header's rules.
        Ok(options.scratch(OsStr::from_bytes(unsafe { CStr::from_ptr(folder) }.to_bytes())))
    })
}

/// Reports progress to `callback`, or to nothing if it is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_options_set_progress(
    options: Option<&mut hw_options>,
    callback: hw_progress_callback,
    user: *mut c_void,
) -> hw_status {
    let user = user.expose_provenance();
    let report = move |done| {
        let user = std::ptr::with_exposed_provenance_mut(user);
        // SAFETY: the caller gave both for this use, and it runs on the caller's thread.
        let stops = callback.is_some_and(|callback| unsafe { callback(user, done) } != 0);
        if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    change(options, |options| Ok(options.progress(report)))
}

/// Makes the work stop when `cancel` is requested.
#[unsafe(no_mangle)]
pub extern "C" fn hw_options_set_cancel(
    options: Option<&mut hw_options>,
    cancel: Option<&hw_cancel>,
) -> hw_status {
    change(options, |options| Ok(options.cancel_token(given(cancel, "cancel")?.0.clone())))
}

/// A token that is not yet requested.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_cancel_new(out: *mut *mut hw_cancel) -> hw_status {
    // SAFETY: the header's rules.
    unsafe { create(out, || Ok(hw_cancel(CancelToken::new()))) }
}

/// Makes all work with this token, now or later, return HW_CANCELLED within a second. It is safe
/// in any thread and in a signal handler, and ignores NULL.
#[unsafe(no_mangle)]
pub extern "C" fn hw_cancel_request(cancel: Option<&hw_cancel>) {
    if let Some(cancel) = cancel {
        cancel.0.cancel();
    }
}

/// Frees a token.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_cancel_free(cancel: *mut hw_cancel) {
    // SAFETY: the header's rules.
    unsafe { destroy(cancel) }
}
