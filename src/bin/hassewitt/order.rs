//! The arguments of a run, read and checked against each other.

use crate::args::{Format, Task, Work};
use crate::checkpoint::Identity;
use crate::failure::{Failure, complain};
use crate::numbers;
use hassewitt::{Curve, ListReader, ListedCurve, Options, Quantity};
use std::io::Read;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

/// A curve to run, or why a line of the list is none.
pub struct Entry {
    pub line: usize,
    pub label: String,
    pub curve: Result<Curve, String>,
}

impl Entry {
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

fn read_list(path: &Path, column: Option<&str>) -> Result<Vec<Entry>, Failure> {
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
    };
    let reader = column.into_iter().fold(ListReader::new(), ListReader::column);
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
            (Task::Single, None) => return usage("expected a curve and then a prime"),
            (_, None) => {
                return usage("expected a curve and then a range, such as 2^20 or 1000..2000");
            }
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
        order.entries = match &work.curves {
            Some(path) => read_list(path, work.column.as_deref())?,
            None => {
                vec![Entry { line: 0, label: String::new(), curve: Ok(Curve::parse(first)?) }]
            }
        };
        if let Task::SatoTate { .. } = order.task {
            order
                .entries
                .iter_mut()
                .for_each(|entry| entry.refuse_statistics_at_one_prime(&order.range));
        }
        Ok(order)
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
        Identity {
            command: self.task.in_full(),
            format: self.work.format.name().into(),
            range,
            curves,
        }
    }
}
