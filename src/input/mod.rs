//! All that reads text: one curve, and files of them.

pub mod list;
pub mod parse;
