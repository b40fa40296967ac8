//! The end of a descent modulo p: some rows through a few leaves and a short walk, with one prime
//! in each lane.
//!
//! Most of the work is to reduce integers. A few vectors of primes do that side by side, so that
//! each digit is loaded once for all of them. Several such packs take turns, so that it is loaded
//! from the cache.

use crate::arith::modular::{Modulus, SumBound, canonical, matrix_product};
use crate::intmat::digits::{DIGITS_IN_A_SUM, Digits, Groups, SIDE_BY_SIDE};
use crate::recurrence::walk::Lanes;
use crate::runtime::control::Control;
use crate::runtime::error::Result;
use crate::simd::{Arith, Pack, Vector, dispatch};

/// What all primes of a block share. The integers have digits of one size.
pub struct Chain<'a> {
    pub order: usize,
    /// Each entry is a polynomial in a root, with so many integers from the highest.
    pub terms: usize,
    /// The rows at the start of the block, and last an integer whose `exponent`-th power they are
    /// multiplied by.
    pub start: &'a Digits,
    pub exponent: u64,
    /// One leaf after another, each column by column.
    pub leaves: &'a Digits,
    pub leaf_steps: u64,
    /// The coefficients of the block's first step, and then their increments.
    pub coefficients: &'a Digits,
}

/// Where the rows are wanted, in order.
#[derive(Clone, Copy)]
pub struct Stops<'a> {
    pub primes: &'a [u64],
    /// One for each prime, unless the entries have one term.
    pub roots: &'a [u64],
    /// From the start of the block.
    pub steps: &'a [u64],
}

impl Chain<'_> {
    fn row_entries(&self) -> usize {
        self.start.entries / self.terms - 1
    }
}

impl Stops<'_> {
    fn chunks(self, size: usize) -> impl Iterator<Item = Self> {
        (0..self.primes.len()).step_by(size).map(move |first| {
            let part = first..self.primes.len().min(first + size);
            let roots = self.roots.get(part.clone()).unwrap_or(&[]);
            Self { primes: &self.primes[part.clone()], roots, steps: &self.steps[part] }
        })
    }
}

/// The primes whose packs take turns.
const PRIMES_AT_A_TIME: usize = 128;
/// The entries of the starting rows that a pack reduces in one turn.
const ENTRIES_IN_A_TURN: usize = 6 * SIDE_BY_SIDE;

/// Reduces the entries of some [`Digits`] in turn, modulo the primes of N vectors.
struct Reducer<'a, V, const N: usize> {
    m: Modulus<Pack<V, N>>,
    /// The powers of the base, up to the digits in a sum.
    powers: Vec<Pack<V, N>>,
    groups: Groups<'a>,
    residues: Vec<Pack<V, N>>,
    terms: usize,
    root: Pack<V, N>,
    /// How many terms of the next entry are taken, and their value so far.
    begun: (usize, Pack<V, N>),
}

impl<'a, V: Vector, const N: usize> Reducer<'a, V, N> {
    #[inline(always)]
    fn new(m: Modulus<Pack<V, N>>, chain: &Chain<'a>, root: Pack<V, N>) -> Self {
        let (digits, terms) = (chain.start, chain.terms);
        let mut powers = Vec::with_capacity(DIGITS_IN_A_SUM + 1);
        powers.extend([Pack::splat(1.0), m.reduce(Pack::splat(digits.base()))]);
        for k in 2..DIGITS_IN_A_SUM + 1 {
            powers.push(m.mul(powers[k / 2], powers[k - k / 2]));
        }
        let residues = Vec::with_capacity(digits.entries + SIDE_BY_SIDE);
        Self {
            m,
            powers,
            groups: digits.groups(),
            residues,
            terms,
            root,
            begun: (0, Pack::splat(0.0)),
        }
    }

    /// Goes on to other integers, whose digits have the same size.
    fn turn_to(&mut self, digits: &'a Digits) {
        self.groups = digits.groups();
        self.residues.clear();
        self.begun = (0, Pack::splat(0.0));
    }

    /// Takes groups of entries until there are `count` residues or a few more. It is Horner's rule
    /// in runs of digits.
    #[inline(always)]
    fn fill(&mut self, count: usize) {
        let (m, powers) = (self.m, &self.powers[..=DIGITS_IN_A_SUM]);
        while self.residues.len() < count
            && let Some(group) = self.groups.next()
        {
            let mut totals = [Pack::<V, N>::splat(0.0); SIDE_BY_SIDE];
            for (higher, run) in group.chunks(DIGITS_IN_A_SUM).rev().enumerate() {
                let mut sums = [Pack::<V, N>::splat(0.0); SIDE_BY_SIDE];
                for k in 0..SIDE_BY_SIDE {
                    if higher > 0 {
                        sums[k] = m.mul(totals[k], powers[DIGITS_IN_A_SUM]);
                    }
                }
                for (digits, power) in run.iter().zip(powers) {
                    for k in 0..SIDE_BY_SIDE {
                        sums[k] = Pack::splat(digits[k]).mul_add(*power, sums[k]);
                    }
                }
                for k in 0..SIDE_BY_SIDE {
                    totals[k] = m.reduce(sums[k]);
                }
            }
            if self.terms == 1 {
                self.residues.extend_from_slice(&totals);
                continue;
            }
            for term in totals {
                let (taken, value) = self.begun;
                let value =
                    if taken == 0 { term } else { m.reduce(m.mul(value, self.root).add(term)) };
                self.begun = (taken + 1, value);
                if taken + 1 == self.terms {
                    self.residues.push(value);
                    self.begun.0 = 0;
                }
            }
        }
    }

    /// Copies vector i of the first residues.
    #[inline(always)]
    fn pick(&self, i: usize, out: &mut [V]) {
        for (out, pack) in out.iter_mut().zip(&self.residues) {
            *out = pack.0[i];
        }
    }
}

/// The primes of up to N vectors, on their way through a chain.
struct Travellers<'a, V, const N: usize> {
    chain: &'a Chain<'a>,
    primes: &'a [u64],
    steps: &'a [u64],
    moduli: [Modulus<V>; N],
    bound: SumBound,
    reducer: Reducer<'a, V, N>,
    /// For each vector that has primes, the rows.
    states: Vec<Vec<V>>,
}

impl<'a, V: Vector, const N: usize> Travellers<'a, V, N> {
    /// Spare lanes repeat the last prime.
    #[inline(always)]
    fn new(chain: &'a Chain<'a>, Stops { primes, roots, steps }: Stops<'a>) -> Self {
        let mut root = Pack::<V, N>::splat(0.0);
        let mut moduli = [Modulus::<V>::new(1.0, 1.0); N];
        for i in 0..N {
            let prime = |lane: usize| primes[(i * V::LANES + lane).min(primes.len() - 1)];
            moduli[i] = Modulus::of_lanes(V::from_fn(|lane| prime(lane) as i64 as f64));
            if let Some(last) = roots.len().checked_sub(1) {
                let own = V::from_fn(|lane| roots[(i * V::LANES + lane).min(last)] as i64 as f64);
                root.0[i] = moduli[i].reduce(own);
            }
        }
        let reducer = Reducer::new(Modulus::side_by_side(moduli), chain, root);
        let bound = SumBound::of_residues(primes[primes.len() - 1]);
        Self { chain, primes, steps, moduli, bound, reducer, states: Vec::new() }
    }

    /// The leaves that all primes of vector i have passed.
    #[inline(always)]
    fn passed(&self, i: usize) -> u64 {
        self.steps[i * V::LANES] / self.chain.leaf_steps
    }

    /// Makes the rows, once the chain's start is reduced.
    #[inline(always)]
    fn set_out(&mut self) {
        let (chain, m, entries) = (self.chain, self.reducer.m, self.chain.row_entries());
        let mut power = Pack::splat(1.0);
        for bit in (0..64 - chain.exponent.leading_zeros()).rev() {
            power = m.mul(power, power);
            if chain.exponent >> bit & 1 == 1 {
                power = m.mul(power, self.reducer.residues[entries]);
            }
        }
        for x in &mut self.reducer.residues {
            *x = m.mul(*x, power);
        }
        for i in 0..self.primes.len().div_ceil(V::LANES) {
            self.states.push(vec![V::splat(0.0); entries]);
            self.reducer.pick(i, &mut self.states[i]);
        }
        self.reducer.turn_to(chain.leaves);
    }

    /// Takes the next leaf in those vectors that have passed it.
    #[inline(always)]
    fn take_leaf<const NARROW: bool>(&mut self, leaf: u64, factor: &mut [V], next: &mut Vec<V>) {
        let (r, count) = (self.chain.order, self.states.len());
        if leaf >= self.passed(count - 1) {
            return;
        }
        self.reducer.fill(r * r);
        for i in 0..count {
            if leaf < self.passed(i) {
                self.reducer.pick(i, factor);
                matrix_product::<V, NARROW>(
                    self.moduli[i],
                    self.bound,
                    r,
                    &self.states[i],
                    factor,
                    next,
                );
                std::mem::swap(&mut self.states[i], next);
            }
        }
        self.reducer.residues.drain(..r * r);
    }

    /// Takes the remaining steps one by one, and writes the rows at each prime.
    #[inline(always)]
    fn arrive<const NARROW: bool>(&mut self, out: &mut [u64]) {
        let (r, entries) = (self.chain.order, self.chain.row_entries());
        self.reducer.turn_to(self.chain.coefficients);
        self.reducer.fill(2 * r + 2);
        let mut coefficients = vec![V::splat(0.0); 2 * r + 2];
        for (i, out) in out.chunks_mut(V::LANES * entries).enumerate() {
            let (m, mut done) = (self.moduli[i], self.passed(i) * self.chain.leaf_steps);
            self.reducer.pick(i, &mut coefficients);
            let (values, increments) = coefficients.split_at_mut(r + 1);
            for (value, increment) in values.iter_mut().zip(&*increments) {
                *value = m.reduce(value.add(m.mul(*increment, V::splat(done as f64))));
            }
            let (state, scale) = (&mut self.states[i][..], V::splat(0.0));
            let mut lanes = Lanes { m, bound: self.bound, state, values, increments, scale };
            for (lane, out) in out.chunks_exact_mut(entries).enumerate() {
                let (p, stop) = (self.primes[i * V::LANES + lane], self.steps[i * V::LANES + lane]);
                lanes.advance::<NARROW>(stop - done);
                done = stop;
                for (out, x) in out.iter_mut().zip(&*lanes.state) {
                    *out = canonical(p, x.lanes()[lane]);
                }
            }
        }
    }
}

#[inline(always)]
fn chain_as<V: Vector, const N: usize, const NARROW: bool>(
    chain: &Chain<'_>,
    stops: &Stops<'_>,
    control: &Control,
    out: &mut [u64],
) -> Result<()> {
    let (r, entries, together) = (chain.order, chain.row_entries(), N * V::LANES);
    let (mut factor, mut next) = (vec![V::splat(0.0); r * r], vec![V::splat(0.0); entries]);
    for (part, out) in
        stops.chunks(PRIMES_AT_A_TIME).zip(out.chunks_mut(PRIMES_AT_A_TIME * entries))
    {
        let mut packs = Vec::with_capacity(part.primes.len().div_ceil(together));
        for own in part.chunks(together) {
            packs.push(Travellers::<V, N>::new(chain, own));
        }
        for turn in 1..=(entries + 1).div_ceil(ENTRIES_IN_A_TURN) {
            control.check()?;
            for pack in &mut packs {
                pack.reducer.fill(turn * ENTRIES_IN_A_TURN);
            }
        }
        for pack in &mut packs {
            pack.set_out();
        }
        for leaf in 0..part.steps[part.steps.len() - 1] / chain.leaf_steps {
            for pack in &mut packs {
                control.check()?;
                pack.take_leaf::<NARROW>(leaf, &mut factor, &mut next);
            }
        }
        for (pack, out) in packs.iter_mut().zip(out.chunks_mut(together * entries)) {
            control.check()?;
            pack.arrive::<NARROW>(out);
        }
    }
    Ok(())
}

#[inline(always)]
fn chain_kernel<V: Vector>(
    chain: &Chain<'_>,
    stops: &Stops<'_>,
    control: &Control,
    out: &mut [u64],
) -> Result<()> {
    // The sums of a group of entries must fit the registers.
    let is_narrow = SumBound::is_narrow(stops.primes[stops.primes.len() - 1], chain.order);
    match is_narrow {
        true if V::LANES == 8 => chain_as::<V, 4, true>(chain, stops, control, out),
        false if V::LANES == 8 => chain_as::<V, 4, false>(chain, stops, control, out),
        true => chain_as::<V, 2, true>(chain, stops, control, out),
        false => chain_as::<V, 2, false>(chain, stops, control, out),
    }
}

dispatch! {
    /// Writes the rows at each stop.
    pub fn finish_chain = chain_kernel(chain: &Chain<'_>, stops: &Stops<'_>, control: &Control, out: &mut [u64])
        -> Result<()>
}
