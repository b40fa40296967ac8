//! Files of curves.

use super::codes::{hw_status, hw_status_code::*};
use super::curve::hw_curve;
use super::guard::{Failure, array, c_string, create, destroy, given, text};
use crate::{ListReader, ListedCurve};
use std::ffi::{CString, c_char};

/// The entries of a file of curves.
pub struct hw_list {
    entries: Vec<(ListedCurve, CString)>,
    note: CString,
}

/// Reads the `len` bytes of a file: one curve to a line, a table, or a download from the LMFDB.
/// `column` is NULL, or the header or the number from 1 of the column with the curves.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_list_read(
    bytes: *const c_char,
    len: usize,
    column: *const c_char,
    out: *mut *mut hw_list,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe { hw_list_read_over_fields(bytes, len, column, std::ptr::null(), out) }
}

/// The same, where `field_column` is NULL or names a column with the polynomial of each number field.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_list_read_over_fields(
    bytes: *const c_char,
    len: usize,
    column: *const c_char,
    field_column: *const c_char,
    out: *mut *mut hw_list,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe {
        create(out, || {
            let name =
                |name: *const c_char, what| (!name.is_null()).then(|| text(name, what)).transpose();
            let reader =
                name(column, "column")?.into_iter().fold(ListReader::new(), ListReader::column);
            let reader = name(field_column, "field_column")?
                .into_iter()
                .fold(reader, ListReader::field_column);
            let list = reader.read(array(bytes.cast(), len, "bytes")?)?;
            let labels: Vec<CString> =
                list.entries.iter().map(|entry| c_string(&entry.label)).collect();
            let note = c_string(&list.note.unwrap_or_default());
            Ok(hw_list { entries: list.entries.into_iter().zip(labels).collect(), note })
        })
    }
}

/// One line for the user if the reader chose a column by itself or skipped some text, and else "".
/// The list owns it.
#[unsafe(no_mangle)]
pub extern "C" fn hw_list_note(list: Option<&hw_list>) -> *const c_char {
    list.map_or(c"", |list| &list.note).as_ptr()
}

/// The number of entries, or 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn hw_list_count(list: Option<&hw_list>) -> usize {
    list.map_or(0, |list| list.entries.len())
}

/// The line where an entry starts, counted from 1, or 0 if there is no such entry.
#[unsafe(no_mangle)]
pub extern "C" fn hw_list_line(list: Option<&hw_list>, index: usize) -> usize {
    list.and_then(|list| list.entries.get(index)).map_or(0, |(entry, _)| entry.line)
}

/// An entry's label, or else its line, or "" if there is no such entry. The list owns it.
#[unsafe(no_mangle)]
pub extern "C" fn hw_list_label(list: Option<&hw_list>, index: usize) -> *const c_char {
    list.and_then(|list| list.entries.get(index)).map_or(c"", |(_, label)| label).as_ptr()
}

/// An entry's curve, or the status that tells why it is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_list_curve(
    list: Option<&hw_list>,
    index: usize,
    out: *mut *mut hw_curve,
) -> hw_status {
    let make = || match given(list, "list")?.entries.get(index) {
        Some((entry, _)) => Ok(entry.curve.clone()?.into()),
        None => Err(Failure(HW_INVALID_ARGUMENT, format!("the list has no entry {index}"))),
    };
    // SAFETY: the header's rules.
    unsafe { create(out, make) }
}

/// Frees a list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_list_free(list: *mut hw_list) {
    // SAFETY: the header's rules.
    unsafe { destroy(list) }
}
