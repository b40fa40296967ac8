//! The three tasks that every run of a forest is made of.
//!
//! The indices are cut into pieces. A piece's *climb* depends on nothing, and gives its tree and its
//! exact product. A *carry* multiplies products modulo the primes of some later pieces. A piece's
//! *descent* needs its tree and the product of all steps before it, modulo its own primes.
//!
//! [`super::Forest`] runs the tasks in order on one machine, and [`super::graph`] lays them out for
//! many.

use super::common_factor::CommonFactor;
use super::moduli::{Moduli, Node, primorial};
use super::remainder_tree::{RemainderTree, Stored};
use super::supply::Supply;
use super::track::Shape;
use super::{Layout, Problem};
use crate::arith::primes::primes_in;
use crate::fft::Context;
use crate::intmat::Matrix;
use crate::runtime::checked_bytes::Words;
use crate::runtime::error::Result;
use crate::tuning::MANY_THREADS;
use rug::Integer;
use std::borrow::{Borrow, Cow};
use std::io::{Read, Write};
use std::ops::Range;
use std::sync::OnceLock;

/// One matrix for each track.
pub type Matrices = Vec<Matrix>;

/// What a climb leaves for the descent.
pub struct Tree {
    pub root: Node,
    stored: Vec<Stored>,
}

/// The results of one tree.
pub struct Harvest {
    /// Every prime of the range below this is done.
    pub reached: u64,
    pub primes: Vec<u64>,
    /// For each track, the result at one prime after another.
    pub rows: Vec<Vec<u64>>,
}

pub struct Tasks {
    pub problem: Problem,
    pub layout: Layout,
    /// For each track, once they are needed.
    common_factors: OnceLock<Vec<Option<CommonFactor>>>,
}

/// Whether all tracks are in hand at once. That takes more memory, and shortens the critical path.
pub(super) fn are_side_by_side(threads: usize) -> bool {
    threads >= MANY_THREADS
}

impl Tasks {
    pub fn new(problem: Problem, layout: Layout) -> Self {
        Self { problem, layout, common_factors: OnceLock::new() }
    }

    /// The lag, then each track's order, rows, stride, divided steps and coefficients. Products
    /// that were made elsewhere serve only if these numbers are the same.
    pub fn description(&self) -> Vec<Integer> {
        let mut numbers = vec![self.problem.stops.lag.into()];
        for track in &self.problem.tracks {
            let shape = track.shape();
            let divided = self.layout.divided_steps(&self.problem, shape).unwrap_or(0);
            numbers.extend(
                [shape.order as u64, shape.rows as u64, shape.stride, divided].map(Integer::from),
            );
            numbers.extend(track.definition());
        }
        numbers
    }

    /// The rows before step 0.
    pub fn start(&self) -> Matrices {
        self.problem.tracks.iter().map(|track| track.start()).collect()
    }

    /// Gives lists of entries the shapes of the tracks, unless they cannot have them.
    pub fn shaped(&self, lists: Vec<Vec<Integer>>) -> Option<Matrices> {
        let is_whole = lists.len() == self.problem.tracks.len();
        let matrices = self.problem.shapes().zip(lists).map(|(shape, entries)| {
            let fits = [shape.rows, shape.order]
                .map(|rows| rows * shape.ring.terms * shape.order)
                .contains(&entries.len());
            (fits && is_whole).then_some(Matrix {
                columns: shape.order,
                ring: shape.ring.clone(),
                entries,
            })
        });
        matrices.collect()
    }

    fn trees<'a>(&'a self, context: &'a Context, root: &Node) -> Vec<RemainderTree<'a>> {
        let Self { problem, layout, .. } = self;
        let common_factors = self.common_factors.get_or_init(|| {
            let last_index = problem.stops.end() + layout.block;
            let factors = problem.tracks.iter().map(|track| {
                let steps = layout.divided_steps(problem, track.shape())?;
                track.common_factor(steps, last_index * track.shape().stride)
            });
            factors.collect()
        });
        let length = root.indices.end - root.indices.start;
        let levels = 1.0 + ((length / layout.block) as f64).log2();
        let trees = problem.tracks.iter().zip(common_factors).map(|(track, common_factor)| {
            let cost = layout.tree_cost(problem, &**track, &root.indices);
            RemainderTree {
                context,
                track: &**track,
                stops: &problem.stops,
                leaf_steps: layout.leaf_steps(problem, track.shape()),
                common_factor: common_factor.as_ref(),
                rest_of_factor: None,
                climb_cost: cost.climb / (length as f64 * levels),
                descent_cost: cost.descent / root.primes().len().max(1) as f64,
            }
        });
        trees.collect()
    }

    fn root(&self, context: &Context, indices: Range<u64>) -> Result<Node> {
        let primes = primes_in(self.problem.stops.primes_at(&indices));
        Node::new(context, indices, primes, self.layout.block, &self.problem.stops)
    }

    /// For each track, the supply of the climbs over some whole blocks. Their tables may take about
    /// so many bytes.
    pub fn supplies(&self, indices: Range<u64>, bytes: f64) -> Vec<Supply> {
        let supply = |shape: &Shape| {
            let lengths =
                self.layout.lengths(&self.problem, shape, indices.end - indices.start, bytes);
            Supply::new(lengths, indices.start * shape.stride..indices.end * shape.stride)
        };
        self.problem.shapes().map(supply).collect()
    }

    /// The tree of some whole blocks, which are the next of the `supplies`, and their product unless
    /// no prime stops after them.
    pub fn climb(
        &self,
        context: &Context,
        supplies: &mut [Supply],
        indices: Range<u64>,
    ) -> Result<(Tree, Option<Matrices>)> {
        let is_last = indices.end >= self.problem.stops.end();
        let root = self.root(context, indices.clone())?;
        let tracks = self.trees(context, &root).into_iter().zip(supplies);
        let climbs = context.map(are_side_by_side(context.threads), tracks, |(tree, supply)| {
            let stride = tree.track.shape().stride;
            let steps = indices.start * stride..indices.end * stride;
            let has_primes = !root.primes().is_empty();
            let mut given =
                supply.next_tree(context, tree.track, tree.common_factor, steps, has_primes)?;
            RemainderTree { rest_of_factor: supply.rest.as_ref(), ..tree }
                .climb(&root, &mut given, !is_last)
        })?;
        let (stored, products): (Vec<_>, Vec<_>) = climbs.into_iter().unzip();
        Ok((Tree { root, stored }, products.into_iter().collect()))
    }

    /// The moduli of the primes at some indices.
    pub fn moduli(&self, context: &Context, indices: &Range<u64>) -> Result<Moduli<'static>> {
        let stops = &self.problem.stops;
        let primes = stops.primes_at(&(indices.start..indices.end.min(stops.end())));
        Moduli::new(context, Cow::Owned(primorial(context, primes)?), stops)
    }

    /// Congruent matrices that are about as long as the moduli.
    pub fn reduced(
        &self,
        context: &Context,
        matrices: &[impl Borrow<Matrix> + Sync],
        moduli: &Moduli<'_>,
    ) -> Result<Matrices> {
        context.map(are_side_by_side(context.threads), matrices, |matrix| {
            moduli.reduce(context, matrix.borrow())
        })
    }

    /// The same for `rows` times `product`.
    pub fn carry(
        &self,
        context: &Context,
        rows: Vec<impl Borrow<Matrix> + Send>,
        product: &[Matrix],
        moduli: &Moduli<'_>,
    ) -> Result<Matrices> {
        context.map(
            are_side_by_side(context.threads),
            rows.into_iter().zip(product),
            |(rows, product)| {
                let is_long = product.limbs() > 2 * moduli.limbs() + 4;
                let shorter = is_long.then(|| moduli.reduce(context, product)).transpose()?;
                moduli.reduce_product(context, rows, shorter.as_ref().unwrap_or(product))
            },
        )
    }

    /// The results of a tree, given the rows at its start modulo its primes.
    pub fn descend(
        &self,
        context: &Context,
        Tree { root, stored }: Tree,
        rows: &[Matrix],
    ) -> Result<Harvest> {
        let tracks = self.trees(context, &root).into_iter().zip(stored).zip(rows);
        let rows =
            context.map(are_side_by_side(context.threads), tracks, |((tree, stored), rows)| {
                let mut out = vec![0; root.primes().len() * tree.track.shape().words];
                tree.descend(&root, stored, rows, &mut out)?;
                Ok(out)
            })?;
        let reached = self.problem.stops.primes_at(&root.indices).end;
        Ok(Harvest { reached, primes: root.primes().to_vec(), rows })
    }

    /// Writes the products of a tree. Its moduli are cheaper to make again than to send.
    pub fn write_tree(&self, tree: &Tree, out: &mut Words<impl Write>) -> Result<()> {
        let mut write = |matrix: &Matrix| out.put_integers(&matrix.entries);
        tree.stored.iter().try_for_each(|stored| stored.visit(&mut write))
    }

    pub fn read_tree(
        &self,
        context: &Context,
        indices: Range<u64>,
        words: &mut Words<impl Read>,
    ) -> Result<Tree> {
        let root = self.root(context, indices)?;
        let mut stored = Vec::new();
        for tree in self.trees(context, &root) {
            let shape = tree.track.shape();
            stored.push(tree.restore(&root, &mut || match words.integers()? {
                entries if entries.len() == shape.entries() => {
                    Ok(Matrix { columns: shape.order, ring: shape.ring.clone(), entries })
                }
                _ => Err(words.damaged("a matrix has the wrong size")),
            })?);
        }
        Ok(Tree { root, stored })
    }
}
