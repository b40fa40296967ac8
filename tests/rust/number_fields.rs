//! Curves over number fields, against PARI/GP, the curves over Q, and their own conjugates.

use crate::finite_fields::{DEFINITIONS, QUANTITIES, joined, values};
use crate::support::*;
use hassewitt::{Algorithm, Curve, ErrorKind, Options, Quantity, Row, count_points};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

fn rows(curve: &Curve, name: &str, norms: RangeInclusive<u64>, options: &Options) -> Vec<Row> {
    let quantity = Quantity::named(name).unwrap();
    curve.rows(&quantity, norms, options).unwrap().map(Result::unwrap).collect()
}

/// For each good prime ideal in order, its norm, its g, and the answers to `QUANTITIES`.
fn by_pari([f, h, m]: [&str; 3], genus: usize, end: u64) -> String {
    pari(&format!(
        r#"{DEFINITIONS} m = {m}; [F, H] = [{f}, {h}]; g = {genus}; all = List(); index = sqrtint(poldisc(m)/nfdisc(m));
        {{ forprime(p = 2, {end}, if(index % p, foreach(factormod(m, p)[,1], u, if(p^poldegree(u) <= {end},
            a = ffgen(u, 't); [f, h] = subst([F, H], 't, a)*a^0;
            if(is_smooth(f, h, g), listput(all, [p^poldegree(u), Vecrev(lift(u)), answers(f, h, g)]))))));
          foreach(vecsort(Vec(all)), row, print(row[1], ":", row[2], ":", row[3])) }}"#
    ))
}

#[test]
fn fields_of_each_degree_match_pari() {
    for (f, h, m, end) in [
        ("x^3+t*x+1", "0", "t^2+1", 400),
        ("x^5+(t+1)*x^2-3", "x^3+t", "t^2-t-1", 200),
        ("t*x^6+x^3+2*x", "0", "t^2+3", 200),
        ("x^7+t^2*x+t", "1", "t^3-2", 130),
        ("x^5-t*x+t^3", "x", "t^4+t^3+t^2+t+1", 130),
        ("x^9+t*x^2+1", "0", "t^2+2", 60),
        ("x^4+t^7*x+1", "t*x^2+1", "t^8-t-1", 300),
        ("x^3+t", "x", "t-5", 60),
    ] {
        let curve = curve(&format!("[{f},{h}] over Q[t]/({m})"));
        let want = by_pari([f, h, m], curve.genus(), end);
        for algorithm in [Algorithm::Auto, Algorithm::OneProduct, Algorithm::Direct] {
            let all = QUANTITIES.map(|name| rows(&curve, name, 0..=end, &using(algorithm)));
            let line = |i: usize| {
                let answers = all.each_ref().map(|rows| joined(rows[i].values().unwrap()));
                let (norm, g) = (all[0][i].key(), all[0][i].ideal().unwrap().coefficients());
                format!("{norm}:{g:?}:{}\n", answers.join(":"))
            };
            let found: String = (0..all[0].len()).map(line).collect();
            assert_eq!(found, want, "{curve} by {algorithm:?}");
        }
    }
}

#[test]
fn the_forest_agrees_with_the_walk_and_with_each_ideal_alone() {
    let mut rng = fastrand::Rng::with_seed(67);
    for (case, m) in ["a^2+1", "a^2-a-4", "a^3-a-1", "a^4-2", "a^2+7", "a^5-a+1"].iter().enumerate()
    {
        let degree = 3 + case;
        let term = |i| format!("({}+{}*a+{}*a^2)*x^{i}", rng.i8(1..9), rng.i8(..), rng.i8(-2..3));
        let f = (case % 3 / 2..=degree).map(term).collect::<Vec<_>>().join("+");
        let curve = curve(&format!("{f} over Q[a]/({m})"));
        let norms = [0, 9000][case % 2]..=14000;
        let tight = using(Algorithm::OneProduct).max_memory(32 << 20);
        for name in ["matrices", "lpolynomials"] {
            let walked = rows(&curve, name, norms.clone(), &using(Algorithm::Direct));
            assert!(rows(&curve, name, norms.clone(), &tight) == walked, "{curve}");
            for row in walked.iter().step_by(97) {
                let reduced = curve.modulo(row.ideal().unwrap()).unwrap();
                assert_eq!(values(&reduced, name, &Options::new()), row.values().unwrap());
            }
        }
    }
}

#[test]
fn a_curve_over_the_rationals_keeps_its_points() {
    let options = Options::new();
    for (text, m, end) in [("x^5-x+1", "a^3-2", 30000), ("x^9+x+2", "a^2+1", 2000)] {
        let over_q = rows(&curve(text), "lpolynomials", 0..=end, &options);
        let over_k =
            rows(&curve(&format!("{text} over Q[a]/({m})")), "lpolynomials", 0..=end, &options);
        assert!(over_k.len() > over_q.len() * 9 / 10);
        for row in over_k {
            let (p, degree) =
                row.ideal().map(|ideal| (ideal.prime(), ideal.degree() as u32)).unwrap();
            let own = &over_q[over_q.binary_search_by_key(&p, Row::key).unwrap()];
            assert_eq!(
                hassewitt::count_points_over(p, degree, row.values().unwrap(), 1),
                count_points(p, own.values().unwrap(), degree)
            );
        }
    }
}

#[test]
fn conjugate_curves_have_the_same_polynomials_at_each_norm() {
    let at_each_norm = |a: &str| {
        let curve = curve(&format!("x^6+({a})*x^2+({a})^2*x+3 over Q[a]/(a^3-3a+1)"));
        let mut found = BTreeMap::<u64, Vec<String>>::new();
        for row in rows(&curve, "lpolynomials", 0..=40000, &Options::new()) {
            found.entry(row.key()).or_default().push(joined(row.values().unwrap()));
        }
        found
    };
    let [mut own, mut conjugate] = ["a", "a^2-2"].map(at_each_norm);
    assert!(own != conjugate);
    own.values_mut().chain(conjugate.values_mut()).for_each(|list| list.sort());
    assert!(own == conjugate);
}

const GAUSSIAN: &str = "x^3+a*x+1 over Q[a]/(a^2+1)";

#[test]
fn the_rows_of_the_command_line() {
    let all = printed(&["traces", GAUSSIAN, "9"]);
    assert_eq!(
        all.lines().map(|row| row.rsplit_once(',').unwrap().0).collect::<Vec<_>>(),
        ["5,a+3", "9,a^2+1"]
    );
    assert!(all.ends_with(&printed(&["traces", GAUSSIAN, "--ideal", "3"])));
    let json = printed(&["traces", GAUSSIAN, "--ideal", "5,a-2", "--format=json"]);
    assert!(json.starts_with(r#"{"norm":5,"p":5,"ideal":[3,1],"trace":"#), "{json}");

    let table = b"label,field,curve\nfirst,a^2+1,x^3+a*x+1\n";
    let words = ["traces", "--curves", "-", "--field-column", "field", "9"];
    let listed = piped(&mut command(&words), table);
    let want: String = all.lines().map(|row| format!("first,{row}\n")).collect();
    assert_eq!(String::from_utf8(listed.stdout).unwrap(), want);
    assert!(printed(&["sato-tate", GAUSSIAN, "2^12"]).contains("a1"));
}

#[test]
fn a_prime_of_the_index_is_left_out_aloud() {
    let text = "x^3+a*x+1 over Q[a]/(a^2+25)";
    let output = command(&["traces", text, "30"]).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("above 5") && output.status.success());
    assert!(!String::from_utf8_lossy(&output.stdout).lines().any(|row| row.starts_with("5,")));
    assert_eq!(curve(text).index_primes(0..=30).unwrap(), [5]);
    assert_eq!(curve(text).ideal("5, a").unwrap_err().kind(), ErrorKind::BadPrime);
}

#[test]
fn each_mistake_is_named() {
    for (words, cause) in [
        (&["traces", "x^3+a over Q[a]/(a^4+4)", "9"][..], "reducible"),
        (&["traces", "x^3+a over Q[a]/(2a^2+1)", "9"], "monic"),
        (&["traces", "x^3+b*x+a over Q[a]/(a^2+1)", "9"], "variable b"),
        (&["traces", "x^3+a over Q[a]/(a^2+1) over Q[a]/(a^2+2)", "9"], "field"),
        (&["traces", "x^3+a over Q[a]/(a^17+2)", "9"], "16"),
        (&["traces", "(x-a)^2*x over Q[a]/(a^2+1)", "9"], "singular"),
        (&["traces", GAUSSIAN, "--ideal", "5"], "(5, a+2), (5, a+3)"),
        (&["traces", GAUSSIAN, "--ideal", "2,a+1"], "bad prime"),
        (&["euler", GAUSSIAN, "9"], "rational field"),
        (&["frobenius", GAUSSIAN, "9", "--precision=2"], "rational field"),
        (&["l-function", GAUSSIAN], "rational field"),
        (&["hash", GAUSSIAN], "rational field"),
        (&["sato-tate-group", GAUSSIAN], "rational field"),
    ] {
        let message = refusal(&mut command(words));
        assert!(message.contains(cause), "{words:?}: {message}");
    }
}

#[test]
fn the_spellings_of_a_field() {
    for text in [
        "y^2 = x^3 + i*x + 1 over QQ[i]/(i^2 + 1)",
        "x = polygen(QQ); K.<i> = NumberField(x^2 + 1); EllipticCurve(K, [i, 1])",
        "K.<i> = QuadraticField(-1); EllipticCurve([i, 1])",
        "R<x> := PolynomialRing(Rationals()); K<i> := NumberField(R![1, 0, 1]); EllipticCurve([K![0,1], 1]);",
        "x^3 + Mod(t, t^2+1)*x + 1",
        "Elliptic Curve defined by y^2 = x^3 + i*x + 1 over Number Field in i with defining polynomial x^2 + 1",
    ] {
        assert!(curve(text) == curve(GAUSSIAN), "{text}");
    }
}
