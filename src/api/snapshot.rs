//! The saved state of a stream, in versions 1 and 2. `docs/long-runs.md` gives the format.

use super::job::Job;
use crate::curve::AnyEquation;
use crate::engine::Algorithm;
use crate::forest::{CarriedRows, Shelf};
use crate::lfunction::dirichlet::Series;
use crate::quantity::Quantity;
use crate::runtime::checked_bytes::Words;
use crate::runtime::error::{Result, fail};
use crate::runtime::float_environment::in_default;
use rug::Integer;
use std::io::{Read, Write};
use std::ops::Range;

const MAGIC: u64 = u64::from_le_bytes(*b"HWSTREAM");
const NAME: &str = "the checkpoint";

/// The products that a forest carries, with the recurrences that they belong to.
pub struct SavedForest {
    pub algorithm: Algorithm,
    description: Vec<Integer>,
    position: u64,
    groups: Vec<CarriedRows>,
}

pub struct Snapshot {
    kind: u64,
    range: Range<u64>,
    form: Vec<Integer>,
    /// Every prime below this is done.
    pub next: u64,
    pub forest: Option<SavedForest>,
    pub series: Option<Series>,
}

impl SavedForest {
    /// Gives a job that starts at `next` the saved products, if its forest is the saved one.
    pub fn restore(self, job: &mut Job, next: u64) -> bool {
        let Some((_, forest)) = &mut job.engine.forest else { return false };
        let whole = forest.cost();
        if self.description != forest.tasks.description()
            || self.position > next
            || forest.tasks.problem.stops.primes_at(&(0..self.position)).end != next
            || !forest.restore(self.position, self.groups)
        {
            return false;
        }
        job.cost *= forest.cost() / whole;
        true
    }
}

/// Version 1 serves unless the rows are carried in several groups.
pub fn write(job: &Job, range: &Range<u64>, writer: impl Write) -> Result<()> {
    let started = job.engine.forest.as_ref().filter(|(_, forest)| forest.position > 0);
    let version = if started.is_some_and(|(_, forest)| forest.groups.len() > 1) { 2 } else { 1 };
    let mut out = Words::new(writer, NAME);
    out.put(&[MAGIC, version, job.quantity.kind(), range.start, range.end, job.engine.rest.start])?;
    out.put_integers(&[job.curve.equation.identity(), job.quantity.parameters()].concat())?;
    if let Some((method, forest)) = started {
        let tracks = forest.tasks.problem.tracks.len();
        let method = if method.algorithm() == Algorithm::Translates { 1 } else { 2 };
        out.put(&[method, forest.position, tracks as u64])?;
        out.put_integers(&in_default(|| forest.tasks.description()))?;
        for group in &forest.groups {
            if version == 2 {
                out.put(&[group.end])?;
            }
            group.lists.view()?[..tracks].iter().try_for_each(|rows| out.put_integers(rows))?;
        }
    } else {
        out.put(&[0])?;
    }
    job.series.iter().try_for_each(|series| series.write(&mut out))?;
    out.seal().map(drop)
}

impl Snapshot {
    /// The groups go to the `shelf` one by one, since together they may not fit in memory.
    pub fn read(reader: impl Read, mut shelf: Shelf) -> Result<Self> {
        let mut words = Words::new(reader, NAME);
        if words.word()? != MAGIC {
            return Err(words.damaged("it does not start as a saved stream does"));
        }
        let version = words.word()?;
        if !(1..=2).contains(&version) {
            fail!(
                Checkpoint,
                "the checkpoint has version {version}: it is damaged or from a later release"
            );
        }
        let (kind, range, next) = (words.word()?, words.word()?..words.word()?, words.word()?);
        let form = words.integers()?;
        let forest = match words.word()? {
            0 => None,
            method @ (1 | 2) => {
                let algorithm =
                    if method == 1 { Algorithm::Translates } else { Algorithm::OneProduct };
                let (position, tracks, description) =
                    (words.word()?, words.word()?, words.integers()?);
                let mut groups: Vec<CarriedRows> = Vec::new();
                while groups.last().is_none_or(|group| group.end != u64::MAX) {
                    let end = if version == 1 { u64::MAX } else { words.word()? };
                    let lists = (0..tracks).map(|_| words.integers()).collect::<Result<_>>()?;
                    groups.push(CarriedRows { end, lists: shelf.put(lists)? });
                }
                Some(SavedForest { algorithm, description, position, groups })
            }
            _ => return Err(words.damaged("it names no known method")),
        };
        let is_series =
            Quantity::all().any(|quantity| quantity.kind() == kind && !quantity.is_by_prime());
        let series = is_series.then(|| Series::read(&mut words, range.end)).transpose()?;
        words.check_seal()?;
        if next > range.end
            || series.as_ref().map_or(next, |series| series.rest.start) < range.start
        {
            return Err(words.damaged("it stops outside its range"));
        }
        Ok(Self { kind, range, form, next, forest, series })
    }

    /// Refuses a snapshot of other work.
    pub fn check(
        &self,
        quantity: &Quantity,
        equation: &AnyEquation,
        range: &Range<u64>,
    ) -> Result<()> {
        let form = equation.identity();
        let other = match () {
            _ if !self.form.starts_with(&form) => "curve",
            _ if self.range != *range => "range",
            _ if self.kind != quantity.kind() => "kind of result",
            _ if self.form[form.len()..] != quantity.parameters() => {
                "curve, or to other Euler factors"
            }
            _ => return Ok(()),
        };
        fail!(Checkpoint, "the checkpoint belongs to another {other}")
    }
}
