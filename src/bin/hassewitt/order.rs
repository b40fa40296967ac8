//! The arguments of a run, read and checked against each other.

use crate::args::{Format, Task, Work};
use crate::checkpoint::Identity;
use crate::failure::{Failure, complain};
use crate::numbers;
use hassewitt::{Curve, Ideal, ListReader, ListedCurve, Options, Quantity};
use std::io::Read;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

/// A curve to run, or why a line of the list is none.
pub struct Entry {
    pub line: usize,
    pub label: String,
    pub curve: Result<Curve, String>,
    /// With `--ideal`, the prime that the curve has been reduced at.
    pub ideal: Option<Ideal>,
}

impl Entry {
    fn reduce_at(&mut self, text: &str) {
        let Ok(curve) = &self.curve else { return };
        let reduced = curve.ideal(text).and_then(|ideal| curve.modulo(self.ideal.insert(ideal)));
        self.curve = reduced.map_err(|error| error.to_string());
    }

    pub fn is_over_finite_field(&self) -> bool {
        self.curve.as_ref().is_ok_and(|curve| curve.characteristic() != 0)
    }

    /// Refuses a curve that passes a test.
    fn refuse_if(&mut self, test: impl Fn(&Curve) -> bool, message: &str) {
        if self.curve.as_ref().is_ok_and(test) {
            self.curve = Err(message.into());
        }
    }

    /// A curve over F_p has a row in any range that holds p, but no statistics of that range.
    fn refuse_statistics_at_one_prime(&mut self, range: &RangeInclusive<u64>) {
        if let Ok(curve) = &self.curve
            && curve.characteristic() != 0
            && let Err(error) = curve.sato_tate(range.clone(), &Options::new())
        {
            self.curve = Err(error.to_string());
        }
    }
}

pub struct Order<'a> {
    pub task: Task,
    pub work: &'a Work,
    /// With no `--curves`, one good entry.
    pub entries: Vec<Entry>,
    pub range: RangeInclusive<u64>,
    pub has_range: bool,
}

const NO_RANGE: &str = "expected a curve and then a range, such as 2^20 or 1000..2000";

/// Whether a text that is no curve was meant for one that needs no range.
fn mentions_a_finite_field(text: &str) -> bool {
    ["gf", "f_", "finite", "galois", "ffgen", "mod("]
        .iter()
        .any(|word| text.to_lowercase().contains(word))
}

fn read_list(path: &Path, work: &Work) -> Result<Vec<Entry>, Failure> {
    let mut bytes = Vec::new();
    match path.as_os_str() == "-" {
        true => std::io::stdin().read_to_end(&mut bytes).map(drop),
        false => std::fs::read(path).map(|all| bytes = all),
    }
    .map_err(Failure::on(path))?;
    let entry = |ListedCurve { line, label, curve, .. }| Entry {
        line,
        label,
        curve: curve.map_err(|error| error.to_string()),
        ideal: None,
    };
    let reader = work.column.as_deref().into_iter().fold(ListReader::new(), ListReader::column);
    let reader = work.field_column.as_deref().into_iter().fold(reader, ListReader::field_column);
    let list = reader.read(&bytes).map_err(Failure::on(path))?;
    if let Some(note) = list.note {
        complain(&format!("{}: {note}", path.display()));
    }
    Ok(list.entries.into_iter().map(entry).collect())
}

/// The path with links and dots resolved, as far as it exists.
fn resolved(path: &Path) -> PathBuf {
    let beside = || {
        let whole = std::path::absolute(path).ok()?;
        Some(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?))
    };
    path.canonicalize().ok().or_else(beside).unwrap_or_else(|| path.into())
}

impl<'a> Order<'a> {
    pub fn new(task: Task, work: &'a Work) -> Result<Self, Failure> {
        let usage = |message: &str| Err(Failure::Usage(message.into()));
        let first = work.first.as_deref().unwrap_or_default();
        let bound = match (&work.curves, &work.second) {
            _ if first.strip_prefix("--").is_some_and(|name| {
                name.bytes().take(2).filter(u8::is_ascii_alphabetic).count() == 2
            }) =>
            {
                return usage(&format!("there is no option {first}; see --help"));
            }
            (None, bound) => bound.as_deref(),
            (Some(_), None) => work.first.as_deref(),
            (Some(_), Some(_)) => return usage("give a curve or --curves, not both"),
        };
        let range = match (&task, bound) {
            (Task::Hash, Some(_)) => {
                return usage("the hash takes no range: its primes are those from 2^12 to 2^13");
            }
            (Task::LFunction { .. }, Some(_)) => {
                return usage("the L-function takes no range: its conductor fixes the primes");
            }
            (Task::Hash | Task::Group { .. } | Task::LFunction { .. }, None) => Ok(0..=0),
            (Task::SatoTate { .. }, None) => return usage(NO_RANGE),
            (_, None) => Ok(0..=0),
            (Task::Single, Some(bound)) => numbers::number(bound).map(|p| p..=p),
            (_, Some(bound)) => numbers::range(bound),
        };
        let mut order = Self {
            task,
            work,
            entries: Vec::new(),
            range: range.map_err(Failure::Usage)?,
            has_range: bound.is_some(),
        };
        if matches!(&order.task, Task::Rows(_, factors) if !factors.is_empty())
            && work.curves.is_some()
        {
            return usage("--euler-factor belongs to one curve, and cannot be used with --curves");
        }
        if work.dry_run && matches!(order.task, Task::Hash | Task::Group { .. }) {
            return usage(&format!("--dry-run is not for `{}`", order.task.name()));
        }
        if work.format == Format::Lpdata && (order.task.name() != "lpolys" || work.curves.is_some())
        {
            return usage("--format lpdata is for `lpolys` on one curve");
        }
        let has_rows = matches!(order.task, Task::Rows(..) | Task::Single);
        if work.ideal.is_some() && (order.has_range || !has_rows || work.format == Format::Lpdata) {
            return usage("--ideal takes the place of the range, for rows in CSV or JSON");
        }
        if order.plot().is_some() && work.curves.is_some() {
            return usage("--plot draws one curve, and cannot be used with --curves");
        }
        let temporary = work.checkpoint.as_ref().map(|path| path.with_added_extension("tmp"));
        let files = [
            work.curves.as_deref(),
            work.output.as_deref(),
            work.checkpoint.as_deref(),
            temporary.as_deref(),
            order.plot(),
        ];
        let files: Vec<PathBuf> = files.into_iter().flatten().map(resolved).collect();
        if let Some((_, twice)) =
            files.iter().enumerate().find(|(i, file)| files[..*i].contains(file))
        {
            return usage(&format!("{} is given for two purposes", twice.display()));
        }
        order.read_entries(first)?;
        if let Task::SatoTate { .. } = order.task {
            order
                .entries
                .iter_mut()
                .for_each(|entry| entry.refuse_statistics_at_one_prime(&order.range));
        }
        Ok(order)
    }

    /// Only a curve over a finite field, or at an ideal, does without a range.
    fn read_entries(&mut self, text: &str) -> Result<(), Failure> {
        let (work, lacks_range) = (self.work, self.is_at_own_primes());
        let missing = if let Task::Single = self.task {
            "expected a curve and then a prime"
        } else {
            NO_RANGE
        };
        let needs_finite_field = lacks_range && work.ideal.is_none();
        self.entries = match &work.curves {
            Some(path) => read_list(path, work)?,
            None => match Curve::parse(text) {
                Err(_) if needs_finite_field && !mentions_a_finite_field(text) => Vec::new(),
                curve => {
                    vec![Entry { line: 0, label: String::new(), curve: Ok(curve?), ideal: None }]
                }
            },
        };
        if needs_finite_field && !self.entries.iter().any(Entry::is_over_finite_field) {
            let unread = self.entries.iter().all(|entry| entry.curve.is_err()) && self.is_list();
            if !unread {
                return Err(Failure::Usage(missing.into()));
            }
        }
        for entry in &mut self.entries {
            work.ideal.iter().for_each(|ideal| entry.reduce_at(ideal));
            entry.refuse_if(|curve| lacks_range && curve.characteristic() == 0, missing);
            let is_lpdata = work.format == Format::Lpdata;
            entry.refuse_if(
                |curve| is_lpdata && curve.modulus().is_some(),
                "--format lpdata works only over the rational field",
            );
        }
        Ok(())
    }

    /// Whether each curve is taken at its characteristic, since no range is given.
    pub fn is_at_own_primes(&self) -> bool {
        !self.has_range && !self.task.is_summary()
    }

    /// The range for a curve.
    pub fn range_for(&self, curve: &Curve) -> RangeInclusive<u64> {
        match self.is_at_own_primes() {
            true => curve.characteristic()..=curve.characteristic(),
            false => self.range.clone(),
        }
    }

    pub fn plot(&self) -> Option<&Path> {
        if let Task::SatoTate { plot, .. } | Task::Group { plot } | Task::LFunction { plot, .. } =
            &self.task
        {
            plot.as_deref()
        } else {
            None
        }
    }

    /// What is computed for a curve.
    pub fn quantity(&self, curve: &Curve) -> Quantity {
        match (&self.task, self.task.statistics(curve.genus())) {
            (Task::Rows(quantity, _), _) => quantity.clone(),
            (_, Some(statistics)) => statistics.quantity(),
            _ => Quantity::named("matrices").expect("it is in the table"),
        }
    }

    pub fn is_list(&self) -> bool {
        self.work.curves.is_some()
    }

    /// The one prime, if the work is a single prime and not a range. A shorter `P..P` stays a
    /// range, which may be empty, and the library takes it as one prime. But a_P alone is no
    /// range of Dirichlet coefficients, since those need all primes below.
    pub fn prime(&self) -> Option<u64> {
        if self.is_at_own_primes() {
            return None;
        }
        let (&start, &end) = (self.range.start(), self.range.end());
        let is_coefficient_at_a_prime = || {
            let is_prime = |entry: &Entry| {
                entry
                    .curve
                    .as_ref()
                    .is_ok_and(|curve| curve.characteristic() == 0 && curve.is_good(end).is_ok())
            };
            self.task.name() == "dirichlet"
                && self.work.checkpoint.is_none()
                && self.entries.iter().any(is_prime)
        };
        (matches!(self.task, Task::Single)
            || start == end
                && (end > hassewitt::limits::MAX_RANGE_END || is_coefficient_at_a_prime()))
        .then_some(end)
    }

    pub fn options(&self) -> Options {
        let options = Options::new().threads(self.work.threads.unwrap_or(0) as usize);
        let options =
            options.algorithm(self.work.algorithm).max_memory(self.work.max_memory.unwrap_or(0));
        self.work.scratch.iter().fold(options, Options::scratch)
    }

    pub fn identity(&self) -> Identity {
        let line = |entry: &Entry| match &entry.curve {
            Ok(curve) if !self.is_list() => curve.to_string(),
            Ok(curve) => format!("{}:{curve}\n", entry.label),
            Err(_) => format!("{}:?\n", entry.label),
        };
        let mut curves: String =
            self.entries.iter().filter(|_| self.work.checkpoint.is_some()).map(line).collect();
        if self.is_list() {
            curves = format!(
                "a list of {} with checksum {:08x}",
                self.entries.len(),
                crc32fast::hash(curves.as_bytes())
            );
        }
        let range = format!("{}..{}", self.range.start(), self.range.end());
        let range = self.work.ideal.clone().unwrap_or(range);
        Identity {
            command: self.task.in_full(),
            format: self.work.format.name().into(),
            range,
            curves,
        }
    }
}
