//! L-polynomials in any genus and matrices of Frobenius, against PARI/GP and known answers.

use crate::support::*;
use crate::zeta::lpolys_by_pari;
use hassewitt::{
    Algorithm, Curve, ErrorKind, LPolynomial, Options, Quantity, SatoTate, Stream, count_points,
};
use proptest::prelude::*;

fn lpolynomials() -> Quantity {
    Quantity::named("lpolynomials").unwrap()
}

fn frobenius(precision: u32) -> Quantity {
    Quantity::named("frobenius").unwrap().with_precision(precision).unwrap()
}

#[test]
fn known_lpolynomials() {
    for line in include_str!("../data/lpolys-high.txt").lines() {
        let fields: Vec<&str> = line.split(':').collect();
        let want = fields[fields.len() - 1];
        let end = fields[1].split(',').next().unwrap().parse().unwrap();
        let range = if fields.len() == 3 { 0..=end } else { end..=end };
        for options in [Algorithm::Direct, Algorithm::OneProduct].map(using) {
            assert_eq!(
                lines(&curve(fields[0]), &lpolynomials(), range.clone(), &options).join(" "),
                want
            );
        }
    }
}

#[test]
fn known_matrices() {
    for line in include_str!("../data/frobenius.txt").lines() {
        let [text, precision, want] = line.split(':').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let p = want.split(',').next().unwrap().parse().unwrap();
        let quantity = frobenius(precision.parse().unwrap());
        for options in ALGORITHMS.map(using) {
            assert_eq!(line_of(&curve(text).row(&quantity, p, &options).unwrap()), want);
            assert_eq!(lines(&curve(text), &quantity, p..=p, &options), [want]);
        }
    }
}

/// Its ends have small prime factors, and it may have rational roots.
fn random_curve(rng: &mut fastrand::Rng, genus: usize) -> Option<Curve> {
    let mut f: Vec<i64> = (0..2 * genus + rng.usize(2..4)).map(|_| rng.i64(-9..=9)).collect();
    let top = f.len() - 1;
    f[0] *= [1, 0, 3 * 5 * 37, 1 << 40][rng.usize(..4)];
    f[top] *= [1, 3 * 7 * 41][rng.usize(..2)];
    let h: Vec<i64> = (0..(genus + 1) * rng.usize(..2)).map(|_| rng.i64(0..=1)).collect();
    let text = Curve::from_coefficients(&f, &h).ok()?.to_string();
    let moved = text.replace('x', ["x", "(x-1)", "(2x+1)"][rng.usize(..3)]);
    Curve::parse(&moved).ok().filter(|curve| curve.genus() == genus)
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn random_lpolynomials_match_pari(genus in 4..=5usize, seed in any::<u64>()) {
        let curve = random_curve(&mut fastrand::Rng::with_seed(seed), genus);
        prop_assume!(curve.is_some());
        let curve = curve.unwrap();
        let got = |range| lines(&curve, &lpolynomials(), range, &Options::new());
        prop_assert_eq!(got(2..=2), lpolys_by_pari(&curve, 2, 2));
        prop_assert_eq!(got(7..=43), lpolys_by_pari(&curve, 7, 43));
    }

    #[test]
    fn random_matrices_match_pari(genus in 1..=3usize, precision in 1..=7u32, seed in any::<u64>()) {
        let curve = random_curve(&mut fastrand::Rng::with_seed(seed), genus);
        prop_assume!(curve.is_some());
        let curve = curve.unwrap();
        let want = pari(&format!(
            "v = concat({curve}, 0); F = 4*v[1] + v[2]^2; bad = poldisc(F) * pollead(F);
             forprime(p = poldegree(F) + 1, 60, if(bad % p, M = lift(hyperellpadicfrobenius(F, p, {precision} + 2)) % p^{precision}; \
               print(strjoin(concat(p, concat(Vec(M~))~), \",\"))))"
        ));
        prop_assert_eq!(lines(&curve, &frobenius(precision), 0..=60, &Options::new()), want.lines().collect::<Vec<_>>());
    }

    /// The range is long enough for several trees, and for blocks that lose their common factor.
    #[test]
    fn the_forest_the_square_root_and_the_walk_agree(genus in 1..=4usize, precision in 1..=3u32, seed in any::<u64>()) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let curve = random_curve(&mut rng, genus);
        prop_assume!(curve.is_some());
        let curve = curve.unwrap();
        let quantity = if genus == 4 { lpolynomials() } else { frobenius(precision) };
        let budget = [0, 40 << 20][rng.usize(..2)];
        let rows = curve.rows(&quantity, rng.u64(..200)..=40_000 / genus as u64, &using(Algorithm::OneProduct).max_memory(budget));
        for row in rows.unwrap().map(Result::unwrap).step_by(293) {
            for algorithm in [Algorithm::OneProduct, Algorithm::Direct] {
                prop_assert_eq!(&curve.row(&quantity, row.key(), &using(algorithm)).unwrap(), &row);
            }
        }
    }
}

/// The last three vanish at every residue.
#[test]
fn the_prime_that_is_the_degree() {
    let curves = [
        "x^7+x+3",
        "x^3+x+1",
        "2*x^5+x^4+3*x+1",
        "x^11+x^2+x",
        "x^3-x",
        "x^3+2*x+3",
        "3*x^5+5*x^2+2*x+10",
    ];
    for (text, precision) in curves.into_iter().flat_map(|text| [(text, 1), (text, 2), (text, 9)]) {
        let (curve, quantity) = (curve(text), frobenius(precision));
        let p = curve.degree() as u64;
        let want = pari(&format!(
            "M = lift(hyperellpadicfrobenius(4*({text}), {p}, {precision} + 4)) % {p}^{precision}; print(strjoin(concat({p}, concat(Vec(M~))~), \",\"))"
        ));
        assert_eq!(
            line_of(&curve.row(&quantity, p, &Options::new()).unwrap()),
            want.trim(),
            "{text}"
        );
        let without = lines(&curve, &quantity, 0..=60, &Options::new());
        let with = lines(
            &curve,
            &quantity.with_all_primes().unwrap(),
            0..=60,
            &using(Algorithm::OneProduct),
        );
        assert!(with[0] == want.trim() && with[1..] == without);
    }
}

#[test]
fn every_instruction_set_gives_the_same_matrices() {
    let words = ["frobenius", "x^5+3x^2+7", "3000", "--precision=3", "--algorithm=one-product"];
    assert!(
        stdout_of(command(&words).env("HASSEWITT_SIMD", "portable").output().unwrap())
            == printed(&words)
    );
}

/// Modulo a prime that is -1 mod l, the L-polynomial of y^2 = x^l + 1 is (1 + p T^2)^g.
#[test]
fn no_coefficient_overflows() {
    let (curve, p, options) = (curve("x^61+1"), 487, Options::new());
    let row = curve.row(&lpolynomials(), p, &options).unwrap();
    assert_eq!(
        format!("{}\n", line_of(&row)),
        pari("print(strjoin(concat(487, Vecrev((1+487*x^2)^30)[2..31]), \",\"))")
    );
    assert_eq!(curve.lpolynomial(p, &options).unwrap_err().kind(), ErrorKind::Limit);
    let order = count_points(p, row.values().unwrap(), 1).unwrap().jacobian;
    assert_eq!(format!("{order}\n"), pari("print(488^30)"));
}

#[test]
fn counts_of_points_match_pari() {
    let l = curve("[0,-1,1,-10,-20]").lpolynomial(101, &Options::new()).unwrap();
    for k in [1, 2, 3, 12] {
        let counts = l.count_points(k).unwrap();
        assert_eq!(counts.curve, counts.jacobian);
        assert_eq!(
            format!("{}\n", counts.curve),
            pari(&format!("print(ellcard(ellinit([0,-1,1,-10,-20], ffgen(101^{k}))))"))
        );
    }
    let l = curve("x^9+x+2").lpolynomial(7, &Options::new()).unwrap();
    let want = pari("print(subst(hyperellcharpoly((x^9+x+2)*ffgen(7^3)^0), x, 1))");
    assert_eq!(format!("{}\n", l.count_points(3).unwrap().jacobian), want);
}

#[test]
fn refusals_name_their_cause() {
    let cases: [(&[&str], &str); 6] = [
        (&["lpolys", "[x^51,1]", "9"], "prime 2"),
        (&["frobenius", "x^5+1", "99"], "--precision"),
        (&["frobenius", "x^5+1", "99", "--precision=0"], "at least 1"),
        (&["frobenius", "x^5+1", "99", "--precision=101"], "limit of 100"),
        (&["frobenius", "x^5+1 over GF(7)", "7..7", "--precision=2"], "lift"),
        (&["traces", "x^5+1", "99", "--precision=2"], "--precision"),
    ];
    for (words, cause) in cases {
        let message = refusal(&mut command(words));
        assert!(message.contains(cause), "{words:?}: {message}");
    }
}

#[test]
fn a_p_adic_stream_resumes_with_its_own_precision_alone() {
    let (curve, options) = (curve("x^5-x+1"), using(Algorithm::OneProduct));
    let mut stream = curve.rows(&frobenius(2), 1..=30_000, &options).unwrap();
    let mut saved = Vec::new();
    stream.next_batch().unwrap();
    stream.save(&mut saved).unwrap();
    let resume = |precision| {
        Stream::resume_rows(&curve, &frobenius(precision), 1..=30_000, &options, &saved[..])
    };
    assert!(resume(2).unwrap().eq(stream));
    assert_eq!(resume(3).unwrap_err().kind(), ErrorKind::Checkpoint);
}

#[test]
fn statistics_of_all_coefficients() {
    let (curve, options) = (curve("x^9+x+2"), Options::new());
    let statistics = curve.gather(SatoTate::with_all_coefficients(4), 1..=3000, &options).unwrap();
    let lpolys = all::<LPolynomial>(&curve, 1..=3000, &options);
    let mean =
        lpolys.iter().map(|l| l.coefficients()[3] as f64 / (l.prime() as f64).powi(2)).sum::<f64>()
            / lpolys.len() as f64;
    assert!((statistics.distributions()[3].moments()[0] - mean).abs() < 1e-9);
    assert_eq!(
        statistics.distributions()[0],
        curve.sato_tate(1..=3000, &options).unwrap().distributions()[0]
    );
    assert_eq!(SatoTate::from_bytes(&statistics.to_bytes()).unwrap(), statistics);
    assert_eq!(statistics.svg("").matches("<polyline").count(), 4);
    let printed = printed(&["sato-tate", "x^9+x+2", "3000", "--all-coefficients"]);
    assert!(printed.lines().count() == 42 && printed.contains(&format!("\na4,1,{mean:.6},1\n")));
}
