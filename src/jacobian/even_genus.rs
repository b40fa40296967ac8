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
use std::cell::RefCell;

/// A monic u of degree g, with its top, and a v of g coefficients.
type Divisor<R> = [Vec<R>; 2];

struct Typical<F: Arithmetic> {
    field: F,
    genus: usize,
    f: Vec<F::Residue>,
    zero: F::Residue,
    /// The product of all that was taken to be nonzero.
    witness: F::Residue,
    /// Polynomials that are done with. A new one would cost more than its arithmetic.
    spare: RefCell<Vec<Vec<F::Residue>>>,
}

impl<F: Arithmetic> Typical<F> {
    fn polynomial(&self, terms: impl Iterator<Item = F::Residue>) -> Vec<F::Residue> {
        let mut polynomial = self.spare.borrow_mut().pop().unwrap_or_default();
        polynomial.clear();
        polynomial.extend(terms);
        polynomial
    }

    fn recycle(&self, polynomials: impl IntoIterator<Item = Vec<F::Residue>>) {
        self.spare.borrow_mut().extend(polynomials);
    }

    fn inverse(&mut self, a: F::Residue) -> F::Residue {
        self.witness = self.field.mul(self.witness, a);
        self.field.power(a, |p| p - 2)
    }

    fn scaled(&self, a: &[F::Residue], factor: F::Residue) -> Vec<F::Residue> {
        self.polynomial(a.iter().map(|&c| self.field.mul(c, factor)))
    }

    /// The coefficients of a product from number `first` on.
    fn product_from(&self, first: usize, a: &[F::Residue], b: &[F::Residue]) -> Vec<F::Residue> {
        let coefficient = |k: usize| {
            let terms = (k + 1).saturating_sub(b.len())..a.len().min(k + 1);
            self.field.products(terms.map(|i| (&a[i], &b[k - i])))
        };
        self.polynomial((first..a.len() + b.len() - 1).map(coefficient))
    }

    /// Turns the coefficients from the degree of a monic u on into the quotient by u.
    fn divide(&self, high: &mut [F::Residue], u: &[F::Residue]) {
        for k in (0..high.len() - 1).rev() {
            let known = self.field.products(high[k + 1..].iter().zip(u.iter().rev().skip(1)));
            high[k] = self.field.sub(high[k], known);
        }
    }

    /// (v^2 - f) / u, which is exact.
    fn cofactor(&self, u: &[F::Residue], v: &[F::Residue]) -> Vec<F::Residue> {
        let mut terms = self.product_from(u.len() - 1, v, v);
        let f = self.f.get(u.len() - 1..).unwrap_or(&[]);
        terms.resize(terms.len().max(f.len()), self.zero);
        terms.iter_mut().zip(f).for_each(|(x, c)| *x = self.field.sub(*x, *c));
        self.divide(&mut terms, u);
        terms
    }

    fn reduce(&self, a: &mut Vec<F::Residue>, u: &[F::Residue]) {
        let (low, high) = a.split_at_mut(u.len() - 1);
        self.divide(high, u);
        for (k, c) in low.iter_mut().enumerate() {
            *c = self.field.sub(*c, self.field.products(high.iter().zip(u[..=k].iter().rev())));
        }
        a.truncate(u.len() - 1);
    }

    /// a / b modulo u, by Euclid's algorithm with one inversion at its end.
    fn ratio(&mut self, [a, b]: [Vec<F::Residue>; 2], u: &[F::Residue]) -> Vec<F::Residue> {
        let field = self.field;
        // Each remainder is its cofactor times b.
        let mut older = [u, &[]].map(|terms| self.polynomial(terms.iter().copied()));
        let mut newer = [b, self.polynomial([field.of_i64(1)].into_iter())];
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
                self.polynomial((0..length).map(term))
            };
            let next = [combined(0, newer[0].len() - 1), combined(1, newer[1].len() + 1)];
            self.recycle(std::mem::replace(&mut older, std::mem::replace(&mut newer, next)));
        }
        let inverse = self.inverse(newer[0][0]);
        newer[1].iter_mut().for_each(|c| *c = field.mul(*c, inverse));
        let mut ratio = self.product_from(0, &a, &newer[1]);
        self.reduce(&mut ratio, u);
        self.recycle(older.into_iter().chain(newer).chain([a]));
        ratio
    }

    /// The reduced form of (u w, v + s u), where s is a `slope` modulo w.
    fn joined(
        &mut self,
        [u, v]: &Divisor<F::Residue>,
        w: &[F::Residue],
        slope: [Vec<F::Residue>; 2],
    ) -> Divisor<F::Residue> {
        let (field, s) = (self.field, self.ratio(slope, w));
        let mut long_v = self.product_from(0, &s, u);
        long_v.iter_mut().zip(v).for_each(|(x, c)| *x = field.add(*x, *c));
        let (mut u, mut v) = (self.product_from(0, u, w), long_v);
        while u.len() > self.genus + 1 {
            let mut next = self.cofactor(&u, &v);
            let inverse = self.inverse(next[next.len() - 1]);
            next.iter_mut().for_each(|c| *c = field.mul(*c, inverse));
            self.recycle([std::mem::replace(&mut u, next)]);
            self.reduce(&mut v, &u);
            v.iter_mut().for_each(|c| *c = field.neg(*c));
        }
        self.recycle([s]);
        [u, v]
    }

    fn add(&mut self, a: &Divisor<F::Residue>, b: &Divisor<F::Residue>) -> Divisor<F::Residue> {
        let less = |x: &[F::Residue], y: &[F::Residue]| {
            self.polynomial((0..self.genus).map(|k| self.field.sub(x[k], y[k])))
        };
        self.joined(a, &b[0], [less(&b[1], &a[1]), less(&a[0], &b[0])])
    }

    fn double(&mut self, a: &Divisor<F::Residue>) -> Divisor<F::Residue> {
        let [u, v] = a;
        self.joined(a, u, [self.cofactor(u, v), self.scaled(v, self.field.of_i64(-2))])
    }

    /// An odd multiple, whose binary digits are all 1 or -1. They come from the top, without the first.
    fn times(
        &mut self,
        a: &Divisor<F::Residue>,
        signs: impl Iterator<Item = F::Residue>,
    ) -> Divisor<F::Residue> {
        signs.fold(a.clone(), |multiple, sign| {
            let signed = [self.polynomial(a[0].iter().copied()), self.scaled(&a[1], sign)];
            let twice = self.double(&multiple);
            let sum = self.add(&twice, &signed);
            self.recycle([multiple, signed, twice].into_iter().flatten());
            sum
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
    let (zero, witness) = (field.of_i64(0), field.of_i64(1));
    let mut group = Typical { field, genus, f, zero, witness, spare: RefCell::default() };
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
