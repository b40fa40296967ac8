//! Rows of integers of any size.

use super::codes::{hw_row_flag::*, hw_status};
use super::curve::hw_curve;
use super::guard::{c_string, create, destroy, given, texts};
use crate::{Ideal, Number, Result, Row, count_points_over};
use std::ffi::{CString, c_char};
use std::sync::OnceLock;

/// Some rows of one width, in order. It owns the arrays and the texts that it gives.
pub struct hw_rows {
    rows: Vec<Row>,
    width: usize,
    words: usize,
    keys: Vec<u64>,
    flags: Vec<u8>,
    values: Vec<i64>,
    texts: OnceLock<Vec<CString>>,
}

/// The values of each row, with zeros for those that are unknown.
fn numbers(rows: &[Row], width: usize) -> impl Iterator<Item = &Number> {
    static ZERO: Number = Number::ZERO;
    rows.iter().flat_map(move |row| (0..width).map(|i| row.value(i).unwrap_or(&ZERO)))
}

fn ideal(rows: Option<&hw_rows>, row: usize) -> Option<&Ideal> {
    rows?.rows.get(row)?.ideal()
}

impl hw_rows {
    pub(super) fn new(rows: Vec<Row>, width: usize) -> Self {
        let words = numbers(&rows, width).map(Number::words).max().unwrap_or(1);
        let mut values = Vec::with_capacity(rows.len() * width * words);
        numbers(&rows, width).for_each(|x| x.append_words(words, &mut values));
        let flags = |row: &Row| {
            u8::from(row.is_bad()) * HW_ROW_BAD as u8
                + u8::from(row.values().is_none()) * HW_ROW_UNKNOWN as u8
        };
        Self {
            keys: rows.iter().map(Row::key).collect(),
            flags: rows.iter().map(flags).collect(),
            rows,
            width,
            words,
            values,
            texts: OnceLock::new(),
        }
    }
}

/// The number of rows, or 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn hw_rows_count(rows: Option<&hw_rows>) -> usize {
    rows.map_or(0, |rows| rows.keys.len())
}

/// The number of values in a row, or 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn hw_rows_width(rows: Option<&hw_rows>) -> usize {
    rows.map_or(0, |rows| rows.width)
}

/// The number of words in each value, which is 1 if all fit an int64_t; or 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn hw_rows_words(rows: Option<&hw_rows>) -> usize {
    rows.map_or(0, |rows| rows.words)
}

/// The prime of each row, or its n for Dirichlet coefficients. Over a number field it is the norm.
#[unsafe(no_mangle)]
pub extern "C" fn hw_rows_keys(rows: Option<&hw_rows>) -> *const u64 {
    rows.map_or(std::ptr::null(), |rows| rows.keys.as_ptr())
}

/// The degree f of the prime ideal (p, g(a)) of a row over a number field, and 0 for any other row.
#[unsafe(no_mangle)]
pub extern "C" fn hw_rows_ideal_degree(rows: Option<&hw_rows>, row: usize) -> usize {
    ideal(rows, row).map_or(0, Ideal::degree)
}

/// The p of that ideal, or 0.
#[unsafe(no_mangle)]
pub extern "C" fn hw_rows_ideal_prime(rows: Option<&hw_rows>, row: usize) -> u64 {
    ideal(rows, row).map_or(0, Ideal::prime)
}

/// The f + 1 ascending coefficients of its monic g, each in [0, p); or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn hw_rows_ideal(rows: Option<&hw_rows>, row: usize) -> *const u64 {
    ideal(rows, row).map_or(std::ptr::null(), |ideal| ideal.coefficients().as_ptr())
}

/// For each row, the sum of those of `hw_row_flag` that hold.
#[unsafe(no_mangle)]
pub extern "C" fn hw_rows_flags(rows: Option<&hw_rows>) -> *const u8 {
    rows.map_or(std::ptr::null(), |rows| rows.flags.as_ptr())
}

/// All values, row by row. Each is hw_rows_words() words in two's complement, the lowest first.
#[unsafe(no_mangle)]
pub extern "C" fn hw_rows_values(rows: Option<&hw_rows>) -> *const i64 {
    rows.map_or(std::ptr::null(), |rows| rows.values.as_ptr())
}

/// 1 if a value is proved, and 0 if it is not or there is no such value. In a row of "reduction" with
/// the flag HW_ROW_UNKNOWN, the ranks are most often proved.
#[unsafe(no_mangle)]
pub extern "C" fn hw_rows_is_known(rows: Option<&hw_rows>, row: usize, column: usize) -> i32 {
    rows.and_then(|rows| rows.rows.get(row)?.value(column)).is_some().into()
}

/// One value in decimal, or "?" if it is unknown, or NULL if there is no such value.
#[unsafe(no_mangle)]
pub extern "C" fn hw_rows_text(rows: Option<&hw_rows>, row: usize, column: usize) -> *const c_char {
    let Some(all) = rows.filter(|all| row < all.rows.len() && column < all.width) else {
        return std::ptr::null();
    };
    if all.rows[row].value(column).is_none() {
        return c"?".as_ptr();
    }
    let texts = all
        .texts
        .get_or_init(|| numbers(&all.rows, all.width).map(|x| c_string(&x.to_string())).collect());
    texts[row * all.width + column].as_ptr()
}

/// One row of two values: the points over F_(p^k) of a curve and of its Jacobian, from the `genus`
/// coefficients a1, ..., ag of its L_p(T) in decimal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_count_points(
    p: u64,
    coefficients: *const *const c_char,
    genus: usize,
    k: u32,
    out: *mut *mut hw_rows,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe { hw_count_points_over(p, 1, coefficients, genus, k, out) }
}

/// The same for a curve over F_q, where q = p^`degree`: the points over F_(q^k).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_count_points_over(
    p: u64,
    degree: u32,
    coefficients: *const *const c_char,
    genus: usize,
    k: u32,
    out: *mut *mut hw_rows,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe {
        create(out, || {
            let numbers = texts(coefficients, genus, "coefficients")?.into_iter().map(str::parse);
            let counts = count_points_over(p, degree, &numbers.collect::<Result<Vec<_>>>()?, k)?;
            Ok(hw_rows::new(vec![Row::new(p, [counts.curve, counts.jacobian])], 2))
        })
    }
}

/// Rows with no values, whose keys are the p that divide the index of Z\[a\] in the curve's number field
/// and have a power from `start` to `end`. A range has no row for the ideals above them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_curve_index_primes(
    curve: Option<&hw_curve>,
    start: u64,
    end: u64,
    out: *mut *mut hw_rows,
) -> hw_status {
    let make = || {
        let primes = given(curve, "curve")?.curve.index_primes(start..=end)?;
        Ok(hw_rows::new(primes.into_iter().map(|p| Row::new(p, [])).collect(), 0))
    };
    // SAFETY: the header's rules.
    unsafe { create(out, make) }
}

/// Frees rows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_rows_free(rows: *mut hw_rows) {
    // SAFETY: the header's rules.
    unsafe { destroy(rows) }
}
