//! Two transforms for products of integers, one complex and one modular, and the vector kernels
//! over F_p. This is the only layer that knows the CPU.

mod buffers;
mod butterflies;
pub mod chain;
mod columns;
mod complex;
mod context;
mod crt;
pub mod differences;
pub mod digits;
pub mod elliptic_steps;
pub mod jacobian_lanes;
pub mod leaves;
mod many_fields;
mod modular;
mod multiplier;
pub mod padic_chain;
pub mod point_count;
pub mod samples;
pub mod shift;
mod simd;
#[cfg(test)]
mod span;
mod spectrum;
mod tables;
mod threads;
mod truncated;
pub mod typical_sum;
pub mod walk;

pub use buffers::Buffer;
pub use context::Context;
pub use crt::SPILL;
pub use many_fields::{MANY, ManyFields};
pub use multiplier::{Multiplier, Shape};
pub use simd::Isa;
pub use spectrum::Operand;
