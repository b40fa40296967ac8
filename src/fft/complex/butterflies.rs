//! The transform of one polynomial modulo x^n - i, forwards and backwards.
//!
//! A stage multiplies by its twiddles and takes a small Fourier transform, or backwards does the
//! reverse with their conjugates. The *outer* stages pass over the vectors in place, until each
//! block is a square: as many vectors as a vector has lanes. The two *inner* stages finish a square
//! in registers, one before and one after it is transposed.

use super::Complex;
use super::roots::{Roots, Stage};
use crate::simd::{Arith, MAX_LANES, Pack, Vector, dispatch, prefetch, vectors, vectors_mut};
use crate::tuning::COMPLEX_BASE_POINTS;

/// Its first `LANES` vectors are used.
pub type Square<V> = [Complex<V>; MAX_LANES];

/// a + ib and a - ib, or backwards the other way round.
#[inline(always)]
fn rotate<A: Arith, const FORWARD: bool>(
    Pack(a): Complex<A>,
    Pack(b): Complex<A>,
) -> [Complex<A>; 2] {
    let plus = Pack([a[0].sub(b[1]), a[1].add(b[0])]);
    let minus = Pack([a[0].add(b[1]), a[1].sub(b[0])]);
    if FORWARD { [plus, minus] } else { [minus, plus] }
}

/// x w, or backwards x times the conjugate of w. With fused operations its error is at most
/// 2u |x w| (Jeannerod, Kornerup, Louvet and Muller).
#[inline(always)]
fn twist<A: Arith, const FORWARD: bool>(
    Pack([re, im]): Complex<A>,
    Pack([c, s]): Complex<A>,
) -> Complex<A> {
    if FORWARD {
        Pack([re.mul_sub(c, im.mul(s)), im.mul_add(c, re.mul(s))])
    } else {
        Pack([re.mul_add(c, im.mul(s)), im.mul_sub(c, re.mul(s))])
    }
}

/// a + x w and a - x w, in six operations rather than eight. The second is 2a less the first.
#[inline(always)]
fn twisted_pair<A: Arith>(
    a: Complex<A>,
    x: Complex<A>,
    Pack([c, s]): Complex<A>,
) -> [Complex<A>; 2] {
    let Pack([re, im]) = x.mul_add(Pack([c, c]), a);
    let plus = Pack([x.0[1].neg_mul_add(s, re), x.0[0].mul_add(s, im)]);
    [plus, a.mul_sub(Complex::splat(2.0), plus)]
}

/// The forward butterfly of radix 4, with two of its twiddles inside its first sums.
#[inline(always)]
fn twisted_four<A: Arith>(x: [Complex<A>; 4], w: &[Complex<A>]) -> [Complex<A>; 4] {
    let even = twisted_pair(x[0], x[2], w[2]);
    let odd = twisted_pair(twist::<A, true>(x[1], w[1]), x[3], w[3]);
    let [first, third] = rotate::<A, true>(even[1], odd[1]);
    [even[0].add(odd[0]), first, even[0].sub(odd[0]), third]
}

#[inline(always)]
fn fourier_of_four<A: Arith, const FORWARD: bool>(x: [Complex<A>; 4]) -> [Complex<A>; 4] {
    let (even, odd) = (x[0].add(x[2]), x[1].add(x[3]));
    let [first, third] = rotate::<A, FORWARD>(x[0].sub(x[2]), x[1].sub(x[3]));
    [even.add(odd), first, even.sub(odd), third]
}

/// From the transforms of the even and the odd terms. The eighth root of unity is (1 + i) / sqrt(2).
#[inline(always)]
fn fourier_of_eight<A: Arith, const FORWARD: bool>(x: [Complex<A>; 8]) -> [Complex<A>; 8] {
    let even = fourier_of_four::<A, FORWARD>([x[0], x[2], x[4], x[6]]);
    let odd = fourier_of_four::<A, FORWARD>([x[1], x[3], x[5], x[7]]);
    let scale = Complex::<A>::splat(std::f64::consts::FRAC_1_SQRT_2);
    let [first, _] = rotate::<A, FORWARD>(odd[1], odd[1]);
    let [second, sixth] = rotate::<A, FORWARD>(even[2], odd[2]);
    let [_, seventh] = rotate::<A, FORWARD>(odd[3], odd[3]);
    [
        even[0].add(odd[0]),
        first.mul_add(scale, even[1]),
        second,
        seventh.neg_mul_add(scale, even[3]),
        even[0].sub(odd[0]),
        first.neg_mul_add(scale, even[1]),
        sixth,
        seventh.mul_add(scale, even[3]),
    ]
}

/// The first N of some values.
#[inline(always)]
fn first<T, const N: usize>(values: &mut [T]) -> &mut [T; N] {
    values.first_chunk_mut().expect("the radix is N")
}

/// The Fourier transform of length R. An odd R pairs each x_j with x_(R-j).
#[inline(always)]
fn fourier<A: Arith, const R: usize, const FORWARD: bool>(
    mut x: [Complex<A>; R],
    roots: &[[f64; 2]; 7],
) -> [Complex<A>; R] {
    let mut y = x;
    if R == 2 {
        (y[0], y[1]) = (x[0].add(x[1]), x[0].sub(x[1]));
    } else if R == 4 {
        *first(&mut y) = fourier_of_four::<A, FORWARD>(*first(&mut x));
    } else if R == 8 {
        *first(&mut y) = fourier_of_eight::<A, FORWARD>(*first(&mut x));
    } else {
        let mut pairs = x;
        for j in 1..R / 2 + 1 {
            (pairs[j], pairs[R - j]) = (x[j].add(x[R - j]), x[j].sub(x[R - j]));
            y[0] = y[0].add(pairs[j]);
        }
        for k in 1..R / 2 + 1 {
            let mut cosines = x[0];
            let mut sines = Complex::<A>::splat(0.0);
            for j in 1..R / 2 + 1 {
                let [c, s] = roots[j * k % R];
                cosines = pairs[j].mul_add(Complex::splat(c), cosines);
                sines = pairs[R - j].mul_add(Complex::splat(s), sines);
            }
            [y[k], y[R - k]] = rotate::<A, FORWARD>(cosines, sines);
        }
    }
    y
}

/// `twiddles` has the power j at the place j, and its first place is not read.
#[inline(always)]
fn butterfly<A: Arith, const R: usize, const FORWARD: bool>(
    mut x: [Complex<A>; R],
    twiddles: &[Complex<A>; R],
    roots: &Roots,
) -> [Complex<A>; R] {
    if FORWARD && R == 4 {
        *first(&mut x) = twisted_four(*first(&mut x), twiddles);
        return x;
    }
    if !FORWARD {
        x = fourier::<A, R, false>(x, &roots.of_radix);
    }
    for j in 1..R {
        x[j] = twist::<A, FORWARD>(x[j], twiddles[j]);
    }
    if FORWARD { fourier::<A, R, true>(x, &roots.of_radix) } else { x }
}

#[inline(always)]
fn splat<V: Vector, const R: usize>(twiddles: &[[f64; 2]]) -> [Complex<V>; R] {
    let mut all = [Complex::<V>::splat(0.0); R];
    for j in 1..R {
        all[j] = Pack([V::splat(twiddles[j - 1][0]), V::splat(twiddles[j - 1][1])]);
    }
    all
}

/// Memory that is wanted next. The butterflies ask for a little of it each, so that it arrives while
/// they compute.
#[derive(Clone, Copy)]
struct Wanted {
    at: *const u8,
    /// The bytes from one request to the next.
    step: usize,
}

/// The requests of one butterfly: about a third as many as it has cache lines.
#[inline(always)]
fn requests(radix: usize, lanes: usize) -> usize {
    (radix * lanes + 8) / 12
}

impl Wanted {
    /// As much as `x` holds, so many doubles after it, in the course of some stages. With no
    /// distance it is nothing new.
    #[inline(always)]
    fn after<V: Vector>(x: &[Complex<V>], distance: usize, stages: &[Stage]) -> Self {
        let mut all = 1;
        if distance > 0 {
            for stage in stages {
                all += (x.len() as u32 / stage.radix as u32) as usize
                    * requests(stage.radix, V::LANES);
            }
        }
        let step = if distance > 0 { (size_of_val(x) / all + 1).min(64) } else { 0 };
        Self { at: x.as_ptr().cast::<f64>().wrapping_add(distance).cast(), step }
    }

    #[inline(always)]
    fn ask(&mut self, count: usize) {
        for _ in 0..count {
            prefetch(self.at);
            self.at = self.at.wrapping_add(self.step);
        }
    }
}

/// A stage of radix R on some whole blocks.
#[inline(always)]
fn blocks<V: Vector, const R: usize, const FORWARD: bool>(
    mut x: &mut [Complex<V>],
    part: usize,
    mut twiddles: &[[f64; 2]],
    roots: &Roots,
    wanted: &mut Wanted,
) {
    while !x.is_empty() {
        let own = splat::<V, R>(twiddles.split_off(..R - 1).expect("each block has twiddles"));
        let parts: [_; R] = std::array::from_fn(
            #[inline(always)]
            |_| x.split_off_mut(..part).expect("the blocks are whole"),
        );
        for i in 0..part {
            wanted.ask(requests(R, V::LANES));
            let mut values = own;
            for j in 0..R {
                values[j] = parts[j][i];
            }
            values = butterfly::<V, R, FORWARD>(values, &own, roots);
            for j in 0..R {
                parts[j][i] = values[j];
            }
        }
    }
}

/// The same for any radix. The first block has the number `first`.
#[inline(always)]
fn pass<V: Vector, const FORWARD: bool>(
    x: &mut [Complex<V>],
    stage: &Stage,
    first: usize,
    roots: &Roots,
    wanted: &mut Wanted,
) {
    let twiddles = &stage.twiddles[first * (stage.radix - 1)..];
    match stage.radix {
        8 if V::LANES == 8 => blocks::<V, 8, FORWARD>(x, stage.part, twiddles, roots, wanted),
        2 => blocks::<V, 2, FORWARD>(x, stage.part, twiddles, roots, wanted),
        3 => blocks::<V, 3, FORWARD>(x, stage.part, twiddles, roots, wanted),
        4 => blocks::<V, 4, FORWARD>(x, stage.part, twiddles, roots, wanted),
        5 => blocks::<V, 5, FORWARD>(x, stage.part, twiddles, roots, wanted),
        _ => blocks::<V, 7, FORWARD>(x, stage.part, twiddles, roots, wanted),
    }
}

/// Some consecutive outer stages on a block of the first of them, which starts at vector `offset`.
/// They go depth first: a run of vectors that fits the cache is finished together. As much memory
/// is fetched on the way, from `next` doubles further on.
#[inline(always)]
fn outer_stages<V: Vector, const FORWARD: bool>(
    roots: &Roots,
    stages: &[Stage],
    offset: usize,
    x: &mut [f64],
    next: usize,
) {
    let x = vectors_mut::<Complex<V>>(x);
    let mut wanted = Wanted::after(x, next, stages);
    let mut spans = stages.iter().map(Stage::span);
    let shortest = stages.last().map_or(x.len(), Stage::span);
    let run = spans.find(|span| span * V::LANES <= COMPLEX_BASE_POINTS).unwrap_or(shortest);
    let mut start = 0;
    while start < x.len() {
        for at in 0..stages.len() {
            // A longer block is done before its first run, or backwards after its last.
            let stage = &stages[if FORWARD { at } else { stages.len() - 1 - at }];
            let length = run.max(stage.span());
            let from = if FORWARD { start } else { (start + run).saturating_sub(length) };
            let first = ((offset + from) as u32 / stage.span() as u32) as usize;
            if first * stage.span() == offset + from && (FORWARD || from + length == start + run) {
                pass::<V, FORWARD>(&mut x[from..from + length], stage, first, roots, &mut wanted);
            }
        }
        start += run;
    }
}

#[inline(always)]
fn forward_kernel<V: Vector>(
    roots: &Roots,
    stages: &[Stage],
    offset: usize,
    x: &mut [f64],
    next: usize,
) {
    outer_stages::<V, true>(roots, stages, offset, x, next);
}

#[inline(always)]
fn backward_kernel<V: Vector>(
    roots: &Roots,
    stages: &[Stage],
    offset: usize,
    x: &mut [f64],
    next: usize,
) {
    outer_stages::<V, false>(roots, stages, offset, x, next);
}

dispatch!(pub fn forward = forward_kernel(roots: &Roots, stages: &[Stage], offset: usize, x: &mut [f64], next: usize));
dispatch!(pub fn backward = backward_kernel(roots: &Roots, stages: &[Stage], offset: usize, x: &mut [f64], next: usize));

#[inline(always)]
fn transpose<V: Vector>(square: &mut Square<V>) {
    for part in 0..2 {
        let mut rows = [square[0].0[part]; MAX_LANES];
        for k in 0..V::LANES {
            rows[k] = square[k].0[part];
        }
        V::transpose(&mut rows);
        for k in 0..V::LANES {
            square[k].0[part] = rows[k];
        }
    }
}

/// The stage whose radix is the number of lanes.
#[inline(always)]
fn across<V: Vector, const FORWARD: bool>(x: &mut Square<V>, mut w: Square<V>, roots: &Roots) {
    if V::LANES == 8 {
        *x = butterfly::<V, 8, FORWARD>(*x, &w, roots);
    } else {
        *first(x) = butterfly::<V, 4, FORWARD>(*first(x), first(&mut w), roots);
    }
}

/// The twiddles of the inner stages of one square.
#[derive(Clone, Copy)]
pub struct Inner<'a, V> {
    roots: &'a Roots,
    of_square: &'a [[f64; 2]],
    of_lanes: &'a [Complex<V>],
}

impl<'a, V: Vector> Inner<'a, V> {
    #[inline(always)]
    pub fn new(roots: &'a Roots, square: usize) -> Self {
        let places = square * (V::LANES - 1)..(square + 1) * (V::LANES - 1);
        let of_square = &roots.of_squares[places.clone()][..V::LANES - 1];
        Self { roots, of_square, of_lanes: &vectors(&roots.of_lanes)[places][..V::LANES - 1] }
    }

    #[inline(always)]
    fn on_vectors<const FORWARD: bool>(self, x: &mut Square<V>) {
        let mut twiddles = *x;
        for (twiddle, &[c, s]) in twiddles[1..V::LANES].iter_mut().zip(self.of_square) {
            *twiddle = Pack([V::splat(c), V::splat(s)]);
        }
        across::<V, FORWARD>(x, twiddles, self.roots);
    }

    #[inline(always)]
    fn on_lanes<const FORWARD: bool>(self, x: &mut Square<V>) {
        let mut twiddles = *x;
        twiddles[1..V::LANES].copy_from_slice(self.of_lanes);
        across::<V, FORWARD>(x, twiddles, self.roots);
    }

    /// The spectrum of the square that starts `x`.
    #[inline(always)]
    pub fn forward(self, x: &[Complex<V>]) -> Square<V> {
        let mut square = [Complex::<V>::splat(0.0); MAX_LANES];
        square[..V::LANES].copy_from_slice(&x[..V::LANES]);
        self.on_vectors::<true>(&mut square);
        transpose(&mut square);
        self.on_lanes::<true>(&mut square);
        square
    }

    /// Undoes [`Self::forward`], times the number of points in a square.
    #[inline(always)]
    pub fn backward(self, mut square: Square<V>, x: &mut [Complex<V>]) {
        self.on_lanes::<false>(&mut square);
        transpose(&mut square);
        self.on_vectors::<false>(&mut square);
        x[..V::LANES].copy_from_slice(&square[..V::LANES]);
    }
}
