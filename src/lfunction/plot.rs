//! Hardy's function as an SVG image, with its zeros marked.

use super::summary::LFunction;
use crate::runtime::float_environment::in_default;
use crate::sato_tate::svg::{text, typeset};

const WIDTH: f64 = 800.0;
const HEIGHT: f64 = 400.0;
const MARGIN: f64 = 48.0;
const TOP: f64 = 76.0;
const BOTTOM: f64 = 356.0;
const POINTS: u32 = 700;

/// The multiples of 1, 2 or 5 times a power of ten in an interval, at most ten of them.
fn ticks(low: f64, high: f64) -> impl Iterator<Item = (f64, String)> {
    let power = ((high - low) / 9.0).log10().floor();
    let steps = [1.0, 2.0, 5.0, 10.0].map(|digit| digit * 10f64.powf(power));
    let step = steps.into_iter().find(|step| high - low <= 9.0 * step).unwrap_or(steps[3]);
    let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
    let multiples = (low / step).ceil() as i32..=(high / step).floor() as i32;
    multiples.map(move |i| (f64::from(i) * step, format!("{:.decimals$}", f64::from(i) * step)))
}

impl LFunction {
    /// An image of Hardy's function Z(t), which is real and has the size of L(1 + it), under a title.
    pub fn svg(&self, title: &str) -> String {
        in_default(|| self.draw(title))
    }

    fn draw(&self, title: &str) -> String {
        let end = self.height.max(0.25);
        let heights = (0..=POINTS).map(|i| end * f64::from(i) / f64::from(POINTS));
        let curve: Vec<(f64, f64)> = heights.map(|t| (t, self.samples.hardy(t).0)).collect();
        let low = curve.iter().fold(0.0, |low, point| point.1.min(low));
        let high = curve.iter().fold(1e-9, |high, point| point.1.max(high));
        let x = |t: f64| MARGIN + t / end * (WIDTH - 1.5 * MARGIN);
        let y = |z: f64| BOTTOM - (z - low) / (high - low) * (BOTTOM - TOP);

        let mut out = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {HEIGHT}\" font-family=\"sans-serif\" text-anchor=\"middle\">\n\
             <rect width=\"{WIDTH}\" height=\"{HEIGHT}\" fill=\"white\"/>\n"
        );
        out += &text(WIDTH / 2.0, 28.0, 16, &typeset(title));
        let caption =
            format!("Hardy’s Z(t), with conductor {} and rank {}", self.conductor(), self.rank);
        out += &text(WIDTH / 2.0, 50.0, 12, &caption);
        let mut grid = String::new();
        for (t, label) in ticks(0.0, end) {
            grid += &format!("M{:.1} {TOP}V{BOTTOM}", x(t));
            out += &text(x(t), BOTTOM + 20.0, 11, &label);
        }
        for (z, label) in ticks(low, high) {
            grid += &format!("M{MARGIN} {:.1}H{:.1}", y(z), x(end));
            out += &text(MARGIN / 2.0, y(z) + 4.0, 11, &label);
        }
        out += &format!("<path d=\"{grid}\" stroke=\"#e2e2e2\"/>\n");
        out += &format!("<path d=\"M{MARGIN} {:.1}H{:.1}\" stroke=\"black\"/>\n", y(0.0), x(end));
        let points: String =
            curve.iter().map(|&(t, z)| format!("{:.1},{:.1} ", x(t), y(z))).collect();
        out += &format!(
            "<polyline points=\"{points}\" fill=\"none\" stroke=\"#2b5c94\" stroke-width=\"1.6\"/>\n"
        );
        for &t in (self.rank > 0).then_some(&0.0).into_iter().chain(&self.zeros) {
            out += &format!(
                "<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"3.5\" fill=\"#b3261e\"/>\n",
                x(t),
                y(0.0)
            );
        }
        out + "</svg>\n"
    }
}
