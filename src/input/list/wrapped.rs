//! Whether a line goes on from the one before it.
//!
//! Magma breaks what it prints at a space near column 80, and a long number with a backslash.
//! It prints the terms of a polynomial in descending order, so in a wrapped equation the
//! degrees keep falling across the break.

use super::lines::{Line, trim};
use super::table::open_brackets;
use crate::input::parse;

/// A line at least this long may have been broken for lack of room.
const LONG_LINE: usize = 48;

pub enum Relation {
    Apart,
    Joined,
    /// Both readings are possible, so neither line is computed.
    Unsure,
}

/// The degree in a term such as `-3*x^5`.
fn degree(term: &str) -> u64 {
    match term.rsplit_once('^').or(term.rsplit_once("**")) {
        Some((_, exponent)) => exponent.trim_matches([' ', '{', '}']).parse().unwrap_or(1),
        None => term.contains(|c: char| c.is_alphabetic() || c == '$').into(),
    }
}

fn terms(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(['+', '-', '−', '=']).map(str::trim).filter(|term| !term.is_empty())
}

fn degrees_fall(before: &str, after: &str) -> bool {
    let first = terms(after.split("over").next().unwrap_or(after)).next();
    let is_term = |term: &&str| !term.contains([')', ']', ';']) && !term.ends_with("ield");
    terms(before)
        .next_back()
        .filter(is_term)
        .zip(first)
        .is_some_and(|(last, first)| degree(last) > degree(first))
}

/// `before` is the text so far, which ends with the line `last`.
pub fn relation(before: &str, last: &Line, next: &Line) -> Relation {
    use Relation::*;
    let after = trim(&next.text);
    if next.number != last.number + 1 || before.ends_with(';') {
        return Apart;
    }
    let indent = |line: &Line| line.text.len() - line.text.trim_start().len();
    let looks_wrapped = indent(next) > indent(last) || last.text.trim_end().len() >= LONG_LINE;
    let is_curve = |text: &str| parse::equation(text.trim_end_matches(',')).is_ok();
    let joins_well = || is_curve(&format!("{before}\n{after}"));
    let lower = before.to_ascii_lowercase();

    // No curve ends or starts in these ways.
    let last_words = [
        "\\", "curve", "defined", " by", "over", "rational", "with", "equation", "finite", " of",
        "size",
    ];
    let first_words =
        ["+ ", "*", "^", "/", "=", ",", ")", "]", "over ", "Field", "defined by", "with equation"];
    let is_description = lower.contains("elliptic curve");
    if last_words.iter().any(|word| lower.ends_with(word) && (is_description || *word == "\\"))
        || first_words.iter().any(|word| after.starts_with(word))
    {
        return Joined;
    }
    // The first line is unfinished, by a break or by a slip.
    if open_brackets(before) > 0 {
        return if open_brackets(after) < 0
            || !is_curve(after)
            || looks_wrapped && before.ends_with([',', '[', '('])
        {
            Joined
        } else if before.ends_with(['+', '-']) && degrees_fall(before, after) {
            Unsure
        } else {
            Apart
        };
    }
    if before.ends_with(['+', '-', '−', '*', '^', '=', '/']) {
        return match (before.ends_with('=') || degrees_fall(before, after), is_curve(after)) {
            _ if !joins_well() && is_curve(after) => Apart,
            (true, _) if looks_wrapped => Joined,
            (_, false) => Joined,
            (false, true) if indent(next) <= indent(last) => Apart,
            _ => Unsure,
        };
    }
    // A comma ends an entry of a list, but it also parts f from h.
    if before.ends_with(',') {
        return if indent(next) > indent(last) { Unsure } else { Apart };
    }
    // The second line starts with a sign, as a curve may too.
    if !after.starts_with(['+', '-', '−'])
        || before.ends_with([']', '}'])
        || lower.ends_with("field")
    {
        return Apart;
    }
    let is_spaced = after.chars().nth(1) == Some(' ');
    match (degrees_fall(before, after), is_curve(after)) {
        (true, false) if looks_wrapped || is_spaced => Joined,
        (true, _) => Unsure,
        (false, false) if joins_well() => Unsure,
        (false, true) if is_spaced && looks_wrapped && joins_well() => Unsure,
        (false, _) => Apart,
    }
}
