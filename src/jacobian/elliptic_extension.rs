//! The trace of a curve of genus 1 over F_q, for q a proper power of a prime above 3.
//!
//! As over a prime field, random points of the curve and its twist eliminate candidates. If q is a
//! square no one point need leave a single candidate, but together they do for q > 49 (Cremona and
//! Sutherland). Many additions share one inversion.

use crate::arith::Field;
use crate::arith::extension::{Element, Extension};
use crate::runtime::control::Control;
use crate::runtime::error::Result;
use crate::runtime::limits::MAX_STEPPED_FIELD_BITS;
use crate::tuning;
use fastrand::Rng;

const ADDED_TOGETHER: usize = 256;
/// A point that so many candidates kill has a small order, and is passed over.
const MOST_MATCHES: usize = 40;

/// The coordinates of an element, with zeros after them.
type Short<const N: usize> = [u64; N];
/// `None` for the origin.
type Point<const N: usize> = Option<[Short<N>; 2]>;

/// y^2 = x^3 + a x + b, over a field of degree at most N.
struct Curve<const N: usize> {
    field: Field,
    q: u128,
    /// Coordinate k of the product of basis elements i and j is at `[k][i][j]`.
    products: [[[u64; N]; N]; N],
    a: Short<N>,
}

fn short<const N: usize>(x: &[u64]) -> Short<N> {
    std::array::from_fn(|i| x.get(i).copied().unwrap_or(0))
}

impl<const N: usize> Curve<N> {
    fn new(k: &Extension, a: &[u64]) -> Self {
        let mut products = [[[0; N]; N]; N];
        for (at, product) in k.products.iter().enumerate() {
            product
                .iter()
                .zip(&mut products)
                .for_each(|(&c, table)| table[at / k.degree][at % k.degree] = c);
        }
        Self { field: k.field, q: k.order().to_u128_wrapping(), products, a: short(a) }
    }

    fn mul(&self, a: Short<N>, b: Short<N>) -> Short<N> {
        let pairs = a.map(|x| b.map(|y| self.field.mul(x, y)));
        self.products
            .each_ref()
            .map(|table| self.field.dot(table.as_flattened(), pairs.as_flattened()))
    }

    fn add(&self, a: Short<N>, b: Short<N>) -> Short<N> {
        std::array::from_fn(|i| self.field.add(a[i], b[i]))
    }

    fn sub(&self, a: Short<N>, b: Short<N>) -> Short<N> {
        std::array::from_fn(|i| self.field.sub(a[i], b[i]))
    }

    fn inverse(&self, a: Short<N>) -> Short<N> {
        (0..=self.q.ilog2()).rev().fold(short(&[1]), |power, bit| {
            let square = self.mul(power, power);
            if (self.q - 2) >> bit & 1 == 1 { self.mul(square, a) } else { square }
        })
    }

    /// The rise and the run of the line through two affine points, unless it is vertical.
    fn slope(&self, [x, y]: [Short<N>; 2], [u, v]: [Short<N>; 2]) -> Option<[Short<N>; 2]> {
        if x != u {
            return Some([self.sub(y, v), self.sub(x, u)]);
        }
        let (square, run) = (self.mul(x, x), self.add(y, v));
        (run != [0; N]).then(|| [self.add(self.add(square, square), self.add(square, self.a)), run])
    }

    fn add_to_all(&self, points: &mut [Point<N>], step: Point<N>) {
        let Some(step) = step else { return };
        let (mut slopes, mut product) = (Vec::with_capacity(points.len()), short(&[1]));
        for point in &*points {
            let slope = point.and_then(|point| self.slope(point, step));
            slopes.push(slope.map(|[rise, run]| [self.mul(rise, product), run]));
            product = slope.map_or(product, |[_, run]| self.mul(product, run));
        }
        let mut inverse = self.inverse(product);
        for (point, slope) in points.iter_mut().zip(slopes).rev() {
            *point = match (*point, slope) {
                (None, _) => Some(step),
                (_, None) => None,
                (Some([x, y]), Some([rise, run])) => {
                    let slope = self.mul(rise, inverse);
                    inverse = self.mul(inverse, run);
                    let new_x = self.sub(self.mul(slope, slope), self.add(x, step[0]));
                    Some([new_x, self.sub(self.mul(slope, self.sub(x, new_x)), y)])
                }
            };
        }
    }

    fn times(&self, point: Point<N>, n: u128) -> Point<N> {
        let mut pair = [None, point];
        for bit in 0..128 - n.leading_zeros() {
            let step = pair[1];
            self.add_to_all(&mut pair[usize::from(n >> bit & 1 == 0)..], step);
        }
        pair[0]
    }

    /// Hands `take` a key of the x of `start` + i `step`, for each i below `count`. The origin has none.
    fn walk(
        &self,
        start: Point<N>,
        mut step: Point<N>,
        count: u64,
        control: &Control,
        mut take: impl FnMut(u64, Option<u64>),
    ) -> Result<()> {
        let mut points = vec![start];
        while points.len() < ADDED_TOGETHER.min(count as usize) {
            let mut more = [&points[..], &[step]].concat();
            self.add_to_all(&mut more, step);
            step = more.pop().flatten();
            points.extend(more);
        }
        for first in (0..count).step_by(points.len()) {
            control.check()?;
            for (i, point) in (first..count).zip(&points) {
                take(
                    i,
                    point.map(|[x, _]| {
                        x.iter().fold(0, |key: u64, c| key.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ c)
                    }),
                );
            }
            self.add_to_all(&mut points, step);
        }
        Ok(())
    }

    /// A list that has every number within the Hasse bound of q + 1 that kills a point, less q + 1.
    fn matches(&self, point: Point<N>, budget: f64, control: &Control) -> Result<Option<Vec<i64>>> {
        let bound = (4 * self.q).isqrt() as u64;
        let width = bound.isqrt().min((budget / 16.0) as u64).max(bound.isqrt().min(1 << 16));
        let (mut babies, mut has_small_order) = (Vec::with_capacity(width as usize), false);
        self.walk(point, point, width, control, |i, key| match key {
            Some(key) => babies.push((key, i as i64 + 1)),
            None => has_small_order = true,
        })?;
        if has_small_order {
            return Ok(None);
        }
        babies.sort_unstable();
        let (stride, mut found) = (2 * width + 1, Vec::new());
        let (start, step) =
            (self.times(point, self.q + 1 - u128::from(bound)), self.times(point, stride.into()));
        self.walk(start, step, 2 * bound / stride + 2, control, |j, key| {
            let centre = (j * stride) as i64 - bound as i64;
            let Some(key) = key else { return found.push(centre) };
            let alike = babies[babies.partition_point(|baby| baby.0 < key)..]
                .iter()
                .take_while(|baby| baby.0 == key);
            found.extend(alike.flat_map(|(_, i)| [centre - i, centre + i]));
            found.truncate(2 * MOST_MATCHES);
        })?;
        let is_whole = found.len() <= MOST_MATCHES;
        found.retain(|n| n.unsigned_abs() <= bound);
        found.sort_unstable();
        found.dedup();
        Ok(is_whole.then_some(found))
    }
}

fn trace_in<const N: usize>(
    k: &Extension,
    [a, b]: [Element; 2],
    budget: f64,
    control: &Control,
) -> Result<Option<i64>> {
    let (mut rng, mut candidates) = (Rng::with_seed(k.field.p), None::<Vec<i64>>);
    for _ in 0..tuning::ELLIPTIC_ROUNDS {
        // With d = x^3 + a x + b, the point (d x, d^2) lies on the twist by d.
        let x = k.random(&mut rng);
        let d = k.evaluate(&[b.clone(), a.clone(), k.of(&[]), k.of(&[1])], &x);
        let (square, sign) = (k.mul(&d, &d), -k.character(&d));
        if sign == 0 {
            continue;
        }
        let curve = Curve::<N>::new(k, &k.mul(&a, &square));
        let point = Some([short(&k.mul(&d, &x)), short(&square)]);
        if candidates.is_none() {
            candidates = curve
                .matches(point, budget, control)?
                .map(|found| found.iter().map(|n| sign * n).collect());
        }
        let Some(candidates) = &mut candidates else { continue };
        candidates.retain(|trace| {
            curve.times(point, (curve.q + 1).wrapping_add_signed((sign * trace).into())).is_none()
        });
        assert!(!candidates.is_empty(), "no order within the Hasse bound kills a point");
        if let [only] = candidates[..] {
            return Ok(Some(only));
        }
    }
    Ok(None)
}

/// For y^2 = a cubic or a quartic, by its Jacobian y^2 = x^3 - 27 I x - 27 J. `None` if q is too large.
pub fn trace(
    k: &Extension,
    polynomial: &[Element],
    budget: f64,
    control: &Control,
) -> Result<Option<i64>> {
    let zero = k.of(&[]);
    let [e, d, c, b, a] = std::array::from_fn(|i| polynomial.get(i).unwrap_or(&zero));
    let sum = |terms: &[(i64, &[&Element])]| {
        let term = |(n, factors): &(i64, &[&Element])| {
            factors.iter().fold(k.scale(&k.of(&[1]), -27 * n), |x, y| k.mul(&x, y))
        };
        terms.iter().fold(zero.clone(), |sum, next| k.add(&sum, &term(next)))
    };
    let jacobian = [
        sum(&[(12, &[a, e]), (-3, &[b, d]), (1, &[c, c])]),
        sum(&[
            (72, &[a, c, e]),
            (9, &[b, c, d]),
            (-27, &[a, d, d]),
            (-27, &[e, b, b]),
            (-2, &[c, c, c]),
        ]),
    ];
    match k.degree {
        _ if k.order().significant_bits() > MAX_STEPPED_FIELD_BITS => Ok(None),
        2 => trace_in::<2>(k, jacobian, budget, control),
        3 | 4 => trace_in::<4>(k, jacobian, budget, control),
        5..=16 => trace_in::<16>(k, jacobian, budget, control),
        _ => Ok(None),
    }
}

/// y^2 = x^3 + x and y^2 = x^3 + 1 are supersingular at some of these, where no one point decides.
#[test]
fn steps_agree_with_counting() {
    let (mut rng, control) = (Rng::with_seed(52), Control::default());
    for (p, degree) in [(83, 2), (89, 2), (101, 2), (23, 3), (11, 4), (7, 5)] {
        let k = Extension::prime(Field::new(p)).extended(degree, &control).unwrap();
        let special = [[0, 1, 0, 1], [1, 0, 0, 1]].map(|f| f.map(|c| k.of(&[c])).to_vec());
        let random = [4, 5].map(|length| (0..length).map(|_| k.random(&mut rng)).collect());
        for f in special.into_iter().chain(random) {
            let form: Vec<Element> = f.iter().cloned().chain([k.of(&[])]).take(5).collect();
            let want = crate::counting::power_sum(&k, &form, &[], 1, &control).unwrap();
            assert_eq!(trace(&k, &f, 1e6, &control).unwrap(), Some(want), "{p} {f:?}");
        }
    }
}
