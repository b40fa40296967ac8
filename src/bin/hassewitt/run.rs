//! Takes each curve of an order through the library and into the output.

use crate::args::{Task, Work};
use crate::failure::{Failure, complain};
use crate::format::Lines;
use crate::order::{Entry, Order};
use crate::output::{Output, Saved};
use crate::progress::Progress;
use crate::report::Report;
use crate::{l_function, plot, summary};
use hassewitt::limits::MAX_RANGE_END;
use hassewitt::{Batch, Curve, Quantity, Row, SatoTate, Stream};

/// The curves of a list run side by side if the range ends by this, and otherwise one after
/// another on all threads, which streams their results and checkpoints each tree.
const SIDE_BY_SIDE_END: u64 = 1 << 18;

/// The rows that are turned into text at a time.
const ROWS_IN_A_WRITE: usize = 4096;
/// Fewer rows are written in about the time that it takes to start a thread.
const ROWS_FOR_A_THREAD: usize = 512;

type Next = hassewitt::Result<Option<Vec<Row>>>;

/// The stream of entry number `index`, or why it has none.
fn start(
    order: &Order<'_>,
    progress: &Progress,
    index: usize,
    saved: Option<&mut Saved>,
) -> Result<Stream<Row>, String> {
    let curve = order.entries[index].curve.as_ref()?;
    let quantity = order.quantity(curve);
    let range = order.range_for(curve);
    let is_past_ranges = order.is_at_own_primes() && *range.end() > MAX_RANGE_END;
    let options =
        progress.follow(order.options(), index..index + 1, format!("genus {}", curve.genus()));
    let stream = match (order.prime().or(is_past_ranges.then_some(*range.end())), saved) {
        (Some(p), _) => curve.rows_at(&quantity, p, &options),
        (None, Some(saved)) => {
            Stream::resume_rows(curve, &quantity, range, &options, &mut saved.rest)
        }
        (None, None) => curve.rows(&quantity, range, &options),
    };
    stream.map_err(|error| error.to_string())
}

struct Run<'a> {
    order: &'a Order<'a>,
    output: Output,
    progress: &'a Progress,
}

impl<'a> Run<'a> {
    fn write(&mut self, text: &[u8]) -> Result<(), Failure> {
        if text.is_empty() { Ok(()) } else { self.progress.aside(|| self.output.write(text)) }
    }

    fn write_rows(&mut self, report: &mut Report<'_>, rows: &[Row]) -> Result<(), Failure> {
        rows.chunks(ROWS_IN_A_WRITE).try_for_each(|part| self.write(&report.text(part)))
    }

    /// Writes and frees some rows while the stream computes its next batch.
    fn write_beside(
        &mut self,
        report: &mut Report<'_>,
        rows: Vec<Row>,
        stream: &mut Stream<Row>,
    ) -> Result<Next, Failure> {
        let computed = std::thread::scope(|scope| {
            let computer = std::thread::Builder::new().spawn_scoped(scope, || stream.next_batch());
            let written = self.write_rows(report, &{ rows });
            if written.is_err() {
                self.progress.stop();
            }
            let next = computer.ok().map(|computer| {
                computer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            });
            written.map(|()| next)
        })?;
        // Where the system refuses a thread, one follows the other.
        Ok(computed.unwrap_or_else(|| stream.next_batch()))
    }

    /// Writes all that the stream has left. The inner error is the curve's, the outer the run's.
    fn drain(
        &mut self,
        stream: &mut Stream<Row>,
        report: &mut Report<'_>,
    ) -> Result<hassewitt::Result<()>, Failure> {
        let has_threads = stream.estimate().threads > 1;
        let mut next = stream.next_batch();
        loop {
            let batch = match next {
                Ok(Some(batch)) => batch,
                other => return Ok(other.map(drop)),
            };
            // A checkpoint needs the output and the stream at the same prime.
            if has_threads && batch.len() >= ROWS_FOR_A_THREAD && !self.output.is_save_due() {
                next = self.write_beside(report, batch, stream)?;
                continue;
            }
            self.write_rows(report, &{ batch })?;
            let is_range = self.order.prime().is_none() && !self.order.is_at_own_primes();
            if self.output.is_save_due() && is_range {
                self.output.head.last_prime = report.last_prime;
                self.output.head.statistics =
                    report.statistics.as_ref().map(SatoTate::to_bytes).unwrap_or_default();
                self.output.save(Some(&|writer| stream.save(writer)))?;
            }
            next = stream.next_batch();
        }
    }

    /// The report of the next curve, taken up where the checkpoint left it.
    fn report(&self, entry: &Entry, curve: &'a Curve) -> Result<Report<'a>, Failure> {
        let (order, head) = (self.order, &self.output.head);
        let statistics = match order.task.statistics(curve.genus()) {
            Some(_) if !head.statistics.is_empty() => Some(SatoTate::from_bytes(&head.statistics)?),
            fresh => fresh,
        };
        Ok(Report {
            curve,
            range: order.range_for(curve),
            ideal: entry.ideal.clone(),
            lines: Lines::new(order.work.format, order.is_list().then_some(&entry.label)),
            quantity: order.quantity(curve),
            parts: curve.parts(&order.quantity(curve)),
            last_prime: head.last_prime,
            statistics,
        })
    }

    /// Ends the next curve. In a list, its failure is reported and the others go on.
    fn close(&mut self, entry: &Entry, outcome: Result<Report<'_>, String>) -> Result<(), Failure> {
        let kept = match outcome {
            Ok(report) => {
                self.write(&report.closing())?;
                for reason in report.left_out().into_iter().chain(report.why_empty()) {
                    let place = if self.order.is_list() {
                        format!("line {}: ", entry.line)
                    } else {
                        String::new()
                    };
                    self.progress.aside(|| complain(&format!("{place}{reason}")));
                }
                // One curve's statistics stay in the checkpoint, for the plot.
                Ok(report
                    .statistics
                    .filter(|_| !self.order.is_list())
                    .map(|statistics| statistics.to_bytes()))
            }
            Err(message) => Err(message),
        };
        self.count_off(entry, kept)
    }

    /// Moves on to the next curve, and perhaps keeps some bytes of this one's.
    fn count_off(
        &mut self,
        entry: &Entry,
        outcome: Result<Option<Vec<u8>>, String>,
    ) -> Result<(), Failure> {
        let mut kept = Vec::new();
        match outcome {
            Ok(bytes) => kept = bytes.unwrap_or_default(),
            Err(message) if self.order.is_list() => {
                self.progress.aside(|| complain(&format!("line {}: {message}", entry.line)));
                self.output.head.failed += 1;
            }
            Err(message) => return Err(Failure::Error(message)),
        }
        let head = &mut self.output.head;
        (head.finished, head.last_prime, head.statistics) = (head.finished + 1, 0, kept);
        let is_last = head.finished as usize == self.order.entries.len();
        if is_last || self.output.is_save_due() { self.output.save(None) } else { Ok(()) }
    }

    fn one(
        &mut self,
        entry: &'a Entry,
        stream: Result<Stream<Row>, String>,
    ) -> Result<(), Failure> {
        let outcome = match (entry.curve.as_ref(), stream) {
            (Ok(curve), Ok(mut stream)) => {
                let mut report = self.report(entry, curve)?;
                self.drain(&mut stream, &mut report)?
                    .map(|()| report)
                    .map_err(|error| error.to_string())
            }
            (Err(message), _) => Err(message.clone()),
            (_, Err(message)) => Err(message),
        };
        self.close(entry, outcome)
    }

    /// The entries from `first` on side by side, as far as they have one quantity and range. It does
    /// nothing if the results of one would not fit in memory.
    fn several(&mut self, first: usize) -> Result<(), Failure> {
        let order = self.order;
        let work_of = |entry: &Entry| {
            entry.curve.as_ref().ok().map(|curve| (order.quantity(curve), order.range_for(curve)))
        };
        let Some(work) = work_of(&order.entries[first]) else { return Ok(()) };
        let is_alike = |entry: &&Entry| work_of(entry).is_none_or(|other| other == work);
        let part = first..first + order.entries[first..].iter().take_while(is_alike).count();
        let entries = &order.entries[part.clone()];
        let options =
            self.progress.follow(order.options(), part, format!("{} curves", order.entries.len()));
        let curves = entries.iter().filter_map(|entry| entry.curve.clone().ok());
        let Ok(mut batch) = Batch::rows(curves, &work.0, work.1, &options) else {
            return Ok(());
        };
        for entry in entries {
            let outcome = match &entry.curve {
                Ok(curve) => match batch.next() {
                    Some(Ok(rows)) => {
                        let mut report = self.report(entry, curve)?;
                        self.write_rows(&mut report, &rows)?;
                        Ok(report)
                    }
                    Some(Err(error)) => Err(error.to_string()),
                    None => return Ok(()),
                },
                Err(message) => Err(message.clone()),
            };
            self.close(entry, outcome)?;
        }
        Ok(())
    }
}

/// The text of a command that has one answer for each curve. A plot is written at once.
fn summarise(
    order: &Order<'_>,
    progress: &Progress,
    index: usize,
) -> Result<Result<Vec<u8>, String>, Failure> {
    let entry = &order.entries[index];
    let curve = match &entry.curve {
        Ok(curve) => curve,
        Err(message) => return Ok(Err(message.clone())),
    };
    let lines = Lines::new(order.work.format, order.is_list().then_some(&entry.label));
    let options =
        progress.follow(order.options(), index..index + 1, format!("genus {}", curve.genus()));
    if let Task::Hash = order.task {
        return Ok(curve
            .trace_hash(&options)
            .map(|hash| summary::hash(&lines, hash))
            .map_err(|error| error.to_string()));
    }
    if let Task::LFunction { known, .. } = &order.task {
        let found = curve.l_function(&known.hints()?, &options);
        if let (Some(path), Ok(l)) = (order.plot(), &found) {
            plot::write(path, &l.svg(&curve.equation()), order.work.force)?;
        }
        let label = order.is_list().then_some(&*entry.label);
        return Ok(found
            .map(|l| l_function::report(&lines, label, curve, &l))
            .map_err(|error| error.to_string()));
    }
    let evidence = curve.sato_tate_group(order.has_range.then(|| order.range.clone()), &options);
    if let (Some(path), Ok(evidence)) = (order.plot(), &evidence) {
        plot::write(path, &evidence.svg(&curve.equation()), order.work.force)?;
    }
    Ok(evidence
        .map(|evidence| summary::group(&lines, order.is_list(), &evidence))
        .map_err(|error| error.to_string()))
}

pub fn run(task: Task, work: &Work) -> Result<(), Failure> {
    let order = &Order::new(task, work)?;
    let entries = &order.entries;
    let progress = Progress::new(entries.len());
    let start = |index: usize, saved: Option<&mut Saved>| start(order, &progress, index, saved);
    if order.work.dry_run {
        let plan = |index: usize| match &order.task {
            Task::LFunction { known, .. } => crate::plan::of_l_function(order, index, known),
            _ => {
                let range = order.range_for(entries[index].curve.as_ref()?);
                let range = format!("range    {}..{}", range.start(), range.end());
                Ok((range, start(index, None)?.estimate()))
            }
        };
        return crate::plan::print(order, (0..entries.len()).map(plan));
    }
    // All that can be refused is refused before any file is touched.
    let mut saved = Saved::find(order.work, &order.identity())?;
    let first = saved.as_ref().map_or(0, |saved| saved.head.finished as usize);
    let mut in_hand =
        match saved.as_mut().filter(|saved| saved.head.has_stream && first < entries.len()) {
            Some(saved) => Some(start(first, Some(saved)).map_err(Failure::on(&saved.path))?),
            None if order.is_list() || first > 0 || order.task.is_summary() => None,
            None => Some(start(0, None).map_err(Failure::Error)?),
        };
    if order.is_list() && order.prime().is_none() {
        // An empty list checks the range alone.
        Batch::rows(
            [],
            &Quantity::named("traces")?,
            order.range.clone(),
            &order.options().max_memory(u64::MAX),
        )?;
    }
    if let Some(path) = order.plot().filter(|_| first == 0) {
        plot::check(path, order.work.force)?;
    }
    let output = Output::open(order.work, order.identity(), saved.map(Saved::finish).transpose()?)?;
    let mut run = Run { order, output, progress: &progress };

    let side_by_side =
        order.is_list() && order.prime().is_none() && *order.range.end() <= SIDE_BY_SIDE_END;
    while let Some(entry) = entries.get(run.output.head.finished as usize) {
        let index = run.output.head.finished as usize;
        if order.task.is_summary() {
            let text = summarise(order, &progress, index)?;
            run.write(text.as_deref().unwrap_or_default())?;
            run.count_off(entry, text.map(|_| None))?;
        } else if side_by_side && in_hand.is_none() {
            run.several(index)?;
        }
        if run.output.head.finished as usize == index {
            run.one(entry, in_hand.take().map_or_else(|| start(index, None), Ok))?;
        }
    }
    if let (Some(path), Ok(curve)) =
        (order.plot().filter(|_| !order.task.is_summary()), &entries[0].curve)
    {
        let svg = SatoTate::from_bytes(&run.output.head.statistics)?.svg(&curve.equation());
        plot::write(path, &svg, order.work.force)?;
    }
    Failure::of_curves(run.output.head.failed, entries.len())
}
