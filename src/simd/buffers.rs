//! Aligned buffers of doubles, reused within a job.

use super::Line;
use crate::runtime::error::{Result, fail};
use crate::tuning::{HEAP_BYTES, RESERVE_FACTOR};
use bytemuck::Zeroable;
use memmap2::{MmapMut, MmapOptions};
use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

const HUGE_PAGE: usize = 2 << 20;

/// Doubles aligned to a cache line.
pub enum Buffer {
    Heap(Vec<Line>),
    Pages(MmapMut),
}

impl Buffer {
    /// At least `len` zeros.
    pub fn new(len: usize) -> Result<Self> {
        if 8 * len <= HEAP_BYTES {
            return Ok(Self::Heap(vec![Line::zeroed(); len.div_ceil(8)]));
        }
        let mut bytes = (8 * len).next_multiple_of(1 << 14);
        let mut options = MmapOptions::new();
        if bytes >= 2 * HUGE_PAGE {
            bytes = bytes.next_multiple_of(HUGE_PAGE);
        } else {
            // All its pages at once cost far less than a fault for each.
            options.populate();
        }
        let Ok(map) = options.len(bytes).map_anon() else {
            fail!(Memory, "the system refused {bytes} bytes of memory");
        };
        // Only a hint: a system without huge pages is slower and no less right.
        #[cfg(target_os = "linux")]
        if bytes >= 2 * HUGE_PAGE {
            let _ = map.advise(memmap2::Advice::HugePage);
        }
        Ok(Self::Pages(map))
    }
}

impl Deref for Buffer {
    type Target = [f64];
    #[inline]
    fn deref(&self) -> &[f64] {
        match self {
            Self::Heap(lines) => bytemuck::cast_slice(lines),
            Self::Pages(map) => bytemuck::cast_slice(map),
        }
    }
}

impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        match self {
            Self::Heap(lines) => bytemuck::cast_slice_mut(lines),
            Self::Pages(map) => bytemuck::cast_slice_mut(map),
        }
    }
}

/// Idle buffers. The pool never holds more of them than were once in use together.
#[derive(Default)]
pub struct Pool {
    /// Each with the most doubles that it has lent, and in that order.
    idle: Mutex<Vec<(Buffer, usize)>>,
    /// Touching new pages is slow. So this many long buffers still get the addresses of `longest`
    /// doubles, and need never be replaced.
    reservations: AtomicUsize,
    longest: usize,
}

impl Pool {
    pub fn reserving(count: usize, longest: usize) -> Self {
        Self { idle: Mutex::default(), reservations: count.into(), longest }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(Buffer, usize)>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Only a buffer of huge pages leaves untouched what it does not use.
    fn new_buffer(&self, len: usize) -> Result<Buffer> {
        let is_long = 8 * len >= 2 * HUGE_PAGE && len >= self.longest / RESERVE_FACTOR;
        let reserve =
            || self.reservations.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1));
        Buffer::new(if is_long && reserve().is_ok() { len.max(self.longest) } else { len })
    }

    /// `len` doubles of any value, from the idle buffer that touches the fewest new pages, or else a
    /// new one in place of the most used.
    pub fn take(&self, len: usize) -> Result<Loan<'_>> {
        let mut idle = self.idle();
        let warm = idle.iter().position(|&(_, used)| used >= len);
        let at = warm.or_else(|| idle.iter().rposition(|(buffer, _)| buffer.len() >= len));
        let (buffer, used) = if let Some(at) = at {
            idle.remove(at)
        } else {
            let too_small = idle.pop();
            drop((idle, too_small));
            (self.new_buffer(len)?, 0)
        };
        Ok(Loan { pool: self, buffer: Some(buffer), len, used: used.max(len) })
    }

    /// Gives the idle buffers back to the system.
    pub fn release(&self) {
        self.idle().clear();
    }
}

/// A buffer that returns to its pool when dropped.
pub struct Loan<'a> {
    pool: &'a Pool,
    buffer: Option<Buffer>,
    len: usize,
    /// The most doubles that the buffer has lent, whose pages are touched.
    used: usize,
}

impl Deref for Loan<'_> {
    type Target = [f64];
    fn deref(&self) -> &[f64] {
        self.buffer.as_ref().map_or(&[], |buffer| &buffer[..self.len])
    }
}

impl DerefMut for Loan<'_> {
    fn deref_mut(&mut self) -> &mut [f64] {
        self.buffer.as_mut().map_or(&mut [], |buffer| &mut buffer[..self.len])
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        if let Some(buffer) = self.buffer.take() {
            let mut idle = self.pool.idle();
            let at = idle.partition_point(|&(_, used)| used < self.used);
            idle.insert(at, (buffer, self.used));
        }
    }
}

#[test]
fn a_loan_takes_the_least_used_buffer_whose_pages_serve() {
    let (short, long) = (HUGE_PAGE / 4, HUGE_PAGE);
    let pool = Pool::reserving(2, 2 * long);
    let mut loans = [short, long].map(|len| pool.take(len).unwrap());
    (loans[0][0], loans[1][0]) = (1.0, 2.0);
    drop(loans);
    for (len, mark) in [(short, 1.0), (short + 1, 2.0), (2 * long, 2.0), (3 * long, 0.0)] {
        let loan = pool.take(len).unwrap();
        assert_eq!((loan.len(), loan[0]), (len, mark));
    }
    assert_eq!(pool.idle().len(), 2);
}
