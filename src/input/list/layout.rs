//! Whether a file is a table, and which separator parts its cells.
//!
//! A header that names the curves settles it. Otherwise each of the first lines speaks for one
//! layout: a line that looks like one curve for none, and any other for the separator that sets
//! a curve apart in it.

use super::header::{self, FIRST_ROWS};
use super::lines::{Line, trim, unquoted};
use super::look::{self, Look, masked, pieces};
use super::plain::labelled;
use super::table::{NO_SEPARATOR, Row, Table};
use crate::input::parse::script;

/// The surest first: a curve may hold commas and spaces of its own.
const SEPARATORS: [u8; 6] = *b"\t;|:, ";
const OPERATORS: [char; 8] = ['+', '-', '−', '*', '/', '^', '=', ','];

fn is_about_the_field(word: &str) -> bool {
    ["over", "mod", "modulo"].contains(&word.to_ascii_lowercase().trim_start_matches('('))
        || word.starts_with("(mod")
}

/// Whether spaces cut an equation into cells, so that this one is not the whole curve.
pub fn is_cut(cells: &[impl AsRef<str>], column: usize) -> bool {
    let cell = |at: usize| cells.get(at).map_or("", AsRef::as_ref);
    let is_dangling =
        |cell: &str| cell.ends_with(OPERATORS) || cell.starts_with(OPERATORS) && cell.len() < 4;
    let next = cell(column + 1);
    if is_about_the_field(next) || next.starts_with('*') {
        return true;
    }
    !cell(column).starts_with('[')
        && (cells.iter().map(AsRef::as_ref).any(|cell| {
            is_dangling(cell) || is_about_the_field(cell) || cell.starts_with(['\\', '$'])
        }) || next.starts_with(|c: char| !c.is_alphabetic() || c == 'x'))
}

/// Whether spaces set a curve apart from a label or from other cells.
fn is_spaced_row(text: &str) -> bool {
    let cells: Vec<&str> =
        pieces(text, |c| c == ' ').into_iter().filter(|cell| !cell.is_empty()).collect();
    let is_word = |cell: &&str| match look::of(cell) {
        Look::Fragment(letter) => cell.len() == 1 && !"xyzXYZ".contains(letter),
        look => {
            look == Look::Other && cell.starts_with(char::is_alphanumeric) && !cell.contains('^')
        }
    };
    let is_apart = |at: usize| {
        look::of(cells[at]).is_curve()
            && !is_cut(&cells, at)
            && (cells[at].starts_with('[') || cells.iter().any(is_word))
    };
    let has_list_of_code = cells
        .windows(2)
        .any(|pair| pair[0].ends_with(['!', '=', '*', ',']) && pair[1].starts_with('['));
    cells.len() > 1 && !script::is_code(text) && !has_list_of_code && (0..cells.len()).any(is_apart)
}

/// Whether a text could be one curve or some statements, with no other cell beside it.
fn is_one_cell(text: &str) -> bool {
    let text = script::without_prompt(trim(text)).trim_end_matches(',');
    let outside = masked(text).replace(":=", "==");
    let is_script = script::assignment(text).is_some()
        || script::is_setting(text.split(';').next().unwrap_or(text));
    let has_tab = outside.match_indices('\t').any(|(at, _)| {
        !outside[..at].trim_end().ends_with(['+', '*', '=', ',', ';'])
            && !outside[at..].trim_start().starts_with(['+', '*', '='])
    });
    let has_semicolon = outside.trim_end_matches([';', ' ']).contains(';');
    let has_comma = match pieces(text, |c| c == ',')[..] {
        [_] => false,
        [f, h] => {
            text.starts_with('"')
                || !(look::of(f).is_mathematics() || f.trim().starts_with('['))
                || !(look::of(h).is_mathematics() || h.trim().starts_with('['))
        }
        _ => true,
    };
    !(has_tab
        || outside.contains([':', '|'])
        || (has_semicolon || has_comma) && !is_script
        || is_spaced_row(text))
}

/// Whether a line looks like one curve, perhaps after a label.
fn is_plain(line: &str) -> bool {
    let (label, text) = labelled(line);
    label.is_none_or(|label| !look::of(&label).is_curve())
        && look::of(&text) != Look::Other
        && is_one_cell(&text)
}

/// The records that a separator makes sense of: they are no plain lines, and have a curve in a cell.
fn votes(table: &Table) -> usize {
    let speaks = |row: &&Row| {
        let is_curve = |at: usize| {
            look::of(row.cell(at)).is_curve()
                && is_one_cell(row.cell(at).split('#').next().unwrap_or_default())
                && !(table.separator == b' ' && is_cut(&row.cells, at))
        };
        let without_comment = row.text.split('#').next().unwrap_or_default();
        row.cells.len() > 1
            && (0..row.cells.len()).any(is_curve)
            && !(is_plain(without_comment) && look::of(&labelled(without_comment).1).is_curve())
            && !(table.separator == b' ' && script::is_code(without_comment))
    };
    table.rows.iter().filter(speaks).count()
}

/// The line of a header that names the curves, if the rows after it have the same separator.
fn line_of_header(table: &Table, asked: Option<&str>) -> Option<usize> {
    let at = header::naming_row(table, asked)?;
    let (header, below) = (&table.rows[at], &table.rows[at + 1..]);
    let fits = match table.separator {
        NO_SEPARATOR => !header.text.contains(['\t', ';', '|', ',']),
        // The words of a title are no names.
        b' ' => {
            header.cells.len() > 1
                && below.first().is_some_and(|row| {
                    row.cells.len() == header.cells.len()
                        && !row.cells.iter().any(|cell| cell.ends_with(OPERATORS))
                })
        }
        _ => header.cells.len() > 1 && below.iter().any(|row| row.cells.len() > 1),
    };
    fits.then_some(header.line)
}

/// The table, or `None` if the file has one curve to a line.
pub fn table(
    bytes: &[u8],
    lines: &[Line],
    comments: &[Line],
    asked: Option<&str>,
) -> Option<Table> {
    let separators =
        SEPARATORS.into_iter().filter(|separator| bytes.contains(separator)).chain([NO_SEPARATOR]);
    let starts: Vec<Table> = separators
        .map(|separator| Table::read(bytes, comments, separator, 2 * FIRST_ROWS))
        .collect();
    // Of several that are alike, `max_by_key` takes the last, which is then the surest.
    let by_header = starts
        .iter()
        .rev()
        .filter_map(|table| Some((line_of_header(table, asked)?, table)))
        .max_by_key(|(line, _)| *line);
    let is_plain_curve = |line: &&Line| {
        is_plain(&line.text) && look::of(&labelled(&unquoted(&line.text)).1).is_curve()
    };
    let plain_votes = lines.iter().take(2 * FIRST_ROWS).filter(is_plain_curve).count();
    let by_votes =
        starts.iter().rev().map(|table| (votes(table), table)).max_by_key(|(votes, _)| *votes);
    let by_votes = by_votes.filter(|&(votes, _)| votes >= plain_votes.max(1));
    // Asking for a column says that even lines such as `f, 1` are rows.
    let is_parted = |table: &&Table| {
        table.separator == NO_SEPARATOR
            || table.separator != b' ' && table.rows.iter().any(|row| row.cells.len() > 1)
    };
    let chosen = by_header
        .or(by_votes)
        .map(|(_, table)| table)
        .or(asked.and_then(|_| starts.iter().find(is_parted)))?;
    Some(Table::read(bytes, comments, chosen.separator, usize::MAX))
}
