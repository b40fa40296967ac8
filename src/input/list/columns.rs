//! Which columns of a table hold the curves and their labels.
//!
//! The user's choice binds, and then the header's. With neither, a column is taken only if every
//! other is plainly something else.

use super::header::{self, A_INVARIANTS, CURVE_NAMES, LABEL_NAMES, LOOSE_NAMES, simplified};
use super::layout::is_cut;
use super::lines::{Entry, Reading, not_utf8, trim, unquoted};
use super::look::{self, Look};
use super::table::{Row, Table, open_brackets};
use crate::curve::AnyEquation;
use crate::input::parse::script;
use crate::runtime::error::{Result, fail};

/// Reads the text of the curve that stands on a line.
pub type Parse<'a> = &'a dyn Fn(&str, usize) -> Result<AnyEquation>;

/// The columns that the user has named, each by its header or its number.
#[derive(Clone, Copy)]
pub struct Asked<'a> {
    pub curves: Option<&'a str>,
    pub field: Option<&'a str>,
}

/// The text of a curve over the field in a cell: a description, or the polynomial of a number field.
/// The generator is the polynomial's own letter if the curve has that beside x, and otherwise a.
fn over_field(curve: &str, field: &str) -> Result<String> {
    if field.is_empty() {
        fail!(Parse, "the row has no field");
    }
    if script::describes_field(field) || script::is_setting(&format!("K = {field}")) {
        return Ok(format!("{curve} over {field}"));
    }
    let is_shared =
        |name: &&str| !["x", "y"].contains(name) && script::names(curve).any(|own| own == *name);
    match script::names(field).find(is_shared) {
        Some(name) => Ok(format!("{curve} over Q[{name}]/({field})")),
        None => Ok(format!("{curve} over Number Field in a with defining polynomial {field}")),
    }
}

/// The rows below the header, and how their cells look.
struct Columns {
    /// Simplified, or none if there is no header.
    names: Vec<String>,
    rows: Vec<Row>,
    separator: u8,
    /// For each column, those of its cells that are not empty.
    looks: Vec<Vec<Look>>,
}

/// Takes off a comment at the end of a row that should have so many cells. Any other `#` is text.
fn drop_comment(row: &mut Row, width: usize) {
    let is_start = |cell: &String| {
        cell.contains(" # ") || cell.contains('#') && look::of(cell).is_mathematics()
    };
    if let Some(at) = row.cells.iter().skip(width.saturating_sub(1)).position(is_start)
        && !row.text.ends_with('"')
    {
        row.cells.truncate(width.max(1) + at);
        let last = row.cells.last_mut().expect("the comment starts in a cell");
        *last = unquoted(last.split('#').next().unwrap_or_default());
    }
}

impl Columns {
    /// Sets aside the header, and tells the lines of any title above it.
    fn new(mut table: Table, asked: Option<&str>) -> (Self, Vec<usize>) {
        let mut title = Vec::new();
        if table.names.is_empty()
            && let Some(at) = header::find(&table, asked)
        {
            title = table.rows[..at].iter().map(|row| row.line).collect();
            table.names = table.rows.drain(..=at).next_back().expect("it is the header").cells;
        }
        let Table { mut rows, names, separator } = table;
        let narrowest = || {
            rows.iter().filter(|row| row.has_curve()).map(|row| row.cells.len()).min().unwrap_or(1)
        };
        let width = if names.is_empty() { narrowest() } else { names.len() };
        let mut looks: Vec<Vec<Look>> = vec![Vec::new(); names.len()];
        for row in &mut rows {
            // Brackets in notes must not move the cells from under their names.
            let is_whole = |piece: &String| open_brackets(piece) == 0 && look::of(piece).is_curve();
            if row.pieces.len() == names.len() && row.pieces.iter().any(is_whole) {
                row.cells = row.pieces.iter().map(|piece| unquoted(piece)).collect();
            }
            drop_comment(row, width);
            looks.resize(looks.len().max(row.cells.len()), Vec::new());
            for (column, cell) in looks.iter_mut().zip(&row.cells) {
                column.extend(Some(look::of(cell)).filter(|&look| look != Look::Empty));
            }
        }
        (
            Self {
                names: names.iter().map(|name| simplified(name)).collect(),
                rows,
                separator,
                looks,
            },
            title,
        )
    }

    fn named(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|other| other == name)
    }

    fn any(&self, column: usize, test: impl Fn(Look) -> bool) -> bool {
        self.looks[column].iter().any(|&look| test(look))
    }

    /// Lists of primes or of points take the shape of a curve now and then, by chance.
    fn most(&self, column: usize, test: impl Fn(Look) -> bool) -> bool {
        2 * self.looks[column].iter().filter(|&&look| test(look)).count()
            >= self.looks[column].len().max(1)
    }

    fn describe(&self, column: usize) -> String {
        match self.names.get(column).filter(|name| !name.is_empty()) {
            Some(name) => format!("{} ({name})", column + 1),
            None => (column + 1).to_string(),
        }
    }

    fn refuse<T>(&self, mut rivals: Vec<usize>) -> Result<T> {
        rivals.sort_unstable();
        let listed: Vec<String> = rivals.iter().map(|&column| self.describe(column)).collect();
        fail!(
            Parse,
            "the columns {} could each hold the curves; choose one with --column, or those of f and h as in --column {},{}",
            listed.join(" and "),
            rivals[0] + 1,
            rivals[1] + 1
        )
    }

    /// One column, or those of f and h with a comma between them.
    fn asked(&self, asked: &str) -> Result<Vec<usize>> {
        let find = |name: &str| {
            let number =
                name.trim().parse::<usize>().ok().filter(|n| (1..=self.looks.len()).contains(n));
            self.named(&simplified(name)).or(number.map(|n| n - 1))
        };
        let pair = || asked.split_once(',').and_then(|(f, h)| Some(vec![find(f)?, find(h)?]));
        match pair().or_else(|| Some(vec![find(asked)?])) {
            Some(columns) => Ok(columns),
            None => {
                fail!(Parse, "there is no curve in a column {asked:?}: the file has no such column")
            }
        }
    }

    /// The column of the fields, which is then no rival for the curves.
    fn set_aside(&mut self, name: &str) -> Result<usize> {
        let Ok(&[field]) = self.asked(name).as_deref() else {
            fail!(Parse, "there is no field in a column {name:?}: the file has no such column");
        };
        self.looks[field].clear();
        if let Some(name) = self.names.get_mut(field) {
            *name = "field".into();
        }
        // Coefficients that are vectors make a curve now.
        for look in self.looks.iter_mut().flatten().filter(|look| matches!(look, Look::Vectors(_)))
        {
            *look = Look::Pair;
        }
        Ok(field)
    }

    /// Whether a column could hold the f or h that belongs to the polynomials of another.
    fn could_complete(&self, column: usize, curves: usize) -> bool {
        let mut cells = self.rows.iter().map(|row| row.cell(curves));
        let Some(first) = cells.find(|cell| look::of(cell) == Look::Formula) else { return false };
        let fragment = Look::Fragment(look::variable(first));
        !first.contains(['=', '['])
            && self.any(column, |look| look == fragment)
            && !self.any(column, |look| look != fragment && look != Look::Number)
    }

    /// The columns that the header names, and whether it left a choice.
    fn by_header(&self) -> Result<Option<(Vec<usize>, bool)>> {
        let all =
            |names: &[&str]| names.iter().map(|name| self.named(name)).collect::<Option<Vec<_>>>();
        let holds_parts = |&column: &usize| {
            self.any(column, |look| look.is_mathematics() && look != Look::Number)
        };
        if let Some(joint) = all(&["f", "h"])
            .filter(|pair| pair.iter().any(holds_parts))
            .or_else(|| all(&A_INVARIANTS))
        {
            return Ok(Some((joint, false)));
        }
        let named =
            |names: &[&str]| names.iter().filter_map(|name| self.named(name)).collect::<Vec<_>>();
        let holds_curves = |&column: &usize| {
            self.any(column, |look| look.is_curve() || matches!(look, Look::Vectors(_)))
        };
        let with_curves: Vec<usize> =
            named(&CURVE_NAMES).into_iter().filter(holds_curves).collect();
        let Some(&first) = with_curves.first() else {
            // Only a loose name over a column of labels or numbers leaves the question open.
            let is_labels = |column: &usize| {
                LOOSE_NAMES.contains(&self.names[*column].as_str())
                    && !self.rows.iter().any(|row| row.cell(*column).contains(['^', '[', '=', '*']))
            };
            return Ok(named(&CURVE_NAMES)
                .into_iter()
                .find(|column| !is_labels(column))
                .map(|column| (vec![column], false)));
        };
        let is_polynomial = !self.rows.iter().any(|row| row.cell(first).contains(['=', '[']));
        let h = self.named("h").filter(|h| is_polynomial && holds_parts(h));
        match h {
            Some(h) => self.refuse(vec![first, h]),
            None if with_curves == named(&["polynomial", "f"]) && with_curves.len() == 2 => {
                self.refuse(with_curves)
            }
            None => Ok(Some((vec![first], with_curves.len() > 1))),
        }
    }

    /// The one column that looks like curves.
    fn by_content(&self) -> Result<usize> {
        let is_open = |&column: &usize| {
            !self.names.get(column).is_some_and(|name| header::names_something_else(name))
        };
        let those = |test: &dyn Fn(usize) -> bool| {
            (0..self.looks.len()).filter(is_open).filter(|&column| test(column)).collect::<Vec<_>>()
        };
        let formulas = those(&|column| self.any(column, |look| look == Look::Formula));
        let pairs = those(&|column| self.most(column, |look| look == Look::Pair));
        let rivals = match formulas.first() {
            // A bare list of numbers beside a formula is no curve. But a polynomial may define the
            // field of coefficients that are written as vectors.
            Some(&first) => {
                let degree = self.rows.iter().map(|row| look::degree(row.cell(first))).max();
                those(&|column| {
                    formulas.contains(&column)
                        || self.most(column, |look| {
                            matches!(look, Look::Pair | Look::AInvariants)
                                || Some(look) == degree.map(Look::Vectors)
                        })
                        || self.could_complete(column, first)
                })
            }
            // Igusa-Clebsch invariants and torsion groups are lists of four numbers.
            None if !pairs.is_empty() => those(&|column| {
                self.most(column, |look| look.is_curve() && look != Look::Numbers(4))
            }),
            None => {
                let lists = those(&|column| self.most(column, Look::is_curve));
                let defines_field = |length| {
                    lists
                        .iter()
                        .any(|&column| self.any(column, |look| look == Look::Numbers(length + 1)))
                };
                those(&|column| {
                    lists.contains(&column)
                        || self.any(
                            column,
                            |look| matches!(look, Look::Vectors(length) if defines_field(length)),
                        )
                })
            }
        };
        match rivals[..] {
            [] => fail!(Parse, "no column looks like curves; name one with --column"),
            [only] => Ok(only),
            _ => self.refuse(rivals),
        }
    }

    /// The label of a row: from the column so named, or else from a first column of text.
    /// Cremona's tables spread it over three, as conductor, class and number.
    fn label(&self, row: &Row, curve: &[usize]) -> Option<String> {
        let is_number = |column| row.cell(column).parse::<u128>().is_ok();
        let label: String = match LABEL_NAMES.iter().find_map(|name| self.named(name)) {
            Some(column) => row.cell(column).into(),
            None if curve == [3]
                && is_number(0)
                && is_number(2)
                && row.cell(1).chars().all(|c| c.is_ascii_alphabetic()) =>
            {
                row.cells[..3].concat()
            }
            None if curve.contains(&0) || is_number(0) => return None,
            None => row.cell(0).into(),
        };
        Some(label.replace('\n', " ")).filter(|label| !label.is_empty())
    }

    /// The text of a row's curve.
    fn text(&self, row: &Row, columns: &[usize]) -> Result<String> {
        let cells: Vec<&str> = columns
            .iter()
            .map(|&column| trim(row.cell(column).split('#').next().unwrap_or_default()))
            .collect();
        let mut beyond = row
            .cells
            .iter()
            .skip(self.names.len())
            .filter(|cell| !cell.is_empty() && !self.names.is_empty());
        if beyond.any(|cell| {
            self.separator == b','
                || look::of(cell).is_mathematics() && look::of(cell) != Look::Number
        }) {
            fail!(
                Parse,
                "the row has more cells than the header; put the curve in quotes or brackets"
            );
        }
        match cells[..] {
            _ if cells.iter().any(|cell| cell.contains("\\x")) => Err(not_utf8()),
            ["", ..] => {
                fail!(Parse, "the row has no curve in column {}", self.describe(columns[0]))
            }
            [_] if self.separator == b' ' && is_cut(&row.cells, columns[0]) => {
                fail!(Parse, "spaces part the columns, so the curve must be in brackets")
            }
            [_, _]
                if self.separator == b' '
                    && (row.cells.len() > self.names.len().max(2)
                        || columns.iter().any(|&at| row.cell(at).ends_with(['+', '-'])))
                    && !self.names.is_empty() =>
            {
                fail!(Parse, "spaces part the columns, so f and h may hold none")
            }
            [curve] | [curve, ""] => Ok(curve.into()),
            _ => Ok(format!("[{}]", cells.join(","))),
        }
    }
}

/// The entries of a table.
pub fn read(table: Table, asked: Asked<'_>, parse: Parse<'_>) -> Result<Reading> {
    let (mut table, skipped) = Columns::new(table, asked.curves.or(asked.field));
    let field = asked.field.map(|name| table.set_aside(name)).transpose()?;
    let (columns, is_chosen) = match asked.curves {
        Some(asked) => (table.asked(asked)?, false),
        None if table.looks.len() == 1 => (vec![0], false),
        None => match table.by_header()? {
            Some(found) => found,
            None => (vec![table.by_content()?], true),
        },
    };
    let text = |row: &Row| match field {
        Some(field) => over_field(&table.text(row, &columns)?, trim(row.cell(field))),
        None => table.text(row, &columns),
    };
    let entry = |row: &Row| Entry {
        line: row.line,
        label: table.label(row, &columns.iter().copied().chain(field).collect::<Vec<_>>()),
        equation: text(row).and_then(|text| parse(&text, row.line)),
    };
    let choice =
        is_chosen.then(|| format!("read the curves from column {}", table.describe(columns[0])));
    Ok(Reading {
        entries: table.rows.iter().map(entry).collect(),
        choices: choice.into_iter().collect(),
        skipped,
    })
}
