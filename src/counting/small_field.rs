//! What a count of points asks of a field.

/// A field of fewer than 2^32 elements, over a base. Each kind has its own code for an element.
pub trait SmallField {
    fn units(&self) -> u32;

    fn zero(&self) -> u32;

    /// An element of the base, from its coordinates.
    fn embed(&self, coordinates: &[u64]) -> u32;

    /// For a unit x.
    fn times_generator(&self, x: u32) -> u32;

    /// The value of a polynomial at a unit.
    fn value(&self, polynomial: &[u32], x: u32) -> u32;

    /// The number of y with y^2 + h y = f, less one.
    fn excess(&self, f: u32, h: u32) -> i64;
}
