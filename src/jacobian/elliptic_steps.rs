//! Baby steps and giant steps on an elliptic curve, with one prime to a lane.
//!
//! A point (x, y, z) stands for (x / z^2, y / z^3). The formulas fail only where a point is the
//! origin or two summands have the same x. Then z becomes 0, and so does every later z, so one
//! test at the end shows whether all the steps of a lane are right.
//!
//! Every value is reduced to within 0.7 p, as [`Modulus`] needs for p < 2^50.

use crate::arith::Field;
use crate::arith::modular::{Modulus, balanced, bits, canonical};
use crate::simd::{Pack, Vector, dispatch};

/// The point P = (`x`, `y`) on y^2 = x^3 + `a` x + b, and the first giant step.
pub struct Start {
    pub field: Field,
    pub a: u64,
    pub x: u64,
    pub y: u64,
    /// Odd. The giant steps are (`first` + j (2 m + 1)) P, for m baby steps.
    pub first: u64,
}

/// The affine points P, 2P, ..., mP and then the giant steps, for each lane.
pub struct Steps {
    lanes: usize,
    /// By point, then x and y, then by lane.
    coordinates: Vec<f64>,
    /// For each lane, whether no formula failed.
    pub are_sound: Vec<bool>,
}

impl Steps {
    /// Coordinate 0 is x, and 1 is y.
    #[inline]
    pub fn coordinate(&self, p: u64, lane: usize, point: usize, which: usize) -> u64 {
        canonical(p, self.coordinates[(2 * point + which) * self.lanes + lane])
    }
}

#[derive(Clone, Copy)]
struct Point<V> {
    x: V,
    y: V,
    z: V,
}

#[derive(Clone, Copy)]
struct Curve<V> {
    modulus: Modulus<V>,
    a: V,
}

impl<V: Vector> Curve<V> {
    #[inline(always)]
    fn mul(self, a: V, b: V) -> V {
        self.modulus.mul(a, b)
    }

    #[inline(always)]
    fn sub(self, a: V, b: V) -> V {
        self.modulus.reduce(a.sub(b))
    }

    /// For a factor of at most 8, which keeps the product within 2^53.
    #[inline(always)]
    fn times(self, factor: f64, a: V) -> V {
        self.modulus.reduce(a.mul(V::splat(factor)))
    }

    /// The same point with z multiplied by t.
    #[inline(always)]
    fn rescaled(self, point: Point<V>, t: V) -> Point<V> {
        let square = self.mul(t, t);
        let y = self.mul(self.mul(point.y, t), square);
        Point { x: self.mul(point.x, square), y, z: self.mul(point.z, t) }
    }

    #[inline(always)]
    fn double(self, Point { x, y, z }: Point<V>) -> Point<V> {
        let (yy, zz) = (self.mul(y, y), self.mul(z, z));
        let slope = self.mul(x, x).mul_add(V::splat(3.0), self.mul(self.a, self.mul(zz, zz)));
        let (slope, s) = (self.modulus.reduce(slope), self.times(4.0, self.mul(x, yy)));
        let new_x = self.sub(self.mul(slope, slope), s.add(s));
        let new_y =
            self.sub(self.mul(slope, self.sub(s, new_x)), self.times(8.0, self.mul(yy, yy)));
        Point { x: new_x, y: new_y, z: self.times(2.0, self.mul(y, z)) }
    }

    /// Meloni's addition of two points with the same z. It gives a + b, and b with the z of that.
    #[inline(always)]
    fn add_alike(self, a: Point<V>, b: Point<V>) -> (Point<V>, Point<V>) {
        let (dx, dy) = (self.sub(a.x, b.x), self.sub(a.y, b.y));
        let square = self.mul(dx, dx);
        let (ax, bx, z) = (self.mul(a.x, square), self.mul(b.x, square), self.mul(a.z, dx));
        let by = self.mul(self.mul(b.y, dx), square);
        let x = self.sub(self.mul(dy, dy), ax.add(bx));
        let y = self.sub(self.mul(dy, self.sub(bx, x)), by);
        (Point { x, y, z }, Point { x: bx, y: by, z })
    }

    /// Appends `start`, `start` + `step`, ..., so many points in all.
    #[inline(always)]
    fn progression(self, start: Point<V>, step: Point<V>, count: usize, out: &mut Vec<Point<V>>) {
        let (mut point, mut step) = (self.rescaled(start, step.z), self.rescaled(step, start.z));
        out.push(point);
        for _ in 1..count {
            (point, step) = self.add_alike(point, step);
            out.push(point);
        }
    }

    /// 2 `point` + `affine`, where the latter has z = 1.
    #[inline(always)]
    fn double_and_add(self, point: Point<V>, affine: Point<V>) -> Point<V> {
        let double = self.double(point);
        self.add_alike(double, self.rescaled(affine, double.z)).0
    }
}

#[inline(always)]
fn steps_in<V: Vector>(starts: &[Start], babies: usize, giants: usize) -> Steps {
    let start = |lane: usize| &starts[lane.min(starts.len() - 1)];
    let residues = |of: fn(&Start) -> u64| V::from_fn(|l| balanced(start(l).field, of(start(l))));
    let modulus = Modulus::of_lanes(V::from_fn(|lane| start(lane).field.p as f64));
    let (curve, one) = (Curve { modulus, a: residues(|s| s.a) }, V::splat(1.0));
    let base = Point { x: residues(|s| s.x), y: residues(|s| s.y), z: one };
    let length = starts.iter().fold(0, |all, s| all | s.first | s.field.p).ilog2() + 1;

    let mut points = Vec::with_capacity(babies + giants);
    points.push(base);
    curve.progression(curve.double(base), base, babies - 1, &mut points);
    // An odd k is the sum of +-2^i, with the sign + at the top and where bit i + 1 of k is set.
    let mut first = base;
    for bit in bits::<V>(|lane| start(lane).first / 2, length - 1) {
        let sign = bit.add(bit).sub(one);
        first = curve.double_and_add(first, Point { y: base.y.mul(sign), ..base });
    }
    curve.progression(first, curve.double_and_add(points[babies - 1], base), giants, &mut points);

    // Montgomery's trick inverts every z with one power, to the exponent p - 2.
    let (mut before, mut product) = (Vec::with_capacity(points.len()), one);
    for point in &points {
        before.push(product);
        product = curve.mul(product, point.z);
    }
    let mut inverse = one;
    for bit in bits::<V>(|lane| start(lane).field.p - 2, length) {
        inverse = curve.mul(curve.mul(inverse, inverse), product.sub(one).mul_add(bit, one));
    }
    let mut coordinates = vec![0.0; 2 * points.len() * V::LANES];
    let places = coordinates.chunks_exact_mut(2 * V::LANES);
    for ((point, before), place) in points.iter().zip(before).zip(places).rev() {
        let affine = curve.rescaled(*point, curve.mul(inverse, before));
        place[..V::LANES].copy_from_slice(affine.x.lanes());
        place[V::LANES..].copy_from_slice(affine.y.lanes());
        inverse = curve.mul(inverse, point.z);
    }
    let are_sound = product.lanes().iter().map(|&z| z != 0.0).collect();
    Steps { lanes: V::LANES, coordinates, are_sound }
}

#[inline(always)]
fn steps_kernel<V: Vector>(starts: &[Start], babies: usize, giants: usize) -> Steps {
    assert!(babies >= 2 && starts.len() <= V::LANES);
    match starts.len() {
        1 => steps_in::<Pack<f64, 1>>(starts, babies, giants),
        _ => steps_in::<V>(starts, babies, giants),
    }
}

dispatch! {
    /// The steps from up to a vector's worth of starts.
    pub fn elliptic_steps = steps_kernel(starts: &[Start], babies: usize, giants: usize) -> Steps
}
