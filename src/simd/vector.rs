//! Vectors of doubles, and the one place where the CPU is detected.
//!
//! A kernel is written once, generic over [`Vector`], and [`dispatch!`] compiles it for each
//! instruction set. Kernels and all that they call are `#[inline(always)]`, so that they take
//! on the target features of the dispatching function.
//!
//! Safety: `Avx2` and `Avx512` are named only by `dispatch!`, under the [`Isa`] of the same
//! name, and only [`Isa::available`] makes an `Isa`, after asking the CPU. So their intrinsics
//! run only where they exist.
#![allow(unsafe_code)]

use bytemuck::{Pod, Zeroable};

/// No vector has more lanes.
pub const MAX_LANES: usize = 8;

/// IEEE arithmetic, lane by lane. The three fused operations round once.
pub trait Arith: Copy {
    /// Whether a fused operation is a call to the C library, as for a lone double on x86-64.
    const FUSES_BY_CALL: bool = false;

    fn splat(x: f64) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    /// self b + c.
    fn mul_add(self, b: Self, c: Self) -> Self;
    /// self b - c.
    fn mul_sub(self, b: Self, c: Self) -> Self;
    /// c - self b.
    fn neg_mul_add(self, b: Self, c: Self) -> Self;
}

/// For each lane, a run of bits to take from 32 bytes.
#[derive(Clone, Copy)]
pub struct Fields {
    /// The two words of 32 bits that hold it.
    words: [[u32; 2]; MAX_LANES],
    shifts: [u64; MAX_LANES],
    mask: u64,
    flip: u64,
}

impl Fields {
    /// A lane gets the bits from `start(lane)` < 224 on, and `mask` < 2^32, exclusive or `flip`.
    pub fn new(start: impl Fn(usize) -> usize, mask: u64, flip: u64) -> Self {
        let words = std::array::from_fn(|lane| [0, 1].map(|next| (start(lane) / 32 + next) as u32));
        Self { words, shifts: std::array::from_fn(|lane| start(lane) as u64 % 32), mask, flip }
    }
}

/// Asks for the line at an address, which need not be valid, to come into the second cache.
#[inline(always)]
pub fn prefetch<T>(_address: *const T) {
    // SAFETY: every x86-64 CPU has the instruction, and it never faults.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_address.cast())
    }
}

/// Defines operations on the bit patterns of the lanes, as 64-bit words.
macro_rules! on_words {
    ($($name:ident = $op:expr),*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            Self::from_fn(|i| f64::from_bits($op(self.lanes()[i].to_bits(), other.lanes()[i].to_bits())))
        }
    )*};
}

/// One register of doubles.
pub trait Vector: Arith + Pod {
    const LANES: usize;

    // A shift is by less than 64.
    on_words!(word_add = u64::wrapping_add, word_and = |a, b| a & b);
    on_words!(word_shl = |a, b| a << (b & 63), word_shr = |a, b| a >> (b & 63));

    #[inline(always)]
    fn word(x: u64) -> Self {
        Self::splat(f64::from_bits(x))
    }

    /// Whether it is an array that the compiler must make the best of.
    const IS_PORTABLE: bool = false;

    /// Whether [`Self::look_up`] is faster than a table of bytes.
    const LOOKS_UP_BITS: bool = false;

    /// For each index, that bit of the table, as 0 or 1.
    #[inline(always)]
    fn look_up(table: &[[u16; 64]], indices: [u16; 32]) -> [u16; 32] {
        indices.map(|i| table.as_flattened()[usize::from(i / 16)] >> (i % 16) & 1)
    }

    /// Transposes the square formed by the first `LANES` vectors.
    fn transpose(rows: &mut [Self; MAX_LANES]);

    /// The lanes of two vectors at even places, and those at odd places.
    #[inline(always)]
    fn unzip(both: [Self; 2]) -> [Self; 2] {
        let lanes: &[f64] = bytemuck::cast_slice(&both);
        [Self::from_fn(|i| lanes[2 * i]), Self::from_fn(|i| lanes[2 * i + 1])]
    }

    /// The doubles with the bit patterns that `fields` picks from little-endian bytes.
    #[inline(always)]
    fn fields(bytes: &[u8; 32], fields: &Fields) -> Self {
        Self::from_fn(|lane| {
            let window = bytes[4 * fields.words[lane][0] as usize..]
                .first_chunk()
                .expect("it starts by bit 224");
            f64::from_bits(
                (u64::from_le_bytes(*window) >> fields.shifts[lane] & fields.mask) ^ fields.flip,
            )
        })
    }

    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    #[inline(always)]
    fn from_fn(mut lane: impl FnMut(usize) -> f64) -> Self {
        let mut lanes = [0.0; MAX_LANES];
        for i in 0..Self::LANES {
            lanes[i] = lane(i);
        }
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&lanes[..Self::LANES]))
    }
}

/// Portable vectors need no alignment, but tests hold them to that of a register of their size.
#[inline(always)]
fn is_aligned<V>(x: &[f64]) -> bool {
    x.is_empty() || x.as_ptr().addr().is_multiple_of(size_of::<V>().min(64))
}

/// Views doubles as vectors. Panics unless they are aligned and fill whole vectors.
#[inline(always)]
pub fn vectors<V: Pod>(x: &[f64]) -> &[V] {
    debug_assert!(is_aligned::<V>(x));
    if x.is_empty() { &[] } else { bytemuck::cast_slice(x) }
}

#[inline(always)]
pub fn vectors_mut<V: Pod>(x: &mut [f64]) -> &mut [V] {
    debug_assert!(is_aligned::<V>(x));
    if x.is_empty() { &mut [] } else { bytemuck::cast_slice_mut(x) }
}

impl Arith for f64 {
    const FUSES_BY_CALL: bool = cfg!(all(target_arch = "x86_64", not(target_feature = "fma")));

    #[inline(always)]
    fn splat(x: f64) -> Self {
        x
    }
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self + other
    }
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self - other
    }
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self * other
    }
    #[inline(always)]
    fn mul_add(self, b: Self, c: Self) -> Self {
        f64::mul_add(self, b, c)
    }
    #[inline(always)]
    fn mul_sub(self, b: Self, c: Self) -> Self {
        f64::mul_add(self, b, -c)
    }
    #[inline(always)]
    fn neg_mul_add(self, b: Self, c: Self) -> Self {
        f64::mul_add(-self, b, c)
    }
}

/// N values that move in step. Of vectors, it hides latency; of doubles, it is the portable
/// vector, which the compiler turns into NEON on AArch64.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Pack<A, const N: usize>(pub [A; N]);

// SAFETY: it is an array of such values, and nothing else.
unsafe impl<A: Zeroable, const N: usize> Zeroable for Pack<A, N> {}
// SAFETY: as for `Zeroable`.
unsafe impl<A: Pod, const N: usize> Pod for Pack<A, N> {}

/// The doubles of one cache line, which is aligned for any vector.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Line([f64; 8]);

// SAFETY: eight doubles fill the 64 bytes, and every bit pattern is valid.
unsafe impl Zeroable for Line {}
// SAFETY: as for `Zeroable`.
unsafe impl Pod for Line {}

/// Where each lane takes a call anyway, an operation is not inlined. Otherwise a kernel would have
/// thousands of calls with every register spilled around each, and take minutes to compile.
macro_rules! elementwise {
    ($($name:ident($($arg:ident),*)),*) => {$(
        #[inline(always)]
        fn $name(self, $($arg: Self),*) -> Self {
            #[inline(always)]
            fn inlined<A: Arith, const N: usize>(mut a: Pack<A, N>, $($arg: Pack<A, N>),*) -> Pack<A, N> {
                for i in 0..N {
                    a.0[i] = a.0[i].$name($($arg.0[i]),*);
                }
                a
            }
            #[inline(never)]
            fn called<A: Arith, const N: usize>(a: Pack<A, N>, $($arg: Pack<A, N>),*) -> Pack<A, N> {
                inlined(a, $($arg),*)
            }
            // One lane is also used inside the kernels of other instruction sets.
            if A::FUSES_BY_CALL && N > 1 { called(self, $($arg),*) } else { inlined(self, $($arg),*) }
        }
    )*};
}

impl<A: Arith, const N: usize> Arith for Pack<A, N> {
    #[inline(always)]
    fn splat(x: f64) -> Self {
        Self([A::splat(x); N])
    }
    elementwise!(add(b), sub(b), mul(b), mul_add(b, c), mul_sub(b, c), neg_mul_add(b, c));
}

impl<const N: usize> Vector for Pack<f64, N> {
    const LANES: usize = N;
    const IS_PORTABLE: bool = true;

    #[inline(always)]
    fn transpose(rows: &mut [Self; MAX_LANES]) {
        let old = *rows;
        for i in 0..N {
            for j in 0..N {
                rows[i].0[j] = old[j].0[i];
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
pub mod x86 {
    use super::{Arith, Fields, MAX_LANES, Pod, Vector, Zeroable};
    use std::arch::x86_64::*;

    macro_rules! register {
        ($type:ident($inner:ty), $splat:ident, $($name:ident($($arg:ident),*) = $op:ident),*) => {
            #[derive(Clone, Copy)]
            #[repr(transparent)]
            pub struct $type($inner);
            // SAFETY: a register of doubles has no padding, and every bit pattern is valid.
            unsafe impl Zeroable for $type {}
            // SAFETY: as for `Zeroable`.
            unsafe impl Pod for $type {}

            impl Arith for $type {
                #[inline(always)]
                fn splat(x: f64) -> Self {
                    // SAFETY: the CPU has the instruction; see the module's comment.
                    Self(unsafe { $splat(x) })
                }
                $(
                    #[inline(always)]
                    fn $name(self, $($arg: Self),*) -> Self {
                        // SAFETY: as for `splat`.
                        Self(unsafe { $op(self.0, $($arg.0),*) })
                    }
                )*
            }
        };
    }

    register! {
        Avx2(__m256d), _mm256_set1_pd,
        add(b) = _mm256_add_pd, sub(b) = _mm256_sub_pd, mul(b) = _mm256_mul_pd,
        mul_add(b, c) = _mm256_fmadd_pd, mul_sub(b, c) = _mm256_fmsub_pd,
        neg_mul_add(b, c) = _mm256_fnmadd_pd
    }
    register! {
        Avx512(__m512d), _mm512_set1_pd,
        add(b) = _mm512_add_pd, sub(b) = _mm512_sub_pd, mul(b) = _mm512_mul_pd,
        mul_add(b, c) = _mm512_fmadd_pd, mul_sub(b, c) = _mm512_fmsub_pd,
        neg_mul_add(b, c) = _mm512_fnmadd_pd
    }

    macro_rules! word_instructions {
        ($to:ident, $from:ident, $($name:ident = $op:ident),*) => {$(
            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                // SAFETY: the CPU has the instruction; see the module's comment.
                Self(unsafe { $from($op($to(self.0), $to(other.0))) })
            }
        )*};
    }

    impl Vector for Avx2 {
        const LANES: usize = 4;

        word_instructions! {
            _mm256_castpd_si256, _mm256_castsi256_pd,
            word_add = _mm256_add_epi64, word_and = _mm256_and_si256,
            word_shl = _mm256_sllv_epi64, word_shr = _mm256_srlv_epi64
        }

        #[inline(always)]
        fn fields(bytes: &[u8; 32], fields: &Fields) -> Self {
            // SAFETY: the CPU has AVX2, and each load is within its array.
            unsafe {
                let words = _mm256_permutevar8x32_epi32(
                    _mm256_loadu_si256(bytes.as_ptr().cast()),
                    _mm256_loadu_si256(fields.words.as_ptr().cast()),
                );
                let shifted =
                    _mm256_srlv_epi64(words, _mm256_loadu_si256(fields.shifts.as_ptr().cast()));
                let masked = _mm256_and_si256(shifted, _mm256_set1_epi64x(fields.mask as i64));
                Self(_mm256_castsi256_pd(_mm256_xor_si256(
                    masked,
                    _mm256_set1_epi64x(fields.flip as i64),
                )))
            }
        }

        #[inline(always)]
        fn unzip([Self(a), Self(b)]: [Self; 2]) -> [Self; 2] {
            // SAFETY: the CPU has AVX2; see the module's comment.
            unsafe {
                let even = _mm256_permute4x64_pd::<0xd8>(_mm256_unpacklo_pd(a, b));
                [Self(even), Self(_mm256_permute4x64_pd::<0xd8>(_mm256_unpackhi_pd(a, b)))]
            }
        }

        #[inline(always)]
        fn transpose(rows: &mut [Self; MAX_LANES]) {
            let [a, b, c, d] = [rows[0].0, rows[1].0, rows[2].0, rows[3].0];
            // SAFETY: the CPU has AVX2; see the module's comment.
            unsafe {
                let (ab0, ab1) = (_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b));
                let (cd0, cd1) = (_mm256_unpacklo_pd(c, d), _mm256_unpackhi_pd(c, d));
                rows[0].0 = _mm256_permute2f128_pd::<0x20>(ab0, cd0);
                rows[1].0 = _mm256_permute2f128_pd::<0x20>(ab1, cd1);
                rows[2].0 = _mm256_permute2f128_pd::<0x31>(ab0, cd0);
                rows[3].0 = _mm256_permute2f128_pd::<0x31>(ab1, cd1);
            }
        }
    }

    impl Vector for Avx512 {
        const LANES: usize = 8;
        const LOOKS_UP_BITS: bool = true;

        #[inline(always)]
        fn look_up(table: &[[u16; 64]], indices: [u16; 32]) -> [u16; 32] {
            // SAFETY: the CPU has AVX-512BW; see the module's comment.
            unsafe {
                let indices: __m512i = std::mem::transmute(indices);
                let (place, mut words) = (_mm512_srli_epi16::<4>(indices), _mm512_setzero_si512());
                for (i, part) in table.iter().enumerate() {
                    let [low, high]: [__m512i; 2] = std::mem::transmute(*part);
                    let reaches = _mm512_cmpge_epu16_mask(place, _mm512_set1_epi16(64 * i as i16));
                    words = _mm512_mask_mov_epi16(
                        words,
                        reaches,
                        _mm512_permutex2var_epi16(low, place, high),
                    );
                }
                let shifted =
                    _mm512_srlv_epi16(words, _mm512_and_si512(indices, _mm512_set1_epi16(15)));
                std::mem::transmute(_mm512_and_si512(shifted, _mm512_set1_epi16(1)))
            }
        }

        word_instructions! {
            _mm512_castpd_si512, _mm512_castsi512_pd,
            word_add = _mm512_add_epi64, word_and = _mm512_and_si512,
            word_shl = _mm512_sllv_epi64, word_shr = _mm512_srlv_epi64
        }

        #[inline(always)]
        fn fields(bytes: &[u8; 32], fields: &Fields) -> Self {
            // SAFETY: the CPU has AVX-512F, and each load is within its array.
            unsafe {
                let source = _mm512_zextsi256_si512(_mm256_loadu_si256(bytes.as_ptr().cast()));
                let words = _mm512_permutexvar_epi32(
                    _mm512_loadu_si512(fields.words.as_ptr().cast()),
                    source,
                );
                let shifted =
                    _mm512_srlv_epi64(words, _mm512_loadu_si512(fields.shifts.as_ptr().cast()));
                let masked = _mm512_and_si512(shifted, _mm512_set1_epi64(fields.mask as i64));
                Self(_mm512_castsi512_pd(_mm512_xor_si512(
                    masked,
                    _mm512_set1_epi64(fields.flip as i64),
                )))
            }
        }

        #[inline(always)]
        fn unzip([Self(a), Self(b)]: [Self; 2]) -> [Self; 2] {
            // SAFETY: the CPU has AVX-512F; see the module's comment.
            unsafe {
                let even = _mm512_setr_epi64(0, 2, 4, 6, 8, 10, 12, 14);
                let odd = _mm512_setr_epi64(1, 3, 5, 7, 9, 11, 13, 15);
                [Self(_mm512_permutex2var_pd(a, even, b)), Self(_mm512_permutex2var_pd(a, odd, b))]
            }
        }

        #[inline(always)]
        fn transpose(rows: &mut [Self; MAX_LANES]) {
            // SAFETY: the CPU has AVX-512F; see the module's comment.
            unsafe {
                for i in [0, 2, 4, 6] {
                    let (a, b) = (rows[i].0, rows[i + 1].0);
                    (rows[i].0, rows[i + 1].0) =
                        (_mm512_unpacklo_pd(a, b), _mm512_unpackhi_pd(a, b));
                }
                for (i, j) in [(0, 2), (1, 3), (4, 6), (5, 7), (0, 4), (1, 5), (2, 6), (3, 7)] {
                    let (a, b) = (rows[i].0, rows[j].0);
                    rows[i].0 = _mm512_shuffle_f64x2::<0x88>(a, b);
                    rows[j].0 = _mm512_shuffle_f64x2::<0xdd>(a, b);
                }
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Portable,
    /// Eight portable lanes, which test the kernels at the width of AVX-512 on any CPU.
    #[cfg(test)]
    PortableWide,
}

/// An instruction set that this CPU has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Isa(Kind);

impl Isa {
    /// All that this CPU can run, the fastest first.
    pub fn available() -> Vec<Self> {
        let mut kinds = Vec::new();
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            kinds.extend(
                (is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw"))
                    .then_some(Kind::Avx512),
            );
            kinds.push(Kind::Avx2);
        }
        kinds.push(Kind::Portable);
        #[cfg(test)]
        kinds.push(Kind::PortableWide);
        kinds.into_iter().map(Self).collect()
    }

    /// The fastest, or the one that the variable `HASSEWITT_SIMD` names.
    pub fn chosen() -> crate::runtime::error::Result<Self> {
        let available = Self::available();
        let Some(name) = std::env::var_os("HASSEWITT_SIMD").filter(|name| !name.is_empty()) else {
            return Ok(available[0]);
        };
        match available.iter().find(|isa| name == isa.name()) {
            Some(&isa) => Ok(isa),
            None => {
                let names: Vec<_> = available.iter().map(|isa| isa.name()).collect();
                let names = names.join(", ");
                crate::runtime::error::fail!(
                    InvalidArgument,
                    "HASSEWITT_SIMD is {name:?}; this CPU has {names}"
                )
            }
        }
    }

    pub fn kind(self) -> Kind {
        self.0
    }

    fn describe(self) -> (&'static str, usize) {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => ("avx512", 8),
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => ("avx2", 4),
            Kind::Portable => ("portable", 4),
            #[cfg(test)]
            Kind::PortableWide => ("portable-wide", 8),
        }
    }

    pub fn name(self) -> &'static str {
        self.describe().0
    }

    pub fn lanes(self) -> usize {
        self.describe().1
    }
}

/// `dispatch!(fn name = kernel(args) -> T)` defines `name(isa, args)`, which runs
/// `kernel::<V>(args)` on the vectors of `isa`.
macro_rules! dispatch {
    ($(#[$doc:meta])* $vis:vis fn $name:ident = $kernel:ident($($arg:ident: $type:ty),*) $(-> $out:ty)?) => {
        $(#[$doc])*
        #[allow(unsafe_code)]
        $vis fn $name(isa: $crate::simd::Isa, $($arg: $type),*) $(-> $out)? {
            use $crate::simd::{self, Kind};
            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,fma")]
            fn avx2($($arg: $type),*) $(-> $out)? {
                $kernel::<simd::x86::Avx2>($($arg),*)
            }
            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx512f,avx512bw,avx2,fma")]
            fn avx512($($arg: $type),*) $(-> $out)? {
                $kernel::<simd::x86::Avx512>($($arg),*)
            }
            #[inline(never)]
            fn portable<V: simd::Vector>($($arg: $type),*) $(-> $out)? {
                $kernel::<V>($($arg),*)
            }
            match isa.kind() {
                // SAFETY: an `Isa` exists only for features that the CPU reported.
                #[cfg(target_arch = "x86_64")]
                Kind::Avx2 => unsafe { avx2($($arg),*) },
                // SAFETY: as above.
                #[cfg(target_arch = "x86_64")]
                Kind::Avx512 => unsafe { avx512($($arg),*) },
                Kind::Portable => portable::<simd::Pack<f64, 4>>($($arg),*),
                #[cfg(test)]
                Kind::PortableWide => portable::<simd::Pack<f64, 8>>($($arg),*),
            }
        }
    };
}
pub(crate) use dispatch;

/// The harness hides what a test prints, but not what it writes to standard error itself.
#[test]
fn instruction_sets_that_go_untested_are_named() {
    use std::io::Write;
    let tested: Vec<&str> = Isa::available().into_iter().map(Isa::name).collect();
    assert!(tested.contains(&"portable") && tested.contains(&"portable-wide"));
    for name in ["avx2", "avx512"].iter().filter(|name| !tested.contains(name)) {
        writeln!(std::io::stderr(), "this CPU has no {name}, so those kernels were NOT tested")
            .unwrap();
    }
}
