//! The coefficients a_n for n <= N, a segment at a time, from the Euler factors in order.
//!
//! An n has at most one prime factor above sqrt(N), and that only once. So those primes need a_p
//! alone, which is kept only if a multiple of p is still to come.

use crate::arith::primes::estimated_count;
use crate::runtime::checked_bytes::Words;
use crate::runtime::error::{Result, fail};
use crate::runtime::row::{Number, Place, Row};
use rug::Integer;
use std::io::{Read, Write};
use std::ops::Range;

const SHORTEST_SEGMENT: u64 = 1 << 13;

pub struct Series {
    /// The n that are still to be given.
    pub rest: Range<u64>,
    /// p and then a_p, a_(p^2), ... up to N, for each p <= sqrt(N).
    small: Vec<Vec<Integer>>,
    large_primes: Vec<u64>,
    large_traces: Vec<i32>,
}

/// 1, a_p, a_(p^2), ... up to n = `last`, from the row of an Euler factor.
pub fn at_powers(row: &Row, last: u64) -> Vec<Integer> {
    let (factor, mut powers) = (row.integers(), vec![Integer::from(1)]);
    for _ in 0..last.ilog(row.key()) {
        powers.push(-factor.iter().zip(powers.iter().rev()).map(|(c, a)| c * a).sum::<Integer>());
    }
    powers
}

impl Series {
    pub fn new(range: Range<u64>) -> Self {
        Self {
            rest: range.start.max(1)..range.end,
            small: Vec::new(),
            large_primes: Vec::new(),
            large_traces: Vec::new(),
        }
    }

    fn segment(range: &Range<u64>) -> u64 {
        (4 * range.end.isqrt()).max(SHORTEST_SEGMENT)
    }

    /// What it holds besides a batch of primes: a_p up to half of N, and a segment.
    pub fn bytes(range: &Range<u64>) -> f64 {
        13.0 * estimated_count(&(0..range.end / 2)) + 200.0 * Self::segment(range) as f64
    }

    /// Takes in the next primes' rows: c1, ..., c_2g up to sqrt(N), and a_p from there on.
    pub fn absorb(&mut self, rows: &[Row]) {
        let last = self.rest.end - 1;
        // No multiple is left of a prime above half of N that has been given.
        let spent = [last / 2 + 1, self.rest.start]
            .map(|bound| self.large_primes.partition_point(|&p| p < bound));
        self.large_primes.drain(spent[0]..spent[1].max(spent[0]));
        self.large_traces.drain(spent[0]..spent[1].max(spent[0]));
        for row in rows {
            let (p, values) = (row.key(), row.values().expect("an unknown factor is an error"));
            if let [trace] = values {
                self.large_primes.push(p);
                self.large_traces.push(
                    trace
                        .to_i64()
                        .and_then(|a| a.try_into().ok())
                        .expect("a trace is within the Weil bound"),
                );
                continue;
            }
            let mut powers = at_powers(row, last);
            powers[0] = p.into();
            self.small.push(powers);
        }
    }

    /// Whether there are rows to give, once every prime below `known` is taken in.
    pub fn is_ready(&self, known: u64) -> bool {
        self.rest.start < known.min(self.rest.end)
    }

    /// The next segment of those rows.
    pub fn next_rows(&mut self, known: u64) -> Result<Vec<Row>> {
        let (start, end) = (
            self.rest.start,
            known.min(self.rest.end).min(self.rest.start + Self::segment(&self.rest)),
        );
        let mut values = vec![1i128; (end - start) as usize];
        for m in 1..=self.large_primes.first().map_or(0, |least| (end - 1) / least) {
            let from = self.large_primes.partition_point(|&p| m * p < start);
            for (p, &trace) in self.large_primes[from..]
                .iter()
                .zip(&self.large_traces[from..])
                .take_while(|&(p, _)| m * p < end)
            {
                values[(m * p - start) as usize] = trace.into();
            }
        }
        for powers in &self.small {
            let (p, mut power) = (powers[0].to_u64_wrapping(), 1);
            for a in &powers[1..] {
                power *= p;
                let (a, first) = (a.to_i128(), start.div_ceil(power));
                // The multiples of this power that the next does not divide.
                for (m, residue) in
                    (first..end.div_ceil(power)).zip((first % p..p).chain((0..p).cycle()))
                {
                    let value = &mut values[(m * power - start) as usize];
                    match a.and_then(|a| value.checked_mul(a)) {
                        _ if residue == 0 => {}
                        Some(product) => *value = product,
                        None => fail!(Limit, "a_{} passes the limit of 128 bits", m * power),
                    }
                }
            }
        }
        self.rest.start = end;
        Ok((start..end)
            .zip(values)
            .map(|(n, a)| Row::at(Place::Index(n), [Number::from(a)]))
            .collect())
    }

    pub fn write(&self, out: &mut Words<impl Write>) -> Result<()> {
        out.put(&[self.rest.start, self.small.len() as u64, self.large_primes.len() as u64])?;
        self.small.iter().try_for_each(|powers| out.put_integers(powers))?;
        self.large_primes
            .iter()
            .zip(&self.large_traces)
            .try_for_each(|(&p, &a)| out.put(&[p, i64::from(a) as u64]))
    }

    pub fn read(words: &mut Words<impl Read>, end: u64) -> Result<Self> {
        let (start, small, large) = (words.word()?, words.word()?, words.word()?);
        let mut series = Self::new(start..end);
        series.small = (0..small).map(|_| words.integers()).collect::<Result<_>>()?;
        for _ in 0..large {
            series.large_primes.push(words.word()?);
            series.large_traces.push(words.word()? as i32);
        }
        Ok(series)
    }
}
