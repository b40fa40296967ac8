//! What a recipe or a value says of itself: its kind, its steps and its job.

use crate::api::Curve;
use crate::engine::{Algorithm, ForestMethod, Solver};
use crate::forest::{Layout, Room, Tasks};
use crate::quantity::Quantity;
use crate::runtime::checked_bytes::Words;
use crate::runtime::error::Result;
use rug::Integer;
use std::ops::Range;
use std::sync::Arc;

const MAGIC: u64 = u64::from_le_bytes(*b"HWPIECE1");
/// The primes that an exact product serves.
pub const ALL: Range<u64> = 0..u64::MAX;

/// What some bytes are. The first five are recipes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Range,
    Climb,
    Pass,
    Carry,
    Descend,
    Product,
    Tree,
}

/// The start of a recipe or a value.
pub struct Label {
    pub kind: Kind,
    /// Indices, or for [`Kind::Range`] primes.
    pub span: Range<u64>,
    /// The indices whose moduli it is taken modulo.
    pub modulo: Range<u64>,
    /// The range and the algorithm, then the quantity, the curve and the recurrences.
    pub job: Vec<Integer>,
}

impl Label {
    pub fn write(&self) -> Result<Words<Vec<u8>>> {
        let mut out = Words::new(Vec::new(), "a piece");
        out.put(&[
            MAGIC,
            self.kind as u64,
            self.span.start,
            self.span.end,
            self.modulo.start,
            self.modulo.end,
        ])?;
        out.put_integers(&self.job)?;
        Ok(out)
    }

    pub fn read(bytes: &[u8]) -> Result<(Self, Words<&[u8]>)> {
        use Kind::*;
        let mut words = Words::new(bytes, "a piece");
        let head = words.take(6)?;
        let kind = [Range, Climb, Pass, Carry, Descend, Product, Tree].get(head[1] as usize);
        let Some(&kind) = kind.filter(|_| head[0] == MAGIC) else {
            return Err(words.damaged("it does not start as a piece of this release does"));
        };
        Ok((
            Self { kind, span: head[2]..head[3], modulo: head[4]..head[5], job: words.integers()? },
            words,
        ))
    }
}

/// The forest of a range, which every machine sets up alike.
pub struct Shared {
    pub solver: Arc<dyn Solver>,
    pub method: Arc<dyn ForestMethod>,
    pub tasks: Tasks,
}

impl Shared {
    pub fn new(solver: Arc<dyn Solver>, method: Arc<dyn ForestMethod>) -> Self {
        let room = Room { threads: 1, budget: f64::INFINITY, bytes_per_prime: 0.0, scratch: None };
        let tasks = Tasks::new(method.problem().clone(), Layout::new(method.problem(), &room));
        Self { solver, method, tasks }
    }
}

pub fn identity(
    curve: &Curve,
    quantity: &Quantity,
    range: &Range<u64>,
    shared: Option<&Shared>,
) -> Vec<Integer> {
    let algorithm = shared.map_or(Algorithm::Auto, |shared| shared.method.algorithm());
    let mut job =
        [range.start, range.end, algorithm as u64, quantity.kind()].map(Integer::from).to_vec();
    job.extend(curve.equation.identity().into_iter().chain(quantity.parameters()));
    job.extend(shared.into_iter().flat_map(|shared| shared.tasks.description()));
    job
}
