//! Curves.

use super::codes::hw_status;
use super::guard::{self, Outcome, Output, array, c_string, create, destroy, given, guard, texts};
use crate::Curve;
use std::ffi::{CString, c_char};
use std::sync::OnceLock;

/// A smooth curve y^2 + h(x) y = f(x) of genus at least 1, over Q, a finite field or a number field.
pub struct hw_curve {
    pub(super) curve: Curve,
    text: OnceLock<CString>,
}

impl From<Curve> for hw_curve {
    fn from(curve: Curve) -> Self {
        Self { curve, text: OnceLock::new() }
    }
}

/// Safety: `curves` is NULL or has `count` handles, each NULL or valid.
pub(super) unsafe fn list(curves: *const *const hw_curve, count: usize) -> Outcome<Vec<Curve>> {
    // SAFETY: the same promise.
    let handles = unsafe { array(curves, count, "curves")?.iter().map(|curve| curve.as_ref()) };
    handles.map(|curve| Ok(given(curve, "curve")?.curve.clone())).collect()
}

/// Reads a curve such as "x^5 - x + 1", "y^2 + (x^3+1)y = x^2 + x" or "[[0,1,1],[1,0,0,1]]".
/// Another field follows it, as in "x^5 + a over GF(3)\[a\]/(a^2+1)" or "x^5 + a over Q\[a\]/(a^2+1)".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_curve_parse(text: *const c_char, out: *mut *mut hw_curve) -> hw_status {
    // SAFETY: the header's rules.
    unsafe { create(out, || Ok(Curve::parse(guard::text(text, "text")?)?.into())) }
}

/// A curve from the ascending coefficients of f and h.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_curve_from_int64(
    f: *const i64,
    f_len: usize,
    h: *const i64,
    h_len: usize,
    out: *mut *mut hw_curve,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe {
        create(out, || {
            Ok(Curve::from_coefficients(array(f, f_len, "f")?, array(h, h_len, "h")?)?.into())
        })
    }
}

/// The same from coefficients of any size: decimal integers, or fractions such as "-7/3".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_curve_from_strings(
    f: *const *const c_char,
    f_len: usize,
    h: *const *const c_char,
    h_len: usize,
    out: *mut *mut hw_curve,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe {
        create(out, || {
            Ok(Curve::from_coefficients(&texts(f, f_len, "f")?, &texts(h, h_len, "h")?)?.into())
        })
    }
}

/// A curve from one list of such numbers: the ascending coefficients of f, or five a-invariants.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_curve_from_list(
    numbers: *const *const c_char,
    len: usize,
    out: *mut *mut hw_curve,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe { create(out, || Ok(Curve::from_list(&texts(numbers, len, "numbers")?)?.into())) }
}

/// p for a curve over a finite field, and otherwise 0.
#[unsafe(no_mangle)]
pub extern "C" fn hw_curve_characteristic(curve: Option<&hw_curve>) -> u64 {
    curve.map_or(0, |curve| curve.curve.characteristic())
}

/// The degree of the polynomial m that defines the curve's field, or 0 over Q and GF(p) and for NULL.
/// Over F_q, the element c0 + c1 a + ... is the number c0 + c1 p + ... in every result.
#[unsafe(no_mangle)]
pub extern "C" fn hw_curve_modulus_degree(curve: Option<&hw_curve>) -> usize {
    curve.and_then(|curve| curve.curve.modulus()).map_or(0, |modulus| modulus.len() - 1)
}

/// The curve over the residue field of a good prime of its number field, given as in "5, a+2".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_curve_modulo(
    curve: Option<&hw_curve>,
    ideal: *const c_char,
    out: *mut *mut hw_curve,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe {
        create(out, || {
            let curve = &given(curve, "curve")?.curve;
            Ok(curve.modulo(&curve.ideal(guard::text(ideal, "ideal")?)?)?.into())
        })
    }
}

/// Frees a curve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_curve_free(curve: *mut hw_curve) {
    // SAFETY: the header's rules.
    unsafe { destroy(curve) }
}

/// The genus, or 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn hw_curve_genus(curve: Option<&hw_curve>) -> usize {
    curve.map_or(0, |curve| curve.curve.genus())
}

/// The curve as "[f]" or "[f,h]" with denominators cleared, and then its field unless that is Q;
/// or "" for NULL. The curve owns it.
#[unsafe(no_mangle)]
pub extern "C" fn hw_curve_text(curve: Option<&hw_curve>) -> *const c_char {
    curve
        .map_or(c"", |curve| curve.text.get_or_init(|| c_string(&curve.curve.to_string())))
        .as_ptr()
}

/// Sets `good` to 1 if the equation stays smooth of genus g modulo the prime p, and else to 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_curve_is_good(
    curve: Option<&hw_curve>,
    p: u64,
    good: *mut i32,
) -> hw_status {
    guard(|| {
        // SAFETY: the header's rules.
        let good = unsafe { Output::one(good, "good") }?;
        good.write(0, [given(curve, "curve")?.curve.is_good(p)?.into()]);
        Ok(())
    })
}
