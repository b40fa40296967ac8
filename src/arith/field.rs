//! Arithmetic modulo a word, by Barrett reduction. Residues are `u64` in [0, p).

use rug::Integer;

/// The integers modulo p, for 2 <= p < 2^62. Division and square roots need p prime.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub p: u64,
    /// s, where 2^s < p <= 2^(s+1).
    shift: u32,
    /// floor(2^(64+s) / p).
    reciprocal: u64,
}

impl Field {
    pub fn new(p: u64) -> Self {
        assert!((2..1 << 62).contains(&p));
        let shift = (p - 1).ilog2();
        Self { p, shift, reciprocal: ((1u128 << (64 + shift)) / u128::from(p)) as u64 }
    }

    /// x mod p, for x < 2^(64+s): any word, and for p < 2^50 any sum of 8192 products.
    ///
    /// The estimate falls short of x / p by less than 2^s / p + x / 2^(64+s) + 1 < 3, so at
    /// most two subtractions are left.
    #[inline(always)]
    pub fn reduce(self, x: u128) -> u64 {
        debug_assert!(x >> (64 + self.shift) == 0);
        let top = (x >> (self.shift & 63)) as u64;
        let quotient = ((u128::from(top) * u128::from(self.reciprocal)) >> 64) as u64;
        let r = (x as u64).wrapping_sub(quotient.wrapping_mul(self.p));
        self.fold(self.fold(r))
    }

    #[inline(always)]
    fn fold(self, x: u64) -> u64 {
        x.min(x.wrapping_sub(self.p))
    }

    #[inline(always)]
    pub fn add(self, a: u64, b: u64) -> u64 {
        self.fold(a + b)
    }

    #[inline(always)]
    pub fn sub(self, a: u64, b: u64) -> u64 {
        self.fold(a + self.p - b)
    }

    #[inline(always)]
    pub fn neg(self, a: u64) -> u64 {
        self.fold(self.p - a)
    }

    #[inline(always)]
    pub fn mul(self, a: u64, b: u64) -> u64 {
        self.reduce(u128::from(a) * u128::from(b))
    }

    /// a b + c.
    #[inline(always)]
    pub fn mul_add(self, a: u64, b: u64, c: u64) -> u64 {
        self.reduce(u128::from(a) * u128::from(b) + u128::from(c))
    }

    /// The sum of the products of the pairs, reduced once.
    #[inline(always)]
    pub fn sum(self, pairs: impl Iterator<Item = (u64, u64)>) -> u64 {
        self.reduce(pairs.map(|(a, b)| u128::from(a) * u128::from(b)).sum())
    }

    #[inline(always)]
    pub fn dot(self, a: &[u64], b: &[u64]) -> u64 {
        self.sum(a.iter().copied().zip(b.iter().copied()))
    }

    pub fn pow(self, mut base: u64, mut exponent: u64) -> u64 {
        let mut result = 1;
        while exponent > 0 {
            let product = self.mul(result, base);
            result = if exponent & 1 == 1 { product } else { result };
            base = self.mul(base, base);
            exponent >>= 1;
        }
        result
    }

    /// 1 / a, for a != 0.
    pub fn inv(self, a: u64) -> u64 {
        let (mut r0, mut r1, mut t0, mut t1) = (self.p, a, 0i64, 1i64);
        while r1 > 1 {
            let q = r0 / r1;
            (r0, r1, t0, t1) = (r1, r0 % r1, t1, t0 - q as i64 * t1);
        }
        assert!(r1 == 1, "{a} has no inverse modulo {}", self.p);
        if t1 < 0 { (t1 + self.p as i64) as u64 } else { t1 as u64 }
    }

    /// a^((p-1)/2), the Legendre symbol as a residue.
    pub fn character(self, a: u64) -> u64 {
        self.pow(a, (self.p - 1) / 2)
    }

    /// A square root for odd p, by Tonelli and Shanks.
    pub fn sqrt(self, a: u64) -> Option<u64> {
        if a == 0 {
            return Some(0);
        }
        let mut order = (self.p - 1).trailing_zeros();
        let odd = (self.p - 1) >> order;
        let half = self.pow(a, odd / 2);
        let mut root = self.mul(half, a);
        let mut error = self.mul(root, half);
        let mut unity = None;
        while error != 1 {
            let (mut steps, mut power) = (0, error);
            while power != 1 {
                (steps, power) = (steps + 1, self.mul(power, power));
            }
            if steps == order {
                return None;
            }
            let generator = unity.unwrap_or_else(|| self.pow(self.non_residue(), odd));
            let factor = self.pow(generator, 1 << (order - steps - 1));
            let square = self.mul(factor, factor);
            (root, error) = (self.mul(root, factor), self.mul(error, square));
            (unity, order) = (Some(square), steps);
        }
        Some(root)
    }

    /// The least quadratic non-residue, for odd p.
    pub fn non_residue(self) -> u64 {
        (2..self.p).find(|&a| self.character(a) != 1).expect("an odd prime has a non-residue")
    }

    #[inline]
    pub fn of_i64(self, x: i64) -> u64 {
        let r = self.reduce(u128::from(x.unsigned_abs()));
        if x < 0 { self.neg(r) } else { r }
    }

    #[inline]
    pub fn of_integer(self, x: &Integer) -> u64 {
        let r = match x.as_limbs() {
            [] => 0,
            &[limb] => self.reduce(u128::from(limb)),
            _ => Integer::from(&*x.as_abs() % self.p).to_u64_wrapping(),
        };
        if x.is_negative() { self.neg(r) } else { r }
    }

    pub fn of_integers(self, xs: &[Integer]) -> Vec<u64> {
        xs.iter().map(|x| self.of_integer(x)).collect()
    }

    /// The representative of least absolute value.
    #[inline]
    pub fn signed(self, a: u64) -> i64 {
        if a > self.p / 2 { a as i64 - self.p as i64 } else { a as i64 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PRIMES: [u64; 9] =
        [2, 3, 5, 17, 65537, (1 << 31) - 1, (1 << 32) + 15, (1 << 49) + 69, (1 << 50) - 27];

    #[test]
    fn reduction_matches_division() {
        let mut rng = fastrand::Rng::with_seed(1);
        for p in PRIMES {
            let (field, top) = (Field::new(p), 1u128 << (64 + (p - 1).ilog2()));
            for x in (0..2000).map(|_| rng.u128(..top)).chain([0, p.into(), top - 1]) {
                assert_eq!(u128::from(field.reduce(x)), x % u128::from(p));
            }
            assert_eq!(field.of_i64(i64::MIN), i64::MIN.rem_euclid(p as i64) as u64);
            let limb = u64::MAX - 1;
            assert_eq!(field.of_integer(&-Integer::from(limb)), (p - limb % p) % p);
        }
    }

    #[test]
    fn inverses_and_roots() {
        let mut rng = fastrand::Rng::with_seed(2);
        for p in &PRIMES[1..] {
            let field = Field::new(*p);
            for a in (0..200).map(|_| rng.u64(1..*p)) {
                assert_eq!(field.mul(a, field.inv(a)), 1);
                let square = field.sqrt(a).map(|root| field.mul(root, root));
                assert_eq!(square, (field.character(a) == 1).then_some(a));
            }
        }
    }
}
