//! What the user knows of an L-function.

use super::codes::hw_status;
use super::guard::{create, destroy, given, guard, text, texts};
use crate::{Hints, Number, Result};
use std::ffi::c_char;

/// What the user knows of an L-function. All of it is checked, and NULL stands for nothing.
pub struct hw_hints(pub(super) Hints);

/// Safety: `numbers` is NULL or has `count` strings.
unsafe fn change(
    hints: Option<&mut hw_hints>,
    numbers: *const *const c_char,
    count: usize,
    with: impl FnOnce(Hints, &[Number]) -> Result<Hints>,
) -> hw_status {
    guard(|| {
        let hints = given(hints, "hints")?;
        // SAFETY: the same promise.
        let numbers = unsafe { texts(numbers, count, "numbers") }?.into_iter().map(str::parse);
        hints.0 = with(hints.0.clone(), &numbers.collect::<Result<Vec<_>>>()?)?;
        Ok(())
    })
}

/// No hints yet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_hints_new(out: *mut *mut hw_hints) -> hw_status {
    // SAFETY: the header's rules.
    unsafe { create(out, || Ok(hw_hints(Hints::new()))) }
}

/// Gives the conductor in decimal. The discriminant is then not factored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_hints_set_conductor(
    hints: Option<&mut hw_hints>,
    conductor: *const c_char,
) -> hw_status {
    guard(|| {
        let hints = given(hints, "hints")?;
        // SAFETY: the header's rules.
        let conductor = unsafe { text(conductor, "conductor") }?.parse()?;
        hints.0 = hints.0.clone().with_conductor(&conductor)?;
        Ok(())
    })
}

/// Gives `count` primes in decimal, of a discriminant that the library cannot factor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_hints_add_primes(
    hints: Option<&mut hw_hints>,
    primes: *const *const c_char,
    count: usize,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe {
        change(hints, primes, count, |hints, primes| {
            primes.iter().try_fold(hints, Hints::with_prime)
        })
    }
}

/// As hw_quantity_set_euler_factor().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_hints_set_euler_factor(
    hints: Option<&mut hw_hints>,
    p: u64,
    coefficients: *const *const c_char,
    count: usize,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe {
        change(hints, coefficients, count, |hints, factor| hints.with_euler_factor(p, factor))
    }
}

/// Frees hints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_hints_free(hints: *mut hw_hints) {
    // SAFETY: the header's rules.
    unsafe { destroy(hints) }
}
