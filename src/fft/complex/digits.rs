//! From limbs to balanced digits of b bits, and from coefficients back to limbs.
//!
//! Of the 2n digits, the first n are the real parts of the points and the rest the imaginary parts.
//! Eight digits are b bytes, so both directions address the limbs by byte.

use super::{Complex, DIGIT_BITS};
use crate::arith::modular::{ROUNDER, power_of_two};
use crate::simd::{Fields, MAX_LANES, Vector};

/// The limbs of a lane that may be made and not yet written.
const WAITING: usize = 2 * MAX_LANES;

/// The bytes that two vectors of digits are read from, starting with the byte before their first.
const WINDOW: usize = 64;

/// Some limbs from the one before byte `at` on, with zeros where there are none. They hold every
/// window that starts within `WINDOW` bytes of there.
#[inline(always)]
fn padded(limbs: &[u64], at: usize) -> [u64; 2 * WINDOW / 8 + 2] {
    let mut words = [0; _];
    let own = &limbs[(at / 8).saturating_sub(1).min(limbs.len())..];
    for (word, limb) in words[usize::from(at < 8)..].iter_mut().zip(own) {
        *word = limb.to_le();
    }
    words
}

/// Copies as many of the bytes as fit.
#[inline(always)]
fn put(bytes: &[u8], out: &mut [u8], at: usize) {
    match out.get_mut(at..at + bytes.len()) {
        Some(out) => out.copy_from_slice(bytes),
        None => {
            let out = out.get_mut(at..).unwrap_or_default();
            out.copy_from_slice(&bytes[..out.len()]);
        }
    }
}

/// Adds a signed word at a byte, modulo the length of `out`.
fn add_at(out: &mut [u64], at: usize, term: i64) {
    let mut carry = i128::from(term) << (8 * (at % 8));
    for limb in out.iter_mut().skip(at / 8) {
        carry += i128::from(*limb);
        (*limb, carry) = (carry as u64, carry >> 64);
        if carry == 0 {
            return;
        }
    }
}

/// How digits of one size lie in limbs.
pub struct Digits {
    bits: usize,
    /// For each vector of eight digits, the fields that hold a digit and the two bits below it.
    fields: [Fields; 2],
    /// What keeps every carry positive. It is added to the first, and taken off the last.
    bias: u64,
    /// It rounds like `ROUNDER`, and its bit pattern is 2^b - 1 times the bias. So the pattern of
    /// a rounded coefficient takes the bias off the carry in, and puts it on the carry out.
    rounder: f64,
}

impl Digits {
    pub fn new(bits: usize, lanes: usize) -> Self {
        // The bits of the result are those of 2^52 + the field, with its top bit flipped and its
        // lowest set.
        let flip = power_of_two(52).to_bits() | 1 << (bits + 1) | 1;
        let fields = [0, lanes].map(|first| {
            Fields::new(|lane| 6 + (first + lane) % MAX_LANES * bits, (1 << (bits + 2)) - 2, flip)
        });
        let bias = ROUNDER.to_bits() / ((1 << bits) - 1);
        Self { bits, fields, bias, rounder: f64::from_bits((bias << bits) - bias) }
    }

    /// Writes the real or the imaginary `PART` of some pairs of vectors, and returns the sums of their
    /// squares.
    #[inline(always)]
    fn load_pairs<V: Vector, const PART: usize>(
        &self,
        mut bytes: &[u8],
        sign: f64,
        pairs: &mut [[Complex<V>; 2]],
    ) -> V {
        // A quarter of the field is a quarter away from an integer, and rounds to the digit + 2^(b-1).
        let (quarter, rounder) =
            (V::splat(sign / 4.0), V::splat(sign * (ROUNDER - power_of_two(50))));
        let centre = V::splat(sign * (ROUNDER + power_of_two(self.bits as u32 - 1)));
        let (fields, step) = (self.fields, self.pair_bytes::<V>().min(WINDOW));
        // On four lanes both vectors start at the same byte.
        let second = if V::LANES == 8 { step / 2 } else { 0 };
        let mut squares = V::splat(0.0);
        for pair in pairs {
            let window: &[u8; WINDOW] = bytes.first_chunk().expect("each pair has its window");
            let mut own_squares = V::splat(0.0);
            for k in 0..2 {
                let own = window[k * second..].first_chunk().expect("it starts by byte 32");
                let field = V::fields(own, &fields[k % (MAX_LANES / V::LANES)]);
                let digit = field.mul_add(quarter, rounder).sub(centre);
                own_squares =
                    if k == 0 { digit.mul(digit) } else { digit.mul_add(digit, own_squares) };
                pair[k].0[1] = V::splat(0.0);
                pair[k].0[PART] = digit;
            }
            squares = squares.add(own_squares);
            bytes = &bytes[step..];
        }
        squares
    }

    /// The bytes of two vectors of digits.
    #[inline(always)]
    fn pair_bytes<V: Vector>(&self) -> usize {
        2 * V::LANES * self.bits / 8
    }

    /// Writes the digits of a magnitude times `sign`, and returns the sum of their squares.
    ///
    /// Digit j is its b bits read as signed, plus the bit below them. So it is within 2^(b-1).
    /// The carry out of the last digit is dropped.
    #[inline(always)]
    pub fn load<V: Vector>(&self, limbs: &[u64], sign: f64, x: &mut [Complex<V>]) -> f64 {
        let (pairs, step) = (x.as_chunks_mut::<2>().0, self.pair_bytes::<V>());
        let (half, length) = (pairs.len(), 8 * limbs.len());
        let count = ((length as u32 / step as u32) as usize + 1).min(2 * half);
        // The pairs before this one have their windows within the limbs, all but the first.
        let inside = match cfg!(target_endian = "little") {
            true => (length.saturating_sub(WINDOW - step - 1) as u32 / step as u32) as usize,
            false => 0,
        };
        let mut squares = V::splat(0.0);
        let mut done = 0;
        while done < count {
            let at = done * step;
            let copy;
            let (bytes, end) = if (1..inside).contains(&done) {
                (&bytemuck::cast_slice::<u64, u8>(limbs)[at - 1..], inside)
            } else {
                copy = padded(limbs, at);
                (
                    &bytemuck::cast_slice(&copy)[7 + at % 8..],
                    done + 1 + WINDOW / (V::LANES / 4 * DIGIT_BITS.end()),
                )
            };
            let end = end.min(if done < half { half.min(count) } else { count });
            squares = squares.add(match done < half {
                true => self.load_pairs::<V, 0>(bytes, sign, &mut pairs[done..end]),
                false => self.load_pairs::<V, 1>(bytes, sign, &mut pairs[done - half..end - half]),
            });
            done = end;
        }
        pairs[count.min(half)..].fill(bytemuck::Zeroable::zeroed());
        squares.lanes().iter().sum()
    }

    /// Writes a square of limbs, from number `first` on, into each lane's run of so many bytes.
    #[inline(always)]
    fn put_limbs<V: Vector>(waiting: &[V; WAITING], first: usize, run: usize, out: &mut [u8]) {
        let (mut limbs, at) = ([waiting[0]; MAX_LANES], 8 * first);
        for k in 0..V::LANES {
            limbs[k] = waiting[first / V::LANES * V::LANES % WAITING + k];
        }
        V::transpose(&mut limbs);
        for lane in 0..V::LANES {
            let words = V::from_fn(|i| f64::from_bits(limbs[lane].lanes()[i].to_bits().to_le()));
            let bytes = bytemuck::bytes_of(&words);
            match at + bytes.len() <= run {
                true => put(bytes, out, lane * run + at),
                false => put(&bytes[..run - at], out, lane * run + at),
            }
        }
    }

    /// Rounds each coefficient of `x` over n, and adds up coefficient j times 2^(bj) in two's
    /// complement, modulo the length of `out`.
    ///
    /// The 2n coefficients are cut into one run for each lane, whose carries go side by side.
    #[inline(always)]
    pub fn assemble<V: Vector>(&self, x: &[Complex<V>], out: &mut [u64]) {
        let (half, b) = (V::LANES / 2, self.bits as u64);
        let length = x.len() / half;
        let run = length * V::LANES * self.bits / 8;
        let mut runs = [&x[..length]; MAX_LANES / 2];
        for i in 0..half {
            runs[i] = &x[i * length..][..length];
        }
        let (scale, rounder) =
            (V::splat(1.0 / (x.len() * V::LANES) as f64), V::splat(self.rounder));
        let (mask, width) = (V::word((1 << b) - 1), V::word(b));
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(out);

        let mut carry = V::word(self.bias);
        let (mut limb, mut filled) = (V::word(0), 0);
        let mut waiting = [limb; WAITING];
        let (mut done, mut written) = (0, 0);
        for i in 0..length {
            let mut digits = [carry; MAX_LANES];
            for lane in 0..V::LANES {
                digits[lane] = runs[lane % half][i].0[lane / half].mul_add(scale, rounder);
            }
            V::transpose(&mut digits);
            for digit in &mut digits[..V::LANES] {
                let sum = carry.word_add(*digit);
                (*digit, carry) = (sum.word_and(mask), sum.word_shr(width));
            }
            for k in 0..half {
                let pair = digits[2 * k].word_add(digits[2 * k + 1].word_shl(width));
                limb = limb.word_add(pair.word_shl(V::word(filled)));
                filled += 2 * b;
                if filled >= 64 {
                    filled -= 64;
                    waiting[done % WAITING] = limb;
                    (limb, done) = (pair.word_shr(V::word(2 * b - filled)), done + 1);
                }
            }
            if done >= written + V::LANES {
                Self::put_limbs(&waiting, written, run, bytes);
                written += V::LANES;
            }
        }
        waiting[done % WAITING] = limb;
        Self::put_limbs(&waiting, written, run, bytes);
        bytes.get_mut(V::LANES * run..).unwrap_or_default().fill(0);

        out.iter_mut().for_each(|limb| *limb = u64::from_le(*limb));
        for (lane, carry) in carry.lanes().iter().enumerate() {
            add_at(out, (lane + 1) * run, carry.to_bits().wrapping_sub(self.bias) as i64);
        }
    }
}
