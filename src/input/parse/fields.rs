//! From the tokens of a modulus to a field, and from f and h to an equation over it.

use super::algebra::{Extension, Polynomial};
use super::expression::{Letters, Parser};
use super::item::Pair;
use super::lexer::error_at;
use super::setting::{Declared, Setting};
use super::token::{Spanned, Token};
use crate::arith::finite_field::FiniteField;
use crate::arith::number_field::NumberField;
use crate::arith::{Field, poly};
use crate::curve::{AnyEquation, Equation, FiniteEquation, NumberFieldEquation, rational};
use crate::runtime::error::{ErrorKind, Result, fail};
use crate::runtime::limits::{MAX_FINITE_FIELD_DEGREE, MAX_MODULUS_BITS, MAX_NUMBER_FIELD_DEGREE};
use rug::Integer;
use std::cell::RefCell;
use std::sync::Arc;

pub const MODULUS_NEEDED: &str = "the answer depends on the modulus of the field, so that is needed: write it as in GF(3)[a]/(a^2+1)";

/// The characteristic, the degree, and the modulus if one is given.
type Key = (u64, usize, Option<rational::Polynomial>);

thread_local! {
    /// The curves of a list share their field, which is then tested once.
    static LAST: RefCell<Option<(Key, Extension)>> = const { RefCell::new(None) };
}

/// The places of the first comma and the closing bracket, in arguments that start at `first`.
fn comma_and_end(tokens: &[Spanned], first: usize) -> Option<(usize, usize)> {
    let (mut depth, mut comma) = (0, None);
    for (at, (token, _)) in tokens.iter().enumerate().skip(first) {
        match token {
            Token::Symbol('(' | '[') => depth += 1,
            Token::Symbol(')' | ']') if depth == 0 => return Some((comma?, at)),
            Token::Symbol(')' | ']') => depth -= 1,
            Token::Symbol(',') if depth == 0 => comma = comma.or(Some(at)),
            _ => {}
        }
    }
    None
}

/// Turns each `Mod(u, m)` of PARI, where m is a polynomial, into u at the generator of that field.
pub fn read_polynomial_residues(tokens: &mut Vec<Spanned>, setting: &mut Setting) -> Result<()> {
    let (mut at, mut first) = (0, None);
    while let Some(skipped) = tokens[at..].iter().position(|token| token.0 == Token::Residue) {
        at += skipped + 1;
        setting.algebra.allowance.spend(tokens.len() / 16, 0, 0)?;
        let Some((comma, end)) = comma_and_end(tokens, at + 1) else { continue };
        let is_letter = |token: &&Spanned| matches!(token.0, Token::Letter(_));
        let Some((letter, _)) = tokens[comma..end].iter().find(is_letter).cloned() else {
            continue;
        };
        let modulus: Vec<Spanned> = tokens.drain(comma..end).skip(1).collect();
        let words: Vec<Token> = modulus.iter().map(|token| token.0.clone()).collect();
        if first.as_ref() != Some(&words) {
            setting.declare(Declared { modulus: Some(modulus), ..Declared::default() })?;
            first = Some(words);
        }
        tokens[at..comma]
            .iter_mut()
            .filter(|token| token.0 == letter)
            .for_each(|token| token.0 = Token::Generator);
        at -= 1;
        tokens.remove(at);
    }
    Ok(())
}

/// A polynomial in one letter, or a list of its ascending coefficients.
pub fn in_one_letter(
    text: &str,
    tokens: &[Spanned],
    setting: &mut Setting,
) -> Result<rational::Polynomial> {
    let mut letters = tokens.iter().filter(|token| matches!(token.0, Token::Letter(_)));
    let first = letters.next().map(|token| &token.0);
    if let Some((Token::Letter(c), at)) = letters.find(|token| Some(&token.0) != first) {
        return Err(error_at(
            text,
            *at,
            ErrorKind::Parse,
            &format!("unknown letter {c} in a polynomial of one variable"),
        ));
    }
    let end = (Token::End, tokens.last().map_or(text.len(), |token| token.1));
    let tokens = [tokens, &[end]].concat();
    let mut parser = Parser::new(text, &tokens, Letters::default(), setting);
    let item = parser.item()?;
    parser.expect_end()?;
    Ok(item.polynomial(&mut setting.algebra)?.rational().expect("there is no generator yet"))
}

fn finite_field(
    p: u64,
    degree: usize,
    modulus: Option<&rational::Polynomial>,
) -> Result<FiniteField> {
    let field = Field::new(p);
    let Some(modulus) = modulus else { return Ok(FiniteField::of_degree(field, degree)) };
    let modulus = poly::trimmed(field.of_integers(&modulus.numerators));
    match modulus.len().saturating_sub(1) {
        0 => fail!(Parse, "the modulus is constant modulo {p}"),
        n if n > MAX_FINITE_FIELD_DEGREE => {
            fail!(Limit, "the field has degree {n}, past the limit of {MAX_FINITE_FIELD_DEGREE}")
        }
        n if ![0, n].contains(&degree) => {
            fail!(Parse, "the modulus has degree {n}, but the field has degree {degree}")
        }
        _ => {}
    }
    match FiniteField::new(field, poly::monic(field, &modulus)) {
        Some(k) => Ok(k),
        None => fail!(Parse, "the modulus is reducible modulo {p}, so it defines no field"),
    }
}

fn number_field(modulus: &rational::Polynomial) -> Result<NumberField> {
    let n = modulus.degree();
    if n == 0 || modulus.denominator != 1 || modulus.numerators[n] != 1 {
        fail!(
            Parse,
            "the polynomial of a number field must be monic and not constant, with integer coefficients"
        );
    }
    if n > MAX_NUMBER_FIELD_DEGREE || modulus.bits() > MAX_MODULUS_BITS {
        fail!(
            Limit,
            "a number field has the limits of degree {MAX_NUMBER_FIELD_DEGREE}, and of {MAX_MODULUS_BITS} bits in a coefficient of its polynomial"
        );
    }
    match NumberField::new(modulus.numerators.clone()) {
        Some(k) => Ok(k),
        None => {
            fail!(Parse, "the polynomial of the field is reducible over Q, so it defines no field")
        }
    }
}

/// Makes the field that the text has declared, if any, the one to compute in.
pub fn open(text: &str, setting: &mut Setting) -> Result<()> {
    let Some(declared) = &setting.declared else { return Ok(()) };
    let (degree, is_over_rationals) = (declared.degree.unwrap_or(0), declared.is_over_rationals);
    let tokens = declared.modulus.clone();
    let modulus = tokens.map(|tokens| in_one_letter(text, &tokens, setting)).transpose()?;
    let p = setting.characteristic;
    if is_over_rationals && p != 0 {
        fail!(Parse, "the text names two fields, a number field and GF({p})");
    }
    if p != 0 && modulus.as_ref().is_some_and(|m| m.denominator.is_divisible(&Integer::from(p))) {
        fail!(Parse, "a denominator of the modulus is zero in GF({p})");
    }
    let key = (p, degree, modulus);
    let known = LAST
        .with_borrow(|last| last.as_ref().filter(|last| last.0 == key).map(|last| last.1.clone()));
    let extension = match (known, &key.2) {
        (Some(known), _) => known,
        (None, Some(modulus)) if p == 0 => Extension::Number(Arc::new(number_field(modulus)?)),
        (None, modulus) => Extension::Finite(Arc::new(finite_field(p, degree, modulus.as_ref())?)),
    };
    LAST.set(Some((key, extension.clone())));
    setting.algebra.extend(extension);
    Ok(())
}

/// The equation over the field of the setting.
pub fn equation((f, h): Pair, setting: &Setting) -> Result<AnyEquation> {
    match &setting.algebra.extension {
        Some(Extension::Finite(k)) => AnyEquation::of_finite(FiniteEquation::new(
            k,
            f.over_finite_field(k)?,
            h.over_finite_field(k)?,
        )?),
        Some(Extension::Number(k)) => {
            // As over Q, y is scaled by the denominators.
            let scale = f.denominator().lcm(&h.denominator());
            rational::check_bits(scale.significant_bits().into())?;
            let (f, h) =
                (f.cleared(&scale.clone().square(), k.degree()), h.cleared(&scale, k.degree()));
            Ok(AnyEquation::NumberField(Arc::new(NumberFieldEquation::new(k, f, h)?)))
        }
        None => {
            let [f, h] = [f, h].map(|a: Polynomial| a.rational().expect("there is no generator"));
            Ok(AnyEquation::from(match setting.characteristic {
                0 => Equation::new(f, h)?,
                p => Equation::over_prime_field(&f, &h, p)?,
            }))
        }
    }
}
