//! Two transforms for products of integers, one complex and one modular.

mod butterflies;
mod columns;
pub mod complex;
mod context;
pub mod crt;
mod multiplier;
pub mod spectrum;
pub mod tables;
pub mod truncated;

pub use context::Context;
pub use crt::SPILL;
pub use multiplier::{Multiplier, Shape};
pub use spectrum::Operand;
