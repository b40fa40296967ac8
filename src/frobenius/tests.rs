//! The checks at each prime catch a wrong product.

use super::*;
use crate::forest::{Forest, Layout, Room};
use crate::input::parse;
use crate::runtime::error::ErrorKind;

#[test]
fn a_wrong_digit_of_the_product_is_caught_or_harmless() {
    let context = &Context::each(1 << 24).next().unwrap();
    let equation = parse::integral("x^9+2x^8+3x^7+5x^6+7x^5+11x^4+13x^3+17x^2+19x+23");
    let (p, goal) = (1009, Goal::LPolynomial);
    let model = &model_at(&equation, goal, Field::new(p));
    let precision = Precision::new(p, 9, 9, goal.digits(4, p));
    let problem = problem(model, precision.working, p..p + 1).unwrap();
    let mut forest = Forest::new(
        problem.clone(),
        Layout::new(
            &problem,
            &Room { threads: 1, budget: 1e9, bytes_per_prime: 0.0, scratch: None },
        ),
    );
    let results = std::iter::repeat_with(|| forest.next_tree(context, Ok).unwrap())
        .find(|harvest| harvest.reached > p)
        .unwrap()
        .rows;
    let want = AtPrimes { context, goal, primes: &[p], model, precision, path: Path::Walk }
        .values()
        .unwrap();
    let mut rng = fastrand::Rng::with_seed(20);
    let mut caught = 0;
    for case in 0..300 {
        let mut product = results[0].clone();
        let at = rng.usize(..product.len());
        product[at] = product[at].wrapping_add(if case == 0 { 0 } else { rng.u64(1..p) });
        let spoilt = [[&product[..], &results[1]]];
        match (AtPrimes {
            context,
            goal,
            primes: &[p],
            model,
            precision,
            path: Path::Forest(&spoilt),
        })
        .values()
        {
            Ok(got) => assert_eq!(got, want),
            Err(error) => {
                assert!(case > 0 && error.kind() == ErrorKind::Internal);
                caught += 1;
            }
        }
    }
    assert!(caught > 200);
}
