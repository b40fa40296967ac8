//! Products of polynomials over Z/p^m, as products of integers (Kronecker's substitution).

use super::limbs::operand;
use super::product::by_columns;
use crate::arith::prime_power::Ring;
use crate::fft::Context;
use crate::runtime::error::Result;
use crate::tuning::KRONECKER_FROM;
use rug::Integer;
use std::ops::Range;

/// For each polynomial of `many`, the `wanted` coefficients of its product with `one`.
pub fn convolutions<R: Ring>(
    context: &Context,
    ring: &R,
    many: &[Vec<R::Element>],
    one: &[R::Element],
    wanted: Range<usize>,
) -> Result<Vec<Vec<R::Element>>> {
    let terms = many.iter().map(Vec::len).max().unwrap_or(0).min(one.len());
    let shared = context.shares(8 * many.len() * wanted.len());
    let Some(packing) = ring.packing().filter(|_| terms >= KRONECKER_FROM) else {
        return context.map(shared, many, |a| {
            let coefficient = |k: usize| {
                context.control.check()?;
                let low = (k + 1).saturating_sub(one.len());
                Ok(ring.sum((low..a.len().min(k + 1)).map(|i| (&a[i], &one[k - i]))))
            };
            wanted.clone().map(coefficient).collect()
        });
    };
    // The limbs of a slot, which holds any coefficient of a product.
    let slot = (2 * packing.modulus().significant_bits() + terms.ilog2() + 1).div_ceil(64) as usize;
    let packed = |a: &[R::Element]| {
        super::from_twos_complement(slot * a.len() + 1, |limbs| {
            a.iter().zip(limbs.chunks_mut(slot)).for_each(|(x, limbs)| packing.pack(x, limbs))
        })
    };
    let factors: Vec<Integer> = context.map(shared, many, |a| Ok(packed(a)))?;
    let products = by_columns(
        context,
        &factors.iter().map(operand).collect::<Vec<_>>(),
        &[operand(&packed(one))],
        1,
    )?;
    drop(factors);
    context.map(shared, products, |product| {
        let limbs = product.as_limbs();
        let slot_of = |k: usize| &limbs[limbs.len().min(k * slot)..limbs.len().min((k + 1) * slot)];
        Ok(wanted.clone().map(|k| packing.unpack(slot_of(k))).collect())
    })
}
