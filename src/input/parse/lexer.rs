//! Text to tokens, with the Unicode and LaTeX spellings of each.

use super::names::{
    Scope, Size, after_phrase, leading_field, leading_name, leading_number, leading_ring,
};
use super::setting::Setting;
use super::token::{Constructor, Spanned, Token};
use crate::curve::rational::check_bits;
use crate::runtime::error::{Error, ErrorKind, Result};
use crate::runtime::limits::MAX_TEXT_BYTES;
use rug::Integer;
use std::ops::Range;

/// A name that an earlier statement has assigned to.
pub struct Binding {
    pub name: String,
    pub at: usize,
    pub meaning: Meaning,
    pub is_used: bool,
}

pub enum Meaning {
    Field(Size),
    /// A ring of polynomials.
    Ring(Size),
    Value {
        tokens: Vec<Spanned>,
        /// Whether a bracket after the name substitutes. After a number it multiplies.
        is_function: bool,
        /// The value, if it could be the size of a field.
        size: Option<u64>,
    },
}

impl Binding {
    /// The tokens of a value, which now counts as used.
    pub fn use_up(&mut self) -> Option<Vec<Spanned>> {
        let Meaning::Value { tokens, .. } = &self.meaning else { return None };
        self.is_used = true;
        Some(tokens.clone())
    }
}

/// The names that a text has assigned to so far.
#[derive(Default)]
pub struct Bindings(pub Vec<Binding>);

impl Bindings {
    fn latest(&mut self, name: &str) -> Option<&mut Binding> {
        self.0.iter_mut().rfind(|binding| binding.name == name)
    }

    /// What `pick` finds in the meaning of a name, which then counts as used.
    fn look_up<T>(&mut self, name: &str, pick: impl Fn(&Meaning) -> Option<T>) -> Option<T> {
        let binding = self.latest(name)?;
        let found = pick(&binding.meaning)?;
        binding.is_used = true;
        Some(found)
    }
}

impl Scope for Bindings {
    fn field(&mut self, name: &str) -> Option<Size> {
        self.look_up(
            name,
            |meaning| if let Meaning::Field(size) = meaning { Some(*size) } else { None },
        )
    }

    fn ring(&mut self, name: &str) -> Option<Size> {
        self.look_up(
            name,
            |meaning| if let Meaning::Ring(size) = meaning { Some(*size) } else { None },
        )
    }

    fn number(&mut self, name: &str) -> Option<u64> {
        self.look_up(
            name,
            |meaning| if let Meaning::Value { size, .. } = meaning { *size } else { None },
        )
    }
}

/// An error that shows the text around byte `at`, with a caret under it.
pub fn error_at(text: &str, at: usize, kind: ErrorKind, message: &str) -> Error {
    const SHOWN: usize = 40;
    let visible = |c: char| if c.is_control() || c.is_whitespace() { ' ' } else { c };
    let column = text[..at].chars().count();
    let before: String =
        text[..at].chars().skip(column.saturating_sub(SHOWN)).map(visible).collect();
    let after: String = text[at..].chars().take(SHOWN).map(visible).collect();
    let gap = " ".repeat(column.min(SHOWN));
    Error::new(kind, format!("{message} at character {}\n  {before}{after}\n  {gap}^", column + 1))
}

/// A word comes before any other that it starts with.
pub const WORDS: [(&str, Token); 17] = [
    ("HyperellipticCurveOfGenus", Token::Constructor(Constructor::OfGenus)),
    ("HyperellipticCurve", Token::Constructor(Constructor::Hyperelliptic)),
    ("hyperelliptic_curve", Token::Constructor(Constructor::Pair)),
    ("hyperellinit", Token::Constructor(Constructor::Pair)),
    ("EllipticCurve", Token::Constructor(Constructor::Elliptic)),
    ("elliptic_curve", Token::Constructor(Constructor::Elliptic)),
    ("ellinit", Token::Constructor(Constructor::Ellinit)),
    ("Polynomial", Token::Coefficients { descending: false }),
    ("Polrev", Token::Coefficients { descending: false }),
    ("Pol", Token::Coefficients { descending: true }),
    ("Mod", Token::Residue),
    ("lfungenus2", Token::Constructor(Constructor::Pari(Some(2)))),
    ("genus2red", Token::Constructor(Constructor::Pari(Some(2)))),
    ("hyperellcharpoly", Token::Constructor(Constructor::Pari(None))),
    ("Evaluate", Token::Substitute),
    ("evaluate", Token::Substitute),
    ("subst", Token::Substitute),
];

pub fn starts_with_constructor(text: &str) -> bool {
    WORDS
        .iter()
        .any(|(word, token)| matches!(token, Token::Constructor(_)) && text.starts_with(word))
}

/// The tokens of entry `index` of a list, counted from 1.
fn entry_of(list: &[Spanned], index: u64) -> Option<Vec<Spanned>> {
    let [(Token::Symbol('['), _), inside @ .., (Token::Symbol(']'), _)] = list else { return None };
    let mut depth = 0;
    let mut entries = inside.split(|(token, _)| {
        depth += i32::from(matches!(token, Token::Symbol('[' | '(')));
        depth -= i32::from(matches!(token, Token::Symbol(']' | ')')));
        depth == 0 && *token == Token::Symbol(',')
    });
    entries.nth((index as usize).checked_sub(1)?).map(<[_]>::to_vec)
}

fn superscript(c: char) -> Option<char> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().zip('0'..='9').find(|pair| pair.0 == c).map(|pair| pair.1)
}

/// The ASCII character that c stands for, or c.
pub fn plain(c: char) -> char {
    match c {
        '\u{2010}'..='\u{2014}' | '\u{2212}' | '\u{fe63}' => '-',
        '×' | '·' | '⋅' | '∙' | '∗' | '•' => '*',
        '÷' | '⁄' | '∕' => '/',
        'ˆ' => '^',
        '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{2062}' => ' ',
        // Full-width forms, and the italic letters that PDF files hold.
        '\u{ff01}'..='\u{ff5e}' => char::from((c as u32 - 0xfee0) as u8),
        '\u{1d44e}'..='\u{1d467}' => char::from((c as u32 - 0x1d44e) as u8 + b'a'),
        '\u{1d434}'..='\u{1d44d}' => char::from((c as u32 - 0x1d434) as u8 + b'A'),
        _ => c,
    }
}

struct Lexer<'a> {
    text: &'a str,
    at: usize,
    end: usize,
    tokens: Vec<Spanned>,
    bindings: &'a mut Bindings,
    setting: &'a mut Setting,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..self.end]
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !keep(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    fn error(&self, at: usize, message: &str) -> Error {
        error_at(self.text, at, ErrorKind::Parse, message)
    }

    fn number(&self, digits: &str, at: usize) -> Result<Token> {
        let located = |error: Error| error_at(self.text, at, error.kind(), &error.to_string());
        check_bits(3 * digits.trim_start_matches('0').len() as u64).map_err(located)?;
        let value: Integer = digits.parse().map_err(|_| self.error(at, "expected a number"))?;
        check_bits(value.significant_bits().into()).map_err(located)?;
        Ok(Token::Number(value))
    }

    fn latex(&mut self, start: usize) -> Result<Option<Token>> {
        if [",", ";", "!", ":", " ", "(", ")", "[", "]"].iter().any(|mark| self.eat(mark)) {
            return Ok(None);
        }
        match self.take_while(|c| c.is_ascii_alphabetic()) {
            "left" | "right" | "bigl" | "bigr" | "big" | "displaystyle" | "quad" => Ok(None),
            "cdot" | "times" => Ok(Some(Token::Symbol('*'))),
            "frac" | "dfrac" | "tfrac" => Ok(Some(Token::Fraction)),
            name => Err(self.error(start, &format!("unknown LaTeX command \\{name}"))),
        }
    }

    /// Goes on where `rest` starts.
    fn skip_to(&mut self, rest: &str) {
        self.at = self.end - rest.len();
    }

    /// Reads the field in `EllipticCurve(GF(7), ...)` or `[GF(7) | ...]`, if one is next.
    fn field_argument(&mut self) -> Result<bool> {
        let follows_bracket = matches!(
            self.tokens[..],
            [.., (Token::Symbol('['), _)]
                | [
                    ..,
                    (Token::Constructor(_) | Token::Coefficients { .. }, _),
                    (Token::Symbol('('), _)
                ]
        );
        let field = follows_bracket.then(|| leading_field(self.rest(), self.bindings));
        let Some((field, rest)) = field.flatten() else { return Ok(false) };
        let Some(rest) =
            rest.trim_start().strip_prefix([',', '|']).filter(|_| !self.rest().starts_with('q'))
        else {
            return Ok(false);
        };
        self.setting.name_field(field)?;
        self.skip_to(rest);
        Ok(true)
    }

    /// The name that is next, and what follows it.
    fn name(&self) -> (&'a str, &'a str) {
        leading_name(self.rest()).unwrap_or(("", self.rest()))
    }

    /// Reads the generator of a field that has a name, as in `K.1`, or the start of `K(...)` or `K![...]`.
    fn element(&mut self) -> Result<bool> {
        let (name, rest) = self.name();
        if !matches!(
            self.bindings.latest(name),
            Some(Binding { meaning: Meaning::Field(Size::Declared), .. })
        ) {
            return Ok(false);
        }
        let generator = [".1", ".0", ".gen()"].iter().find_map(|suffix| rest.strip_prefix(suffix));
        let (token, rest) = match (generator, rest.strip_prefix('!').map(str::trim_start)) {
            (Some(rest), _) => (Some(Token::Generator), rest),
            (_, Some(rest)) => (rest.starts_with(['[', '(']).then_some(Token::Element), rest),
            _ if rest.starts_with('(') => (Some(Token::Element), rest),
            _ => return Ok(false),
        };
        self.setting.name_field(Size::Declared)?;
        self.tokens.extend(token.map(|token| (token, self.at)));
        self.skip_to(rest);
        Ok(true)
    }

    /// Reads a ring that is applied to a list, as in Magma's `R![...]` and Sage's `R([...])`.
    /// Both list the coefficients in ascending order.
    fn ring(&mut self) -> Result<bool> {
        let (name, after_name) = self.name();
        let declared = self.bindings.ring(name);
        let is_declared = declared.is_some();
        let is_capital = name.len() == 1 && name.starts_with(|c: char| c.is_ascii_uppercase());
        let (field, rest) = match leading_ring(self.rest(), self.bindings) {
            Some(ring) => ring,
            None if is_declared || is_capital => (declared.unwrap_or(Size::Rationals), after_name),
            None => return Ok(false),
        };
        // Magma's `R.1` and Sage's `R.0` are the variable.
        if let Some(rest) = [".1", ".0", ".gen()"]
            .iter()
            .find_map(|suffix| rest.strip_prefix(suffix))
            .filter(|_| is_declared)
        {
            self.tokens.push((Token::Letter('x'), self.at));
            self.skip_to(rest);
            return Ok(true);
        }
        let rest = match after_phrase(rest, "!") {
            Some(rest) => rest,
            None if after_phrase(rest, "( [").is_some() || is_declared => rest,
            None => return Ok(false),
        };
        self.setting.name_field(field)?;
        self.tokens.push((Token::Coefficients { descending: false }, self.at));
        self.skip_to(rest);
        Ok(true)
    }

    /// Reads a name that has a value, or the LMFDB's `[a : a in name[1]]`, as that value.
    fn bound_name(&mut self) -> Result<bool> {
        let start = self.at;
        let copied = after_phrase(self.rest(), "[ a : a in ");
        if let Some(rest) = copied {
            self.skip_to(rest);
        }
        let (name, mut rest) = self.name();
        let binding = self.bindings.latest(name);
        let is_function = matches!(
            binding,
            Some(Binding { meaning: Meaning::Value { is_function: true, .. }, .. })
        );
        let Some(mut value) = binding.and_then(Binding::use_up) else {
            self.at = start;
            return Ok(false);
        };
        if copied.is_some() {
            let index = after_phrase(rest, "[").and_then(leading_number);
            let entry = index
                .and_then(|(index, rest)| entry_of(&value, index).zip(after_phrase(rest, "] ]")));
            (value, rest) =
                entry.ok_or_else(|| self.error(start, "expected an entry of a list"))?;
        }
        let is_whole = matches!(value[..], [(Token::Symbol('[') | Token::Constructor(_), _), ..]);
        let call = ["(", ".subs (", ".substitute ("]
            .iter()
            .find_map(|opening| after_phrase(rest, opening));
        let argument = call.filter(|_| is_function);
        let mark = |symbol| (Token::Symbol(symbol), start);
        // `f(a)` becomes `Substitute((f), a)`, whose last bracket is still to be read.
        self.tokens.extend(argument.iter().flat_map(|_| [(Token::Substitute, start), mark('(')]));
        self.tokens.extend((!is_whole).then(|| mark('(')));
        self.tokens.extend(value);
        self.tokens.extend((!is_whole).then(|| mark(')')));
        self.tokens.extend(argument.map(|_| mark(',')));
        if call.is_some() && !is_function {
            self.tokens.push(mark('*'));
        }
        self.setting.algebra.allowance.spend(self.tokens.len(), 0, 0)?;
        self.skip_to(argument.unwrap_or(rest));
        Ok(true)
    }

    /// Whether `//` is Oscar's fraction of two integers. Elsewhere it rounds, or starts a comment.
    fn is_oscars_fraction(&self) -> bool {
        let is_digit = |c: char| c.is_ascii_digit();
        self.text[..self.at].ends_with(is_digit)
            && self.rest().strip_prefix("//").is_some_and(|rest| rest.starts_with(is_digit))
            && !matches!(self.tokens[..], [.., (Token::Symbol('/'), _), _])
    }

    fn next(&mut self, first: char) -> Result<()> {
        let (start, c) = (self.at, plain(first));
        let may_be_name = c.is_alphabetic() || c == '_' || c == '[';
        if may_be_name
            && (self.bound_name()? || self.field_argument()? || self.element()? || self.ring()?)
        {
            return Ok(());
        }
        if self.rest().starts_with("Vecrev") {
            return Err(self.error(start, "Vecrev gives a reversed vector; write Polrev for ascending coefficients or Pol for descending ones"));
        }
        if let Some((_, token)) = WORDS.iter().find(|(word, _)| self.eat(word)) {
            self.setting.is_code |= matches!(token, Token::Constructor(_));
            self.tokens.push((token.clone(), start));
            return Ok(());
        }
        let token = if c.is_ascii_digit()
            || (c == '.'
                && self.rest()[first.len_utf8()..].starts_with(|c: char| c.is_ascii_digit()))
        {
            let digits = self.take_while(|c| plain(c).is_ascii_digit() || plain(c) == '.');
            if digits.contains(|c| plain(c) == '.') {
                let digits: String = digits.chars().take(40).collect();
                return Err(self.error(
                    start,
                    &format!("{digits} is not exact: write an integer or a fraction"),
                ));
            }
            Some(self.number(&digits.chars().map(plain).collect::<String>(), start)?)
        } else if superscript(c).is_some() {
            let digits = self.take_while(|c| superscript(c).is_some());
            self.tokens.push((Token::Symbol('^'), start));
            Some(self.number(&digits.chars().filter_map(superscript).collect::<String>(), start)?)
        } else if self.is_oscars_fraction() && self.eat("//") {
            Some(Token::Symbol('/'))
        } else if self.eat("**") {
            Some(Token::Symbol('^'))
        } else if self.eat("==") {
            Some(Token::Symbol('='))
        } else if self.eat("$.1") {
            // Magma's name for an unnamed variable.
            self.setting.has_unnamed_variable = true;
            Some(Token::Letter('x'))
        } else {
            self.at += first.len_utf8();
            match c {
                '\\' => self.latex(start)?,
                '$' => None,
                _ if c.is_whitespace() => None,
                _ if "+-*/^=,()[]{}".contains(c) => Some(Token::Symbol(c)),
                _ if c.is_lowercase() || c.is_uppercase() => match c {
                    // Raised and lowered letters are exponents and indices, not variables.
                    'a'..='z' | 'A'..='Z' | 'α'..='ω' => Some(Token::Letter(c)),
                    _ => return Err(self.error(start, &format!("unexpected letter {first:?}"))),
                },
                _ => return Err(self.error(start, &format!("unexpected character {first:?}"))),
            }
        };
        self.tokens.extend(token.map(|token| (token, start)));
        Ok(())
    }
}

/// The tokens of a part of a text.
pub fn tokens(
    text: &str,
    part: Range<usize>,
    bindings: &mut Bindings,
    setting: &mut Setting,
) -> Result<Vec<Spanned>> {
    let mut lexer =
        Lexer { text, at: part.start, end: part.end, tokens: Vec::new(), bindings, setting };
    while let Some(c) = lexer.rest().chars().next() {
        lexer.next(c)?;
        if lexer.tokens.len() > 2 * MAX_TEXT_BYTES {
            return Err(error_at(
                text,
                lexer.at,
                ErrorKind::Limit,
                "the names stand for more than the limit on text",
            ));
        }
    }
    Ok(lexer.tokens)
}
