//! Small fields of odd characteristic, with each unit as its logarithm.
//!
//! A sum takes one look into Zech's table of log(1 + g^i), and the squares are the even logarithms.

use super::small_field::SmallField;
use crate::arith::extension::Extension;
use crate::runtime::control::Control;
use crate::runtime::error::Result;
use std::cell::RefCell;
use std::rc::Rc;

/// It stands for the logarithm of 0.
const ZERO: u32 = u32::MAX;

/// The curves of a list share their fields, so each thread keeps a few small tables.
const KEPT_FIELDS: usize = 8;
const LARGEST_KEPT_FIELD: u32 = 1 << 17;

thread_local! {
    static KEPT: RefCell<Vec<Rc<Logarithms>>> = const { RefCell::new(Vec::new()) };
}

pub struct Logarithms {
    base: Extension,
    degree: usize,
    /// By the number of each element of the base.
    of_base: Vec<u32>,
    zech: Vec<u32>,
}

impl Logarithms {
    fn new(base: &Extension, degree: usize, control: &Control) -> Result<Self> {
        let k = base.extended(degree, control)?;
        let (p, order) = (k.field.p as usize, k.order().to_usize_wrapping());
        let by_generator = k.matrix_of(&k.generator());
        let mut logarithms = vec![ZERO; order];
        let (mut power, mut next) = (k.of(&[1]), k.of(&[]));
        for i in 0..order as u32 - 1 {
            control.check()?;
            logarithms[k.number(&power) as usize] = i;
            next.iter_mut().zip(&by_generator).for_each(|(c, row)| *c = k.field.dot(row, &power));
            std::mem::swap(&mut power, &mut next);
        }
        let mut zech = vec![ZERO; order - 1];
        for number in 1..order {
            let plus_one = if (number + 1) % p == 0 { number + 1 - p } else { number + 1 };
            zech[logarithms[number] as usize] = logarithms[plus_one];
        }
        logarithms.truncate(base.order().to_usize_wrapping());
        logarithms.shrink_to_fit();
        Ok(Self { base: base.clone(), degree, of_base: logarithms, zech })
    }

    /// The extension of this degree.
    pub fn over(base: &Extension, degree: usize, control: &Control) -> Result<Rc<Self>> {
        let is_wanted = |field: &&Rc<Self>| field.degree == degree && field.base == *base;
        if let Some(field) = KEPT.with_borrow(|kept| kept.iter().find(is_wanted).cloned()) {
            return Ok(field);
        }
        let field = Rc::new(Self::new(base, degree, control)?);
        if field.units() < LARGEST_KEPT_FIELD {
            KEPT.with_borrow_mut(|kept| {
                kept.insert(0, field.clone());
                kept.truncate(KEPT_FIELDS);
            });
        }
        Ok(field)
    }

    /// The product of two units, or one unit over another if b is `units` less its logarithm.
    #[inline]
    fn product(&self, a: u32, b: u32) -> u32 {
        (a + b).min((a + b).wrapping_sub(self.units()))
    }
}

impl SmallField for Logarithms {
    fn units(&self) -> u32 {
        self.zech.len() as u32
    }

    fn zero(&self) -> u32 {
        ZERO
    }

    fn embed(&self, coordinates: &[u64]) -> u32 {
        self.of_base[self.base.number(coordinates) as usize]
    }

    fn times_generator(&self, x: u32) -> u32 {
        self.product(x, 1)
    }

    #[inline]
    fn value(&self, polynomial: &[u32], x: u32) -> u32 {
        polynomial.iter().rev().fold(ZERO, |value, &c| match (value, c) {
            (ZERO, _) => c,
            (_, ZERO) => self.product(value, x),
            _ => match self.zech[self.product(value, self.product(x, self.units() - c)) as usize] {
                ZERO => ZERO,
                one_plus_ratio => self.product(c, one_plus_ratio),
            },
        })
    }

    fn excess(&self, f: u32, _: u32) -> i64 {
        if f == ZERO { 0 } else { 1 - 2 * i64::from(f & 1) }
    }
}
