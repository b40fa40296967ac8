//! The L-function.

use super::codes::hw_status;
use super::curve::hw_curve;
use super::graph::hw_bytes;
use super::guard::{Output, array, c_string, create, destroy, given, guard, text};
use super::hints::hw_hints;
use super::options::hw_options;
use super::rows::hw_rows;
use super::task::{hw_task, once, product};
use crate::runtime::row::Place;
use crate::{BadPrime, Curve, LFunction, LValue, Number, Options, Row};
use std::ffi::{CString, c_char};

/// The L-function of a curve over Q, with its centre at s = 1. Its Euler factors are proved, and so
/// are the exponents that say so. All else rests on the Hasse-Weil conjecture, tested in doubles.
/// It owns the text and the array that it gives.
pub struct hw_l_function {
    l: LFunction,
    conductor: CString,
}

impl From<LFunction> for hw_l_function {
    fn from(l: LFunction) -> Self {
        Self { conductor: c_string(&l.conductor().to_string()), l }
    }
}

/// The L-function, for hw_task_l_function_result(). `hints` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_task_l_function(
    curve: Option<&hw_curve>,
    hints: Option<&hw_hints>,
    options: Option<&hw_options>,
    out: *mut *mut hw_task,
) -> hw_status {
    let hints = hints.map(|hints| hints.0.clone()).unwrap_or_default();
    let work = move |curve: Curve, options: &Options| {
        Ok(product(hw_l_function::from(curve.l_function(&hints, options)?)))
    };
    // SAFETY: the header's rules.
    unsafe { once(curve, options, out, work) }
}

/// What that task would take, as one row for hw_task_rows(): the Dirichlet coefficients for the
/// least possible conductor and for the largest, and the microseconds and bytes for the least.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_task_l_function_plan(
    curve: Option<&hw_curve>,
    hints: Option<&hw_hints>,
    options: Option<&hw_options>,
    out: *mut *mut hw_task,
) -> hw_status {
    let hints = hints.map(|hints| hints.0.clone()).unwrap_or_default();
    let work = move |curve: Curve, options: &Options| {
        let plan = curve.l_function_plan(&hints, options)?;
        let microseconds =
            crate::runtime::float_environment::in_default(|| (1e6 * plan.estimate.seconds) as u64);
        let values = [plan.terms, plan.most_terms, microseconds, plan.estimate.bytes];
        Ok(product(hw_rows::new(vec![Row::new(0, values.map(|n| i128::from(n).into()))], 4)))
    };
    // SAFETY: the header's rules.
    unsafe { once(curve, options, out, work) }
}

/// Waits for the L-function. `out` is NULL if it has been taken.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_task_l_function_result(
    task: Option<&mut hw_task>,
    out: *mut *mut hw_l_function,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe { hw_task::take(task, out) }
}

/// The conductor in decimal, or "" for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn hw_l_function_conductor(l: Option<&hw_l_function>) -> *const c_char {
    l.map_or(c"", |l| &l.conductor).as_ptr()
}

/// 1 if the whole conductor is proved, and else 0.
#[unsafe(no_mangle)]
pub extern "C" fn hw_l_function_is_conductor_proved(l: Option<&hw_l_function>) -> i32 {
    l.is_some_and(|l| l.l.is_conductor_proved()).into()
}

/// 1 or -1, or 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn hw_l_function_root_number(l: Option<&hw_l_function>) -> i32 {
    l.map_or(0, |l| l.l.root_number())
}

/// The order of vanishing r at 1, as far as the digits show, and L^(r)(1) / r! with an estimate of
/// its error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_l_function_leading_term(
    l: Option<&hw_l_function>,
    rank: *mut u32,
    coefficient: *mut f64,
    error: *mut f64,
) -> hw_status {
    guard(|| {
        let l = &given(l, "l")?.l;
        // SAFETY: the header's rules.
        unsafe {
            Output::one(rank, "rank")?.write(0, [l.rank()]);
            Output::one(coefficient, "coefficient")?.write(0, [l.leading_coefficient().re]);
            Output::one(error, "error")?.write(0, [l.leading_coefficient().error]);
        }
        Ok(())
    })
}

/// A row for each prime of the conductor: its exponent, 1 if that is proved or else 0, and c1, ...,
/// c_2g of its Euler factor. At a very large prime the factor may be unknown.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_l_function_bad_primes(
    l: Option<&hw_l_function>,
    out: *mut *mut hw_rows,
) -> hw_status {
    let make = || {
        let l = &given(l, "l")?.l;
        let row = |bad: &BadPrime| {
            let head =
                [i64::from(bad.exponent), i64::from(bad.is_proved)].map(|n| Some(Number::from(n)));
            let factor = (0..2 * l.genus()).map(|i| Some(bad.euler.as_ref()?[i].clone()));
            Row::as_far_as_known(Place::BadPrime(bad.p), head.into_iter().chain(factor).collect())
        };
        Ok(hw_rows::new(l.bad_primes().iter().map(row).collect(), 2 + 2 * l.genus()))
    };
    // SAFETY: the header's rules.
    unsafe { create(out, make) }
}

/// The `count` values of t at which zeros 1 + it were found with 0 < t <= `height`, each as often as
/// its multiplicity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_l_function_zeros(
    l: Option<&hw_l_function>,
    zeros: *mut *const f64,
    count: *mut usize,
    height: *mut f64,
) -> hw_status {
    guard(|| {
        let l = &given(l, "l")?.l;
        // SAFETY: the header's rules.
        unsafe {
            Output::one(zeros, "zeros")?.write(0, [l.zeros().as_ptr()]);
            Output::one(count, "count")?.write(0, [l.zeros().len()]);
            Output::one(height, "height")?.write(0, [l.height()]);
        }
        Ok(())
    })
}

/// The Dirichlet coefficients that were used, the relative error with which the functional equation
/// is met, and the same for the nearest other candidate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_l_function_evidence(
    l: Option<&hw_l_function>,
    terms: *mut u64,
    residual: *mut f64,
    next_residual: *mut f64,
) -> hw_status {
    guard(|| {
        let l = &given(l, "l")?.l;
        // SAFETY: the header's rules.
        unsafe {
            Output::one(terms, "terms")?.write(0, [l.terms()]);
            Output::one(residual, "residual")?.write(0, [l.residual()]);
            Output::one(next_residual, "next_residual")?.write(0, [l.next_residual()]);
        }
        Ok(())
    })
}

/// A derivative of L at s = `re` + `im` i, or for 0 its value. `value` gets three doubles: the real
/// part, the imaginary part and an estimate of the error. HW_LIMIT if there would not be six digits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_l_function_value(
    l: Option<&hw_l_function>,
    re: f64,
    im: f64,
    derivative: u32,
    value: *mut f64,
) -> hw_status {
    guard(|| {
        // SAFETY: the header's rules.
        let out = unsafe { Output::new(value, 3, 3, "value") }?;
        let LValue { re, im, error } = given(l, "l")?.l.value(re, im, derivative)?;
        out.write(0, [re, im, error]);
        Ok(())
    })
}

/// An SVG image of Hardy's function and its zeros, under a title. It has no final NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_l_function_svg(
    l: Option<&hw_l_function>,
    title: *const c_char,
    out: *mut *mut hw_bytes,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe { create(out, || Ok(hw_bytes(given(l, "l")?.l.svg(text(title, "title")?).into()))) }
}

/// All of it as bytes, for hw_l_function_load() in this or any later release.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_l_function_save(
    l: Option<&hw_l_function>,
    out: *mut *mut hw_bytes,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe { create(out, || Ok(hw_bytes(given(l, "l")?.l.to_bytes()))) }
}

/// Reads what hw_l_function_save() gave.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_l_function_load(
    bytes: *const u8,
    size: usize,
    out: *mut *mut hw_l_function,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe { create(out, || Ok(LFunction::from_bytes(array(bytes, size, "bytes")?)?.into())) }
}

/// Frees an L-function.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_l_function_free(l: *mut hw_l_function) {
    // SAFETY: the header's rules.
    unsafe { destroy(l) }
}
