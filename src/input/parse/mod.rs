//! Curves from text: equations, polynomials, lists and the code of other systems.
//! Nothing that is typed is dropped; what cannot be read is an error that points at its place.

mod algebra;
mod descriptions;
mod expression;
mod fields;
mod item;
mod lexer;
mod names;
pub mod script;
mod setting;
mod token;

use crate::curve::{AnyEquation, rational};
use crate::runtime::error::{Error, ErrorKind, Result, fail};
use crate::runtime::limits::MAX_TEXT_BYTES;
use algebra::Polynomial;
use expression::{Letters, Parser};
use item::{Item, Pair, from_coefficients};
use lexer::error_at;
use setting::Setting;
use token::{Spanned, Token};

pub use lexer::plain as plain_character;

impl Parser<'_> {
    /// One item, `(f, h)` or `f, h`.
    fn whole_curve(&mut self) -> Result<Pair> {
        let first = self.peek();
        let mut item = match first {
            Token::Symbol('(') if self.opens_a_list() => Item::List(self.list('(', ')')?),
            _ => self.item()?,
        };
        if *first == Token::Symbol('{') && item.numbers().is_some_and(|numbers| numbers.len() == 5)
        {
            return Err(self.error(0, "five numbers in braces could be a-invariants or a quartic; write [a1,a2,a3,a4,a6] or [[c0,...,c4]]"));
        }
        let comma = self.next;
        if self.eat(',') {
            if self.is_between_digits(comma) {
                return Err(self.error(
                    comma,
                    "this comma could be part of a number or stand between f and h; write [f, h]",
                ));
            }
            item = Item::List(vec![item, self.item()?]);
        }
        self.expect_end()?;
        let curve = item.curve(&mut self.setting.algebra);
        self.locate(0, curve)
    }
}

/// The meanings that the letters may have, in the order to try them.
fn choices_of_letters(text: &str, tokens: &[Spanned]) -> Result<Vec<Letters>> {
    let mut letters: Vec<(char, usize)> = Vec::new();
    for (token, at) in tokens {
        if let Token::Letter(c) = *token
            && letters.iter().all(|letter| letter.0 != c)
        {
            letters.push((c, *at));
        }
    }
    // The usual names come first, so that a stray letter is the one to be blamed.
    letters.sort_by_key(|letter| "xyXY".find(letter.0).unwrap_or(4));
    let names: Vec<char> = letters.iter().map(|letter| letter.0).collect();
    if let ['x', y @ 'y', z @ 'z'] | ['X', y @ 'Y', z @ 'Z'] = names[..] {
        return Ok(vec![Letters { y: Some(y), z: Some(z) }]);
    }
    let y = names.iter().copied().find(|c| "yY".contains(*c));
    let is_equation = tokens.iter().any(|token| token.0 == Token::Symbol('='));
    let allowed = if is_equation || y.is_some() { 2 } else { 1 };
    if let Some((c, at)) = letters.get(allowed) {
        return Err(error_at(text, *at, ErrorKind::Parse, &format!("unexpected variable {c}")));
    }
    let choices = match names[..] {
        [first, second] if "xX".contains(first) => vec![Some(second), Some(first)],
        [first, second] => vec![Some(first), Some(second)],
        _ if is_equation => vec![y],
        _ => vec![None],
    };
    Ok(choices.into_iter().map(|y| Letters { y, z: None }).collect())
}

fn check_length(text: &str) -> Result<()> {
    if text.len() > MAX_TEXT_BYTES {
        fail!(Limit, "the text of {} bytes passes the limit of 1 MiB", text.len());
    }
    Ok(())
}

fn pair(text: &str, tokens: &[Spanned], setting: &mut Setting) -> Result<Pair> {
    let mut attempts = choices_of_letters(text, tokens)?
        .into_iter()
        .map(|letters| Parser::new(text, tokens, letters, setting).whole_curve());
    let first = attempts.next().expect("there is always a choice");
    first.or_else(|error| attempts.find_map(Result::ok).ok_or(error))
}

fn read(text: &str, setting: &mut Setting) -> Result<AnyEquation> {
    let mut tokens = script::curve_tokens(text, setting)?;
    fields::read_polynomial_residues(&mut tokens, setting)?;
    if setting.lacks_modulus()
        && tokens.iter().any(|token| matches!(token.0, Token::Generator | Token::Element))
    {
        fail!(Parse, "{}", fields::MODULUS_NEEDED);
    }
    fields::open(text, setting)?;
    let characteristic = setting.characteristic;
    let mut curve = pair(text, &tokens, setting)?;
    if setting.declared.is_some() && setting.characteristic != characteristic {
        // PARI's `Mod(1, p)` has put the field that was read over Q over F_p.
        fields::open(text, setting)?;
        curve = pair(text, &tokens, setting)?;
    }
    fields::equation(curve, setting)
}

pub fn equation(text: &str) -> Result<AnyEquation> {
    check_length(text)?;
    let mut setting = Setting::new();
    let equation = read(text, &mut setting).map_err(|error| {
        let is_stray = ["unexpected variable", "not exact"]
            .iter()
            .any(|words| error.to_string().contains(words));
        match is_stray && setting.lacks_modulus() {
            true => Error::new(
                error.kind(),
                format!("{error}\nIf that is the generator, {}", fields::MODULUS_NEEDED),
            ),
            false => error,
        }
    })?;
    if let Some(claimed) = setting.genus.filter(|&claimed| claimed != equation.genus()) {
        fail!(
            InvalidCurve,
            "the text asks for genus {claimed}, but the equation has genus {}",
            equation.genus()
        );
    }
    Ok(equation)
}

/// A curve over Q or F_p.
#[cfg(test)]
pub fn integral(text: &str) -> std::sync::Arc<crate::curve::Equation> {
    equation(text).unwrap().integral("a test").unwrap().clone()
}

/// A polynomial in any one letter.
pub fn polynomial(text: &str) -> Result<rational::Polynomial> {
    check_length(text)?;
    let mut setting = Setting::new();
    let tokens = lexer::tokens(text, 0..text.len(), &mut Default::default(), &mut setting)?;
    fields::in_one_letter(text, &tokens, &mut setting)
}

fn coefficient(text: &str, setting: &mut Setting) -> Result<Polynomial> {
    check_length(text)?;
    let mut tokens = lexer::tokens(text, 0..text.len(), &mut Default::default(), setting)?;
    tokens.push((Token::End, text.len()));
    let mut parser = Parser::new(text, &tokens, Letters::default(), setting);
    let is_foreign = |token: &Spanned| {
        matches!(
            token.0,
            Token::Letter(_) | Token::Coefficients { .. } | Token::Residue | Token::Substitute
        )
    };
    if let Some(at) = tokens.iter().position(is_foreign) {
        return Err(parser.error(at, "a coefficient must be an integer or a fraction"));
    }
    let [value, ..] = parser.sum()?.0;
    parser.expect_end().map(|()| value)
}

/// From the ascending coefficients of f and h, each an integer or a fraction in text.
pub fn coefficients(f: &[String], h: &[String]) -> Result<AnyEquation> {
    let mut setting = Setting::new();
    let mut read = |texts: &[String]| {
        let values =
            texts.iter().map(|text| coefficient(text, &mut setting)).collect::<Result<Vec<_>>>()?;
        from_coefficients(&values, &mut setting.algebra)
    };
    fields::equation((read(f)?, read(h)?), &setting)
}

/// From one list of such numbers: ascending coefficients, or five a-invariants.
pub fn list(numbers: &[&str]) -> Result<AnyEquation> {
    let mut setting = Setting::new();
    let items = numbers.iter().map(|text| coefficient(text, &mut setting).map(Item::Polynomial));
    let pair = Item::List(items.collect::<Result<_>>()?).curve(&mut setting.algebra)?;
    fields::equation(pair, &setting)
}
