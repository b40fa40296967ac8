//! The records of a file, as the `csv` crate reads them with one separator.

use super::lines::{Line, trim, unquoted, whole_comment};
use super::look::{self, Look};

/// The separator of a table that has one column.
pub const NO_SEPARATOR: u8 = 0;

pub struct Row {
    pub line: usize,
    /// The record as it stands in the file.
    pub text: String,
    /// The cells as the separator parts them, even inside brackets.
    pub pieces: Vec<String>,
    /// The same, with the pieces of one bracket put together.
    pub cells: Vec<String>,
}

pub struct Table {
    pub rows: Vec<Row>,
    /// The names of the columns, where they are given outside the rows.
    pub names: Vec<String>,
    pub separator: u8,
}

impl Row {
    /// A row whose cells are known.
    pub fn of_cells(line: usize, cells: Vec<String>) -> Self {
        Self { line, text: String::new(), pieces: cells.clone(), cells }
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn has_curve(&self) -> bool {
        self.cells.iter().any(|cell| look::of(cell).is_curve())
    }
}

/// How many more brackets a text opens than it closes.
pub fn open_brackets(text: &str) -> isize {
    text.matches(['(', '[', '{']).count() as isize - text.matches([')', ']', '}']).count() as isize
}

/// Puts together the pieces that a separator inside brackets has cut apart. A bracket that never
/// closes joins nothing, and nor does one that stands in words.
fn mended(pieces: &[String], separator: u8) -> Vec<String> {
    let (mut cells, mut rest) = (Vec::new(), pieces);
    while let [first, ..] = rest {
        let is_words = trim(first).contains(' ')
            && !trim(first).starts_with(['[', '(', '{', '"'])
            && look::of(first) == Look::Other;
        let mut depths = rest.iter().scan(0, |depth, piece| {
            *depth += open_brackets(piece);
            Some(*depth)
        });
        let last = if is_words { 0 } else { depths.position(|depth| depth <= 0).unwrap_or(0) };
        cells.push(unquoted(&rest[..=last].join(&char::from(separator).to_string())));
        rest = &rest[last + 1..];
    }
    cells
}

/// The text of a cell. A byte of another encoding becomes an escape such as `\xe9`.
fn decoded(bytes: &[u8]) -> String {
    let chunk = |chunk: std::str::Utf8Chunk<'_>| {
        format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())
    };
    bytes.utf8_chunks().map(chunk).collect()
}

/// Whether each quote that opens a cell is closed where a cell ends.
fn is_well_quoted(record: &[u8], separator: u8) -> bool {
    let (mut at, mut starts_cell) = (0, true);
    while let Some(&byte) = record.get(at) {
        at += 1;
        if byte == b'"' && starts_cell {
            loop {
                let Some(quote) = record[at..].iter().position(|&b| b == b'"') else {
                    return false;
                };
                at += quote + 1;
                match record.get(at) {
                    Some(b'"') => at += 1,
                    Some(&next) if next != separator && next != b' ' => return false,
                    _ => break,
                }
            }
        }
        starts_cell = byte == separator;
    }
    true
}

/// The LMFDB's text files name their columns in a comment, as `[Label, Class, ...]`.
fn names_in(comments: &[Line], count: usize) -> Vec<String> {
    let lists =
        comments.iter().filter_map(|line| trim(&line.comment).strip_prefix('[')?.strip_suffix(']'));
    let mut names = lists
        .map(|list| look::pieces(list, |c| c == ',').into_iter().map(unquoted).collect::<Vec<_>>());
    names.find(|names| names.len() == count).unwrap_or_default()
}

fn row(line: usize, text: &[u8], record: &csv::ByteRecord, separator: u8) -> Row {
    let mut pieces: Vec<String> = record.iter().map(decoded).collect();
    if separator == b' ' {
        // Spaces come in runs, and part the words of a comment too.
        pieces.retain(|piece| !piece.is_empty());
        pieces
            .truncate(pieces.iter().position(|piece| piece.starts_with('#')).unwrap_or(usize::MAX));
    }
    Row { line, text: decoded(text), cells: mended(&pieces, separator), pieces }
}

impl Table {
    /// The first `most` records of bytes in which every line ends with `\n`.
    pub fn read(bytes: &[u8], comments: &[Line], separator: u8, most: usize) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(separator).has_headers(false).flexible(true);
        let (mut reader, mut origin) = (builder.from_reader(bytes), 0);
        let (mut rows, mut record) = (Vec::new(), csv::ByteRecord::new());
        let (mut start, mut line) = (0, 1);
        while rows.len() < most && reader.read_byte_record(&mut record).is_ok_and(|found| found) {
            let blank_lines = bytes[start..].iter().take_while(|&&b| b == b'\n').count();
            line += blank_lines;
            start += blank_lines;
            let end = origin + reader.position().byte() as usize;
            let mut text = bytes[start..end].strip_suffix(b"\n").unwrap_or(&bytes[start..end]);
            let is_comment =
                whole_comment(text.split(|&b| b == b'\n').next().unwrap_or(text)).is_some();
            if is_comment && text.contains(&b'\n')
                || !is_comment && !is_well_quoted(text, separator)
            {
                // A stray quote must not swallow the lines after it, so it counts as a letter.
                text = text.split(|&b| b == b'\n').next().unwrap_or(text);
                record = text.split(|&b| b == separator).collect();
                origin = start + text.len() + 1;
                reader = builder.from_reader(&bytes[origin..]);
            }
            let row = row(line, text, &record, separator);
            if !is_comment && row.cells.iter().any(|cell| !cell.is_empty()) {
                rows.push(row);
            }
            line += 1 + text.iter().filter(|&&b| b == b'\n').count();
            start += text.len() + 1;
        }
        let names = names_in(comments, rows.first().map_or(0, |row| row.cells.len()));
        Self { rows, names, separator }
    }
}
