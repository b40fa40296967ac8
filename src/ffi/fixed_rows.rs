//! The four quantities of `hw_quantity_code`, as rows of `int64_t` of a fixed width.

use super::codes::{hw_quantity_code::*, hw_status_code::*};
use super::guard::{Failure, Outcome};
use crate::api::{Item, words};
use crate::{Curve, LPolynomial, Quantity, Result, Row};

/// Some primes, and their rows one after another.
#[derive(Default)]
pub(super) struct FixedRows {
    pub primes: Vec<u64>,
    pub values: Vec<i64>,
}

pub(super) struct Fixed {
    pub quantity: Quantity,
    /// Whether a row ends with the high words of its values.
    is_wide: bool,
}

impl Fixed {
    pub fn new(code: i32) -> Outcome<Self> {
        let known = usize::try_from(code).ok().filter(|_| code <= HW_LPOLYNOMIAL as i32);
        match known.and_then(|number| Quantity::all().nth(number)) {
            Some(quantity) => Ok(Self { quantity, is_wide: code == HW_LPOLYNOMIAL as i32 }),
            None => Err(Failure(
                HW_INVALID_ARGUMENT,
                format!("there is no quantity number {code} with rows of a fixed width"),
            )),
        }
    }

    pub fn width(&self, curve: &Curve) -> usize {
        self.quantity.width(&curve.equation) * if self.is_wide { 2 } else { 1 }
    }

    pub fn flatten(&self, rows: Vec<Row>) -> Result<FixedRows> {
        let mut flat = FixedRows::default();
        for row in rows {
            flat.primes.push(row.key());
            if !self.is_wide {
                flat.values.extend(words(&row)?);
                continue;
            }
            let l = LPolynomial::of_row(row)?;
            // The low word is signed. A coefficient within 2^63 of 2^127 would carry past the high one.
            let high = |&a: &i128| i64::try_from((a >> 64) + i128::from((a as i64) < 0)).ok();
            let Some(highs) = l.coefficients().iter().map(high).collect::<Option<Vec<_>>>() else {
                crate::runtime::error::fail!(
                    Limit,
                    "a coefficient at {} passes the limit of two words; `hw_task_rows` holds any size",
                    l.prime()
                );
            };
            flat.values.extend(l.coefficients().iter().map(|&a| a as i64).chain(highs));
        }
        Ok(flat)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn high_words_make_up_the_coefficient() {
        let flat = |a: &[i128]| {
            Fixed::new(HW_LPOLYNOMIAL as i32)
                .ok()
                .unwrap()
                .flatten(vec![Row::new(2, a.iter().map(|&a| a.into()))])
        };
        assert_eq!(
            flat(&[-1, 1 << 63, (3 << 64) - 5, -(1 << 64)]).unwrap().values,
            [-1, i64::MIN, -5, 0, 0, 1, 3, -1]
        );
        assert!(flat(&[i128::MAX]).is_err());
    }
}
