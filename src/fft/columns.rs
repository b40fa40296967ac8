//! A spectrum is stored by tile of points and then by entry, so that the pointwise product of one
//! tile reads memory in order. The tiles of one entry are its column.
#![allow(unsafe_code)]

use bytemuck::Pod;
use std::marker::PhantomData;

/// The tiles of one entry, of `TILE` doubles each, which its task alone may use.
pub struct Column<'a, const TILE: usize> {
    first: *mut [f64; TILE],
    count: usize,
    stride: usize,
    borrow: PhantomData<&'a mut [f64]>,
}

// SAFETY: it is a unique borrow of its tiles.
unsafe impl<const TILE: usize> Send for Column<'_, TILE> {}

/// Splits a spectrum into the columns of its entries, which are disjoint. It starts on a cache line.
pub fn columns<const TILE: usize>(
    spectrum: &mut [f64],
    entries: usize,
) -> impl Iterator<Item = Column<'_, TILE>> {
    assert!(spectrum.as_ptr().addr().is_multiple_of(64) && TILE.is_multiple_of(8));
    let tiles = spectrum.as_chunks_mut::<TILE>().0;
    let (first, count) = (tiles.as_mut_ptr(), tiles.len() / entries);
    (0..entries).map(move |i| Column {
        first: first.wrapping_add(i),
        count,
        stride: entries,
        borrow: PhantomData,
    })
}

impl<const TILE: usize> Column<'_, TILE> {
    /// Tile i, as vectors.
    #[inline(always)]
    pub fn tile<V: Pod>(&mut self, i: usize) -> &mut [V] {
        assert!(i < self.count && align_of::<V>() <= 64);
        // SAFETY: tile i < count of the column is inside the spectrum, and in no other column. It
        // starts on a cache line, and any bits are a `V`.
        unsafe {
            std::slice::from_raw_parts_mut(
                self.first.add(i * self.stride).cast(),
                8 * TILE / size_of::<V>(),
            )
        }
    }
}
