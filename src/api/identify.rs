//! What tells a curve from others: its trace hash and its Sato-Tate group.

use super::{Curve, Options};
use crate::lfunction::trace_hash;
use crate::quantity::Quantity;
use crate::runtime::error::Result;
use crate::runtime::float_environment::in_default;
use crate::sato_tate::GroupEvidence;
use crate::tuning;
use std::ops::RangeInclusive;

impl Curve {
    /// The LMFDB's trace hash, below 2^61 - 1. Isogenous Jacobians have the same one.
    ///
    /// ```
    /// let curve = hassewitt::Curve::parse("[x^2 + x, x^3 + 1]")?;
    /// assert_eq!(curve.trace_hash(&Default::default())?, 1229180703233001291);
    /// # Ok::<(), hassewitt::Error>(())
    /// ```
    pub fn trace_hash(&self, options: &Options) -> Result<u64> {
        self.equation.integral("the trace hash")?;
        self.equation.check_field(&(0..u64::MAX))?;
        let rows =
            self.rows(&Quantity::named("euler")?.for_coefficients(), trace_hash::PRIMES, options)?;
        let traces: Vec<i64> =
            rows.map(|row| Ok(row?.integers()[0].to_i64_wrapping())).collect::<Result<_>>()?;
        Ok(trace_hash::of_traces(&traces))
    }

    /// The evidence for the Sato-Tate group in the good primes of a range. With no range it takes
    /// primes until the group and the ranks stand clear, or until more would take too long.
    ///
    /// ```
    /// let curve = hassewitt::Curve::parse("x^5 + 1")?;
    /// assert_eq!(curve.sato_tate_group(None, &Default::default())?.group(), Some("F_{ac}"));
    /// # Ok::<(), hassewitt::Error>(())
    /// ```
    pub fn sato_tate_group(
        &self,
        range: Option<RangeInclusive<u64>>,
        options: &Options,
    ) -> Result<GroupEvidence> {
        let primes = range
            .as_ref()
            .map_or(0..u64::MAX, |range| *range.start()..range.end().saturating_add(1));
        self.equation.integral("naming the Sato-Tate group")?;
        self.equation.check_field(&primes)?;
        let quantity = Quantity::named("lpolynomials")?;
        let mut evidence = in_default(|| GroupEvidence::new(self.genus()));
        let mut part = range.clone().unwrap_or(3..=tuning::first_bound_for_a_group(self.genus()));
        loop {
            let mut stream = self.rows(&quantity, part.clone(), options)?;
            let work = in_default(|| stream.estimate().seconds * stream.estimate().threads as f64);
            while let Some(rows) = stream.next_batch()? {
                in_default(|| rows.iter().for_each(|row| evidence.add(row.key(), &row.integers())));
            }
            evidence.conclude(*part.end());
            if range.is_some()
                || evidence.is_clear()
                || in_default(|| work > tuning::LAST_SECONDS_FOR_A_GROUP)
            {
                return Ok(evidence);
            }
            part = part.end() + 1..=2 * part.end();
        }
    }
}
