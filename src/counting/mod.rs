//! Counting points over small fields.

mod binary;
mod extension;
mod logarithms;
pub mod points;
pub mod prime_field_lanes;
mod small_field;

pub use extension::power_sum;

use crate::arith::extension::{Element, Extension};
use crate::arith::{Field, poly};
use crate::curve::Equation;
use crate::runtime::control::Control;
use crate::runtime::error::Result;

/// [`power_sum`] for forms over F_p.
pub fn prime_power_sum(p: u64, forms: [&[u64]; 2], k: usize, control: &Control) -> Result<i64> {
    let [f, h] = forms.map(|form| form.iter().map(|&c| vec![c]).collect::<Vec<Element>>());
    power_sum(&Extension::prime(Field::new(p)), &f, &h, k, control)
}

/// p^k + 1 - #C(F_(p^k)).
fn power_sum_of(equation: &Equation, p: u64, k: usize, control: &Control) -> Result<i64> {
    let (f, h) =
        if p == 2 { equation.modulo_two() } else { (equation.reduced(Field::new(p)), Vec::new()) };
    prime_power_sum(p, [&f, &h], k, control)
}

/// a_p, with the values of F stepped along by finite differences.
pub fn trace(equation: &Equation, p: u64) -> i64 {
    if p == 2 {
        return power_sum_of(equation, 2, 1, &Control::default()).expect("nothing cancels it");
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
        sums.insert(0, i128::from(power_sum_of(equation, p, k, control)?));
        a.push(-sums.iter().zip(&a).map(|(s, a)| s * a).sum::<i128>() / k as i128);
    }
    Ok(a.split_off(1))
}
