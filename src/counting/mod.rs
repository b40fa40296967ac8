//! Counting points over small fields.

pub mod binary;
pub mod points;
pub mod prime_field_lanes;

use crate::arith::Field;
use crate::arith::poly::{self, Quotient};
use crate::curve::Equation;
use crate::runtime::control::Control;
use crate::runtime::error::Result;

/// p^k + 1 - #C(F_(p^k)), for p = 2 or k <= 3.
fn power_sum(equation: &Equation, p: u64, k: u32, control: &Control) -> Result<i64> {
    if p == 2 {
        let (f, h) = equation.modulo_two();
        return binary::power_sum(&f, &h, k, control);
    }
    let (field, q) = (Field::new(p), p.pow(k));
    let element = |i: u64| -> Vec<u64> { (0..k).map(|j| i / p.pow(j) % p).collect() };
    let index = |x: &[u64]| x.iter().rev().fold(0, |i, &c| i * p + c) as usize;
    // Up to degree 3, a polynomial without roots is irreducible.
    let is_irreducible = |m: &Vec<u64>| k == 1 || (0..p).all(|x| poly::evaluate(field, m, x) != 0);
    let modulus = (0..q).map(|i| [element(i), vec![1]].concat()).find(is_irreducible);
    let ring = Quotient::new(field, &modulus.expect("every degree has an irreducible polynomial"));
    // The value of a form at each point of the projective line, the last being infinity.
    let value = |form: &[u64], i: u64| {
        let (x, terms) = (element(i), if i < q { form } else { &form[form.len() - 1..] });
        terms.iter().rev().fold(element(0), |value, &c| {
            let mut value = ring.mul(&value, &x);
            value[0] = field.add(value[0], c);
            value
        })
    };
    let form = equation.reduced(field);
    let mut square_roots = vec![0u8; q as usize];
    for y in (0..q).map(element) {
        control.check()?;
        square_roots[index(&ring.mul(&y, &y))] += 1;
    }
    let count: usize = (0..=q).map(|i| usize::from(square_roots[index(&value(&form, i))])).sum();
    Ok(q as i64 + 1 - count as i64)
}

/// a_p, with the values of F stepped along by finite differences.
pub fn trace(equation: &Equation, p: u64) -> i64 {
    if p == 2 {
        return power_sum(equation, 2, 1, &Control::default()).expect("nothing cancels it");
    }
    let field = Field::new(p);
    let (form, mut character) = (equation.reduced(field), vec![-1i8; p as usize]);
    (0..=p / 2).for_each(|y| character[field.mul(y, y) as usize] = i8::from(y != 0));
    let values = (0..form.len() as u64).map(|x| poly::evaluate(field, &form, x % p));
    let mut differences: Vec<u64> = values.collect();
    for order in 1..form.len() {
        for i in (order..form.len()).rev() {
            differences[i] = field.sub(differences[i], differences[i - 1]);
        }
    }
    let mut sum = i64::from(character[form[form.len() - 1] as usize]);
    for _ in 0..p {
        sum += i64::from(character[differences[0] as usize]);
        for i in 1..form.len() {
            differences[i - 1] = field.add(differences[i - 1], differences[i]);
        }
    }
    -sum
}

/// a1, ..., ag by Newton's identities, for p = 2 or in genus at most 3.
pub fn coefficients(equation: &Equation, p: u64, control: &Control) -> Result<Vec<i128>> {
    let (mut sums, mut a) = (Vec::new(), vec![1]);
    for k in 1..=equation.genus {
        sums.insert(0, i128::from(power_sum(equation, p, k as u32, control)?));
        a.push(-sums.iter().zip(&a).map(|(s, a)| s * a).sum::<i128>() / k as i128);
    }
    Ok(a.split_off(1))
}
