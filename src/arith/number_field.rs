//! The order Z[a] = Z[X] / (m) of a number field, and its primes.
//!
//! Unless p divides the index of Z[a] in the ring of integers, the primes above p are the (p, g(a))
//! for the irreducible factors g of m modulo p.

use super::Field;
use super::extension::Extension;
use super::poly::{self, Poly};
use super::primes::is_prime;
use crate::runtime::control::Control;
use rug::Integer;
use rug::ops::Pow;

/// So many primes are compared, to find one at which m has few factors.
const PRIMES_COMPARED: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NumberField {
    /// Monic and irreducible, with its top.
    pub modulus: Vec<Integer>,
}

/// The distinct monic irreducible factors, by degree and then by coefficients.
fn factors_modulo(field: Field, a: &[u64]) -> Vec<Poly> {
    let a: Vec<Vec<u64>> = a.iter().map(|&c| vec![c]).collect();
    let factors = Extension::prime(field).factors(&a, &Control::default());
    let mut factors: Vec<Poly> =
        factors.expect("nothing cancels it").iter().map(|factor| factor.concat()).collect();
    factors.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    factors
}

fn product_modulo<'a>(field: Field, factors: impl Iterator<Item = &'a Poly>) -> Poly {
    factors.fold(vec![1], |product, factor| poly::mul(field, &product, factor))
}

fn lifted(field: Field, a: &[u64]) -> Vec<Integer> {
    a.iter().map(|&c| field.signed(c).into()).collect()
}

/// m - g h, for monic polynomials whose degrees add up to that of m.
fn error_of(m: &[Integer], g: &[Integer], h: &[Integer]) -> Vec<Integer> {
    let mut error = m.to_vec();
    for (i, x) in g.iter().enumerate() {
        error[i..].iter_mut().zip(h).for_each(|(c, y)| *c -= x * y);
    }
    error
}

/// An error over a power of p that divides it, modulo p.
fn digit_of(field: Field, error: Vec<Integer>, power: &Integer) -> Poly {
    poly::trimmed(error.into_iter().map(|c| field.of_integer(&c.div_exact(power))).collect())
}

/// Whether a factor of a squarefree m modulo p comes from one over Z.
///
/// Hensel's lemma lifts it one balanced digit at a time. By Mignotte's bound, the digits of a true
/// factor end within 2n bits of the largest coefficient of m.
fn lifts_to_a_factor(field: Field, m: &[Integer], factor: &[u64]) -> bool {
    let cofactor = poly::div_rem(field, &field.of_integers(m), factor).0;
    let [_, of_factor, of_cofactor] = poly::extended_gcd(field, factor, &cofactor);
    let bits = m.iter().map(Integer::significant_bits).fold(0, u32::max) + 2 * m.len() as u32;
    let (mut g, mut h) = (lifted(field, factor), lifted(field, &cofactor));
    for place in 1..=bits.div_ceil(field.p.ilog2()) + 1 {
        let (error, power) = (error_of(m, &g, &h), Integer::from(field.p).pow(place));
        if error.iter().all(Integer::is_zero) {
            return true;
        }
        let digit = digit_of(field, error, &power);
        for (lift, own, weight) in [(&mut g, factor, &of_cofactor), (&mut h, &cofactor, &of_factor)]
        {
            let change = poly::rem(field, &poly::mul(field, &digit, weight), own);
            lift.iter_mut().zip(change).for_each(|(c, d)| *c += &power * field.signed(d));
        }
    }
    false
}

/// Zassenhaus's test, on every product of some of the factors modulo one prime.
fn is_irreducible(m: &[Integer]) -> bool {
    // By Hadamard's bound, fewer of these primes divide a discriminant that is not zero.
    let enough =
        m.len() * (m.iter().map(Integer::significant_bits).fold(0, u32::max) as usize + 10);
    let fields = (1 << 20..).filter(|&p| is_prime(p)).take(enough).map(Field::new);
    let unramified = fields.filter(|&field| poly::is_squarefree(field, &field.of_integers(m)));
    let factored = |field: Field| (field, factors_modulo(field, &field.of_integers(m)));
    let best = unramified.take(PRIMES_COMPARED).map(factored).min_by_key(|(_, all)| all.len());
    let Some((field, factors)) = best else { return false };
    // Of a factor and its cofactor, one lacks the last of them.
    !(1..1u32 << (factors.len() - 1)).any(|subset| {
        let chosen = factors.iter().enumerate().filter(|(i, _)| subset >> i & 1 == 1);
        lifts_to_a_factor(field, m, &product_modulo(field, chosen.map(|(_, factor)| factor)))
    })
}

impl NumberField {
    /// `None` unless the monic polynomial is irreducible.
    pub fn new(modulus: Vec<Integer>) -> Option<Self> {
        is_irreducible(&modulus).then_some(Self { modulus })
    }

    pub fn degree(&self) -> usize {
        self.modulus.len() - 1
    }

    /// Adds x y to a sum. All have n coordinates.
    pub fn add_product(&self, sum: &mut [Integer], x: &[Integer], y: &[Integer]) {
        let mut multiple = y.to_vec();
        for c in x {
            sum.iter_mut().zip(&multiple).for_each(|(sum, y)| *sum += c * y);
            multiple.insert(0, Integer::new());
            let top = multiple.pop().unwrap_or_default();
            multiple.iter_mut().zip(&self.modulus).for_each(|(y, m)| *y -= &top * m);
        }
    }

    /// Dedekind's criterion. Let g be the product of the distinct factors of m modulo p, and h the
    /// rest. Then p divides the index if (m - g h) / p shares a factor with both.
    pub fn is_index_divisible_by(&self, field: Field) -> bool {
        let m = field.of_integers(&self.modulus);
        if poly::is_squarefree(field, &m) {
            return false;
        }
        let g = product_modulo(field, factors_modulo(field, &m).iter());
        let h = poly::div_rem(field, &m, &g).0;
        let error = error_of(&self.modulus, &lifted(field, &g), &lifted(field, &h));
        poly::gcd(field, poly::gcd(field, g, h), digit_of(field, error, &field.p.into())).len() > 1
    }

    /// The g of each prime above p, in order. A p that divides the index gets none.
    pub fn primes_above(&self, field: Field) -> Vec<Poly> {
        match self.is_index_divisible_by(field) {
            true => Vec::new(),
            false => factors_modulo(field, &field.of_integers(&self.modulus)),
        }
    }

    /// The value of a at each of those that have degree 1, in the same order, for an odd p.
    pub fn roots(&self, field: Field) -> Vec<u64> {
        if self.is_index_divisible_by(field) {
            return Vec::new();
        }
        let mut roots = poly::roots(field, &field.of_integers(&self.modulus), usize::MAX);
        roots.sort_by_key(|&root| field.neg(root));
        roots
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn field_of(m: &[i64]) -> Option<NumberField> {
        NumberField::new(m.iter().map(|&c| c.into()).collect())
    }

    /// The first three split modulo every prime.
    #[test]
    fn only_irreducible_polynomials_make_fields() {
        let fields: [&[i64]; 4] =
            [&[1, 0, 0, 0, 1], &[1, 0, -10, 0, 1], &[576, 0, -960, 0, 352, 0, -40, 0, 1], &[5, 1]];
        assert!(fields.iter().all(|m| field_of(m).is_some()));
        let big = 3_000_000_019;
        let others: [&[i64]; 5] =
            [&[4, 0, 0, 0, 1], &[1, 2, 1], &[0, 1, 1], &[-big * big, 0, 1], &[6, 0, -5, 0, 1]];
        assert!(others.iter().all(|m| field_of(m).is_none()));
    }

    /// The third is Dedekind's field, in which 2 divides every index.
    #[test]
    fn the_index_is_that_of_the_tables() {
        let cases: [(&[i64], &[u64]); 5] = [
            (&[1, 0, 1], &[]),
            (&[-45, 0, 1], &[2, 3]),
            (&[-8, -2, -1, 1], &[2]),
            (&[-10, 0, 0, 1], &[3]),
            (&[-2, 0, 0, 1], &[]),
        ];
        for (m, want) in cases {
            let divides = |&p: &u64| field_of(m).unwrap().is_index_divisible_by(Field::new(p));
            assert_eq!([2, 3, 5, 7].into_iter().filter(divides).collect::<Vec<_>>(), want);
        }
    }
}
