//! What the special fibre at an odd prime is made of, by one walk over the tree of clusters.
//!
//! The vertices of the tree are the sides of Newton polygons of F, and its edges their corners. The
//! curve is a double cover of the line, and above each vertex lies y^2 = the leading terms of F:
//!
//! - If F has an odd value there, the cover is ramified and adds nothing.
//! - If the leading terms are a constant times a square, the vertex splits into two lines.
//! - Otherwise they give one component, which may have positive genus.
//!
//! An edge splits if F is a constant times a square along it. The loops of the fibre's graph are the
//! split edges less the split vertices. None of that asks whether the roots are tamely ramified.
//!
//! The same polygons give the wild part of the conductor, by the theorem of the index (Ore; Guardia,
//! Montes and Nart).

use super::discriminant::discriminant;
use super::fibre::{Component, Fibre, Orbit};
use super::valuation::{Chain, Integral, Leading, Slope, expansion};
use crate::arith::Field;
use crate::arith::extension::Polynomial;
use crate::runtime::control::Control;
use crate::runtime::error::Result;
use rug::Integer;
use rug::ops::Pow;
use std::rc::Rc;

/// All that the walk finds.
#[derive(Default)]
pub struct Tree {
    pub fibre: Fibre,
    /// Whether p divides the index of ramification of some root.
    is_wild: bool,
    /// The order at p of the index of Z_p[x]/F in the integers of Q_p[x]/F.
    index: i64,
    /// The sum of the degrees of the residue fields of Q_p[x]/F.
    residue_degrees: usize,
}

/// Some roots of F that are nearer to those of a key than to any others.
struct Cluster {
    chain: Rc<Chain>,
    key: Integral,
    /// The powers of the key that they account for, or `None` for all roots.
    size: Option<usize>,
    /// The value of the key at the vertex above, and how many vertices in a row have had these
    /// same roots below them and a key of the same degree.
    depth: i64,
    repeats: u32,
}

/// After so many repeats, a cluster is taken to be deep.
const REPEATS_BEFORE_A_LEAP: u32 = 3;

impl Cluster {
    /// Moves the key towards the mean of the roots, which doubles its right digits where the next
    /// vertex would add one. If F = ... + b key^(m-1) + a key^m + ..., the new key is key + b / (m a).
    ///
    /// Any key in the same direction from the vertex above serves, and that is checked. The
    /// vertices that are passed over lie on a bare path, whose edges and vertices cancel.
    fn leap(&mut self, polynomial: &[Integer]) {
        let Some(m) = self.size else { return };
        let coefficients = expansion(polynomial, &self.key, m + 1);
        let a: Integral = coefficients[m].iter().map(|c| c.clone() * m).collect();
        let Some(change) =
            self.chain.rough_quotient(&coefficients[m - 1], &a, &self.key, self.depth)
        else {
            return;
        };
        if self.chain.leading(&change).is_some_and(|change| change.power > self.depth) {
            self.key.iter_mut().zip(change).for_each(|(c, change)| *c += change);
        }
    }
}

/// The corners of the lower convex hull.
fn corners(terms: &[(usize, Leading)]) -> Vec<&(usize, Leading)> {
    let mut hull: Vec<&(usize, Leading)> = Vec::new();
    for next in terms {
        while let [.., (i, first), (j, middle)] = hull[..]
            && (middle.power - first.power) * (next.0 - i) as i64
                >= (next.1.power - first.power) * (j - i) as i64
        {
            hull.pop();
        }
        hull.push(next);
    }
    hull
}

/// The same curve with x scaled so that every root is integral at p.
fn with_integral_roots(form: &[Integer], p: u64) -> Integral {
    let degree = form.iter().rposition(|c| !c.is_zero()).expect("F is not zero");
    let value = |c: &Integer| c.clone().remove_factor(&p.into()).1;
    let lower = form[..degree].iter().enumerate().filter(|(_, c)| !c.is_zero());
    let top = value(&form[degree]);
    let scale = lower
        .map(|(j, c)| top.saturating_sub(value(c)).div_ceil((degree - j) as u32))
        .fold(0, u32::max);
    (0..=degree)
        .map(|j| Integer::from(p).pow(scale * (form.len() - 1 - j) as u32) * &form[j])
        .collect()
}

/// The points with whole coordinates under a side of a polygon, and above the line of slope -`depth`
/// through the polygon's last corner. Those at x = 0 and at the side's right end are left out.
fn points_under(side: &[&(usize, Leading)], last: &(usize, Leading), depth: i64) -> i64 {
    let [(i, left), (j, right)] = [side[0], side[1]].map(|(x, term)| (*x as i64, term.power));
    let height = |x: i64| right + (left - right) * (j - x) / (j - i);
    (i.max(1)..j).map(|x| height(x) - last.1.power - depth * (last.0 as i64 - x)).sum()
}

impl Tree {
    /// Takes in the vertex of one side of a polygon, and gives the clusters below it.
    fn visit(
        &mut self,
        cluster: &Cluster,
        slope: Slope,
        terms: &[(usize, Leading)],
        control: &Control,
    ) -> Result<Vec<Cluster>> {
        let (Cluster { chain, key, .. }, k) = (cluster, &cluster.chain.residues);
        // The leading terms of F are pi'^value t^shift times the residual polynomial in t.
        let (value, shift) = slope.powers(terms[0].1.power, terms[0].0);
        let mut residual = Polynomial::new();
        for (j, term) in terms.iter().filter(|(j, term)| slope.powers(term.power, *j).0 == value) {
            residual.resize((j - terms[0].0) / slope.e as usize, k.of(&[]));
            residual.push(term.unit.clone());
        }
        self.is_wild |= (slope.e as u64).is_multiple_of(k.field.p);
        let (mut below, mut simple_roots) = (Vec::new(), residual.len() - 1);
        for direction in k.repeated_factors(&residual, control)? {
            let size = k.without(residual.clone(), &direction).1;
            simple_roots -= size * (direction.len() - 1);
            residual = (0..size / 2 * 2).fold(residual, |rest, _| k.div_rem(&rest, &direction).0);
            // A key of the same degree takes the place of the last one.
            let is_step = slope.e > 1 || direction.len() > 2;
            let next = if is_step { chain.then(key, slope, &direction) } else { chain.clone() };
            below.push(Cluster {
                chain: next,
                key: chain.next_key(key, slope, &direction),
                size: Some(size),
                depth: slope.h * slope.e * (direction.len() - 1) as i64,
                repeats: if !is_step && cluster.size == Some(size) {
                    cluster.repeats + 1
                } else {
                    0
                },
            });
        }
        self.residue_degrees += k.degree * simple_roots;
        if shift % 2 != 0 {
            residual.insert(0, k.of(&[]));
        }
        match residual.len() - 1 {
            _ if value % 2 != 0 => {}
            0 => self
                .fibre
                .vertices
                .push(Orbit { degree: k.degree, sign: k.character(&residual[0]) }),
            1 | 2 => {}
            _ => self.fibre.components.push(Component {
                field: k.clone(),
                f: residual,
                h: Vec::new(),
            }),
        }
        Ok(below)
    }

    /// For y^2 = `form`, which has an odd number of coefficients.
    pub fn new(form: &[Integer], field: Field, control: &Control) -> Result<Self> {
        let polynomial = with_integral_roots(form, field.p);
        let mut tree = Self::default();
        let mut pending = vec![Cluster {
            chain: Chain::new(field),
            key: vec![0.into(), 1.into()],
            size: None,
            depth: 0,
            repeats: 0,
        }];
        while let Some(mut cluster) = pending.pop() {
            control.check()?;
            if cluster.repeats >= REPEATS_BEFORE_A_LEAP {
                cluster.leap(&polynomial);
            }
            let k = &cluster.chain.residues;
            let coefficients = expansion(
                &polynomial,
                &cluster.key,
                cluster.size.map_or(usize::MAX, |size| size + 1),
            );
            let terms: Vec<_> = coefficients
                .iter()
                .enumerate()
                .filter_map(|(j, a)| Some((j, cluster.chain.leading(a)?)))
                .collect();
            let corners = corners(&terms);
            // The corner at 0, and the last of all, lead to discs with no root and are no edges.
            let is_edge = |j: usize| j > 0 && (cluster.size.is_some() || j + 1 < polynomial.len());
            for (_, term) in
                corners.iter().filter(|(j, term)| is_edge(*j) && j % 2 == 0 && term.power % 2 == 0)
            {
                tree.fibre.edges.push(Orbit { degree: k.degree, sign: k.character(&term.unit) });
            }
            // The key itself may be a factor of F.
            tree.residue_degrees += k.degree * terms[0].0;
            for side in corners.windows(2) {
                let points = points_under(side, corners[corners.len() - 1], cluster.depth);
                tree.index += k.degree as i64 * points;
                let ((i, left), (j, right)) = (side[0], side[1]);
                let slope = Slope::new(left.power - right.power, (j - i) as i64);
                let from_left = &terms[terms.partition_point(|(at, _)| at < i)..];
                pending.extend(tree.visit(&cluster, slope, from_left, control)?);
            }
        }
        Ok(tree)
    }

    /// The sum, over the fields K of Q_p[x]/F, of v(disc K) - [K : Q_p] + f(K). It is the wild part
    /// of the conductor (Dokchitser, Dokchitser, Maistret and Morgan).
    pub fn wild_exponent(&self, form: &[Integer], p: u64, control: &Control) -> Result<u32> {
        if !self.is_wild {
            return Ok(0);
        }
        let polynomial = with_integral_roots(form, p);
        let degree = polynomial.len() as i64 - 1;
        let order = |x: Integer| i64::from(x.remove_factor(&p.into()).1);
        let of_monic = order(discriminant(&polynomial, control)?)
            - (2 * degree - 2) * order(polynomial[degree as usize].clone());
        let wild = of_monic - 2 * self.index - degree + self.residue_degrees as i64;
        Ok(wild.try_into().expect("a different is at least the tame one"))
    }
}
