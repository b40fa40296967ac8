//! The roots of unity of one transform, each within 0.73 u of its true value, where u = 2^-53.
//!
//! No system's sine and cosine come with a proved bound, so the roots are made from integers. Two
//! short tables are computed to 124 bits, of which more than 100 are right, and cut to 62. The product of an entry of each errs by
//! less than 2^-60 in either part, and rounding it to a double adds at most 2^-54.
//!
//! A block of m points is a polynomial modulo x^m - e(a), where e(a) = exp(2 pi i a / 4n). The whole
//! has a = n. A stage of radix R splits it into the blocks with (a + 4nk) / R, for k < R, and its
//! twiddles are the powers of e(a / R).

use crate::runtime::error::Result;
use crate::simd::Buffer;

const KEPT_BITS: u32 = 62;
const ONE: i128 = 1 << (2 * KEPT_BITS);
/// Like every part of a [`Precise`], it is in units of 1 / `ONE`.
const PI: i128 = 0x3243_f6a8_885a_308d_3131_98a2_e037_0734;

/// A complex number of size at most 1.
type Precise = [i128; 2];

/// Each part errs by less than 4 units.
fn times([a, b]: Precise, [c, d]: Precise) -> Precise {
    let real = |x: i128, y: i128| {
        let halves = |x: i128| (x >> KEPT_BITS, x & ((1 << KEPT_BITS) - 1));
        let ((x_high, x_low), (y_high, y_low)) = (halves(x), halves(y));
        x_high * y_high + ((x_high * y_low + x_low * y_high) >> KEPT_BITS)
    };
    [real(a, c) - real(b, d), real(a, d) + real(b, c)]
}

/// exp(2 pi i / `order`), by its series. From the order 128 on, 18 terms are enough.
fn primitive_root(order: usize) -> Precise {
    assert!(order >= 128);
    let angle = [0, 2 * PI / order as i128];
    let (mut term, mut sum) = ([ONE, 0], [ONE, 0]);
    for k in 1..18 {
        term = times(term, angle).map(|part| part / k);
        sum = [sum[0] + term[0], sum[1] + term[1]];
    }
    sum
}

/// The first `count` powers of a root, and the next one in full.
fn powers(root: Precise, count: usize) -> (Vec<[i64; 2]>, Precise) {
    let mut power = [ONE, 0];
    let mut list = Vec::with_capacity(count);
    for _ in 0..count {
        list.push(power.map(|part| (part >> KEPT_BITS) as i64));
        power = times(power, root);
    }
    (list, power)
}

/// The function e.
struct Circle {
    order: usize,
    fine: Vec<[i64; 2]>,
    coarse: Vec<[i64; 2]>,
}

impl Circle {
    fn new(order: usize) -> Self {
        let (fine, step) = powers(primitive_root(order), order.isqrt().next_power_of_two());
        Self { order, coarse: powers(step, order.div_ceil(fine.len())).0, fine }
    }

    #[inline]
    fn root(&self, a: usize) -> [f64; 2] {
        let a = if a < self.order { a } else { a % self.order };
        let [x, y] = self.coarse[a >> self.fine.len().ilog2()].map(i128::from);
        let [c, s] = self.fine[a & (self.fine.len() - 1)].map(i128::from);
        [x * c - y * s, x * s + y * c]
            .map(|part| (part >> KEPT_BITS) as i64 as f64 / (1u64 << KEPT_BITS) as f64)
    }

    /// The twiddles of a stage, block by block. It replaces the blocks by their parts.
    fn split(&self, blocks: &mut Vec<usize>, radix: usize) -> Vec<[f64; 2]> {
        let mut twiddles = Vec::with_capacity(blocks.len() * (radix - 1));
        let (mut parts, step) = (Vec::with_capacity(blocks.len() * radix), self.order / radix);
        for first in blocks.iter().map(|a| a / radix) {
            twiddles.extend((1..radix).map(|j| self.root(first * j)));
            parts.extend((0..radix).map(|k| first + step * k));
        }
        *blocks = parts;
        twiddles
    }
}

/// One pass over blocks of whole squares.
pub struct Stage {
    pub radix: usize,
    /// The vectors in each of the parts that a block is split into.
    pub part: usize,
    /// For each block, the powers 1 to radix - 1 of its twiddle.
    pub twiddles: Vec<[f64; 2]>,
}

impl Stage {
    /// The vectors in a block.
    #[inline(always)]
    pub fn span(&self) -> usize {
        self.radix * self.part
    }
}

/// All that a transform of one size reads.
pub struct Roots {
    pub stages: Vec<Stage>,
    /// The roots of unity of the first stage's radix.
    pub of_radix: [[f64; 2]; 7],
    /// The twiddles of the first inner stage, lanes - 1 for each square.
    pub of_squares: Vec<[f64; 2]>,
    /// The same for the second, as complex vectors with one block in each lane.
    pub of_lanes: Buffer,
}

/// The radices of the outer stages, in order: 3, 5 or 7 if any, then what powers of two are left
/// over, and then the number of lanes.
pub fn radices(points: usize, lanes: usize) -> impl Iterator<Item = usize> {
    let squares = points / (lanes * lanes);
    let (twos, per_stage) = (squares.trailing_zeros(), lanes.ilog2());
    let (left_over, full) = match (twos % per_stage, twos / per_stage) {
        (1, full @ 1..) if lanes == 8 => ([4, 4], full - 1),
        (rest, full) => ([1 << rest, 1], full),
    };
    let first = [squares >> twos, left_over[0], left_over[1]].into_iter().filter(|&r| r > 1);
    first.chain(std::iter::repeat_n(lanes, full as usize))
}

impl Roots {
    pub fn new(points: usize, lanes: usize) -> Result<Self> {
        let circle = Circle::new(4 * points);
        let vectors = points / lanes;
        let mut blocks = vec![points];
        let stage = |radix| Stage {
            radix,
            part: vectors / blocks.len() / radix,
            twiddles: circle.split(&mut blocks, radix),
        };
        let stages: Vec<Stage> = radices(points, lanes).map(stage).collect();
        let of_squares = circle.split(&mut blocks, lanes);
        let mut of_lanes = Buffer::new(2 * (lanes - 1) * vectors)?;
        let squares = of_lanes.chunks_exact_mut(2 * lanes * (lanes - 1));
        for (square, blocks) in squares.zip(blocks.chunks_exact(lanes)) {
            for (lane, a) in blocks.iter().enumerate() {
                for j in 1..lanes {
                    let at = 2 * lanes * (j - 1) + lane;
                    [square[at], square[at + lanes]] = circle.root((a >> lanes.ilog2()) * j);
                }
            }
        }
        let radix = stages.first().map_or(1, |stage| stage.radix);
        let of_radix = std::array::from_fn(|k| circle.root(k * circle.order / radix));
        Ok(Self { stages, of_radix, of_squares, of_lanes })
    }
}

/// Against the same series in 200 bits on GMP, with a pi of its own.
#[test]
fn roots_are_within_their_bound() {
    use crate::arith::pi::times_pi;
    use rug::Integer;
    const BITS: u32 = 200;
    let times = |[a, b]: &[Integer; 2], [c, d]: &[Integer; 2]| -> [Integer; 2] {
        [(Integer::from(a * c) - b * d) >> BITS, (Integer::from(a * d) + b * c) >> BITS]
    };
    assert_eq!(times_pi(&ONE.into()), PI);
    let one = [Integer::from(1) << BITS, Integer::new()];
    for order in [128, 4 * 7 * 64, 3 << 16] {
        let angle = [Integer::new(), times_pi(&one[0]) * 2u32 / order];
        let (mut term, mut step) = (one.clone(), one.clone());
        for k in 1..40u32 {
            term = times(&term, &angle).map(|part| part / k);
            step.iter_mut().zip(&term).for_each(|(sum, part)| *sum += part);
        }
        let (circle, mut exact) = (Circle::new(order), one.clone());
        for a in 0..=order {
            let error = |(part, exact): (f64, &Integer)| {
                (Integer::from_f64(part * 2f64.powi(BITS as i32)).unwrap() - exact).to_f64()
            };
            let errors: Vec<f64> = circle.root(a).into_iter().zip(&exact).map(error).collect();
            assert!(errors[0].hypot(errors[1]) < 0.73 * 2f64.powi(BITS as i32 - 53));
            let sine = (std::f64::consts::TAU * a as f64 / order as f64).sin();
            assert!((circle.root(a)[1] - sine).abs() < 1e-14);
            exact = times(&exact, &step);
        }
    }
}
