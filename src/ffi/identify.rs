//! The trace hash and the Sato-Tate group.

use super::codes::{hw_status, hw_status_code::*};
use super::curve::hw_curve;
use super::guard::{Failure, Output, c_string, destroy, given, guard};
use super::options::hw_options;
use super::rows::hw_rows;
use super::task::{hw_task, once, product};
use crate::{Curve, GroupEvidence, Number, Options, Row};
use std::ffi::{CString, c_char};
use std::sync::OnceLock;

/// Statistical evidence, and no proof, of a Sato-Tate group. It owns the texts that it gives.
pub struct hw_group {
    curve: Curve,
    evidence: GroupEvidence,
    /// From the most likely.
    names: Vec<CString>,
    svg: OnceLock<CString>,
}

/// One batch of one row, whose value is the LMFDB's trace hash.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_task_trace_hash(
    curve: Option<&hw_curve>,
    options: Option<&hw_options>,
    out: *mut *mut hw_task,
) -> hw_status {
    let work = |curve: Curve, options: &Options| {
        let row = Row::new(0, [Number::from(curve.trace_hash(options)? as i64)]);
        Ok(product(hw_rows::new(vec![row], 1)))
    };
    // SAFETY: the header's rules.
    unsafe { once(curve, options, out, work) }
}

/// The evidence of a range, for hw_task_group(). If `start` and `end` are both 0, it takes primes
/// until the group stands clear.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_task_sato_tate_group(
    curve: Option<&hw_curve>,
    start: u64,
    end: u64,
    options: Option<&hw_options>,
    out: *mut *mut hw_task,
) -> hw_status {
    let work = move |curve: Curve, options: &Options| {
        let evidence =
            curve.sato_tate_group(((start, end) != (0, 0)).then_some(start..=end), options)?;
        let names = evidence.ranking().iter().map(|(name, _)| c_string(name)).collect();
        Ok(product(hw_group { curve, evidence, names, svg: OnceLock::new() }))
    };
    // SAFETY: the header's rules.
    unsafe { once(curve, options, out, work) }
}

/// Waits for the evidence. `out` is NULL if it has been taken.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_task_group(
    task: Option<&mut hw_task>,
    out: *mut *mut hw_group,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe { hw_task::take(task, out) }
}

/// The name of the group that stands clear, such as "USp(4)", or NULL if none does. Groups are named
/// in genus 1 and 2.
#[unsafe(no_mangle)]
pub extern "C" fn hw_group_name(group: Option<&hw_group>) -> *const c_char {
    group
        .filter(|group| group.evidence.group().is_some())
        .map_or(std::ptr::null(), |group| group.names[0].as_ptr())
}

/// The name of the group in a place of the ranking, from 0, or NULL past its end. Unless `margin` is
/// NULL, it is set to the natural logarithm of the odds of the first group against this one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_group_candidate(
    group: Option<&hw_group>,
    place: usize,
    margin: *mut f64,
) -> *const c_char {
    let Some(group) = group.filter(|group| place < group.names.len()) else {
        return std::ptr::null();
    };
    // SAFETY: the header's rules.
    if let Ok(margin) = unsafe { Output::one(margin, "margin") } {
        margin.write(0, [group.evidence.ranking()[place].1]);
    }
    group.names[place].as_ptr()
}

/// The number of primes that were used, or 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn hw_group_primes(group: Option<&hw_group>) -> u64 {
    group.map_or(0, |group| group.evidence.statistics().primes())
}

/// The end of their range, or 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn hw_group_bound(group: Option<&hw_group>) -> u64 {
    group.map_or(0, |group| group.evidence.bound())
}

/// The rank over Q that the moments suggest, or 0 if they leave it open, with the mean and its
/// standard error. `which` is 0 for the endomorphism algebra and 1 for the Neron-Severi group.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_group_rank(
    group: Option<&hw_group>,
    which: i32,
    rank: *mut u32,
    mean: *mut f64,
    error: *mut f64,
) -> hw_status {
    guard(|| {
        let evidence = &given(group, "group")?.evidence;
        let estimate = match which {
            0 => evidence.endomorphism_rank(),
            1 => evidence.neron_severi_rank(),
            _ => {
                return Err(Failure(
                    HW_INVALID_ARGUMENT,
                    format!("there is no rank number {which}"),
                ));
            }
        };
        // SAFETY: the header's rules.
        unsafe {
            Output::one(rank, "rank")?.write(0, [estimate.rank.unwrap_or(0)]);
            Output::one(mean, "mean")?.write(0, [estimate.mean]);
            Output::one(error, "error")?.write(0, [estimate.error]);
        }
        Ok(())
    })
}

/// Sets `svg` to an image of the histograms, with the densities of the named group.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_group_svg(
    group: Option<&hw_group>,
    svg: *mut *const c_char,
) -> hw_status {
    guard(|| {
        let group = given(group, "group")?;
        let image =
            group.svg.get_or_init(|| c_string(&group.evidence.svg(&group.curve.equation())));
        // SAFETY: the header's rules.
        unsafe { Output::one(svg, "svg") }?.write(0, [image.as_ptr()]);
        Ok(())
    })
}

/// Frees the evidence.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_group_free(group: *mut hw_group) {
    // SAFETY: the header's rules.
    unsafe { destroy(group) }
}
