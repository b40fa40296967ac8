//! Finite fields, each built on top of the last, and polynomials over them.
//!
//! An element is its coordinates over F_p. Those of a field of degree d over its subfield k are d
//! elements of k in a row. This is for the few bad primes of a curve, so it is plain and not fast.

use super::Field;
use super::primes::prime_factors;
use crate::runtime::control::Control;
use crate::runtime::error::Result;
use fastrand::Rng;
use rug::Integer;
use rug::ops::Pow;

pub type Element = Vec<u64>;
/// Ascending coefficients, with no zero at the top.
pub type Polynomial = Vec<Element>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Extension {
    pub field: Field,
    /// Over F_p.
    pub degree: usize,
    /// The product of basis elements i and j is at i degree + j.
    pub products: Vec<Element>,
}

pub fn is_zero(a: &[u64]) -> bool {
    a.iter().all(|&x| x == 0)
}

pub fn trimmed(mut a: Polynomial) -> Polynomial {
    a.truncate(a.iter().rposition(|c| !is_zero(c)).map_or(0, |top| top + 1));
    a
}

impl Extension {
    pub fn prime(field: Field) -> Self {
        Self { field, degree: 1, products: vec![vec![1]] }
    }

    /// The field with a root of a monic irreducible polynomial, and that root.
    pub fn adjoin(&self, modulus: &[Element]) -> (Self, Element) {
        let degree = self.degree * (modulus.len() - 1);
        let flat = |a: &[Element]| {
            let mut coordinates = self.div_rem(a, modulus).1.concat();
            coordinates.resize(degree, 0);
            coordinates
        };
        let product = |at: usize| {
            let (i, j, d) = (at / degree, at % degree, self.degree);
            let mut monomial = vec![self.of(&[]); i / d + j / d];
            monomial.push(self.products[i % d * d + j % d].clone());
            flat(&monomial)
        };
        let products = (0..degree * degree).map(product).collect();
        (Self { field: self.field, degree, products }, flat(&[self.of(&[]), self.of(&[1])]))
    }

    pub fn order(&self) -> Integer {
        Integer::from(self.field.p).pow(self.degree as u32)
    }

    /// An element of a subfield.
    pub fn of(&self, coordinates: &[u64]) -> Element {
        (0..self.degree).map(|i| coordinates.get(i).copied().unwrap_or(0)).collect()
    }

    /// The number whose digits in base p are the coordinates, in a small field.
    pub fn number(&self, a: &[u64]) -> u64 {
        a.iter().rev().fold(0, |number, &c| number * self.field.p + c)
    }

    /// Undoes [`Self::number`].
    pub fn numbered(&self, number: u64) -> Element {
        (0..self.degree as u32).map(|j| number / self.field.p.pow(j) % self.field.p).collect()
    }

    /// A generator of the units of a small field.
    pub fn generator(&self) -> Element {
        let units = self.order().to_u64_wrapping() - 1;
        let (factors, one) = (prime_factors(units), self.of(&[1]));
        let generates =
            |a: &Element| factors.iter().all(|q| self.pow(a, (units / q).into()) != one);
        let found = (1..=units).rev().map(|number| self.numbered(number)).find(generates);
        found.expect("the units are a cyclic group")
    }

    /// The rows of the matrix that multiplies a column of coordinates by a.
    pub fn matrix_of(&self, a: &[u64]) -> Vec<Element> {
        let columns: Vec<Element> =
            self.products[..self.degree].iter().map(|b| self.mul(a, b)).collect();
        (0..self.degree).map(|i| columns.iter().map(|column| column[i]).collect()).collect()
    }

    pub fn random(&self, rng: &mut Rng) -> Element {
        (0..self.degree).map(|_| rng.u64(..self.field.p)).collect()
    }

    pub fn add(&self, a: &[u64], b: &[u64]) -> Element {
        a.iter().zip(b).map(|(&x, &y)| self.field.add(x, y)).collect()
    }

    pub fn scale(&self, a: &[u64], k: i64) -> Element {
        a.iter().map(|&x| self.field.mul(x, self.field.of_i64(k))).collect()
    }

    pub fn mul(&self, a: &[u64], b: &[u64]) -> Element {
        let (field, mut product) = (self.field, vec![0; self.degree]);
        for (&x, row) in a.iter().zip(self.products.chunks(self.degree)).filter(|(x, _)| **x != 0) {
            for (&y, basis) in b.iter().zip(row).filter(|(y, _)| **y != 0) {
                let xy = field.mul(x, y);
                product
                    .iter_mut()
                    .zip(basis)
                    .for_each(|(sum, &c)| *sum = field.mul_add(xy, c, *sum));
            }
        }
        product
    }

    /// For a != 0, and an exponent of either sign.
    pub fn pow(&self, a: &[u64], exponent: Integer) -> Element {
        let exponent = exponent.modulo(&(self.order() - 1u32));
        (0..exponent.significant_bits()).rev().fold(self.of(&[1]), |power, bit| {
            let square = self.mul(&power, &power);
            if exponent.get_bit(bit) { self.mul(&square, a) } else { square }
        })
    }

    /// In odd characteristic, 1 for a nonzero square, -1 for another unit, and 0 for 0.
    pub fn character(&self, a: &[u64]) -> i64 {
        if is_zero(a) { 0 } else { self.field.signed(self.pow(a, self.order() / 2u32)[0]) }
    }

    pub fn evaluate(&self, a: &[Element], x: &[u64]) -> Element {
        a.iter().rev().fold(self.of(&[]), |value, c| self.add(&self.mul(&value, x), c))
    }

    pub fn square_root_in_characteristic_two(&self, a: &[u64]) -> Element {
        (1..self.degree).fold(a.to_vec(), |power, _| self.mul(&power, &power))
    }

    /// The sum of two polynomials.
    pub fn plus(&self, a: &[Element], b: &[Element]) -> Polynomial {
        let zero = self.of(&[]);
        let term = |i: usize| self.add(a.get(i).unwrap_or(&zero), b.get(i).unwrap_or(&zero));
        trimmed((0..a.len().max(b.len())).map(term).collect())
    }

    /// The product of two polynomials.
    pub fn times(&self, a: &[Element], b: &[Element]) -> Polynomial {
        let mut product = vec![self.of(&[]); a.len() + b.len()];
        for (i, x) in a.iter().enumerate() {
            product[i..]
                .iter_mut()
                .zip(b)
                .for_each(|(sum, y)| *sum = self.add(sum, &self.mul(x, y)));
        }
        trimmed(product)
    }

    pub fn derivative(&self, a: &[Element]) -> Polynomial {
        trimmed(a.iter().zip(0..).skip(1).map(|(c, i)| self.scale(c, i)).collect())
    }

    fn monic(&self, a: &[Element]) -> Polynomial {
        let Some(top) = a.last() else { return Vec::new() };
        let inverse = self.pow(top, (-1).into());
        a.iter().map(|c| self.mul(c, &inverse)).collect()
    }

    /// The quotient and the remainder, by a monic polynomial.
    pub fn div_rem(&self, a: &[Element], monic: &[Element]) -> (Polynomial, Polynomial) {
        let (mut rest, degree) = (a.to_vec(), monic.len() - 1);
        for i in (degree..a.len()).rev() {
            let factor = self.scale(&rest[i], -1);
            for (x, c) in rest[i - degree..i].iter_mut().zip(monic) {
                *x = self.add(x, &self.mul(&factor, c));
            }
        }
        (rest.split_off(degree.min(a.len())), trimmed(rest))
    }

    /// Monic, for a != 0.
    pub fn gcd(&self, a: &[Element], b: &[Element]) -> Polynomial {
        let (mut a, mut b) = (self.monic(a), self.monic(b));
        while !b.is_empty() {
            (b, a) = (self.monic(&self.div_rem(&a, &b).1), b);
        }
        a
    }

    fn power_modulo(
        &self,
        a: &[Element],
        exponent: &Integer,
        monic: &[Element],
        control: &Control,
    ) -> Result<Polynomial> {
        let times = |a: &[Element], b: &[Element]| self.div_rem(&self.times(a, b), monic).1;
        (0..exponent.significant_bits()).rev().try_fold(vec![self.of(&[1])], |power, bit| {
            control.check()?;
            let square = times(&power, &power);
            Ok(if exponent.get_bit(bit) { times(&square, a) } else { square })
        })
    }

    /// a - t^`exponent`.
    fn less_power(&self, mut a: Polynomial, exponent: usize) -> Polynomial {
        a.resize(a.len().max(exponent + 1), self.of(&[]));
        a[exponent][0] = self.field.sub(a[exponent][0], 1);
        trimmed(a)
    }

    /// A polynomial that vanishes at about half of the factors of `part`, which all have this degree:
    /// where `random` is a square, or in characteristic 2 where it has the trace 0.
    fn splitter(
        &self,
        random: Polynomial,
        degree: usize,
        part: &[Element],
        control: &Control,
    ) -> Result<Polynomial> {
        if self.field.p > 2 {
            let half = self.order().pow(degree as u32) / 2u32;
            return Ok(self.less_power(self.power_modulo(&random, &half, part, control)?, 0));
        }
        (1..self.degree * degree).try_fold(trimmed(random.clone()), |trace, _| {
            Ok(self.plus(&self.power_modulo(&trace, &2.into(), part, control)?, &random))
        })
    }

    /// The distinct monic irreducible factors of a nonzero polynomial, by Cantor and Zassenhaus.
    pub fn factors(&self, a: &[Element], control: &Control) -> Result<Vec<Polynomial>> {
        let (mut rest, mut factors, mut rng) = (self.monic(a), Vec::new(), Rng::with_seed(1));
        let (mut frobenius, mut degree) = (vec![self.of(&[]), self.of(&[1])], 0);
        while rest.len() > 1 {
            degree += 1;
            if rest.len() - 1 < 2 * degree {
                factors.push(rest);
                break;
            }
            frobenius = self.power_modulo(&frobenius, &self.order(), &rest, control)?;
            let mut pending = vec![self.gcd(&rest, &self.less_power(frobenius.clone(), 1))];
            while let Some(part) = pending.pop() {
                if part.len() - 1 == degree {
                    rest = self.without(rest, &part).0;
                    factors.push(part);
                } else if part.len() > 1 {
                    let random: Polynomial =
                        (1..part.len()).map(|_| self.random(&mut rng)).collect();
                    let factor = self.gcd(&part, &self.splitter(random, degree, &part, control)?);
                    pending.extend([self.div_rem(&part, &factor).0, factor]);
                }
            }
        }
        Ok(factors)
    }

    /// The irreducible factors that divide a polynomial more than once.
    pub fn repeated_factors(&self, a: &[Element], control: &Control) -> Result<Vec<Polynomial>> {
        self.factors(&self.gcd(a, &self.derivative(a)), control)
    }

    /// A polynomial without any of a monic factor, and how often that divided it.
    pub fn without(&self, mut a: Polynomial, factor: &[Element]) -> (Polynomial, usize) {
        for count in 0.. {
            match self.div_rem(&a, factor) {
                (quotient, remainder) if remainder.is_empty() => a = quotient,
                _ => return (a, count),
            }
        }
        unreachable!("each division lowers the degree")
    }

    /// An extension of this degree.
    pub fn extended(&self, degree: usize, control: &Control) -> Result<Self> {
        if degree == 1 {
            return Ok(self.clone());
        }
        let mut rng = Rng::with_seed(2);
        loop {
            let modulus: Polynomial =
                (0..degree).map(|_| self.random(&mut rng)).chain([self.of(&[1])]).collect();
            if self.factors(&modulus, control)?[0].len() == modulus.len() {
                return Ok(self.adjoin(&modulus).0);
            }
        }
    }
}

#[test]
fn a_tower_is_a_field_and_its_polynomials_split_into_their_factors() {
    let (mut rng, control) = (Rng::with_seed(51), Control::default());
    for p in [3, 5, 1009] {
        let k = Extension::prime(Field::new(p))
            .extended(2, &control)
            .unwrap()
            .extended(3, &control)
            .unwrap();
        let [a, b, c] = [(); 3].map(|()| k.random(&mut rng));
        assert_eq!(k.mul(&k.mul(&a, &b), &c), k.mul(&a, &k.mul(&b, &c)));
        assert_eq!(k.mul(&a, &k.pow(&a, (-1).into())), k.of(&[1]));
        assert_eq!(k.character(&k.mul(&a, &b)), k.character(&a) * k.character(&b));
        // t^6 + a is a cube in characteristic 3.
        let polynomial: Polynomial =
            [a].into_iter().chain(vec![k.of(&[]); 5]).chain([k.of(&[1])]).collect();
        let factors = k.factors(&polynomial, &control).unwrap();
        assert_eq!(
            factors.iter().fold(polynomial.clone(), |rest, factor| k.without(rest, factor).0),
            [k.of(&[1])]
        );
        assert_eq!(k.repeated_factors(&polynomial, &control).unwrap().is_empty(), p != 3);
    }
}
