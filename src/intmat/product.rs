//! Products of integer matrices.
//!
//! The right factor is transformed once and the left factor passes through it a few rows at a
//! time. Long entries on the left are cut into pieces, which count as further rows. Whichever
//! of A B and its transpose is cheaper is computed, within the context's workspace.

use super::Matrix;
use super::limbs::{ShiftedSum, above, borrow, from_twos_complement, operand, window};
use crate::fft::{Context, Multiplier, Operand, SPILL, Shape};
use crate::runtime::error::Result;
use crate::tuning::{
    CACHED_BYTES, MANY_THREADS, PRODUCT_CROSSOVER, READ_BYTE_COST, ROWS_AT_A_TIME,
    SHARED_PRODUCT_LIMBS,
};
use rug::Integer;

fn most_digits(entries: &[Operand<'_>]) -> usize {
    entries.iter().map(Operand::digits).max().unwrap_or(0)
}

/// The dimensions of a product, and the digits of its left and right entries.
#[derive(Clone, Copy)]
struct Sizes {
    rows: usize,
    inner: usize,
    columns: usize,
    /// Each entry is a polynomial, cut off after so many terms.
    terms: usize,
    left: usize,
    right: usize,
    /// Whether the complex transform has refused these operands.
    is_extreme: bool,
}

/// How a product goes through transform space.
#[derive(Clone, Copy)]
struct Plan {
    shape: Shape,
    /// Left entries are cut into `pieces` of `piece` limbs.
    pieces: usize,
    piece: usize,
    group: RowsAtATime,
    cost: f64,
}

/// The rows to take at a time.
#[derive(Clone, Copy)]
struct RowsAtATime {
    alone: usize,
    /// More rows leave the cache, which pays only while other threads wait to take them.
    shared: usize,
}

impl Sizes {
    /// `None` if not even one row fits the workspace.
    fn group(&self, context: &Context, shape: Shape, rows: usize) -> Option<RowsAtATime> {
        let bytes = |group| self.terms * shape.bytes(group, self.inner, self.columns);
        let fitting = |room: usize| room.saturating_sub(bytes(0)) / (bytes(1) - bytes(0));
        let narrow = self.inner.min(self.columns);
        let for_cache = if narrow > 1 { ROWS_AT_A_TIME.max(fitting(CACHED_BYTES)) } else { 1 };
        let for_threads = if context.shares(rows * shape.wrap().0) && context.may_be_awaited() {
            (4 * context.threads).div_ceil(narrow)
        } else {
            1
        };
        let most = fitting(context.workspace);
        let even = |group: usize| rows.div_ceil(rows.div_ceil(group.min(most)));
        (most > 0).then(|| RowsAtATime {
            alone: even(for_cache),
            shared: even(for_cache.max(for_threads)),
        })
    }

    /// The plan that cuts the left entries into so many pieces. A `compact` one takes the modular
    /// transform, whose spectra are smaller.
    fn plan_with(&self, context: &Context, pieces: usize, compact: bool) -> Option<Plan> {
        let Self { rows, inner, columns, terms, left, right, .. } = *self;
        let piece = left.div_ceil(pieces);
        let digits = if pieces == 1 { left } else { piece + 1 };
        let shape = match compact || self.is_extreme {
            true => Shape::modular(context.isa, digits + right, terms * inner, digits.min(right)),
            false => Shape::new(context.isa, digits + right + 1, terms * inner, digits, right),
        };
        let rows = rows * pieces;
        let transforms = terms * (inner * columns + rows * (inner + columns));
        let products = terms * (terms + 1) / 2 * rows * inner * columns;
        let group = self.group(context, shape, rows)?;
        // Each further group of rows reads the right factor again.
        let read_again = (rows.div_ceil(group.alone) - 1) * terms * shape.bytes(0, inner, columns);
        let cost = shape.cost(transforms, products) + READ_BYTE_COST * read_again as f64;
        Some(Plan { shape, pieces, piece, group, cost })
    }

    /// The cheapest plan that fits the workspace. Pieces may be a few times as long as the right
    /// entries, or as long.
    fn plan(&self, context: &Context) -> Option<Plan> {
        let cheapest = |compact| {
            let cuts =
                [7, 3, 2, 1].map(|ratio| self.left.div_ceil(ratio * self.right + self.right / 4));
            let mut counts = [&[1], &cuts[..]].concat();
            counts.dedup();
            counts
                .into_iter()
                .filter_map(|pieces| self.plan_with(context, pieces, compact))
                .min_by(|a, b| a.cost.total_cmp(&b.cost))
        };
        let is_lone = self.rows * self.inner * self.columns * self.terms == 1;
        let is_shared = context.threads >= MANY_THREADS
            && self.left.min(self.right) >= SHARED_PRODUCT_LIMBS / 2;
        cheapest(is_lone && is_shared).or_else(|| cheapest(true))
    }

    fn flipped(&self) -> Self {
        Self { rows: self.columns, columns: self.rows, left: self.right, right: self.left, ..*self }
    }
}

/// `None` if the complex transform refuses the operands.
fn run(
    context: &Context,
    plan: Plan,
    sizes: Sizes,
    a: &[Operand<'_>],
    b_by_columns: &[Operand<'_>],
    length: Option<usize>,
) -> Result<Option<Vec<Integer>>> {
    let Sizes { rows, terms, left, right, .. } = sizes;
    let (all, RowsAtATime { alone, shared }) = (rows * plan.pieces, plan.group);
    let is_used_once = alone >= all;
    let mut multiplier = Multiplier::new(
        context,
        plan.shape,
        b_by_columns,
        sizes.inner,
        terms,
        shared,
        is_used_once,
    )?;
    // The integers in a row of the left factor, and in a row of the product.
    let (inner, columns) = (terms * sizes.inner, terms * sizes.columns);
    let mut product = Vec::with_capacity(rows * columns);
    // The sums of a row whose pieces go on into the next group.
    let mut open: Vec<ShiftedSum> = Vec::new();
    let mut group = 0..0;
    while group.end < all {
        group = group.end..all.min(group.end + if context.is_awaited() { shared } else { alone });
        let cut = |i: usize| {
            let start = i % plan.pieces * plan.piece;
            let row = &a[i / plan.pieces * inner..][..inner];
            row.iter().map(move |&x| window(x, start..start + plan.piece))
        };
        let operands: Vec<_> = group.clone().flat_map(cut).collect();
        let length = length.unwrap_or(most_digits(&operands) + right - 1) + SPILL;
        let Some(entries) =
            multiplier.times(&operands, |fill| from_twos_complement(length, fill))?
        else {
            return Ok(None);
        };
        if plan.pieces == 1 {
            product.extend(entries);
            continue;
        }
        // Each entry of each row gets its terms, with their shifts.
        let first_row = group.start / plan.pieces;
        let mut terms = vec![Vec::new(); (group.end.div_ceil(plan.pieces) - first_row) * columns];
        for (at, x) in entries.into_iter().enumerate() {
            let i = group.start + at / columns;
            terms[(i / plan.pieces - first_row) * columns + at % columns]
                .push((x, i % plan.pieces * plan.piece));
        }
        let shared = context.shares(terms.len() * left);
        let begun = open.into_iter().map(Some).chain(std::iter::repeat_with(|| None));
        open = context.map(shared, terms.into_iter().zip(begun), |(terms, sum)| {
            let mut sum = sum.unwrap_or_else(|| ShiftedSum::new(left + right + SPILL));
            terms.into_iter().for_each(|(x, shift)| sum.add(operand(&x), shift));
            Ok(sum)
        })?;
        let whole = open.drain(..(group.end / plan.pieces - first_row) * columns);
        product.extend(context.map(shared, whole, |sum| Ok(sum.finish()))?);
    }
    Ok(Some(product))
}

/// A B, for A by rows and B by columns, both of length `inner`. The result is by rows.
pub fn by_columns(
    context: &Context,
    a: &[Operand<'_>],
    b: &[Operand<'_>],
    inner: usize,
) -> Result<Vec<Integer>> {
    truncated(context, a, b, inner, 1)
}

/// The same over Z[D] / D^`terms`. Each row or column is given by power of D.
fn truncated(
    context: &Context,
    a: &[Operand<'_>],
    b: &[Operand<'_>],
    inner: usize,
    terms: usize,
) -> Result<Vec<Integer>> {
    let (rows, columns) = (a.len() / (terms * inner), b.len() / (terms * inner));
    let (left, right) = (most_digits(a), most_digits(b));
    let count = rows * terms * columns;
    let place = |at: usize| (at / (terms * columns), at / columns % terms, at % columns);
    // Each transform serves `reuse` products of integers.
    let reuse = 3 * count * inner * (terms + 1) / 2 / (a.len() + b.len() + count);
    let shorter = left.min(right);
    if shorter * reuse < PRODUCT_CROSSOVER || shorter < 4 {
        return context.map(context.shares(count * (left + right)), 0..count, |at| {
            let (i, e, j) = place(at);
            let pairs = (0..=e).flat_map(|k| {
                a[(i * terms + k) * inner..].iter().zip(&b[(j * terms + e - k) * inner..][..inner])
            });
            Ok(pairs.fold(Integer::new(), |sum, (&x, &y)| sum + &*borrow(x) * &*borrow(y)))
        });
    }
    let mut sizes = Sizes { rows, inner, columns, terms, left, right, is_extreme: false };
    loop {
        // The transpose can be cheaper only if it has more rows or longer ones.
        let flipped = (columns > rows || right > left + left / 4)
            .then(|| sizes.flipped().plan(context))
            .flatten();
        let product = match (sizes.plan(context), flipped) {
            (Some(plan), other) if other.is_none_or(|other| plan.cost <= other.cost) => {
                run(context, plan, sizes, a, b, None)?
            }
            (_, Some(plan)) => {
                run(context, plan, sizes.flipped(), b, a, None)?.map(|mut product| {
                    let order = (0..count).map(place).map(|(i, e, j)| (j * terms + e) * rows + i);
                    order.map(|at| std::mem::take(&mut product[at])).collect()
                })
            }
            _ => return in_halves(context, a, b, sizes),
        };
        match product {
            Some(product) => return Ok(product),
            None => sizes.is_extreme = true,
        }
    }
}

/// A product too large for the workspace, from two with the shorter entries cut in half.
fn in_halves(
    context: &Context,
    a: &[Operand<'_>],
    b: &[Operand<'_>],
    sizes: Sizes,
) -> Result<Vec<Integer>> {
    let cut_left = sizes.left <= sizes.right;
    let whole = if cut_left { a } else { b };
    let half = most_digits(whole) / 2;
    let low: Vec<_> = whole.iter().map(|&x| window(x, 0..half)).collect();
    let high: Vec<_> = whole.iter().map(|&x| above(x, half)).collect();
    let times = |part| match cut_left {
        true => truncated(context, part, b, sizes.inner, sizes.terms),
        false => truncated(context, a, part, sizes.inner, sizes.terms),
    };
    let parts = times(&low)?.into_iter().zip(times(&high)?);
    context.map(false, parts, |(low, high)| Ok((high << (64 * half)) + low))
}

/// Rows times B over any ring, as one product of integer matrices. The coefficient of X^e in place
/// i of a row meets X^e times row i of B, which is already reduced.
fn over_the_integers(context: &Context, rows: &[Operand<'_>], b: &Matrix) -> Result<Vec<Integer>> {
    let width = b.ring.terms * b.columns;
    let mut multiples: Vec<Vec<Integer>> = Vec::new();
    for _ in 1..b.ring.terms {
        let last = multiples.last().unwrap_or(&b.entries);
        multiples.push(last.chunks(width).flat_map(|row| b.ring.times_x(row)).collect());
    }
    let all = || [&b.entries].into_iter().chain(&multiples).flatten();
    let columns: Vec<_> =
        (0..width).flat_map(|j| all().skip(j).step_by(width)).map(operand).collect();
    by_columns(context, rows, &columns, columns.len() / width)
}

/// The entries of A B.
pub fn matrices(context: &Context, a: &Matrix, b: &Matrix) -> Result<Vec<Integer>> {
    let (inner, terms) = (a.columns, a.ring.terms);
    let rows: Vec<_> = a.entries.iter().map(operand).collect();
    if !a.ring.is_truncated() {
        return over_the_integers(context, &rows, b);
    }
    let column = |j: usize| {
        (0..terms * inner)
            .map(move |at| operand(&b.entries[(at % inner * terms + at / inner) * b.columns + j]))
    };
    truncated(context, &rows, &(0..b.columns).flat_map(column).collect::<Vec<_>>(), inner, terms)
}

pub fn mul_operands(context: &Context, a: Operand<'_>, b: Operand<'_>) -> Result<Integer> {
    Ok(by_columns(context, &[a], &[b], 1)?.remove(0))
}

pub fn mul(context: &Context, a: &Integer, b: &Integer) -> Result<Integer> {
    mul_operands(context, operand(a), operand(b))
}

/// Rows times one column, modulo the B^n - s of a cyclic shape. No operand has more than n digits,
/// and the results have up to n + 3 limbs. `None` if the workspace is too small, or the complex
/// transform refuses the operands.
pub fn cyclic(
    context: &Context,
    a: &[Operand<'_>],
    column: &[Operand<'_>],
    shape: Shape,
) -> Result<Option<Vec<Integer>>> {
    let (inner, left, right) = (column.len(), most_digits(a), most_digits(column));
    let sizes = Sizes {
        rows: a.len() / inner,
        inner,
        columns: 1,
        terms: 1,
        left,
        right,
        is_extreme: false,
    };
    let size = shape.wrap().0;
    assert!(left.max(right) <= size);
    let Some(group) = sizes.group(context, shape, sizes.rows) else { return Ok(None) };
    run(
        context,
        Plan { shape, pieces: 1, piece: size, group, cost: 0.0 },
        sizes,
        a,
        column,
        Some(size),
    )
}
