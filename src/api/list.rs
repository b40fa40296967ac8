//! Files of curves.

use super::Curve;
use crate::input::list;
use crate::runtime::error::Result;
use crate::runtime::float_environment::in_default;

/// One entry of a file of curves.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ListedCurve {
    /// The line where it starts, counted from 1.
    pub line: usize,
    /// Its label, or else the number of its line.
    pub label: String,
    /// The curve, or why the entry is none.
    pub curve: Result<Curve>,
}

/// The curves of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CurveList {
    /// Its entries, in order.
    pub entries: Vec<ListedCurve>,
    /// One line for the user, if the reader chose a column by itself or skipped some text.
    pub note: Option<String>,
}

/// Reads files of curves: one curve to a line, a table, a script, or a download from the LMFDB.
///
/// ```
/// let list = hassewitt::ListReader::new().read(b"37 a 1 [0,0,1,-1,0] 1 1")?;
/// assert_eq!(list.entries[0].label, "37a1");
/// assert_eq!(list.note.unwrap(), "read the curves from column 4");
/// # Ok::<(), hassewitt::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ListReader {
    column: Option<String>,
    field_column: Option<String>,
}

impl ListReader {
    /// A reader that finds the curves by the header, or else by their look.
    pub fn new() -> Self {
        Self::default()
    }

    /// The header or the number, from 1, of the column with the curves, or those of f and h with a
    /// comma between them. It is needed only where several columns could hold the curves.
    #[must_use]
    pub fn column(self, column: &str) -> Self {
        Self { column: Some(column.into()), ..self }
    }

    /// The header or the number of a column with each curve's field. A cell holds the polynomial of
    /// a number field or its ascending coefficients, and the curve calls the generator a. A cell may
    /// also spell out a field, such as `GF(3)[a]/(a^2+1)`.
    #[must_use]
    pub fn field_column(self, column: &str) -> Self {
        Self { field_column: Some(column.into()), ..self }
    }

    /// Reads the bytes of a file.
    pub fn read(&self, bytes: &[u8]) -> Result<CurveList> {
        let listed = |entry: list::Entry| ListedCurve {
            line: entry.line,
            label: entry.label.unwrap_or_else(|| entry.line.to_string()),
            curve: entry.equation.map(|equation| Curve { equation }),
        };
        let asked =
            list::Asked { curves: self.column.as_deref(), field: self.field_column.as_deref() };
        let reading = in_default(|| list::read(bytes, asked))?;
        Ok(CurveList {
            note: reading.note(),
            entries: reading.entries.into_iter().map(listed).collect(),
        })
    }
}

/// The entries that a [`ListReader`] finds, perhaps in a given [`column`](ListReader::column).
///
/// ```
/// let list = hassewitt::read_curves(b"37 a 1 [0,0,1,-1,0] 1 1", None)?;
/// assert_eq!((list[0].label.as_str(), list[0].curve.clone()?.genus()), ("37a1", 1));
/// # Ok::<(), hassewitt::Error>(())
/// ```
pub fn read_curves(bytes: &[u8], column: Option<&str>) -> Result<Vec<ListedCurve>> {
    Ok(column.into_iter().fold(ListReader::new(), ListReader::column).read(bytes)?.entries)
}
