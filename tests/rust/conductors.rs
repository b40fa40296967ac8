//! Conductors, root numbers, ranks and L-values, against PARI/GP and published values.

use crate::l_functions::clustered;
use crate::support::*;
use hassewitt::{Curve, ErrorKind, Hints, LFunction, Options, Quantity};
use proptest::prelude::*;

fn reduction(curve: &Curve, p: u64) -> [Option<i64>; 3] {
    let row = curve.row(&Quantity::named("reduction").unwrap(), p, &Options::new()).unwrap();
    [0, 1, 2].map(|i| row.value(i)?.to_i64())
}

fn l_function(text: &str) -> LFunction {
    curve(text).l_function(&Hints::new(), &Options::new()).unwrap_or_else(|e| panic!("{text}: {e}"))
}

fn numbers(script: &str) -> Vec<f64> {
    pari(script).replace(" E", "e").split_whitespace().map(|x| x.parse().unwrap()).collect()
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn exponents_in_genus_one_match_pari(seed: u64) {
        let (mut rng, mut script, mut got) = (fastrand::Rng::with_seed(seed), String::new(), Vec::new());
        for case in 0..200 {
            let p = [2, 2, 2, 3, 5][case % 5];
            let f = clustered(&mut rng, p, 3 + case % 2);
            let Some(curve) = Curve::parse(&f).ok().filter(|curve| curve.genus() == 1) else { continue };
            script += &format!("print(elllocalred(ellinit(ellfromeqn(y^2 - {f})), {p})[1]);\n");
            got.push(reduction(&curve, p)[0].unwrap() as f64);
        }
        prop_assert_eq!(got, numbers(&script));
    }

    /// PARI finds the wild part from the maximal orders of the factors of F.
    #[test]
    fn wild_exponents_match_the_fields_of_the_roots(seed: u64) {
        let mut script = "swan(q, p) = my(K = nfinit([subst(q, x, x / pollead(q)) * pollead(q)^(poldegree(q) - 1), [p]])); \
            valuation(K.disc, p) - poldegree(q) + vecsum([P.f | P <- idealprimedec(K, p)]);\n".to_string();
        let (mut rng, mut got) = (fastrand::Rng::with_seed(seed), Vec::new());
        for case in 0..60 {
            let p = [3, 3, 5][case % 3];
            let f = clustered(&mut rng, p, 3).replace('x', &format!("(x^{}+{p}*x+{case})", [2, p][case / 3 % 2]));
            let Ok(curve) = Curve::parse(&f) else { continue };
            script += &format!("print(vecsum([swan(q, {p}) | q <- factor({f})[,1]~]));\n");
            let [exponent, abelian, toric] = reduction(&curve, p).map(Option::unwrap);
            got.push((exponent - 2 * (curve.genus() as i64 - abelian) + toric) as f64);
        }
        prop_assert_eq!(got, numbers(&script));
    }
}

#[test]
fn known_exponents() {
    for (curve, p, want) in known(include_str!("../data/exponents.txt")) {
        assert_eq!(format!("{p},{}", reduction(&curve, p)[0].unwrap()), want.unwrap(), "{curve}");
    }
    assert_eq!(printed(&["reduction", "x^5-x", "3"]), "2,?,0,0\n3,0,2,0\n");
    assert_eq!(
        printed(&["reduction", "x^5-x", "2", "--format=json"]),
        "{\"p\":2,\"exponent\":null,\"abelian_rank\":0,\"toric_rank\":0}\n"
    );
}

#[test]
fn known_l_functions() {
    for line in include_str!("../data/l-values.txt").lines() {
        let cells: Vec<&str> = line.split(':').collect();
        if cells[1].len() <= 9 {
            let l = l_function(cells[0]);
            assert_eq!(
                format!("{}:{}:{}", l.conductor(), l.root_number(), l.rank()),
                cells[1..4].join(":")
            );
            let (got, want) = (l.leading_coefficient(), cells[4].parse::<f64>().unwrap());
            assert!(
                (got.re - want).abs() < got.error + 1e-12 && got.error < 1e-9 * want,
                "{line}: {got:?}"
            );
            assert!(l.residual() < 1e-11 && l.next_residual() > 1e-7, "{line}");
        }
    }
}

/// X_0(47) has genus 4, and X_0(71) genus 6. Their Jacobians have rank 0.
#[test]
fn modular_curves_of_higher_genus() {
    let first = l_function("(x^5+4x^4+7x^3+8x^2+4x+1)(x^5-5x^3-20x^2-24x-19)");
    assert_eq!((first.conductor().to_i64(), first.rank()), (Some(47i64.pow(4)), 0));
    let second =
        l_function("(x^7-3x^6+2x^5+x^4-2x^3+2x^2-x+1)(x^7-7x^6+14x^5-11x^4+14x^3-14x^2-x-7)");
    assert_eq!((second.conductor().to_i64(), second.rank()), (Some(71i64.pow(6)), 0));
}

#[test]
fn values_are_within_their_errors() {
    let points =
        [(1.0, 0.0), (0.5, 3.0), (2.0, -1.0), (-0.5, 0.0), (-3.0, 1.0), (4.0, 0.0), (12.0, 40.0)];
    for (text, for_pari) in
        [("[0,0,1,-1,0]", "ellinit([0,0,1,-1,0])"), ("[x^2+x,x^3+1]", "lfungenus2([x^2+x,x^3+1])")]
    {
        let l = l_function(text);
        for (order, (re, im)) in [0, 1, 0, 2, 0, 1, 0].into_iter().zip(points) {
            let want = numbers(&format!(
                "z = lfun({for_pari}, {re} + {im}*I, {order}); print(real(z), \" \", imag(z))"
            ));
            let got = l.value(re, im, order).unwrap();
            assert!(
                (got.re - want[0]).hypot(got.im - want[1]) <= got.error,
                "{text} {re} {im}: {got:?} {want:?}"
            );
        }
        let zeros =
            numbers(&format!("foreach(lfunzeros({for_pari}, {}), t, if(t, print(t)))", l.height()));
        assert!(
            zeros.len() == l.zeros().len()
                && zeros.iter().zip(l.zeros()).all(|(a, b)| (a - b).abs() < 1e-6)
        );
        for (re, im) in
            [(1.0, 30.0), (1.0, 100.0), (1.5, -36.0), (0.0, 700.0), (f64::NAN, 0.0), (1e9, 0.0)]
        {
            assert_eq!(l.value(re, im, 0).unwrap_err().kind(), ErrorKind::Limit);
        }
    }
}

/// The Jacobian of y^2 = x^6 + 1 is isogenous to the square of y^2 = x^3 + 1.
#[test]
fn a_double_zero_is_found_twice() {
    let (single, double) = (l_function("x^3+1").zeros()[0], l_function("x^6+1"));
    assert!(double.zeros().len() == 2 && double.zeros().iter().all(|t| (t - single).abs() < 1e-6));
}

#[test]
fn a_needlessly_large_model_needs_no_factoring() {
    let n = "(10^40+121)*(10^45+9)";
    for text in [
        format!("4*({n}*x+7)^5+4*({n}*x+7)+1"),
        format!("({n})^2*(4*x^5+4*x+1)"),
        format!("4*x^5*{n}+4*x*({n})^5+({n})^6"),
        format!("4*(({n})^3*(10^30+57)*x)^5+4*(({n})^3*(10^30+57)*x)+1"),
    ] {
        assert_eq!(l_function(&text).conductor(), l_function("[x^5+x,1]").conductor(), "{text}");
    }
}

#[test]
fn hints_are_checked_and_limits_named() {
    let refused = |words: &[&str]| refusal(command(&["l-function"]).args(words));
    assert!(refused(&["x^5-x", "--conductor", "2^8"]).contains("not an integer"));
    assert!(refused(&["x^5-x", "--conductor", "1024"]).contains("functional equation fails"));
    assert!(refused(&["[x^2+x,x^3+1]", "--conductor", "83"]).contains("exponent at 3 is 1"));
    assert!(refused(&["x^5-x", "100"]).contains("no range"));
    assert!(refused(&["x^5+x+1 over GF(5)"]).contains("rational field"));
    assert!(refused(&["x^3+10007*10009*10037*10039"]).contains("limit of 2^40"));
    let hard = "x^3+(10^400+69)*(10^401+1)";
    assert!(refused(&[hard]).contains("--primes"));
    let twist = "1000003*(x^3-x)";
    assert!(
        printed(&["l-function", twist, "--dry-run", "--primes", "1000003"])
            .contains("\nterms    3")
    );
}

#[test]
fn a_stored_l_function_opens() {
    let stored = LFunction::from_bytes(include_bytes!("../data/l-function-v1")).unwrap();
    assert_eq!((stored.conductor().to_i64(), stored.bad_primes().len()), (Some(249), 2));
    assert!((stored.value(1.0, 0.0, 0).unwrap().re - 0.131549507011).abs() < 1e-11);
    let l = l_function("x^6+1");
    assert_eq!(LFunction::from_bytes(&l.to_bytes()), Ok(l));
}
