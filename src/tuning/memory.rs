//! The memory model, which `benches/memory.py` holds against measured peaks.

/// The program itself and its small buffers.
pub const BASE_BYTES: f64 = 8e6;
/// The bytes of a row of so many words, as it is made and handed on.
pub fn row_bytes(words: usize) -> f64 {
    (24 * words + 160) as f64
}
/// An estimate of memory is trusted to within this factor.
pub const BUDGET_MARGIN: f64 = 1.05;
/// A prime that is taken alone holds as much as so many rows, with its walks.
pub const ROWS_FOR_A_LONE_PRIME: f64 = 4.0;
/// The bytes of spectra that any product may hold.
pub const LEAST_WORKSPACE: usize = 1 << 20;
/// The stack and the allocator's arena of one thread.
pub const THREAD_BYTES: f64 = 1.5e6;
/// What the allocator holds for each byte of live integers.
pub const ALLOCATOR_SLACK: f64 = 1.15;
/// What it holds besides for each doubling of the threads, since each has an arena of its own.
pub const ARENA_SLACK: f64 = 0.15;

/// A task of a graph holds so many times the product of a piece: its tree, that tree as bytes, and
/// spectra.
pub const PRODUCTS_IN_A_TASK: f64 = 12.0;

/// The share of such a task's budget that the spectra of one product may take.
pub const WORKSPACE_SHARE_IN_A_TASK: f64 = 0.3;

/// Four digits for each limb, and a little more for rounding the length up.
pub const SPECTRUM_WORDS_PER_LIMB: f64 = 4.6;
/// The roots of unity of all sizes, for each limb of the longest transform.
pub const TABLE_WORDS_PER_LIMB: f64 = 28.0;
/// The same for the scratch space of one thread.
pub const SCRATCH_WORDS_PER_LIMB: f64 = 8.0;
