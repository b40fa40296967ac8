//! A graph against a stream, and against damaged values.

use super::*;
use crate::runtime::error::ErrorKind;
use crate::{Algorithm, Curve, Options, Quantity, Result, Row};

/// The rows of a graph, and each task's inputs.
fn run_all(
    curve: &Curve,
    quantity: &Quantity,
    graph: &[Assignment],
) -> (Vec<Row>, Vec<Vec<Vec<u8>>>) {
    let (mut rows, mut values, mut given) = (Vec::new(), Vec::<Vec<Vec<u8>>>::new(), Vec::new());
    for task in graph {
        let inputs: Vec<_> =
            task.inputs.iter().map(|&(task, value)| values[task][value].clone()).collect();
        given.push(inputs.clone());
        values.push(
            match run_assignment(curve, quantity, &task.recipe, inputs, &Options::new()).unwrap() {
                Outcome::Values(values) => values,
                Outcome::Rows(more) => {
                    rows.extend(more);
                    Vec::new()
                }
            },
        );
        assert_eq!(values[values.len() - 1].len(), task.values);
    }
    (rows, given)
}

#[test]
fn a_graph_gives_the_rows_of_a_stream() {
    let named = |name| Quantity::named(name).unwrap();
    let cases = [
        ("x^7-x+1", named("matrices"), 0..=60000, 9, Algorithm::Auto),
        ("x^5+3x^2+x", named("lpolynomials"), 9000..=70000, 33, Algorithm::Translates),
        ("x^6+x+1", named("invariants"), 150000..=160000, 3, Algorithm::OneProduct),
        (
            "x^5+x+3",
            named("frobenius").with_precision(2).unwrap(),
            2..=20000,
            5,
            Algorithm::OneProduct,
        ),
        ("x^3+x+1", named("traces"), 0..=5000, 4, Algorithm::Auto),
        ("x^5+a*x+1 over Q[a]/(a^3-2)", named("matrices"), 0..=30000, 7, Algorithm::OneProduct),
        ("x^5-x+1", named("matrices"), 0..=30, 50, Algorithm::OneProduct),
    ];
    for (text, quantity, range, pieces, algorithm) in cases {
        let curve = Curve::parse(text).unwrap();
        let graph = plan_graph(
            &curve,
            &quantity,
            range.clone(),
            pieces,
            &Options::new().algorithm(algorithm),
        )
        .unwrap();
        let want: Result<Vec<Row>> =
            curve.rows(&quantity, range, &Options::new()).unwrap().collect();
        assert!(run_all(&curve, &quantity, &graph).0 == want.unwrap(), "{text}");
    }
}

#[test]
fn a_lost_damaged_or_swapped_value_is_an_error() {
    let (curve, quantity) =
        (Curve::parse("x^5-x+1").unwrap(), Quantity::named("matrices").unwrap());
    let options = Options::new().algorithm(Algorithm::OneProduct);
    let graph = plan_graph(&curve, &quantity, 0..=40000, 8, &options).unwrap();
    let given = run_all(&curve, &quantity, &graph).1;
    let other = Curve::parse("x^5-x+2").unwrap();
    let foreign =
        run_all(&other, &quantity, &plan_graph(&other, &quantity, 0..=40000, 8, &options).unwrap())
            .1;
    let mut rng = fastrand::Rng::with_seed(41);
    for (at, task) in
        graph.iter().enumerate().filter(|(_, task)| task.values == 0 && task.inputs.len() > 1)
    {
        for case in 0..20 {
            let mut inputs = given[at].clone();
            let i = rng.usize(..inputs.len());
            let byte = rng.usize(..[200, inputs[i].len()][case % 2]);
            match case % 5 {
                0 => drop(inputs.remove(i)),
                1 => inputs.rotate_left(1),
                2 => inputs[i] = foreign[at][i].clone(),
                3 => inputs[i].truncate(byte),
                _ => inputs[i][byte] ^= rng.u8(1..),
            }
            let refusal = run_assignment(&curve, &quantity, &task.recipe, inputs, &options).err();
            assert_eq!(
                refusal.map(|error| error.kind()),
                Some(ErrorKind::Checkpoint),
                "{at} {case}"
            );
        }
    }
}
