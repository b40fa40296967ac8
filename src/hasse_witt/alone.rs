//! Primes taken one at a time, each by the definition, the direct walk or the square-root method.

use super::{definition, direct, square_root};
use crate::curve::Equation;
use crate::engine::{Alone, Paths, Price};
use crate::fft::Context;
use crate::recurrence::bgs;
use crate::runtime::error::Result;
use crate::tuning;

#[derive(Clone, Copy)]
enum Path {
    Definition,
    Walk,
    SquareRoot(bgs::Plan),
}

fn choose(equation: &Equation, p: u64, alone: &Alone) -> (Path, Price) {
    let g = equation.genus;
    let least_bytes = 128.0 * (g as f64 + 2.0).powi(2);
    let walking = Price {
        nanoseconds: direct::cost(
            equation,
            p,
            if alone.is_single { alone.lanes } else { 1 },
            alone.lanes,
        ),
        bytes: least_bytes,
        method: "direct: each prime in linear time",
    };
    if p == 2 || p < g as u64 {
        return (Path::Definition, walking);
    }
    // A short walk does not repay even the plan of a square-root product.
    let is_short = alone.paths == Paths::Cheapest && walking.nanoseconds < tuning::BGS_SETUP_COST;
    if alone.paths == Paths::Direct || is_short || !square_root::applies(g, p) {
        return (Path::Walk, walking);
    }
    let plan = square_root::plan(equation, p, alone.threads, alone.budget);
    let nanoseconds = plan.cost + tuning::finish_cost(g);
    if alone.paths == Paths::SquareRoot
        || nanoseconds < walking.nanoseconds && plan.bytes <= alone.budget
    {
        let method = "one-product: each prime in about sqrt(p) time";
        return (
            Path::SquareRoot(plan),
            Price { nanoseconds, bytes: plan.bytes + least_bytes, method },
        );
    }
    (Path::Walk, walking)
}

pub fn price(equation: &Equation, p: u64, alone: &Alone) -> Price {
    choose(equation, p, alone).1
}

/// W_p at each of some good primes.
pub fn matrices(
    context: &Context,
    equation: &Equation,
    primes: &[u64],
    alone: &Alone,
) -> Result<Vec<Vec<u64>>> {
    let paths: Vec<(u64, Path)> =
        primes.iter().map(|&p| (p, choose(equation, p, alone).0)).collect();
    // The walks of several primes share vectors.
    let walked: Vec<u64> =
        paths.iter().filter(|(_, path)| matches!(path, Path::Walk)).map(|&(p, _)| p).collect();
    let mut walked = direct::matrices(context, equation, &walked)?.into_iter();
    // The others run side by side only if all of them would fit the budget at once.
    let bytes: f64 = paths
        .iter()
        .map(|(_, path)| if let Path::SquareRoot(plan) = path { plan.bytes } else { 0.0 })
        .sum();
    let others = context.map(bytes <= alone.budget, paths, |(p, path)| match path {
        Path::Definition => Ok(Some(definition::matrix(equation, p))),
        Path::Walk => Ok(None),
        Path::SquareRoot(plan) => square_root::matrix(context, equation, p, &plan).map(Some),
    })?;
    Ok(others.into_iter().filter_map(|matrix| matrix.or_else(|| walked.next())).collect())
}
