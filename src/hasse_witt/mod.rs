//! Hasse-Witt matrices. Entry (i, j) of W_p is the coefficient of x^(pi-j) in F^((p-1)/2).
//!
//! | | one prime | a range |
//! |---|---|---|
//! | the paper's first rows of g translates | [`direct`] | [`translates`] |
//! | one product of (p-1)/2 steps | [`square_root`] | [`one_product`] |
//!
//! [`alone`] picks among the first column, and [`Method`] stands for either of the second.

pub mod alone;
mod definition;
pub mod direct;
mod method;
pub mod models;
pub mod one_product;
pub mod over_order;
pub mod recurrence;
mod square_root;
mod translates;

pub use method::Method;
