//! The paper's RemainderForest on one machine, one tree at a time.
//!
//! For each track and each prime p it gives V A_0 A_1 ... A_(k-1) modulo the modulus of p, where
//! V is the track's starting rows and k is its stride times the index of p. Between trees it
//! carries V times all steps so far, modulo the moduli still to come. Those are cut into groups,
//! so that no integer is much longer than a tree's product and the far groups can wait on disk.

use super::moduli::Moduli;
use super::shelf::{Shelf, Shelved};
use super::supply::Supply;
use super::tasks::{Harvest, Matrices, Tasks, Tree};
use super::{Layout, Problem};
use crate::fft::Context;
use crate::intmat::{Matrix, discard, divide_exactly};
use crate::runtime::error::{Result, fail};
use crate::tuning;
use rug::Integer;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

/// The carried rows, less their common factors, modulo the moduli of some consecutive indices.
pub struct CarriedRows {
    /// It starts where the group before it ends. The last ends at `u64::MAX`.
    pub end: u64,
    /// The entries for each track. The product of the primes may follow, as a list of one.
    pub lists: Shelved,
}

/// A group in hand.
struct Open {
    indices: Range<u64>,
    /// A descent and a carry may share them, and the last to finish frees them.
    rows: Vec<Arc<Matrix>>,
    /// The product of its primes, if it is known.
    modulus: Option<Integer>,
}

/// A tree that the rows have not reached yet.
struct Ahead {
    tree: Tree,
    product: Option<Matrices>,
    /// With many threads, the moduli of the tree and of the rest of its group. That is more work
    /// than a division, but no carry waits for it.
    moduli: Option<[Moduli<'static>; 2]>,
}

pub struct Forest {
    pub tasks: Tasks,
    /// The index at which the next tree starts.
    pub position: u64,
    pub groups: Vec<CarriedRows>,
    /// The next tree, if it was made beside the last descent.
    ahead: Option<Ahead>,
    /// For each track, from the first climb on.
    supplies: Vec<Supply>,
}

impl Tasks {
    fn open(&self, start: u64, group: CarriedRows) -> Result<Open> {
        let mut lists = group.lists.take()?;
        let modulus = lists
            .split_off(self.problem.tracks.len().min(lists.len()))
            .into_iter()
            .flatten()
            .next();
        let Some(rows) = self.shaped(lists) else {
            fail!(Checkpoint, "the saved products do not suit their recurrences")
        };
        Ok(Open {
            indices: start..group.end,
            rows: rows.into_iter().map(Arc::new).collect(),
            modulus,
        })
    }

    fn close(
        &self,
        end: u64,
        rows: Matrices,
        moduli: Option<Moduli<'_>>,
        shelf: &mut Shelf,
    ) -> Result<CarriedRows> {
        let modulus = moduli.map(|moduli| vec![moduli.into_product()]);
        let lists = rows.into_iter().map(|rows| rows.entries).chain(modulus);
        Ok(CarriedRows { end, lists: shelf.put(lists.collect())? })
    }

    /// Cuts every group that is wider than the layout's. At the start there is one, for all primes.
    fn regroup(
        &self,
        context: &Context,
        mut start: u64,
        groups: Vec<CarriedRows>,
    ) -> Result<Vec<CarriedRows>> {
        let (mut cut, mut shelf) = (Vec::new(), self.layout.shelf());
        for group in groups {
            let (ends, end) = (self.layout.group_ends(&self.problem, start..group.end), group.end);
            if ends.len() == 1 {
                cut.push(group);
            } else {
                let wide = self.open(start, group)?.rows;
                for end in ends {
                    // Short rows are left as they are, and their modulus is found when it is needed.
                    let is_short = wide.iter().all(|rows| rows.limbs() <= 1);
                    let moduli =
                        (!is_short).then(|| self.moduli(context, &(start..end))).transpose()?;
                    let rows = match &moduli {
                        Some(moduli) => self.reduced(context, &wide, moduli)?,
                        None => wide.iter().map(|rows| Matrix::clone(rows)).collect(),
                    };
                    cut.push(self.close(end, rows, moduli, &mut shelf)?);
                    start = end;
                }
            }
            start = end;
        }
        Ok(cut)
    }

    /// Takes the groups over a tree, one after another. `front` is what is left of the tree's own,
    /// and its moduli may be `ready`.
    fn carry_all(
        &self,
        context: &Context,
        front: Open,
        mut ready: Option<Moduli<'static>>,
        later: Vec<CarriedRows>,
        product: &Matrices,
        tree: &Range<u64>,
    ) -> Result<Vec<CarriedRows>> {
        let (mut carried, mut shelf) = (Vec::new(), self.layout.shelf());
        let costs = self
            .problem
            .tracks
            .iter()
            .map(|track| self.layout.tree_cost(&self.problem, &**track, tree).carry);
        let cost = costs.sum::<f64>() / (later.len() + 1) as f64;
        let mut start = front.indices.end;
        let later = later
            .into_iter()
            .map(|group| self.open(std::mem::replace(&mut start, group.end), group));
        for open in [Ok(front)].into_iter().chain(later) {
            let Open { indices, rows, modulus } = open?;
            if !indices.is_empty() {
                let moduli = match (ready.take(), modulus) {
                    (Some(ready), _) => ready,
                    (None, Some(known)) => {
                        Moduli::new(context, Cow::Owned(known), &self.problem.stops)?
                    }
                    (None, None) => self.moduli(context, &indices)?,
                };
                let rows = self.carry(context, rows, product, &moduli)?;
                carried.push(self.close(indices.end, rows, Some(moduli), &mut shelf)?);
            }
            context.control.advance(cost);
        }
        Ok(carried)
    }

    /// The indices of the tree that starts at `position`, and the rest of its group.
    fn tree_at(&self, position: u64, groups: &[CarriedRows]) -> [Range<u64>; 2] {
        let end =
            groups.iter().map(|group| group.end).find(|&end| end > position).unwrap_or(u64::MAX);
        let middle = self.layout.tree_at(&self.problem, position).end.min(end);
        [position..middle, middle..end]
    }

    /// The moduli of a tree and of the rest of its group, with the reciprocals that they will need.
    /// The tree's product is expected to have so many limbs.
    fn ready_moduli(
        &self,
        context: &Context,
        [tree, rest]: &[Range<u64>; 2],
        product: usize,
    ) -> Result<[Moduli<'static>; 2]> {
        let (own, later) =
            context.join(|| self.moduli(context, tree), || self.moduli(context, rest))?;
        let rows = own.limbs() + later.limbs() + 1;
        context.join(|| own.prepare(context, rows), || later.prepare(context, rows + product))?;
        Ok([own, later])
    }

    /// All that can be done for a tree before the rows reach it.
    fn ahead(
        &self,
        context: &Context,
        supplies: &mut [Supply],
        indices: [Range<u64>; 2],
    ) -> Result<Ahead> {
        let (tree, shape) = (indices[0].clone(), self.problem.heaviest());
        let limbs = tuning::PRODUCT_MARGIN
            * (tree.end - tree.start) as f64
            * self.layout.net_limbs(&self.problem, shape, tree.end);
        let is_wanted =
            context.threads >= tuning::MANY_THREADS && tree.end < self.problem.stops.end();
        let moduli =
            || is_wanted.then(|| self.ready_moduli(context, &indices, limbs as usize)).transpose();
        let ((tree, product), moduli) =
            context.join(|| self.climb(context, supplies, tree), moduli)?;
        Ok(Ahead { tree, product, moduli })
    }
}

impl Forest {
    pub fn new(problem: Problem, layout: Layout) -> Self {
        let tasks = Tasks::new(problem, layout);
        let lists = Shelved::Memory(tasks.start().into_iter().map(|rows| rows.entries).collect());
        Self {
            tasks,
            position: 0,
            groups: vec![CarriedRows { end: u64::MAX, lists }],
            ahead: None,
            supplies: Vec::new(),
        }
    }

    /// Goes on from saved groups, if they fall on the edges of its blocks.
    pub fn restore(&mut self, position: u64, groups: Vec<CarriedRows>) -> bool {
        let Some((last, others)) = groups.split_last() else { return false };
        let is_edge = |group: &CarriedRows| {
            (position + 1..self.tasks.problem.stops.end()).contains(&group.end)
                && (group.end - position).is_multiple_of(self.tasks.layout.block)
        };
        // Another release may have carried another number of digits.
        let has_shape = last.lists.view().is_ok_and(|lists| {
            let mut pairs = self.tasks.problem.shapes().zip(lists.iter());
            pairs.all(|(shape, rows)| rows.len() == shape.rows * shape.ring.terms * shape.order)
        });
        let fits = last.end == u64::MAX
            && has_shape
            && others.iter().all(is_edge)
            && groups.is_sorted_by(|a, b| a.end < b.end);
        if fits {
            (self.position, self.groups) = (position, groups);
        }
        fits
    }

    /// The estimated cost of the trees to come.
    pub fn cost(&self) -> f64 {
        self.tasks.layout.cost_from(&self.tasks.problem, self.position).nanoseconds
    }

    /// About how many trees are to come.
    pub fn trees(&self) -> u64 {
        self.tasks.layout.cost_from(&self.tasks.problem, self.position).trees
    }

    /// Gives the results of the next tree to `finish`, while other threads carry the groups over
    /// that tree and climb the one after. After an error the forest is of no further use.
    pub fn next_tree<T: Send>(
        &mut self,
        context: &Context,
        finish: impl FnOnce(Harvest) -> Result<T> + Send,
    ) -> Result<T> {
        let (tasks, position, supplies) = (&self.tasks, self.position, &mut self.supplies);
        if supplies.is_empty() {
            let blocks = tasks.layout.blocks_from(&tasks.problem, position);
            *supplies = tasks.supplies(blocks, tasks.layout.table_room);
        }
        let mut groups = tasks.regroup(context, position, std::mem::take(&mut self.groups))?;
        let Ahead { tree, product, moduli } = match self.ahead.take() {
            Some(ahead) => ahead,
            None => tasks.ahead(context, supplies, tasks.tree_at(position, &groups))?,
        };
        let [own, later] = moduli.map_or([None, None], |both| both.map(Some));
        let indices = tree.root.indices.clone();
        let next = (product.is_some() && tasks.layout.climbs_ahead)
            .then(|| tasks.tree_at(indices.end, &groups));
        let front = tasks.open(position, groups.remove(0))?;

        let (rows, primes) = (front.rows.clone(), tree.root.modulus.clone());
        let descent = move || {
            let top = match (tree.root.primes(), own) {
                ([], _) => tasks.start(),
                (_, Some(own)) => tasks.reduced(context, &{ rows }, &own)?,
                (_, None) => tasks.reduced(
                    context,
                    &{ rows },
                    &tree.root.moduli(context, &tasks.problem.stops)?,
                )?,
            };
            finish(tasks.descend(context, tree, &{ top })?)
        };
        let carry = || {
            let Some(product) = product else { return Ok(Vec::new()) };
            let rest = indices.end..front.indices.end;
            let ready = later.filter(|_| !rest.is_empty());
            let whole = front.modulus.filter(|_| ready.is_none() && !rest.is_empty());
            let modulus =
                whole.map(|whole| divide_exactly(context, &whole, &primes)).transpose()?;
            let front = Open { indices: rest, rows: front.rows, modulus };
            let groups = tasks.carry_all(context, front, ready, groups, &product, &indices)?;
            product.into_iter().try_for_each(|product| discard(context, product.entries))?;
            Ok(groups)
        };
        let next_climb = || next.map(|indices| tasks.ahead(context, supplies, indices)).transpose();
        // The longest products are the carry's and the last of the climb. If they do not meet, one
        // buffer serves both. But where memory is short the descent goes first, as it frees the tree.
        let both = || match tasks.layout.climbs_ahead && !tasks.layout.is_lean {
            true => context.join(carry, descent).map(|(groups, finished)| (finished, groups)),
            false => context.join(descent, carry),
        };
        let ((finished, groups), ahead) = context.join(both, next_climb)?;
        (self.position, self.groups, self.ahead) = (indices.end, groups, ahead);
        Ok(finished)
    }
}
