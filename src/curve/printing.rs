//! Polynomials as the parser reads them.

use rug::Integer;
use std::fmt::{self, Write};

fn write_power(out: &mut impl Write, letter: char, exponent: usize) -> fmt::Result {
    if exponent == 1 { write!(out, "{letter}") } else { write!(out, "{letter}^{exponent}") }
}

pub fn write_polynomial(out: &mut impl Write, a: &[Integer], letter: char) -> fmt::Result {
    let Some(top) = a.iter().rposition(|c| !c.is_zero()) else { return write!(out, "0") };
    for (i, c) in a.iter().enumerate().rev().filter(|(_, c)| !c.is_zero()) {
        write!(out, "{}", if c.is_negative() { "-" } else { ["", "+"][usize::from(i < top)] })?;
        let size = c.as_abs();
        match i {
            0 => write!(out, "{}", *size)?,
            _ if *size == 1 => write_power(out, letter, i)?,
            _ => write!(out, "{}*", *size).and_then(|()| write_power(out, letter, i))?,
        }
    }
    Ok(())
}

/// A polynomial in x whose coefficients are polynomials in a.
fn write_in_two_letters(out: &mut impl Write, a: &[Vec<Integer>]) -> fmt::Result {
    let terms = |c: &[Integer]| c.iter().filter(|x| !x.is_zero()).count();
    let Some(top) = a.iter().rposition(|c| terms(c) > 0) else { return write!(out, "0") };
    for (i, c) in a.iter().enumerate().rev().filter(|(_, c)| terms(c) > 0) {
        let mut text = String::new();
        write_polynomial(&mut text, c, 'a')?;
        let factor = match &text[..] {
            _ if i == 0 => text,
            "1" | "-1" => text.replace('1', ""),
            _ if terms(c) == 1 => format!("{text}*"),
            _ => format!("({text})*"),
        };
        write!(out, "{}{factor}", if i < top && !factor.starts_with('-') { "+" } else { "" })?;
        if i > 0 {
            write_power(out, 'x', i)?;
        }
    }
    Ok(())
}

/// `[f]` or `[f,h]`, for coefficients in a field with the generator a.
pub fn write_elements(out: &mut impl Write, f: &[Vec<Integer>], h: &[Vec<Integer>]) -> fmt::Result {
    write!(out, "[")?;
    write_in_two_letters(out, f)?;
    if !h.is_empty() {
        write!(out, ",")?;
        write_in_two_letters(out, h)?;
    }
    write!(out, "]")
}
