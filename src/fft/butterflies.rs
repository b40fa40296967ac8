//! The complete number-theoretic transform of one block, and single levels of it.
//!
//! Sizes are in units of p < 2^49, and a twiddle is at most 1/2. By [`Modulus::mul`], a value
//! of size s < 8 times a twiddle has size at most m(s) = 1/2 + s/16. A reduced value counts
//! as 0.51.
//!
//! Forward, values stay within 2.5, as two levels give at most 0.51 + 3 m(2.5) < 2.5, and one
//! level less. The last results are reduced.
//!
//! Backward, values stay within 1.4: each output is a sum of at most four, so within 5.6, reduced
//! or times a twiddle.
//!
//! Two levels at once take three independent products and one by i = w_1, and two vectors go
//! through them together, because the latency of a product is what limits the speed.

use super::tables::Table;
use crate::arith::modular::Modulus;
use crate::simd::{Arith, MAX_LANES, Pack, Vector, dispatch, vectors, vectors_mut};
use crate::tuning::TRANSFORM_BASE_VECTORS;

type Pair<V> = Pack<V, 2>;

/// Two levels of block j, where `times(x, k)` multiplies by w_j, w_2j, w_j w_2j or w_1 for
/// k = 0 to 3, or backward by their inverses.
#[inline(always)]
fn butterfly4<A: Arith, const FORWARD: bool>(
    m: Modulus<A>,
    x: [A; 4],
    times: impl Fn(A, usize) -> A,
) -> [A; 4] {
    if FORWARD {
        let (b, d, c, a) = (times(x[1], 1), times(x[3], 2), times(x[2], 0), m.reduce(x[0]));
        let (b, d) = (b.add(d), times(b.sub(d), 3));
        let (a, c) = (a.add(c), a.sub(c));
        [a.add(b), a.sub(b), c.add(d), c.sub(d)]
    } else {
        let d = times(x[2].sub(x[3]), 3);
        let (a, b, c) = (x[0].add(x[1]), x[0].sub(x[1]), x[2].add(x[3]));
        let (y2, y0) = (times(a.sub(c), 0), m.reduce(a.add(c)));
        [y0, times(b.add(d), 1), y2, times(b.sub(d), 2)]
    }
}

/// Two levels on each run of `len` vectors in `x`. The first run is block `first`.
#[inline(always)]
fn two_levels<V: Vector, const FORWARD: bool>(
    table: &Table,
    x: &mut [V],
    len: usize,
    first: usize,
) {
    let (m, twiddles) = (table.modulus::<Pair<V>>(), table.twiddles(FORWARD));
    let (triples, i) = (&twiddles.triples()[first..], Pair::<V>::splat(twiddles.fourth_root));
    if len == 4 {
        for (x, [u, w]) in x.as_chunks_mut::<8>().0.iter_mut().zip(triples.as_chunks().0) {
            let pairs =
                [Pack([x[0], x[4]]), Pack([x[1], x[5]]), Pack([x[2], x[6]]), Pack([x[3], x[7]])];
            let y = butterfly4::<_, FORWARD>(
                m,
                pairs,
                #[inline(always)]
                |x, k| m.mul(x, if k == 3 { i } else { Pack([V::splat(u[k]), V::splat(w[k])]) }),
            );
            for k in 0..4 {
                [x[k], x[k + 4]] = y[k].0;
            }
        }
        return;
    }
    let x: &mut [Pair<V>] = bytemuck::cast_slice_mut(x);
    for (run, w) in x.chunks_exact_mut(len / 2).zip(triples) {
        let w = [Pair::splat(w[0]), Pair::splat(w[1]), Pair::splat(w[2]), i];
        let ratios = [m.ratio(w[0]), m.ratio(w[1]), m.ratio(w[2]), m.ratio(i)];
        let (low, high) = run.split_at_mut(len / 4);
        let ((a, b), (c, d)) = (low.split_at_mut(len / 8), high.split_at_mut(len / 8));
        for (((a, b), c), d) in a.iter_mut().zip(b).zip(c).zip(d) {
            [*a, *b, *c, *d] = butterfly4::<_, FORWARD>(
                m,
                [*a, *b, *c, *d],
                #[inline(always)]
                |x, k| m.mul_by(x, w[k], ratios[k]),
            );
        }
    }
}

#[inline(always)]
fn butterfly2<A: Arith, const FORWARD: bool>(m: Modulus<A>, a: A, b: A, w: A) -> (A, A) {
    if FORWARD {
        let (b, a) = (m.mul_by(b, w, m.ratio(w)), m.reduce(a));
        (a.add(b), a.sub(b))
    } else {
        (m.reduce(a.add(b)), m.mul_by(a.sub(b), w, m.ratio(w)))
    }
}

#[inline(always)]
fn one_level<V: Vector, const FORWARD: bool>(
    table: &Table,
    low: &mut [V],
    high: &mut [V],
    j: usize,
) {
    let (m, w) = (table.modulus::<V>(), V::splat(table.twiddles(FORWARD).blocks[j]));
    for (a, b) in low.iter_mut().zip(high) {
        (*a, *b) = butterfly2::<V, FORWARD>(m, *a, *b, w);
    }
}

/// The levels inside each vector, done on transposed squares, which stay transposed in the
/// spectrum. The first vector of `x` is block `first`. There are four or eight lanes.
#[inline(always)]
fn inner_levels<V: Vector, const FORWARD: bool>(table: &Table, x: &mut [V], first: usize) {
    let (m, lanes, twiddles) = (table.modulus::<Pair<V>>(), V::LANES, table.twiddles(FORWARD));
    let w =
        vectors::<V>(&twiddles.squares)[first / lanes * (lanes - 1)..].chunks_exact(2 * lanes - 2);
    let i = Pair::<V>::splat(twiddles.fourth_root);
    for (x, w) in x.chunks_exact_mut(2 * lanes).zip(w) {
        let mut squares = [[x[0]; MAX_LANES]; 2];
        for (square, x) in squares.iter_mut().zip(x.chunks_exact(lanes)) {
            square[..lanes].copy_from_slice(x);
            if FORWARD {
                V::transpose(square);
            }
        }
        let mut v = [i; MAX_LANES];
        for k in 0..lanes {
            v[k] = Pack([squares[0][k], squares[1][k]]);
        }
        for step in 0..3 {
            // On eight lanes, one level splits the square into two runs of four.
            if step == [2, 0][usize::from(FORWARD)] && lanes == 8 {
                for k in 0..4 {
                    (v[k], v[k + 4]) =
                        butterfly2::<_, FORWARD>(m, v[k], v[k + 4], Pack([w[6], w[13]]));
                }
            } else if step == 1 {
                for (run, v) in v[..lanes].as_chunks_mut::<4>().0.iter_mut().enumerate() {
                    *v = butterfly4::<_, FORWARD>(
                        m,
                        *v,
                        #[inline(always)]
                        |x, k| {
                            m.mul(
                                x,
                                if k == 3 {
                                    i
                                } else {
                                    Pack([w[3 * run + k], w[lanes - 1 + 3 * run + k]])
                                },
                            )
                        },
                    );
                }
            }
        }
        for k in 0..lanes {
            [squares[0][k], squares[1][k]] = if FORWARD { m.reduce(v[k]) } else { v[k] }.0;
        }
        for (square, x) in squares.iter_mut().zip(x.chunks_exact_mut(lanes)) {
            if !FORWARD {
                V::transpose(square);
            }
            x.copy_from_slice(&square[..lanes]);
        }
    }
}

/// All levels of block j, depth first for the cache.
#[inline(always)]
fn complete<V: Vector, const FORWARD: bool>(table: &Table, x: &mut [f64], j: usize) {
    let x = vectors_mut::<V>(x);
    let n = x.len();
    let (base, depth, is_odd) = (n.min(TRANSFORM_BASE_VECTORS), n.ilog2() / 2, n.ilog2() % 2 == 1);
    if FORWARD && is_odd {
        let (low, high) = x.split_at_mut(n / 2);
        one_level::<V, true>(table, low, high, j);
    }
    for start in (0..n).step_by(base) {
        for step in 0..=depth {
            let log = 2 * if FORWARD { depth - step } else { step };
            let (len, end) = (1 << log, start + base);
            // A run longer than the base is done before its first part or after its last.
            let part = match () {
                _ if len <= base => start..end,
                _ if FORWARD && start & (len - 1) == 0 => start..start + len,
                _ if !FORWARD && end & (len - 1) == 0 => end - len..end,
                _ => continue,
            };
            let first = (j * n + part.start) >> log;
            if log == 0 {
                inner_levels::<V, FORWARD>(table, &mut x[part], first);
            } else {
                two_levels::<V, FORWARD>(table, &mut x[part], len, first);
            }
        }
    }
    if !FORWARD && is_odd {
        let (low, high) = x.split_at_mut(n / 2);
        one_level::<V, false>(table, low, high, j);
    }
}

#[inline(always)]
fn forward_kernel<V: Vector>(table: &Table, x: &mut [f64], j: usize) {
    complete::<V, true>(table, x, j);
}

#[inline(always)]
fn backward_kernel<V: Vector>(table: &Table, x: &mut [f64], j: usize) {
    complete::<V, false>(table, x, j);
}

/// One pass over the two halves of block j, with twiddle w.
#[derive(Clone, Copy)]
pub enum Pass {
    /// (a, b) becomes (a + w b, a - w b).
    Split,
    /// (a, b) becomes (a + b, (a - b) / w).
    Join,
    /// a becomes a + w b.
    Left,
    /// a becomes (a + w b) / 2.
    HalfLeft,
    /// a becomes 2 a - w b.
    UndoLeft,
    /// (a, b) becomes (2 a - w b, a - w b).
    Cross,
}

/// Every output is reduced, or the sum of a reduced value and a product, so within 1.2.
#[inline(always)]
fn pass_kernel<V: Vector>(table: &Table, pass: Pass, low: &mut [f64], high: &mut [f64], j: usize) {
    let (low, high) = (vectors_mut::<V>(low), vectors_mut::<V>(high));
    let (m, w) = (table.modulus::<V>(), V::splat(table.twiddles(true).blocks[j]));
    let half = V::splat((1.0 - table.p) / 2.0);
    match pass {
        Pass::Split => one_level::<V, true>(table, low, high, j),
        Pass::Join => one_level::<V, false>(table, low, high, j),
        Pass::Left => {
            for (a, b) in low.iter_mut().zip(high) {
                *a = m.reduce(*a).add(m.mul(*b, w));
            }
        }
        Pass::HalfLeft => {
            for (a, b) in low.iter_mut().zip(high) {
                *a = m.mul(a.add(m.mul(*b, w)), half);
            }
        }
        Pass::UndoLeft => {
            for (a, b) in low.iter_mut().zip(high) {
                *a = m.reduce(a.add(*a)).sub(m.mul(*b, w));
            }
        }
        Pass::Cross => {
            for (a, b) in low.iter_mut().zip(high) {
                *b = m.reduce(a.sub(m.mul(*b, w)));
                *a = m.reduce(a.add(*b));
            }
        }
    }
}

dispatch! {
    /// Transforms block j. Inputs are within 2.5p, and outputs are reduced.
    pub fn forward = forward_kernel(table: &Table, x: &mut [f64], j: usize)
}
dispatch! {
    /// Undoes [`forward`], times the length. Inputs are reduced, and outputs are within 1.4p.
    pub fn backward = backward_kernel(table: &Table, x: &mut [f64], j: usize)
}
dispatch! {
    pub fn pass = pass_kernel(table: &Table, pass: Pass, low: &mut [f64], high: &mut [f64], j: usize)
}
