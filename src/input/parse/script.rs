//! The words around a curve: descriptions that other systems print, and lines of their code.
//!
//! A text is some statements, ended by semicolons or by new lines. A statement declares a field, a
//! ring or a variable, assigns to a name, or is the curve itself. A name stands for the tokens assigned to it.

use super::lexer::{self, Binding, Bindings, Meaning, Spanned, Token, error_at};
use super::names::{
    self, AnyName, Size, after_phrase, is_name_part, leading_field, leading_literal_field,
    leading_name, leading_number, leading_ring, leading_size,
};
use super::setting::Setting;
use crate::runtime::error::{Error, ErrorKind, Result};
use crate::runtime::limits::MAX_NESTING;
use std::ops::Range;

const PROMPTS: [&str; 7] = ["sage:", "magma:", "gp:", "oscar:", "julia>", "gp >", ">"];

pub fn without_prompt(statement: &str) -> &str {
    let statement = statement.trim_start_matches(|c| lexer::plain(c).is_whitespace());
    PROMPTS
        .iter()
        .find_map(|prompt| statement.strip_prefix(prompt))
        .unwrap_or(statement)
        .trim_start()
}

/// The names in a text, which has `a` in `2a` but not in `a2`.
pub fn names(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c| !is_name_part(c));
    words
        .map(|word| word.trim_start_matches(|c: char| c.is_ascii_digit()))
        .filter(|name| !name.is_empty())
}

fn has_word(text: &str, is_wanted: impl Fn(&Token) -> bool) -> bool {
    let is_known =
        |name: &str| lexer::WORDS.iter().any(|(word, token)| name == *word && is_wanted(token));
    names(text).any(is_known)
}

/// Whether a text calls a function that makes a curve, or is what a system prints for one.
pub fn constructs(text: &str) -> bool {
    let lower = text.to_ascii_lowercase();
    let is_description = lower.contains("curve")
        && (lower.contains("defined by") || lower.contains("with equation"));
    is_description
        || text.contains(['(', '['])
            && has_word(text, |token| matches!(token, Token::Constructor(_)))
}

/// The same, or whether it makes a polynomial from a list.
pub fn names_a_curve(text: &str) -> bool {
    constructs(text)
        || text.contains("![")
        || text.contains('[')
            && (text.contains("R([")
                || has_word(text, |token| matches!(token, Token::Coefficients { .. })))
}

/// Whether a text calls a function that substitutes.
pub fn substitutes(text: &str) -> bool {
    text.contains(".subs") || has_word(text, |token| *token == Token::Substitute)
}

/// Whether a text is code or a description, and not plain mathematics.
pub fn is_code(text: &str) -> bool {
    let text = without_prompt(text);
    let is_description = ["hyperelliptic curve", "elliptic curve"]
        .iter()
        .any(|name| after_phrase(text, name).is_some());
    let is_call = leading_name(text)
        .is_some_and(|(name, _)| lexer::WORDS.iter().any(|(word, _)| name == *word));
    is_description
        || is_call
        || assignment(text).is_some()
        || is_setting(text.split(';').next().unwrap_or(text))
}

/// The variables that the left side of `R.<x> = ...` or `R, x = ...` names, if it has that form.
fn generators(statement: &str) -> Option<&str> {
    let (_, rest) = leading_name(without_prompt(statement).split_once('=')?.0)?;
    let rest = rest.trim_end_matches(':').trim();
    let in_angles =
        rest.trim_start_matches('.').strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
    in_angles.or(rest.strip_prefix(',')).map(|names| names.trim_matches([' ', '(', ')', ',']))
}

/// The field, if all of `value` makes a ring of polynomials.
fn ring(value: &str, scope: &mut dyn names::Scope) -> Option<Size> {
    let (field, rest) = leading_ring(value, scope)?;
    ["", ".objgen()"].contains(&rest.trim()).then_some(field)
}

/// Whether a statement declares a ring of polynomials or its variable, even over a field that
/// cannot be read.
pub fn declares_ring(statement: &str) -> bool {
    let Some((_, value)) = assignment(statement) else { return false };
    let makes_one = names(value)
        .next()
        .is_some_and(|name| ["PolynomialRing", "polynomial_ring", "polygen"].contains(&name));
    let is_field =
        leading_literal_field(value, &mut AnyName).is_some_and(|(_, rest)| rest.trim().is_empty());
    let is_ring =
        ring(value, &mut AnyName).is_some() || names::variable(value, &mut AnyName).is_some();
    !is_field
        && (is_ring || generators(statement).is_some() || makes_one && !value.contains(['!', '[']))
}

/// Whether a statement only prepares for curves: it declares a field, a ring or a variable, or imports.
pub fn is_setting(statement: &str) -> bool {
    let statement = without_prompt(statement).trim_end_matches([';', ' ']);
    let is_field = |value: &str| {
        leading_literal_field(value, &mut AnyName).is_some_and(|(_, rest)| rest.trim().is_empty())
    };
    match assignment(statement) {
        Some((_, value)) => is_field(value) || declares_ring(statement),
        None => {
            statement.starts_with("var(") && statement.ends_with("')")
                || ["from sage.all import *", "using Oscar"].contains(&statement)
        }
    }
}

/// The statements of a text. A new line ends one only where an assignment or a constructor follows.
pub fn statements(text: &str) -> Vec<&str> {
    let (mut statements, mut start, mut end) = (Vec::new(), 0, 0);
    for piece in text.split_inclusive([';', '\n']) {
        let so_far = &text[start..end];
        let is_open = so_far.trim_end().ends_with(['(', ',', '=', '[']);
        let is_complete = so_far.len() < 200 && is_setting(so_far.trim());
        if !is_open
            && (is_complete
                || assignment(piece).is_some()
                || lexer::starts_with_constructor(without_prompt(piece)))
        {
            statements.push(so_far);
            start = end;
        }
        end += piece.len();
        // LaTeX's `\;` is a space.
        if piece.ends_with(';') && !piece.ends_with("\\;") {
            statements.push(&text[start..end - 1]);
            start = end;
        }
    }
    statements.push(&text[start..]);
    statements.into_iter().map(without_prompt).filter(|statement| !statement.is_empty()).collect()
}

/// The name and the value in `f := ...`, `C = ...`, `f(x) = ...`, `R.<x> = ...` or `R, x = ...`.
pub fn assignment(statement: &str) -> Option<(&str, &str)> {
    let (left, value) = without_prompt(statement).split_once('=')?;
    let is_certain = left.ends_with(':');
    let left = left.trim_end_matches(':').trim_end();
    let (name, rest) = left.split_at(left.find(|c| !is_name_part(c)).unwrap_or(left.len()));
    if !name.starts_with(|c: char| !c.is_ascii_digit()) || value.starts_with('=') {
        return None;
    }
    let is_plain = match rest.trim_start().as_bytes() {
        [] | [b'(', b'a'..=b'z', b')'] => true,
        [b'<', .., b'>'] | [b'.', b'<', .., b'>'] => return Some((name, value)),
        [b',', ..] if leading_ring(value, &mut AnyName).is_some() => return Some((name, value)),
        _ => false,
    };
    let first = value.split([';', '\n']).next().unwrap_or(value);
    if is_plain
        && (names::variable(first, &mut AnyName).is_some()
            || first.trim_start().starts_with("polygen("))
    {
        return Some((name, value));
    }
    // `x = y^2 - x^3` and `xy = y^2 - x^3` are equations, and `y = x^5` is a wrong one.
    let is_product = name.len() <= 2
        && name.bytes().all(|c| c.is_ascii_alphabetic())
        && leading_ring(first, &mut AnyName).is_none()
        && name.chars().any(|c| {
            first
                .split(|c: char| !c.is_alphabetic())
                .any(|word| word.len() <= 2 && word.contains(c))
        });
    let is_variable = matches!(name, "x" | "y" | "Y" | "y2" | "Y2" | "xy");
    (is_plain && (is_certain || !is_product && !is_variable)).then_some((name, value))
}

struct Script<'a> {
    text: &'a str,
    setting: &'a mut Setting,
    bindings: Bindings,
    /// The field of the rings that have been declared.
    field_of_rings: Option<Size>,
}

impl<'a> Script<'a> {
    /// The bytes of the text that `part` covers.
    fn span(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + part.len()
    }

    fn error(&self, part: &str, message: &str) -> Error {
        error_at(self.text, self.span(part).start, ErrorKind::Parse, message)
    }

    /// Reads the field after the word "over", and returns the rest.
    fn field(&mut self, words: &'a str) -> Result<&'a str> {
        let Some((size, rest)) =
            leading_field(after_phrase(words, "the ").unwrap_or(words), &mut self.bindings)
        else {
            return Err(self
                .error(words, "only curves over the rational field or a prime field can be read"));
        };
        self.setting.name_field(size)?;
        Ok(rest)
    }

    /// The equation inside what Sage, Magma or Oscar prints for a curve.
    fn without_description(&mut self, mut rest: &'a str) -> Result<&'a str> {
        let names = ["hyperelliptic curve", "elliptic curve"];
        if let Some(after) = names
            .iter()
            .find_map(|name| after_phrase(rest, name))
            .filter(|_| !lexer::starts_with_constructor(rest))
        {
            rest = after;
            if let Some((genus, after)) = after_phrase(rest, "of genus").and_then(leading_number) {
                self.setting.genus = Some(genus as usize);
                rest = after;
            }
            if let Some(after) = after_phrase(rest, "over") {
                rest = self.field(after)?;
            }
            let opening =
                ["defined by", "with equation"].iter().find_map(|words| after_phrase(rest, words));
            rest = opening.ok_or_else(|| {
                self.error(
                    rest,
                    "expected \"defined by\" after the rational field or a prime field",
                )
            })?;
        }
        let Some(over) = rest.to_ascii_lowercase().find("over") else { return Ok(rest) };
        match self.field(&rest[over + "over".len()..])?.trim() {
            "" => Ok(&rest[..over]),
            more => {
                Err(self.error(more, "unexpected text after the rational field or a prime field"))
            }
        }
    }

    fn tokens_of(&mut self, part: &'a str) -> Result<Vec<Spanned>> {
        let equation = self.without_description(part.trim_start())?;
        lexer::tokens(self.text, self.span(equation), &mut self.bindings, self.setting)
    }

    fn bind(&mut self, name: &str, meaning: Meaning, is_used: bool) {
        self.bindings.0.push(Binding {
            name: name.into(),
            at: self.span(name).start,
            meaning,
            is_used,
        });
    }

    /// Takes in the field of a ring that is declared, and the name of its variable.
    fn declare(&mut self, statement: &str, field: Size, variable: Option<&'a str>) -> Result<()> {
        if self.field_of_rings.replace(field).is_some_and(|earlier| earlier != field) {
            return Err(self.error(statement, "the text declares rings over two fields"));
        }
        self.setting.is_code = true;
        // A name of one letter is a variable anyway.
        if let Some((name, "")) = variable.and_then(leading_name).filter(|(name, _)| name.len() > 1)
        {
            let tokens = vec![(Token::Letter('x'), self.span(name).start)];
            self.bind(name, Meaning::Value { tokens, is_function: true, size: None }, true);
        }
        self.setting.name_field(field)
    }

    /// The tokens of a statement that is the curve itself. Others are only remembered.
    fn read(&mut self, statement: &'a str) -> Result<Option<Vec<Spanned>>> {
        let Some((name, value)) = assignment(statement) else {
            return (!is_setting(statement)).then(|| self.tokens_of(statement)).transpose();
        };
        let is_all = |rest: &str| rest.trim().is_empty();
        if let Some(field) = ring(value, &mut self.bindings) {
            self.declare(statement, field, generators(statement))?;
            self.bind(name, Meaning::Ring(field), true);
        } else if let Some(field) = names::variable(value, &mut self.bindings) {
            self.declare(statement, field, Some(name))?;
        } else if let Some((field, _)) =
            leading_field(value, &mut self.bindings).filter(|(_, rest)| is_all(rest))
        {
            self.bind(name, Meaning::Field(field), field.is_none());
        } else if declares_ring(statement) {
            return Err(self
                .error(value, "only curves over the rational field or a prime field can be read"));
        } else {
            let tokens = self.tokens_of(value)?;
            let size = leading_size(value, &mut self.bindings)
                .filter(|(_, rest)| is_all(rest))
                .map(|(size, _)| size);
            let has_variable = tokens
                .iter()
                .any(|(token, _)| matches!(token, Token::Letter(_) | Token::Coefficients { .. }));
            let is_function = has_variable
                || ["f", "h"].contains(&name)
                || statement[name.len()..].trim_start().starts_with('(');
            self.bind(name, Meaning::Value { tokens, is_function, size }, false);
        }
        Ok(None)
    }

    /// The curve of a text that only assigns: f and h if those are left, or else the last value.
    fn last_assigned(&mut self) -> Option<Vec<Spanned>> {
        let mut left: Vec<_> =
            self.bindings.0.iter_mut().filter(|binding| !binding.is_used).collect();
        if left.len() == 2 && left[0].name == "h" {
            left.swap(0, 1);
        }
        if let [f, h] = &mut left[..]
            && f.name == "f"
            && h.name == "h"
        {
            let mark = |symbol| vec![(Token::Symbol(symbol), f.at)];
            let (open, comma, close) = (mark('['), mark(','), mark(']'));
            return Some([open, f.use_up()?, comma, h.use_up()?, close].concat());
        }
        left.pop()?.use_up()
    }
}

/// The tokens of the one curve in a text, ending in [`Token::End`].
pub fn curve_tokens(text: &str, setting: &mut Setting) -> Result<Vec<Spanned>> {
    let mut script = Script { text, setting, bindings: Bindings::default(), field_of_rings: None };
    let mut curve = None;
    for statement in statements(text) {
        if script.bindings.0.len() > MAX_NESTING {
            return Err(Error::new(
                ErrorKind::Limit,
                format!("the text passes the limit of {MAX_NESTING} assignments"),
            ));
        }
        if curve.is_some() {
            return Err(script.error(statement, "unexpected text after the curve"));
        }
        curve = script.read(statement)?;
    }
    let mut tokens = curve.or_else(|| script.last_assigned()).unwrap_or_default();
    if let Some(unused) = script.bindings.0.iter().find(|binding| !binding.is_used) {
        let message =
            format!("{} is no part of the curve, and a text holds one curve", unused.name);
        return Err(error_at(text, unused.at, ErrorKind::Parse, &message));
    }
    tokens.push((Token::End, text.trim_end().trim_end_matches(';').len()));
    Ok(tokens)
}
