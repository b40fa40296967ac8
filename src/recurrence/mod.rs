//! Linear recurrences at one prime. It knows nothing of curves.
//!
//! - [`Recurrence`] gives the steps, and [`leaves`] their exact products over short runs.
//! - [`walk`] takes them one by one.
//! - [`bgs`] is the method of Bostan, Gaudry and Schost, in about sqrt(p) time. It runs on
//!   [`samples`] and [`shift`]. [`bgs_shifted`] is the same modulo a power of p, on
//!   [`digit_shift`].

pub mod bgs;
pub mod bgs_shifted;
mod digit_shift;
mod leaves;
mod samples;
mod shift;
mod steps;
pub mod walk;

pub use steps::Recurrence;
