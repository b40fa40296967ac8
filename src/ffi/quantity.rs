//! Quantities by name, with their parameters and shapes.

use super::codes::hw_status;
use super::curve::hw_curve;
use super::guard::{Output, create, destroy, given, guard, text, texts};
use crate::Quantity;
use std::ffi::c_char;

/// Something that has a row at each prime, with its parameters.
pub struct hw_quantity(pub(super) Quantity);

/// The name of a quantity, such as "matrices", or NULL if none has this number. The numbers
/// start with those of `hw_quantity_code`.
#[unsafe(no_mangle)]
pub extern "C" fn hw_quantity_name(number: i32) -> *const c_char {
    Quantity::all()
        .nth(number as usize)
        .map_or(std::ptr::null(), |quantity| quantity.c_name().as_ptr())
}

/// The quantity of this name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_quantity_new(
    name: *const c_char,
    out: *mut *mut hw_quantity,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe { create(out, || Ok(hw_quantity(Quantity::named(text(name, "name")?)?))) }
}

/// Asks for p-adic numbers modulo p^precision, for a quantity that has them.
#[unsafe(no_mangle)]
pub extern "C" fn hw_quantity_set_precision(
    quantity: Option<&mut hw_quantity>,
    precision: u32,
) -> hw_status {
    guard(|| {
        let quantity = given(quantity, "quantity")?;
        quantity.0 = quantity.0.clone().with_precision(precision)?;
        Ok(())
    })
}

/// Puts into a range of "frobenius" the row at p = d, the degree of 4f + h^2. A task for that one
/// prime answers without this.
#[unsafe(no_mangle)]
pub extern "C" fn hw_quantity_set_all_primes(quantity: Option<&mut hw_quantity>) -> hw_status {
    guard(|| {
        let quantity = given(quantity, "quantity")?;
        quantity.0 = quantity.0.clone().with_all_primes()?;
        Ok(())
    })
}

/// Gives the Euler factor 1 + c1 T + ... at p by `count` coefficients c1, c2, ... in decimal, for
/// "euler" and "dirichlet". Where the library can prove the factor, one that differs is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_quantity_set_euler_factor(
    quantity: Option<&mut hw_quantity>,
    p: u64,
    coefficients: *const *const c_char,
    count: usize,
) -> hw_status {
    guard(|| {
        let quantity = given(quantity, "quantity")?;
        // SAFETY: the header's rules.
        let numbers =
            unsafe { texts(coefficients, count, "coefficients") }?.into_iter().map(str::parse);
        quantity.0 = quantity
            .0
            .clone()
            .with_euler_factor(p, &numbers.collect::<crate::Result<Vec<_>>>()?)?;
        Ok(())
    })
}

/// The shape of a row on this curve. It is a matrix, given row by row, if `rows` and `columns`
/// are both nonzero; a list of `columns` numbers if `rows` is 0; and one number if both are 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_quantity_shape(
    quantity: Option<&hw_quantity>,
    curve: Option<&hw_curve>,
    rows: *mut usize,
    columns: *mut usize,
) -> hw_status {
    guard(|| {
        let quantity = &given(quantity, "quantity")?.0;
        let curve = &given(curve, "curve")?.curve;
        let mut shape = match &curve.parts(quantity)[..] {
            [only] => only.shape.clone(),
            _ => vec![quantity.width(&curve.equation)],
        };
        // SAFETY: the header's rules.
        unsafe {
            Output::one(columns, "columns")?.write(0, [shape.pop().unwrap_or(0)]);
            Output::one(rows, "rows")?.write(0, [shape.pop().unwrap_or(0)]);
        }
        Ok(())
    })
}

/// Frees a quantity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_quantity_free(quantity: *mut hw_quantity) {
    // SAFETY: the header's rules.
    unsafe { destroy(quantity) }
}
