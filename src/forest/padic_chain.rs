//! The end of a descent over Z[D] modulo (p, D)^m, with one prime in each lane.
//!
//! An entry is held by its digits in base p: one for each monomial D^e p^a with e + a < m, which
//! is called a slot. A digit is within (p + 1)/2. A product is a sum for each slot, and what
//! a sum has beyond its digit is carried to the next power of p.

use crate::arith::modular::{Modulus, Sum, SumBound, power_of_two};
use crate::intmat::digits::{DIGITS_IN_A_SUM, Digits, SIDE_BY_SIDE, Side, add_digits};
use crate::runtime::control::Control;
use crate::runtime::error::Result;
use crate::simd::{Arith, Pack, Vector, dispatch};

/// The rows that go through the chain side by side, which hides the latency of an addition.
const ROWS: usize = 3;
type Rows<V> = Pack<V, ROWS>;

/// The number of slots of an entry.
pub fn slots(m: usize) -> usize {
    m * (m + 1) / 2
}

/// The slot of D^e p^a.
#[inline(always)]
pub fn slot(m: usize, e: usize, a: usize) -> usize {
    e * (2 * m + 1 - e) / 2 + a
}

/// Whether the carries stay within 2^51 for all primes up to `largest`. A sum has at most
/// r (m + 1)^2 / 4 products, and each adds at most p/3 to its carry.
pub fn applies(m: usize, r: usize, largest: u64) -> bool {
    (r * (m + 1).pow(2)) as f64 / 12.0 * largest as f64 <= power_of_two(51)
}

/// What belongs to one prime.
pub struct Lane {
    pub p: u64,
    /// For each power of D, what the rows are multiplied by, in m digits from the lowest.
    pub scales: Vec<i64>,
    pub steps: u64,
}

/// Some rows, and the matrices that they are multiplied by before the steps. Each is given by
/// power of D, and a factor column by column. All have digits of one size.
pub struct Chain<'a> {
    pub rows: &'a [Digits],
    pub factors: &'a [Vec<Digits>],
    /// s and c_1 to c_r at the first step, and then their increments.
    pub coefficients: &'a Digits,
    /// So many digits in base p hold those at every step, or else it is m.
    pub length: usize,
    pub lanes: &'a [Lane],
}

impl Chain<'_> {
    fn order(&self) -> usize {
        self.coefficients.entries / 2 - 1
    }
}

/// The digits that meet in a product. A row has r entries in each slot.
struct Pairing {
    /// For each slot in turn, where the slots of the left and the right factor start.
    pairs: Vec<[usize; 2]>,
    /// How many of them each slot has.
    counts: Vec<usize>,
}

impl Pairing {
    /// The right factor has only so many `terms` in D, each with `length` digits. Its slots are
    /// `stride` apart.
    fn new(m: usize, r: usize, terms: usize, length: usize, stride: usize) -> Self {
        let (mut pairs, mut counts) = (Vec::new(), Vec::with_capacity(slots(m)));
        for (e, a) in (0..m).flat_map(|e| (0..m - e).map(move |a| (e, a))) {
            let (in_d, in_p) = (terms.min(e + 1), length.min(a + 1));
            for (other_e, other_a) in (0..in_d).flat_map(|e| (0..in_p).map(move |a| (e, a))) {
                let (left, right) = (slot(m, e - other_e, a - other_a), slot(m, other_e, other_a));
                pairs.push([left * r, right * stride]);
            }
            counts.push(in_d * in_p);
        }
        Self { pairs, counts }
    }
}

struct Arithmetic<V> {
    m: usize,
    r: usize,
    modulus: Modulus<V>,
    bound: SumBound,
}

impl<V: Vector> Arithmetic<V> {
    /// Writes the sum of `count` products of consecutive entries of x and y to one entry of a row.
    /// A narrow sum holds all products of a slot, and a wide one `bound.terms` of them.
    #[inline(always)]
    fn dot<const NARROW: bool>(
        &self,
        pairing: &Pairing,
        x: &[Rows<V>],
        y: &[V],
        count: usize,
        out: &mut [Rows<V>],
    ) {
        let (m, modulus) = (self.m, self.modulus.packed::<ROWS>());
        let (mut pairs, mut slot) = (&pairing.pairs[..], 0);
        for e in 0..m {
            let mut carry = Rows::<V>::splat(0.0);
            for _ in 0..m - e {
                let mut digit = std::mem::replace(&mut carry, Rows::<V>::splat(0.0));
                let mut sum = Sum::<_, NARROW>::new(self.bound);
                let mut room = self.bound.terms;
                for &[left, right] in
                    pairs.split_off(..pairing.counts[slot]).expect("they are listed")
                {
                    if !NARROW && room < count {
                        digit = sum.carry_out(self.bound, modulus, digit, &mut carry);
                        (sum, room) = (Sum::new(self.bound), self.bound.terms);
                    }
                    room = room.wrapping_sub(count);
                    for (x, y) in x[left..][..count].iter().zip(&y[right..][..count]) {
                        sum.add_product(*x, Pack([*y; ROWS]));
                    }
                }
                out[slot * self.r] = sum.carry_out(self.bound, modulus, digit, &mut carry);
                slot += 1;
            }
        }
    }

    /// The digits of the first `count` powers of `base`, by digit and then by power.
    #[inline(always)]
    fn powers(&self, base: f64, count: usize) -> Vec<V> {
        let mut powers = vec![V::splat(0.0); self.m * count];
        powers[0] = V::splat(1.0);
        for i in 1..count {
            let mut carry = V::splat(0.0);
            for a in 0..self.m {
                (carry, powers[a * count + i]) =
                    self.modulus.divide(powers[a * count + i - 1].mul_add(V::splat(base), carry));
            }
        }
        powers
    }

    /// The slots of a matrix of integers, by slot and then by entry, with that stride.
    #[inline(always)]
    fn reduce(&self, terms: &[Digits], powers: &[V]) -> (Vec<V>, usize) {
        let (m, modulus) = (self.m, self.modulus.packed::<SIDE_BY_SIDE>());
        let stride = terms[0].entries.next_multiple_of(SIDE_BY_SIDE);
        let mut out = vec![V::splat(0.0); slots(m) * stride];
        for (e, term) in terms.iter().enumerate() {
            for (i, group) in term.groups().enumerate() {
                let mut carry = Side::<V>::splat(0.0);
                for (a, powers) in powers.chunks_exact(powers.len() / m).take(m - e).enumerate() {
                    let mut digit;
                    (carry, digit) = modulus.divide(carry);
                    for (digits, powers) in
                        group.chunks(DIGITS_IN_A_SUM).zip(powers.chunks(DIGITS_IN_A_SUM))
                    {
                        let more;
                        (more, digit) = modulus.divide(add_digits(digit, digits, powers));
                        carry = carry.add(more);
                    }
                    out[slot(m, e, a) * stride + i * SIDE_BY_SIDE..][..SIDE_BY_SIDE]
                        .copy_from_slice(&digit.0);
                }
            }
        }
        (out, stride)
    }

    /// The first step: by slot, then s and c_1 to c_r. The increments are its coefficients of D.
    #[inline(always)]
    fn first_step(&self, coefficients: &Digits, powers: &[V]) -> Vec<V> {
        let (digits, stride) = self.reduce(std::slice::from_ref(coefficients), powers);
        let mut step = Vec::with_capacity(2 * self.m * (self.r + 1));
        for e in 0..2 {
            for a in 0..self.m {
                step.extend_from_slice(&digits[a * stride + e * (self.r + 1)..][..self.r + 1]);
            }
        }
        step
    }

    /// Adds the increments to the values.
    #[inline(always)]
    fn next_step(&self, step: &mut [V], width: usize, length: usize) {
        let (values, increments) = step.split_at_mut(self.m * width);
        for j in 0..width {
            let mut carry = V::splat(0.0);
            for at in (j..length * width).step_by(width) {
                (carry, values[at]) =
                    self.modulus.divide(values[at].add(increments[at]).add(carry));
            }
        }
    }
}

#[inline(always)]
fn chain_as<V: Vector, const NARROW: bool>(
    chain: &Chain<'_>,
    control: &Control,
    out: &mut [u64],
) -> Result<()> {
    let Chain { rows, factors, coefficients, length, lanes } = *chain;
    let lane = |i: usize| &lanes[i.min(lanes.len() - 1)];
    let (m, r) = (rows.len(), chain.order());
    let arithmetic = Arithmetic {
        m,
        r,
        modulus: Modulus::of_lanes(V::from_fn(|i| lane(i).p as f64)),
        bound: SumBound::of_residues(lanes[lanes.len() - 1].p),
    };
    let all_digits = factors.iter().flatten().chain(rows).chain([coefficients]);
    let count = all_digits.map(|digits| digits.len).fold(1, usize::max);
    let powers = arithmetic.powers(rows[0].base(), count);

    // Each few rows are held by slot and then by column.
    let (entries, size) = (rows[0].entries, slots(m) * r);
    let (reduced, stride) = arithmetic.reduce(rows, &powers);
    let mut state = vec![Rows::<V>::splat(0.0); (entries / r).div_ceil(ROWS) * size];
    for at in 0..entries {
        for slot in 0..slots(m) {
            state[at / r / ROWS * size + slot * r + at % r].0[at / r % ROWS] =
                reduced[slot * stride + at];
        }
    }
    let mut next = state.clone();

    // Each power of D has its own scale, so each is kept from a product with that scale.
    let mut scaled = vec![Rows::<V>::splat(0.0); size];
    for e in 0..m {
        let mut digits = Vec::with_capacity(m);
        for a in 0..m {
            digits.push(V::from_fn(|i| lane(i).scales[e * m + a] as f64));
        }
        let by_scale = Pairing::new(m, r, 1, m - e, 1);
        let own = slot(m, e, 0) * r..slot(m, e, m - e) * r;
        for rows in state.chunks_exact_mut(size) {
            for j in 0..r {
                arithmetic.dot::<NARROW>(&by_scale, &rows[j..], &digits, 1, &mut scaled[j..]);
            }
            rows[own.clone()].copy_from_slice(&scaled[own.clone()]);
        }
    }

    let by_factor = Pairing::new(m, r, m, m, (r * r).next_multiple_of(SIDE_BY_SIDE));
    for factor in factors {
        control.check()?;
        let (columns, _) = arithmetic.reduce(factor, &powers);
        for (rows, out) in state.chunks_exact(size).zip(next.chunks_exact_mut(size)) {
            for j in 0..r {
                arithmetic.dot::<NARROW>(&by_factor, rows, &columns[j * r..], r, &mut out[j..]);
            }
        }
        std::mem::swap(&mut state, &mut next);
    }

    let mut step = arithmetic.first_step(coefficients, &powers);
    let by_step = Pairing::new(m, r, 2, length, r + 1);
    let mut done = 0;
    for (i, out) in out.chunks_exact_mut(slots(m) * entries).enumerate() {
        while done < lanes[i].steps {
            control.check()?;
            for (rows, out) in state.chunks_exact(size).zip(next.chunks_exact_mut(size)) {
                for j in 1..r {
                    arithmetic.dot::<NARROW>(&by_step, &rows[j..], &step, 1, &mut out[j - 1..]);
                }
                arithmetic.dot::<NARROW>(&by_step, rows, &step[1..], r, &mut out[r - 1..]);
            }
            std::mem::swap(&mut state, &mut next);
            arithmetic.next_step(&mut step, r + 1, length);
            done += 1;
        }
        for (at, out) in out.chunks_exact_mut(slots(m)).enumerate() {
            let digits = &state[at / r / ROWS * size + at % r..];
            for (slot, out) in out.iter_mut().enumerate() {
                *out = digits[slot * r].0[at / r % ROWS].lanes()[i] as i64 as u64;
            }
        }
    }
    Ok(())
}

#[inline(always)]
fn chain_kernel<V: Vector>(chain: &Chain<'_>, control: &Control, out: &mut [u64]) -> Result<()> {
    let (m, r) = (chain.rows.len(), chain.order());
    // One product more leaves room for the carry.
    if SumBound::is_narrow(chain.lanes[chain.lanes.len() - 1].p, r * (m + 1).pow(2) / 4 + 1) {
        chain_as::<V, true>(chain, control, out)
    } else {
        chain_as::<V, false>(chain, control, out)
    }
}

dispatch! {
    /// Evaluates a chain for up to a vector's worth of primes, in ascending order. For each it
    /// writes the signed digits of the rows, by entry and then by slot.
    pub fn finish_chain = chain_kernel(chain: &Chain<'_>, control: &Control, out: &mut [u64]) -> Result<()>
}
