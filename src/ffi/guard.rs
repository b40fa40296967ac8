//! The one guard on every export, and the checked uses of a caller's pointers.

use super::codes::{hw_status, hw_status_code, hw_status_code::*};
use crate::Error;
use crate::api::{WORKER_NAME, caught};
use std::cell::{Cell, RefCell};
use std::ffi::{CStr, CString, c_char};
use std::sync::Once;

#[derive(Clone)]
pub(super) struct Failure(pub hw_status_code, pub String);

pub(super) type Outcome<T = ()> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(error.kind().into(), error.to_string())
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

/// Keeps the message of a failure for `hw_last_error`.
pub(super) fn status(outcome: Outcome) -> hw_status {
    let Err(Failure(code, message)) = outcome else { return HW_OK as hw_status };
    // The slot is gone only while the thread exits.
    let _ = LAST_ERROR.try_with(|last| last.replace(c_string(&message)));
    code as hw_status
}

/// Runs the body of an export. A panic becomes a status, and prints nothing.
pub(super) fn guard(body: impl FnOnce() -> Outcome) -> hw_status {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |info| {
            if !GUARDED.get() && std::thread::current().name() != Some(WORKER_NAME) {
                previous(info);
            }
        }));
    });
    let outer = GUARDED.replace(true);
    let outcome = caught(|| Ok(body()));
    GUARDED.set(outer);
    status(outcome.unwrap_or_else(|error| Err(error.into())))
}

pub(super) fn given<T>(value: Option<T>, name: &str) -> Outcome<T> {
    value.ok_or_else(|| Failure(HW_NULL_POINTER, format!("`{name}` is a null pointer")))
}

/// Safety: the pointer is NULL or valid for `len` reads.
pub(super) unsafe fn array<'a, T>(pointer: *const T, len: usize, name: &str) -> Outcome<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    given((!pointer.is_null()).then_some(()), name)?;
    // SAFETY: it is not NULL, so it is valid.
    Ok(unsafe { std::slice::from_raw_parts(pointer, len) })
}

/// Safety: the pointer is NULL or points to a string with a final NUL.
pub(super) unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Outcome<&'a str> {
    given((!pointer.is_null()).then_some(()), name)?;
    // SAFETY: it is not NULL, so it is a string.
    let text = unsafe { CStr::from_ptr(pointer) }.to_str();
    text.map_err(|cause| Failure(HW_PARSE_ERROR, format!("`{name}` is not UTF-8: {cause}")))
}

/// Safety: the pointer is NULL or valid for `len` reads, each NULL or a string.
pub(super) unsafe fn texts<'a>(
    pointer: *const *const c_char,
    len: usize,
    name: &str,
) -> Outcome<Vec<&'a str>> {
    // SAFETY: the same promise.
    unsafe { array(pointer, len, name)?.iter().map(|&entry| text(entry, "coefficient")).collect() }
}

/// A caller's memory for results, which may be uninitialised.
pub(super) struct Output<T> {
    pointer: *mut T,
    room: usize,
}

impl<T> Output<T> {
    /// Refuses NULL, and room for fewer than `needed` values.
    ///
    /// Safety: the pointer is NULL or valid for `room` writes while this lives.
    pub(super) unsafe fn new(
        pointer: *mut T,
        room: usize,
        needed: usize,
        name: &str,
    ) -> Outcome<Self> {
        given((!pointer.is_null()).then_some(()), name)?;
        if room < needed {
            return Err(Failure(
                HW_SHORT_BUFFER,
                format!("the buffer `{name}` has room for {room} values and needs {needed}"),
            ));
        }
        Ok(Self { pointer, room })
    }

    /// Safety: the pointer is NULL or valid for one write while this lives.
    pub(super) unsafe fn one(pointer: *mut T, name: &str) -> Outcome<Self> {
        // SAFETY: the same promise.
        unsafe { Self::new(pointer, 1, 1, name) }
    }

    pub(super) fn write(&self, at: usize, values: impl IntoIterator<Item = T>) {
        for (i, value) in (at..).zip(values) {
            assert!(i < self.room);
            // SAFETY: it is within the room promised to `new`.
            unsafe { self.pointer.add(i).write(value) };
        }
    }
}

/// Makes a handle, or leaves NULL in its place.
///
/// Safety: `out` is NULL or valid for one write.
pub(super) unsafe fn create<T>(out: *mut *mut T, make: impl FnOnce() -> Outcome<T>) -> hw_status {
    guard(|| {
        // SAFETY: the same promise.
        let out = unsafe { Output::one(out, "out") }?;
        out.write(0, [std::ptr::null_mut()]);
        out.write(0, [Box::into_raw(Box::new(make()?))]);
        Ok(())
    })
}

/// Safety: the handle is NULL, or came from [`create`] and is not used again.
pub(super) unsafe fn destroy<T>(handle: *mut T) {
    guard(|| {
        // SAFETY: `create` made it from a box.
        drop((!handle.is_null()).then(|| unsafe { Box::from_raw(handle) }));
        Ok(())
    });
}

/// This thread's last failure in words, or "". It lasts until the thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn hw_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The library's version, as "major.minor.patch".
#[unsafe(no_mangle)]
pub extern "C" fn hw_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
