//! The words around a curve: descriptions that other systems print, and lines of their code.
//!
//! A text is some statements, ended by semicolons or by new lines. A statement declares a field, a
//! ring or a variable, assigns to a name, or is the curve itself. A name stands for the tokens assigned to it.

use super::descriptions::{Description, leading_description};
use super::lexer::{self, Binding, Bindings, Meaning, error_at};
use super::names::{
    self, AnyName, Size, after_phrase, is_name_part, leading_field, leading_literal_field,
    leading_name, leading_number, leading_ring, leading_size,
};
use super::setting::{Declared, Setting};
use super::token::{Spanned, Token};
use crate::arith::primes::is_prime;
use crate::runtime::error::{Error, ErrorKind, Result, fail};
use crate::runtime::limits::MAX_NESTING;
use std::ops::Range;

const UNKNOWN_FIELD: &str = "this field cannot be read; write the rational field as Q, and the others as GF(p), GF(p)[a]/(m) or Q[a]/(m)";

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

/// The description of a field with a generator, if that is all of `value`.
fn described<'a>(value: &'a str, scope: &mut dyn names::Scope) -> Option<Description<'a>> {
    let (description, rest) = leading_description(value, scope)?;
    rest.trim().is_empty().then_some(description)
}

/// Whether all of a text is such a description.
pub fn describes_field(text: &str) -> bool {
    described(text, &mut AnyName).is_some()
}

/// Whether a statement only prepares for curves: it declares a field, a ring or a variable, or imports.
pub fn is_setting(statement: &str) -> bool {
    let statement = without_prompt(statement).trim_end_matches([';', ' ']);
    let is_field = |value: &str| {
        leading_literal_field(value, &mut AnyName).is_some_and(|(_, rest)| rest.trim().is_empty())
    };
    match assignment(statement) {
        Some((_, value)) => is_field(value) || declares_ring(statement) || describes_field(value),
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
            || first.trim_start().starts_with("polygen(")
            || describes_field(first))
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
    /// The variables that were last declared over a smaller field than the one with a generator.
    lesser_variables: Vec<char>,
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

    /// The tokens of a^2 - d. Sage and Magma differ on the generator unless d is squarefree.
    fn quadratic_modulus(&self, d: &str) -> Result<Vec<Spanned>> {
        let is_squarefree = |d: &i32| {
            (2..=d.unsigned_abs().isqrt()).all(|q| !d.unsigned_abs().is_multiple_of(q * q))
        };
        let Some(number) = d.parse().ok().filter(is_squarefree) else {
            return Err(
                self.error(d, "QuadraticField needs a small squarefree integer; use NumberField")
            );
        };
        let tokens = [
            Token::Letter('x'),
            Token::Symbol('^'),
            Token::Number(2.into()),
            Token::Symbol('-'),
            Token::Number(number.into()),
        ];
        Ok(tokens.map(|token| (token, self.span(d).start)).into())
    }

    fn modulus(&mut self, description: &Description<'a>, modulus: &'a str) -> Result<Vec<Spanned>> {
        if description.is_quadratic {
            return self.quadratic_modulus(modulus);
        }
        let had_unnamed_variable = self.setting.has_unnamed_variable;
        let generator = description.generator.filter(|_| description.is_quotient);
        // For as long as the modulus is read, the generator is its variable.
        let bound = self.bindings.0.len();
        if let Some(name) = generator.filter(|name| name.len() > 1) {
            self.bind_token(name, Token::Letter('x'));
        }
        let tokens =
            lexer::tokens(self.text, self.span(modulus), &mut self.bindings, self.setting)?;
        self.bindings.0.truncate(bound);
        self.setting.has_unnamed_variable = had_unnamed_variable;
        for (token, at) in &tokens {
            if let (Token::Letter(c), Some(name)) =
                (token, generator.filter(|name| name.len() == 1))
                && !name.starts_with(*c)
            {
                let message =
                    format!("unknown letter {c}: the modulus must be a polynomial in {name}");
                return Err(error_at(self.text, *at, ErrorKind::Parse, &message));
            }
        }
        Ok(tokens)
    }

    /// Takes in a field with a generator, which may be named outside its description.
    fn extend(&mut self, description: Description<'a>, generator: Option<&'a str>) -> Result<()> {
        match description.base {
            Some(Size::Finite(p) | Size::NoField(p)) => self.setting.name_characteristic(p)?,
            Some(Size::Declared) => fail!(
                Unsupported,
                "a tower of fields cannot be read; give its field over Q or GF(p)"
            ),
            _ => {}
        }
        let degree = description.order.map(|order| self.setting.name_order(order)).transpose()?;
        let modulus =
            description.modulus.map(|text| self.modulus(&description, text)).transpose()?;
        let generator = generator.or(description.generator);
        if let Some(name) = generator.filter(|name| name.len() > 1) {
            self.bind_token(name, Token::Generator);
        }
        let letter = generator.filter(|name| name.len() == 1).and_then(|name| name.chars().next());
        let is_over_rationals = description.base == Some(Size::Rationals);
        self.setting.declare(Declared { degree, modulus, letter, is_over_rationals })
    }

    /// Reads the field after the word "over", and returns the rest.
    fn field(&mut self, words: &'a str) -> Result<&'a str> {
        let words = after_phrase(words, "the ").unwrap_or(words);
        if let Some((description, rest)) = leading_description(words, &mut self.bindings) {
            self.extend(description, None)?;
            self.lesser_variables.clear();
            return self.setting.name_field(Size::Declared).map(|()| rest);
        }
        let Some((size, rest)) = leading_field(words, &mut self.bindings) else {
            return Err(self.error(words, UNKNOWN_FIELD));
        };
        self.lesser_variables.clear();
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
            rest = opening
                .ok_or_else(|| self.error(rest, "expected \"defined by\" after the field"))?;
        }
        let Some(over) = rest.to_ascii_lowercase().find("over") else { return Ok(rest) };
        match self.field(&rest[over + "over".len()..])?.trim() {
            "" => Ok(&rest[..over]),
            more if after_phrase(more, "over").is_some() => {
                Err(self.error(more, "the field is given twice"))
            }
            more => Err(self.error(more, "unexpected text after the field")),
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

    fn bind_token(&mut self, name: &str, token: Token) {
        let is_function = token != Token::Generator;
        let tokens = vec![(token, self.span(name).start)];
        self.bind(name, Meaning::Value { tokens, is_function, size: None }, true);
    }

    /// Takes in the field of a ring that is declared, and the name of its variable.
    fn declare(&mut self, statement: &str, field: Size, variable: Option<&'a str>) -> Result<()> {
        if self
            .field_of_rings
            .replace(field)
            .is_some_and(|earlier| ![earlier, Size::Declared].contains(&field))
        {
            return Err(self.error(statement, "the text declares rings over two fields"));
        }
        self.setting.is_code = true;
        // A name of one letter is a variable anyway.
        if let Some((name, "")) = variable.and_then(leading_name).filter(|(name, _)| name.len() > 1)
        {
            self.bind_token(name, Token::Letter('x'));
        }
        let letter = variable.filter(|name| name.len() == 1).and_then(|name| name.chars().next());
        let letter = letter.unwrap_or('x');
        self.lesser_variables.retain(|&other| other != letter);
        let is_lesser = field == Size::Rationals
            || matches!(field, Size::Finite(p) if p >> 62 == 0 && is_prime(p));
        self.lesser_variables.extend(is_lesser.then_some(letter));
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
        } else if let Some(description) = described(value, &mut self.bindings) {
            // PARI has a name for the generator, and none for the field.
            let is_generator = after_phrase(value, "ffgen").is_some();
            self.extend(
                description,
                if is_generator { Some(name) } else { generators(statement) },
            )?;
            self.setting.is_code = true;
            if !is_generator {
                self.bind(name, Meaning::Field(Size::Declared), true);
            }
        } else if let Some((field, _)) =
            leading_field(value, &mut self.bindings).filter(|(_, rest)| is_all(rest))
        {
            self.bind(name, Meaning::Field(field), field == Size::Rationals);
        } else if declares_ring(statement) {
            return Err(self.error(value, UNKNOWN_FIELD));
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

    /// Tells the generator from the variables, and checks that the curve is over its field.
    fn mark_generator(&self, tokens: &mut [Spanned]) -> Result<()> {
        let Some(declared) = &self.setting.declared else { return Ok(()) };
        if self.setting.has_unnamed_variable {
            fail!(
                Parse,
                "$.1 could be the variable or the generator of the field; give both a name"
            );
        }
        for (token, _) in &mut *tokens {
            if declared.letter.is_some_and(|letter| *token == Token::Letter(letter)) {
                *token = Token::Generator;
            }
        }
        let has = |test: &dyn Fn(&Token) -> bool| tokens.iter().any(|(token, _)| test(token));
        let is_lesser =
            has(&|token| matches!(token, Token::Letter(c) if self.lesser_variables.contains(c)));
        if !has(&|token| matches!(token, Token::Generator | Token::Element))
            && (is_lesser || !self.setting.is_declared_used)
        {
            fail!(
                Parse,
                "the field with a generator is no part of the curve; declare the variable over it, or end the curve with \"over\" and its name"
            );
        }
        Ok(())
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
    let mut script = Script {
        text,
        setting,
        bindings: Bindings::default(),
        field_of_rings: None,
        lesser_variables: Vec::new(),
    };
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
    script.mark_generator(&mut tokens)?;
    tokens.push((Token::End, text.trim_end().trim_end_matches(';').len()));
    Ok(tokens)
}
