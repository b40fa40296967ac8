//! From the bytes of a file to its lines, however an editor or a spreadsheet saved it.

use crate::curve::AnyEquation;
use crate::runtime::error::{Error, ErrorKind, Result};

/// One curve of a file, or why a line gave none.
pub struct Entry {
    pub line: usize,
    pub label: Option<String>,
    pub equation: Result<AnyEquation>,
}

/// The entries of a file, and what the user should know of how they were found.
#[derive(Default)]
pub struct Reading {
    pub entries: Vec<Entry>,
    /// The columns that the reader chose, in words.
    pub choices: Vec<String>,
    /// The lines with text that is no part of any curve.
    pub skipped: Vec<usize>,
}

impl Reading {
    /// One line that tells what was chosen or skipped, if anything was.
    pub fn note(&self) -> Option<String> {
        let skipped = match (self.skipped.iter().min(), self.skipped.iter().max()) {
            (Some(first), Some(last)) if first == last => {
                Some(format!("skipped text on line {first}"))
            }
            (Some(first), Some(last)) => {
                Some(format!("skipped text on some lines from {first} to {last}"))
            }
            _ => None,
        };
        let parts: Vec<String> = self.choices.iter().cloned().chain(skipped).collect();
        (!parts.is_empty()).then(|| parts.join("; "))
    }
}

pub fn not_utf8() -> Error {
    Error::new(ErrorKind::Parse, "the line is not UTF-8; save the file as UTF-8 or UTF-16")
}

/// A line that is not blank.
#[derive(Clone)]
pub struct Line {
    /// Counted from 1.
    pub number: usize,
    /// With its indent, and without its comment.
    pub text: String,
    /// The comment, without its mark if it fills the line.
    pub comment: String,
    /// Whether `text` was valid, and not patched with replacement characters.
    pub is_utf8: bool,
}

/// UTF-8, or bytes that may be, from a file in UTF-8, UTF-16 or UTF-32. Without a byte-order
/// mark, the wide encodings show by where their zero bytes are.
fn narrowed(bytes: &[u8]) -> Vec<u8> {
    let (width, big_endian) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => (4, false),
        [0, 0, ..] => (4, true),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => (2, false),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => (2, true),
        _ => return bytes.to_vec(),
    };
    let units = bytes.chunks(width).map(|unit| match unit.len() == width {
        true if big_endian => unit.iter().fold(0, |x, &b| x << 8 | u32::from(b)),
        true => unit.iter().rev().fold(0, |x, &b| x << 8 | u32::from(b)),
        false => char::REPLACEMENT_CHARACTER.into(),
    });
    let text: String = match width {
        2 => String::from_utf16_lossy(&units.map(|unit| unit as u16).collect::<Vec<_>>()),
        _ => {
            units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
        }
    };
    text.into_bytes()
}

pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
    })
}

/// A spreadsheet puts a cell with commas in quotes.
pub fn unquoted(text: &str) -> String {
    match trim(text).strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) if !inner.replace("\"\"", "").contains('"') => inner.replace("\"\"", "\""),
        _ => trim(text).into(),
    }
}

/// The bytes in an encoding that extends ASCII, with every line ended by `\n` alone.
pub fn normalised(bytes: &[u8]) -> Vec<u8> {
    let bytes = narrowed(bytes);
    let lines = bytes.split(|&b| b == b'\n').flat_map(|line| {
        let end = line.iter().rposition(|&b| b != b'\r').map_or(0, |last| last + 1);
        line[..end].split(|&b| b == b'\r')
    });
    let mut out = Vec::with_capacity(bytes.len() + 1);
    let mut is_in_comment = false;
    for line in lines {
        let mut line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
        // Magma and GP have comments from `/*` to `*/`.
        is_in_comment |= line.trim_ascii_start().starts_with(b"/*");
        if is_in_comment {
            let end = line.windows(2).position(|pair| pair == b"*/");
            is_in_comment = end.is_none();
            line = end.map_or(&[], |end| &line[end + 2..]);
        }
        out.extend(line);
        out.push(b'\n');
    }
    out
}

/// The comment, if the line holds nothing else.
pub fn whole_comment(line: &[u8]) -> Option<&[u8]> {
    match line.trim_ascii_start() {
        [b'#', comment @ ..] | [b'/', b'/', comment @ ..] | [b'\\', b'\\', comment @ ..] => {
            Some(comment)
        }
        // The fence around code that is copied from Markdown.
        [b'`', b'`', b'`', word @ ..] if word.trim_ascii().iter().all(u8::is_ascii_alphabetic) => {
            Some(&[])
        }
        _ => None,
    }
}

/// Where a comment starts after some text. A `#` in a quoted string starts none. Elsewhere `//`
/// may divide, so it starts one only where a statement or an entry of a list has ended.
fn start_of_comment(bytes: &[u8]) -> Option<usize> {
    let is_one_quoted_cell = bytes.iter().filter(|&&b| b == b'"').count() <= 2
        && bytes.trim_ascii().starts_with(b"\"")
        && bytes.trim_ascii().ends_with(b"\"");
    let mut is_quoted = false;
    (0..bytes.len()).find(|&at| {
        is_quoted ^= bytes[at] == b'"' && !is_one_quoted_cell;
        let follows_an_end =
            || matches!(bytes[..at].trim_ascii_end(), [.., b',' | b';' | b'[' | b']' | b'>']);
        !is_quoted
            && (bytes[at] == b'#'
                || matches!(bytes[at..], [b'/', b'/', ..] | [b'\\', b'\\', ..]) && follows_an_end())
    })
}

fn line(number: usize, bytes: &[u8]) -> Line {
    // The comment goes first, so that its encoding does not matter.
    let (text, comment) = match whole_comment(bytes) {
        Some(comment) => (&[][..], comment),
        None => bytes.split_at(start_of_comment(bytes).unwrap_or(bytes.len())),
    };
    let lossy = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Line {
        number,
        text: lossy(text),
        comment: lossy(comment),
        is_utf8: str::from_utf8(text).is_ok(),
    }
}

/// The lines of [`normalised`] bytes that have some text, and those with only a comment.
pub fn split(bytes: &[u8]) -> (Vec<Line>, Vec<Line>) {
    let lines = (1..).zip(bytes.split(|&b| b == b'\n')).map(|(number, bytes)| line(number, bytes));
    lines.partition(|line| !unquoted(&line.text).is_empty())
}
