//! The paper's RemainderTree: V A_0 ... A_(n-1) mod m_n for every n of one tree.
//!
//! The products go up the tree, and the rows V come down it, reduced modulo the primes below
//! each node. The descent stops at blocks, where the track finishes each prime.

use super::Stops;
use super::common_factor::CommonFactor;
use super::moduli::Node;
use super::supply::Given;
use super::track::{Block, Track};
use crate::fft::Context;
use crate::intmat::{List, Matrix, discard};
use crate::runtime::error::Result;
use crate::tuning;

/// What the descent needs of the products below a node.
pub enum Stored {
    /// The node has no primes.
    Nothing,
    /// The products of the block's runs of steps, up to its last prime.
    Leaves(List),
    /// The children, and the product over the left one if the right one has primes.
    Fork(Box<[Stored; 2]>, Option<Matrix>),
}

impl Stored {
    /// Visits all that it holds, from left to right.
    pub fn visit(&self, visitor: &mut dyn FnMut(&Matrix) -> Result<()>) -> Result<()> {
        match self {
            Self::Nothing => Ok(()),
            Self::Leaves(leaves) => leaves.matrices().iter().try_for_each(visitor),
            Self::Fork(children, crossing) => {
                children.iter().try_for_each(|child| child.visit(visitor))?;
                crossing.iter().try_for_each(visitor)
            }
        }
    }
}

pub struct RemainderTree<'a> {
    pub context: &'a Context,
    pub track: &'a dyn Track,
    pub stops: &'a Stops,
    pub leaf_steps: u64,
    /// What the product of each block is divided by.
    pub common_factor: Option<&'a CommonFactor>,
    /// What is left of that for a block that is given its runs.
    pub rest_of_factor: Option<&'a CommonFactor>,
    /// The progress to report for each index at each level on the way up.
    pub climb_cost: f64,
    /// The same on the way down, for each prime.
    pub descent_cost: f64,
}

impl RemainderTree<'_> {
    /// The steps from the start of a node to a prime in it.
    fn steps_to(&self, node: &Node, p: u64) -> u64 {
        (self.stops.index(p) - node.indices.start) * self.track.shape().stride
    }

    /// The leaves of a block that its last prime has passed.
    fn leaves_needed(&self, node: &Node) -> u64 {
        node.primes().last().map_or(0, |&p| self.steps_to(node, p) / self.leaf_steps)
    }

    /// Builds the products again, from the matrices that [`Stored::visit`] meets.
    pub fn restore(&self, node: &Node, next: &mut dyn FnMut() -> Result<Matrix>) -> Result<Stored> {
        Ok(match node.children.as_deref() {
            None if node.primes().is_empty() => Stored::Nothing,
            None => Stored::Leaves(List::Apart(
                (0..self.leaves_needed(node)).map(|_| next()).collect::<Result<_>>()?,
            )),
            Some([left, right]) => {
                let children = [self.restore(left, next)?, self.restore(right, next)?];
                Stored::Fork(
                    Box::new(children),
                    (!right.primes().is_empty()).then(next).transpose()?,
                )
            }
        })
    }

    fn reduced(&self, matrix: &Matrix, node: &Node) -> Result<Matrix> {
        node.moduli(self.context, self.stops)?.reduce(self.context, matrix)
    }

    fn climb_block(
        &self,
        node: &Node,
        given: Given,
        whole: bool,
    ) -> Result<(Stored, Option<Matrix>)> {
        let (context, stride) = (self.context, self.track.shape().stride);
        let Given { mut leaves, runs } = given;
        let needed = self.leaves_needed(node);
        if leaves.is_empty() {
            let all = (node.indices.end - node.indices.start) * stride / self.leaf_steps;
            let count = if whole && runs.is_empty() { all } else { needed };
            leaves = List::Apart(self.track.leaves(
                context,
                node.indices.start * stride,
                self.leaf_steps,
                count,
            )?);
        }
        let (factors, common) = match runs.is_empty() {
            true => (&leaves, self.common_factor),
            false => (&runs, self.rest_of_factor),
        };
        let mut product =
            whole.then(|| Matrix::product_of(context, &factors.matrices())).transpose()?;
        if let Some((product, common)) = product.as_mut().zip(common) {
            *product = common.divide(context, product)?;
        }
        let leaves = leaves.take(needed as usize);
        let stored =
            if node.primes().is_empty() { Stored::Nothing } else { Stored::Leaves(leaves) };
        Ok((stored, product))
    }

    /// Builds the product tree, and the product over the whole node if `whole`. It uses up what is
    /// `given` to each of its blocks.
    pub fn climb(
        &self,
        node: &Node,
        given: &mut [Given],
        whole: bool,
    ) -> Result<(Stored, Option<Matrix>)> {
        let context = self.context;
        context.control.advance(self.climb_cost * (node.indices.end - node.indices.start) as f64);
        let Some([left, right]) = node.children.as_deref() else {
            return self.climb_block(node, std::mem::take(&mut given[0]), whole);
        };
        let crossed = !right.primes().is_empty();
        let (low, high) = given.split_at_mut(given.len() / 2);
        let ((first, left_product), (second, right_product)) = context
            .join(|| self.climb(left, low, whole || crossed), || self.climb(right, high, whole))?;
        let both = left_product.as_ref().zip(right_product);
        let multiply = |(left, right): (&Matrix, Matrix)| {
            let product = left.times(context, &right)?;
            discard(context, right.entries).map(|()| product)
        };
        // With few rows it is cheaper to multiply by the long entries than to reduce them all.
        let long = left_product.as_ref().filter(|_| crossed && self.track.shape().has_many_rows());
        let (product, reduced) = context.join(
            || both.map(multiply).transpose(),
            || long.map(|long| self.reduced(long, right)).transpose(),
        )?;
        let crossing = match (left_product, reduced) {
            (Some(long), Some(reduced)) => {
                discard(context, long.entries).map(|()| Some(reduced))?
            }
            (long, _) => long.filter(|_| crossed),
        };
        Ok((Stored::Fork(Box::new([first, second]), crossing), product))
    }

    /// Writes the result at each prime of the node to `out`, given the rows at the node's start. They
    /// are reduced modulo its primes, or for a block modulo those and perhaps more.
    pub fn descend(
        &self,
        node: &Node,
        stored: Stored,
        rows: &Matrix,
        out: &mut [u64],
    ) -> Result<()> {
        let context = self.context;
        let modulus_limbs = node.modulus.as_limbs().len() * self.stops.exponent as usize;
        match (stored, node.children.as_deref()) {
            _ if node.primes().is_empty() => Ok(()),
            (Stored::Fork(children, crossing), Some([left, right])) => {
                let [first, second] = *children;
                let (low, high) = out.split_at_mut(left.primes().len() * self.track.shape().words);
                let stay = || match left.children.is_some() && !left.primes().is_empty() {
                    true => self.descend(left, first, &self.reduced(rows, left)?, low),
                    false => self.descend(left, first, rows, low),
                };
                let cross = || {
                    let Some(crossing) = crossing else { return Ok(()) };
                    let rows = match right.children {
                        Some(_) => {
                            right
                                .moduli(context, self.stops)?
                                .reduce_product(context, rows, &{ crossing })?
                        }
                        None => rows.times(context, &{ crossing })?,
                    };
                    self.descend(right, second, &rows, high)
                };
                context.join(stay, cross).map(|_| ())
            }
            (Stored::Leaves(leaves), _)
                if rows.limbs() <= tuning::UNREDUCED_BLOCK_ROWS * modulus_limbs =>
            {
                self.finish_block(node, &leaves, rows, out)
            }
            (Stored::Leaves(leaves), _) => {
                self.finish_block(node, &leaves, &self.reduced(rows, node)?, out)
            }
            _ => unreachable!("the stored products follow the tree of moduli"),
        }
    }

    fn finish_block(
        &self,
        node: &Node,
        leaves: &List,
        rows: &Matrix,
        out: &mut [u64],
    ) -> Result<()> {
        let blocks_before = node.indices.start / (node.indices.end - node.indices.start);
        let steps: Vec<u64> = node.primes().iter().map(|&p| self.steps_to(node, p)).collect();
        let block = Block {
            first_step: node.indices.start * self.track.shape().stride,
            rows,
            divided: self.common_factor.map(|factor| (factor, blocks_before)),
            leaves,
            leaf_steps: self.leaf_steps,
            primes: node.primes(),
            steps: &steps,
        };
        self.track.finish_block(self.context, &block, out)?;
        self.context.control.advance(self.descent_cost * node.primes().len() as f64);
        Ok(())
    }
}
