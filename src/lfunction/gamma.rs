//! The gamma factor.

use num_complex::Complex64;
use std::f64::consts::TAU;

/// B_2k / (2k (2k - 1)), for Stirling's series. From the real part 7 on, the rest is below 10^-16.
const STIRLING: [f64; 10] = [
    1.0 / 12.0,
    -1.0 / 360.0,
    1.0 / 1260.0,
    -1.0 / 1680.0,
    1.0 / 1188.0,
    -691.0 / 360360.0,
    1.0 / 156.0,
    -3617.0 / 122400.0,
    43867.0 / 244188.0,
    -174611.0 / 125400.0,
];

/// 1 / Gamma(s), which has no poles.
fn reciprocal(mut s: Complex64) -> Complex64 {
    let mut product = Complex64::ONE;
    while s.re < 7.0 {
        product *= s;
        s += 1.0;
    }
    let series = STIRLING.iter().rev().fold(Complex64::ZERO, |sum, c| sum / (s * s) + c) / s;
    product * (s - (s - 0.5) * s.ln() - series).exp() / TAU.sqrt()
}

/// 1 over ((2 pi)^-z Gamma(1 + z))^g.
pub fn over_factor(genus: usize, z: Complex64) -> Complex64 {
    (reciprocal(z + 1.0) * (z * TAU.ln()).exp()).powu(genus as u32)
}

#[test]
fn the_reflection_formula_holds() {
    for s in [Complex64::new(0.3, 0.0), Complex64::new(1.0, 9.0), Complex64::new(-4.5, 2.0)] {
        let pi = std::f64::consts::PI;
        let ratio = reciprocal(s) * reciprocal(1.0 - s) * pi / (s * pi).sin();
        assert!((ratio - 1.0).norm() < 3e-14, "{s}");
    }
}
