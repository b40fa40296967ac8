//! Tasks: any quantity, with rows of any size, computed while the caller is free.

use super::background::{Background, Steps};
use super::codes::{hw_status, hw_status_code::*};
use super::curve::{self, hw_curve};
use super::guard::{Failure, Outcome, Output, create, destroy, given, guard};
use super::options::{hw_options, settings};
use super::quantity::hw_quantity;
use super::rows::hw_rows;
use super::sato_tate::hw_sato_tate;
use crate::{
    Batch, Curve, ErrorKind, Estimate, Options, Quantity, Result, Row, SatoTate, Stream, tuning,
};
use std::any::Any;
use std::time::Duration;

/// A result, which is one of the handles.
pub(super) type Product = Box<dyn Any + Send>;

pub(super) fn product(handle: impl Any + Send) -> Product {
    Box::new(handle)
}

/// A computation that is checked and planned when it is made. Each of its results is computed
/// in the library's own threads when it is waited for, and those threads borrow nothing from
/// the caller.
pub struct hw_task {
    work: Background<Product>,
    estimate: Option<Estimate>,
}

impl hw_task {
    /// `plan` gives the steps, and their estimate if there is one.
    pub(super) fn new(
        options: Option<&hw_options>,
        plan: impl FnOnce(&Options) -> Result<(Steps<Product>, Option<Estimate>)>,
    ) -> Outcome<Self> {
        let mut estimate = None;
        let work = Background::new(settings(options), |options| {
            let steps;
            (steps, estimate) = plan(options)?;
            let is_brief = |plan: &Estimate| {
                crate::runtime::float_environment::in_default(|| {
                    1e9 * plan.seconds < tuning::WORKER_FROM_COST
                })
            };
            Ok((steps, estimate.as_ref().is_some_and(is_brief)))
        })?;
        Ok(Self { work, estimate })
    }

    fn of_stream(
        curve: Option<&hw_curve>,
        quantity: Option<&hw_quantity>,
        options: Option<&hw_options>,
        open: impl FnOnce(&Curve, &Quantity, &Options) -> Result<Stream<Row>>,
    ) -> Outcome<Self> {
        let curve = &given(curve, "curve")?.curve;
        let quantity = &given(quantity, "quantity")?.0;
        let width = quantity.width(&curve.equation);
        Self::new(options, |options| {
            let mut stream = open(curve, quantity, options)?;
            let estimate = stream.estimate();
            let steps =
                move || Ok(stream.next_batch()?.map(|rows| product(hw_rows::new(rows, width))));
            Ok((Box::new(steps), Some(estimate)))
        })
    }

    /// Hands out the next result, or NULL at the end.
    ///
    /// Safety: `out` is NULL or valid for one write.
    pub(super) unsafe fn take<T: Any>(task: Option<&mut Self>, out: *mut *mut T) -> hw_status {
        guard(|| {
            // SAFETY: the same promise.
            let out = unsafe { Output::one(out, "out") }?;
            out.write(0, [std::ptr::null_mut()]);
            if let Some(product) = given(task, "task")?.work.next()? {
                let other =
                    |_| Failure(HW_INVALID_ARGUMENT, "the task has another kind of result".into());
                out.write(0, [Box::into_raw(product.downcast().map_err(other)?)]);
            }
            Ok(())
        })
    }
}

/// A task with one result.
///
/// Safety: `out` is NULL or valid for one write.
pub(super) unsafe fn once(
    curve: Option<&hw_curve>,
    options: Option<&hw_options>,
    out: *mut *mut hw_task,
    work: impl FnOnce(Curve, &Options) -> Result<Product> + Send + 'static,
) -> hw_status {
    let make = || {
        let curve = given(curve, "curve")?.curve.clone();
        hw_task::new(options, |options| {
            let mut pending = Some((work, curve, options.clone()));
            Ok((
                Box::new(move || {
                    pending.take().map(|(work, curve, options)| work(curve, &options)).transpose()
                }),
                None,
            ))
        })
    };
    // SAFETY: the same promise.
    unsafe { create(out, make) }
}

/// The rows of a range, in batches. A batch may be empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_task_range(
    curve: Option<&hw_curve>,
    quantity: Option<&hw_quantity>,
    start: u64,
    end: u64,
    options: Option<&hw_options>,
    out: *mut *mut hw_task,
) -> hw_status {
    let make = || {
        hw_task::of_stream(curve, quantity, options, |curve, quantity, options| {
            curve.rows(quantity, start..=end, options)
        })
    };
    // SAFETY: the header's rules.
    unsafe { create(out, make) }
}

/// One batch, with the row at a prime p < 2^50.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_task_prime(
    curve: Option<&hw_curve>,
    quantity: Option<&hw_quantity>,
    p: u64,
    options: Option<&hw_options>,
    out: *mut *mut hw_task,
) -> hw_status {
    let make = || {
        hw_task::of_stream(curve, quantity, options, |curve, quantity, options| {
            curve.rows_at(quantity, p, options)
        })
    };
    // SAFETY: the header's rules.
    unsafe { create(out, make) }
}

/// One range on `count` curves, which run in parallel. Each curve in turn gives one batch with
/// all its rows, or its own failure. Only HW_CANCELLED ends the task early.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_task_list(
    curves: *const *const hw_curve,
    count: usize,
    quantity: Option<&hw_quantity>,
    start: u64,
    end: u64,
    options: Option<&hw_options>,
    out: *mut *mut hw_task,
) -> hw_status {
    let make = || {
        // SAFETY: the header's rules.
        let curves = unsafe { curve::list(curves, count) }?;
        let quantity = &given(quantity, "quantity")?.0;
        let widths: Vec<usize> =
            curves.iter().map(|curve| quantity.width(&curve.equation)).collect();
        hw_task::new(options, |options| {
            let mut results = Batch::rows(curves, quantity, start..=end, options)?.zip(widths);
            let mut cancelled = None;
            let steps = move || match results.next() {
                Some((Ok(rows), width)) => Ok(Some(product(hw_rows::new(rows, width)))),
                Some((Err(error), _)) => {
                    cancelled = (error.kind() == ErrorKind::Cancelled).then(|| error.clone());
                    Err(error)
                }
                None => cancelled.clone().map_or(Ok(None), Err),
            };
            Ok((Box::new(steps), None))
        })
    };
    // SAFETY: the header's rules.
    unsafe { create(out, make) }
}

/// The Sato-Tate statistics of a range, for hw_task_statistics(). Above genus 3 they have a1
/// alone, unless `all_coefficients` is nonzero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_task_sato_tate(
    curve: Option<&hw_curve>,
    start: u64,
    end: u64,
    all_coefficients: i32,
    options: Option<&hw_options>,
    out: *mut *mut hw_task,
) -> hw_status {
    let make = || {
        let curve = given(curve, "curve")?.curve.clone();
        let empty =
            if all_coefficients == 0 { SatoTate::new } else { SatoTate::with_all_coefficients }(
                curve.genus(),
            );
        hw_task::new(options, |options| {
            let estimate = curve.rows(&empty.quantity(), start..=end, options)?.estimate();
            let mut work = Some((curve, empty, options.clone()));
            let steps = move || {
                let Some((curve, empty, options)) = work.take() else { return Ok(None) };
                let statistics = curve.gather(empty, start..=end, &options)?;
                Ok(Some(product(hw_sato_tate::new(curve, statistics))))
            };
            Ok((Box::new(steps), Some(estimate)))
        })
    };
    // SAFETY: the header's rules.
    unsafe { create(out, make) }
}

/// The estimated time of a task on one curve, and a bound on its memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_task_estimate(
    task: Option<&hw_task>,
    seconds: *mut f64,
    bytes: *mut u64,
) -> hw_status {
    guard(|| {
        let Some(estimate) = &given(task, "task")?.estimate else {
            return Err(Failure(HW_UNSUPPORTED, "this task has no estimate".into()));
        };
        // SAFETY: the header's rules.
        unsafe {
            Output::one(seconds, "seconds")?.write(0, [estimate.seconds]);
            Output::one(bytes, "bytes")?.write(0, [estimate.bytes]);
        }
        Ok(())
    })
}

/// Starts on the next result and waits for at most about so many milliseconds. It sets `ready`
/// to 1 if that result can now be taken at once, and else to 0; the work goes on meanwhile.
/// The options' callback and token are heeded only while the task is waited for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_task_wait(
    task: Option<&mut hw_task>,
    milliseconds: u32,
    ready: *mut i32,
) -> hw_status {
    guard(|| {
        // SAFETY: the header's rules.
        let ready = unsafe { Output::one(ready, "ready") }?;
        ready.write(
            0,
            [given(task, "task")?.work.wait(Duration::from_millis(milliseconds.into()))?.into()],
        );
        Ok(())
    })
}

/// The share of the work that is done, from 0 to 1.
#[unsafe(no_mangle)]
pub extern "C" fn hw_task_progress(task: Option<&hw_task>) -> f64 {
    task.map_or(0.0, |task| task.work.done())
}

/// Waits for the next batch of rows. `out` is NULL at the end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_task_rows(
    task: Option<&mut hw_task>,
    out: *mut *mut hw_rows,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe { hw_task::take(task, out) }
}

/// Waits for the statistics. `out` is NULL if they have been taken.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_task_statistics(
    task: Option<&mut hw_task>,
    out: *mut *mut hw_sato_tate,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe { hw_task::take(task, out) }
}

/// Stops a task, which takes at most a second, and frees it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_task_free(task: *mut hw_task) {
    // SAFETY: the header's rules.
    unsafe { destroy(task) }
}
