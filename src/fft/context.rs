//! What the transforms of one job share: the instruction set, tables and buffers.

use super::complex::{DIGIT_BITS, Digits, Roots};
use super::tables::{MAX_LOG_SIZE, PRIMES, Table};
use crate::runtime::control::Control;
use crate::runtime::error::Result;
use crate::runtime::team::Team;
use crate::simd::{Isa, Pool};
use crate::tuning::{COMPLEX_MOST_POINTS, PARALLEL_POINTS};
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

/// It stands for its [`Team`] wherever work is shared or cancelled.
pub struct Context {
    pub isa: Isa,
    pub team: Team,
    /// The most bytes of spectra that one product should hold.
    pub workspace: usize,
    pub spectra: Pool,
    pub scratch: Pool,
    tables: Vec<OnceLock<Result<Box<Table>>>>,
    /// By the power of two in the size, and then by its odd part.
    roots: Vec<OnceLock<Result<Box<Roots>>>>,
    digits: Vec<OnceLock<Box<Digits>>>,
}

impl Context {
    pub fn new(isa: Isa, threads: usize, workspace: usize, control: Arc<Control>) -> Self {
        let tables = (0..(MAX_LOG_SIZE + 1) * PRIMES.len()).map(|_| OnceLock::new()).collect();
        let roots = (0..4 * (COMPLEX_MOST_POINTS.ilog2() + 1)).map(|_| OnceLock::new()).collect();
        let digits = DIGIT_BITS.map(|_| OnceLock::new()).collect();
        let (spectra, scratch) = (Pool::reserving(threads.min(2), workspace / 8), Pool::default());
        Self {
            isa,
            team: Team::new(threads, control),
            workspace,
            spectra,
            scratch,
            tables,
            roots,
            digits,
        }
    }

    pub fn table(&self, prime: usize, size: usize) -> Result<&Table> {
        let slot = &self.tables[size.ilog2() as usize * PRIMES.len() + prime];
        let table = slot.get_or_init(|| Table::new(prime, size, self.isa.lanes()).map(Box::new));
        table.as_deref().map_err(Clone::clone)
    }

    pub fn roots(&self, points: usize) -> Result<&Roots> {
        let twos = points.trailing_zeros() as usize;
        let slot = &self.roots[4 * twos + (points >> twos) / 2];
        slot.get_or_init(|| Roots::new(points, self.isa.lanes()).map(Box::new))
            .as_deref()
            .map_err(Clone::clone)
    }

    pub fn digits(&self, bits: usize) -> &Digits {
        self.digits[bits - DIGIT_BITS.start()]
            .get_or_init(|| Box::new(Digits::new(bits, self.isa.lanes())))
    }

    /// Gives idle buffers back to the system.
    pub fn release(&self) {
        self.spectra.release();
        self.scratch.release();
    }

    /// Whether work on so many points, or limbs, is worth handing to other threads.
    pub fn shares(&self, points: usize) -> bool {
        self.threads > 1 && points >= PARALLEL_POINTS
    }

    /// A context for one thread on each instruction set.
    #[cfg(test)]
    pub fn each(workspace: usize) -> impl Iterator<Item = Self> {
        Isa::available().into_iter().map(move |isa| Self::new(isa, 1, workspace, Arc::default()))
    }
}

impl Deref for Context {
    type Target = Team;

    fn deref(&self) -> &Team {
        &self.team
    }
}
