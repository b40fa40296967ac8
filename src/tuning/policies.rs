//! Sizes and limits that are chosen, and not measured.

/// A cheaper job on one thread runs on the caller's, between two checks for cancellation.
pub const WORKER_FROM_COST: f64 = 2e7;
/// Primes taken one at a time come in batches of about this cost, for each thread.
pub const BATCH_NANOSECONDS: f64 = 1e8;
/// The fewest primes in such a batch, for each thread.
pub const FEWEST_PRIMES_IN_A_BATCH: usize = 4;
/// The most primes in such a batch, for each thread, if a row takes so many bytes.
pub fn primes_in_a_batch(row_bytes: f64) -> usize {
    ((2.5e5 / row_bytes) as usize).max(FEWEST_PRIMES_IN_A_BATCH)
}
/// The primes of a tree that one thread turns into rows at a time: whole vectors of them.
pub const PRIMES_FINISHED_TOGETHER: usize = 64;
/// The most primes that one thread takes by a shortcut at a time.
pub const SHORTCUTS_TOGETHER: usize = 512;
/// The points that are tried in genus 1 before a prime is left to the matrix.
pub const ELLIPTIC_ROUNDS: u32 = 200;
/// The share of the budget for tables of differences.
pub const TABLE_SHARE: f64 = 1.0 / 12.0;
/// The share of the budget for a prime that a forest leaves to be taken alone. They are few.
pub const INADMISSIBLE_SHARE: f64 = 1.0 / 32.0;
/// The most such primes in hand at once.
pub const INADMISSIBLE_AT_A_TIME: usize = 8;
/// The curves of a list that are computed before any is handed out, for each thread.
pub const CURVES_IN_A_WINDOW: usize = 32;
/// The milliseconds between two reports of progress.
pub const POLL_MILLISECONDS: u64 = 50;
/// How many rational Weierstrass points are tried at infinity.
pub const ROOTS_TRIED: usize = 3;
/// Rational roots with more bits are not looked for. Moving one would inflate every coefficient
/// by 2g + 2 times as many.
pub const MAX_ROOT_BITS: u32 = 256;
/// A memory budget shortens trees by at most this factor, which costs some tens of times the time.
pub const MOST_TREE_SHRINKING: u64 = 128;
/// The same with a scratch folder, where the user has asked for a run past the memory.
pub const MOST_SHRINKING_ON_DISK: u64 = 1 << 14;
/// The limbs of a tree's product and of a group's modulus stay far below GMP's limit of 2^31.
pub const LONGEST_PRODUCT: f64 = (1 << 26) as f64;
/// See [`LONGEST_PRODUCT`].
pub const LONGEST_MODULUS: f64 = (1 << 27) as f64;
/// About twelve days. A range that no forest fits is refused if it would otherwise take longer.
pub const HOPELESS_COST: f64 = 1e15;
/// But it is not refused unless a forest, given the memory, would be so many times faster.
pub const HOPELESS_GAIN: f64 = 10.0;

/// With no range, a Sato-Tate group is looked for up to this, and then in ranges twice as long.
pub fn first_bound_for_a_group(genus: usize) -> u64 {
    if genus <= 3 { 1 << 12 } else { 1 << 9 }
}
/// The search ends with the first range that is estimated to take more.
pub const LAST_SECONDS_FOR_A_GROUP: f64 = 5.0;

/// A lift counts points if F_(p^g) is no larger. The elimination needs p > 8, so it is at least 343.
pub const COUNTED_FIELD: u64 = 400;
/// The rounds of a lift with random elements alone, before subgroups are tried.
pub const PLAIN_ROUNDS: u32 = 3;

/// The rounds after which a lift gives way to another method. Below 160 the rational points need
/// not generate the group, so that more rounds may not help.
pub fn lift_rounds(p: u64) -> u32 {
    if p < 160 { 30 } else { 400 }
}

/// The bits of the order of the largest subgroup that a lift builds, after so many rounds with them.
pub fn subgroup_bits(effort: u32) -> f64 {
    f64::from(6 + 3 * effort)
}

/// The random divisors after which a prime in even genus takes all its digits.
pub const DIVISORS_TRIED: u32 = 64;

/// From this prime on, enough of those divisors stay typical. One has about so many chances to fail,
/// each of 1 in p.
pub fn first_prime_for_divisors(genus: usize) -> u64 {
    (30 * genus.pow(2) as u64).max(genus.pow(3) as u64 * 4)
}
/// A forest saves a digit by divisors if its range ends at so many times that prime.
pub const RANGE_FOR_DIVISORS: u64 = 16;
/// One prime does so from this multiple of it on.
pub const PRIME_FOR_DIVISORS: u64 = 64;

/// Over F_q, a count of points or an expansion that costs less is not held against any other method.
pub const QUICK_COST: f64 = 30_000.0;
