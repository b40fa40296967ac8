//! From V to L_p(T), by the traces of its powers and Newton's identities.

use super::precision::prime_to;
use crate::arith::Field;
use crate::arith::prime_power::Ring;
use crate::curve::mobius::Model;
use crate::fft::Context;
use crate::runtime::error::{Result, fail};
use rug::Integer;
use rug::ops::Pow;

/// The traces of V, V^2, ..., V^`count`. Each is that of a product of a small power and a large
/// one, so that only about 2 sqrt(count) powers are computed.
pub fn traces<R: Ring>(
    context: &Context,
    ring: &R,
    v: &[R::Element],
    count: usize,
) -> Result<Vec<R::Element>> {
    let n = v.len().isqrt();
    let times = |a: &[R::Element], b: &[R::Element]| -> Result<Vec<R::Element>> {
        Ok(context
            .map(context.shares(n * n * n), a.chunks(n), |row| Ok(ring.matrix_product(row, b, n)))?
            .concat())
    };
    let mut small = vec![v.to_vec()];
    while small.len().pow(2) < count {
        small.push(times(&small[small.len() - 1], v)?);
    }
    let mut large = ring.identity(n);
    let mut traces = Vec::with_capacity(count);
    for i in 0..count {
        if i > 0 && i % small.len() == 0 {
            let step = &small[small.len() - 1];
            large = if i == small.len() { step.clone() } else { times(&large, step)? };
        }
        let pairs = small[i % small.len()]
            .iter()
            .enumerate()
            .map(|(at, x)| (x, &large[at % n * n + at / n]));
        traces.push(ring.sum(pairs));
    }
    Ok(traces)
}

/// What the traces of V are read with.
pub struct Spectrum {
    pub p: u64,
    /// That of F_q over F_p.
    pub degree: u32,
    pub genus: usize,
    /// In even degree V has one more eigenvalue, from the points at infinity. In odd degree it is 0.
    pub at_infinity: i64,
}

impl Spectrum {
    pub fn of_model(field: Field, model: &Model) -> Self {
        let top = &model.phi[model.phi.len() - 1];
        let top = field.mul(field.of_integer(top), field.of_integer(&model.content));
        let is_even = model.degree().is_multiple_of(2);
        let at_infinity = if is_even { field.signed(field.character(top)) } else { 0 };
        Self { p: field.p, degree: 1, genus: model.genus(), at_infinity }
    }
}

/// a1, a2, ..., from as many traces modulo p^`digits`. It takes the least value of each power sum, and
/// fails unless that is within the Weil bound.
pub fn coefficients(
    spectrum: &Spectrum,
    traces: Vec<Integer>,
    digits: u32,
) -> Result<Vec<Integer>> {
    let Spectrum { p, degree, genus, at_infinity } = *spectrum;
    let modulus = Integer::from(p).pow(digits);
    let mut sums: Vec<Integer> = Vec::new();
    let mut a: Vec<Integer> = Vec::new();
    for (i, trace) in (1u32..).zip(traces) {
        // Newton: the power sum is -(`earlier` + i a_i).
        let earlier: Integer = a.iter().zip(sums.iter().rev()).map(|(a, sum)| a * sum).sum();
        let residue = (trace - at_infinity.pow(i)).modulo(&modulus);
        let unit = prime_to(p, i.into());
        let mut lifts = (0..unit).map(|k| Integer::from(&modulus * k) + &residue);
        let lift = lifts
            .find(|sum| Integer::from(sum + &earlier).is_divisible_u(unit as u32))
            .expect("the moduli are coprime");
        let sum = lift.div_rem_round(Integer::from(&modulus * unit)).1;
        let (coefficient, remainder) = (-(earlier + &sum)).div_rem(i.into());
        if !remainder.is_zero()
            || Integer::from(sum.square_ref())
                > Integer::from(p).pow(i * degree) * (4 * genus.pow(2))
        {
            fail!(Internal, "the matrix of Frobenius at {p} contradicts the Weil bound");
        }
        sums.push(sum);
        a.push(coefficient);
    }
    Ok(a)
}
