//! One range as a graph of tasks that may run on different machines.
//!
//! A task is a recipe and some values, all of them bytes. Each names its job and the steps that it
//! covers, and ends with a checksum. A task checks that its inputs are consecutive and have the right
//! moduli, so a value that is lost, damaged or out of place is an error.

mod label;
mod plan;
#[cfg(test)]
mod tests;
mod worker;

pub use plan::{Assignment, plan_graph};
pub use worker::{Outcome, run_assignment};
