//! The sums of (a_n / n) K(log n + v), for all v of a grid at once.
//!
//! Each n adds a few powers of its distance to the moments of the nearest point of the grid, and is
//! then forgotten. The n are taken by their largest prime, so only the a_n up to sqrt(X) are held.

use super::kernel::{Kernel, STEP, TERMS};
use crate::runtime::control::Control;
use crate::runtime::error::Result;
use crate::runtime::row::{Number, Row};

/// So many a_n are kept in any case, for L(s) far to the right.
pub const FIRST_COEFFICIENTS: u64 = 1024;

/// An n with a_n / n and log n.
#[derive(Clone, Copy)]
struct Term {
    n: u64,
    weight: f64,
    logarithm: f64,
}

impl Term {
    const ONE: Self = Self { n: 1, weight: 1.0, logarithm: 0.0 };

    fn new(n: u64, coefficient: f64) -> Self {
        Self { n, weight: coefficient / n as f64, logarithm: (n as f64).ln() }
    }

    /// For coprime n.
    fn times(self, other: Self) -> Self {
        Self {
            n: self.n * other.n,
            weight: self.weight * other.weight,
            logarithm: self.logarithm + other.logarithm,
        }
    }
}

struct Bins {
    /// The place of n = 1 on the grid, in steps, less a whole number.
    offset: f64,
    moments: Vec<[f64; TERMS]>,
    /// From n = 1 on.
    first_terms: Vec<Term>,
}

impl Bins {
    fn add(&mut self, term: Term) {
        let place = term.logarithm / STEP + self.offset;
        let bin = (place + 0.5) as usize;
        let (distance, mut power) = ((place - bin as f64) * STEP, term.weight);
        for moment in &mut self.moments[bin] {
            *moment += power;
            power *= distance;
        }
        if let Some(kept) = self.first_terms.get_mut(term.n as usize - 1) {
            *kept = term;
        }
    }

    /// Adds a term, and its multiples up to `last` by the powers of some primes in increasing order.
    fn add_multiples(
        &mut self,
        term: Term,
        primes: &[Vec<Term>],
        last: u64,
        control: &Control,
    ) -> Result<()> {
        if term.weight == 0.0 {
            return Ok(());
        }
        control.check()?;
        self.add(term);
        let room = last / term.n;
        for (i, powers) in primes.iter().enumerate().take_while(|(_, powers)| powers[0].n <= room) {
            for &power in powers.iter().take_while(|power| power.n <= room) {
                self.add_multiples(term.times(power), &primes[..i], last, control)?;
            }
        }
        Ok(())
    }
}

pub struct Sums {
    /// X, the last n.
    pub last: u64,
    /// The point of the grid that the first bin has.
    pub first_point: i64,
    bins: Bins,
    /// The powers of each prime up to sqrt(X).
    small_primes: Vec<Vec<Term>>,
}

impl Sums {
    /// Each n lies at log n + `shift`.
    pub fn new(last: u64, shift: f64) -> Self {
        let first_point = (shift / STEP).floor();
        let absent = Term { weight: 0.0, ..Term::ONE };
        let mut bins = Bins {
            offset: shift / STEP - first_point,
            moments: vec![[0.0; TERMS]; ((last as f64).ln() / STEP) as usize + 3],
            first_terms: vec![absent; last.isqrt().max(FIRST_COEFFICIENTS) as usize],
        };
        bins.add(Term::ONE);
        Self { last, first_point: first_point as i64, bins, small_primes: Vec::new() }
    }

    /// What it holds.
    pub fn bytes(last: u64) -> f64 {
        40.0 * last.isqrt() as f64
    }

    /// Takes in the next prime's row: c1, ..., c_2g up to sqrt(X), and a_p from there on.
    pub fn absorb(&mut self, row: &Row, control: &Control) -> Result<()> {
        let (p, values) = (row.key(), row.values().expect("an unknown factor is an error"));
        if let [trace] = values {
            let prime = Term::new(p, Number::to_i64(trace).expect("a trace fits a word") as f64);
            for m in 0..(self.last / p) as usize {
                let term = self.bins.first_terms[m];
                if term.weight != 0.0 {
                    self.bins.add(term.times(prime));
                }
            }
            return Ok(());
        }
        let coefficients = super::dirichlet::at_powers(row, self.last);
        let powers: Vec<Term> =
            (1..).zip(&coefficients[1..]).map(|(k, a)| Term::new(p.pow(k), a.to_f64())).collect();
        for &power in &powers {
            self.bins.add_multiples(power, &self.small_primes, self.last, control)?;
        }
        self.small_primes.push(powers);
        Ok(())
    }

    /// The sum with every n moved by so many steps.
    pub fn at(&self, kernel: &Kernel, steps: i64) -> f64 {
        let dot =
            |a: &[f64; TERMS], b: &[f64; TERMS]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let pairs = self.bins.moments.iter().zip(kernel.from(self.first_point + steps));
        pairs.rev().map(|(moments, series)| dot(moments, series)).sum()
    }

    /// a_n / n from n = 1 on.
    pub fn first_weights(&self) -> Vec<f64> {
        self.bins.first_terms[..FIRST_COEFFICIENTS as usize]
            .iter()
            .map(|term| term.weight)
            .collect()
    }
}
