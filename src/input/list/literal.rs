//! Lists of curves in scripts, whose entries may be rows, tuples or records.
//!
//! The LMFDB's downloads for Sage, Magma, GP, GAP and Oscar are among them. Each assigns its rows
//! to `data`, and perhaps the names of the columns to `columns`.

use super::columns;
use super::definitions::Definitions;
use super::lines::{Line, Reading, trim, unquoted};
use super::look::{self, Look};
use super::plain::{self, check_pairs, is_name_of_a_curve};
use super::table::{Row, Table};
use crate::input::parse::script;
use crate::runtime::error::{Result, fail};
use std::ops::Range;

/// How a list, a tuple or a record starts. A longer opening comes before one that it starts with.
const OPENINGS: [&str; 7] = ["rec<", "{[", "[*", "[", "(", "<", "{"];
/// These start a row of a list that has lost its own brackets.
const ROW_OPENINGS: [&str; 7] = ["rec<", "<", "[*", "[\"", "(\"", "('", "{\""];

/// A list, a tuple or a record.
struct Bracketed<'a> {
    opening: &'static str,
    items: Vec<&'a str>,
    has_last_comma: bool,
    /// What follows it, or `None` if the file ends first.
    rest: Option<&'a str>,
}

impl<'a> Bracketed<'a> {
    /// The one that `text` starts with.
    fn read(text: &'a str) -> Option<Self> {
        let opening = OPENINGS.into_iter().find(|opening| text.starts_with(opening))?;
        let mut inside = &text[opening.len()..];
        if opening == "rec<" {
            inside = inside.split_once('|')?.1;
        }
        let (mut items, mut start, mut depth, mut is_quoted) = (Vec::new(), 0, 0, false);
        let mut rest = None;
        for (at, c) in inside.char_indices() {
            is_quoted = (is_quoted ^ (c == '"')) && c != '\n';
            match c {
                _ if is_quoted => {}
                '[' | '(' | '{' | '<' => depth += 1,
                ']' | ')' | '}' | '>' if depth > 0 => depth -= 1,
                ',' if depth > 0 => {}
                ',' => {
                    items.push(trim(&inside[start..at]));
                    start = at + 1;
                }
                ']' | ')' | '}' | '>' => {
                    let after = &inside[at + 1..];
                    rest = Some(if opening == "{[" {
                        after.trim_start().strip_prefix('}')?
                    } else {
                        after
                    });
                    inside = inside[..at].trim_end_matches('*');
                    break;
                }
                _ => {}
            }
        }
        let last = trim(&inside[start..]);
        let has_last_comma = last.is_empty() && !items.is_empty();
        items.extend((!last.is_empty()).then_some(last));
        Some(Self { opening, items, has_last_comma, rest })
    }

    /// The one that is all of `text`.
    fn whole(text: &'a str) -> Option<Self> {
        Self::read(text).filter(|found| found.rest == Some(""))
    }
}

/// The name and the value of `f := ...` in a record, or of `"f": ...` in a dictionary.
fn keyed(item: &str) -> Option<(&str, &str)> {
    let at = look::masked(item).find(':')?;
    let key = trim(&item[..at]).trim_matches(['"', '\'']);
    (!key.contains('<')).then(|| (key, trim(item[at + 1..].trim_start_matches('='))))
}

/// A value as the parser takes it: without quotes, and with Magma's other brackets as plain ones.
fn cell(value: &str) -> String {
    let text = unquoted(
        value.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(value),
    );
    match text.starts_with(['<', '[']) {
        true => text.replace("[*", "[").replace("*]", "]").replace('<', "[").replace('>', "]"),
        false => text,
    }
}

/// The cells of an entry that is a row or a record, and not itself a curve.
fn cells_of(item: &str, is_row: bool) -> Option<Vec<&str>> {
    let inner = Bracketed::whole(item).filter(|inner| inner.opening != "{[")?;
    let looks: Vec<Look> = inner.items.iter().map(|item| look::of(&cell(item))).collect();
    let is_part = |(look, item): (&Look, &&str)| {
        !item.starts_with(['"', '\''])
            && keyed(item).is_none()
            && !script::constructs(item)
            && !item.contains('=')
            && (look.is_mathematics() && *look != Look::Pair
                || item.starts_with('[') && *look == Look::Other)
            && !(item.starts_with('[') && *look == Look::Formula)
    };
    let is_curve = looks.iter().all(|&look| look == Look::Number)
        || looks.len() <= 2 && looks.iter().zip(&inner.items).all(is_part);
    (is_row || !is_curve).then_some(inner.items)
}

fn says_list(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name == "data"
        || ["curves", "list", "equations", "eqns", "models"].iter().any(|word| name.contains(word))
}

/// Whether a list holds curves, and is not one curve or something else.
fn holds_curves(name: &str, list: &Bracketed<'_>, is_tall: bool) -> Result<bool> {
    let values = list.items.iter().map(|item| keyed(item).map_or(*item, |(_, value)| value));
    let looks: Vec<Look> = values.clone().map(|value| look::of(&cell(value))).collect();
    let has_curve = |value: &str| {
        let is_curve = |item: &&str| {
            matches!(
                look::of(&cell(keyed(item).map_or(item, |(_, value)| value))),
                Look::Formula | Look::Pair | Look::AInvariants
            )
        };
        cells_of(value, false).is_some_and(|cells| cells.iter().any(is_curve))
    };
    if says_list(name) {
        return Ok(looks.iter().any(|&look| look != Look::Number));
    }
    let is_more_than_f = |(value, look): (&str, &Look)| {
        has_curve(value)
            || *look == Look::Pair
            || *look == Look::Formula
                && (value.contains('=')
                    || value.starts_with(['[', '<', '"'])
                    || script::constructs(value))
    };
    if values.zip(&looks).any(is_more_than_f) {
        // f and h over a number field are lists of lists too.
        return Ok(!looks.iter().any(|look| matches!(look, Look::Vectors(_))));
    }
    if looks.is_empty()
        || !looks.iter().all(|look| matches!(look, Look::Formula | Look::AInvariants))
    {
        return Ok(false);
    }
    let [f, h] = list.items[..] else { return Ok(list.items.len() > 2) };
    let is_usual_pair = look::degree(f) < 3
        || 2 * look::degree(h) <= look::degree(f).max(5) + 1
        || name.is_empty() && !is_tall;
    match () {
        _ if list.has_last_comma || keyed(f).is_some() => Ok(true),
        _ if is_name_of_a_curve(name)
            || is_usual_pair
                && (name.is_empty() || look::degree(f) != look::degree(h))
                && looks[0] != Look::AInvariants =>
        {
            Ok(false)
        }
        _ if name.is_empty() && !is_tall => Ok(false),
        _ => fail!(
            Parse,
            "the list [{f}, {h}] could be two curves, or f and h; call it `curves` for two, or `C` for one"
        ),
    }
}

/// The lines of a script as one text.
struct Source<'a> {
    lines: &'a [Line],
    text: String,
    /// Where each line starts in it.
    starts: Vec<usize>,
}

/// A list of curves, and the bytes of its statement.
struct List<'a> {
    name: &'a str,
    items: Vec<&'a str>,
    is_closed: bool,
    span: Range<usize>,
}

impl<'a> Source<'a> {
    fn new(lines: &'a [Line]) -> Self {
        let (mut text, mut starts) = (String::new(), Vec::new());
        for line in lines {
            starts.push(text.len());
            // GP and Magma go on past a backslash, even in the middle of a number.
            match trim(&line.text).strip_suffix('\\') {
                Some(cut) => text += cut,
                None => text.extend([trim(&line.text), "\n"]),
            }
        }
        Self { lines, text, starts }
    }

    fn offset(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    fn line_of(&self, part: &str) -> usize {
        self.lines[self.starts.partition_point(|&start| start <= self.offset(part)) - 1].number
    }

    /// The rows of a list without its brackets, if `text` holds nothing else.
    fn loose_rows<'t>(&self, mut text: &'t str) -> Option<Vec<&'t str>> {
        let mut rows = Vec::new();
        while !text.is_empty() {
            ROW_OPENINGS.iter().find(|opening| text.starts_with(**opening))?;
            let row = Bracketed::read(text)?;
            if row.items.iter().any(|item| keyed(item).is_some_and(|(key, _)| says_list(key))) {
                return None;
            }
            rows.push(&text[..text.len() - row.rest?.len()]);
            text = row.rest?.trim_start_matches([',', ';', ' ', '\n']);
        }
        Some(rows)
    }

    /// The lists of curves, and the list called `columns`.
    fn lists(&self) -> Result<Vec<List<'_>>> {
        let (mut lists, mut rest, mut is_first) = (Vec::new(), self.text.as_str(), true);
        while !rest.is_empty() {
            let start = self.offset(rest);
            let statement = rest.split([';', '\n']).next().unwrap_or(rest);
            let (name, value) = match script::assignment(statement) {
                Some((name, value)) => (name, self.text[self.offset(value)..].trim_start()),
                None => ("", rest),
            };
            let may_be_list = !name.is_empty() || is_first;
            is_first &= script::is_setting(statement);
            let ends_statement = |after: &str| match name {
                "" => after.trim_matches([';', ' ', '\n']).is_empty(),
                _ => after.trim_start_matches(' ').starts_with([';', '\n']),
            };
            let found = may_be_list
                .then(|| Bracketed::read(value))
                .flatten()
                .filter(|list| list.rest.map_or(says_list(name), ends_statement));
            let is_tall = value.lines().next().is_some_and(|line| trim(line).len() <= 2);
            let is_mixed = |list: &Bracketed<'_>| {
                name.is_empty()
                    && list.items.iter().any(|item| {
                        !look::of(&cell(item)).is_curve() && cells_of(item, false).is_none()
                    })
            };
            match found {
                Some(list)
                    if name == "columns"
                        || !is_mixed(&list) && holds_curves(name, &list, is_tall)? =>
                {
                    rest = list.rest.unwrap_or(&rest[rest.len()..]);
                    lists.push(List {
                        name,
                        is_closed: list.rest.is_some(),
                        items: list.items,
                        span: start..self.offset(rest),
                    });
                }
                _ if name.is_empty()
                    && may_be_list
                    && let Some(items) = self.loose_rows(rest) =>
                {
                    lists.push(List { name, items, is_closed: true, span: start..self.text.len() });
                    break;
                }
                _ => rest = &rest[statement.len()..],
            }
            rest = rest.trim_start_matches([';', ' ', '\n']);
        }
        Ok(lists)
    }

    /// The lines without the statements of some lists.
    fn without(&self, lists: &[List<'_>]) -> Vec<Line> {
        let ends = self.starts.iter().skip(1).copied().chain([self.text.len()]);
        let outside = |((line, &start), end): ((&Line, &usize), usize)| {
            let is_listed = |at: usize| lists.iter().any(|list| list.span.contains(&at));
            if lists.iter().all(|list| list.span.end <= start || end <= list.span.start) {
                return Some(line.clone());
            }
            let kept =
                self.text[start..end].char_indices().filter(|(at, _)| !is_listed(start + at));
            let text: String = kept.map(|(_, c)| c).collect();
            let text = text.trim_matches([';', ' ', '\n']);
            (!text.is_empty()).then(|| Line { text: format!("{text};"), ..line.clone() })
        };
        self.lines.iter().zip(&self.starts).zip(ends).filter_map(outside).collect()
    }

    fn table(&self, list: &List<'_>, mut names: Vec<String>, is_asked: bool) -> Result<Table> {
        let are_rows = is_asked || !names.is_empty();
        let (mut rows, mut pairs) = (Vec::new(), Vec::new());
        for item in &list.items {
            let parts = match (keyed(item), cells_of(item, are_rows)) {
                (Some((key, value)), _) => vec![key, value],
                (None, Some(parts)) => parts,
                (None, None) => {
                    pairs.extend(
                        Bracketed::whole(item)
                            .and_then(|pair| <[&str; 2]>::try_from(pair.items).ok()),
                    );
                    vec![*item]
                }
            };
            let mut cells: Vec<String> = Vec::new();
            for (place, part) in parts.into_iter().enumerate() {
                let (column, value) = keyed(part).map_or((place, part), |(key, value)| {
                    let known = names.iter().position(|name| name == key);
                    names.extend(known.is_none().then(|| key.to_string()));
                    (known.unwrap_or(names.len() - 1), value)
                });
                cells.resize(cells.len().max(column + 1), String::new());
                cells[column] = cell(value);
            }
            rows.push(Row::of_cells(self.line_of(item), cells));
        }
        check_pairs(&pairs, |h| ["0", "1"].contains(&h))?;
        // If the file ends too soon, its last row fails.
        if let Some(last) = rows.last_mut().filter(|_| !list.is_closed) {
            let label = list
                .items
                .last()
                .and_then(|item| Bracketed::read(item)?.items.first().map(|label| cell(label)));
            let cut_short = vec!["…".to_string(); names.len().max(last.cells.len())];
            *last = Row::of_cells(last.line, cut_short);
            last.cells.splice(..1, label.filter(|_| names.len() > 1).or(Some("…".into())));
        }
        if names.is_empty() && rows.iter().all(|row| row.cells.len() == 1) {
            // A list of curves alone has no header, even if it starts with one called `f`.
            names.push(String::new());
        }
        Ok(Table { rows, names, separator: b',' })
    }
}

/// The entries of a script that has lists of curves, or `None` if it has none.
pub fn read(lines: &[Line], asked: columns::Asked<'_>) -> Result<Option<Reading>> {
    let source = Source::new(lines);
    let lists = source.lists()?;
    let header = lists.iter().find(|list| list.name == "columns");
    let names: Vec<String> =
        header.iter().flat_map(|list| &list.items).map(|name| cell(name)).collect();
    let of_curves: Vec<&List<'_>> = lists.iter().filter(|list| list.name != "columns").collect();
    let Some(last) = of_curves.last() else { return Ok(None) };

    let mut rest = source.without(&lists);
    let mut code = Vec::new();
    if last.name == "data" {
        // The functions after a download's rows are no curves, though they make some.
        let first_line = source.line_of(&source.text[last.span.start..]);
        code = rest.split_off(rest.partition_point(|line| line.number < first_line));
    }
    let items = of_curves.iter().flat_map(|list| &list.items);
    let listed: Vec<(usize, &str)> = items.map(|item| (source.line_of(item), *item)).collect();
    let mut definitions = Definitions::default();
    let mut reading = plain::read(&rest, &mut definitions, Some(&listed))?;
    reading.skipped.extend(code.iter().map(|line| line.number));
    for list in of_curves {
        let table = source.table(list, names.clone(), asked.curves.or(asked.field).is_some())?;
        let parse = |text: &str, line| definitions.parse(text, definitions.needed_by(text, line));
        let Reading { entries, choices, skipped } = columns::read(table, asked, &parse)?;
        reading.entries.extend(entries);
        reading.choices.extend(choices);
        reading.skipped.extend(skipped);
    }
    reading.entries.sort_by_key(|entry| entry.line);
    reading.choices.dedup();
    Ok(Some(reading))
}
