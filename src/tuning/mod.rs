//! Every threshold and every constant of the cost model. No value here can change a result.

mod memory;
mod policies;
mod prices;
mod thresholds;

pub use memory::*;
pub use policies::*;
pub use prices::*;
pub use thresholds::*;
