//! F_p, F_q and Z/p^m, with their polynomials and small matrices, and primes.

mod arithmetic;
pub mod extension;
pub mod factoring;
mod field;
pub mod finite_field;
mod many_fields;
pub mod matrix;
pub mod modular;
pub mod number_field;
pub mod pi;
pub mod poly;
pub mod power_lanes;
pub mod prime_power;
pub mod primes;
pub mod unramified;

pub use arithmetic::Arithmetic;
pub use field::Field;
pub use many_fields::{MANY, ManyFields};
