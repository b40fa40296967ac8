//! The first zeros on the critical line.
//!
//! A Jacobian with a repeated factor has multiple zeros, at which the sign need not change. So the
//! search starts from a high derivative. By Rolle's theorem, the zeros of each derivative part those
//! of the one below, or are zeros of that one too.

use super::values::Samples;

const SCAN_STEP: f64 = 1.0 / 32.0;
const HALVINGS: u32 = 36;
const HIGHEST_MULTIPLICITY: usize = 6;
/// The search goes as high as Hardy's function has this error.
const LARGEST_ERROR: f64 = 1e-7;

impl Samples {
    /// The height up to which zeros are looked for.
    pub fn height(&self) -> f64 {
        let heights = (1..).map(|i| f64::from(i) / 4.0);
        heights.take_while(|&t| self.hardy(t).1 <= LARGEST_ERROR).last().unwrap_or(0.0)
    }

    /// 0 if the value is within its error.
    fn sign_at(&self, t: f64, derivative: u32) -> f64 {
        let (value, error) = self.on_critical_line(t, derivative);
        if value.abs() <= error { 0.0 } else { value.signum() }
    }

    fn zero_between(&self, [mut low, mut high]: [f64; 2], low_sign: f64, derivative: u32) -> f64 {
        for _ in 0..HALVINGS {
            let middle = low.midpoint(high);
            if self.on_critical_line(middle, derivative).0 * low_sign > 0.0 {
                low = middle;
            } else {
                high = middle;
            }
        }
        low.midpoint(high)
    }

    /// The zeros of a derivative with their multiplicities, given points between which it has at
    /// most one. Each point has its own multiplicity as a zero of the next derivative.
    fn zeros_among(&self, points: &[(f64, usize)], derivative: u32) -> Vec<(f64, usize)> {
        let (mut zeros, mut previous) = (Vec::new(), (0.0, 0.0));
        for &(t, multiplicity) in points {
            let sign = self.sign_at(t, derivative);
            if sign * previous.1 < 0.0 {
                zeros.push((self.zero_between([previous.0, t], previous.1, derivative), 1));
            }
            if sign == 0.0 && multiplicity > 0 {
                zeros.push((t, multiplicity + 1));
            }
            if sign != 0.0 || multiplicity > 0 {
                previous = (t, sign);
            }
        }
        zeros
    }

    /// The t of the zeros 1 + it, with 0 < t <= `height`, each as often as its multiplicity.
    pub fn zeros(&self, height: f64) -> Vec<f64> {
        let top = self.genus.min(HIGHEST_MULTIPLICITY) as u32;
        let scan: Vec<_> =
            (0..=(height / SCAN_STEP) as u32).map(|i| (f64::from(i) * SCAN_STEP, 0)).collect();
        let zeros = (0..top).rev().fold(self.zeros_among(&scan, top), |above, derivative| {
            self.zeros_among(&[&[(0.0, 0)], &above[..], &[(height, 0)]].concat(), derivative)
        });
        zeros.into_iter().flat_map(|(t, multiplicity)| vec![t; multiplicity]).collect()
    }
}
