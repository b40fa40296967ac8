//! GMP integers seen as limbs. B stands for 2^64 throughout this layer.
#![allow(unsafe_code)]

use crate::fft::Operand;
use gmp_mpfr_sys::gmp;
use rug::Integer;
use rug::integer::BorrowInteger;
use std::ops::Range;
use std::ptr::NonNull;

pub fn operand(x: &Integer) -> Operand<'_> {
    Operand { limbs: x.as_limbs(), negative: x.is_negative() }
}

pub fn longest<'a>(entries: impl IntoIterator<Item = &'a Integer>) -> usize {
    entries.into_iter().map(|x| x.as_limbs().len()).max().unwrap_or(0)
}

/// The given limbs of x, those that it has, with its sign.
pub fn window(x: Operand<'_>, range: Range<usize>) -> Operand<'_> {
    let mut limbs = &x.limbs[range.start.min(x.limbs.len())..range.end.min(x.limbs.len())];
    while let [rest @ .., 0] = limbs {
        limbs = rest;
    }
    Operand { limbs, ..x }
}

/// x / B^`skip`, rounded towards zero.
pub fn above(x: Operand<'_>, skip: usize) -> Operand<'_> {
    window(x, skip..usize::MAX)
}

/// The same number as a read-only GMP integer, without a copy.
pub fn borrow(x: Operand<'_>) -> BorrowInteger<'_> {
    static ZERO: [u64; 1] = [0];
    let limbs = above(x, 0).limbs;
    let size = i32::try_from(limbs.len()).expect("GMP counts limbs in an int");
    let d = NonNull::from(if limbs.is_empty() { &ZERO[..] } else { limbs }).cast();
    let raw = gmp::mpz_t { alloc: 0, size: if x.negative { -size } else { size }, d };
    // SAFETY: `raw` is normalised and points at limbs that outlive the borrow, which gives no
    // way to write or free them.
    unsafe { BorrowInteger::from_raw(raw) }
}

/// The integer whose `len` > 0 limbs `fill` writes in two's complement, over zeros.
pub fn from_twos_complement(len: usize, fill: impl FnOnce(&mut [u64])) -> Integer {
    assert!(len > 0);
    let (mut x, size) = (Integer::new(), len as gmp::size_t);
    // SAFETY: `mpz_limbs_write` gives room for `len` limbs, which are zeroed before they are
    // seen as a slice; that slice ends before `mpz_limbs_finish` sets and normalises the size.
    // If `fill` panics, `x` is a valid zero.
    unsafe {
        let limbs = gmp::mpz_limbs_write(x.as_raw_mut(), size);
        limbs.write_bytes(0, len);
        fill(std::slice::from_raw_parts_mut(limbs, len));
        let negative = *limbs.add(len - 1) >> 63 == 1;
        if negative {
            gmp::mpn_neg(limbs, limbs, size);
        }
        gmp::mpz_limbs_finish(x.as_raw_mut(), if negative { -size } else { size });
    }
    x
}

/// A sum of shifted signed terms. Carries and borrows that leave a term's limbs are kept
/// aside, so that adding a term costs only its own length.
pub struct ShiftedSum {
    limbs: Vec<u64>,
    pending: Vec<(usize, i64)>,
}

impl ShiftedSum {
    /// For terms that end within `len` limbs.
    pub fn new(len: usize) -> Self {
        Self { limbs: vec![0; len], pending: Vec::new() }
    }

    /// Adds x B^`shift`.
    pub fn add(&mut self, x: Operand<'_>, shift: usize) {
        if x.limbs.is_empty() {
            return;
        }
        let target = self.limbs[shift..shift + x.limbs.len()].as_mut_ptr();
        let (source, size) = (x.limbs.as_ptr(), x.limbs.len() as gmp::size_t);
        // SAFETY: both pointers have `size` > 0 limbs, and GMP allows working in place.
        let carry = unsafe {
            match x.negative {
                true => -(gmp::mpn_sub_n(target, target, source, size) as i64),
                false => gmp::mpn_add_n(target, target, source, size) as i64,
            }
        };
        if carry != 0 {
            self.pending.push((shift + x.limbs.len(), carry));
        }
    }

    pub fn finish(self) -> Integer {
        let Self { limbs, mut pending } = self;
        pending.sort_unstable();
        from_twos_complement(limbs.len() + 1, |out| {
            out[..limbs.len()].copy_from_slice(&limbs);
            let (mut at, mut carry) = (0, 0i128);
            for (next, term) in pending.into_iter().chain([(out.len(), 0)]) {
                while at < next && carry != 0 {
                    carry += i128::from(out[at]);
                    (out[at], carry, at) = (carry as u64, carry >> 64, at + 1);
                }
                (at, carry) = (next, carry + i128::from(term));
            }
        })
    }
}

/// x B^`shift`.
pub fn shifted(x: Operand<'_>, shift: usize) -> Integer {
    let y = from_twos_complement(shift + x.limbs.len() + 1, |out| {
        out[shift..shift + x.limbs.len()].copy_from_slice(x.limbs);
    });
    if x.negative { -y } else { y }
}
