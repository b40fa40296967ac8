//! The coefficients c_k of s = (phi / phi_0)^(-1/2), modulo a power of p. They satisfy
//!
//! 2k phi_0 c_k = sum over j = 1..r of (j - 2k) phi_j c_(k-j).
//!
//! What is wanted is the window of r coefficients that ends at mp - 1, or at mp - n - 1 if the
//! model has a root at 0, for m = 1, 2, ...

use super::precision::{order_at, prime_to};
use super::transfer::Transfer;
use crate::arith::prime_power::Ring;
use crate::runtime::control::Control;
use crate::runtime::error::{Result, fail};
use std::ops::Range;

/// The steps of a walk whose divisors are inverted together.
const STEPS_IN_A_RUN: i64 = 512;

/// For each m from 1, its window in ascending order.
pub type Windows<R> = Vec<Vec<<R as Ring>::Element>>;

pub struct Series<'a, R: Ring> {
    ring: &'a R,
    control: &'a Control,
    root_at_zero: bool,
    r: usize,
    /// phi_j / phi_0, for j from r down to 1.
    plain: Vec<R::Element>,
    /// j phi_j / phi_0, likewise.
    weighted: Vec<R::Element>,
    /// phi_j / phi_r, for j from r down to 1.
    monic: Vec<R::Element>,
    /// j phi_j / phi_r, likewise.
    weighted_monic: Vec<R::Element>,
}

impl<'a, R: Ring> Series<'a, R> {
    pub fn new(ring: &'a R, phi: &[R::Element], root_at_zero: bool, control: &'a Control) -> Self {
        let r = phi.len() - 1;
        let over_ends = ring.inverses(&[phi[0].clone(), phi[r].clone()]);
        let scaled = |by: &R::Element| -> Vec<_> {
            phi[1..].iter().rev().map(|c| ring.mul(c, by)).collect()
        };
        let times_j = |list: &[R::Element]| {
            list.iter()
                .zip((1..=r as i64).rev())
                .map(|(c, j)| ring.mul(c, &ring.of_i64(j)))
                .collect()
        };
        let (plain, monic) = (scaled(&over_ends[0]), scaled(&over_ends[1]));
        Self {
            ring,
            control,
            root_at_zero,
            r,
            weighted: times_j(&plain),
            weighted_monic: times_j(&monic),
            plain,
            monic,
        }
    }

    /// The window that ends at c_0 = 1.
    fn start(&self) -> Vec<R::Element> {
        (0..self.r).map(|i| self.ring.of_i64((i + 1 == self.r).into())).collect()
    }

    /// Appends the terms at `periods` p + each of some offsets. The same power of p divides such an
    /// index in every lane, and it then divides the sum too.
    fn steps(&self, terms: &mut Vec<R::Element>, periods: i64, offsets: Range<i64>) -> Result<()> {
        let (ring, primes) = (self.ring, self.ring.primes());
        let index = |lane: usize, offset: i64| (periods * primes[lane] as i64 + offset) as u64;
        let unit =
            |offset| ring.of_each(|lane| 2 * prime_to(primes[lane], index(lane, offset)) as i64);
        let inverses = ring.inverses(&offsets.clone().map(unit).collect::<Vec<_>>());
        terms.reserve(inverses.len());
        for (offset, inverse) in offsets.zip(&inverses) {
            let window = &terms[terms.len() - self.r..];
            let mut sum = ring.dot(&self.weighted, window);
            if let order @ 1.. = order_at(primes[0], index(0, offset)) {
                let Some(quotient) = ring.divide(&sum, order) else {
                    fail!(
                        Internal,
                        "a coefficient of the series near {} is not integral",
                        primes[0]
                    );
                };
                sum = quotient;
            }
            terms.push(ring.sub(&ring.mul(&sum, inverse), &ring.dot(&self.plain, window)));
        }
        Ok(())
    }

    /// c_0, ..., c_(count-1).
    pub fn first_terms(&self, count: usize) -> Result<Vec<R::Element>> {
        let mut terms = self.start();
        self.steps(&mut terms, 0, 1..count as i64)?;
        Ok(terms.split_off(self.r - 1))
    }

    /// The windows by taking every step, which works at any one odd prime.
    pub fn by_walking(&self, periods: usize) -> Result<Windows<R>> {
        let p = self.ring.primes()[0] as i64;
        let mut terms = self.start();
        let mut next = 1;
        let mut windows = Vec::with_capacity(periods);
        for m in 1..=periods as i64 {
            let end = m * p - if self.root_at_zero { p / 2 } else { 0 };
            while next < end {
                self.control.check()?;
                let run = next..end.min(next + STEPS_IN_A_RUN);
                next = run.end;
                self.steps(&mut terms, 0, run)?;
                terms.drain(..terms.len() - self.r);
            }
            windows.push(terms.clone());
        }
        Ok(windows)
    }

    /// Row i of B(T) / phi_r times a column, for 2T + 1 = `times` p + `offset`. Entry l of that row is
    /// (2T + 1 + i - l) phi_(2r-1-i-l), and with j = 2r - 1 - i - l its factor is
    /// 2T + 2 + 2i - 2r + j.
    fn pairing(&self, [times, offset]: [i64; 2], i: usize, column: &[R::Element]) -> R::Element {
        let ring = self.ring;
        let column = &column[self.r - 1 - i..];
        let factor = ring.of_index(times, offset + 1 + 2 * (i as i64 - self.r as i64));
        ring.add(
            &ring.mul(&factor, &ring.dot(&self.monic, column)),
            &ring.dot(&self.weighted_monic, column),
        )
    }

    /// The window at -D - t - 1 from that at -D - n - 1, for D = -mp. The reflection says
    /// B(D + t) v_(-D-t-1) = Q(D) B(D + n) v_(-D-n-1), and B is triangular.
    fn reflect(&self, transfer: &Transfer<R>, m: i64, window: &[R::Element]) -> Vec<R::Element> {
        let (ring, r) = (self.ring, self.r);
        let paired: Vec<_> = (0..r).map(|i| self.pairing([1 - 2 * m, 0], i, window)).collect();
        let image = transfer.times_column(ring, -m, &paired);
        let odd = [-2 * m, 2 * r.div_ceil(2) as i64 + 1];
        let antidiagonal: Vec<_> =
            (0..r as i64).map(|i| ring.of_index(odd[0], odd[1] + 2 * i + 1 - r as i64)).collect();
        // It has room for the steps that follow.
        let mut terms = Vec::with_capacity(2 * r + 2);
        terms.resize(r, R::Element::default());
        for (i, inverse) in ring.inverses(&antidiagonal).iter().enumerate() {
            terms[r - 1 - i] =
                ring.mul(&ring.sub(&image[i], &self.pairing(odd, i, &terms)), inverse);
        }
        terms
    }

    /// The windows from Q(D), which takes the window at D + t to that at D + n.
    pub fn by_one_product(&self, transfer: &Transfer<R>, periods: usize) -> Result<Windows<R>> {
        let r = self.r;
        let t = r.div_ceil(2) as i64;
        let mut terms = self.start();
        self.steps(&mut terms, 0, 1..t + 1)?;
        let mut windows = Vec::with_capacity(periods);
        for m in 1..=periods as i64 {
            self.control.check()?;
            let middle = transfer.row_times(self.ring, m - 1, &terms[terms.len() - r..]);
            terms = self.reflect(transfer, m, &middle);
            self.steps(&mut terms, m, -t..t + 1)?;
            windows.push(if self.root_at_zero {
                middle
            } else {
                terms[t as usize..][..r].to_vec()
            });
        }
        Ok(windows)
    }
}
