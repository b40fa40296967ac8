//! The discriminant of a polynomial over Z, by the subresultant algorithm of Collins and Brown.

use crate::runtime::control::Control;
use crate::runtime::error::Result;
use rug::Integer;
use rug::ops::Pow;

/// a modulo b, times the leading coefficient of b to the power deg a - deg b + 1.
fn pseudo_remainder(mut a: Vec<Integer>, b: &[Integer]) -> Vec<Integer> {
    while a.len() >= b.len() {
        let (top, shift) = (a.pop().expect("b is not zero"), a.len() + 1 - b.len());
        a.iter_mut().for_each(|x| *x *= &b[b.len() - 1]);
        a[shift..].iter_mut().zip(b).for_each(|(x, c)| *x -= &top * c);
    }
    while a.pop_if(|top| top.is_zero()).is_some() {}
    a
}

/// Its absolute value, for a squarefree polynomial with no zero at the top.
pub fn discriminant(polynomial: &[Integer], control: &Control) -> Result<Integer> {
    let mut a = polynomial.to_vec();
    let mut b: Vec<Integer> = (1..a.len()).map(|i| a[i].clone() * i).collect();
    let (mut leading, mut subresultant) = (Integer::from(1), Integer::from(1));
    loop {
        control.check()?;
        let gap = (a.len() - b.len()) as u32;
        let divisor = subresultant.clone().pow(gap) * leading;
        leading = b[b.len() - 1].clone();
        subresultant = leading.clone().pow(gap) / subresultant.pow(gap - 1);
        if b.len() == 1 {
            return Ok((subresultant / &polynomial[polynomial.len() - 1]).abs());
        }
        let rest = pseudo_remainder(a, &b).into_iter().map(|c| c.div_exact(&divisor)).collect();
        a = std::mem::replace(&mut b, rest);
    }
}

/// The same for a binary form, whose top coefficient may be zero.
pub fn of_form(form: &[Integer], control: &Control) -> Result<Integer> {
    match form {
        [.., next, top] if top.is_zero() => {
            Ok(discriminant(&form[..form.len() - 1], control)? * next * next)
        }
        _ => discriminant(form, control),
    }
}

/// x^n + a x + b has the discriminant n^n b^(n-1) +- (n-1)^(n-1) a^n, and long gaps in its sequence.
#[test]
fn trinomials() {
    let of = |f: &[i32]| {
        of_form(&f.iter().map(|&c| c.into()).collect::<Vec<_>>(), &Control::default()).unwrap()
    };
    assert_eq!(of(&[1, -1, 0, 0, 0, 1, 0]), 3125 - 256);
    assert_eq!(of(&[2, 3, 0, 0, 0, 0, 1]), 3125 * 729 - 46656 * 32);
    assert_eq!(of(&[3, 0, 0, 0, 2]), 256 * 8 * 27);
}
