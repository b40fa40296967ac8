//! Vectors of doubles and the aligned buffers that hold them. Only this layer knows the CPU.

mod buffers;
mod vector;

pub use buffers::*;
pub(crate) use vector::dispatch;
pub use vector::*;
