//! Products of primes: of a whole range, and of each node of a tree.

use super::Stops;
use crate::arith::primes::primes_in;
use crate::fft::Context;
use crate::intmat::{Divisor, Matrix, mul};
use crate::runtime::error::Result;
use rug::Integer;
use std::borrow::{Borrow, Cow};
use std::ops::Range;
use std::sync::Arc;

fn product(context: &Context, primes: &[u64]) -> Result<Integer> {
    if primes.len() <= 64 {
        return Ok(primes.iter().fold(Integer::from(1), |product, &p| product * p));
    }
    let (left, right) = primes.split_at(primes.len() / 2);
    mul(context, &product(context, left)?, &product(context, right)?)
}

/// The product of the primes of a range, which is never sieved whole.
pub fn primorial(context: &Context, range: Range<u64>) -> Result<Integer> {
    context.control.check()?;
    if range.end.saturating_sub(range.start) <= 1 << 17 {
        return product(context, &primes_in(range));
    }
    let middle = range.start.midpoint(range.end);
    let (left, right) = context.join(
        || primorial(context, range.start..middle),
        || primorial(context, middle..range.end),
    )?;
    mul(context, &left, &right)
}

/// The moduli of some primes: a power of their product for each power of D.
pub struct Moduli<'a>(Vec<Divisor<'a>>);

impl<'a> Moduli<'a> {
    pub fn new(context: &Context, primes: Cow<'a, Integer>, stops: &Stops) -> Result<Self> {
        let mut powers = vec![primes];
        while powers.len() < stops.exponent as usize {
            powers.push(Cow::Owned(mul(context, &powers[powers.len() - 1], &powers[0])?));
        }
        Ok(Self(powers.into_iter().rev().map(Divisor::new).collect()))
    }

    /// The product of the primes.
    pub fn into_product(mut self) -> Integer {
        self.0.pop().expect("the exponent is positive").modulus.into_owned()
    }

    /// Over an order there is one modulus, for all coordinates.
    fn of_term(&self, e: usize) -> &Divisor<'a> {
        &self.0[e.min(self.0.len() - 1)]
    }

    /// The limbs of the longest.
    pub fn limbs(&self) -> usize {
        self.0[0].modulus.as_limbs().len()
    }

    /// Gets ready for entries of up to so many limbs. Threads cannot help much with a reciprocal,
    /// so it is best made beside other work.
    pub fn prepare(&self, context: &Context, limbs: usize) -> Result<()> {
        self.0[0].prepare(context, limbs)
    }

    /// A congruent matrix, whose entries are at most a few times their modulus, and of either sign.
    pub fn reduce(&self, context: &Context, matrix: &Matrix) -> Result<Matrix> {
        matrix
            .map_terms(matrix.entries.iter(), |e, entries| self.of_term(e).reduce(context, entries))
    }

    /// The same for a product. `rows` is freed in between, and the product as it is reduced.
    pub fn reduce_product(
        &self,
        context: &Context,
        rows: impl Borrow<Matrix> + Send,
        factor: &Matrix,
    ) -> Result<Matrix> {
        let limbs = rows.borrow().limbs() + factor.limbs() + 1;
        let prepare = || if context.threads > 1 { self.prepare(context, limbs) } else { Ok(()) };
        let (mut long, ()) = context.join(move || rows.borrow().times(context, factor), prepare)?;
        let entries = std::mem::take(&mut long.entries).into_iter();
        long.map_terms(entries, |e, entries| self.of_term(e).reduce(context, entries))
    }
}

/// A run of indices, with the primes that stop in it.
pub struct Node {
    pub indices: Range<u64>,
    /// The primes of the whole tree, and the places of its own among them.
    all: Arc<[u64]>,
    places: Range<usize>,
    /// The product of the primes.
    pub modulus: Integer,
    /// `None` for a block.
    pub children: Option<Box<[Node; 2]>>,
}

impl Node {
    /// The tree over `indices`, a whole number of blocks.
    pub fn new(
        context: &Context,
        indices: Range<u64>,
        primes: Vec<u64>,
        block: u64,
        stops: &Stops,
    ) -> Result<Self> {
        let places = 0..primes.len();
        Self::over(context, indices, (&primes.into(), places), block, stops)
    }

    fn over(
        context: &Context,
        indices: Range<u64>,
        (all, places): (&Arc<[u64]>, Range<usize>),
        block: u64,
        stops: &Stops,
    ) -> Result<Self> {
        let (blocks, primes) = ((indices.end - indices.start) / block, &all[places.clone()]);
        if blocks == 1 {
            return Ok(Self {
                indices,
                all: all.clone(),
                places,
                modulus: product(context, primes)?,
                children: None,
            });
        }
        context.control.check()?;
        let middle = indices.start + blocks / 2 * block;
        let split = places.start + primes.partition_point(|&p| stops.index(p) < middle);
        let (left, right) = context.join(
            || Self::over(context, indices.start..middle, (all, places.start..split), block, stops),
            || Self::over(context, middle..indices.end, (all, split..places.end), block, stops),
        )?;
        let modulus = mul(context, &left.modulus, &right.modulus)?;
        Ok(Self {
            indices,
            all: all.clone(),
            places,
            modulus,
            children: Some(Box::new([left, right])),
        })
    }

    pub fn moduli(&self, context: &Context, stops: &Stops) -> Result<Moduli<'_>> {
        Moduli::new(context, Cow::Borrowed(&self.modulus), stops)
    }

    pub fn primes(&self) -> &[u64] {
        &self.all[self.places.clone()]
    }
}
