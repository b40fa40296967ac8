//! The L-function: what all primes give together.

pub mod dirichlet;
pub mod trace_hash;
