//! Functions near a line or a point of the base: polynomials in two parameters s and t.

use super::unramified::{Lifted, Unramified, add_to};

/// Entry d is the *level* d: the coefficient of s^d, a polynomial in t.
#[derive(Clone, Default)]
pub struct Series(pub Vec<Vec<Lifted>>);

impl Series {
    pub fn level(&self, d: usize) -> &[Lifted] {
        self.0.get(d).map_or(&[], |level| level)
    }

    pub fn level_mut(&mut self, d: usize) -> &mut Vec<Lifted> {
        self.0.resize(self.0.len().max(d + 1), Vec::new());
        &mut self.0[d]
    }

    /// The words that it holds, roughly.
    pub fn size(&self) -> usize {
        let of_integer = |x: &rug::Integer| 8 + x.significant_digits::<u64>();
        let of_term = |c: &Lifted| 3 + c.iter().map(of_integer).sum::<usize>();
        3 * self.0.len() + self.0.iter().flatten().map(of_term).sum::<usize>()
    }

    /// Moves the term in s^d t^j to `place(d, j)`, or drops it if there is none.
    fn rearranged(self, place: impl Fn(usize, usize) -> Option<(usize, usize)>) -> Self {
        let mut moved = Self::default();
        for (d, level) in self.0.into_iter().enumerate() {
            let terms = level.into_iter().enumerate().filter(|(_, c)| c.iter().any(|x| *x != 0));
            for ((d, j), c) in terms.filter_map(|(j, c)| Some((place(d, j)?, c))) {
                let level = moved.level_mut(d);
                level.resize(level.len().max(j + 1), Lifted::new());
                add_to(&mut level[j], c);
            }
        }
        moved
    }

    /// Puts s t for t, and keeps so many levels. As s divides 2, level d then matters only modulo
    /// 2^(`known` - d).
    pub fn blown_up(self, known: Option<usize>) -> Self {
        let is_kept = |d: usize| known.is_none_or(|known| d < known);
        let mut blown = self.rearranged(|d, j| is_kept(d + j).then_some((d + j, j)));
        for (level, bits) in blown.0.iter_mut().zip((1..=known.unwrap_or(0) as u32).rev()) {
            level.iter_mut().flatten().for_each(|x| x.keep_signed_bits_mut(bits + 1));
        }
        blown
    }

    /// The chart at infinity, where level d is a form in t of the given degree.
    pub fn flipped(self, degree: impl Fn(usize) -> usize) -> Self {
        self.rearranged(|d, j| Some((d, degree(d) - j)))
    }

    /// Divides by s^r. The lower levels are empty.
    pub fn over_power(mut self, r: usize) -> Self {
        self.0.drain(..r.min(self.0.len()));
        self
    }

    /// Puts 2 for s.
    pub fn collapsed(mut self) -> Self {
        for (d, level) in self.0.iter_mut().enumerate().skip(1) {
            level.iter_mut().flatten().for_each(|x| *x <<= d);
        }
        self.rearranged(|_, j| Some((0, j)))
    }

    /// Puts t + z for t.
    pub fn translated(mut self, ring: &Unramified, z: &Lifted) -> Self {
        self.0.iter_mut().for_each(|level| ring.translate(level, z));
        self
    }

    /// Adds s^d `factor` `other`, below the level `end`.
    pub fn add_multiple(
        &mut self,
        ring: &Unramified,
        (d, factor): (usize, &[Lifted]),
        other: &Self,
        end: usize,
    ) {
        for (at, level) in (d..end).zip(&other.0).filter(|(_, level)| !level.is_empty()) {
            ring.add_polynomial_product(self.level_mut(at), factor, level);
        }
    }

    /// Empties the even level d, by writing its factor 2 as `two`, which s divides.
    pub fn carry(&mut self, ring: &Unramified, d: usize, two: &Self, end: usize) {
        let mut half = std::mem::take(self.level_mut(d));
        debug_assert!(ring.residue(&half).is_empty());
        half.iter_mut().flatten().for_each(|x| *x >>= 1);
        self.add_multiple(ring, (d, &half), two, end);
    }
}
