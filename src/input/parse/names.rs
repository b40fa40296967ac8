//! The ways to name a field, a ring of polynomials and its variable.

use crate::arith::primes::is_prime;

/// A field, as far as its name tells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Size {
    Rationals,
    /// The finite field with so many elements.
    Finite(u64),
    /// The integers modulo a number that is not prime.
    NoField(u64),
    /// The field with a generator that the text has described.
    Declared,
}

/// What earlier statements have given names to.
pub trait Scope {
    fn field(&mut self, name: &str) -> Option<Size>;
    /// The field of a ring of polynomials.
    fn ring(&mut self, name: &str) -> Option<Size>;
    fn number(&mut self, name: &str) -> Option<u64>;
}

/// A scope in which any name may be anything, to tell the kind of a statement by itself.
pub struct AnyName;

impl Scope for AnyName {
    fn field(&mut self, _: &str) -> Option<Size> {
        Some(Size::Rationals)
    }

    fn ring(&mut self, _: &str) -> Option<Size> {
        Some(Size::Rationals)
    }

    fn number(&mut self, _: &str) -> Option<u64> {
        Some(2)
    }
}

/// The names of Q and Z in Sage, Magma and Oscar, in code and in print.
const RATIONALS: [&str; 10] = [
    "Rational Field",
    "Integer Ring",
    "RationalField()",
    "Rationals()",
    "IntegerRing()",
    "Integers()",
    "QQ",
    "ZZ",
    "Q",
    "ℚ",
];

/// What stands before and after p in their names of F_p.
const PRIME_FIELDS: [(&str, &str); 15] = [
    ("GF(", ")"),
    ("FiniteField(", ")"),
    ("GaloisField(", ")"),
    ("Zmod(", ")"),
    ("Integers(", ")"),
    ("IntegerRing(", ")"),
    ("IntegerModRing(", ")"),
    ("ResidueClassRing(", ")"),
    ("Finite Field of size ", ""),
    ("Ring of integers modulo ", ""),
    ("Prime field of characteristic ", ""),
    ("Finite field of characteristic ", ""),
    ("F_{", "}"),
    ("F_", ""),
    ("\\mathbb{F}_{", "}"),
];

/// Those with one of these words are fields only for a prime. The others also name F_q.
const RESIDUE_WORDS: [&str; 4] = ["mod", "Integer", "Residue", "characteristic"];

/// The functions that make a ring of polynomials from a field.
const RING_MAKERS: [&str; 3] = ["PolynomialRing (", "PolynomialAlgebra (", "polynomial_ring ("];

/// The rest of `text` after the `phrase`, in any case. A space in it stands for any white space.
pub fn after_phrase<'a>(text: &'a str, phrase: &str) -> Option<&'a str> {
    phrase.split(' ').try_fold(text, |rest, word| {
        let (head, tail) = rest.trim_start().split_at_checked(word.len())?;
        head.eq_ignore_ascii_case(word).then_some(tail)
    })
}

/// A run of digits at the start of `text`, and the rest. A number past 2^64 counts as 2^64 - 1.
pub fn leading_number(text: &str) -> Option<(u64, &str)> {
    let text = text.trim_start();
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let digits = &text[..text.len() - rest.len()];
    (!digits.is_empty()).then(|| (digits.parse().unwrap_or(u64::MAX), rest))
}

pub fn is_name_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// The name that `text` starts with, and the rest.
pub fn leading_name(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start();
    // No name is longer, and a long run of letters is then not read again for each of them.
    let length = text.bytes().take(64).take_while(|&c| is_name_part(c.into())).count();
    Some(text.split_at(length)).filter(|(name, _)| name.starts_with(|c: char| !c.is_ascii_digit()))
}

/// A whole number such as `p` or `2^31 - 1` at the start of `text`, and the rest.
pub fn leading_size<'a>(text: &'a str, scope: &mut dyn Scope) -> Option<(u64, &'a str)> {
    let (mut size, mut rest) = match leading_name(text) {
        Some((name, rest)) => (scope.number(name)?, rest),
        None => leading_number(text)?,
    };
    let after = |rest: &'a str, sign: &str| after_phrase(rest, sign).and_then(leading_number);
    if let Some((exponent, more)) = after(rest, "^").or(after(rest, "**")) {
        size = size.saturating_pow(exponent.try_into().unwrap_or(u32::MAX));
        rest = more;
    }
    match (after(rest, "+"), after(rest, "-")) {
        (Some((term, more)), _) => Some((size.saturating_add(term), more)),
        (_, Some((term, more))) if size < u64::MAX => Some((size.checked_sub(term)?, more)),
        _ => Some((size, rest)),
    }
}

/// A field that `text` starts with and spells out, and the rest.
pub fn leading_literal_field<'a>(text: &'a str, scope: &mut dyn Scope) -> Option<(Size, &'a str)> {
    let ends_word = |rest: &&str| !rest.starts_with(|c: char| is_name_part(c) || c == '(');
    if let Some(rest) = RATIONALS.iter().find_map(|name| after_phrase(text, name).filter(ends_word))
    {
        return Some((Size::Rationals, rest));
    }
    PRIME_FIELDS.iter().find_map(|(before, after)| {
        let inside = after_phrase(text, before)?;
        let (size, rest) =
            if after.is_empty() { leading_number(inside)? } else { leading_size(inside, scope)? };
        let rest = if after.is_empty() { rest } else { after_phrase(rest, after)? };
        let takes_powers = !RESIDUE_WORDS.iter().any(|word| before.contains(word));
        let is_field = takes_powers || size >> 62 == 0 && is_prime(size);
        let size = if is_field { Size::Finite(size) } else { Size::NoField(size) };
        (!rest.starts_with('^')).then_some((size, rest))
    })
}

/// The same, or a name for a field.
pub fn leading_field<'a>(text: &'a str, scope: &mut dyn Scope) -> Option<(Size, &'a str)> {
    let name = leading_name(text).filter(|(_, rest)| !rest.starts_with('('));
    let named = name.and_then(|(name, rest)| Some((scope.field(name)?, rest)));
    named.or_else(|| leading_literal_field(text, scope))
}

/// What follows the names of the variables and the closing bracket.
fn after_variables(text: &str, close: char) -> Option<&str> {
    let is_naming = |c: char| c.is_alphanumeric() || c.is_whitespace() || ",:'\"=_".contains(c);
    let rest = text.trim_start_matches(is_naming);
    // In `v[1]` the name is that of a list.
    let is_index = close == ']' && text.trim_start().starts_with(|c: char| c.is_ascii_digit());
    rest.strip_prefix(close).filter(|_| !is_index)
}

/// The same for a ring of polynomials, such as `PolynomialRing(QQ, "x")` or `GF(7)[]`.
pub fn leading_ring<'a>(text: &'a str, scope: &mut dyn Scope) -> Option<(Size, &'a str)> {
    let call = RING_MAKERS.iter().find_map(|name| after_phrase(text, name));
    let (field, rest) = leading_field(call.unwrap_or(text), scope)?;
    let rest = if call.is_some() {
        after_variables(rest, ')')
    } else {
        after_variables(rest.strip_prefix('[')?, ']')
    };
    Some((field, rest?))
}

/// The field, if all of `text` makes a variable: `polygen(QQ)`, `R.gen()`, `R.1` or `var('x')`.
pub fn variable(text: &str, scope: &mut dyn Scope) -> Option<Size> {
    let text = text.trim();
    let is_end = |rest: &str| after_variables(rest, ')') == Some("");
    if let Some(inside) = after_phrase(text, "polygen (") {
        return leading_field(inside, scope)
            .filter(|(_, rest)| is_end(rest))
            .map(|(field, _)| field);
    }
    let is_quoted =
        text.strip_prefix('\'').and_then(leading_name).is_some_and(|(_, rest)| rest.is_empty());
    if is_quoted
        || ["var (", "SR.var (", "symbols (", "Symbol ("]
            .iter()
            .filter_map(|call| after_phrase(text, call))
            .any(is_end)
    {
        return Some(Size::Rationals);
    }
    let ring =
        [".gen()", ".gen(0)", ".0", ".1"].iter().find_map(|suffix| text.strip_suffix(suffix));
    let ring = ring.or_else(|| after_phrase(text, "gen (")?.strip_suffix(')'))?;
    match (leading_ring(ring, scope), leading_name(ring)) {
        (Some((field, "")), _) => Some(field),
        (_, Some((name, ""))) => scope.ring(name),
        _ => None,
    }
}
