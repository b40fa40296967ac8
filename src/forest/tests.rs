//! Both methods against a plain loop, on random recurrences and every instruction set.

use super::supply::{Lengths, Supply};
use super::track::{Block, Shape};
use super::*;
use crate::arith::primes::primes_in;
use crate::arith::{Field, matrix};
use crate::fft::Context;
use crate::intmat::{Matrix, Ring};
use crate::recurrence::walk::Walk;
use crate::recurrence::{Recurrence, bgs};
use crate::runtime::error::Result;
use fastrand::Rng;
use rug::Integer;
use std::ops::Range;
use std::sync::Arc;

fn random_recurrence(rng: &mut Rng, r: usize, bits: u32) -> Recurrence {
    let mut draw =
        || (Integer::from(rng.i64(1..16)) << bits) * [-1, 1][rng.usize(..2)] + rng.i64(0..2);
    Recurrence { coefficients: (0..=r).map(|_| [draw(), draw()]).collect() }
}

fn walk(recurrence: &Recurrence, field: Field, steps: u64) -> Walk {
    let reduce = |c: &[Integer; 2]| c.each_ref().map(|x| field.of_integer(x));
    Walk { field, steps, coefficients: recurrence.coefficients.iter().map(reduce).collect() }
}

fn by_loop(recurrence: &Recurrence, p: u64, rows: usize, steps: u64) -> Vec<u64> {
    let (field, r) = (Field::new(p), recurrence.order());
    let walk = walk(recurrence, field, steps);
    let mut state = matrix::identity(r).split_off(r * (r - rows));
    for k in 0..steps {
        let c: Vec<u64> = walk.coefficients.iter().map(|c| field.mul_add(c[1], k, c[0])).collect();
        for row in state.chunks_mut(r) {
            let last = field.dot(row, &c[1..]);
            row.rotate_left(1);
            row.iter_mut().for_each(|x| *x = field.mul(*x, c[0]));
            row[r - 1] = last;
        }
    }
    state
}

/// Each prime of a forest, with its result on each track.
fn results(context: &Context, problem: &Problem, budget: f64) -> Vec<(u64, Vec<Vec<u64>>)> {
    let room = Room { threads: 1, budget, bytes_per_prime: 0.0, scratch: None };
    let mut forest = Forest::new(problem.clone(), Layout::new(problem, &room));
    let mut results = Vec::new();
    loop {
        let harvest = forest.next_tree(context, Ok).unwrap();
        for (i, &p) in harvest.primes.iter().enumerate() {
            let tracks = problem.shapes().zip(&harvest.rows);
            results.push((
                p,
                tracks.map(|(shape, all)| all[i * shape.words..][..shape.words].to_vec()).collect(),
            ));
        }
        if harvest.reached == problem.stops.primes.end {
            assert!(
                results.iter().map(|result| result.0).eq(primes_in(problem.stops.primes.clone()))
            );
            return results;
        }
    }
}

fn halfway(primes: Range<u64>, lag: u64) -> Stops {
    Stops { primes, spacing: 2, lag, exponent: 1 }
}

#[test]
fn forest_matches_the_loop_in_any_layout() {
    let mut rng = Rng::with_seed(10);
    for context in Context::each(1 << 22) {
        // 23 to 26 bits straddle the largest coefficients that the vector leaves take.
        for (case, bits) in [1, 1, 1, 8, 23, 24, 25, 26, 70, 300].into_iter().enumerate() {
            let mut draw = |_| {
                let r = rng.usize(1..6);
                (random_recurrence(&mut rng, r, bits), rng.usize(1..=r), rng.u64(1..3))
            };
            let drawn: Vec<_> = (0..2).map(&mut draw).collect();
            let track = |(recurrence, rows, stride)| {
                Arc::new(Companion::new(recurrence, rows, stride)) as Arc<dyn Track>
            };
            let lag = rng.u64(..4);
            let end = if bits < 50 { 14000 } else { 2500 } + rng.u64(..99);
            let start = [9, end / 2, end - 40][case % 3];
            let problem = Problem {
                tracks: drawn.iter().cloned().map(track).collect(),
                stops: halfway(start..end, lag),
            };
            for (p, got) in
                results(&context, &problem, [0.0, 1e12][case % 2]).into_iter().step_by(23)
            {
                for ((recurrence, rows, stride), got) in drawn.iter().zip(got) {
                    assert_eq!(
                        got,
                        by_loop(recurrence, p, *rows, stride * (p / 2 - lag)),
                        "{case} {p}"
                    );
                }
            }
        }
    }
}

/// Small orders are unrolled, and larger ones walk all their rows in place.
#[test]
fn every_order_matches_the_loop() {
    let mut rng = Rng::with_seed(13);
    for context in Context::each(1 << 22) {
        for r in 1..=11 {
            let recurrence = random_recurrence(&mut rng, r, 1);
            let tracks = vec![Arc::new(Companion::new(recurrence.clone(), r, 1)) as Arc<dyn Track>];
            let problem = Problem { tracks, stops: halfway(3..1500, 0) };
            for (p, got) in results(&context, &problem, 1e12).into_iter().step_by(11) {
                assert_eq!(got[0], by_loop(&recurrence, p, r, p / 2), "{r} {p}");
            }
        }
    }
}

/// Each step is a multiple of k + 1, so the products have the common factor. The first tree has no
/// primes, and its leaves are not made.
#[test]
fn runs_by_differences_give_the_products_of_the_steps() {
    let mut rng = Rng::with_seed(15);
    for context in Context::each(1 << 22) {
        for (terms, run, bits) in [(1, 4, 1), (1, 32, 90), (1, 64, 1), (2, 16, 1), (3, 32, 9)] {
            let mut recurrence = random_recurrence(&mut rng, 3, bits);
            recurrence.coefficients.iter_mut().for_each(|c| c[0] = c[1].clone());
            let track = Companion::new(recurrence, 3, 1).with_common_factor().with_terms(terms);
            let (leaf, block, first) = (4, 64, rng.u64(..1000));
            let end = first + 9 * block;
            let common = track.common_factor(block, end).unwrap();
            let mut supply = Supply::new(Lengths { leaf, run: Some(run), block }, first..end);
            for blocks in [0..2, 2..3, 3..9] {
                let steps = first + blocks.start * block..first + blocks.end * block;
                let has_primes = blocks.start > 0;
                let all = supply.next_tree(&context, &track, Some(&common), steps, has_primes);
                for (i, given) in blocks.zip(all.unwrap()) {
                    let leaves =
                        track.leaves(&context, first + i * block, leaf, block / leaf).unwrap();
                    assert_eq!(*given.leaves.matrices() == leaves, has_primes || run == leaf);
                    assert_eq!(given.runs.is_empty(), run == leaf);
                    if let Some(rest) = &supply.rest {
                        let product =
                            |factors: &[Matrix]| Matrix::product_of(&context, factors).unwrap();
                        let got = rest.divide(&context, &product(&given.runs.matrices()));
                        assert!(
                            got.unwrap() == common.divide(&context, &product(&leaves)).unwrap()
                        );
                    }
                }
            }
        }
    }
}

/// (p - 1)! modulo p^2, as a track that shares no code with the recurrences.
struct Factorial(Shape);

impl Track for Factorial {
    fn shape(&self) -> &Shape {
        &self.0
    }

    fn start(&self) -> Matrix {
        Matrix::last_rows(1, 1, &Ring::INTEGERS)
    }

    fn leaves(&self, _: &Context, first: u64, steps: u64, count: u64) -> Result<Vec<Matrix>> {
        let leaf = |i| (1..=steps).map(|k| Integer::from(first + i * steps + k)).product();
        Ok((0..count).map(|i| Matrix { entries: vec![leaf(i)], ..self.start() }).collect())
    }

    fn finish_block(&self, _: &Context, block: &Block<'_>, out: &mut [u64]) -> Result<()> {
        for ((&p, &steps), out) in block.primes.iter().zip(block.steps).zip(out) {
            let ring = Field::new(p * p);
            let start = ring.of_integer(&block.rows.entries[0]);
            *out = (1..=steps).fold(start, |product, k| ring.mul(product, block.first_step + k));
        }
        Ok(())
    }

    fn definition(&self) -> Vec<Integer> {
        Vec::new()
    }
}

#[test]
fn a_forest_finds_the_wilson_primes() {
    let shape = Shape {
        order: 1,
        rows: 1,
        ring: Ring::INTEGERS,
        stride: 1,
        growth: 0.0,
        has_common_factor: false,
        words: 1,
    };
    let stops = Stops { primes: 2..100_000, spacing: 1, lag: 0, exponent: 2 };
    let problem = Problem { tracks: vec![Arc::new(Factorial(shape))], stops };
    let factorials = results(&Context::each(1 << 22).next().unwrap(), &problem, 1e12);
    assert!(factorials.iter().all(|(p, factorial)| factorial[0][0] % p == p - 1));
    let wilson = factorials.iter().filter(|(p, factorial)| factorial[0][0] == p * p - 1);
    assert_eq!(wilson.map(|result| result.0).collect::<Vec<_>>(), [5, 13, 563]);
}

/// Short products modulo large primes reach every count of transform primes and both kinds of sum.
#[test]
fn bgs_matches_the_loop_at_every_size_of_prime() {
    let mut rng = Rng::with_seed(11);
    for context in Context::each(usize::MAX) {
        for bits in 16..=50 {
            let around = primes_in((1 << bits) - 200..(1 << bits) + 200 * u64::from(bits < 50));
            for p in [around[0], around[around.len() - 1]] {
                let (r, steps) = (rng.usize(1..7), 2f64.powf(8.0 + 6.9 * rng.f64()) as u64);
                let recurrence = random_recurrence(&mut rng, r, 60);
                let plan = bgs::Plan::new(p, r, steps, 1, [0.0, 1e12][rng.usize(..2)]);
                let got = bgs::product(&context, &walk(&recurrence, Field::new(p), steps), &plan);
                assert_eq!(got.unwrap(), by_loop(&recurrence, p, r, steps), "{p} {r} {steps}");
            }
        }
    }
}

/// A large lag gives large primes few steps, so the forest meets every size of word.
#[test]
fn forest_matches_the_loop_at_large_primes() {
    let mut rng = Rng::with_seed(14);
    for context in Context::each(1 << 22) {
        for centre in [1 << 26, 1 << 31, 1 << 32, (1 << 40) - 9000] {
            let recurrence = random_recurrence(&mut rng, 4, 1);
            let lag = centre / 2 - 5000;
            let track = Arc::new(Companion::new(recurrence.clone(), 4, 1));
            let problem =
                Problem { tracks: vec![track], stops: halfway(centre - 9000..centre + 9000, lag) };
            for (p, got) in results(&context, &problem, 1e12).into_iter().step_by(17) {
                assert_eq!(got[0], by_loop(&recurrence, p, 4, p / 2 - lag));
            }
        }
    }
}
