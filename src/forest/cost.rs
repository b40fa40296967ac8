//! The estimated time of a forest, for the planner and for progress.
//!
//! Each part counts the limbs that go through a transform, as the algorithms page describes the
//! work. The prices, and the counts that are fitted, are in [`tuning`].

use super::supply::Lengths;
use super::track::Track;
use super::{Layout, Problem};
use crate::arith::primes::estimated_count;
use crate::tuning;
use std::ops::Range;

/// A product transforms both factors and its result.
const TRANSFORMS_IN_A_PRODUCT: f64 = 3.0;
/// Where more trees than this are left, one stands for a run of its neighbours.
const TREES_SAMPLED: u64 = 16;

/// Estimated nanoseconds for one track in one tree.
pub(super) struct TreeCost {
    pub climb: f64,
    pub descent: f64,
    pub carry: f64,
}

/// What is left of a forest.
pub struct Remaining {
    /// On one thread.
    pub nanoseconds: f64,
    pub trees: u64,
}

/// The sizes of one track in one tree. Lengths are in limbs of one entry.
struct Tree {
    order: f64,
    rows: f64,
    terms: f64,
    is_p_adic: bool,
    /// The product of all steps.
    product: f64,
    /// The same without its common factors.
    net_product: f64,
    /// The tree's own modulus.
    own: f64,
    /// The modulus of all later trees.
    later: f64,
    /// The modulus of one group of them.
    group: f64,
    leaves: f64,
    leaf_steps: f64,
    lengths: Lengths,
    /// The steps of the whole forest.
    all_steps: f64,
    blocks: f64,
    primes: f64,
    has_vector_leaves: bool,
}

impl Tree {
    fn entries(&self) -> f64 {
        self.terms * self.order * self.order
    }

    fn row_entries(&self) -> f64 {
        self.terms * self.rows * self.order
    }

    /// The price of a limb of one entry of a product, at each point.
    fn pointwise(&self) -> f64 {
        let meeting = if self.is_p_adic { (self.terms + 1.0) / 2.0 } else { self.terms };
        self.order * meeting * tuning::POINTWISE_LIMB_COST
    }

    /// The price of a limb in a transform halfway up the tree.
    fn typical_transform(&self) -> f64 {
        tuning::transform_limb_cost(self.product / self.leaves.sqrt())
    }

    /// A climb from leaves that are made step by step, or else from runs of so many that cost nothing.
    fn climb_from(&self, run: Option<f64>) -> f64 {
        let in_block = (self.leaves / self.blocks / run.unwrap_or(1.0)).log2().max(0.0);
        let levels = if self.later > 0.0 {
            in_block + self.blocks.log2()
        } else {
            // The last tree needs no product along its right edge, down to its last block.
            let needed = 1.0 - 1.0 / self.blocks;
            needed * in_block + (self.blocks.log2() - 2.0 * needed).max(0.0)
        };
        let per_limb = TRANSFORMS_IN_A_PRODUCT * self.typical_transform() + self.pointwise();
        let products =
            (self.entries() + tuning::CLIMB_EXTRA_ENTRIES) * self.product * levels * per_limb;
        let step = tuning::leaf_step_cost(self.product / self.leaves, self.has_vector_leaves);
        let steps = if run.is_none() { self.leaves * self.leaf_steps } else { 0.0 };
        products + self.entries() * steps * step
    }

    fn climb(&self) -> f64 {
        let Lengths { leaf, run: Some(run), .. } = self.lengths else {
            return self.climb_from(None);
        };
        let table = |steps: u64| {
            let count = self.leaves / (steps / leaf) as f64;
            count * tuning::difference_cost(steps as f64, self.product / count)
        };
        let tables = self.entries() * self.lengths.tabled().map(table).sum::<f64>();
        let above = self.climb_from(Some((run / leaf) as f64));
        // The tables are made from this share of the steps.
        let seeds = (run * run) as f64 / self.all_steps;
        above + tables + seeds * (self.climb_from(None) - above + tables)
    }

    fn descent(&self) -> f64 {
        // A modulus that is very short is divided by in linear time.
        let reduced = |limbs: f64| limbs.min(tuning::LONGEST_QUOTIENT * self.own);
        let row_entries = self.row_entries();
        let crossings = (self.entries() + tuning::RECIPROCAL_ENTRIES) * reduced(self.product);
        let rows = tuning::DESCENT_TRANSFORMS
            * (row_entries + tuning::RECIPROCAL_ENTRIES / 2.0)
            * self.own;
        let top =
            2.0 * (row_entries + tuning::RECIPROCAL_ENTRIES) * reduced(self.later.min(self.group));
        let limbs = self.blocks.log2() * (crossings + rows) + top;
        let leaves_passed = self.leaves / self.blocks / 2.0;
        let prime = tuning::block_prime_cost(
            self.order,
            self.rows,
            leaves_passed,
            self.product / self.leaves,
            self.leaf_steps,
        );
        limbs * self.typical_transform()
            + self.primes * prime * self.terms.powi(1 + i32::from(self.is_p_adic))
    }

    fn carry(&self) -> f64 {
        if self.later == 0.0 {
            return 0.0;
        }
        let row_entries = self.row_entries();
        let (groups, own) = ((self.later / self.group).ceil(), self.later.min(self.group));
        let length = self.later + groups * self.net_product;
        // The rows are cut into pieces as long as the product, which is transformed for each group.
        let pieces = (own / self.net_product).max(1.0);
        let product = groups
            * (own / pieces + self.net_product)
            * (2.0 * row_entries * pieces + self.entries());
        // Barrett's method: a quotient as long as the product, and its multiple of the modulus.
        let reduction = row_entries * (4.0 * groups * self.net_product + 2.0 * self.later);
        let modulus = tuning::CARRY_MODULUS_TRANSFORMS * own * groups;
        (product + reduction + modulus)
            * tuning::transform_limb_cost(own / pieces + self.net_product)
            + row_entries * length * self.pointwise()
    }
}

impl Layout {
    pub(super) fn tree_cost(
        &self,
        problem: &Problem,
        track: &dyn Track,
        indices: &Range<u64>,
    ) -> TreeCost {
        let (stops, shape) = (&problem.stops, track.shape());
        let end = indices.end.min(stops.end()).max(indices.start + 1);
        let length = (end - indices.start) as f64;
        let steps = length * shape.stride as f64;
        let leaf_steps = (self.leaf_steps(problem, shape) as f64).min(steps);
        let tree = Tree {
            order: shape.order as f64,
            rows: shape.rows as f64,
            terms: shape.ring.terms as f64,
            is_p_adic: shape.is_p_adic(),
            product: length * shape.limbs_per_index(end),
            net_product: length * self.net_limbs(problem, shape, end),
            own: stops.modulus_limbs(&(indices.start..end)),
            later: stops.modulus_limbs(&(end..stops.end().max(end))),
            group: self.group_limbs(problem).max(1.0),
            leaves: steps / leaf_steps,
            leaf_steps,
            lengths: self.forest_lengths(problem, shape),
            all_steps: (stops.end() * shape.stride) as f64,
            blocks: (length / self.block as f64).max(1.0),
            primes: estimated_count(&stops.primes_at(&(indices.start..end))),
            has_vector_leaves: track.has_vector_leaves(end * shape.stride),
        };
        TreeCost { climb: tree.climb(), descent: tree.descent(), carry: tree.carry() }
    }

    /// The trees from `position` on.
    pub fn cost_from(&self, problem: &Problem, mut position: u64) -> Remaining {
        let mut remaining = Remaining { nanoseconds: 0.0, trees: 0 };
        while position < problem.stops.end() {
            let indices = self.tree_at(problem, position);
            let length = indices.end - indices.start;
            let repeats = ((problem.stops.end() - position) / length / TREES_SAMPLED).max(1);
            for track in &problem.tracks {
                let cost = self.tree_cost(problem, &**track, &indices);
                remaining.nanoseconds += repeats as f64 * (cost.climb + cost.descent + cost.carry);
            }
            position += repeats * length;
            remaining.trees += repeats;
        }
        remaining
    }
}
