//! Curves as people type them.

use crate::support::*;
use hassewitt::{Curve, ErrorKind, Matrix, Options};
use proptest::prelude::*;

#[test]
fn every_spelling() {
    for line in include_str!("../data/spellings.txt").lines() {
        let (typed, meaning) = line.split_once(" => ").unwrap();
        if let Some(word) = meaning.strip_prefix("error:") {
            let matrices =
                Curve::parse(typed).and_then(|read| read.matrices(11..=100, &Options::new()));
            let message = matrices.unwrap_err().to_string().to_lowercase();
            assert!(message.lines().next().unwrap().contains(word.trim()), "{typed}: {message}");
        } else {
            let [typed, plain] =
                [typed, meaning].map(|text| all::<Matrix>(&curve(text), 1..=100, &Options::new()));
            assert!(!plain.is_empty() && typed == plain, "{line}");
        }
    }
}

#[test]
fn a_curve_over_a_prime_field_answers_at_that_prime_alone() {
    let options = Options::new();
    let want = curve("x^5+2x+1").lpolynomial(7, &options).unwrap();
    for text in [
        "Hyperelliptic Curve over Finite Field of size 7 defined by y^2 = x^5 + 2*x + 1",
        "Hyperelliptic Curve defined by y^2 = x^5 + 2*x + 1 over GF(7)",
        "R<x> := PolynomialRing(GF(7));\nC := HyperellipticCurve(7*x^9 + x^5 + 9*x + 1);",
        "R.<x> = GF(7)[]\nHyperellipticCurve(x^5 + x/4 + 1 + 5*x^8, x^4)",
        "Mod(1, 7)*x^5 + Mod(2, 7)*x + Mod(1, 7)",
        "HyperellipticCurve([GF(7) | 1, 0, 0, 0, 2, 1])",
    ] {
        let read = curve(text);
        assert_eq!((read.genus(), read.characteristic()), (2, 7), "{text}");
        assert!(curve(&read.to_string()) == read && curve(&read.equation()) == read);
        assert_eq!(read.lpolynomial(7, &options).unwrap(), want, "{text}");
        assert_eq!(all::<Matrix>(&read, 6..=10, &options).len(), 1);
        assert!(read.matrix(11, &options).unwrap_err().to_string().contains("GF(7)"));
        assert_eq!(
            all::<Matrix>(&read, 0..=1 << 40, &options),
            all::<Matrix>(&read, 7..=7, &options)
        );
        assert!(read.matrices(8..=11, &options).unwrap_err().to_string().contains("GF(7)"));
        assert!(
            read.sato_tate(1..=99, &options).is_err()
                && read.sato_tate_group(None, &options).is_err()
        );
    }
    assert_eq!(curve("ellinit([0,-1,1,-10,-20], 2)").trace(2, &options).unwrap().value(), -2);
    assert_eq!(Curve::parse("x^5+1 over GF(5)").unwrap_err().kind(), ErrorKind::InvalidCurve);
}

#[test]
fn an_error_points_at_its_place() {
    let message = Curve::parse("y² = x⁵ + 3?x").unwrap_err().to_string();
    assert_eq!(
        message,
        "unexpected character '?' at character 12\n  y² = x⁵ + 3?x\n             ^"
    );
}

#[test]
fn each_limit_and_just_below_it() {
    let nested = |depth| format!("{}x^5+1{}", "(".repeat(depth), ")".repeat(depth));
    let padded = |bytes: usize| format!("x^5+1{}", " ".repeat(bytes - 5));
    let pairs = [
        ("x^130+x+1".into(), "x^131+x+1".into()),
        ("[x,x^65+1]".into(), "[x,x^66+1]".into()),
        ("x^5+2^65535".into(), "x^5+2^65535*2".into()),
        (format!("x^5+{}", "9".repeat(19728)), format!("x^5+{}", "9".repeat(19729))),
        (nested(63), nested(64)),
        (padded(1 << 20), padded((1 << 20) + 1)),
        ("(x+2^500)^130+x".into(), "x^5+1".to_string() + &"+(x+2^500)^130".repeat(5000)),
    ];
    for (below, past) in pairs {
        assert_eq!(Curve::parse(&below).map(drop), Ok(()));
        assert_eq!(Curve::parse(&past).unwrap_err().kind(), ErrorKind::Limit);
    }
    for text in [
        "[".repeat(100_000),
        "2^".repeat(100_000) + "2",
        "-(".repeat(100_000),
        "Pol(".repeat(100_000),
    ] {
        assert_eq!(Curve::parse(&text).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn coefficient_lists_are_always_coefficients() {
    assert_eq!(Curve::from_coefficients(&[1, 2, 0, 0, 3], &[]).unwrap(), curve("3x^4+2x+1"));
    assert_eq!(
        Curve::from_coefficients(&["1/2", "0", "0", "-1"], &["0", "1"]).unwrap(),
        curve("y^2+xy=1/2-x^3")
    );
    for wrong in ["x", "1.5", "", "1,2"] {
        assert_eq!(
            Curve::from_coefficients(&[wrong, "0", "0", "1"], &[]).unwrap_err().kind(),
            ErrorKind::Parse
        );
    }
}

const PIECES: [&str; 41] = [
    "z",
    "f",
    ":=",
    ";",
    "R!",
    " GF(7)",
    "Mod",
    "HyperellipticCurve",
    "//",
    "x",
    "x^3",
    "x^5",
    "y",
    "y^2",
    "t",
    "+",
    "+",
    "+1",
    "-",
    "*",
    "/",
    "^",
    "=",
    "(",
    ")",
    "[",
    "]",
    ",",
    "2",
    "0",
    "17",
    "²",
    "−",
    " ",
    "{",
    "}",
    "\\frac",
    "$",
    "Pol",
    "Elliptic Curve defined by",
    "over",
];

proptest! {
    #![proptest_config(seeded(20_000))]

    #[test]
    fn any_text_is_refused_or_prints_back(pieces in prop::collection::vec(prop::sample::select(&PIECES[..]), 0..10)) {
        match Curve::parse(&pieces.concat()) {
            Ok(read) => prop_assert!(curve(&read.to_string()) == read && curve(&read.equation()) == read),
            Err(error) => prop_assert!(error.kind() != ErrorKind::Internal && !error.to_string().is_empty()),
        }
    }
}
