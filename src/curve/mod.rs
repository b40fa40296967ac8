//! Equations y^2 + h(x) y = f(x): their good primes, and changes of variable.

mod base;
pub mod equation;
pub mod mobius;
pub mod rational;
pub mod weierstrass;

pub use base::Base;
pub use equation::Equation;
