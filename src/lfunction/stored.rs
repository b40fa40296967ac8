//! An L-function as bytes, in version 1. `docs/l-functions.md` gives the format.

use super::summary::{BadPrime, LFunction};
use super::values::Samples;
use crate::runtime::checked_bytes::Words;
use crate::runtime::error::{Result, fail};
use crate::runtime::row::Number;

const MAGIC: u64 = u64::from_le_bytes(*b"HWLFUNCT");
const NAME: &str = "the L-function";

fn doubles(words: &mut Words<&[u8]>) -> Result<Vec<f64>> {
    (0..words.word()?).map(|_| words.word().map(f64::from_bits)).collect()
}

fn bad_prime(words: &mut Words<&[u8]>) -> Result<BadPrime> {
    let (head, euler) = (words.take(3)?, words.integers()?);
    let euler = (!euler.is_empty()).then(|| euler.into_iter().map(Number::new).collect());
    Ok(BadPrime { p: head[0], exponent: head[1] as u32, is_proved: head[2] == 1, euler })
}

impl LFunction {
    fn write(&self) -> Result<Vec<u8>> {
        let Samples { genus, log_root, sign, values, errors, first_weights } = &self.samples;
        let mut out = Words::new(Vec::new(), NAME);
        out.put(&[MAGIC, 1, *genus as u64, u64::from(*sign < 0), self.rank.into(), self.terms])?;
        out.put(&[self.is_conductor_proved.into(), self.bad_primes.len() as u64])?;
        for bad in &self.bad_primes {
            out.put(&[bad.p, bad.exponent.into(), bad.is_proved.into()])?;
            out.put_integers(&bad.euler.iter().flatten().map(Number::integer).collect::<Vec<_>>())?;
        }
        let numbers = [&[*log_root, self.height], &self.leading[..], &self.residuals].concat();
        for list in [&numbers, &self.zeros, values, errors, first_weights] {
            out.put(&[list.len() as u64])?;
            out.put(&list.iter().map(|x| x.to_bits()).collect::<Vec<_>>())?;
        }
        out.seal()
    }

    /// All of it, for [`from_bytes`](Self::from_bytes) in this or any later release.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.write().expect("memory takes every write")
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let mut words = Words::new(bytes, NAME);
        let head = words.take(8)?;
        if head[..2] != [MAGIC, 1] {
            fail!(Checkpoint, "these bytes are no L-function, or one from a later release");
        }
        let bad_primes = (0..head[7]).map(|_| bad_prime(&mut words)).collect::<Result<_>>()?;
        let [log_root, height, leading, error, residual, next] = doubles(&mut words)?[..] else {
            return Err(words.damaged("a list has another length"));
        };
        let zeros = doubles(&mut words)?;
        let samples = Samples {
            genus: head[2] as usize,
            log_root,
            sign: if head[3] == 1 { -1 } else { 1 },
            values: doubles(&mut words)?,
            errors: doubles(&mut words)?,
            first_weights: doubles(&mut words)?,
        };
        words.check_seal()?;
        Ok(Self {
            bad_primes,
            is_conductor_proved: head[6] == 1,
            terms: head[5],
            residuals: [residual, next],
            rank: head[4] as u32,
            leading: [leading, error],
            height,
            zeros,
            samples,
        })
    }
}
