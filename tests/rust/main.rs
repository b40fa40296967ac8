//! Tests through the public interfaces, in one binary so that they link once.
//!
//! Tests marked `ignore` take minutes; `make test-slow` runs them.

mod api;
mod c_abi;
mod cli;
mod conductors;
mod files;
mod finite_fields;
mod frobenius;
mod l_functions;
mod lists;
mod long_runs;
mod matrices;
mod number_fields;
mod parsing;
mod reference;
mod support;
mod zeta;
