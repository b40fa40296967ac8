//! The header of a table, and what its names say.

use super::look::{self, Look};
use super::table::{Row, Table};

/// A header is looked for in so many rows.
pub const FIRST_ROWS: usize = 50;

/// Names of the column with the curves, as [`simplified`]. An earlier one is preferred.
pub const CURVE_NAMES: [&str; 13] = [
    "eqn",
    "ainvs",
    "equation",
    "weierstrassequation",
    "weierstrasscoefficients",
    "mineqn",
    "minimalequation",
    "ainvariants",
    "curve",
    "curves",
    "model",
    "polynomial",
    "f",
];
/// These also head columns of labels or of numbers.
pub const LOOSE_NAMES: [&str; 4] = ["curve", "curves", "model", "f"];
pub const LABEL_NAMES: [&str; 6] =
    ["label", "lmfdblabel", "lmfdbcurvelabel", "curvelabel", "name", "id"];
pub const A_INVARIANTS: [&str; 5] = ["a1", "a2", "a3", "a4", "a6"];

/// A name in lower case and without punctuation, and `f` for `f(x)`. The LMFDB's CSV has
/// `=HYPERLINK("address", "name")`.
pub fn simplified(header: &str) -> String {
    let name = match header.starts_with("=HYPERLINK(") {
        true => header.rsplit('"').nth(1).unwrap_or(header),
        false => header.split(" # ").next().unwrap_or(header),
    };
    let name: String =
        name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    if name == "fx" || name == "hx" { name[..1].into() } else { name }
}

/// Whether a name says that its polynomials or lists are something else than curves.
pub fn names_something_else(name: &str) -> bool {
    ["field", "minpoly", "minimalpoly", "charpoly", "modulus", "lpoly", "euler", "igusa"]
        .iter()
        .any(|word| name.contains(word))
}

/// The rows before the first that has a curve.
fn leading(table: &Table) -> &[Row] {
    let count = table.rows.iter().take(FIRST_ROWS).take_while(|row| !row.has_curve()).count();
    &table.rows[..count]
}

/// The row that names the column of the curves, or the one that the user asks for.
pub fn naming_row(table: &Table, asked: Option<&str>) -> Option<usize> {
    let asked = asked
        .and_then(|names| names.split(',').next())
        .filter(|name| name.trim().parse::<usize>().is_err())
        .map(simplified);
    let is_naming = |row: &Row| {
        let names: Vec<String> = row.cells.iter().map(|cell| simplified(cell)).collect();
        let has = |name: &&str| names.iter().any(|other| other == name);
        let has_numbers = row.cells.iter().skip(1).any(|cell| look::of(cell) == Look::Number);
        (CURVE_NAMES.iter().any(has) || A_INVARIANTS.iter().all(has))
            && !(has_numbers && names[0] == "f")
            || asked.as_deref().is_some_and(|name| has(&name))
    };
    leading(table).iter().rposition(is_naming)
}

/// The header: a row of words before every curve, which has a known name or is as wide as the table.
pub fn find(table: &Table, asked: Option<&str>) -> Option<usize> {
    let above = leading(table);
    let width = table.rows.get(above.len()).map_or(0, |row| row.cells.len());
    let is_name = |cell: &String| match look::of(cell) {
        Look::Fragment(_) => cell.chars().count() == 1,
        look => look != Look::Number && !cell.starts_with(['[', '{']),
    };
    let is_header = |row: &Row| {
        row.cells.len() == width
            && row.cells.iter().all(is_name)
            && row.cells.iter().filter(|cell| !cell.is_empty()).count() > 1
    };
    naming_row(table, asked).or_else(|| above.iter().rposition(is_header))
}
