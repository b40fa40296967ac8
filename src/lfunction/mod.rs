//! The L-function: what all primes give together. `docs/methods/l-function.md` derives the method.
//!
//! | step | module |
//! |---|---|
//! | the weight K, whose Fourier transform is the gamma factor | [`kernel`], [`gamma`] |
//! | the a_n, gathered in bins as the primes come | [`sums`] |
//! | the sign and the exponent at 2 that meet the functional equation | [`search`] |
//! | L(s), its derivatives and its order at 1 | [`values`] |
//! | the zeros on the critical line | [`zeros`] |
//! | all of it, for the user | [`summary`], [`stored`], [`plot`] |

pub mod dirichlet;
mod gamma;
pub mod kernel;
mod plot;
pub mod search;
mod stored;
pub mod summary;
pub mod sums;
pub mod trace_hash;
mod values;
mod zeros;
