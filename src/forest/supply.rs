//! The products at the bottom of a track's trees, by finite differences.
//!
//! Each step is linear in its number, so the product of a *run* of L steps is a polynomial of degree
//! L in the number of the run. After L + 1 runs, each further one takes L additions for each
//! entry. That is how leaves are made, where there are many. So are longer runs, already divided by
//! their common factor, and a block's product starts from those.

use super::common_factor::CommonFactor;
use super::track::Track;
use crate::fft::Context;
use crate::intmat::{List, Matrix, Sequence};
use crate::runtime::error::Result;
use crate::tuning;
use std::ops::Range;

/// The steps in each kind of product.
#[derive(Clone, Copy)]
pub struct Lengths {
    pub leaf: u64,
    /// The longest that is made by differences, if any is. It is the leaf's times a power of two.
    pub run: Option<u64>,
    pub block: u64,
}

impl Lengths {
    /// The steps of a run, if runs have a table beside that of the leaves.
    pub fn longer_run(&self) -> Option<u64> {
        self.run.filter(|&run| run > self.leaf)
    }

    /// The steps of the products in each table of differences.
    pub fn tabled(&self) -> impl Iterator<Item = u64> + use<> {
        self.run.map(|_| self.leaf).into_iter().chain(self.longer_run())
    }
}

/// What is made for a block ahead of its climb. The climb makes what is missing.
#[derive(Default)]
pub struct Given {
    pub leaves: List,
    /// Their product is the block's, but for [`Supply::rest`].
    pub runs: List,
}

/// It serves consecutive trees of one track.
pub struct Supply {
    lengths: Lengths,
    /// The steps still to come.
    steps: Range<u64>,
    leaves: Option<Sequence>,
    runs: Option<Sequence>,
    /// What the product of a block's runs is still to be divided by.
    pub rest: Option<CommonFactor>,
}

/// Whether so many runs of some steps repay the first few, which are made another way.
pub fn is_worth_a_table(steps: u64, count: u64) -> bool {
    count >= tuning::RUNS_FOR_A_SEED * steps
}

/// The `steps` + 1 runs from step `first` on that fix all others.
fn seeds(
    context: &Context,
    track: &dyn Track,
    leaf: u64,
    first: u64,
    steps: u64,
) -> Result<Vec<Matrix>> {
    if steps == leaf {
        return track.leaves(context, first, steps, steps + 1);
    }
    let count = 2 * (steps as usize + 1);
    let mut halves =
        Sequence::new(context, &seeds(context, track, leaf, first, steps / 2)?, count)?;
    let mut halves = halves.take(context, count)?;
    let pairs = (0..=steps).map(|_| halves.take(2));
    context.map(true, pairs, |pair| Matrix::product_of(context, &pair.matrices()))
}

/// The next `count` matrices of a sequence, if there is one.
fn next(context: &Context, sequence: &mut Option<Sequence>, count: u64) -> Result<List> {
    sequence.as_mut().map_or(Ok(List::default()), |sequence| sequence.take(context, count as usize))
}

impl Supply {
    /// For some steps that are whole blocks. No table is made until it is needed.
    pub fn new(lengths: Lengths, steps: Range<u64>) -> Self {
        Self { lengths, steps, leaves: None, runs: None, rest: None }
    }

    fn count(&self, length: u64) -> u64 {
        (self.steps.end - self.steps.start) / length
    }

    fn start_leaves(&mut self, context: &Context, track: &dyn Track) -> Result<()> {
        let leaf = self.lengths.leaf;
        if self.leaves.is_none() && is_worth_a_table(leaf, self.count(leaf)) {
            let seeds = seeds(context, track, leaf, self.steps.start, leaf)?;
            self.leaves = Some(Sequence::new(context, &seeds, self.count(leaf) as usize)?);
        }
        Ok(())
    }

    fn start_runs(
        &mut self,
        context: &Context,
        track: &dyn Track,
        run: u64,
        of_block: Option<&CommonFactor>,
    ) -> Result<()> {
        if self.runs.is_some() {
            return Ok(());
        }
        let mut seeds = seeds(context, track, self.lengths.leaf, self.steps.start, run)?;
        if let Some(of_block) = of_block {
            let (of_run, rest) = of_block.split(run);
            seeds = context.map(true, seeds, |seed| of_run.divide(context, &seed))?;
            self.rest = Some(rest);
        }
        self.runs = Some(Sequence::new(context, &seeds, self.count(run) as usize)?);
        Ok(())
    }

    /// What is given to each block of the next tree, which has the common factor `of_block`.
    pub fn next_tree(
        &mut self,
        context: &Context,
        track: &dyn Track,
        of_block: Option<&CommonFactor>,
        steps: Range<u64>,
        has_primes: bool,
    ) -> Result<Vec<Given>> {
        assert!(steps.start == self.steps.start && steps.end <= self.steps.end);
        let (Lengths { leaf, run, block }, length) = (self.lengths, steps.end - steps.start);
        let longer = self.lengths.longer_run();
        if let Some(run) = longer {
            self.start_runs(context, track, run, of_block)?;
        }
        if run.is_some() && (has_primes || longer.is_none()) {
            self.start_leaves(context, track)?;
        }
        self.steps.start = steps.end;
        let run = run.unwrap_or(leaf);
        let (mut leaves, mut runs) = context.join(
            || next(context, &mut self.leaves, length / leaf),
            || next(context, &mut self.runs, length / run),
        )?;
        let [in_leaves, in_runs] = [leaf, run].map(|steps| (block / steps) as usize);
        let given = |_| Given { leaves: leaves.take(in_leaves), runs: runs.take(in_runs) };
        Ok((0..length / block).map(given).collect())
    }
}
