//! Equations y^2 + h(x) y = f(x): their good primes, and changes of variable.

mod any_equation;
mod base;
pub mod equation;
mod finite;
pub mod mobius;
mod over_number_field;
pub mod printing;
pub mod rational;
pub mod weierstrass;

pub use any_equation::AnyEquation;
pub use base::Base;
pub use equation::Equation;
pub use finite::FiniteEquation;
pub use over_number_field::{NumberFieldEquation, Specialisation};
