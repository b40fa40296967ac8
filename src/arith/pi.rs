//! The digits of pi, by Machin's formula.

use rug::Integer;

/// The arctangent of 1/x, times `scale`. Each term errs by less than 2.
fn arccot(x: u32, scale: &Integer) -> Integer {
    let mut power = Integer::from(scale / x);
    let mut sum = Integer::new();
    for k in 0i64.. {
        if power.is_zero() {
            break;
        }
        sum += Integer::from(&power / if k % 2 == 0 { 2 * k + 1 } else { -2 * k - 1 });
        power /= x * x;
    }
    sum
}

/// pi times `scale`, rounded down. It is off by one only if the 32 bits after the point are alike.
pub fn times_pi(scale: &Integer) -> Integer {
    let guarded = Integer::from(scale << 64u32);
    (arccot(5, &guarded) * 16u32 - arccot(239, &guarded) * 4u32) >> 64u32
}
