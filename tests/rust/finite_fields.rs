//! Curves over F_q, against PARI/GP, counted points and the curves over F_p.

use crate::support::*;
use hassewitt::{Algorithm, Curve, ErrorKind, Number, Options, Quantity, count_points_over};
use std::process::Command;

/// The definitions, for f and h over the field of `a`. `draw` gives a random curve, which may be singular.
pub const DEFINITIONS: &str = r#"
    number(c) = subst((c + 0*a).pol, variable(a.mod), a.p);
    joined(v) = strjoin(v, ",");
    W(f, h, g) = my(p = a.p, F = if(p == 2, h, (4*f + h^2)^(p\2))); matrix(g, g, i, j, polcoef(F, p*i - j) + 0*a);
    entries(M) = joined(apply(number, concat(Vec(M~))~));
    above(u, v) = if(a.p > 2, my(D = 4*u + v^2); if(D == 0, 1, 2*issquare(D)), if(v == 0, 1, 2*(trace(u/v^2) == 0)));
    count(f, h, g, k) = { my(b = ffprimroot(ffgen([a.p, a.f*k], 'b)), m = ffembed(a, b), F = ffmap(m, f + 0*a), H = ffmap(m, h + 0*a), z = 0*b);
      above(polcoef(F, 2*g+2) + z, polcoef(H, g+1) + z) + vecsum([above(subst(F, x, t) + z, subst(H, x, t) + z) | t <- concat(powers(b, a.p^(a.f*k) - 2), z)]) };
    L(f, h, g) = { my(q = a.p^a.f, l = if(a.p == 2 || q^g < 3000, exp(sum(k = 1, g, (count(f, h, g, k) - q^k - 1)*x^k/k) + O(x^(g+1))),
      polrecip(hyperellcharpoly(4*f + h^2)))); vector(g, i, polcoef(l, i)) };
    invariants(f, h, g, l) = concat([poldegree(Mod(Polrev(concat(1, l)), a.p)), g - matrank(W(f, h, g))], l % a.p);
    answers(f, h, g) = my(l = L(f, h, g)); strjoin([entries(W(f, h, g)), joined(invariants(f, h, g, l)), -l[1], joined(l)], ":");
    is_smooth(f, h, g) = { my(F = 4*f + h^2, c = polcoef); if(a.p > 2, poldegree(F) > 2*g && issquarefree(F),
      h != 0 && poldegree(gcd(h, h'^2*f + f'^2)) == 0 && (c(h, g+1) != 0 || c(h, g)^2*c(f, 2*g+2) != c(f, 2*g+1)^2)) };
"#;

pub const QUANTITIES: [&str; 4] = ["matrices", "invariants", "traces", "lpolynomials"];

/// Seeded curves for each [p, n, g], with the answers to `QUANTITIES`. Their shapes take turns.
fn drawn_by_pari(fields: &str, each: usize) -> Vec<(Curve, Vec<String>)> {
    let script = format!(
        r#"{DEFINITIONS} setrand(7);
        {{ foreach({fields}, c, [p, n, g] = c; for(shape = 1, {each},
          until(polisirreducible(m), m = Mod(1, p)*('t^n + Polrev(vector(n, i, random(p)), 't)));
          a = ffgen(m, 't);
          until(is_smooth(f, h, g),
            f = Polrev(vector(2*g + 2 + shape % 2, i, random(a)*(i > 1 || shape % 3 > 0)));
            h = Polrev(vector(g + 1 + random(2), i, random(a)))*(p == 2 || shape % 4 > 1));
          print("[", f, ",", h, "] over GF(", p, ")[t]/(", lift(m), "):", answers(f, h, g)))) }}"#
    );
    let case = |line: &str| {
        let (text, answers) = line.split_once(':').unwrap();
        (curve(text), answers.split(':').map(String::from).collect())
    };
    pari(&script).lines().map(case).collect()
}

pub fn values(curve: &Curve, name: &str, options: &Options) -> Vec<Number> {
    let row = curve.row(&Quantity::named(name).unwrap(), curve.characteristic(), options);
    row.unwrap_or_else(|error| panic!("{curve}: {error}")).values().unwrap().to_vec()
}

pub fn joined(values: &[Number]) -> String {
    values.iter().map(Number::to_string).collect::<Vec<_>>().join(",")
}

fn check_against_pari(fields: &str, each: usize) {
    let cases = drawn_by_pari(fields, each);
    assert_eq!(cases.len(), each * fields.matches(']').count() - each);
    for (curve, answers) in cases {
        assert!(curve == crate::support::curve(&curve.to_string()));
        for algorithm in [Algorithm::Auto, Algorithm::Direct, Algorithm::OneProduct] {
            let found = QUANTITIES.map(|name| joined(&values(&curve, name, &using(algorithm))));
            assert_eq!(found, *answers, "{curve} by {algorithm:?}");
        }
    }
}

#[test]
fn small_fields_match_counted_points() {
    check_against_pari("[[2,2,1],[2,2,3],[2,3,2],[2,5,2],[3,2,1],[3,2,3],[3,3,2],[5,2,2]]", 12);
}

#[test]
fn larger_fields_and_genera_match_pari() {
    check_against_pari("[[3,2,5],[3,7,2],[5,3,4],[7,5,1],[7,2,3],[13,4,2],[101,2,1],[53,2,2]]", 6);
}

/// x^9 - x is zero on all of F_9, and the degree leaves no room at infinity.
#[test]
fn a_field_may_have_no_spare_point() {
    let script =
        format!("{DEFINITIONS} a = ffgen(Mod(1,3)*('t^2+1), 't);\nprint(answers(a*(x^9-x), 0, 4))");
    let curve = curve("a*(x^9-x) over GF(3)[a]/(a^2+1)");
    let found = QUANTITIES.map(|name| joined(&values(&curve, name, &using(Algorithm::Direct))));
    assert_eq!(found.join(":"), pari(&script).trim());
}

#[test]
fn a_curve_over_the_prime_field_keeps_its_matrix_and_its_points() {
    let options = Options::new();
    for (text, p, n) in [
        ("x^5+3x+1", 1000003, 2),
        ("x^8+x^3+5", 1009, 3),
        ("x^3+2x+5", 1000003, 4),
        ("x^6+x+2", 3, 20),
        ("[x^5+1,x]", 2, 7),
    ] {
        let [small, large] = [1, n].map(|degree| curve(&format!("{text} over GF({p}^{degree})")));
        assert_eq!(values(&large, "matrices", &options), values(&small, "matrices", &options));
        for k in 1..=small.genus() as u32 {
            let counts = |curve, degree, k| {
                count_points_over(p, degree, &values(curve, "lpolynomials", &options), k).unwrap()
            };
            assert_eq!(counts(&large, n, k), counts(&small, 1, n * k), "{large}");
        }
    }
}

/// PARI looks for a curve whose conjugates of W have a product of another rank in the wrong order.
#[test]
fn the_conjugates_multiply_in_the_order_of_achter_and_howe() {
    let script = format!(
        r#"{DEFINITIONS} setrand(1); a = ffgen(Mod(1,3)*('t^3 - 't + 1), 't);
        stable_rank(M) = matrank(M^2);
        {{ until(is_smooth(f, 0, 2) && right != wrong,
            f = x^5 + Polrev(vector(5, i, random(a)));
            M = vector(3, i, apply(c -> c^(3^(i-1)), W(f, 0, 2)));
            [right, wrong] = apply(stable_rank, [M[3]*M[2]*M[1], M[1]*M[2]*M[3]]));
          print(f, ":", invariants(f, 0, 2, L(f, 0, 2))[1], ":", wrong) }}"#
    );
    let found = pari(&script);
    let [f, counted, wrong] = found.trim().split(':').collect::<Vec<_>>()[..] else { panic!() };
    let curve = curve(&format!("{f} over GF(3)[t]/(t^3-t+1)"));
    let p_rank = values(&curve, "invariants", &Options::new())[0].to_string();
    assert!(p_rank == counted && p_rank != wrong, "{curve}");
}

#[test]
fn the_spellings_of_a_field() {
    let want = curve("x^5 + a*x + 1 over GF(3)[a]/(a^2+1)");
    for text in [
        "y^2 = x^5 + i x + 1 over GF(3)[i]/(i^2 + 1)",
        "R.<t> = GF(3)[]; K.<b> = GF(9, modulus=t^2+1); S.<x> = K[]; HyperellipticCurve(x^5 + b*x + 1)",
        "P<t> := PolynomialRing(GF(3)); K<w> := ext<GF(3) | t^2+1>; R<x> := PolynomialRing(K); HyperellipticCurve(x^5 + w*x + 1);",
        "a = ffgen(Mod(1,3)*(t^2+1), 'a); hyperellcharpoly(x^5 + a*x + 1)",
        "x^5 + Mod(Mod(1,3)*t, t^2+1)*x + 1",
    ] {
        assert!(curve(text) == want, "{text}");
    }
}

#[test]
fn what_cannot_be_answered_is_refused_with_its_cause() {
    for (command, text, cause) in [
        ("lpolys", "x^5+a over GF(5)[a]/(a^2+1)", "reducible"),
        ("lpolys", "x^5+a*x+1 over GF(9)", "modulus"),
        ("lpolys", "x^5+b*x+1 over GF(3)[a]/(a^2+1)", "variable b"),
        ("lpolys", "x^5+x+1 over GF(12)", "prime"),
        ("lpolys", "x^3+a over GF(3)[a]/(a^2+1)", "singular"),
        ("lpolys", "[x^5+1,1] over GF(2^13)", "GF(2^24)"),
        ("lpolys", "x^9+x+2 over GF(5^100)", "100"),
        ("matrices", "x^5+x+2 over GF(3^129)", "128"),
        ("euler", "x^5+a*x+1 over GF(3)[a]/(a^2+1)", "rational field"),
    ] {
        let message = refusal(&mut crate::support::command(&[command, text, "5"]));
        assert!(message.contains(cause), "{text}: {message}");
    }
    let wide = curve("x^5+a*x+1 over GF(3)[a]/(a^2+1)").matrix(5, &Options::new());
    assert_eq!(wide.unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn a_list_needs_no_range() {
    let cases = drawn_by_pari("[[3,2,3],[2,2,2],[5,2,1]]", 5);
    let list: String = cases.iter().map(|(curve, _)| format!("{curve}\n")).collect();
    let row = |(i, (curve, answers)): (usize, &(Curve, Vec<String>))| {
        format!("{},{},{}\n", i + 1, curve.characteristic(), answers[3])
    };
    let mut run: Command = command(&["lpolys", "--curves", "-"]);
    let want: String = cases.iter().enumerate().map(row).collect();
    assert_eq!(stdout_of(piped(&mut run, list.as_bytes())), want);
}
