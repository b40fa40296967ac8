//! The transform at the very edge of its bound, on the worst operands that we can build.

use super::*;
use crate::intmat::{from_twos_complement, operand};
use rug::Integer;

/// The number with these balanced digits.
fn with_digits(digits: &[i64], bits: usize) -> Integer {
    match digits {
        [digit] => Integer::from(*digit),
        _ => {
            let (low, high) = digits.split_at(digits.len() / 2);
            (with_digits(high, bits) << (bits * low.len())) + with_digits(low, bits)
        }
    }
}

/// Digits of one size have the largest norm. If they are constant or follow one frequency, the
/// whole spectrum is at a few points, and a coefficient of the square reaches S itself.
fn pattern(style: usize, j: usize, size: i64, rng: &mut fastrand::Rng) -> i64 {
    match style {
        0 => size,
        1 => size * [1, -1][j % 2],
        2 => (size as f64 * (j as f64 * 2.399).cos()) as i64,
        3 => size - rng.i64(0..=size / 64),
        _ => size * [1, -1][rng.usize(..2)],
    }
}

#[test]
fn products_are_exact_at_the_bound_and_refused_past_it() {
    let mut rng = fastrand::Rng::with_seed(21);
    for context in Context::each(usize::MAX) {
        let sizes = [64, 128, 192, 320, 448, 1024, 3 << 10, 5 << 11, 7 << 11, 3 << 12];
        for (case, points) in sizes
            .into_iter()
            .chain((context.isa == Isa::available()[0]).then_some(COMPLEX_MOST_POINTS))
            .enumerate()
        {
            let inner = [8, 3, 1][case % 3];
            let largest_sum = bound::largest_sum(points, context.isa.lanes(), inner);
            // Half of the digits are used, and each is as large as the bound allows.
            let size = (largest_sum / (inner * points) as f64).sqrt() as i64;
            let bits = (size.ilog2() as usize + 3).min(*DIGIT_BITS.end());
            let shape = Shape { products: usize::MAX, points, bits, largest_sum };
            for style in 0..5 {
                let mut number = |size| {
                    with_digits(
                        &(0..points).map(|j| pattern(style, j, size, &mut rng)).collect::<Vec<_>>(),
                        bits,
                    )
                };
                let (x, y, too_large) = (number(size), number(size), number(2 * size));
                let mut multiplier = Multiplier::new(
                    &context,
                    shape,
                    vec![operand(&y); inner],
                    inner,
                    1,
                    1,
                    style % 2 == 0,
                )
                .unwrap();
                let mut times = |x| {
                    multiplier
                        .times(&vec![operand(x); inner], |fill| {
                            from_twos_complement(shape.limbs() + 3, fill)
                        })
                        .unwrap()
                };
                assert!(
                    times(&x) == Some(vec![Integer::from(&x * &y) * inner]),
                    "{shape:?} {style}"
                );
                assert!(style == 2 || times(&too_large).is_none(), "{shape:?} {style}");
            }
        }
    }
}
