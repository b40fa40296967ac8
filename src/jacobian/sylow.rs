//! Lower bounds on the order of a Sylow subgroup, for curves whose group has too small an
//! exponent to tell the candidates apart.
//!
//! A subgroup H is grown one factor l at a time: a new generator g is outside H with l g inside,
//! so the order of H is known exactly. H is kept as the differences of two short lists, which
//! makes membership a matter of baby steps and giant steps.

use super::{Element, Jacobian};
use crate::runtime::control::Control;
use crate::runtime::error::Result;
use fastrand::Rng;
use rug::Integer;
use std::collections::HashSet;

struct Subgroup<'a, const G: usize> {
    jacobian: &'a Jacobian<G>,
    control: &'a Control,
    babies: HashSet<Element<G>>,
    giants: Vec<Element<G>>,
}

impl<const G: usize> Subgroup<'_, G> {
    fn contains(&self, x: &Element<G>) -> Result<bool> {
        for giant in &self.giants {
            self.control.check()?;
            if self.babies.contains(&self.jacobian.add(x, giant)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Each of `list` plus 0 to `count` - 1 times `step`.
    fn spread(
        &self,
        mut list: Vec<Element<G>>,
        step: &Element<G>,
        count: u64,
    ) -> Result<Vec<Element<G>>> {
        for i in 0..list.len() * (count as usize - 1) {
            self.control.check()?;
            list.push(self.jacobian.add(&list[i], step));
        }
        Ok(list)
    }

    /// Adds a generator of relative order l. Its first multiples go to the babies, as far as
    /// there is `room` among them, and the giants step over the rest.
    fn extend(&mut self, generator: &Element<G>, l: u64, room: u64) -> Result<()> {
        let baby_steps = (room / self.babies.len() as u64).clamp(1, l);
        let babies = self.babies.iter().copied().collect();
        self.babies = self.spread(babies, generator, baby_steps)?.into_iter().collect();
        let giant_step = self.jacobian.times(generator, &baby_steps.into());
        let giants = std::mem::take(&mut self.giants);
        self.giants = self.spread(giants, &giant_step, l.div_ceil(baby_steps))?;
        Ok(())
    }

    /// x, l x, l^2 x, ... for as long as they are outside the subgroup. `None` if that is longer
    /// than `most`.
    fn multiples_outside(
        &self,
        mut x: Element<G>,
        l: u64,
        most: u32,
    ) -> Result<Option<Vec<Element<G>>>> {
        let mut multiples = Vec::new();
        while !self.contains(&x)? {
            if multiples.len() == most as usize {
                return Ok(None);
            }
            multiples.push(x);
            x = self.jacobian.times(&x, &l.into());
        }
        Ok(Some(multiples))
    }
}

/// The question whether l^(v+1) divides the order of the group, where l^v divides `exponent`
/// exactly and `exponent` is thought to kill the group.
pub struct Question<'a> {
    pub l: u64,
    pub v: u32,
    pub exponent: &'a Integer,
}

impl Question<'_> {
    /// `true` is proved. `false` means only that `patience` random elements added nothing.
    pub fn is_proved<const G: usize>(
        &self,
        jacobian: &Jacobian<G>,
        rng: &mut Rng,
        mut patience: u32,
        control: &Control,
    ) -> Result<bool> {
        let cofactor = self.exponent.clone().remove_factor(&self.l.into()).0;
        let room = (2.0 * (self.l as f64).powf(f64::from(self.v) / 2.0)) as u64;
        let zero = jacobian.zero();
        let mut subgroup =
            Subgroup { jacobian, control, babies: [zero].into(), giants: vec![zero] };
        // The subgroup has the order l^proved.
        let mut proved = 0;
        while patience > 0 {
            let Some(random) = jacobian.random(rng) else { break };
            let x = jacobian.times(&random, &cofactor);
            // If even l^v x is outside, `exponent` does not kill the group after all.
            let Some(generators) = subgroup.multiples_outside(x, self.l, self.v)? else { break };
            patience -= u32::from(generators.is_empty());
            proved += generators.len();
            if proved > self.v as usize {
                return Ok(true);
            }
            for generator in generators.iter().rev() {
                subgroup.extend(generator, self.l, room)?;
            }
        }
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Field;

    /// At a prime that is 7 mod 8, the group of y^2 = x^5 - x has the order (p + 1)^2 and is
    /// killed by 2(p + 1). For p = 359 that order is 2^6 3^4 5^2.
    #[test]
    fn what_is_proved_is_true_and_what_is_true_is_proved() {
        let jacobian = Jacobian::<2>::new(Field::new(359), &[0, 358, 0, 0, 0, 1, 0], 1).unwrap();
        let mut rng = Rng::with_seed(18);
        for (l, in_exponent, in_order) in [(2u64, 4, 6), (3, 2, 4), (5, 1, 2), (7, 0, 0)] {
            for v in in_exponent.max(1)..=in_order + 1 {
                let exponent = Integer::from(720 * l.pow(v - in_exponent));
                let question = Question { l, v, exponent: &exponent };
                let is_proved = question.is_proved(&jacobian, &mut rng, 20, &Control::default());
                assert_eq!(is_proved.unwrap(), v < in_order, "{l}^{v}");
            }
        }
    }
}
