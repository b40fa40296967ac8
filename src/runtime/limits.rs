//! The limits on input. Passing one is an error of kind [`Limit`](crate::ErrorKind::Limit).

/// The largest genus.
pub const MAX_GENUS: usize = 64;
/// The most bits in a coefficient, its numerator or its denominator.
pub const MAX_COEFFICIENT_BITS: u32 = 65_536;
/// The most bytes in the text of a curve.
pub const MAX_TEXT_BYTES: usize = 1 << 20;
/// The deepest nesting of brackets and exponents in the text of a curve.
pub const MAX_NESTING: usize = 64;
/// The largest end of a range.
pub const MAX_RANGE_END: u64 = 1 << 40;
/// A single prime is less than this.
pub const SINGLE_PRIME_BOUND: u64 = 1 << 50;
/// The most p-adic digits of a Frobenius matrix, and of the work for an L-polynomial over F_q.
pub const MAX_PRECISION: u32 = 100;
/// The largest genus with an L-polynomial at 2, where points are counted. It takes some seconds.
/// Over F_(2^n) this is the limit on n times the genus, and for a trace on n.
pub const MAX_GENUS_AT_TWO: usize = 24;
/// The largest k for the points over F_(p^k), times the genus.
pub const MAX_POINT_DEGREE: usize = 2048;
/// The most threads for one job.
pub const MAX_THREADS: usize = 1024;
/// The most pieces that a range is asked to be cut into, for a cluster.
pub const MAX_PIECES: u64 = 4096;
/// A component of genus g over F_q at a bad prime is counted if q^g is at most this.
pub const MAX_COUNTED_FIELD: u64 = 1 << 20;
/// In genus 1 the limit is instead on the bits of q, and the degree of F_q is at most 16.
pub const MAX_STEPPED_FIELD_BITS: u32 = 100;
/// The largest degree of a finite field over its prime field.
pub const MAX_FINITE_FIELD_DEGREE: usize = 128;
/// The largest degree of a number field.
pub const MAX_NUMBER_FIELD_DEGREE: usize = 16;
/// The most bits in a coefficient of the polynomial that defines a number field.
pub const MAX_MODULUS_BITS: u32 = 512;
