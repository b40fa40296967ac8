//! What a forest is asked to compute.

use super::track::{Shape, Track};
use std::ops::Range;
use std::sync::Arc;

/// Where the products are wanted, and modulo what: each prime p of a range stops at the index
/// (p - 1) / `spacing` - `lag`, and has the modulus p^`exponent`. In a track over Z[D], where D
/// stands for a multiple of p, the coefficient of D^e has the modulus p^(`exponent` - e).
#[derive(Clone, Debug)]
pub struct Stops {
    /// Starts above `spacing` times `lag`.
    pub primes: Range<u64>,
    pub spacing: u64,
    pub lag: u64,
    pub exponent: u32,
}

impl Stops {
    pub fn index(&self, p: u64) -> u64 {
        (p - 1) / self.spacing - self.lag
    }

    /// The part of the range that stops at these indices.
    pub fn primes_at(&self, indices: &Range<u64>) -> Range<u64> {
        let first_at = |index: u64| {
            (self.spacing * (index + self.lag) + 1).clamp(self.primes.start, self.primes.end)
        };
        first_at(indices.start)..first_at(indices.end)
    }

    /// No prime stops here or later.
    pub fn end(&self) -> u64 {
        self.index(self.primes.end - 1) + 1
    }

    /// The limbs that the moduli at one index come to. By the prime number theorem, the primes of
    /// a range of width w have a product of about e^w.
    pub(super) fn limbs_per_index(&self) -> f64 {
        self.spacing as f64 * std::f64::consts::LOG2_E * f64::from(self.exponent) / 64.0
    }

    /// The limbs of the product of the moduli at these indices.
    pub(super) fn modulus_limbs(&self, indices: &Range<u64>) -> f64 {
        let range = self.primes_at(indices);
        (range.end - range.start) as f64 / self.spacing as f64 * self.limbs_per_index()
    }
}

/// Some tracks with the same stops. They share the trees of moduli.
#[derive(Clone)]
pub struct Problem {
    pub tracks: Vec<Arc<dyn Track>>,
    pub stops: Stops,
}

impl Problem {
    pub(super) fn shapes(&self) -> impl Iterator<Item = &Shape> {
        self.tracks.iter().map(|track| track.shape())
    }

    /// The integers in one square matrix for each track.
    pub(super) fn entries(&self) -> usize {
        self.shapes().map(Shape::entries).sum()
    }

    /// The shape of the track that costs the most.
    pub(super) fn heaviest(&self) -> &Shape {
        let weight = |shape: &&Shape| shape.weight(self.stops.end());
        self.shapes().max_by(|a, b| weight(a).total_cmp(&weight(b))).expect("a forest has a track")
    }
}
