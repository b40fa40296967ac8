//! The primes of the transform and their roots of unity.
//!
//! Block j of a transform, at any level, is a polynomial modulo x^n - w_j^2. It splits into
//! block 2j modulo x^(n/2) - w_j and block 2j + 1 modulo x^(n/2) + w_j. Here w_j is the product
//! of one primitive 2^(b+2)-th root of unity for each bit b of j.

use crate::arith::Field;
use crate::arith::modular::{Modulus, balanced};
use crate::runtime::error::Result;
use crate::simd::{Arith, Buffer};

/// The four largest primes below 2^49 that are 1 mod 2^36. Each is above 0.99 * 2^49.
pub const PRIMES: [u64; 4] =
    [(8181 << 36) + 1, (8167 << 36) + 1, (8160 << 36) + 1, (8151 << 36) + 1];
pub const MAX_LOG_SIZE: usize = 36;

/// The w_j, or their inverses, in the order that the kernels read them.
pub struct Twiddles {
    /// w_1, a square root of -1.
    pub fourth_root: f64,
    /// w_j at index j, for blocks of more than one vector.
    pub blocks: Buffer,
    triples: Buffer,
    /// For each square of vectors, transposed: the triple of each run of four, and then on eight
    /// lanes w_j, each as a vector over the square's blocks.
    pub squares: Buffer,
}

impl Twiddles {
    fn new(field: Field, mut root: u64, size: usize, lanes: usize) -> Result<Self> {
        let mut roots = [0; MAX_LOG_SIZE - 1];
        for slot in roots.iter_mut().rev() {
            (*slot, root) = (root, field.mul(root, root));
        }
        let mut w = vec![1];
        for &root in &roots[..size.ilog2() as usize - 1] {
            for j in 0..w.len() {
                w.push(field.mul(w[j], root));
            }
        }
        let count = size / lanes;
        let (mut blocks, mut squares) = (Buffer::new(count / 2)?, Buffer::new(size - count)?);
        blocks.iter_mut().zip(&w[..count / 2]).for_each(|(out, &w)| *out = balanced(field, w));
        let triple =
            |j: usize| [w[j], w[2 * j], field.mul(w[j], w[2 * j])].map(|w| balanced(field, w));
        let mut triples = Buffer::new(3 * count / 4)?;
        triples
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(0..count / 4)
            .for_each(|(out, j)| *out = triple(j));
        for j in 0..count {
            let square = &mut squares[j / lanes * lanes * (lanes - 1) + j % lanes..];
            let runs = (0..lanes / 4).flat_map(|run| triple(j * lanes / 4 + run));
            let column = runs.chain([balanced(field, w[j])]).take(lanes - 1);
            square.iter_mut().step_by(lanes).zip(column).for_each(|(out, w)| *out = w);
        }
        Ok(Self { fourth_root: balanced(field, w[1]), blocks, triples, squares })
    }

    /// w_j, w_2j and their product at index j, for blocks of at least four vectors.
    #[inline(always)]
    pub fn triples(&self) -> &[[f64; 3]] {
        self.triples.as_chunks().0
    }
}

/// All that a transform of one size modulo one prime reads.
pub struct Table {
    pub p: f64,
    inverse_of_p: f64,
    forward: Twiddles,
    backward: Twiddles,
    /// The constants of Garner's formula for this prime; see [`super::crt`].
    pub garner: [f64; PRIMES.len()],
}

impl Table {
    pub fn new(prime: usize, size: usize, lanes: usize) -> Result<Self> {
        let field = Field::new(PRIMES[prime]);
        let root = field.pow(field.non_residue(), field.p >> MAX_LOG_SIZE);
        let radix = |i: usize| PRIMES[..i].iter().fold(1, |product, &q| field.mul(product, q));
        let scale = field.inv(radix(prime));
        let mut garner = [0.0; PRIMES.len()];
        for i in 0..prime {
            garner[i] = -balanced(field, field.mul(radix(i), scale));
        }
        garner[prime] = balanced(field, field.mul(scale, field.inv(size as u64)));
        Ok(Self {
            p: field.p as f64,
            inverse_of_p: 1.0 / field.p as f64,
            forward: Twiddles::new(field, root, size, lanes)?,
            backward: Twiddles::new(field, field.inv(root), size, lanes)?,
            garner,
        })
    }

    #[inline(always)]
    pub fn twiddles(&self, forward: bool) -> &Twiddles {
        if forward { &self.forward } else { &self.backward }
    }

    #[inline(always)]
    pub fn modulus<A: Arith>(&self) -> Modulus<A> {
        Modulus::new(self.p, self.inverse_of_p)
    }
}
