//! L(s) from samples of G.
//!
//! The integral of G(u) e^(zu) over the whole line is L(1 + z) N^(z/2) ((2 pi)^-z Gamma(1 + z))^g.
//! G is analytic in a strip, so the trapezoid rule converges exponentially. Each value comes with an
//! estimate of its error, which is not a proved bound.

use super::gamma::over_factor;
use super::kernel::STEP;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// The steps of the grid between two samples.
pub const SAMPLE_STEPS: usize = 4;
const SPACING: f64 = SAMPLE_STEPS as f64 * STEP;

/// A derivative is Cauchy's integral over so many points of a circle.
const CIRCLE_POINTS: u32 = 64;
const CIRCLE_RADIUS: f64 = 0.25;
/// A Taylor coefficient at 1 is taken for zero up to so many times its estimated error.
const VANISHING: f64 = 100.0;

/// A number with its estimated error.
pub type Estimated<T> = (T, f64);

#[derive(Clone, Debug, PartialEq)]
pub struct Samples {
    pub genus: usize,
    /// The logarithm of sqrt(N).
    pub log_root: f64,
    pub sign: i32,
    /// G from u = 0 on.
    pub values: Vec<f64>,
    pub errors: Vec<f64>,
    /// a_n / n from n = 1 on.
    pub first_weights: Vec<f64>,
}

fn factorial(k: u32) -> f64 {
    (1..=k).map(f64::from).product()
}

impl Samples {
    /// The integral of G(u) `weight(u)` from 0 on.
    fn integral(&self, weight: impl Fn(f64) -> Complex64) -> Estimated<Complex64> {
        let (mut sum, mut error) = (Complex64::ZERO, 0.0);
        for (j, (value, own_error)) in self.values.iter().zip(&self.errors).enumerate().rev() {
            let weight = weight(j as f64 * SPACING) * if j == 0 { SPACING / 2.0 } else { SPACING };
            sum += weight * value;
            error += weight.l1_norm() * own_error;
        }
        (sum, error)
    }

    /// The order of vanishing at s = 1, and the first Taylor coefficient there that is not zero.
    pub fn leading_term(&self) -> Option<(u32, Estimated<f64>)> {
        let coefficient = |order: u32| {
            let (value, error) =
                self.integral(|u| (2.0 * u.powi(order as i32) / factorial(order)).into());
            (value.norm() > VANISHING * error).then_some((order, (value.re, error)))
        };
        (u32::from(self.sign < 0)..100).step_by(2).find_map(coefficient)
    }

    /// A derivative in t of the integral at z = it, over i if the sign is -1. It is real.
    pub fn on_critical_line(&self, t: f64, derivative: u32) -> Estimated<f64> {
        let phase = TAU / 4.0 * f64::from(derivative as i32 - i32::from(self.sign < 0));
        let (value, error) =
            self.integral(|u| Complex64::cis(t * u + phase) * 2.0 * u.powi(derivative as i32));
        (value.re, error)
    }

    /// Hardy's function, which is real and has the size of L(1 + it).
    pub fn hardy(&self, t: f64) -> Estimated<f64> {
        let scale = over_factor(self.genus, Complex64::new(0.0, t)).norm();
        let (value, error) = self.on_critical_line(t, 0);
        (value * scale, error * scale)
    }

    /// L(1 + z) over the integral.
    fn scale(&self, z: Complex64) -> Complex64 {
        over_factor(self.genus, z) * (-z * self.log_root).exp()
    }

    /// The relative error of the trapezoid rule, which adds the integral at a far height.
    fn alias(&self, z: Complex64) -> f64 {
        let size = |t: f64| over_factor(self.genus, Complex64::new(z.re.abs(), t)).norm();
        let far = (TAU / SPACING - z.im.abs()).max(0.0);
        10.0 * size(z.im) / size(far)
    }

    /// L(1 + z) by its series, for a real part above 1/2.
    fn by_series(&self, z: Complex64) -> Estimated<Complex64> {
        let terms = self.first_weights.iter().enumerate().rev();
        let sum = terms.map(|(i, weight)| (-z * (i as f64 + 1.0).ln()).exp() * weight).sum();
        let rest = (self.first_weights.len() as f64).powf(0.5 - z.re) / (z.re - 0.5);
        (sum, (2 * self.genus).pow(2) as f64 * rest + 1e-15 * (1.0 + z.im.abs()))
    }

    fn value(&self, z: Complex64) -> Estimated<Complex64> {
        let (sign, scale) = (f64::from(self.sign), self.scale(z));
        let (integral, error) = self.integral(|u| (z * u).exp() + (-z * u).exp() * sign);
        let value = integral * scale;
        let mut best = (value, error * scale.norm() + self.alias(z) * (1.0 + value.norm()));
        if z.re.abs() > 2.0 {
            let (right, factor) =
                if z.re > 0.0 { (z, 1.0.into()) } else { (-z, scale / self.scale(-z) * sign) };
            let (value, error) = self.by_series(right);
            if error * factor.norm() < best.1 || !best.1.is_finite() {
                best = (value * factor, error * factor.norm());
            }
        }
        // The scale is an exponential, whose error grows with its argument.
        let rounding = 1e-15 * (self.genus as f64 + self.log_root) * (1.0 + z.norm());
        (best.0, best.1 + rounding * best.0.norm())
    }

    pub fn derivative(&self, s: Complex64, order: u32) -> Estimated<Complex64> {
        if order == 0 {
            return self.value(s - 1.0);
        }
        let (mut sum, mut error) = (Complex64::ZERO, 0.0);
        for j in 0..CIRCLE_POINTS {
            let direction = Complex64::cis(TAU * f64::from(j) / f64::from(CIRCLE_POINTS));
            let (value, own_error) = self.value(s - 1.0 + direction * CIRCLE_RADIUS);
            sum += value / direction.powu(order);
            error += own_error;
        }
        let scale = factorial(order) / CIRCLE_RADIUS.powi(order as i32) / f64::from(CIRCLE_POINTS);
        (sum * scale, error * scale)
    }
}
