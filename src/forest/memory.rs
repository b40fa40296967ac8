//! The memory that a layout takes. Lengths are in limbs of one entry, and amounts in words.

use super::tasks::are_side_by_side;
use super::track::Shape;
use super::{Layout, Problem, Room};
use crate::arith::primes::estimated_count;
use crate::tuning;

/// GMP's header and the allocator's, and limbs that a reduction leaves over.
const INTEGER_OVERHEAD_LIMBS: f64 = 8.0;
/// No spectrum is counted as shorter, since transforms have a least size.
const SHORTEST_TRANSFORM_LIMBS: f64 = 256.0;
/// A modulus and its square, and three integers of a reciprocal.
const MODULI_HELD: f64 = 5.0;
/// The runs that a table of differences is made from, as a share of the table. They are freed before
/// the first climb.
const SEED_SHARE: f64 = 0.75;

/// Beside a block's leaves, a thread holds their digits in doubles and the products of their climb.
const COPIES_OF_A_BLOCK: f64 = 5.0;
/// It also holds a square of points for each entry of three spectra.
const POINTWISE_WORDS: f64 = 3.0 * 128.0;

/// The memory of one track.
struct Needs {
    /// The rows of the groups that are in memory.
    carried: f64,
    /// What a climb keeps for the descent.
    tree: f64,
    /// The exact product of a tree.
    product: f64,
    /// What a carry or a descent holds besides.
    passing: f64,
    /// What each thread holds for the block that it is at. Its arena of the allocator keeps that.
    block: f64,
    spectra: f64,
    /// The tables of differences.
    differences: f64,
    /// The limbs of the longest transform.
    transform: f64,
}

impl Layout {
    /// A lone tree has no product of its own, and no carry.
    fn is_one_tree(&self, problem: &Problem) -> bool {
        self.most_blocks * self.block >= problem.stops.end()
    }

    fn needs(&self, problem: &Problem, shape: &Shape, threads: usize) -> Needs {
        let (stops, order) = (&problem.stops, shape.order as f64);
        let row = shape.ring.terms as f64 * order;
        let (entries, row_entries) = (order * row, shape.rows as f64 * row);
        // The coefficient of D^e has a shorter modulus.
        let powers_of_d = if shape.is_p_adic() { shape.ring.terms } else { 1 };
        let reduced_share = (powers_of_d + 1) as f64 / 2.0 / powers_of_d as f64;
        let indices = (self.most_blocks * self.block) as f64;
        let product =
            indices * self.net_limbs(problem, shape, stops.end()) + INTEGER_OVERHEAD_LIMBS;
        let group = self.group_limbs(problem) + INTEGER_OVERHEAD_LIMBS;
        let own = (indices * stops.limbs_per_index()).min(group);

        // Half of the nodes of each level keep a crossing, which is reduced if there are many rows.
        let leaves = indices * shape.stride as f64 / self.leaf_steps(problem, shape) as f64;
        let leaves = indices * shape.limbs_per_index(stops.end()) + leaves * INTEGER_OVERHEAD_LIMBS;
        let crossing = if shape.has_many_rows() { own * reduced_share } else { product };
        let crossings = (self.most_blocks as f64).log2() * crossing / 2.0;

        // A carry cuts its rows into pieces as long as the product, and a lean one takes few rows at a
        // time. In a lone tree, the longest product is that over its first half, or that of rows modulo
        // half of the primes with a crossing modulo a quarter.
        let transform = match self.is_one_tree(problem) {
            true => (0.5 * product).max(0.75 * own),
            false => product + group.min(product),
        };
        let transform = transform.max(SHORTEST_TRANSFORM_LIMBS);
        // Many threads need all the pieces of all rows at once.
        let rows_at_a_time = match self.is_lean {
            true => shape.rows.min(tuning::LEAN_ROWS_AT_A_TIME),
            false => shape.rows.min(tuning::ROWS_AT_A_TIME).max(threads / 2),
        };
        // Over an order, the right factor is taken times each power of a.
        let columns = row / powers_of_d as f64;
        let spectra =
            tuning::SPECTRUM_WORDS_PER_LIMB * transform * row * (columns + rows_at_a_time as f64);

        // A group's rows exist beside their product, which is then freed as it is reduced. Barrett's
        // method holds three more integers for each entry that it is dividing, within the room for spectra.
        let dividing = row_entries.min((tuning::ENTRIES_AT_A_TIME * threads) as f64);
        let quotients =
            (3.0 * (group + product) * dividing).min(spectra / 4.0).max(3.0 * (group + product));
        // A block over Z[D] lists the pairs of digits that meet in a product.
        let pairs = powers_of_d.pow(4) as f64 / 6.0;
        let whole = stops.modulus_limbs(&(0..stops.end()));
        let in_memory = if self.scratch.is_some() { group } else { whole.max(group) };
        let tabled = self.forest_lengths(problem, shape).tabled();
        let table_bytes: f64 = tabled.map(|steps| shape.table_bytes(steps, stops.end())).sum();
        Needs {
            differences: entries * table_bytes / 8.0,
            carried: (row_entries * reduced_share + 1.0) * in_memory,
            tree: entries * (leaves + crossings),
            block: entries
                * (COPIES_OF_A_BLOCK * leaves / self.most_blocks as f64 + POINTWISE_WORDS)
                + pairs,
            product: entries * product,
            passing: row_entries * product
                + (row_entries * group).max(quotients)
                + MODULI_HELD * group,
            spectra,
            transform,
        }
    }

    /// Sets `workspace` and `bytes`.
    pub(super) fn measure(&mut self, problem: &Problem, room: &Room) {
        let (stops, threads) = (&problem.stops, room.threads as f64);
        let is_one_tree = self.is_one_tree(problem);
        let needs: Vec<Needs> =
            problem.shapes().map(|shape| self.needs(problem, shape, room.threads)).collect();
        let most = |part: fn(&Needs) -> f64| needs.iter().map(part).fold(0.0, f64::max);
        let all = |part: fn(&Needs) -> f64| needs.iter().map(part).sum::<f64>();
        let first = stops.index(stops.primes.start);
        let primes =
            estimated_count(&stops.primes_at(&(first..first + self.most_blocks * self.block)));
        let results = primes * problem.shapes().map(|shape| shape.words).sum::<usize>() as f64;

        // The top of a climb holds the two halves of the product too. On one thread the tree is
        // gone before the carry starts.
        let climbed = all(|needs| needs.tree + needs.product);
        let at_once = |part| if are_side_by_side(room.threads) { all(part) } else { most(part) };
        let (climb, carry) =
            (climbed + at_once(|needs| needs.product), at_once(|needs| needs.passing));
        let carried = all(|needs| needs.carried);
        let in_hand = match (room.threads, self.climbs_ahead) {
            _ if is_one_tree => climbed.max(all(|needs| needs.tree) + carried),
            (1, _) => carried + climb.max(all(|needs| needs.product) + carry),
            (_, false) => carried + climb.max(climbed + carry),
            (_, true) => carried + climb + climbed + carry,
        };
        // Other layouts have room to spare in their workspaces.
        let arenas = if self.is_lean { tuning::ARENA_SLACK * threads.log2() } else { 0.0 };
        let differences = all(|needs| needs.differences);
        let integers = ((tuning::ALLOCATOR_SLACK + arenas) * (in_hand + results))
            .max(SEED_SHARE * differences);

        // A lone product of two integers has two spectra. It may fill the workspace, up to the
        // length of a modulus and a tree's product.
        let spectra = most(|needs| needs.spectra);
        let (transform, group) = (most(|needs| needs.transform), self.group_limbs(problem));
        let longest = transform.max((spectra / 9.0).min(group + group.min(transform / 2.0)));
        let tables =
            longest * (tuning::TABLE_WORDS_PER_LIMB + tuning::SCRATCH_WORDS_PER_LIMB * threads);
        self.workspace = (8.0 * spectra) as usize + tuning::LEAST_WORKSPACE;

        // Over many trees every thread comes to hold a block. With more threads than one, the caller
        // may also be writing one tree's rows while the next are made.
        let tracks_at_once = if are_side_by_side(room.threads) { needs.len() } else { 1 };
        let (blocks, batches) = match is_one_tree {
            true => (threads.min(self.most_blocks as f64 * tracks_at_once as f64), 1.0),
            false => (threads, threads.min(2.0)),
        };
        self.bytes = 8.0 * (integers + blocks * most(|needs| needs.block) + tables + differences)
            + self.workspaces(problem, threads) * self.workspace as f64
            + batches * primes * room.bytes_per_prime;
    }

    /// The spectra of all threads together, in workspaces.
    ///
    /// The products of a climb halve in length as they double in number, so each doubling of the
    /// threads adds half of the longest. A carry may run beside them. In a lean layout the workspace
    /// is short, and the products of more levels fill it.
    fn workspaces(&self, problem: &Problem, threads: f64) -> f64 {
        let has_carry_beside = threads > 1.0 && !self.is_one_tree(problem);
        match self.is_lean {
            true => 1.0 + threads.log2(),
            false => 1.0 + threads.log2() / 2.0 + if has_carry_beside { 0.5 } else { 0.0 },
        }
    }

    /// What a task holds that takes a product modulo all primes of the range.
    pub(super) fn pass_bytes(&self, problem: &Problem) -> f64 {
        4.0 * tuning::PRODUCTS_IN_A_TASK
            * problem.entries() as f64
            * problem.stops.modulus_limbs(&(0..problem.stops.end()))
    }

    /// The pieces of a graph over so many blocks, at least those `wanted`, and the pieces in a run.
    /// With K pieces, runs of about sqrt(K / 2) would be the least work. Every later piece waits for
    /// the exact product of a run, so they are half as long.
    pub(super) fn pieces_within(
        &self,
        problem: &Problem,
        blocks: u64,
        wanted: u64,
        budget: f64,
    ) -> (u64, usize) {
        let per_index =
            |shape: &Shape| shape.entries() as f64 * shape.limbs_per_index(problem.stops.end());
        let per_block = 8.0 * self.block as f64 * problem.shapes().map(per_index).sum::<f64>();
        let longest = tuning::LONGEST_PRODUCT
            / problem.heaviest().limbs_per_index(problem.stops.end())
            / self.block as f64;
        let fitting = (budget / per_block / tuning::PRODUCTS_IN_A_TASK).min(longest).max(1.0);
        let count = wanted.max((blocks as f64 / fitting).ceil() as u64).min(blocks);
        // A task on the products of two runs holds no tree.
        let run =
            (count as f64 / 8.0).sqrt().round().min(2.0 * fitting * count as f64 / blocks as f64);
        (count, (run as usize).max(1))
    }
}
