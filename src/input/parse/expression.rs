//! Sums, products and powers of numbers and the variables, by recursive descent.

use super::algebra::{Algebra, Polynomial};
use super::lexer::error_at;
use super::setting::Setting;
use super::token::{Spanned, Token};
use crate::curve::rational::{check_bits, check_degree};
use crate::runtime::error::{Error, ErrorKind, Result, fail};
use crate::runtime::limits::MAX_NESTING;

/// The degree in x and z of the terms of a polynomial, as they were typed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Weight {
    NoTerms,
    Exactly(u64),
    Mixed,
}

impl Weight {
    fn of_sum(self, other: Self) -> Self {
        match (self, other) {
            (Self::NoTerms, only) | (only, Self::NoTerms) => only,
            _ if self == other => self,
            _ => Self::Mixed,
        }
    }

    fn of_product(self, other: Self) -> Self {
        match (self, other) {
            (Self::Exactly(a), Self::Exactly(b)) => Self::Exactly(a.saturating_add(b)),
            _ => Self::Mixed,
        }
    }
}

/// The coefficients of 1, y and y^2 at z = 1, and their weights.
#[derive(Clone)]
pub struct Value(pub [Polynomial; 3], pub [Weight; 3]);

impl Value {
    fn of(polynomial: Polynomial, power_of_y: usize) -> Self {
        let mut value = Self(std::array::from_fn(|_| Polynomial::zero()), [Weight::NoTerms; 3]);
        value.1[power_of_y] = match () {
            _ if polynomial.is_zero() => Weight::NoTerms,
            _ if polynomial.is_one_term() => Weight::Exactly(polynomial.degree() as u64),
            _ => Weight::Mixed,
        };
        value.0[power_of_y] = polynomial;
        value
    }

    fn in_x_alone(&self) -> Option<&Polynomial> {
        (self.0[1].is_zero() && self.0[2].is_zero()).then_some(&self.0[0])
    }

    /// The value, unless it has y, or has z and passes for a number at z = 1.
    fn as_operand(&self, has_z: bool) -> Option<&Polynomial> {
        self.in_x_alone()
            .filter(|_| !has_z || matches!(self.1[0], Weight::NoTerms | Weight::Exactly(0)))
    }

    pub fn negated(self) -> Self {
        Self(self.0.map(Polynomial::negated), self.1)
    }

    pub fn add(self, other: &Self, algebra: &mut Algebra) -> Result<Self> {
        let ([a, b, c], [d, e, f]) = (self.0, &other.0);
        let weights = std::array::from_fn(|i| self.1[i].of_sum(other.1[i]));
        Ok(Self([a.add(d, algebra)?, b.add(e, algebra)?, c.add(f, algebra)?], weights))
    }

    fn mul(&self, other: &Self, algebra: &mut Algebra) -> Result<Self> {
        let mut product = Self::of(Polynomial::zero(), 0);
        // A factor such as z - 1 vanishes at z = 1, and must not hide that the weights are mixed.
        if self.1.contains(&Weight::Mixed) || other.1.contains(&Weight::Mixed) {
            product.1[0] = Weight::Mixed;
        }
        for (i, a) in self.0.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
            for (j, b) in other.0.iter().enumerate().filter(|(_, b)| !b.is_zero()) {
                let Some(part) = product.0.get_mut(i + j) else {
                    fail!(
                        Parse,
                        "the equation must be y^2 + h(x) y = f(x), but has a higher power of y"
                    );
                };
                *part = a.mul(b, algebra)?.add(part, algebra)?;
                product.1[i + j] = product.1[i + j].of_sum(self.1[i].of_product(other.1[j]));
            }
        }
        Ok(product)
    }

    fn div(&self, other: &Self, has_z: bool, algebra: &mut Algebra) -> Result<Self> {
        match other.as_operand(has_z).map_or(Ok(None), |c| c.reciprocal(algebra))? {
            Some(reciprocal) => self.mul(&Self::of(reciprocal, 0), algebra),
            None => fail!(Parse, "only a nonzero number can be a divisor"),
        }
    }

    /// The value at another value, by Horner's rule. Neither may have y.
    fn at(&self, argument: &Self, algebra: &mut Algebra) -> Result<Self> {
        let (Some(outer), Some(inner)) = (self.in_x_alone(), argument.in_x_alone()) else {
            fail!(Parse, "only a polynomial in one variable can be substituted into another");
        };
        let mut value = Polynomial::zero();
        for i in (0..=outer.degree()).rev() {
            value = value.mul(inner, algebra)?.add(&outer.coefficient(i, algebra)?, algebra)?;
        }
        Ok(Self::of(value, 0))
    }

    fn pow(&self, exponent: &Self, has_z: bool, algebra: &mut Algebra) -> Result<Self> {
        let rational = exponent.as_operand(has_z).and_then(Polynomial::rational);
        let whole = rational.filter(|e| e.degree() == 0 && e.denominator == 1);
        let exponent = match whole.as_ref().map(|e| e.numerators.first()) {
            Some(None) => 0,
            Some(Some(e)) if e.is_positive() => match e.to_u32() {
                Some(e) => u64::from(e),
                None => fail!(Limit, "the exponent passes the limits on degree and size"),
            },
            _ => fail!(Parse, "an exponent must be a whole number, 0 or more"),
        };
        for part in &self.0 {
            check_degree(part.degree() as u64 * exponent)?;
            if !part.has_generator() {
                check_bits((u64::from(part.bits() - 1) * exponent).saturating_sub(200))?;
            }
        }
        let mut power = Self::of(Polynomial::term(1, 0), 0);
        for bit in (0..64 - exponent.leading_zeros()).rev() {
            power = power.mul(&power, algebra)?;
            if exponent >> bit & 1 == 1 {
                power = power.mul(self, algebra)?;
            }
        }
        Ok(power)
    }
}

/// The letters that stand for y and for z. Any other is x.
#[derive(Clone, Copy, Default)]
pub struct Letters {
    pub y: Option<char>,
    /// The third variable of a homogeneous equation.
    pub z: Option<char>,
}

pub struct Parser<'a> {
    text: &'a str,
    tokens: &'a [Spanned],
    pub next: usize,
    depth: usize,
    pub letters: Letters,
    pub setting: &'a mut Setting,
}

impl<'a> Parser<'a> {
    pub fn new(
        text: &'a str,
        tokens: &'a [Spanned],
        letters: Letters,
        setting: &'a mut Setting,
    ) -> Self {
        Self { text, tokens, next: 0, depth: 0, letters, setting }
    }

    pub fn peek(&self) -> &'a Token {
        &self.tokens[self.next].0
    }

    /// Whether the bracket that is next holds a comma of its own, or a list that does, so that it
    /// does not merely group terms.
    pub fn opens_a_list(&self) -> bool {
        let mut open = Vec::new();
        for (token, _) in &self.tokens[self.next..] {
            match token {
                Token::Symbol(bracket @ ('(' | '[' | '{')) => open.push(*bracket),
                Token::Symbol(')' | ']' | '}') => drop(open.pop()),
                Token::Symbol(',') if open.len() == 1 || open.iter().all(|&c| c == '{') => {
                    return true;
                }
                _ => {}
            }
            if open.is_empty() || open.len() > MAX_NESTING {
                break;
            }
        }
        false
    }

    /// Whether a token of one byte touches a digit on each side.
    pub fn is_between_digits(&self, token: usize) -> bool {
        let (before, after) = self.text.as_bytes().split_at(self.tokens[token].1);
        before.last().is_some_and(u8::is_ascii_digit)
            && after.get(1).is_some_and(u8::is_ascii_digit)
    }

    /// Whether these tokens are next. If so, they are passed.
    pub fn eat_all(&mut self, tokens: &[Token]) -> bool {
        let found =
            self.tokens[self.next..].iter().map(|token| &token.0).take(tokens.len()).eq(tokens);
        self.next += if found { tokens.len() } else { 0 };
        found
    }

    pub fn eat(&mut self, symbol: char) -> bool {
        let found = *self.peek() == Token::Symbol(symbol);
        self.next += usize::from(found);
        found
    }

    /// An error at the given token.
    pub fn error(&self, token: usize, message: &str) -> Error {
        error_at(self.text, self.tokens[token].1, ErrorKind::Parse, message)
    }

    /// Points an error of arithmetic at the given token.
    pub fn locate<T>(&self, token: usize, result: Result<T>) -> Result<T> {
        result.map_err(|e| error_at(self.text, self.tokens[token].1, e.kind(), &e.to_string()))
    }

    pub fn expect(&mut self, symbol: char) -> Result<()> {
        if self.eat(symbol) {
            Ok(())
        } else {
            Err(self.error(self.next, &format!("expected '{symbol}'")))
        }
    }

    pub fn expect_end(&self) -> Result<()> {
        match self.peek() {
            Token::End => Ok(()),
            _ => Err(self.error(self.next, "unexpected text")),
        }
    }

    pub fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            let message = format!("nesting passes the limit of {MAX_NESTING}");
            return self.locate(self.next, Err(Error::new(ErrorKind::Limit, message)));
        }
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    /// Reads any run of signs, and tells whether it negates.
    fn signs(&mut self) -> bool {
        let mut negative = false;
        while let Token::Symbol(sign @ ('+' | '-')) = self.peek() {
            (negative, self.next) = (negative ^ (*sign == '-'), self.next + 1);
        }
        negative
    }

    pub fn sum(&mut self) -> Result<Value> {
        let mut sum = self.product()?;
        while matches!(self.peek(), Token::Symbol('+' | '-')) {
            let (at, term) = (self.next, self.product()?);
            let result = sum.add(&term, &mut self.setting.algebra);
            sum = self.locate(at, result)?;
        }
        Ok(sum)
    }

    fn product(&mut self) -> Result<Value> {
        let mut product = self.power()?;
        loop {
            let (at, divides) = (self.next, self.eat('/'));
            let explicit = divides || self.eat('*');
            match self.peek() {
                _ if explicit => {}
                Token::Symbol('(')
                    if self.setting.is_code
                        && !matches!(self.tokens[at - 1].0, Token::Number(_)) =>
                {
                    return Err(self.error(at, "in code this bracket could be a substitution or a product; give the polynomial a name, as in f(x+1), or write *"));
                }
                Token::Letter(_)
                | Token::Symbol('(' | '{')
                | Token::Fraction
                | Token::Generator
                | Token::Substitute => {}
                // `x5` may be a lost exponent, and `1 000` is not a product.
                Token::Number(_) => {
                    return Err(self.error(at, "expected an operator before the number"));
                }
                _ => return Ok(product),
            }
            let mixed = matches!(self.tokens[at - 1].0, Token::Number(_))
                && *self.peek() == Token::Fraction;
            if mixed && !explicit {
                return Err(self.error(at, "expected an operator before the fraction"));
            }
            let factor = self.power()?;
            let result = match divides {
                true => product.div(&factor, self.letters.z.is_some(), &mut self.setting.algebra),
                false => product.mul(&factor, &mut self.setting.algebra),
            };
            product = self.locate(at, result)?;
        }
    }

    fn power(&mut self) -> Result<Value> {
        let negative = self.signs();
        let mut value = self.atom()?;
        let at = self.next;
        if self.eat('^') {
            let exponent = self.nested(Self::power)?;
            let result = value.pow(&exponent, self.letters.z.is_some(), &mut self.setting.algebra);
            value = self.locate(at, result)?;
        }
        Ok(if negative { value.negated() } else { value })
    }

    fn group(&mut self, open: char, close: char) -> Result<Value> {
        self.expect(open)?;
        let value = self.nested(Self::sum)?;
        self.expect(close).map(|()| value)
    }

    /// PARI's `Mod(a, p)`, which puts the whole curve over F_p.
    fn residue(&mut self) -> Result<Value> {
        self.next += 1;
        self.expect('(')?;
        let value = self.sum()?;
        self.modulus().map(|()| value)
    }

    /// The `, p)` that ends it.
    pub fn modulus(&mut self) -> Result<()> {
        self.expect(',')?;
        let at = self.next;
        let modulus = self.sum()?.in_x_alone().and_then(Polynomial::as_word);
        let modulus = modulus.ok_or_else(|| self.error(at, "expected a prime"))?;
        let named = self.setting.name_characteristic(modulus);
        self.locate(at, named)?;
        self.expect(')')
    }

    /// `f(a)`, `f(x = a)`, Magma's `Evaluate(f, a)` or PARI's `subst(f, x, a)`.
    fn substitution(&mut self) -> Result<Value> {
        let at = self.next;
        self.next += 1;
        self.expect('(')?;
        let polynomial = self.sum()?;
        self.expect(',')?;
        if let [(Token::Letter(c), _), (Token::Symbol(',' | '='), _), ..] = self.tokens[self.next..]
            && Some(c) != self.letters.y
        {
            self.next += 2;
        }
        let argument = self.sum()?;
        self.expect(')')?;
        if self.letters.z.is_some() {
            return Err(self.error(at, "a homogeneous equation cannot hold a substitution"));
        }
        let value = polynomial.at(&argument, &mut self.setting.algebra);
        self.locate(at, value)
    }

    /// `K(3)` or `K([0,1])`, which is a polynomial at the generator.
    fn element(&mut self) -> Result<Value> {
        let at = self.next;
        let coordinates = Value::of(self.polynomial_from_list(false)?, 0);
        let generator = Value::of(Polynomial::generator(&mut self.setting.algebra)?, 0);
        let value = coordinates.at(&generator, &mut self.setting.algebra);
        self.locate(at, value)
    }

    fn atom(&mut self) -> Result<Value> {
        let at = self.next;
        let value = match self.peek() {
            Token::Symbol('(') => return self.group('(', ')'),
            Token::Symbol('{') => return self.group('{', '}'),
            Token::Fraction => {
                self.next += 1;
                let (above, below) = (self.group('{', '}')?, self.group('{', '}')?);
                let result = above.div(&below, self.letters.z.is_some(), &mut self.setting.algebra);
                return self.locate(at, result);
            }
            Token::Coefficients { descending } => {
                return Ok(Value::of(self.polynomial_from_list(*descending)?, 0));
            }
            Token::Element => return self.element(),
            Token::Generator => Value::of(Polynomial::generator(&mut self.setting.algebra)?, 0),
            Token::Residue => return self.nested(Self::residue),
            Token::Substitute => return self.nested(Self::substitution),
            Token::Letter(c) if Some(*c) == self.letters.z => {
                let mut z = Value::of(Polynomial::term(1, 0), 0);
                z.1[0] = Weight::Exactly(1);
                z
            }
            Token::Number(n) => Value::of(Polynomial::term(n, 0), 0),
            Token::Letter(c) if Some(*c) == self.letters.y => Value::of(Polynomial::term(1, 0), 1),
            Token::Letter(_) => Value::of(Polynomial::term(1, 1), 0),
            Token::End => return Err(self.error(at, "the text ends where a term should be")),
            _ => return Err(self.error(at, "expected a number, a variable or '('")),
        };
        self.next += 1;
        Ok(value)
    }
}
