//! The one routine that counts points over the extensions of a finite field.
//!
//! Conjugate x have as many points above them, so one x of each orbit of Frobenius is tried. The
//! units are the powers g^i of a generator, and Frobenius multiplies i by the order of the base.

use super::binary::BinaryField;
use super::logarithms::Logarithms;
use super::small_field::SmallField;
use crate::arith::extension::{Element, Extension};
use crate::runtime::control::Control;
use crate::runtime::error::Result;

/// The size of the orbit of i under multiplication by q modulo `units`, if i is its least member.
fn orbit_if_least(i: u32, q: u32, units: u32) -> Option<i64> {
    let mut other = i;
    for size in 1.. {
        other = (u64::from(other) * u64::from(q) % u64::from(units)) as u32;
        if other <= i {
            return (other == i).then_some(size);
        }
    }
    unreachable!("Frobenius has a finite order")
}

fn power_sum_in(
    field: &impl SmallField,
    q: u32,
    forms: [&[Element]; 2],
    control: &Control,
) -> Result<i64> {
    let [f, h] = forms.map(|form| form.iter().map(|c| field.embed(c)).collect::<Vec<_>>());
    let at_end = |end: fn(&[u32]) -> Option<&u32>| {
        let [f, h] = [&f, &h].map(|form| end(form).copied().unwrap_or(field.zero()));
        field.excess(f, h)
    };
    let mut sum = at_end(<[u32]>::first) + at_end(<[u32]>::last);
    let mut x = field.embed(&[1]);
    for i in 0..field.units() {
        if let Some(size) = orbit_if_least(i, q, field.units()) {
            control.check()?;
            sum += size * field.excess(field.value(&f, x), field.value(&h, x));
        }
        x = field.times_generator(x);
    }
    Ok(-sum)
}

/// Q + 1 less the points of y^2 + h y = f over the extension F_Q of k of this degree, for Q < 2^32.
///
/// The last coefficients of f and h are those at infinity, of the degrees 2g + 2 and g + 1. In odd
/// characteristic h is empty. The curve may be singular.
pub fn power_sum(
    k: &Extension,
    f: &[Element],
    h: &[Element],
    degree: usize,
    control: &Control,
) -> Result<i64> {
    let q = k.order().to_u32().expect("the field is small");
    match k.field.p {
        2 => power_sum_in(&BinaryField::over(k, degree), q, [f, h], control),
        _ => power_sum_in(&*Logarithms::over(k, degree, control)?, q, [f, h], control),
    }
}

#[test]
fn the_count_is_that_of_all_pairs() {
    let (mut rng, control) = (fastrand::Rng::with_seed(53), Control::default());
    for (p, n, m) in [(2, 1, 1), (2, 1, 5), (2, 2, 3), (2, 3, 2), (3, 2, 2), (5, 1, 3), (7, 2, 1)] {
        let k = Extension::prime(crate::arith::Field::new(p)).extended(n, &control).unwrap();
        let large = k.extended(m, &control).unwrap();
        let all: Vec<Element> =
            (0..p.pow((n * m) as u32)).map(|number| large.numbered(number)).collect();
        for _ in 0..4 {
            let mut form = |length| (0..length).map(|_| k.random(&mut rng)).collect::<Vec<_>>();
            let (f, h) = (form(7), form(if p == 2 { 4 } else { 0 }));
            let [big_f, big_h] =
                [&f, &h].map(|a| a.iter().map(|c| large.of(c)).collect::<Vec<_>>());
            let above = |f: &[Element], h: &[Element], x: &Element| {
                let (f, h) = (large.evaluate(f, x), large.evaluate(h, x));
                all.iter().filter(|y| large.mul(y, &large.add(y, &h)) == f).count() as i64 - 1
            };
            let affine: i64 = all.iter().map(|x| above(&big_f, &big_h, x)).sum();
            let at_infinity = above(&big_f[6..], big_h.get(3..).unwrap_or(&[]), &all[0]);
            assert_eq!(power_sum(&k, &f, &h, m, &control), Ok(-affine - at_infinity));
        }
    }
}
