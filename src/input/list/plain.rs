//! One curve to a line, with an optional `label:` before it, or to some statements of a script.

use super::definitions::Definitions;
use super::lines::{Entry, Line, Reading, not_utf8, unquoted};
use super::look::{self, Look, masked, pieces};
use super::wrapped::{self, Relation};
use crate::input::parse::script;
use crate::runtime::error::{Error, ErrorKind, Result, fail};
use std::collections::BTreeSet;

/// The label and the rest. The colon of `:=` ends no label, and nor does one in brackets.
pub fn labelled(line: &str) -> (Option<String>, String) {
    let text = unquoted(line);
    let is_prompt = script::without_prompt(&text).len() < text.len() && text.starts_with("sage:");
    match masked(&text).find(':').map(|at| (&text[..at], &text[at + 1..])) {
        Some((label, rest)) if !rest.starts_with('=') && !is_prompt => {
            (Some(unquoted(label)).filter(|label| !label.is_empty()), unquoted(rest))
        }
        _ => (None, text),
    }
}

/// Whether this is a name that people give to one curve, such as `C`, `E2` or `eqn`.
pub fn is_name_of_a_curve(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_').to_ascii_lowercase();
    [
        "c",
        "e",
        "f",
        "h",
        "x",
        "fh",
        "pq",
        "curve",
        "eq",
        "eqn",
        "equation",
        "model",
        "ainvs",
        "coeffs",
        "coefficients",
    ]
    .contains(&stem.as_str())
}

/// Refuses pairs `f, h` in which one side is always a number, since that may be a column of its own.
pub fn check_pairs(pairs: &[[&str; 2]], may_be_h: impl Fn(&str) -> bool) -> Result<()> {
    let is_number = |text: &str| look::of(text) == Look::Number;
    if !pairs.is_empty() && pairs.iter().all(|[f, h]| is_number(f) && !is_number(h)) {
        fail!(
            Parse,
            "the number before the comma could be f or a column of its own; write y^2 + h*y = f, or give --column 2"
        );
    }
    if pairs.iter().all(|[f, h]| is_number(h) && !is_number(f))
        && !pairs.iter().all(|[_, h]| may_be_h(h.trim()))
    {
        fail!(
            Parse,
            "the number after the comma could be h or a column of its own; write [f, h], or give --column 1"
        );
    }
    Ok(())
}

/// The lines that make one entry.
struct Statement {
    line: usize,
    label: Option<String>,
    text: String,
    /// Why it cannot be read, whatever it says.
    refusal: Option<Error>,
}

/// In `11 x^5+1` the number may be a label or a coefficient.
fn starts_with_a_loose_number(text: &str) -> bool {
    text.split_once(' ').is_some_and(|(number, rest)| {
        let rest = rest.trim_start();
        number.bytes().all(|byte| byte.is_ascii_digit())
            && !rest.contains(' ')
            && !rest.starts_with(['+', '*'])
            && look::of(rest) == Look::Formula
    })
}

fn groups(lines: &[Line]) -> Vec<Statement> {
    let mut groups: Vec<Statement> = Vec::new();
    let refused = |message: String| Some(Error::new(ErrorKind::Parse, message));
    for (at, line) in lines.iter().enumerate() {
        let (label, text) = labelled(&line.text);
        let mut refusal = None;
        let is_bare = label.is_none() && line.is_utf8;
        if let Some(group) = groups.last_mut().filter(|_| is_bare) {
            match wrapped::relation(&group.text, &lines[at - 1], line) {
                Relation::Apart => {}
                Relation::Joined => {
                    match group.text.strip_suffix('\\') {
                        Some(cut) => group.text.truncate(cut.len()),
                        None => group.text.push('\n'),
                    }
                    group.text += &text;
                    continue;
                }
                Relation::Unsure => {
                    let (first, second) = (lines[at - 1].number, line.number);
                    refusal = refused(format!(
                        "lines {first} and {second} could be one wrapped equation or two curves; join them, or put a blank line between them"
                    ));
                    group.refusal = refusal.clone();
                }
            }
        }
        if !line.is_utf8 {
            refusal = Some(not_utf8());
        } else if label.as_deref().is_some_and(|label| look::of(label).is_curve()) {
            refusal = refused(
                "the text before the colon could be a label or the curve; choose with --column"
                    .into(),
            );
        } else if label.is_none() && starts_with_a_loose_number(&text) {
            refusal = refused(
                "the first number could be a label or a coefficient; put : or * after it".into(),
            );
        }
        groups.push(Statement {
            line: line.number,
            label: label.filter(|_| line.is_utf8),
            text,
            refusal,
        });
    }
    for group in &mut groups {
        group.text.truncate(group.text.strip_suffix(',').unwrap_or(&group.text).len());
    }
    groups
}

/// What a statement of a script is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// It declares a ring, a field or a variable.
    Setting,
    /// It gives a name to something that is no curve, or does something with a curve.
    Aside,
    Curve,
}

/// What is known of the whole file when a statement is looked at.
struct Script<'a> {
    definitions: &'a Definitions,
    is_code: bool,
    has_formulas: bool,
    /// Whether the file has a list of curves, which loops may go through.
    has_list: bool,
}

impl Script<'_> {
    fn role(&self, statement: &str) -> Role {
        if script::is_setting(statement) {
            return Role::Setting;
        }
        let (name, value) = script::assignment(statement).unwrap_or(("", statement));
        let is_foreign = |word: &str| {
            word.len() > 2
                && word.contains(char::is_alphabetic)
                && !self.definitions.is_defined(word)
        };
        let is_aside = match look::of(value) {
            Look::Number => !name.is_empty() && !["f", "h"].contains(&name),
            Look::Numbers(_) => !name.is_empty() && self.has_formulas && !is_name_of_a_curve(name),
            Look::Formula => {
                self.has_list && !value.contains(['^', '+', '[']) && !value.contains("**")
            }
            Look::Other if value.trim().starts_with(['[', '{', '"']) => {
                !name.is_empty()
                    && !is_name_of_a_curve(name)
                    && !value.contains(['^', '+'])
                    && look::degree(value) < 3
            }
            Look::Other => {
                self.is_code
                    && script::names(value).any(is_foreign)
                    && !value.contains('^')
                    && !script::substitutes(value)
            }
            _ => false,
        };
        if is_aside { Role::Aside } else { Role::Curve }
    }
}

/// A group that may be a curve, unless a later one is built on it.
struct Candidate {
    group: Statement,
    needs: Vec<usize>,
    /// The name that it assigns last, and the number of that definition.
    defines: Option<(String, usize)>,
}

/// `f = ...` and `h = ...` make one curve, in either order, unless something else uses them.
fn pair_up(candidates: &mut [Candidate], used: &mut BTreeSet<usize>) {
    for at in 1..candidates.len() {
        let [Some((first, earlier)), Some((second, later))] =
            [at - 1, at].map(|i| candidates[i].defines.clone())
        else {
            continue;
        };
        let is_pair = matches!((&*first, &*second), ("f", "h") | ("h", "f"));
        let is_alone = script::statements(&candidates[at].group.text).len() == 1
            && candidates[at].group.label.is_none();
        if is_pair && is_alone && !used.contains(&earlier) && !used.contains(&later) {
            used.insert(earlier);
            candidates[at].needs.push(earlier);
            candidates[at].defines = None;
        }
    }
}

/// The entries of some lines. If they are the rest of a script with lists of curves, `listed` has
/// the lines and the texts of those.
pub fn read(
    lines: &[Line],
    definitions: &mut Definitions,
    listed: Option<&[(usize, &str)]>,
) -> Result<Reading> {
    let groups = groups(lines);
    let pairs = groups.iter().filter(|group| !script::is_code(&group.text));
    let pairs: Vec<[&str; 2]> =
        pairs.filter_map(|group| pieces(&group.text, |c| c == ',').try_into().ok()).collect();
    check_pairs(&pairs, |_| false)?;

    let has_list = listed.is_some();
    let is_code = has_list || groups.iter().any(|group| script::assignment(&group.text).is_some());
    let has_formulas = has_list
        || groups.iter().any(|group| {
            look::of_formula(
                script::assignment(&group.text).map_or(&group.text, |(_, value)| value),
            ) == Look::Formula
        });
    let (mut candidates, mut asides, mut skipped) = (Vec::new(), Vec::new(), Vec::new());
    for mut group in groups {
        let statements: Vec<String> =
            script::statements(&group.text).into_iter().map(String::from).collect();
        let script = Script { definitions, is_code, has_formulas, has_list };
        let roles: Vec<Role> = statements.iter().map(|statement| script.role(statement)).collect();
        let last_curve = roles.iter().rposition(|&role| role == Role::Curve);
        if let Some(last) = last_curve.filter(|last| last + 1 < roles.len()) {
            group.text = statements[..=last].join("; ");
        }
        let needs = definitions.needed_by(&group.text, group.line);
        let mut defines = None;
        for (at, statement) in statements.iter().enumerate() {
            let number = definitions.count();
            definitions.record(statement, group.line);
            if Some(at) == last_curve {
                defines = script::assignment(statement).map(|(name, _)| (name.to_string(), number));
            } else if roles[at] == Role::Aside && Some(at) > last_curve {
                match definitions.count() > number {
                    true => asides.push(number),
                    false => skipped.push(group.line),
                }
            }
        }
        if is_code && statements.is_empty() {
            // Such as `for f in curves:`, which is no label.
            skipped.push(group.line);
        } else if last_curve.is_some() || group.refusal.is_some() || group.label.is_some() {
            candidates.push(Candidate { group, needs, defines });
        }
    }

    let of_list =
        listed.into_iter().flatten().flat_map(|&(line, text)| definitions.needed_by(text, line));
    let needed = candidates
        .iter()
        .map(|candidate| candidate.needs.clone())
        .chain(of_list.map(|number| vec![number]));
    let mut used: BTreeSet<usize> = needed.flat_map(|needs| definitions.closure(needs)).collect();
    skipped.extend(
        asides
            .into_iter()
            .filter(|number| !used.contains(number))
            .map(|number| definitions.line(number)),
    );
    pair_up(&mut candidates, &mut used);

    let mut entries: Vec<Entry> = Vec::new();
    // The first of the lines that the next curve is built on, and its label.
    let mut start: Option<(usize, Option<String>)> = None;
    for Candidate { group, needs, defines } in candidates {
        if group.refusal.is_none() && defines.is_some_and(|(_, number)| used.contains(&number)) {
            start = start.or(Some((group.line, group.label)));
            continue;
        }
        let is_built_on = |(line, _): &(usize, _)| {
            definitions
                .closure(needs.clone())
                .iter()
                .any(|&number| definitions.line(number) == *line)
        };
        let (line, label) = start.take().filter(is_built_on).unwrap_or((group.line, None));
        let equation = group.refusal.map_or_else(|| definitions.parse(&group.text, needs), Err);
        entries.push(Entry { line, label: group.label.or(label), equation });
    }
    Ok(Reading { entries, choices: Vec::new(), skipped })
}
