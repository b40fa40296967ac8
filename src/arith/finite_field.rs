//! F_q as F_p[a] / (m), and polynomials over it.
//!
//! An element is its n coordinates in the basis 1, a, a^2, ... [`Extension`] is the slow twin, which
//! also builds towers and factors polynomials.

use super::Field;
use super::extension::{Element, Extension, Polynomial, is_zero, trimmed};
use super::poly::{self, Poly, Quotient};
use rug::Integer;
use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

pub struct FiniteField {
    pub prime_field: Field,
    /// Monic, with its top.
    pub modulus: Poly,
    ring: Quotient<Field>,
    /// Row i gives coordinate i of a p-th power.
    frobenius: Vec<Element>,
    tower: OnceLock<Extension>,
}

impl FiniteField {
    /// `None` unless the monic polynomial is irreducible. By Ben-Or's test, a factor of degree k
    /// would divide a^(p^k) - a.
    pub fn new(field: Field, modulus: Poly) -> Option<Self> {
        let (n, ring) = (modulus.len() - 1, Quotient::new(field, &modulus));
        let has_factor = |power: &[u64]| {
            poly::gcd(field, modulus.clone(), poly::sub(field, power, &[0, 1])).len() > 1
        };
        let image = ring.linear_power(0, |p| p);
        if n > 1 && has_factor(&image) {
            return None;
        }
        let powers = std::iter::successors(Some(ring.one()), |power| Some(ring.mul(power, &image)));
        let powers: Vec<Element> = powers.take(n).collect();
        let frobenius = (0..n).map(|i| powers.iter().map(|power| power[i]).collect()).collect();
        let tower = OnceLock::new();
        let k = Self { prime_field: field, modulus: modulus.clone(), ring, frobenius, tower };
        let conjugates = std::iter::successors(Some(image), |power| Some(k.conjugate(power)));
        let is_reducible = conjugates.take(n / 2).skip(1).any(|power| has_factor(&power));
        (!is_reducible).then_some(k)
    }

    /// With some modulus of this degree, which is always the same one.
    pub fn of_degree(field: Field, degree: usize) -> Self {
        let mut rng = fastrand::Rng::with_seed(3);
        let attempt =
            |_| Self::new(field, (0..degree).map(|_| rng.u64(..field.p)).chain([1]).collect());
        (0..).find_map(attempt).expect("every degree has an irreducible polynomial")
    }

    pub fn p(&self) -> u64 {
        self.prime_field.p
    }

    pub fn degree(&self) -> usize {
        self.modulus.len() - 1
    }

    /// The same field with the same coordinates. Its table has n^3 words.
    pub fn as_tower(&self) -> &Extension {
        self.tower.get_or_init(|| {
            let modulus: Polynomial = self.modulus.iter().map(|&c| vec![c]).collect();
            Extension::prime(self.prime_field).adjoin(&modulus).0
        })
    }

    /// The value of a polynomial in a.
    pub fn of(&self, polynomial: &[u64]) -> Element {
        let mut x = match polynomial.len() > self.degree() {
            true => poly::rem(self.prime_field, polynomial, &self.modulus),
            false => polynomial.to_vec(),
        };
        x.resize(self.degree(), 0);
        x
    }

    /// The number whose digits in base p are the coordinates.
    pub fn number(&self, x: &[u64]) -> Integer {
        x.iter().rev().fold(Integer::new(), |number, &c| number * self.p() + c)
    }

    pub fn add(&self, x: &[u64], y: &[u64]) -> Element {
        x.iter().zip(y).map(|(&x, &y)| self.prime_field.add(x, y)).collect()
    }

    pub fn sub(&self, x: &[u64], y: &[u64]) -> Element {
        x.iter().zip(y).map(|(&x, &y)| self.prime_field.sub(x, y)).collect()
    }

    pub fn scale(&self, x: &[u64], factor: i64) -> Element {
        let factor = self.prime_field.of_i64(factor);
        x.iter().map(|&c| self.prime_field.mul(c, factor)).collect()
    }

    pub fn mul(&self, x: &[u64], y: &[u64]) -> Element {
        self.ring.mul(x, y)
    }

    /// The sum of the products of the pairs.
    pub fn sum<'a>(&self, pairs: impl Iterator<Item = (&'a Element, &'a Element)>) -> Element {
        pairs.fold(self.of(&[]), |sum, (x, y)| self.add(&sum, &self.mul(x, y)))
    }

    /// For x != 0.
    pub fn inv(&self, x: &[u64]) -> Element {
        let x = poly::trimmed(x.to_vec());
        self.of(&poly::extended_gcd(self.prime_field, &self.modulus, &x)[2])
    }

    pub fn pow(&self, x: &[u64], exponent: u64) -> Element {
        (0..64 - exponent.leading_zeros()).rev().fold(self.ring.one(), |power, bit| {
            let square = self.mul(&power, &power);
            if exponent >> bit & 1 == 1 { self.mul(&square, x) } else { square }
        })
    }

    /// x^p.
    pub fn conjugate(&self, x: &[u64]) -> Element {
        self.frobenius.iter().map(|row| self.prime_field.dot(row, x)).collect()
    }

    /// In odd characteristic, 1 for a nonzero square and -1 for another unit, as its norm is.
    pub fn character(&self, x: &[u64]) -> i64 {
        let times_x = |norm: Element, _| self.mul(&self.conjugate(&norm), x);
        let norm = (1..self.degree()).fold(x.to_vec(), times_x);
        self.prime_field.signed(self.prime_field.character(norm[0]))
    }

    /// The product of two polynomials.
    pub fn times(&self, a: &[Element], b: &[Element]) -> Polynomial {
        let coefficient = |k: usize| {
            let terms = (k + 1).saturating_sub(b.len())..a.len().min(k + 1);
            self.sum(terms.map(|i| (&a[i], &b[k - i])))
        };
        trimmed((0..(a.len() + b.len()).saturating_sub(1)).map(coefficient).collect())
    }

    /// The sum of two polynomials.
    pub fn plus(&self, a: &[Element], b: &[Element]) -> Polynomial {
        let zero = self.of(&[]);
        let term = |i: usize| self.add(a.get(i).unwrap_or(&zero), b.get(i).unwrap_or(&zero));
        trimmed((0..a.len().max(b.len())).map(term).collect())
    }

    pub fn derivative(&self, a: &[Element]) -> Polynomial {
        trimmed(a.iter().zip(0..).skip(1).map(|(c, i)| self.scale(c, i)).collect())
    }

    /// Takes `factor` x^`shift` b from a.
    fn take_multiple(&self, a: &mut Polynomial, factor: &[u64], shift: usize, b: &[Element]) {
        a.resize(a.len().max(shift + b.len()), self.of(&[]));
        for (x, y) in a[shift..].iter_mut().zip(b) {
            let product = self.mul(factor, y);
            x.iter_mut().zip(product).for_each(|(x, y)| *x = self.prime_field.sub(*x, y));
        }
        while a.pop_if(|top| is_zero(top)).is_some() {}
    }

    /// Euclid's algorithm on two polynomials, each with a companion that takes the same steps. It
    /// gives the greatest common divisor and its companion.
    fn euclid(&self, mut old: [Polynomial; 2], mut new: [Polynomial; 2]) -> [Polynomial; 2] {
        while let Some(top) = new[0].last() {
            let inverse = self.inv(top);
            while let Some(shift) = old[0].len().checked_sub(new[0].len()) {
                let factor = self.mul(&old[0][old[0].len() - 1], &inverse);
                for (a, b) in old.iter_mut().zip(&new).filter(|(_, b)| !b.is_empty()) {
                    self.take_multiple(a, &factor, shift, b);
                }
            }
            std::mem::swap(&mut old, &mut new);
        }
        old
    }

    pub fn are_coprime(&self, a: Polynomial, b: Polynomial) -> bool {
        self.euclid([a, Vec::new()], [b, Vec::new()])[0].len() == 1
    }

    /// 1 / a modulo a polynomial that is prime to it.
    pub fn inverse_modulo(&self, a: Polynomial, modulus: Polynomial) -> Polynomial {
        let [unit, multiple] = self.euclid([modulus, Vec::new()], [a, vec![self.of(&[1])]]);
        self.times(&multiple, &[self.inv(&unit[0])])
    }
}

impl PartialEq for FiniteField {
    fn eq(&self, other: &Self) -> bool {
        self.p() == other.p() && self.modulus == other.modulus
    }
}

impl Eq for FiniteField {}

impl Hash for FiniteField {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.p(), &self.modulus).hash(state);
    }
}

impl std::fmt::Debug for FiniteField {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "GF({})[a]/{:?}", self.p(), self.modulus)
    }
}

#[test]
fn it_agrees_with_the_tower_and_counts_the_irreducible_polynomials() {
    let mut rng = fastrand::Rng::with_seed(61);
    for (p, n) in [(2, 5), (3, 1), (3, 6), (101, 3), ((1 << 50) - 27, 4)] {
        let k = FiniteField::of_degree(Field::new(p), n);
        let tower = k.as_tower();
        let [x, y] = [(); 2].map(|()| k.add(&k.of(&[1]), &tower.random(&mut rng)));
        assert_eq!(k.mul(&x, &y), tower.mul(&x, &y));
        assert_eq!(k.conjugate(&x), k.pow(&x, p));
        assert!(is_zero(&x) || k.inv(&x) == tower.pow(&x, (-1).into()));
        assert!(p == 2 || k.character(&y) == tower.character(&y));
    }
    // By Gauss's formula there are (3^6 - 3^3 - 3^2 + 3) / 6.
    let sextic = |i: u64| (0..6).map(|j| i / 3u64.pow(j) % 3).chain([1]).collect();
    assert_eq!((0..729).filter_map(|i| FiniteField::new(Field::new(3), sextic(i))).count(), 116);
}
