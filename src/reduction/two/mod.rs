//! The special fibre at 2, by blowing up the base.
//!
//! This is Lipman's resolution of a double cover, as Liu made it explicit (arXiv:2504.16808). Near
//! a line s = 0 of the base the curve is y^2 + Q y = P, and a relation 2 = u(s, t) carries even
//! coefficients to higher powers of s. To blow up a point is to put s t for t.
//!
//! Change y until the *multiplicity* min(2 ord Q, ord P) is as large as it can be. A point of
//! multiplicity at most 2 is regular or has type A, and its resolution adds nothing to H^1. Any other
//! gives a new line, with Q over s^r and P over s^2r, where r is half of the multiplicity.
//!
//! While u = s the functions are polynomials in t alone, and are kept exactly. Where two lines meet,
//! they are cut off at a power of s, which is doubled until it suffices.

mod cover;
mod series;
pub mod tate;
mod unramified;

use super::fibre::Fibre;
use crate::arith::extension::{Polynomial, is_zero};
use crate::runtime::control::Control;
use crate::runtime::error::Result;
use cover::Cover;
use rug::Integer;
use series::Series;
use std::rc::Rc;
use unramified::{Lifted, Unramified, lifted, negated};

const FIRST_LEVELS: usize = 16;
/// The words that all series that are cut off may come to, and those of one. The first takes some
/// seconds, and the second is 8 MiB.
const MOST_WORK: usize = 1 << 29;
const MOST_WORDS: usize = 1 << 20;

/// The curve near the line s = 0, or near the point s = t = 0.
#[derive(Clone)]
struct Chart {
    ring: Rc<Unramified>,
    p: Series,
    q: Series,
    two: Series,
    /// The levels that are right, or `None` if 2 = s and all are.
    known: Option<usize>,
}

impl Chart {
    fn map(self, change: impl Fn(Series) -> Series) -> Self {
        Self { p: change(self.p), q: change(self.q), two: change(self.two), ..self }
    }

    /// Moves y by s^r times the square root of a polynomial in t^2.
    fn move_y(&mut self, r: usize, square: &Polynomial, end: usize) {
        let (ring, k) = (&self.ring, &self.ring.residues);
        let root = |c: &Vec<u64>| lifted(&k.square_root_in_characteristic_two(c));
        let shift: Vec<Lifted> = square.iter().step_by(2).map(root).collect();
        let minus_shift: Vec<Lifted> = shift.iter().map(|c| negated(c)).collect();
        let one = [vec![1.into()]];
        // P loses (Q + H) H, and Q gains 2 H.
        ring.add_polynomial_product(self.q.level_mut(r), &shift, &one);
        self.p.add_multiple(ring, (r, &minus_shift), &self.q, end);
        ring.add_polynomial_product(self.q.level_mut(r), &shift, &one);
    }

    /// Changes y as far as it helps, and gives the multiplicity along s = 0, if enough is known.
    fn normalise(&mut self) -> Option<usize> {
        let (ring, end) = (self.ring.clone(), self.known.unwrap_or(usize::MAX));
        for d in 0..end {
            let leading = ring.residue(self.p.level(d));
            if d % 2 == 1 && !leading.is_empty() {
                return Some(d);
            }
            if d % 2 == 0 {
                if !ring.residue(self.q.level(d / 2)).is_empty() {
                    return Some(d);
                }
                let is_square = leading.iter().skip(1).step_by(2).all(|c| is_zero(c));
                if is_square && !leading.is_empty() {
                    self.move_y(d / 2, &leading, end);
                }
                self.q.carry(&ring, d / 2, &self.two, end);
                if !is_square {
                    return Some(d);
                }
            }
            self.p.carry(&ring, d, &self.two, end);
        }
        None
    }

    fn over_power(self, r: usize) -> Self {
        let known = self.known.map(|known| known - 2 * r);
        Self { p: self.p.over_power(2 * r), q: self.q.over_power(r), known, ..self }
    }

    /// The chart at a root of a monic irreducible polynomial in t.
    fn at(mut self, zero: &Polynomial) -> Self {
        if self.known.is_none() {
            self = Self { p: self.p.collapsed(), q: self.q.collapsed(), ..self };
        }
        let (ring, root) = match &zero[..] {
            [root, _] => (self.ring.clone(), lifted(root)),
            _ => {
                let (ring, root) = self.ring.adjoin(zero);
                (Rc::new(ring), root)
            }
        };
        Self { ring: ring.clone(), ..self }.map(|series| series.translated(&ring, &root))
    }
}

/// Why a search has stopped short.
enum Stop {
    TooFewLevels,
    TooMuchWork,
}

/// A line whose points are still to be looked at. It is normalised.
struct Line {
    chart: Chart,
    multiplicity: usize,
    /// For the first line, g + 1. On the others, level d has the degree d.
    first_degree: Option<usize>,
}

impl Line {
    /// Adds the curve above the line to the fibre, and gives the finite points where it may be
    /// singular, and whether it may be at infinity.
    fn visit(&self, fibre: &mut Fibre, control: &Control) -> Result<(Vec<Polynomial>, bool)> {
        let (ring, r) = (&self.chart.ring, self.multiplicity / 2);
        let k = &ring.residues;
        let p = ring.residue(self.chart.p.level(self.multiplicity));
        let q = ring.residue(self.chart.q.level(r));
        if q.is_empty() {
            let suspect = if self.multiplicity % 2 == 1 { p } else { k.derivative(&p) };
            return Ok((k.factors(&suspect, control)?, true));
        }
        let (zeros, degree) = (k.factors(&q, control)?, self.first_degree.unwrap_or(r));
        let vanishes_at_infinity = q.len() <= degree;
        Cover::new(k, p, q, degree).add_to(fibre, &zeros);
        Ok((zeros, vanishes_at_infinity))
    }

    fn at_infinity(&self) -> Chart {
        let Chart { ring, p, q, two, known } = self.chart.clone();
        let flip = |series: Series, weight: usize| {
            series.flipped(|d| self.first_degree.map_or(d, |degree| weight * degree))
        };
        Chart { ring, p: flip(p, 2), q: flip(q, 1), two: flip(two, 0), known }
            .over_power(self.multiplicity / 2)
    }
}

struct Search<'a> {
    control: &'a Control,
    work: usize,
}

impl Search<'_> {
    /// The line that a point gives, if it must be blown up.
    fn blow_up(&mut self, point: Chart) -> Result<Option<Line>, Stop> {
        let known = point.known;
        let mut chart = point.map(|series| series.blown_up(known));
        let multiplicity = chart.normalise().ok_or(Stop::TooFewLevels)?;
        if known.is_some() && multiplicity > 2 {
            let words = chart.p.size() + chart.q.size() + chart.two.size();
            self.work += words;
            if words > MOST_WORDS || self.work > MOST_WORK {
                return Err(Stop::TooMuchWork);
            }
        }
        Ok((multiplicity > 2).then_some(Line { chart, multiplicity, first_degree: None }))
    }

    /// All that lies above a point where two lines meet, from an exact chart.
    fn above_crossing(&mut self, point: &Chart) -> Result<Result<Fibre, Stop>> {
        let mut known = FIRST_LEVELS;
        loop {
            let outcome = match self.blow_up(Chart { known: Some(known), ..point.clone() }) {
                Ok(line) => self.above(line)?,
                Err(stop) => Err(stop),
            };
            match outcome {
                Err(Stop::TooFewLevels) => known *= 2,
                settled => return Ok(settled),
            }
        }
    }

    /// All that lies above a line.
    fn above(&mut self, line: Option<Line>) -> Result<Result<Fibre, Stop>> {
        let (mut fibre, mut pending) = (Fibre::default(), Vec::from_iter(line));
        while let Some(line) = pending.pop() {
            self.control.check()?;
            let (zeros, has_infinity) = line.visit(&mut fibre, self.control)?;
            let mut infinity = has_infinity.then(|| line.at_infinity());
            let leaves_exact_charts = line.chart.known.is_none() && line.first_degree.is_none();
            if let Some(crossing) = infinity.take_if(|_| leaves_exact_charts) {
                match self.above_crossing(&crossing)? {
                    Ok(part) => fibre.append(part),
                    stop => return Ok(stop),
                }
            }
            let chart = line.chart.over_power(line.multiplicity / 2);
            let finite = std::iter::repeat_n(chart, zeros.len()).zip(&zeros);
            for point in finite.map(|(chart, zero)| chart.at(zero)).chain(infinity) {
                match self.blow_up(point) {
                    Ok(next) => pending.extend(next),
                    Err(stop) => return Ok(Err(stop)),
                }
            }
        }
        Ok(Ok(fibre))
    }
}

/// For y^2 = `form`, or `None` if a ramified cluster is too deep.
pub fn fibre(form: &[Integer], control: &Control) -> Result<Option<Fibre>> {
    let mut chart = Chart {
        ring: Rc::new(Unramified::integers()),
        p: Series(vec![form.iter().map(|c| vec![c.clone()]).collect()]),
        q: Series::default(),
        two: Series(vec![Vec::new(), vec![vec![1.into()]]]),
        known: None,
    };
    let multiplicity = chart.normalise().expect("all levels are known");
    let first = Line { chart, multiplicity, first_degree: Some(form.len() / 2) };
    Ok(Search { control, work: 0 }.above(Some(first))?.ok())
}
