//! The method of [`super::bgs`] modulo a power of p, for the products with k, k + p, k + 2p, ...
//! in place of k.
//!
//! S_d(i) is a polynomial in i, so the shift by jp asks for its values at i + jp/d. Lagrange's
//! formula needs those points to differ from its nodes by units. So the nodes are -d - 1, ..., -1,
//! and one table of values serves all shifts. Eight points share a vector.
//!
//! The product of the divisors s(k) is one more entry. Only the ratio of the two products is wanted,
//! so the last values are left with the factor that they share.
//!
//! Over Z_q the table has each coordinate of each entry, since Lagrange's formula is linear over Z_p.

use super::Recurrence;
use super::digit_shift::{Shifter, Values, reach_of, transform_primes, transform_size};
use crate::arith::finite_field::FiniteField;
use crate::arith::power_lanes::{Digits, LANES, PowerLanes, Storage, lanes_of, line_of};
use crate::arith::prime_power::Ring;
use crate::arith::unramified::Unramified;
use crate::fft::Context;
use crate::runtime::error::Result;
use crate::runtime::machine;
use crate::simd::{Buffer, Line};
use crate::tuning::{self, FIRST_DEGREE};
use rug::Integer;

/// The vectors of products that are made before any is stored, for each thread.
const VECTORS_AT_A_TIME: usize = 8;

/// A final degree d, a base, and their price.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    degree: usize,
    /// The base is p to this power, and a residue has so many digits.
    power: u32,
    digits: usize,
    pub cost: f64,
    pub bytes: f64,
}

impl Plan {
    fn with(
        p: u64,
        shifts: u32,
        [r, n]: [usize; 2],
        steps: u64,
        degree: usize,
        power: u32,
    ) -> Self {
        let (base, digits) = (p.pow(power), shifts.div_ceil(power) as usize);
        let (d, size, entries) = (degree as f64, transform_size(degree), (n * (r * r + 1)) as f64);
        let primes = transform_primes(base, digits, degree);
        let (shifts, values) = (f64::from(shifts), (steps / degree as u64) as f64);
        let batches = shifts * (values / reach_of(degree) as f64).ceil();
        // Each doubling takes one transform forwards and three backwards, of half the next size.
        let doublings = 1.0 - FIRST_DEGREE as f64 / d;
        let transforms = (entries + 2.0) * (1.0 + 4.0 * doublings + batches);
        let products = entries * r as f64 * (2.0 * d * doublings + shifts * values);
        let walked = entries * ((FIRST_DEGREE * FIRST_DEGREE) as f64 + shifts * (d / 2.0 + 40.0));
        let [products, walked] =
            [products, walked].map(|count| count * tuning::unramified_factor(n));
        let cost =
            tuning::shifted_bgs_cost(base, digits, primes, size, [transforms, products, walked]);
        let words = digits as f64 * (entries + 5.0) * (2.0 * d + (primes * size) as f64 + 64.0);
        let tables = (8 * primes * size) as f64;
        Self {
            degree,
            power,
            digits,
            cost,
            bytes: 8.0 * (words + tables)
                + 250.0 * size as f64
                + 8192.0 * entries * n.min(2) as f64,
        }
    }

    /// The fastest plan within `budget` bytes, or else the smallest, for as many shifts as digits.
    /// The `sizes` are the order of the recurrence and the degree of its ring over Z_p.
    pub fn new(p: u64, digits: u32, sizes: [usize; 2], steps: u64, budget: f64) -> Self {
        let degrees = (0..32).map(|j| FIRST_DEGREE << j).take_while(|&d| {
            4 * d as u64 <= steps.max(4 * FIRST_DEGREE as u64) && d as u64 <= 32 * steps.isqrt()
        });
        let powers =
            || (1..=digits).take_while(|&k| p.checked_pow(k).is_some_and(|base| base >> 50 == 0));
        let with = |degree, power| Self::with(p, digits, sizes, steps, degree, power);
        let plans = degrees.flat_map(|degree| powers().map(move |power| with(degree, power)));
        let fitting = plans.filter(|plan| plan.bytes <= budget);
        fitting.min_by(|a, b| a.cost.total_cmp(&b.cost)).unwrap_or(with(FIRST_DEGREE, 1))
    }
}

/// The ring of the entries, with a basis over Z/p^m.
trait Entries: Ring {
    type Digits: Storage;

    fn degree(&self) -> usize;
    fn gathered(&self, coordinate: impl FnMut(usize) -> Self::Digits) -> Self::Element;
    /// Those that are left out are zero.
    fn coordinates<'a>(&self, x: &'a Self::Element) -> &'a [Self::Digits];
}

impl<S: Storage> Entries for PowerLanes<S> {
    type Digits = S;

    fn degree(&self) -> usize {
        1
    }

    fn gathered(&self, mut coordinate: impl FnMut(usize) -> S) -> S {
        coordinate(0)
    }

    fn coordinates<'a>(&self, x: &'a S) -> &'a [S] {
        std::slice::from_ref(x)
    }
}

impl Entries for Unramified<'_, PowerLanes> {
    type Digits = Digits;

    fn degree(&self) -> usize {
        self.field.degree()
    }

    fn gathered(&self, coordinate: impl FnMut(usize) -> Digits) -> Self::Element {
        (0..self.degree()).map(coordinate).collect()
    }

    fn coordinates<'a>(&self, x: &'a Self::Element) -> &'a [Digits] {
        x
    }
}

/// An r x r matrix row by row, and then its divisor.
type Step<E> = Vec<<E as Ring>::Element>;

struct Product<'a, E: Entries> {
    context: &'a Context,
    ring: &'a PowerLanes<E::Digits>,
    entries: &'a E,
    r: usize,
    coefficients: Vec<[E::Element; 2]>,
}

impl<'a, E: Entries> Product<'a, E> {
    fn new(
        context: &'a Context,
        ring: &'a PowerLanes<E::Digits>,
        entries: &'a E,
        coordinates: &[Recurrence],
    ) -> Self {
        let r = coordinates[0].order();
        let part = |j: usize, part: usize| {
            entries.gathered(|i| ring.of_integer(&coordinates[i].coefficients[j][part]))
        };
        let coefficients = (0..=r).map(|j| [part(j, 0), part(j, 1)]).collect();
        Self { context, ring, entries, r, coefficients }
    }

    fn identity(&self) -> Step<E> {
        [self.entries.identity(self.r), vec![self.entries.of_i64(1)]].concat()
    }

    fn times(&self, a: &Step<E>, b: &Step<E>) -> Step<E> {
        let last = self.r * self.r;
        let mut product = self.entries.matrix_product(&a[..last], &b[..last], self.r);
        product.push(self.entries.mul(&a[last], &b[last]));
        product
    }

    /// The values at every `STEP`-th point from `first` on, one in each lane.
    fn load<const STEP: usize>(&self, table: &[Values], first: usize) -> Step<E> {
        let entry =
            |own: &[Values]| self.entries.gathered(|i| own[i].get::<STEP, _>(self.ring, first));
        table.chunks(self.entries.degree()).map(entry).collect()
    }

    fn store(&self, table: &mut [Values], first: usize, step: &Step<E>) {
        let zero = self.ring.of_i64(0);
        for (own, x) in table.chunks_mut(self.entries.degree()).zip(step) {
            let coordinates = self.entries.coordinates(x).iter().chain(std::iter::repeat(&zero));
            own.iter_mut().zip(coordinates).for_each(|(values, c)| values.set(first, c));
        }
    }

    /// The product of `count` steps, from a first step for each lane.
    fn walk(&self, first: &E::Digits, count: u64) -> Result<Step<E>> {
        let (ring, r) = (self.entries, self.r);
        let first = ring.gathered(|i| if i == 0 { first.clone() } else { self.ring.of_i64(0) });
        let at_first = |[value, step]: &[E::Element; 2]| ring.add(value, &ring.mul(step, &first));
        let mut values: Vec<_> = self.coefficients.iter().map(at_first).collect();
        let mut product = self.identity();
        for _ in 0..count {
            self.context.control.check()?;
            for row in product[..r * r].chunks_exact_mut(r) {
                let last = ring.dot(row, &values[1..]);
                for j in 1..r {
                    row[j - 1] = ring.mul(&row[j], &values[0]);
                }
                row[r - 1] = last;
            }
            product[r * r] = ring.mul(&product[r * r], &values[0]);
            for (value, [_, step]) in values.iter_mut().zip(&self.coefficients) {
                *value = ring.add(value, step);
            }
        }
        Ok(product)
    }

    /// Replaces the values at 2i and 2i + 1 by their product, at i, for each i < `count`. The other
    /// lanes of the last vector are spoilt.
    fn pair_up(&self, table: &mut [Values], count: usize) -> Result<()> {
        let context = self.context;
        let shared = context.shares(count * table.len());
        let vectors = VECTORS_AT_A_TIME.div_ceil(self.entries.degree()) * context.threads;
        let at_a_time = LANES * if shared { vectors } else { 1 };
        for start in (0..count).step_by(at_a_time) {
            let firsts = (start..count.min(start + at_a_time)).step_by(LANES);
            let factor = |point: usize| self.load::<2>(table, point);
            let products = context.map(shared, firsts.clone(), |i| {
                Ok(self.times(&factor(2 * i), &factor(2 * i + 1)))
            })?;
            for (i, product) in firsts.zip(&products) {
                self.store(table, i, product);
            }
        }
        Ok(())
    }

    /// The product of the first `count` > 0 values, in lane 0. It overwrites them.
    fn product(&self, table: &mut [Values], mut count: usize) -> Result<Step<E>> {
        while count > 1 {
            if count % 2 == 1 {
                self.store(table, count, &self.identity());
            }
            count = count.div_ceil(2);
            self.pair_up(table, count)?;
        }
        Ok(self.load::<1>(table, 0))
    }

    /// 0!, 1!, ..., d!. Each lane takes an eighth of the factors, and is then scaled.
    fn factorials(&self, degree: usize) -> Result<Values> {
        let (ring, length) = (self.ring, (degree + 1).div_ceil(LANES));
        let (mut product, mut partial) = (ring.of_i64(1), Vec::with_capacity(length));
        for i in 0..length {
            product = ring
                .mul(&product, &ring.of_each(|lane| (lane * length + i).clamp(1, degree) as i64));
            partial.push(product.clone());
        }
        let one = ring.of_i64(1);
        let scale = (1..LANES).fold(one.clone(), |scale, shift| {
            let moved = |a: usize, lane: usize| match lane.checked_sub(shift) {
                Some(earlier) => lanes_of(&product.as_ref()[a])[earlier],
                None => lanes_of(&one.as_ref()[a])[0],
            };
            ring.mul(&scale, &ring.gather(|a| line_of(|lane| moved(a, lane))))
        });
        partial.iter_mut().for_each(|x| *x = ring.mul(x, &scale));
        let mut factorials = Values::new(ring, degree + 1)?;
        for first in (0..=degree).step_by(LANES) {
            let places: [_; LANES] =
                std::array::from_fn(|lane| ((first + lane) % length, (first + lane) / length));
            let digit = |a: usize| {
                line_of(|lane| lanes_of(&partial[places[lane].0].as_ref()[a])[places[lane].1])
            };
            factorials.set(first, &ring.gather(digit));
        }
        Ok(factorials)
    }

    fn transform_all(
        &self,
        shifter: &Shifter<'_, E::Digits>,
        table: &[Values],
        spectra: &mut [f64],
    ) -> Result<()> {
        let work = table.iter().zip(spectra.chunks_exact_mut(shifter.spectrum_length()));
        let shared = self.context.shares(table.len() * shifter.spectrum_length());
        let forward = |(entry, spectrum)| {
            shifter.forward(Some(entry), spectrum);
            Ok(())
        };
        self.context.map(shared, work, forward).map(drop)
    }

    /// Writes values of each entry to some places of a table, and perhaps scales them.
    fn extrapolate_all(
        &self,
        shifter: &Shifter<'_, E::Digits>,
        [spectra, kernel]: [&[f64]; 2],
        table: &mut [Values],
        places: std::ops::Range<usize>,
        factors: &[E::Digits],
    ) -> Result<()> {
        let shared = self.context.shares(table.len() * shifter.spectrum_length());
        let work = table.iter_mut().zip(spectra.chunks_exact(shifter.spectrum_length()));
        let backward = |(entry, spectrum): (&mut Values, _)| {
            shifter.backward([spectrum, kernel], entry, places.start, places.len())?;
            entry.scale(self.ring, places.start, factors);
            Ok(())
        };
        self.context.map(shared, work, backward).map(drop)
    }

    /// From S_d at 0, ..., d to S_2d at 0, ..., 2d.
    fn double(
        &self,
        shifter: &Shifter<'_, E::Digits>,
        d: usize,
        table: &mut [Values],
        memory: &mut [f64],
    ) -> Result<()> {
        let (ring, length, reach) = (self.ring, shifter.spectrum_length(), reach_of(d));
        let (of_one, rest) = memory.split_at_mut(length);
        let (kernel, spectra) = rest.split_at_mut(length);
        shifter.forward(None, of_one);
        self.transform_all(shifter, table, spectra)?;
        let mut shared_factors = Values::new(ring, reach)?;
        // The new values are written from the start of a vector, and then moved down to d + 1.
        let written = (d + 1).next_multiple_of(LANES);
        for first in (0..3 * d + 1).step_by(reach) {
            let count = reach.min(3 * d + 1 - first);
            shifter.kernel(&ring.of_i64(first as i64 + 1), count, kernel);
            shifter.backward([of_one, kernel], &mut shared_factors, 0, count)?;
            shared_factors.copy(0, count..count + LANES);
            let units: Vec<_> =
                (0..count).step_by(LANES).map(|i| shared_factors.get::<1, _>(ring, i)).collect();
            let places = written + first..written + first + count;
            self.extrapolate_all(
                shifter,
                [spectra, kernel],
                table,
                places,
                &ring.inverses(&units),
            )?;
        }
        table.iter_mut().for_each(|entry| entry.move_down(written..written + 3 * d + 1, d + 1));
        self.pair_up(table, 2 * d + 1)
    }

    /// The product of the steps from a first one on, in lane 0. Each lane takes a part.
    fn walk_in_parts(
        &self,
        first: &E::Digits,
        steps: u64,
        table: &mut [Values],
    ) -> Result<Step<E>> {
        let (ring, length) = (self.ring, steps / LANES as u64);
        let starts = ring.add(first, &ring.of_each(|lane| lane as i64 * length as i64));
        self.store(table, 0, &self.walk(&starts, length)?);
        let done = length * LANES as u64;
        let rest = self.walk(&ring.add(first, &ring.of_i64(done as i64)), steps - done)?;
        Ok(self.times(&self.product(table, LANES)?, &rest))
    }
}

/// For each j < `shifts`, the r x r product of `steps` < p/2 steps from step jp on, and then that of
/// their divisors. Both have one more factor, which is a unit and a power series in jp.
pub fn products(
    context: &Context,
    p: u64,
    recurrence: &Recurrence,
    steps: u64,
    shifts: usize,
    plan: &Plan,
) -> Result<Vec<Vec<Integer>>> {
    fn held_as<S: Storage>(
        context: &Context,
        recurrence: &Recurrence,
        (p, steps, shifts, plan): (u64, u64, usize, &Plan),
    ) -> Result<Vec<Vec<Integer>>> {
        let ring = &PowerLanes::<S>::of_one_base(context.isa, p, plan.power, plan.digits);
        let product = Product::new(context, ring, ring, std::slice::from_ref(recurrence));
        products_of(&product, p, steps, shifts, plan)
    }
    match plan.digits {
        2 => held_as::<[Line; 2]>(context, recurrence, (p, steps, shifts, plan)),
        3 => held_as::<[Line; 3]>(context, recurrence, (p, steps, shifts, plan)),
        _ => held_as::<Digits>(context, recurrence, (p, steps, shifts, plan)),
    }
}

/// The same over Z_q. There is a recurrence for each coordinate of the coefficients, and each entry
/// of a result is its coordinates.
pub fn unramified_products(
    context: &Context,
    field: &FiniteField,
    coordinates: &[Recurrence],
    steps: u64,
    shifts: usize,
    plan: &Plan,
) -> Result<Vec<Vec<Integer>>> {
    let ring = &PowerLanes::of_one_base(context.isa, field.p(), plan.power, plan.digits);
    let entries = &Unramified::new(ring, field, shifts as u32);
    products_of(&Product::new(context, ring, entries, coordinates), field.p(), steps, shifts, plan)
}

fn products_of<E: Entries>(
    product: &Product<'_, E>,
    p: u64,
    steps: u64,
    shifts: usize,
    plan: &Plan,
) -> Result<Vec<Vec<Integer>>> {
    let Product { context, ring, r, .. } = *product;
    machine::keep_freed_memory();
    let (degree, entries) = (plan.degree, product.entries.degree() * (r * r + 1));
    let capacity = (2 * degree + 2 * LANES).max(reach_of(degree));
    let mut table =
        (0..entries).map(|_| Values::new(ring, capacity)).collect::<Result<Vec<_>>>()?;
    let mut results = vec![product.identity(); shifts];
    let shift = |j: usize| ring.of_integer(&(Integer::from(p) * j));

    // With few steps the distances would not all be below p, and every step is walked.
    let values = if steps < 4 * degree as u64 { 0 } else { steps / degree as u64 };
    if values > 0 {
        // While d is doubled, S_d(i) starts at step `origin` + i d.
        let origin = -((degree * (degree + 1)) as i64);
        for first in (0..=FIRST_DEGREE).step_by(LANES) {
            let starts = ring.of_each(|lane| origin + ((first + lane) * FIRST_DEGREE) as i64);
            let walked = product.walk(&starts, FIRST_DEGREE as u64)?;
            product.store(&mut table, first, &walked);
        }
        let factorials = product.factorials(degree)?;
        let last = Shifter::new(context, ring, degree, &factorials)?;
        let mut memory = Buffer::new((entries + 2) * last.spectrum_length())?;
        let unit = plan.cost / (4 * degree as u64 + shifts as u64 * values) as f64;
        for d in (0..).map(|i| FIRST_DEGREE << i).take_while(|&d| d < degree) {
            product.double(
                &Shifter::new(context, ring, d, &factorials)?,
                d,
                &mut table,
                &mut memory,
            )?;
            context.control.advance(unit * (4 * d) as f64);
        }

        let (kernel, spectra) = memory.split_at_mut(last.spectrum_length());
        product.transform_all(&last, &table, spectra)?;
        let (over_degree, reach) = (ring.inv(&ring.of_i64(degree as i64)), reach_of(degree));
        for (j, result) in results.iter_mut().enumerate() {
            for first in (0..values).step_by(reach) {
                let count = (values - first).min(reach as u64) as usize;
                let distance =
                    ring.add(&ring.of_i64(first as i64 + 1), &ring.mul(&shift(j), &over_degree));
                last.kernel(&distance, count, kernel);
                product.extrapolate_all(&last, [spectra, kernel], &mut table, 0..count, &[])?;
                *result = product.times(result, &product.product(&mut table, count)?);
                context.control.advance(unit * count as f64);
            }
        }
    }
    let done = values * degree as u64;
    let finish = |(j, result): (usize, &Step<E>)| {
        let first = ring.add(&shift(j), &ring.of_i64(done as i64));
        let whole =
            product.times(result, &product.walk_in_parts(&first, steps - done, &mut table)?);
        product.store(&mut table, 0, &whole);
        Ok(table.iter().map(|values| ring.to_integer(&values.get::<1, _>(ring, 0), 0)).collect())
    };
    results.iter().enumerate().map(finish).collect()
}
