//! Products of the matrices of a linear recurrence, modulo primes. It knows nothing of curves.
//!
//! - [`Forest`] is the paper's RemainderForest: all primes of a range at once. The caller gives
//!   the [`Stops`] and one or more [`Track`]s.
//! - [`Companion`] is the track for recurrences of the paper's shape, on the vector kernels.
//! - [`CompanionOverOrder`] is the same over a number field.

mod chain;
mod common_factor;
mod companion;
mod cost;
pub mod graph;
mod layout;
mod memory;
mod moduli;
mod over_order;
pub mod padic_chain;
mod problem;
mod remainder_forest;
mod remainder_tree;
mod shelf;
mod supply;
mod tasks;
#[cfg(test)]
mod tests;
mod track;

pub use companion::Companion;
pub use layout::{Layout, Room};
pub use over_order::CompanionOverOrder;
pub use problem::{Problem, Stops};
pub use remainder_forest::{CarriedRows, Forest};
pub use shelf::Shelf;
pub use tasks::{Harvest, Matrices, Tasks};
pub use track::Track;
