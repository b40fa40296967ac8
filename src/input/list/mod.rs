//! Files of curves, as people and databases write them.
//!
//! The reader first settles where the curves are, and only then parses them. It settles that by
//! headers and by how the text [looks](look), and never by what parses. So a curve that cannot be
//! read is an error, and nothing else is taken in its place.
//!
//! | step | module |
//! |---|---|
//! | bytes to lines | [`lines`] |
//! | lists, tuples and records in scripts | [`literal`] |
//! | whether the file is a table, and with which separator | [`layout`] |
//! | its records | [`table`] |
//! | which of its columns hold the curves | [`columns`], [`header`] |
//! | one curve to a line or statement | [`plain`], [`wrapped`], [`definitions`] |

mod columns;
mod definitions;
mod header;
mod layout;
mod lines;
mod literal;
mod look;
mod plain;
mod table;
mod wrapped;

use crate::runtime::error::{Result, fail};
pub use columns::Asked;
pub use lines::{Entry, Reading};

/// The entries of a file.
pub fn read(bytes: &[u8], asked: Asked<'_>) -> Result<Reading> {
    let bytes = lines::normalised(bytes);
    let (lines, comments) = lines::split(&bytes);
    let reading = if let Some(reading) = literal::read(&lines, asked)? {
        reading
    } else if let Some(table) =
        layout::table(&bytes, &lines, &comments, asked.curves.or(asked.field))
    {
        columns::read(table, asked, &|text, _| crate::input::parse::equation(text))?
    } else if let Some(name) = asked.field {
        fail!(Parse, "there is no field in a column {name:?}: the file is not a table");
    } else {
        plain::read(&lines, &mut definitions::Definitions::default(), None)?
    };
    if reading.entries.is_empty() {
        fail!(Parse, "there is no curve in it");
    }
    Ok(reading)
}
