//! The C ABI.
//!
//! Safety: every export trusts the rules at the top of the header, which `cbindgen.toml` states
//! once. Pointers are checked for NULL and then used through the helpers of [`guard`], and no
//! panic leaves [`guard::guard`].
#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

mod background;
mod codes;
mod compute;
mod curve;
mod fixed_rows;
mod graph;
mod guard;
mod hints;
mod identify;
mod iterator;
mod l_function;
mod list;
mod options;
mod quantity;
mod rows;
mod sato_tate;
mod task;
