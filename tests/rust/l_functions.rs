//! Euler factors, Dirichlet coefficients, hashes and Sato-Tate groups, against PARI/GP, published
//! values, and changes of the model.

use crate::support::*;
use hassewitt::{Algorithm, Curve, ErrorKind, Number, Options, Quantity, Stream};
use proptest::prelude::*;

fn named(name: &str) -> Quantity {
    Quantity::named(name).unwrap()
}

fn factor(curve: &Curve, p: u64) -> String {
    line_of(&curve.row(&named("euler"), p, &Options::new()).unwrap())
}

#[test]
fn known_factors() {
    for file in [include_str!("../data/euler.txt"), include_str!("../data/at-two.txt")] {
        for (curve, p, want) in known(file) {
            assert_eq!(Some(&*factor(&curve, p)), want, "{curve}");
        }
    }
    assert_eq!(factor(&curve("[0,0,0,-16,16]"), 2), "2,2,2");
    assert_eq!(
        factor(&curve("4x^5+4x+1"), 2),
        lines(&curve("[x^5+x,1]"), &named("lpolynomials"), 2..=2, &Options::new()).concat()
            + ",4,4"
    );
}

/// A function of GP that prints a factor as the command line does.
const SHOW: &str = "show(p, L, n) = print(p, concat(vector(n, i, Str(\",\", polcoef(L, i)))));
elliptic(E, p) = E = ellminimalmodel(ellinit(E)); 1 - ellap(E, p) * x + (E.disc % p != 0) * p * x^2;\n";

/// A small number times a power of p.
pub fn multiple(rng: &mut fastrand::Rng, p: u64, most: u32) -> String {
    format!("({}*{p}^{})", rng.i32(-9..=9), rng.u32(..=most))
}

/// A polynomial whose roots lie in nested clusters at p, many of them ramified.
pub fn clustered(rng: &mut fastrand::Rng, p: u64, degree: usize) -> String {
    let (mut text, mut left) = (format!("{}*{p}^{}", rng.i32(1..9), rng.u32(..2)), degree);
    while left > 0 {
        let (inner, power) = ([1, 1, 2, 3][rng.usize(..4)].min(left), rng.usize(1..=4));
        let (power, key) =
            (power.min(left / inner), format!("(x^{inner}+{})", multiple(rng, p, 2)));
        text += &format!(
            "*({key}^{power}+{}*{key}^{}+{})",
            multiple(rng, p, 3),
            power / 2,
            multiple(rng, p, 7)
        );
        left -= inner * power;
    }
    text
}

proptest! {
    #![proptest_config(seeded(12))]

    /// Cubics and quartics, with every kind of reduction and far from minimal.
    #[test]
    fn genus_one_matches_pari(seed: u64) {
        let (mut rng, mut script, mut got) = (fastrand::Rng::with_seed(seed), SHOW.to_string(), String::new());
        for case in 0..120 {
            let p = [2, 3, 5, 2, 3, 1009][case % 6];
            let f = clustered(&mut rng, p, 3 + case / 6 % 2);
            let Some(curve) = Curve::parse(&f).ok().filter(|curve| curve.genus() == 1) else { continue };
            script += &format!("show({p}, elliptic(ellfromeqn(y^2 - {f}), {p}), 2);\n");
            got += &(factor(&curve, p) + "\n");
        }
        prop_assert_eq!(got, pari(&script));
    }

    /// The Jacobian of y^2 = f(x^2) is isogenous to those of y^2 = f(x) and y^2 = x f(x).
    #[test]
    fn split_jacobians_match_their_elliptic_curves(seed: u64) {
        let (mut rng, mut script, mut got) = (fastrand::Rng::with_seed(seed), SHOW.to_string(), Vec::new());
        for case in 0..120 {
            let p = [2, 2, 3, 5, 7, 536870923][case % 6];
            let f = clustered(&mut rng, p, 3);
            let Some(curve) = Curve::parse(&f.replace('x', "(x^2)")).ok().filter(|curve| curve.genus() == 2) else { continue };
            script += &format!("show({p}, elliptic(ellfromeqn(y^2 - {f}), {p}) * elliptic(ellfromeqn(y^2 - x * {f}), {p}), 4);\n");
            got.push((factor(&curve, p), curve));
        }
        for ((got, curve), want) in got.iter().zip(pari(&script).lines()) {
            prop_assert_eq!(got, want, "{}", curve);
        }
    }

    /// The same in higher genus, where each of the three factors has a tree of its own.
    #[test]
    fn factors_multiply_in_any_genus(seed: u64) {
        let mut rng = fastrand::Rng::with_seed(seed);
        for case in 0..60 {
            let p = [2, 3, 5, 2][case % 4];
            let f = clustered(&mut rng, p, 4 + case / 4 % 4);
            let curves = [f.replace('x', "(x^2)"), format!("x*{f}"), f.clone()].map(|text| Curve::parse(&text).ok());
            let [Some(whole), Some(first), Some(second)] = curves else { continue };
            let polynomial = |curve: &Curve| {
                let row = curve.row(&named("euler"), p, &Options::new()).unwrap();
                row.values().map(|values| [1].into_iter().chain(values.iter().map(|c| c.to_i64().unwrap())).collect::<Vec<_>>())
            };
            let [whole, first, second] = [&whole, &first, &second].map(|curve| polynomial(curve).unwrap());
            let coefficient = |k: usize| (0..=k).filter_map(|i| Some(first.get(i)? * second.get(k - i)?)).sum::<i64>();
            prop_assert_eq!((0..whole.len()).map(coefficient).collect::<Vec<_>>(), whole, "{}", f);
        }
    }

    #[test]
    fn the_factor_belongs_to_the_curve(seed: u64) {
        let mut rng = fastrand::Rng::with_seed(seed);
        for case in 0..60 {
            let (p, degree) = ([2, 3, 5, 101][case % 4], 5 + case / 4 % 4);
            let f = clustered(&mut rng, p, degree);
            let [a, b, c, d] = [(); 4].map(|()| multiple(&mut rng, p, 2));
            let Some(curve) = Curve::parse(&f).ok().filter(|curve| curve.degree() == degree) else { continue };
            let moved = pari(&format!("print({p}^{} * ({c}*x+{d})^{} * if({a}*{d} == {b}*{c}, 0, subst({f}, x, ({a}*x+{b})/({c}*x+{d}))))", 2 * (case % 3), 2 * curve.genus() + 2));
            if moved.trim() != "0" {
                prop_assert_eq!(factor(&curve, p), factor(&crate::support::curve(&moved), p), "{}", f);
            }
        }
    }
}

/// Two conjugate clusters of three roots, with the elliptic curve over F_(p^2) that PARI counts.
#[test]
fn a_component_over_a_quadratic_field() {
    for p in [7, 103, 1019, 536870923] {
        let text = format!("(x^2+1)^3 + {p}^4*(x^2+1)*(x+2) + {p}^6*(3*x+5)");
        // Near x = i, x^2 + 1 is p^2 times a coordinate.
        let script = format!(
            "{SHOW}i = ffgen(Mod(1,{p})*(x^2+1)); show({p}, 1 - ellap(ellinit([i+2, 3*i+5])) * x^2 + {p}^2 * x^4, 4)"
        );
        assert_eq!(factor(&curve(&text), p), pari(&script).trim());
    }
}

#[test]
fn a_range_has_every_prime_by_every_method() {
    for text in ["[x^2+x,x^3+1]", "3*5^3*(x^7-x)+7^2*1009", "x^9+x+1"] {
        let (curve, euler) = (curve(text), named("euler"));
        let primes = (2..1100).filter(|&p| curve.is_good(p).is_ok());
        let want: Vec<String> = primes.map(|p| factor(&curve, p)).collect();
        for options in ALGORITHMS.map(using) {
            assert_eq!(lines(&curve, &euler, 0..=1099, &options), want);
        }
    }
}

fn coefficients(curve: &Curve, range: std::ops::RangeInclusive<u64>, options: &Options) -> String {
    lines(curve, &named("dirichlet"), range, options).join("\n") + "\n"
}

const PRINT_ALL: &str = "for(n = 1, #a, print(n, \",\", a[n]))";

#[test]
fn coefficients_match_pari() {
    let elliptic =
        pari(&format!("a = ellan(ellinit([0,0,0,-16*9^2,16*27^2]), 40000); {PRINT_ALL}"));
    assert!(coefficients(&curve("[0,0,0,-1296,11664]"), 0..=40000, &Options::new()) == elliptic);
    let genus_two = pari(&format!("a = lfunan(lfungenus2([x^2+x,x^3+1]), 3000); {PRINT_ALL}"));
    for (end, options) in [1, 2, 961, 3000].into_iter().zip(ALGORITHMS.map(using)) {
        let got = coefficients(&curve("[x^2+x,x^3+1]"), 1..=end, &options);
        assert!(genus_two.starts_with(&got) && got.lines().count() == end as usize);
    }
    assert!(genus_two.ends_with(&coefficients(
        &curve("[x^2+x,x^3+1]"),
        2500..=3000,
        &using(Algorithm::OneProduct)
    )));
    // X_0(47), of genus 4, from its newform.
    let script = "f = mfeigenbasis(mfinit([47,2],0))[1]; c = mfcoefs(f, 400);
        a = direuler(p = 2, 400, 1 / norm(1 - Mod(c[p+1], f.mod) * X + (p != 47) * p * X^2));";
    let modular = curve("(x^5+4x^4+7x^3+8x^2+4x+1)(x^5-5x^3-20x^2-24x-19)");
    assert_eq!(
        coefficients(&modular, 1..=400, &Options::new()),
        pari(&format!("{}\n{PRINT_ALL}", script.replace("\n", " ")))
    );
}

#[test]
fn a_saved_series_goes_on() {
    let (curve, dirichlet, range) = (curve("[x^2+x,x^3+1]"), named("dirichlet"), 5..=70000);
    let options = [Algorithm::OneProduct, Algorithm::OneProduct, Algorithm::Translates].map(using);
    let (mut stream, mut got) =
        (curve.rows(&dirichlet, range.clone(), &options[0]).unwrap(), Vec::new());
    while let Some(batch) = stream.next_batch().unwrap() {
        got.extend(batch.iter().map(line_of));
        let options = &options[got.len() / 25000];
        let mut saved = Vec::new();
        stream.save(&mut saved).unwrap();
        stream =
            Stream::resume_rows(&curve, &dirichlet, range.clone(), options, &saved[..]).unwrap();
    }
    assert!(got == lines(&curve, &dirichlet, range, &Options::new()));
}

#[test]
fn an_unknown_factor_is_asked_for_and_a_wrong_one_refused() {
    let text = "(x^2-2)^6+43^6*(x+5)";
    assert_eq!(printed(&["euler", text, "43..43"]), "43,?\n");
    assert_eq!(printed(&["euler", text, "43..43", "--format=json"]), "{\"p\":43,\"euler\":null}\n");
    assert!(printed(&["euler", text, "43..43", "--euler-factor", "43,1"]).starts_with("43,1,0,"));
    let text = "x^5-x";
    assert!(printed(&["dirichlet", text, "4", "--euler-factor", "2,0"]).ends_with("4,0\n"));
    for (factor, cause) in [
        ("3,1", "coefficients"),
        ("2,7", "no curve"),
        ("2,0,3", "no curve"),
        ("2,99999999999", "no curve"),
        ("4,1", "not a prime"),
        ("2,1,1,1,1,1", "more than"),
        ("2,x", "integer"),
        ("", "integer"),
    ] {
        assert!(
            refusal(&mut command(&["euler", text, "9", &format!("--euler-factor={factor}")]))
                .contains(cause)
        );
    }
    let refused = named("traces").with_euler_factor(2, &[Number::from(1i64)]);
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::InvalidArgument);
}

/// The first two are the LMFDB's 169.a and 249.a. The third has the bad prime 5077.
#[test]
fn hashes() {
    assert_eq!(printed(&["hash", "[x^2+x,x^3+x^2+1]"]), "1456780685049277288\n");
    let list =
        piped(&mut command(&["hash", "--curves", "-"]), b"a:[x^2+x,x^3+1]\nb:[0,0,1,-7,6]\n");
    let script = "default(realprecision, 9000); E = ellinit([0,0,1,-7,6]); m = 2^61-1; P = primes([2^12,2^13]);
        print(sum(i = 1, #P, floor(Pi * m^i) * ellap(E, P[i])) % m)";
    assert_eq!(stdout_of(list), format!("a,1229180703233001291\nb,{}", pari(script)));
    assert!(refusal(&mut command(&["hash", "x^5+1", "99"])).contains("no range"));
}

#[test]
fn every_group_is_named_and_few_primes_name_no_wrong_one() {
    for line in include_str!("../data/sato-tate.txt").lines() {
        let (text, want) = line.split_once(':').unwrap();
        assert_eq!(curve(text).sato_tate_group(None, &Options::new()).unwrap().group(), Some(want));
        for end in [0, 30, 200, 1000] {
            let group =
                curve(text).sato_tate_group(Some(0..=end), &Options::new()).unwrap().group();
            assert!(group.is_none() || end > 30 && group == Some(want), "{text} to {end}");
        }
    }
}

/// The second has a Jacobian isogenous to the product of two that are generic.
#[test]
fn ranks_in_genus_three() {
    for (text, rank) in [("x^7-x+1", 1), ("x^8+x^6+3x^2+5", 2)] {
        let evidence = curve(text).sato_tate_group(None, &Options::new()).unwrap();
        let ranks = [evidence.endomorphism_rank().rank, evidence.neron_severi_rank().rank];
        assert_eq!((evidence.group(), ranks), (None, [Some(rank); 2]));
    }
}

/// Half of the mean of a1^2 / p comes from the primes that are 1 modulo 9.
#[test]
fn a_heavy_tail_gives_no_wrong_rank() {
    for end in [None, Some(512), Some(1024), Some(2048)] {
        let evidence =
            curve("x^9+1861").sato_tate_group(end.map(|end| 3..=end), &Options::new()).unwrap();
        let rank = evidence.endomorphism_rank().rank;
        assert!(rank == Some(2) || rank.is_none() && end.is_some(), "{end:?}: {rank:?}");
    }
}

/// Only the depth modulo 6 matters in each, and the shallow ones take no leap.
#[test]
fn a_deep_cluster_has_the_factor_of_a_shallow_one() {
    let families = [
        ("(x^2-11)^3+5^", 5, 28000),
        ("(x^2-41)^3+2^", 2, 3000),
        ("(x^2+x+1)^3+2^", 2, 600),
        ("(x^2-7)^3+2*3^", 3, 30000),
        ("(x^2-2)^3+(x+1)*5^", 5, 6000),
        ("(x^2-30)^3+x*5^", 5, 6001),
        ("(x^3-2)^2*(x+1)+7^", 7, 9002),
    ];
    for (start, p, depth) in families {
        let at = |depth: u32| factor(&curve(&format!("{start}{depth}")), p);
        (0..6)
            .for_each(|step| assert_eq!(at(depth - step), at((depth - step) % 6 + 24), "{start}"));
    }
}

/// Its component over F_(43^2) has genus 2, and no part in a_43.
#[test]
fn no_more_of_a_factor_is_asked_for_than_is_used() {
    assert!(printed(&["dirichlet", "(x^2-2)^6+43^6*(x+5)", "43..43"]).ends_with("43,-1\n"));
    assert!(printed(&["dirichlet", "[x^61+x,1]", "8"]).starts_with("1,1\n2,-2\n"));
    let scaled = |text: &str| printed(&["hash", text]);
    assert_eq!(scaled("(x^2-2)^6+4099^6*(x+5)"), scaled("((x+1)^2-2)^6+4099^6*(x+6)"));
}

#[test]
fn the_command_names_the_group_and_draws_it() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("plot.svg");
    let text = printed(&["sato-tate-group", "x^6+1", "--plot", plot.to_str().unwrap()]);
    assert!(
        text.starts_with("C_{2,1}\nevidence,statistical")
            && text.contains("\nendomorphism-rank,4,"),
        "{text}"
    );
    let svg = std::fs::read_to_string(plot).unwrap();
    assert!(svg.contains("density of C_{2,1}") && svg.contains(">y² = x⁶ + 1<"));
    assert!(printed(&["sato-tate-group", "x^6+1", "20"]).starts_with("undecided\n"));
    let list = piped(&mut command(&["sato-tate-group", "--curves", "-"]), b"x^6+1\n");
    assert!(stdout_of(list).starts_with("1,\"C_{2,1}\"\n"));
}
