//! The last coefficient of L_p(T) in even genus, from its residue modulo p^(g/2).
//!
//! The Weil bound leaves five values of a_g, and so five orders of the Jacobian. The true one kills a
//! random divisor. So a value is proved once the other four fail to, and that one passes is a check.
//!
//! A class is D - (g/2) (the two points at infinity, or twice the one), for Mumford's pair (u, v) of a
//! divisor D of degree g. Cantor's algorithm is taken only in the typical case, where every polynomial
//! has its expected degree. It then has no branch, and runs for many primes side by side. A prime at
//! which a leading coefficient vanishes tries again with another divisor.

use crate::arith::{Arithmetic, Field, MANY, ManyFields, poly};
use crate::counting::points::completed;
use crate::curve::Equation;
use crate::fft::Context;
use crate::runtime::error::{Result, fail};
use crate::tuning;
use rug::Integer;
use rug::ops::Pow;

/// A monic u of degree g, with its top, and a v of g coefficients.
type Divisor<R> = [Vec<R>; 2];

struct Typical<F: Arithmetic> {
    field: F,
    genus: usize,
    f: Vec<F::Residue>,
    zero: F::Residue,
    /// The product of all that was taken to be nonzero.
    witness: F::Residue,
}

impl<F: Arithmetic> Typical<F> {
    fn inverse(&mut self, a: F::Residue) -> F::Residue {
        self.witness = self.field.mul(self.witness, a);
        self.field.power(a, |p| p - 2)
    }

    /// The coefficients of a product from number `first` on.
    fn product_from(&self, first: usize, a: &[F::Residue], b: &[F::Residue]) -> Vec<F::Residue> {
        let coefficient = |k: usize| {
            let terms = (k + 1).saturating_sub(b.len())..a.len().min(k + 1);
            self.field.products(terms.map(|i| (&a[i], &b[k - i])))
        };
        (first..a.len() + b.len() - 1).map(coefficient).collect()
    }

    /// The coefficients of v^2 - f from number `first` on.
    fn square_less_f(&self, first: usize, v: &[F::Residue]) -> Vec<F::Residue> {
        let mut terms = self.product_from(first, v, v);
        let f = self.f.get(first..).unwrap_or(&[]);
        terms.resize(terms.len().max(f.len()), self.zero);
        terms.iter_mut().zip(f).for_each(|(x, c)| *x = self.field.sub(*x, *c));
        terms
    }

    /// The quotient by a monic u, from the coefficients from the degree of u on.
    fn quotient(&self, mut high: Vec<F::Residue>, u: &[F::Residue]) -> Vec<F::Residue> {
        for k in (0..high.len() - 1).rev() {
            let known = self.field.products(high[k + 1..].iter().zip(u.iter().rev().skip(1)));
            high[k] = self.field.sub(high[k], known);
        }
        high
    }

    fn remainder(&self, mut a: Vec<F::Residue>, u: &[F::Residue]) -> Vec<F::Residue> {
        let quotient = self.quotient(a.split_off(u.len() - 1), u);
        for k in 0..a.len() {
            a[k] = self
                .field
                .sub(a[k], self.field.products(quotient.iter().zip(u[..=k].iter().rev())));
        }
        a
    }

    /// a / b modulo u, by Euclid's algorithm with one inversion at its end.
    fn ratio(&mut self, a: &[F::Residue], b: Vec<F::Residue>, u: &[F::Residue]) -> Vec<F::Residue> {
        let field = self.field;
        // Each remainder is its cofactor times b.
        let (mut older, mut newer) = ([u.to_vec(), Vec::new()], [b, vec![field.of_i64(1)]]);
        while let [.., next, top] = newer[0][..] {
            let [.., old_next, old_top] = older[0][..] else { unreachable!("it is the longer") };
            self.witness = field.mul(self.witness, top);
            // top^2 older, less (slope x + constant) newer, loses two terms.
            let (scale, minus_top) = (field.mul(top, top), field.neg(top));
            let minus_slope = field.mul(minus_top, old_top);
            let minus_constant =
                field.products([(&old_top, &next), (&minus_top, &old_next)].into_iter());
            let combined = |part: usize, length: usize| {
                let term = |k: usize| {
                    let below = k.checked_sub(1).and_then(|k| newer[part].get(k));
                    let terms = [
                        (older[part].get(k), &scale),
                        (newer[part].get(k), &minus_constant),
                        (below, &minus_slope),
                    ];
                    field.products(terms.into_iter().filter_map(|(x, factor)| Some((x?, factor))))
                };
                (0..length).map(term).collect()
            };
            let next = [combined(0, newer[0].len() - 1), combined(1, newer[1].len() + 1)];
            older = std::mem::replace(&mut newer, next);
        }
        let inverse = self.inverse(newer[0][0]);
        let cofactor: Vec<_> = newer[1].iter().map(|&c| field.mul(c, inverse)).collect();
        self.remainder(self.product_from(0, a, &cofactor), u)
    }

    /// The reduced form of (u w, v + s u).
    fn reduced(
        &mut self,
        [u, v]: &Divisor<F::Residue>,
        w: &[F::Residue],
        s: &[F::Residue],
    ) -> Divisor<F::Residue> {
        let field = self.field;
        let mut long_v = self.product_from(0, s, u);
        long_v.iter_mut().zip(v).for_each(|(x, c)| *x = field.add(*x, *c));
        let (mut u, mut v) = (self.product_from(0, u, w), long_v);
        while u.len() > self.genus + 1 {
            let next = self.quotient(self.square_less_f(u.len() - 1, &v), &u);
            let inverse = self.inverse(next[next.len() - 1]);
            u = next.into_iter().map(|c| field.mul(c, inverse)).collect();
            v = self.remainder(v, &u).into_iter().map(|c| field.neg(c)).collect();
        }
        [u, v]
    }

    fn add(&mut self, a: &Divisor<F::Residue>, b: &Divisor<F::Residue>) -> Divisor<F::Residue> {
        let less = |x: &[F::Residue], y: &[F::Residue]| -> Vec<_> {
            (0..self.genus).map(|k| self.field.sub(x[k], y[k])).collect()
        };
        let (rise, run) = (less(&b[1], &a[1]), less(&a[0], &b[0]));
        let s = self.ratio(&rise, run, &b[0]);
        self.reduced(a, &b[0], &s)
    }

    fn double(&mut self, a: &Divisor<F::Residue>) -> Divisor<F::Residue> {
        let [u, v] = a;
        let rise = self.quotient(self.square_less_f(self.genus, v), u);
        let minus_two = self.field.of_i64(-2);
        let s = self.ratio(&rise, v.iter().map(|&c| self.field.mul(c, minus_two)).collect(), u);
        self.reduced(a, u, &s)
    }

    /// An odd multiple, whose binary digits are all 1 or -1. They come from the top, without the first.
    fn times(
        &mut self,
        a: &Divisor<F::Residue>,
        signs: impl Iterator<Item = F::Residue>,
    ) -> Divisor<F::Residue> {
        signs.fold(a.clone(), |multiple, sign| {
            let signed = [a[0].clone(), a[1].iter().map(|&c| self.field.mul(c, sign)).collect()];
            let twice = self.double(&multiple);
            self.add(&twice, &signed)
        })
    }
}

/// The sum of g random points with distinct x, by Newton's interpolation.
fn random_divisor(
    field: Field,
    form: &[u64],
    genus: usize,
    rng: &mut fastrand::Rng,
) -> Divisor<u64> {
    let (mut u, mut v) = (vec![1], Vec::new());
    while u.len() <= genus {
        let x = rng.u64(..field.p);
        let at_x = poly::evaluate(field, &u, x);
        if let Some(y) = field.sqrt(poly::evaluate(field, form, x)).filter(|_| at_x != 0) {
            let step = field.mul(field.sub(y, poly::evaluate(field, &v, x)), field.inv(at_x));
            v = poly::add(field, &v, &poly::scale(field, &u, step));
            u = poly::mul(field, &u, &[field.neg(x), 1]);
        }
    }
    v.resize(genus, 0);
    [u, v]
}

/// The orders at one prime, which are `first` + i `step` for i below [`CANDIDATES`].
struct Orders {
    p: u64,
    /// It is even.
    first: Integer,
    step: Integer,
    /// What the first takes from the given a_g, in steps.
    below: i32,
}

/// The five, and one more for the parity of the first.
const CANDIDATES: i32 = 6;

/// For each prime, the i of the orders that kill one random divisor, or `None` if a case was not typical.
fn try_once(
    context: &Context,
    equation: &Equation,
    lanes: &[&Orders],
    rng: &mut fastrand::Rng,
) -> Result<Vec<Option<Vec<i32>>>> {
    let (genus, primes) = (equation.genus, lanes.iter().map(|orders| orders.p).collect::<Vec<_>>());
    let field = &ManyFields::new(context.isa, &primes);
    let random =
        |&p: &u64| random_divisor(Field::new(p), &equation.reduced(Field::new(p)), genus, rng);
    let own: Vec<Divisor<u64>> = primes.iter().map(random).collect();
    let divisor = [0, 1]
        .map(|part| (0..own[0][part].len()).map(|k| field.gather(|i| own[i][part][k])).collect());
    let f = field.of_integers(&equation.form);
    let mut group = Typical { field, genus, f, zero: field.of_i64(0), witness: field.of_i64(1) };
    let mut times = |odd: Vec<Integer>| {
        let bits = odd.iter().map(Integer::significant_bits).fold(0, u32::max);
        let sign = |bit: u32| field.gather(|i| if odd[i].get_bit(bit) { 1 } else { primes[i] - 1 });
        let signs = (1..bits).rev().take_while(|_| context.control.check().is_ok()).map(sign);
        group.times(&divisor, signs)
    };
    let mut multiple = times(lanes.iter().map(|orders| orders.first.clone() + 1u32).collect());
    let step = times(lanes.iter().map(|orders| orders.step.clone()).collect());
    context.control.check()?;
    let mut killing = vec![Vec::new(); lanes.len()];
    for candidate in 0..CANDIDATES {
        if candidate > 0 {
            multiple = group.add(&multiple, &step);
        }
        let pairs = || multiple.iter().flatten().zip(divisor.iter().flatten());
        for i in
            (0..lanes.len()).filter(|&i| pairs().all(|(a, b)| field.at(a, i) == field.at(b, i)))
        {
            killing[i].push(candidate);
        }
    }
    let is_typical = |i: usize| field.at(&group.witness, i) != 0;
    Ok(killing.into_iter().enumerate().map(|(i, found)| is_typical(i).then_some(found)).collect())
}

/// Makes a_g exact at some primes in increasing order, where it is the value with the least power
/// sum. It tells for each whether that has succeeded.
pub fn settle(
    context: &Context,
    equation: &Equation,
    rows: &mut [(u64, Vec<Integer>)],
) -> Result<Vec<bool>> {
    let g = equation.genus;
    let orders = |(p, half): &(u64, Vec<Integer>)| {
        let (order, step) =
            (completed(*p, half).into_iter().sum::<Integer>(), Integer::from(*p).pow(g as u32 / 2));
        let below = 2 + i32::from(order.is_odd());
        Orders { p: *p, first: order - step.clone() * below, step, below }
    };
    let orders: Vec<Orders> = rows.iter().map(orders).collect();
    let mut rng = fastrand::Rng::with_seed(rows.first().map_or(0, |row| row.0));
    let (mut is_settled, mut tries) = (vec![false; rows.len()], vec![0; rows.len()]);
    loop {
        let open = (0..rows.len()).filter(|&i| !is_settled[i] && tries[i] < tuning::DIVISORS_TRIED);
        // Spare lanes give a prime more divisors.
        let mut chosen: Vec<usize> =
            open.take(MANY).collect::<Vec<_>>().into_iter().cycle().take(MANY).collect();
        if chosen.is_empty() {
            return Ok(is_settled);
        }
        chosen.sort_unstable();
        let lanes: Vec<&Orders> = chosen.iter().map(|&i| &orders[i]).collect();
        for (&i, killing) in chosen.iter().zip(try_once(context, equation, &lanes, &mut rng)?) {
            tries[i] += 1;
            match killing.as_deref() {
                Some([]) => fail!(Internal, "no L-polynomial at {} fits the Jacobian", rows[i].0),
                Some(&[only]) if !is_settled[i] => {
                    rows[i].1[g - 1] += orders[i].step.clone() * (only - orders[i].below);
                    is_settled[i] = true;
                }
                _ => {}
            }
        }
    }
}
