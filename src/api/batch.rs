//! One range on many curves, a curve to a thread.

use super::job::{Job, checked_range, request};
use super::records::Item;
use super::runner::{Runner, caught};
use super::{Curve, Options, Record};
use crate::arith::primes::estimated_count;
use crate::engine::{Request, in_words};
use crate::fft::Context;
use crate::quantity::Quantity;
use crate::runtime::control::Control;
use crate::runtime::error::{ErrorKind, Result, fail};
use crate::runtime::float_environment::in_default;
use crate::runtime::row::Row;
use crate::simd::Isa;
use crate::tuning;
use rayon::prelude::*;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// An iterator with one item for each of some curves, in order: all of its results over a range,
/// or why it has none. One curve's error does not stop the others, but cancellation ends the
/// iterator with an error.
///
/// ```
/// use hassewitt::{Batch, Curve, Options, Trace};
///
/// let curves = ["x^5 - x + 1", "[x^2 + x, x^3 + 1]"].map(|text| Curve::parse(text).unwrap());
/// for traces in Batch::<Trace>::new(curves, 1..=8192, &Options::new())? {
///     assert!(traces?.len() > 1000);
/// }
/// # Ok::<(), hassewitt::Error>(())
/// ```
pub struct Batch<R> {
    curves: Vec<Curve>,
    quantity: Quantity,
    started: usize,
    /// How many curves are computed before any is handed out.
    window: usize,
    /// For all threads together.
    request: Request,
    isa: Isa,
    control: Arc<Control>,
    runner: Runner,
    ready: std::vec::IntoIter<Result<Vec<R>>>,
}

fn whole<R: Item>(
    curve: &Curve,
    quantity: &Quantity,
    request: &Request,
    context: &mut Context,
) -> Result<Vec<R>> {
    let mut job = Job::new(curve, quantity, request.clone())?;
    context.workspace = job.workspace;
    context.team.threads = job.request.threads;
    let mut records = Vec::new();
    while !job.is_done() {
        for row in job.next_batch(context)? {
            records.push(R::of_row(row)?);
        }
    }
    Ok(records)
}

/// Only this failure is worth a second try. Any other, and above all a failed check, stands.
fn is_short_of_memory<T>(result: &Result<T>) -> bool {
    result.as_ref().is_err_and(|error| error.kind() == ErrorKind::Memory)
}

impl<R: Record> Batch<R> {
    /// Checks the range, and that the results of one curve fit the memory budget.
    pub fn new(
        curves: impl IntoIterator<Item = Curve>,
        range: RangeInclusive<u64>,
        options: &Options,
    ) -> Result<Self> {
        let curves: Vec<Curve> = curves.into_iter().collect();
        in_default(|| Self::planned(curves, Quantity::named(R::QUANTITY)?, range, options))
    }
}

impl Batch<Row> {
    /// The same as [`new`](Self::new), for any quantity.
    pub fn rows(
        curves: impl IntoIterator<Item = Curve>,
        quantity: &Quantity,
        range: RangeInclusive<u64>,
        options: &Options,
    ) -> Result<Self> {
        let curves: Vec<Curve> = curves.into_iter().collect();
        in_default(|| Self::planned(curves, quantity.clone(), range, options))
    }
}

impl<R: Item> Batch<R> {
    fn planned(
        curves: Vec<Curve>,
        quantity: Quantity,
        range: RangeInclusive<u64>,
        options: &Options,
    ) -> Result<Self> {
        let mut request = request(checked_range(&range)?, false, options)?;
        let solvers = curves
            .iter()
            .max_by_key(|curve| curve.degree())
            .map(|curve| quantity.solver(&curve.equation, &request.primes));
        let row_bytes =
            solvers.and_then(Result::ok).map_or(tuning::row_bytes(1), |solver| solver.row_bytes());
        let count = if quantity.is_by_prime() {
            estimated_count(&request.primes)
        } else {
            (request.primes.end - request.primes.start) as f64
        };
        let each = 1.5 * (count + 1.0) * row_bytes;
        if 2.0 * each > request.budget {
            let (needed, budget) = (in_words(2.0 * each), in_words(request.budget));
            fail!(
                Memory,
                "holding one curve's results needs at least {needed} of memory, past the limit of {budget}"
            );
        }
        let window = ((request.budget / 4.0 / each) as usize)
            .clamp(1, tuning::CURVES_IN_A_WINDOW * request.threads);
        request.budget -= window as f64 * each;
        let control = Arc::<Control>::default();
        let runner = Runner::new(
            options,
            control.clone(),
            if request.has_workers { request.threads } else { 0 },
        );
        let ready = Vec::new().into_iter();
        Ok(Self {
            curves,
            quantity,
            started: 0,
            window,
            request,
            isa: Isa::chosen()?,
            control,
            runner,
            ready,
        })
    }

    fn next_window(&mut self) -> Result<Vec<Result<Vec<R>>>> {
        let Self { ref quantity, ref request, ref control, isa, started, .. } = *self;
        let curves = &self.curves[started..self.curves.len().min(started + self.window)];
        let (done, total) = (AtomicUsize::new(started), self.curves.len() as f64);
        let alone = Request {
            threads: 1,
            budget: request.budget / request.threads as f64,
            ..request.clone()
        };
        let context = |request: &Request| Context::new(isa, request.threads, 0, control.clone());
        let counted = |result: Result<Vec<R>>| {
            done.fetch_add(usize::from(result.is_ok()), Relaxed);
            result
        };
        let work = || {
            let idle = Mutex::new(Vec::new());
            let on_one_thread = |curve| {
                let spare = idle.lock().ok().and_then(|mut idle| idle.pop());
                let mut context = spare.unwrap_or_else(|| context(&alone));
                let result = caught(|| whole(curve, quantity, &alone, &mut context));
                if let Ok(mut idle) = idle.lock() {
                    idle.push(context);
                }
                Some(counted(result)).filter(|result| !is_short_of_memory(result))
            };
            let side_by_side: Vec<_> = match curves.len() >= request.threads {
                true if request.has_workers => {
                    curves.par_iter().with_max_len(1).map(on_one_thread).collect()
                }
                _ => curves.iter().map(|_| None).collect(),
            };
            drop(idle);
            // What is left gets all threads and all memory.
            let on_all =
                |curve| counted(caught(|| whole(curve, quantity, request, &mut context(request))));
            Ok(curves
                .iter()
                .zip(side_by_side)
                .map(|(curve, done)| done.unwrap_or_else(|| on_all(curve)))
                .collect())
        };
        self.started += curves.len();
        self.runner.run(|| done.load(Relaxed) as f64 / total, work)
    }
}

impl<R: Item> Iterator for Batch<R> {
    type Item = Result<Vec<R>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.len() == 0 && self.started < self.curves.len() {
            match in_default(|| self.next_window()) {
                Ok(results) => self.ready = results.into_iter(),
                Err(error) => {
                    self.started = self.curves.len();
                    return Some(Err(error));
                }
            }
            if self.started == self.curves.len() {
                self.runner.finish();
            }
        }
        self.ready.next()
    }
}

impl<R> std::fmt::Debug for Batch<R> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Batch").field("curves", &self.curves.len()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A result whose check fails once, as it might on faulty memory.
    struct FailsOnce;

    impl Item for FailsOnce {
        fn of_row(_: Row) -> Result<Self> {
            static CALLS: AtomicUsize = AtomicUsize::new(0);
            if CALLS.fetch_add(1, Relaxed) == 0 {
                fail!(Internal, "a check failed");
            }
            Ok(Self)
        }
    }

    #[test]
    fn a_failed_check_reaches_the_user() {
        let curves = vec![Curve::parse("x^5-x+1").unwrap(); 3];
        let batch = Batch::<FailsOnce>::planned(
            curves,
            Quantity::named("traces").unwrap(),
            1..=50,
            &Options::new().threads(1),
        )
        .unwrap();
        let kinds: Vec<_> = batch.map(|result| result.err().map(|error| error.kind())).collect();
        assert_eq!(kinds, [Some(ErrorKind::Internal), None, None]);
    }
}
