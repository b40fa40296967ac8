//! The benchmark of many threads: `make bench-threads`.

use super::job::{Job, request};
use super::{Curve, Options};
use crate::fft::Context;
use crate::quantity::Quantity;
use crate::simd::Isa;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// By Brent's bound, T threads that never idle take at most work / T + the critical path.
#[test]
#[ignore = "a benchmark of some minutes"]
fn critical_path_of_64_threads() {
    let (curve, options) =
        (Curve::parse("x^7-x+1").unwrap(), Options::new().threads(64).max_memory(1 << 38));
    let request = request(0..(1 << 24) + 1, false, &options).unwrap();
    let mut job = Job::new(&curve, &Quantity::named("matrices").unwrap(), request).unwrap();
    let mut context = Context::new(Isa::chosen().unwrap(), 64, job.workspace, Arc::default());
    let recorder = context.team.recorder.insert(Arc::default()).clone();
    let (start, mut rows) = (recorder.now(), 0);
    while !job.is_done() {
        rows += job.next_batch(&context).unwrap().len();
    }
    let work = (recorder.now() - start) as f64 / 1e9;
    let path = work - recorder.spare.load(Relaxed) as f64 / 1e9;
    println!(
        "{} tasks, {work:.1} s of work, a critical path of {path:.2} s",
        recorder.tasks.load(Relaxed)
    );
    println!("64 threads gain at least {:.1}", work / (work / 64.0 + path));
    assert_eq!(rows, 1_077_871 - (2..1 << 24).filter(|&p| curve.is_good(p) == Ok(false)).count());
}
