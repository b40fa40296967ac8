//! The solution s with s_0 = 1 and s_p = s_2p = ... = 0, near each multiple of p/2.

use crate::arith::Arithmetic;

/// Three runs of r + t terms of s, with indices counted from the start of the period.
pub struct Period<R> {
    /// Up to t.
    pub early: Vec<R>,
    /// L times those up to n + t. In even degree they are needed only up to n.
    pub middle: Vec<R>,
    /// Up to p - 1.
    pub late: Vec<R>,
}

/// The recurrence modulo p, near k = 0 and k = n, where 2k is congruent to a small integer.
struct Stepper<F: Arithmetic> {
    field: F,
    r: usize,
    t: usize,
    /// phi_j / phi_0, for j from r down to 1.
    plain: Vec<F::Residue>,
    /// j phi_j / phi_0, likewise.
    weighted: Vec<F::Residue>,
    /// B(n) / phi_r and B(t) / phi_r, by rows. Row i starts at column r - 1 - i, after its zeros.
    pairings: [Vec<Vec<F::Residue>>; 2],
    /// 1/i at index i, for 0 < i <= 2t + r.
    inverses: Vec<F::Residue>,
    /// 1 / L^2 = (-1)^(n+1) ((2 phi_0)^t t!)^2, by Wilson's theorem.
    over_l_squared: F::Residue,
}

impl<F: Arithmetic> Stepper<F> {
    fn new(field: F, phi: &[F::Residue]) -> Self {
        let r = phi.len() - 1;
        let t = r.div_ceil(2);
        let times = |x: F::Residue, factor: i64| field.mul(x, field.of_i64(factor));
        let small = (0..=2 * t + r).map(|i| field.of_i64(i.max(1) as i64));
        let mut inverses: Vec<_> = small.chain([phi[r], phi[0]]).collect();
        field.inv_all(&mut inverses);
        let over_first = inverses[2 * t + r + 2];
        let over_last = inverses[2 * t + r + 1];
        let plain: Vec<_> = (1..=r).rev().map(|j| field.mul(phi[j], over_first)).collect();
        let weighted = plain.iter().zip((1..=r as i64).rev()).map(|(&x, j)| times(x, j)).collect();
        let monic: Vec<_> = phi.iter().map(|&x| field.mul(x, over_last)).collect();
        // `odd` is 2T + 1 modulo p.
        let pairings = [0, 2 * t + 1].map(|odd| {
            let entry =
                |i: usize, l: usize| times(monic[2 * r - 1 - i - l], (odd + i) as i64 - l as i64);
            (0..r).map(|i| (r - 1 - i..r).map(|l| entry(i, l)).collect()).collect()
        });
        let root = (1..=t as i64).fold(field.of_i64(1), |x, k| field.mul(times(x, 2 * k), phi[0]));
        let sign = field.of_each(|p| if p % 4 == 3 { 1 } else { p - 1 });
        let over_l_squared = field.mul(field.mul(root, root), sign);
        Self { field, r, t, plain, weighted, pairings, inverses, over_l_squared }
    }

    /// Appends t terms to a window. The first new one has 2k = `twice` modulo p.
    fn extend(&self, terms: &mut Vec<F::Residue>, twice: i64) {
        let field = self.field;
        for (i, twice) in (0..self.t).zip((twice..).step_by(2)) {
            let window = &terms[i..];
            let quotient = field.mul(
                field.dot(&self.weighted, window),
                self.inverses[twice.unsigned_abs() as usize],
            );
            let quotient = if twice < 0 { field.neg(quotient) } else { quotient };
            terms.push(field.sub(quotient, field.dot(&self.plain, window)));
        }
    }

    /// Step 1: L times the window at n, from the window at t.
    fn forward(&self, product: &[F::Residue], window: &[F::Residue]) -> Vec<F::Residue> {
        let r = self.r;
        let mut terms = Vec::with_capacity(r + self.t);
        terms.extend(
            (0..r).map(|j| self.field.products((0..r).map(|i| (&window[i], &product[i * r + j])))),
        );
        terms
    }

    /// Step 2: the window at p - t - 1, from L times the window at n. B(t) is triangular, so
    /// each of its rows gives one more term, from the last backwards.
    fn reflect(&self, product: &[F::Residue], window: &[F::Residue]) -> Vec<F::Residue> {
        let (field, r) = (self.field, self.r);
        let [at_n, at_t] = &self.pairings;
        let paired =
            |i: usize| field.mul(field.dot(&at_n[i], &window[r - 1 - i..]), self.over_l_squared);
        let paired: Vec<_> = (0..r).map(paired).collect();
        let odd = 2 * self.t + 1;
        let mut terms = Vec::with_capacity(r + self.t);
        terms.resize(r, field.of_i64(0));
        for (i, row) in product.chunks_exact(r).enumerate() {
            let l = r - 1 - i;
            let rest = field.sub(field.dot(row, &paired), field.dot(&at_t[i], &terms[l..]));
            terms[l] = field.mul(rest, self.inverses[odd + i - l]);
        }
        terms
    }
}

/// Step 3: the periods 0 to m. Of the last, only what fixes tau is computed.
pub fn follow<F: Arithmetic>(
    field: F,
    phi: &[F::Residue],
    product: &[F::Residue],
) -> Vec<Period<F::Residue>> {
    let zero = field.of_i64(0);
    let stepper = Stepper::new(field, phi);
    let Stepper { r, t, .. } = stepper;
    let is_odd = r % 2 == 1;
    let mut periods: Vec<Period<F::Residue>> = Vec::with_capacity(r / 2 + 1);
    for number in 0..=r / 2 {
        let is_last = number == r / 2;
        let mut period =
            Period { early: Vec::with_capacity(r + t), middle: Vec::new(), late: Vec::new() };
        match periods.last() {
            None => period.early.extend((1..r).map(|_| zero).chain([field.of_i64(1)])),
            Some(last) => period.early.extend(last.late[t + 1..].iter().chain([&zero])),
        }
        stepper.extend(&mut period.early, 2);
        if !is_last || is_odd {
            period.middle = stepper.forward(product, &period.early[t..]);
        }
        if is_odd {
            stepper.extend(&mut period.middle, 1);
        }
        if !is_last {
            period.late = stepper.reflect(product, &period.middle[..r]);
            stepper.extend(&mut period.late, -2 * t as i64);
        }
        periods.push(period);
    }
    periods
}
