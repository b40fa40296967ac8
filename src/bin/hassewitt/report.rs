//! Turns one curve's rows into its lines of output.

use crate::args::Format;
use crate::format::Lines;
use hassewitt::{Curve, Ideal, Options, Part, Quantity, Row, SatoTate};
use std::ops::RangeInclusive;

/// A range with no row has few primes, since all must divide one number or be below the degree.
const PRIMES_EXPLAINED: usize = 1 << 16;

pub struct Report<'a> {
    pub curve: &'a Curve,
    pub range: RangeInclusive<u64>,
    /// With `--ideal`, the one that the row is written for.
    pub ideal: Option<Ideal>,
    pub lines: Lines,
    pub quantity: Quantity,
    pub parts: Vec<Part>,
    /// The last prime written, or 0.
    pub last_prime: u64,
    /// With these, the rows are summed up and not listed.
    pub statistics: Option<SatoTate>,
}

impl Report<'_> {
    /// smalljac's first line if it is still to come, and its lines for bad primes below `end`.
    fn lpdata_before(&self, out: &mut Vec<u8>, end: u64) {
        if self.last_prime == 0 {
            // Unless it is told the genus, smalljac takes a quartic for a Picard curve of genus 3.
            let genus = if self.curve.degree() == 4 { " g=1" } else { "" };
            self.lines.cells(
                out,
                &format!("{}{genus} {} {}", self.curve, self.range.start(), self.range.end()),
            );
        }
        let gap = (self.last_prime + 1).max(*self.range.start())..end;
        for p in gap.filter(|&p| self.curve.is_good(p) == Ok(false)) {
            self.lines.cells(out, &format!("{p},?"));
        }
    }

    pub fn text(&mut self, rows: &[Row]) -> Vec<u8> {
        let (mut out, key) = (Vec::new(), self.quantity.key_name());
        for row in rows {
            if self.lines.format == Format::Lpdata {
                self.lpdata_before(&mut out, row.key());
            }
            match &mut self.statistics {
                Some(statistics) => statistics.add_row(row),
                None => self.lines.row(
                    &mut out,
                    (key, &self.parts),
                    row,
                    row.ideal().or(self.ideal.as_ref()),
                ),
            }
            self.last_prime = row.key();
        }
        out
    }

    /// The primes of a number field that have no row though they may be good, if there are such.
    pub fn left_out(&self) -> Option<String> {
        let primes =
            self.curve.index_primes(self.range.clone()).ok().filter(|all| !all.is_empty())?;
        let primes: Vec<String> = primes.iter().map(u64::to_string).collect();
        Some(format!(
            "left out the primes above {}: the index of Z[a] in the ring of integers is not prime to them",
            primes.join(", ")
        ))
    }

    /// Why the range has no line of output, if it has none.
    pub fn why_empty(&self) -> Option<String> {
        if self.last_prime != 0 || self.statistics.is_some() || self.lines.format == Format::Lpdata
        {
            return None;
        }
        let (start, end) = (self.range.start(), self.range.end());
        if self.curve.characteristic() == 0 && self.curve.modulus().is_some() {
            return Some(format!(
                "no output: no good prime ideal has a norm from {start} to {end}"
            ));
        }
        let skipped = self.range.clone().filter(|&p| self.curve.is_good(p).is_ok());
        Some(match skipped.take(PRIMES_EXPLAINED).collect::<Vec<_>>()[..] {
            _ if self.quantity.key_name() == "n" => {
                "no output: the coefficients start at n = 1".into()
            }
            [] if start == end => format!("no output: {start} is not prime"),
            [] => format!("no output: there is no prime from {start} to {end}"),
            ref primes
                if let Some(&p) = primes.iter().rfind(|&&p| self.curve.is_good(p) == Ok(true)) =>
            {
                // Planning the one prime costs nothing, and names the reason if it has no row.
                match self.curve.rows_at(&self.quantity, p, &Options::new()) {
                    Err(reason) => format!("no output: {reason}"),
                    Ok(_) => format!(
                        "no output: the row at {p}, the degree of 4f + h^2, needs --all-primes"
                    ),
                }
            }
            [p] => format!("no output: the only prime of the range, {p}, is bad for this equation"),
            [first, ..] => format!(
                "no output: all primes of the range are bad for this equation, from {first} on"
            ),
        })
    }

    /// What follows the last row.
    pub fn closing(&self) -> Vec<u8> {
        let mut out = Vec::new();
        if self.lines.format == Format::Lpdata {
            self.lpdata_before(&mut out, self.range.end() + 1);
        }
        if let Some(statistics) = &self.statistics {
            self.lines.statistics(&mut out, statistics);
        }
        out
    }
}
