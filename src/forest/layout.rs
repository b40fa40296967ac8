//! The sizes of a forest's trees and groups.
//!
//! The paper cuts the range into 2^kappa equal trees. Here each tree is sized so that its
//! product is a fixed share of the modulus still carried, which balances one more level against
//! one more carry; a memory budget then caps that size.

use super::Problem;
use super::common_factor::CommonFactor;
use super::shelf::Shelf;
use super::supply::{Lengths, is_worth_a_table};
use super::track::Shape;
use crate::tuning;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// What a forest may use.
#[derive(Clone, Debug)]
pub struct Room {
    pub threads: usize,
    pub budget: f64,
    /// What the caller keeps for each prime of a tree.
    pub bytes_per_prime: f64,
    pub scratch: Option<Arc<Path>>,
}

#[derive(Clone, Debug)]
pub struct Layout {
    /// The indices in a block, a power of two.
    pub block: u64,
    /// No tree aims at a shorter product, so that every thread has a part of it.
    fewest_limbs: f64,
    /// No tree has more blocks.
    pub(super) most_blocks: u64,
    /// No group has the primes of more blocks. It is a multiple of `most_blocks`.
    pub(super) group_blocks: u64,
    /// Whether products take few rows at a time, in transforms as short as will serve.
    pub(super) is_lean: bool,
    /// Whether the next tree is climbed beside the descent of this one.
    pub(super) climbs_ahead: bool,
    /// Where the groups wait, unless in memory.
    pub(super) scratch: Option<Arc<Path>>,
    /// The bytes that tables of differences may take.
    pub(super) table_room: f64,
    /// The bytes of spectra for one product.
    pub workspace: usize,
    /// The estimated peak of memory.
    pub bytes: f64,
}

/// The power of two nearest to x, at least 1.
fn power_near(x: f64) -> u64 {
    1 << x.max(1.0).log2().round() as u32
}

impl Layout {
    /// The fastest layout within the budget, or else the smallest.
    pub fn new(problem: &Problem, room: &Room) -> Self {
        let in_memory = Self::fitted(problem, room, None);
        if room.scratch.is_none() || !in_memory.is_lean {
            return in_memory;
        }
        let on_disk = Self::fitted(problem, room, room.scratch.clone());
        let is_no_better = in_memory.bytes <= room.budget
            && in_memory.most_blocks * in_memory.block >= on_disk.most_blocks * on_disk.block;
        if is_no_better { in_memory } else { on_disk }
    }

    fn fitted(problem: &Problem, room: &Room, scratch: Option<Arc<Path>>) -> Self {
        let per_index = problem.heaviest().limbs_per_index(problem.stops.end());
        let (leaf_limbs, leaves) = problem.heaviest().bottom();
        let leaf = power_near(leaf_limbs / per_index);
        let block = leaf * leaves;
        let shrinking = if scratch.is_some() {
            tuning::MOST_SHRINKING_ON_DISK
        } else {
            tuning::MOST_TREE_SHRINKING
        };
        let mut layout = Self {
            block,
            fewest_limbs: tuning::SHORTEST_TREE_LIMBS * room.threads as f64,
            most_blocks: u64::MAX,
            group_blocks: 0,
            is_lean: false,
            climbs_ahead: room.threads > 1,
            scratch,
            table_room: tuning::TABLE_SHARE * room.budget,
            workspace: 0,
            bytes: 0.0,
        };
        let roomy = layout.tree_at(problem, 0).end / block;
        layout.most_blocks = roomy.min((tuning::LONGEST_PRODUCT / per_index) as u64 / block).max(1);
        let fewest_blocks = (roomy / shrinking).max(1);
        // Give up the room for transforms first, and then the length of the trees.
        loop {
            layout.group_blocks = layout.best_group(problem);
            layout.measure(problem, room);
            match () {
                _ if layout.bytes <= room.budget => return layout,
                _ if !layout.is_lean => layout.is_lean = true,
                _ if layout.climbs_ahead && 8 * layout.most_blocks < roomy => {
                    layout.climbs_ahead = false
                }
                _ if layout.most_blocks > fewest_blocks => {
                    layout.most_blocks = layout.most_blocks * 29 / 30
                }
                _ if layout.climbs_ahead => layout.climbs_ahead = false,
                _ if fewest_blocks == 1 && layout.block > leaf => layout.block /= 2,
                _ => return layout,
            }
        }
    }

    /// A group's rows hold a few times as many limbs as a tree's product.
    fn best_group(&self, problem: &Problem) -> u64 {
        let shape = problem.heaviest();
        let limbs = tuning::GROUP_SHARE
            * self.net_limbs(problem, shape, problem.stops.end())
            * shape.order as f64
            / shape.rows as f64;
        let longest = tuning::LONGEST_MODULUS / (self.most_blocks * self.block) as f64;
        self.most_blocks
            * (limbs.min(longest) / problem.stops.limbs_per_index()).round().max(1.0) as u64
    }

    /// Where the groups end that some indices are cut into. Indices before the first prime cost
    /// nothing, and a short rest joins the group before it.
    pub(super) fn group_ends(&self, problem: &Problem, indices: Range<u64>) -> Vec<u64> {
        let (stops, tree, width) =
            (&problem.stops, self.most_blocks * self.block, self.group_blocks * self.block);
        let first = indices.start
            + stops.index(stops.primes.start).saturating_sub(indices.start) / tree * tree;
        let last = indices.end.min(stops.end()).saturating_sub(width / 8);
        (first + width..last).step_by(width as usize).chain([indices.end]).collect()
    }

    /// The limbs of the longest group's modulus.
    pub(super) fn group_limbs(&self, problem: &Problem) -> f64 {
        let stops = &problem.stops;
        (1.125 * (self.group_blocks * self.block) as f64 * stops.limbs_per_index())
            .min(stops.modulus_limbs(&(0..stops.end())))
    }

    pub(super) fn shelf(&self) -> Shelf {
        Shelf::new(self.scratch.clone())
    }

    /// The steps of a block, if dividing it by its common factor pays.
    pub(super) fn divided_steps(&self, problem: &Problem, shape: &Shape) -> Option<u64> {
        let steps = self.block * shape.stride;
        let share = CommonFactor::bits_per_step(steps) * shape.stride as f64
            / 64.0
            / shape.limbs_per_index(problem.stops.end());
        let levels_above = (problem.stops.end() as f64 / self.block as f64).log2();
        (shape.has_common_factor && share * levels_above >= tuning::COMMON_FACTOR_GAIN)
            .then_some(steps)
    }

    /// The limbs that one index adds to a product of whole blocks, near the given index.
    pub(super) fn net_limbs(&self, problem: &Problem, shape: &Shape, index: u64) -> f64 {
        let saved = self.divided_steps(problem, shape).map_or(0.0, CommonFactor::bits_per_step);
        shape.limbs_per_index(index.max(self.block)) - saved * shape.stride as f64 / 64.0
    }

    pub(super) fn leaf_steps(&self, problem: &Problem, shape: &Shape) -> u64 {
        let indices = power_near(shape.bottom().0 / shape.limbs_per_index(problem.stops.end()));
        indices.min(self.block) * shape.stride
    }

    /// The lengths of a track's products, where so many `indices` are climbed in a row. The tables of
    /// all tracks may take about so many `bytes`.
    pub(super) fn lengths(
        &self,
        problem: &Problem,
        shape: &Shape,
        indices: u64,
        bytes: f64,
    ) -> Lengths {
        let (leaf, block) = (self.leaf_steps(problem, shape), self.block * shape.stride);
        let serves = |&run: &u64| {
            run <= block.min(tuning::LONGEST_RUN)
                && is_worth_a_table(run, indices * shape.stride / run)
                && problem.entries() as f64 * shape.table_bytes(run, problem.stops.end()) <= bytes
        };
        let run = std::iter::successors(Some(leaf), |run| Some(2 * run)).take_while(serves).last();
        Lengths { leaf, run, block }
    }

    /// The same for the whole forest.
    pub(super) fn forest_lengths(&self, problem: &Problem, shape: &Shape) -> Lengths {
        self.lengths(problem, shape, self.blocks_from(problem, 0).end, self.table_room)
    }

    /// The indices of all blocks from `position` on. A saved position may be any index.
    pub(super) fn blocks_from(&self, problem: &Problem, position: u64) -> Range<u64> {
        let length = problem.stops.end().saturating_sub(position).max(1);
        position..position + length.next_multiple_of(self.block)
    }

    /// The indices of the tree that starts at `position`.
    pub(super) fn tree_at(&self, problem: &Problem, position: u64) -> Range<u64> {
        let (shape, end) = (problem.heaviest(), problem.stops.end());
        let share = match shape.has_many_rows() {
            true if problem.stops.exponent > 1 => tuning::P_ADIC_TREE_SHARE,
            true => tuning::TREE_SHARE,
            false => tuning::ROW_TREE_SHARE * shape.rows as f64 / shape.order as f64,
        };
        let limbs = (share * problem.stops.modulus_limbs(&(position..end))).max(self.fewest_limbs);
        let wanted = power_near(limbs / self.net_limbs(problem, shape, end) / self.block as f64);
        let left = (self.blocks_from(problem, position).end - position) / self.block;
        // The last tree needs no product and no carry, so it may be longer.
        let blocks = if left <= 2 * wanted { left } else { wanted };
        position..position + blocks.min(self.most_blocks) * self.block
    }
}
