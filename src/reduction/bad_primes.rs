//! The primes that may divide the conductor. This is the one place where a discriminant is factored.

use super::discriminant;
use super::smaller_model::{self, Outcome};
use crate::arith::factoring::{factor_of, proper_factor, without_powers};
use crate::arith::primes::{is_prime, primes_in};
use crate::runtime::control::Control;
use crate::runtime::error::{Result, fail};
use rug::Integer;
use rug::integer::IsPrime;
use std::collections::BTreeSet;

/// It is above the degree of any curve.
const TRIAL_DIVISION_END: u64 = 1 << 12;
/// A longer number is not tested for being prime, which would take too long.
const LONGEST_TESTED: u32 = 1 << 13;

/// A model of the curve with its discriminant, which shrinks as the search goes on.
struct Model {
    form: Vec<Integer>,
    discriminant: Integer,
}

fn primes_of(
    mut number: Integer,
    mut model: Option<Model>,
    hints: &[Integer],
    control: &Control,
) -> Result<BTreeSet<u64>> {
    let mut found = BTreeSet::new();
    for p in primes_in(2..TRIAL_DIVISION_END) {
        if number.remove_factor_mut(&p.into()) > 0 {
            found.insert(p);
        }
    }
    let mut pending = vec![number];
    while let Some(mut n) = pending.pop() {
        control.check()?;
        model.iter().for_each(|model| n.gcd_mut(&model.discriminant));
        for &p in &found {
            n.remove_factor_mut(&p.into());
        }
        if n == 1 {
            continue;
        }
        let n = without_powers(n);
        if let Some(p) = n.to_u64().filter(|&p| p >> 62 == 0 && is_prime(p)) {
            found.insert(p);
            continue;
        }
        let mut factor = hints.iter().find_map(|hint| proper_factor(hint, &n));
        if let Some(model) = model.as_mut().filter(|_| factor.is_none()) {
            match smaller_model::at(&model.form, &n) {
                Outcome::Smaller(form) => {
                    *model = Model { discriminant: discriminant::of_form(&form, control)?, form };
                    pending.push(n);
                    continue;
                }
                Outcome::Factor(found) => factor = Some(found),
                Outcome::Nothing => {}
            }
        }
        let factor = factor.map_or_else(|| split(&n, control), Ok)?;
        pending.extend([n.remove_factor(&factor).0, factor]);
    }
    Ok(found)
}

fn split(n: &Integer, control: &Control) -> Result<Integer> {
    if n.significant_bits() <= LONGEST_TESTED && n.is_probably_prime(25) != IsPrime::No {
        fail!(Limit, "the bad prime {n} passes the limit of 2^62");
    }
    match factor_of(n, control)? {
        Some(factor) => Ok(factor),
        None => fail!(
            Limit,
            "the bad primes are not all known, since {n} could not be factored; give its primes with --primes or the conductor with --conductor, or in a library as `primes` or `conductor`"
        ),
    }
}

/// All primes at which the curve is bad, and perhaps a few more. The `hints` help to factor.
pub fn of_curve(form: &[Integer], hints: &[Integer], control: &Control) -> Result<BTreeSet<u64>> {
    let discriminant = discriminant::of_form(form, control)?;
    primes_of(
        discriminant.clone(),
        Some(Model { form: form.to_vec(), discriminant }),
        hints,
        control,
    )
}

/// The primes of a conductor that is given, and all small ones at which the curve may be bad.
pub fn of_conductor(
    form: &[Integer],
    conductor: &Integer,
    hints: &[Integer],
    control: &Control,
) -> Result<BTreeSet<u64>> {
    let small = Integer::from(Integer::primorial(TRIAL_DIVISION_END as u32));
    primes_of(small.gcd(&discriminant::of_form(form, control)?) * conductor, None, hints, control)
}
