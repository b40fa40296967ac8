//! The safe Rust API. The C ABI and the command line are shells on it.

mod batch;
#[cfg(test)]
mod critical_path;
mod curve;
mod fields;
mod graph;
mod identify;
mod job;
mod l_function;
mod list;
mod options;
mod points;
mod records;
mod runner;
mod snapshot;
mod statistics;
mod stream;

pub use batch::Batch;
pub use curve::Curve;
pub use graph::{Assignment, Outcome, plan_graph, run_assignment};
pub use job::Estimate;
pub use l_function::{Hints, LFunctionPlan};
pub use list::{CurveList, ListReader, ListedCurve, read_curves};
pub use options::{CancelToken, Options, parse_size};
pub use points::{PointCounts, count_points, count_points_over};
pub use records::{Invariants, Item, LPolynomial, Matrix, Record, Trace, words};
pub use runner::{POLL, WORKER_NAME, caught, spawn};
pub use stream::Stream;
