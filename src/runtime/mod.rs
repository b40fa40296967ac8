//! What every job needs, whatever it computes: errors, limits, rows, cancellation, threads, the
//! floating-point environment, and bytes with a checksum.

pub mod checked_bytes;
pub mod control;
pub mod error;
pub mod float_environment;
pub mod ideal;
pub mod limits;
pub mod machine;
pub mod row;
#[cfg(test)]
mod span;
pub mod team;
mod threads;
