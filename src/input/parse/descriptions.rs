//! The ways to describe a field with a generator: F_p[a]/(m) and Q[a]/(m), as people, Sage, Magma and
//! PARI write them.

use super::names::{
    Scope, Size, after_phrase, leading_field, leading_name, leading_number, leading_size,
};
use crate::arith::primes::is_prime;

/// What a description says. All that it leaves open is `None`.
#[derive(Default)]
pub struct Description<'a> {
    /// Q or F_p.
    pub base: Option<Size>,
    /// The order of a finite field, as a number and an exponent.
    pub order: Option<(u64, u64)>,
    pub generator: Option<&'a str>,
    pub modulus: Option<&'a str>,
    /// Whether the modulus must be written in the generator.
    pub is_quotient: bool,
    /// Whether `modulus` is the d of a^2 - d.
    pub is_quadratic: bool,
}

type Found<'a> = Option<(Description<'a>, &'a str)>;

/// The pieces between the commas up to the bracket `close`, and what follows that.
fn arguments(text: &str, close: char) -> Option<(Vec<&str>, &str)> {
    let (mut pieces, mut start, mut depth) = (Vec::new(), 0, 0usize);
    for (at, c) in text.char_indices() {
        if depth == 0 && (c == ',' || c == close) {
            pieces.push(text[start..at].trim());
            start = at + 1;
            if c == close {
                return Some((pieces, &text[start..]));
            }
        }
        depth =
            (depth + usize::from("([".contains(c))).checked_sub(usize::from(")]".contains(c)))?;
    }
    None
}

fn call<'a>(text: &'a str, names: &[&str]) -> Option<(Vec<&'a str>, &'a str)> {
    arguments(names.iter().find_map(|name| after_phrase(after_phrase(text, name)?, "("))?, ')')
}

/// The name in `'a'`, `"a"`, `('a',)` or PARI's `'a`.
fn quoted(text: &str) -> Option<&str> {
    let inside = text.trim_matches(['(', ')', '[', ']', ',', ' ']).strip_prefix(['\'', '"'])?;
    leading_name(inside).filter(|(_, rest)| ["", "'", "\""].contains(rest)).map(|(name, _)| name)
}

/// `9`, `3^2` or `p^n`, as a number and an exponent, and the rest.
fn leading_order<'a>(text: &'a str, scope: &mut dyn Scope) -> Option<((u64, u64), &'a str)> {
    let mut number = |text: &'a str| match leading_name(text) {
        Some((name, rest)) => Some((scope.number(name)?, rest)),
        None => match after_phrase(text, "(") {
            Some(inside) => leading_size(inside, scope)
                .and_then(|(n, rest)| Some((n, after_phrase(rest, ")")?))),
            None => leading_number(text),
        },
    };
    let (base, rest) = number(text)?;
    match after_phrase(rest, "^").or(after_phrase(rest, "**")) {
        Some(rest) => number(rest).map(|(exponent, rest)| ((base, exponent), rest)),
        None => Some(((base, 1), rest)),
    }
}

fn whole_order(text: &str, scope: &mut dyn Scope) -> Option<(u64, u64)> {
    leading_order(text, scope).filter(|(_, rest)| rest.trim().is_empty()).map(|(order, _)| order)
}

impl<'a> Description<'a> {
    /// Takes in the arguments that name the generator or give the modulus. Any other is not understood.
    fn with_arguments(mut self, arguments: &[&'a str]) -> Option<Self> {
        for &argument in arguments {
            let (key, value) = argument
                .split_once('=')
                .map_or(("", argument), |(key, value)| (key.trim(), value.trim()));
            match (key, quoted(value)) {
                ("" | "name" | "names", Some(name)) if self.generator.is_none() => {
                    self.generator = Some(name)
                }
                ("modulus", Some("conway")) => {}
                ("" | "modulus", None) if self.modulus.is_none() => self.modulus = Some(value),
                _ => return None,
            }
        }
        Some(self)
    }

    fn over(base: Size, modulus: &'a str) -> Self {
        Self { base: Some(base), modulus: Some(modulus), ..Self::default() }
    }
}

/// `GF(3)[a]/(a^2+1)`, `Q[a]/<a^2+1>` or Sage's `GF(3).extension(x^2+1)`.
fn over_a_base<'a>(text: &'a str, scope: &mut dyn Scope) -> Found<'a> {
    let (base, rest) = leading_field(text, scope)?;
    if let Some((arguments, rest)) = call(rest, &[".extension"]) {
        return Some((
            Description::over(base, arguments[0]).with_arguments(&arguments[1..])?,
            rest,
        ));
    }
    let (generator, rest) = leading_name(after_phrase(rest, "[")?)?;
    let rest = after_phrase(rest, "] /")?;
    let in_angles = || arguments(after_phrase(rest, "<")?, '>');
    let (modulus, rest) = call(rest, &[""]).or_else(in_angles).filter(|(all, _)| all.len() == 1)?;
    let generator = Some(generator);
    Some((
        Description { generator, is_quotient: true, ..Description::over(base, modulus[0]) },
        rest,
    ))
}

/// Magma's `ext<GF(3) | x^2+1>`. A number in place of the polynomial is a degree.
fn magma_extension<'a>(text: &'a str, scope: &mut dyn Scope) -> Found<'a> {
    let (base, rest) = leading_field(after_phrase(text, "ext <")?, scope)?;
    let (modulus, rest) = after_phrase(rest, "|")?.split_once('>')?;
    match (base, whole_order(modulus, scope)) {
        (Size::Finite(p), Some((degree, 1))) => {
            Some((Description { order: Some((p, degree)), ..Description::default() }, rest))
        }
        _ => Some((Description::over(base, modulus), rest)),
    }
}

/// `GF(9, 'a', modulus=x^2+1)` or Magma's `GF(3, 2)`, unless it is a prime field.
fn finite_field<'a>(text: &'a str, scope: &mut dyn Scope) -> Found<'a> {
    let (arguments, rest) = call(text, &["GF", "FiniteField", "GaloisField"])?;
    let (mut order, mut others) = (whole_order(arguments[0], scope)?, &arguments[1..]);
    if let (1, Some((degree, 1))) = (order.1, others.first().and_then(|n| whole_order(n, scope))) {
        (order.1, others) = (degree, &others[1..]);
    }
    let is_prime_field = order.1 == 1 && (order.0 >> 62 != 0 || is_prime(order.0));
    let description = Description { order: Some(order), ..Description::default() };
    Some((description.with_arguments(others)?, rest))
        .filter(|_| !is_prime_field || arguments.len() > 1)
}

/// PARI's `ffgen(T, 'a)`, where T is a polynomial over F_p, an order, `[p, n]` or `ffinit(p, n)`.
fn ffgen<'a>(text: &'a str, scope: &mut dyn Scope) -> Found<'a> {
    let (all, rest) = call(text, &["ffgen"])?;
    let pair = call(all[0], &["ffinit"]).or_else(|| arguments(all[0].strip_prefix('[')?, ']'));
    let order = match pair {
        Some((pair, _)) => {
            Some((leading_size(pair[0], scope)?.0, leading_size(pair.get(1)?, scope)?.0))
        }
        None => whole_order(all[0], scope),
    };
    let modulus = order.is_none().then_some(all[0]);
    Some((Description { order, modulus, ..Description::default() }, rest))
}

/// `NumberField(x^2+1, 'a')` or `QuadraticField(-1)`.
fn number_field(text: &str) -> Found<'_> {
    let quadratic = call(text, &["QuadraticField"]);
    let is_quadratic = quadratic.is_some();
    let (arguments, rest) = quadratic.or_else(|| call(text, &["NumberField"]))?;
    let description =
        Description { is_quadratic, ..Description::over(Size::Rationals, arguments[0]) };
    Some((description.with_arguments(&arguments[1..])?, rest))
}

/// The name after "in", if that is next, and the rest.
fn in_generator(text: &str) -> (Option<&str>, &str) {
    let named = after_phrase(text, "in").and_then(leading_name);
    named.map_or((None, text), |(name, rest)| (Some(name), rest))
}

/// What Sage and Magma print for a finite field that is not prime.
fn printed_finite_field<'a>(text: &'a str, scope: &mut dyn Scope) -> Found<'a> {
    let (generator, rest) = in_generator(after_phrase(text, "Finite Field")?);
    let (order, rest) = leading_order(after_phrase(rest, "of size")?, scope)?;
    (order.1 > 1)
        .then(|| (Description { order: Some(order), generator, ..Description::default() }, rest))
}

/// The same for a number field. Sage may add a value of the generator, which changes no result.
fn printed_number_field(text: &str) -> Found<'_> {
    let (generator, rest) = in_generator(after_phrase(text, "Number Field")?);
    let rest = after_phrase(rest, "with defining polynomial")?;
    let before = |text: &str, ends: &[&str]| {
        ends.iter().filter_map(|end| text.find(end)).fold(text.len(), usize::min)
    };
    let (field, rest) = rest.split_at(before(rest, &["defined by", "over"]));
    let modulus = &field[..before(field, &[" with "])];
    let rest = after_phrase(rest, "over the Rational Field").unwrap_or(rest);
    Some((
        Description {
            generator: generator.or(Some("a")),
            ..Description::over(Size::Rationals, modulus)
        },
        rest,
    ))
}

/// The description that a text starts with, and the rest.
pub fn leading_description<'a>(text: &'a str, scope: &mut dyn Scope) -> Found<'a> {
    over_a_base(text, scope)
        .or_else(|| magma_extension(text, scope))
        .or_else(|| finite_field(text, scope))
        .or_else(|| ffgen(text, scope))
        .or_else(|| number_field(text))
        .or_else(|| printed_finite_field(text, scope))
        .or_else(|| printed_number_field(text))
}
