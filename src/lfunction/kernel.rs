//! The weight K(v), with the integral of K(v) e^(zv) equal to ((2 pi)^-z Gamma(1 + z))^g.
//!
//! It is the density of a sum of g terms log(E / 2 pi), for exponential variables E. It falls like
//! exp(-2 pi g e^(v/g)) on the right. Fourier's inversion by the trapezoid rule gives it, with its
//! derivatives, to about 10^-15.

use super::gamma::over_factor;
use num_complex::Complex64;
use std::f64::consts::{LN_2, TAU};

/// The grid of v. A factor 2 in the conductor moves it by a whole number of steps.
pub const STEPS_FOR_A_FACTOR_TWO: i64 = 8;
pub const STEP: f64 = LN_2 / 2.0 / STEPS_FOR_A_FACTOR_TWO as f64;
/// The terms of a Taylor series that give K within half a step, to the last digit.
pub const TERMS: usize = 9;

/// About K(v), to the right of its peak, from the saddle point. It is not a proved bound.
pub fn tail(genus: usize, v: f64) -> f64 {
    let g = genus as f64;
    let x = (TAU * (v / g).exp()).max(1.0);
    let logarithm = (g + 1.0) / 2.0 * x.ln() + (g - 1.0) / 2.0 * TAU.ln() - g * x + g / (6.0 * x);
    logarithm.exp().min(1.0)
}

/// The v from which the tail is below a size.
pub fn end(genus: usize, size: f64) -> f64 {
    let places = (-4096..).map(|j| f64::from(j) * STEP);
    places.into_iter().find(|&v| tail(genus, v) < size).expect("the tail falls to 0")
}

/// The Taylor coefficients of K at the points of the grid.
pub struct Kernel {
    first: i64,
    series: Vec<[f64; TERMS]>,
}

impl Kernel {
    /// From the point number `first` on.
    pub fn new(genus: usize, first: i64) -> Self {
        let g = genus as f64;
        // The rule adds copies of K that are so far apart, and K falls slowly on the left.
        let period = 48.0 + 12.0 * g.sqrt() + 2.0 * g;
        let spacing = TAU / period;
        let frequency = |i: u32| f64::from(i) * spacing;
        let transform = (1..).map(|i| over_factor(genus, Complex64::new(0.0, frequency(i))).inv());
        let transform: Vec<Complex64> =
            transform.take_while(|value| value.norm() > 1e-18).collect();
        let at = |j: i64| {
            let mut series = [0.0; TERMS];
            for (i, value) in transform.iter().enumerate().rev() {
                let slope = Complex64::new(0.0, -frequency(i as u32 + 1));
                let mut term = value * Complex64::cis(slope.im * j as f64 * STEP) * (2.0 / period);
                for sum in &mut series {
                    *sum += term.re;
                    term *= slope;
                }
            }
            series[0] += 1.0 / period;
            let mut factorial = 1.0;
            for k in 1..TERMS {
                factorial *= k as f64;
                series[k] /= factorial;
            }
            series
        };
        Self { first, series: (first..=(end(genus, 1e-18) / STEP) as i64).map(at).collect() }
    }

    /// The coefficients from a point on, for as long as they matter.
    pub fn from(&self, point: i64) -> &[[f64; TERMS]] {
        let skipped = usize::try_from(point - self.first).expect("the table starts early enough");
        self.series.get(skipped..).unwrap_or(&[])
    }
}

#[test]
fn in_genus_one_it_is_an_exponential() {
    for (series, j) in Kernel::new(1, -600).from(-600).iter().zip(-600..) {
        let v = (f64::from(j) + 0.5) * STEP;
        let got = series.iter().rev().fold(0.0, |sum, c| sum * STEP / 2.0 + c);
        assert!((got - TAU * v.exp() * (-TAU * v.exp()).exp()).abs() < 2e-15, "{j}");
    }
}

#[test]
fn the_tail_is_a_little_above_the_kernel() {
    for genus in [1, 2, 3, 5, 10] {
        let point = (end(genus, 1e-9) / STEP).round();
        let ratio = tail(genus, point * STEP) / Kernel::new(genus, -900).from(point as i64)[0][0];
        assert!((1.0..6.0).contains(&ratio), "{genus}: {ratio}");
    }
}
