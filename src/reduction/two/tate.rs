//! The exponent of the conductor at 2 in genus 1, by Tate's algorithm and Ogg's formula.
//!
//! The exponent is v + 1 - m, where v is the order of the least discriminant, and the fibre has m
//! components. Modulo 2 every square root is the number itself.

use crate::runtime::control::Control;
use crate::runtime::error::Result;
use rug::Integer;

/// y^2 + a1 x y + a3 y = x^3 + a2 x^2 + a4 x + a6.
struct Weierstrass {
    a1: Integer,
    a2: Integer,
    a3: Integer,
    a4: Integer,
    a6: Integer,
}

/// x / 2^k modulo 2.
fn bit(x: &Integer, k: u32) -> u32 {
    x.get_bit(k).into()
}

impl Weierstrass {
    fn move_x(&mut self, r: Integer) {
        self.a6 += ((r.clone() + &self.a2) * &r + &self.a4) * &r;
        self.a4 += (r.clone() * 3u32 + &self.a2 + &self.a2) * &r;
        self.a3 += &self.a1 * &r;
        self.a2 += r * 3u32;
    }

    fn move_y(&mut self, t: Integer) {
        self.a6 -= (t.clone() + &self.a3) * &t;
        self.a4 -= &self.a1 * &t;
        self.a3 += t * 2u32;
    }

    /// Puts y + x for y.
    fn shear(&mut self) {
        self.a4 -= &self.a3;
        self.a2 -= self.a1.clone() + 1u32;
        self.a1 += 2u32;
    }

    /// The n of the type I*_n, once the double root of the cubic is at 0.
    fn length_of_chain(&mut self) -> u32 {
        for k in 2.. {
            if bit(&self.a3, k) == 1 {
                return 2 * k - 3;
            }
            self.move_y(Integer::from(bit(&self.a6, 2 * k)) << k);
            if bit(&self.a4, k + 1) == 1 {
                return 2 * k - 2;
            }
            self.move_x(Integer::from(bit(&self.a6, 2 * k + 1)) << k);
        }
        unreachable!("the curve is smooth")
    }

    /// The components of a fibre with a cusp, or `None` if the equation is not minimal.
    fn components(&mut self) -> Option<u32> {
        self.move_x(bit(&self.a4, 0).into());
        self.move_y(bit(&self.a6, 0).into());
        if bit(&self.a2, 0) == 1 {
            self.shear();
        }
        // The types II, III and IV.
        if let Some(type_number) =
            [&self.a6, &self.a4, &self.a3].iter().position(|a| bit(a, 1) == 1)
        {
            return Some(type_number as u32 + 1);
        }
        self.move_y((2 * bit(&self.a6, 2)).into());
        // The cubic T^3 + b T^2 + c T + d has a repeated root exactly if b c = d, and that root is c.
        let [b, c, d] = [bit(&self.a2, 1), bit(&self.a4, 2), bit(&self.a6, 3)];
        if b * c != d {
            return Some(5);
        }
        self.move_x((2 * c).into());
        if b != c {
            return Some(5 + self.length_of_chain());
        }
        // The types IV*, III* and II*.
        if bit(&self.a3, 2) == 1 {
            return Some(7);
        }
        self.move_y((4 * bit(&self.a6, 4)).into());
        [bit(&self.a4, 3), bit(&self.a6, 5)]
            .iter()
            .position(|&bit| bit == 1)
            .map(|at| 8 + at as u32)
    }
}

/// For y^2 = x^3 + a x + b, whose reduction at 2 is additive.
pub fn additive_exponent([a, b]: [Integer; 2], control: &Control) -> Result<u32> {
    let discriminant: Integer = (a.clone().square() * &a * 4 + b.clone().square() * 27) * 16;
    let mut order = discriminant.find_one(0).expect("the curve is smooth");
    let mut curve = Weierstrass { a1: 0.into(), a2: 0.into(), a3: 0.into(), a4: a, a6: b };
    loop {
        control.check()?;
        if let Some(components) = curve.components() {
            return Ok(order + 1 - components);
        }
        let Weierstrass { a1, a2, a3, a4, a6 } = curve;
        curve = Weierstrass { a1: a1 >> 1, a2: a2 >> 2, a3: a3 >> 3, a4: a4 >> 4, a6: a6 >> 6 };
        order -= 12;
    }
}
