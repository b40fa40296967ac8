//! Takes a large number out of the discriminant by a change of variable, with no need of its primes.
//!
//! If n is a prime at which a model is needlessly bad, F is a multiple of n^2, or has a root of a
//! multiplicity above g + 1 modulo n. The search goes on as if n were prime. Where that fails, it
//! has found a factor of n.

use super::valuation::expansion;
use crate::arith::factoring::proper_factor;
use rug::Integer;
use rug::ops::Pow;

pub enum Outcome {
    /// The same curve, with a smaller discriminant.
    Smaller(Vec<Integer>),
    Factor(Integer),
    Nothing,
}

/// The monic multiple modulo n, or else a factor of n.
fn monic(mut a: Vec<Integer>, n: &Integer) -> Result<Vec<Integer>, Integer> {
    while a.pop_if(|top| top.is_divisible(n)).is_some() {}
    let Some(top) = a.last() else { return Ok(a) };
    let inverse = top.clone().invert(n).map_err(|top| top.gcd(n))?;
    Ok(a.into_iter().map(|c| (c * &inverse).modulo(n)).collect())
}

/// The root modulo n of more than half of the degree of a form, if it is finite.
fn highly_repeated_root(form: &[Integer], n: &Integer) -> Result<Option<Integer>, Integer> {
    let mut common = monic(form.to_vec(), n)?;
    for _ in 0..form.len() / 2 {
        let mut other = monic((1..common.len()).map(|i| common[i].clone() * i).collect(), n)?;
        while !other.is_empty() {
            let rest = monic(expansion(&common, &other, 1).concat(), n)?;
            common = std::mem::replace(&mut other, rest);
        }
    }
    // What is left is a power of x less the root.
    let [.., next, _] = &common[..] else { return Ok(None) };
    let over_degree = Integer::from(common.len() - 1).invert(n).map_err(|degree| degree.gcd(n))?;
    Ok(Some((-over_degree * next).modulo(n)))
}

fn content(form: &[Integer]) -> Integer {
    form.iter().fold(Integer::new(), |content, c| content.gcd(c))
}

/// For an n whose primes are all above the degree.
pub fn at(form: &[Integer], n: &Integer) -> Outcome {
    let (twist, square) = (content(form), n.clone().square());
    if twist.is_divisible(&square) {
        return Outcome::Smaller(form.iter().map(|c| c.clone().div_exact(&square)).collect());
    }
    let (rest_of_twist, _) = twist.clone().remove_factor(n);
    if let Some(factor) = proper_factor(&rest_of_twist, n) {
        return Outcome::Factor(factor);
    }
    let mut form = form.to_vec();
    // The second time, infinity is at 0.
    for _ in 0..2 {
        let primitive: Vec<Integer> = form.iter().map(|c| c.clone().div_exact(&twist)).collect();
        match highly_repeated_root(&primitive, n) {
            Err(factor) => return Outcome::Factor(factor),
            Ok(None) => form.reverse(),
            Ok(Some(root)) => {
                let moved = expansion(&form, &[-root, 1.into()], form.len()).concat();
                let scaled: Vec<Integer> =
                    moved.into_iter().zip(0..).map(|(c, i)| c * n.clone().pow(i)).collect();
                let (rest, gain) = content(&scaled).div_exact(&twist).remove_factor(n);
                return match proper_factor(&rest, n) {
                    Some(factor) => Outcome::Factor(factor),
                    None if gain as usize > form.len() / 2 => {
                        let even_power = n.clone().pow(gain / 2 * 2);
                        Outcome::Smaller(scaled.into_iter().map(|c| c / &even_power).collect())
                    }
                    None => Outcome::Nothing,
                };
            }
        }
    }
    Outcome::Nothing
}
