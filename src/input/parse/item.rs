//! Lists, constructors and equations, each with the meaning that its own system gives it.

use super::algebra::{Algebra, Polynomial};
use super::expression::{Parser, Weight};
use super::setting::Setting;
use super::token::{Constructor, Token};
use crate::curve::rational::check_degree;
use crate::runtime::error::{Result, fail};

/// f and h.
pub type Pair = (Polynomial, Polynomial);

/// What may stand in a list.
pub enum Item {
    Polynomial(Polynomial),
    List(Vec<Item>),
    /// From a constructor or an equation.
    Curve(Pair),
}

pub fn from_coefficients(ascending: &[Polynomial], algebra: &mut Algebra) -> Result<Polynomial> {
    let mut terms = ascending.iter().enumerate().filter(|(_, c)| !c.is_zero());
    terms.try_fold(Polynomial::zero(), |sum, (i, c)| {
        check_degree(i as u64)?;
        sum.add(&c.mul(&Polynomial::term(1, i), algebra)?, algebra)
    })
}

/// The curve of [a1, a2, a3, a4, a6] or [a4, a6].
fn from_a_invariants(numbers: Vec<Polynomial>, algebra: &mut Algebra) -> Result<Pair> {
    let (zero, one) = (Polynomial::zero(), Polynomial::term(1, 0));
    let (f, h) = match &numbers[..] {
        [a1, a2, a3, a4, a6] => ([a6, a4, a2, &one], [a3, a1]),
        [a4, a6] => ([a6, a4, &zero, &one], [&zero, &zero]),
        _ => fail!(Parse, "an elliptic curve has two or five a-invariants"),
    };
    Ok((
        from_coefficients(&f.map(Clone::clone), algebra)?,
        from_coefficients(&h.map(Clone::clone), algebra)?,
    ))
}

impl Item {
    /// The entries of a list, if all are numbers.
    pub fn numbers(&self) -> Option<Vec<Polynomial>> {
        let Self::List(items) = self else { return None };
        let number = |item: &Self| match item {
            Self::Polynomial(c) if c.degree() == 0 => Some(c.clone()),
            _ => None,
        };
        items.iter().map(number).collect()
    }

    fn as_word(&self) -> Option<u64> {
        if let Self::Polynomial(c) = self { c.as_word() } else { None }
    }

    /// The arguments of a function, or the one list that it is given.
    fn of_arguments(mut items: Vec<Self>) -> Self {
        if let [Self::List(_)] = items[..] { items.remove(0) } else { Self::List(items) }
    }

    /// A list in which each list of n rational numbers has become the element with those coordinates,
    /// as tables write the coefficients over a field of degree n.
    fn with_elements(self, algebra: &mut Algebra) -> Result<Self> {
        let Self::List(mut items) = self else { return Ok(self) };
        for item in &mut items {
            let is_vector = |numbers: &Vec<Polynomial>| {
                numbers.len() == algebra.degree() && !numbers.iter().any(Polynomial::has_generator)
            };
            let Some(numbers) = item.numbers().filter(is_vector).filter(|_| algebra.degree() > 1)
            else {
                continue;
            };
            let (generator, mut element) = (Polynomial::generator(algebra)?, Polynomial::zero());
            for c in numbers.iter().rev() {
                element = element.mul(&generator, algebra)?.add(c, algebra)?;
            }
            *item = Self::Polynomial(element);
        }
        Ok(Self::List(items))
    }

    /// A polynomial, or a list of its ascending coefficients.
    pub fn polynomial(self, algebra: &mut Algebra) -> Result<Polynomial> {
        let item = self.with_elements(algebra)?;
        match (item.numbers(), item) {
            (_, Self::Polynomial(polynomial)) => Ok(polynomial),
            (Some(numbers), _) => from_coefficients(&numbers, algebra),
            _ => fail!(Parse, "expected a polynomial or a list of numbers"),
        }
    }

    /// f and h. A list of numbers holds ascending coefficients, or five a-invariants.
    pub fn curve(self, algebra: &mut Algebra) -> Result<Pair> {
        let is_long = matches!(&self, Self::List(items) if items.len() > 2);
        let item = if is_long { self.with_elements(algebra)? } else { self };
        let mut items = match (item.numbers(), item) {
            (Some(numbers), _) if numbers.len() == 5 => {
                return from_a_invariants(numbers, algebra);
            }
            (Some(numbers), _) => {
                return Ok((from_coefficients(&numbers, algebra)?, Polynomial::zero()));
            }
            (_, Self::Curve(pair)) => return Ok(pair),
            (_, Self::Polynomial(f)) => return Ok((f, Polynomial::zero())),
            (_, Self::List(items)) => items.into_iter(),
        };
        match (items.next(), items.next(), items.next()) {
            (Some(Self::Curve(pair)), None, _) => Ok(pair),
            (Some(f), None, _) => Ok((f.polynomial(algebra)?, Polynomial::zero())),
            (Some(f), Some(h), None) => Ok((f.polynomial(algebra)?, h.polynomial(algebra)?)),
            _ => fail!(Parse, "a list is [f], [f, h] or numbers alone"),
        }
    }
}

fn construct(
    constructor: Constructor,
    mut arguments: Vec<Item>,
    setting: &mut Setting,
) -> Result<Pair> {
    use Constructor::*;
    if constructor == OfGenus {
        let Some(genus) = arguments.first().and_then(Item::as_word) else {
            fail!(Parse, "the first argument must be the genus");
        };
        setting.genus = Some(genus as usize);
        arguments.remove(0);
    }
    if constructor == Ellinit
        && let [Item::List(_), domain] = &arguments[..]
    {
        let Some(p) = domain.as_word() else {
            fail!(Parse, "the second argument of ellinit must be a prime")
        };
        if p > 1 {
            setting.name_characteristic(p)?;
        }
        arguments.pop();
    }
    if let Pari(genus) = constructor {
        if arguments.len() != 1 {
            fail!(
                Parse,
                "PARI takes the curve as one argument, f or [f, h], and any other is no part of it"
            );
        }
        setting.genus = genus;
    }
    let is_one_list = matches!(arguments[..], [Item::List(_)]);
    let is_elliptic = matches!(constructor, Elliptic | Ellinit);
    if is_elliptic {
        setting.genus = Some(1);
    }
    let arguments = Item::of_arguments(arguments);
    let algebra = &mut setting.algebra;
    match arguments.numbers() {
        Some(numbers) if is_elliptic => from_a_invariants(numbers, algebra),
        Some(mut numbers) if constructor == Hyperelliptic && is_one_list => {
            numbers.reverse();
            Ok((from_coefficients(&numbers, algebra)?, Polynomial::zero()))
        }
        Some(_) => fail!(
            Parse,
            "these numbers could be ascending or descending coefficients; write Polrev([...]) or Pol([...])"
        ),
        None if is_elliptic
            && matches!(&arguments, Item::List(items) if items.iter().any(|item| matches!(item, Item::List(_)))) =>
        {
            fail!(Parse, "an elliptic curve has one list of a-invariants, or polynomials")
        }
        None => arguments.curve(algebra),
    }
}

/// Whether the coefficients of 1, y and y^2 make an equation in which y has the weight g + 1, or
/// a plane curve, in which it has the weight 1.
fn is_homogeneous(weights: [Weight; 3], (f, h): &Pair) -> bool {
    let Weight::Exactly(of_square) = weights[2] else { return false };
    let genus = f.degree().max(2 * h.degree()).saturating_sub(1) as u64 / 2;
    let fits = |y: u64| {
        let has = |part: usize, weight: u64| {
            [Weight::NoTerms, Weight::Exactly(weight)].contains(&weights[part])
        };
        has(1, of_square.saturating_add(y)) && has(0, of_square.saturating_add(2 * y))
    };
    fits(1) || of_square == 0 && fits(genus + 1)
}

impl Parser<'_> {
    pub fn list(&mut self, open: char, close: char) -> Result<Vec<Item>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(',') {
                return Err(self.error(self.next, &format!("expected ',' or '{close}'")));
            }
            items.push(self.nested(Self::item)?);
        }
        Ok(items)
    }

    /// What follows the name of a function: its arguments, or a list with no brackets around it.
    fn arguments(&mut self) -> Result<Vec<Item>> {
        self.next += 1;
        match self.peek() {
            Token::Symbol('[') => Ok(vec![Item::List(self.list('[', ']')?)]),
            _ => self.list('(', ')'),
        }
    }

    /// `Polrev([...])` and its kin. They leave a polynomial as it is.
    pub fn polynomial_from_list(&mut self, descending: bool) -> Result<Polynomial> {
        let at = self.next;
        let mut arguments = self.arguments()?;
        let mut list = match arguments[..] {
            [Item::Polynomial(_)] => arguments.remove(0),
            _ => Item::of_arguments(arguments),
        };
        if let (Item::List(items), true) = (&mut list, descending) {
            items.reverse();
        }
        let polynomial = list.polynomial(&mut self.setting.algebra);
        self.locate(at, polynomial)
    }

    /// PARI's `Mod([...], p)` or `Mod(1, p)*[...]`, if one is next.
    fn list_over_a_prime_field(&mut self) -> Result<Option<Item>> {
        let start = self.next;
        if !self.eat_all(&[Token::Residue, Token::Symbol('(')]) {
            return Ok(None);
        }
        if *self.peek() == Token::Symbol('[') {
            let list = self.list('[', ']')?;
            return self.modulus().map(|()| Some(Item::List(list)));
        }
        let is_one = self.eat_all(&[Token::Number(1.into())]) && self.modulus().is_ok();
        if is_one && self.eat('*') && *self.peek() == Token::Symbol('[') {
            return self.list('[', ']').map(|list| Some(Item::List(list)));
        }
        self.next = start;
        Ok(None)
    }

    pub fn item(&mut self) -> Result<Item> {
        let at = self.next;
        if let Some(list) = self.list_over_a_prime_field()? {
            return Ok(list);
        }
        match *self.peek() {
            Token::Symbol('[') => {
                let list = self.list('[', ']')?;
                if self.eat_all(&[
                    Token::Symbol('*'),
                    Token::Residue,
                    Token::Symbol('('),
                    Token::Number(1.into()),
                ]) {
                    self.modulus()?;
                }
                Ok(Item::List(list))
            }
            Token::Symbol('{') if self.opens_a_list() => self.list('{', '}').map(Item::List),
            Token::Constructor(constructor) => {
                let curve = construct(constructor, self.arguments()?, self.setting);
                self.locate(at, curve).map(Item::Curve)
            }
            _ => self.equation(),
        }
    }

    /// A polynomial in x, or an equation, where "= 0" may be left out.
    fn equation(&mut self) -> Result<Item> {
        let start = self.next;
        let mut value = self.sum()?;
        let at = self.next;
        let is_equation = self.eat('=');
        if is_equation {
            let right = self.sum()?.negated();
            let difference = value.add(&right, &mut self.setting.algebra);
            value = self.locate(at, difference)?;
        }
        let [rest, h, leading] = value.0;
        if !is_equation && h.is_zero() && leading.is_zero() && self.letters.z.is_none() {
            return Ok(Item::Polynomial(rest));
        }
        let Some(scale) = leading.reciprocal(&mut self.setting.algebra)? else {
            return Err(self.error(
                start,
                "the equation must be y^2 + h(x) y = f(x), with a number before y^2",
            ));
        };
        let f = rest.negated().mul(&scale, &mut self.setting.algebra);
        let h = h.mul(&scale, &mut self.setting.algebra);
        let pair = (self.locate(start, f)?, self.locate(start, h)?);
        if let Some(z) = self.letters.z
            && !is_homogeneous(value.1, &pair)
        {
            return Err(self.error(
                start,
                &format!("unexpected variable {z} in an equation that is not homogeneous"),
            ));
        }
        Ok(Item::Curve(pair))
    }
}
