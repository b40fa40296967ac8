//! The transform against GMP, on every instruction set that this CPU has.

use super::*;
use crate::tuning::{DIVISION_CROSSOVER, MANY_THREADS, NEWTON_CROSSOVER, PRODUCT_CROSSOVER};
use fastrand::Rng;
use rug::integer::Order;

/// Random, all ones, every digit at its extreme, a lone top bit, short, or zero.
fn integer(rng: &mut Rng, limbs: usize, style: usize) -> Integer {
    let digits: Vec<u64> = match style {
        0 => (0..limbs).map(|_| rng.u64(..)).collect(),
        1 => vec![u64::MAX; limbs],
        2 => vec![u64::MAX >> 1; limbs],
        3 => (1..=limbs).map(|i| u64::from(i == limbs) << [0, 63][rng.usize(..2)]).collect(),
        4 => (0..rng.usize(..=limbs)).map(|_| rng.u64(..)).collect(),
        _ => Vec::new(),
    };
    Integer::from_digits(&digits, Order::Lsf)
}

fn matrix(
    rng: &mut Rng,
    rows: usize,
    columns: usize,
    limbs: usize,
    style: Option<usize>,
) -> Matrix {
    let entry = |_| match style {
        Some(style) => integer(rng, limbs, style),
        None => {
            let style = rng.usize(..9).saturating_sub(3);
            integer(rng, limbs, style) * [-1, 1][rng.usize(..2)]
        }
    };
    Matrix { columns, ring: Ring::INTEGERS, entries: (0..rows * columns).map(entry).collect() }
}

fn check_product(context: &Context, a: &Matrix, b: &Matrix) {
    let (k, n, terms) = (a.columns, b.columns, a.ring.terms);
    let entry = |at: usize| -> Integer {
        let (i, e, j) = (at / (terms * n), at / n % terms, at % n);
        let term = |l: usize, d: usize| {
            Integer::from(
                &a.entries[(i * terms + d) * k + l] * &b.entries[(l * terms + e - d) * n + j],
            )
        };
        (0..k * (e + 1)).map(|at| term(at % k, at / k)).sum()
    };
    let want = b.with_entries((0..a.entries.len() / (terms * k) * terms * n).map(entry).collect());
    let sizes = (context.isa, a.entries.len() / (terms * k), k, n, a.limbs(), b.limbs());
    assert!(a.times(context, b).unwrap() == want, "{sizes:?}");
}

fn around(centres: impl IntoIterator<Item = usize>) -> Vec<usize> {
    centres.into_iter().flat_map(|n| [n.max(2) - 1, n, n + 1]).collect()
}

#[test]
fn products_at_every_truncation() {
    let mut rng = Rng::with_seed(6);
    for context in Context::each(usize::MAX) {
        let crossovers = [1, 2, 3].map(|reuse| PRODUCT_CROSSOVER / reuse);
        for limbs in around((1..=68).map(|i| 16 * i).chain(crossovers).chain([2048, 5000])) {
            let r = 1 + limbs % 3;
            for style in [None, Some(1), Some(2)] {
                let [a, b] = [(); 2].map(|()| matrix(&mut rng, r, r, limbs, style));
                check_product(&context, &a, &b);
            }
        }
    }
}

#[test]
fn unbalanced_products_in_any_workspace() {
    let mut rng = Rng::with_seed(7);
    for context in [usize::MAX, 1 << 20, 1 << 17].into_iter().flat_map(Context::each) {
        for _ in 0..40 {
            let [m, k, n] = [(); 3].map(|()| rng.usize(1..5));
            let [left, right] = [(); 2].map(|()| 2f64.powf(rng.f64() * 12.0) as usize);
            let terms = rng.usize(1..4);
            let a = Matrix {
                ring: Ring::truncated(terms),
                ..matrix(&mut rng, m * terms, k, left, None)
            };
            let b = Matrix {
                ring: Ring::truncated(terms),
                ..matrix(&mut rng, k * terms, n, right, None)
            };
            check_product(&context, &a, &b);
        }
    }
}

#[test]
fn products_shared_among_many_threads() {
    let mut rng = Rng::with_seed(14);
    for mut context in Context::each(usize::MAX) {
        context.team.threads = MANY_THREADS;
        for (r, limbs) in [(2, 2100), (2, 2700), (2, 3300), (2, 3800), (1, 9000)] {
            let [a, b] = [(); 2].map(|()| matrix(&mut rng, r, r, limbs, Some(0)));
            check_product(&context, &a, &b);
        }
    }
}

#[test]
fn long_sums_reach_the_fourth_prime() {
    let mut rng = Rng::with_seed(8);
    let context = Context::each(usize::MAX).next().unwrap();
    // Three primes hold sums of up to 1,037,000 or so products of extreme digits.
    for (inner, limbs) in [(16, 40), (17, 40), (33, 40), (126, 8192), (127, 8192), (130, 9000)] {
        let a = matrix(&mut rng, 2, inner, limbs, Some(2));
        let mut b = matrix(&mut rng, inner, 2, limbs, Some(2));
        b.entries.iter_mut().step_by(2).for_each(|x| *x *= -1);
        check_product(&context, &a, &b);
    }
}

#[test]
fn remainders_and_exact_quotients() {
    let mut rng = Rng::with_seed(9);
    let centres =
        [2, DIVISION_CROSSOVER / 8, 126, 254, NEWTON_CROSSOVER, 2 * DIVISION_CROSSOVER, 1022];
    for context in [usize::MAX, 1 << 17].into_iter().flat_map(Context::each) {
        for m in around(centres) {
            for extra in [0, 1, 2, m / 2, m, 3 * m / 2, 3 * m / 2 + 1, 7 * m + 3] {
                let style = rng.usize(..4);
                let modulus = integer(&mut rng, m, style) + u32::from(style == 3) * rng.u32(..2);
                let mut xs = matrix(&mut rng, 1, 8, m + extra, None).entries;
                let quotient = integer(&mut rng, extra, style) + 1;
                xs.push(Integer::from(&quotient * &modulus));
                let divisor = Divisor::new(std::borrow::Cow::Borrowed(&modulus));
                divisor.prepare(&context, [0, m + extra, m + extra + 9][rng.usize(..3)]).unwrap();
                for (x, r) in xs.iter().zip(divisor.reduce(&context, xs.clone()).unwrap()) {
                    assert!(
                        r.is_congruent(x, &modulus) && r.as_limbs().len() <= m + 1,
                        "{m} {extra}"
                    );
                }
                assert!(divide_exactly(&context, &xs[8], &modulus).unwrap() == quotient);
            }
        }
    }
}

/// Coefficients of all ones and of one sign make the longest values and the longest carries.
#[test]
fn a_sequence_has_the_values_of_its_polynomials() {
    let mut rng = Rng::with_seed(31);
    for context in Context::each(1 << 22) {
        for (case, degree) in [0, 1, 2, 11, 12, 13, 40, 65].into_iter().enumerate() {
            let (limbs, style) = (rng.usize(1..12), [None, Some(1)][case % 2]);
            let coefficients: Vec<_> =
                (0..=degree).map(|_| matrix(&mut rng, 2, 3, limbs, style)).collect();
            let at = |n: usize| {
                let entry = |at| {
                    coefficients.iter().fold(Integer::new(), |sum, c| sum * n + &c.entries[at])
                };
                coefficients[0].with_entries((0..6).map(entry).collect())
            };
            let seeds: Vec<_> = (0..=degree).map(at).collect();
            let counts = [0, 1, 12, 11, rng.usize(..400)];
            let mut sequence = Sequence::new(&context, &seeds, counts.iter().sum()).unwrap();
            let mut wanted = (0..).map(at);
            for count in counts {
                let got = sequence.take(&context, count).unwrap();
                let want: Vec<_> = wanted.by_ref().take(count).collect();
                assert!(*got.matrices() == want, "{:?} {degree}", context.isa);
            }
        }
    }
}

/// Sending X to a root of the modulus, modulo any number, respects products.
#[test]
fn a_product_over_an_order_specialises_to_products_of_integers() {
    let (mut rng, context) = (Rng::with_seed(54), Context::each(1 << 24).next().unwrap());
    let (ring, root) = (Ring::modulo(&[7, -3, 2].map(Integer::from)), Integer::from(1) << 90u32);
    let modulus: Integer = ((root.clone() + 2) * &root - 3) * &root + 7;
    let at_root = |a: &Matrix| {
        let terms = a.term(0).zip(a.term(1)).zip(a.term(2));
        let entries =
            terms.map(|((c, b), a)| ((a.clone() * &root + b) * &root + c).modulo(&modulus));
        Matrix { columns: a.columns, ring: Ring::INTEGERS, entries: entries.collect() }
    };
    for limbs in [1, 300] {
        let a = Matrix { ring: ring.clone(), ..matrix(&mut rng, 2 * 3, 4, limbs, None) };
        let b = Matrix { ring: ring.clone(), ..matrix(&mut rng, 4 * 3, 5, limbs, None) };
        let want = at_root(&a).times(&context, &at_root(&b)).unwrap().entries;
        let want: Vec<Integer> = want.into_iter().map(|x| x.modulo(&modulus)).collect();
        assert_eq!(at_root(&a.times(&context, &b).unwrap()).entries, want);
    }
}
