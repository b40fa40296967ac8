//! The Sato-Tate groups over Q in genus 1 and 2, each as the laws of its components.
//!
//! The groups and their names are those of Fite, Kedlaya, Rotger and Sutherland (arXiv:1110.6638).
//! An element has the eigenvalues e^(+-is) and e^(+-it), so a1 = x + y and a2 = 2 + x y, where
//! x = -2 cos(s) and y = -2 cos(t). In genus 1 there is only x.

use std::f64::consts::PI;

/// The law of one angle.
#[derive(Clone, Copy, PartialEq)]
pub enum Angle {
    /// Of U(1).
    Uniform,
    /// Of SU(2).
    SineSquared,
    /// Always pi/2.
    Right,
}

/// The law of (a1, a2) on one component.
#[derive(Clone, Copy, PartialEq)]
pub enum Law {
    Elliptic(Angle),
    Independent(Angle, Angle),
    /// s, t = u + w, u - w, for a random u and a fixed w with 4 cos^2(w) = c.
    Twisted(Angle, i64),
    /// t = s + pi, for an s of SU(2).
    Opposite,
    /// The two factors of SU(2) x SU(2) are swapped, so that a1 = 0 and a2 is a trace of SU(2).
    Swapped,
    /// a1 = 0, with this a2.
    Constant(i64),
    /// Of USp(4).
    Generic,
}

impl Angle {
    /// The values of -2 cos at so many nodes, with their weights.
    fn nodes(self, count: usize) -> Vec<(f64, f64)> {
        let node = |i: usize| {
            let angle = PI * (i as f64 + 0.5) / count as f64;
            let density = if self == Self::Uniform { 1.0 } else { 2.0 * angle.sin().powi(2) };
            (-2.0 * angle.cos(), density / count as f64)
        };
        if self == Self::Right { vec![(0.0, 1.0)] } else { (0..count).map(node).collect() }
    }
}

impl Law {
    /// Hands `take` the values of a1 and a2 on a grid of about `side`^2 nodes, with their weights.
    pub fn integrate(self, side: usize, mut take: impl FnMut([f64; 2], f64)) {
        let mut along = |angle: Angle, point: &dyn Fn(f64) -> [f64; 2]| {
            angle.nodes(side * side / 8).into_iter().for_each(|(x, weight)| take(point(x), weight))
        };
        match self {
            Self::Elliptic(angle) => along(angle, &|x| [x, 1.0]),
            Self::Independent(angle, Angle::Right) => along(angle, &|x| [x, 2.0]),
            Self::Twisted(angle, c) => {
                along(angle, &|x| [x * (c as f64).sqrt(), x * x + c as f64 - 2.0])
            }
            Self::Opposite => along(Angle::SineSquared, &|x| [0.0, 2.0 - x * x]),
            Self::Swapped => along(Angle::SineSquared, &|x| [0.0, x]),
            Self::Constant(a2) => take([0.0, a2 as f64], 1.0),
            Self::Independent(..) | Self::Generic => {
                let (first, second) = if let Self::Independent(a, b) = self {
                    (a, b)
                } else {
                    (Angle::SineSquared, Angle::SineSquared)
                };
                let others = second.nodes(side + 1);
                for (x, weight) in first.nodes(side) {
                    for &(y, other) in &others {
                        let repulsion =
                            if self == Self::Generic { (x - y).powi(2) / 2.0 } else { 1.0 };
                        take([x + y, 2.0 + x * y], weight * other * repulsion);
                    }
                }
            }
        }
    }
}

pub struct Group {
    pub name: &'static str,
    pub components: Vec<Law>,
}

/// 4 cos^2(pi / n).
fn twist(order: u8) -> i64 {
    [0, 4, 0, 1, 2, 0, 3][usize::from(order)]
}

/// The orders of the elements of a finite group of rotations.
fn rotations(name: &str) -> Vec<u8> {
    let cyclic = |n: u8| (0..n).map(move |k| (1..=n).find(|order| k * order % n == 0).unwrap_or(n));
    match name.as_bytes() {
        [b'C', n] => cyclic(n - b'0').collect(),
        [b'D', n] => cyclic(n - b'0').chain(vec![2; usize::from(n - b'0')]).collect(),
        b"T" => [vec![1], vec![2; 3], vec![3; 8]].concat(),
        _ => [vec![1], vec![2; 9], vec![3; 8], vec![4; 6]].concat(),
    }
}

/// The groups with identity component U(1): the rotations that commute with it, and all rotations.
/// Those that do not commute make up the rest, or in J(G) are all of G once more.
#[rustfmt::skip]
const OVER_U1: [(&str, &str, &str); 18] = [
    ("J(C_2)", "C2", "C2"), ("J(C_4)", "C4", "C4"), ("J(C_6)", "C6", "C6"),
    ("J(D_2)", "D2", "D2"), ("J(D_3)", "D3", "D3"), ("J(D_4)", "D4", "D4"),
    ("J(D_6)", "D6", "D6"), ("J(T)", "T", "T"), ("J(O)", "O", "O"),
    ("C_{2,1}", "C1", "C2"), ("C_{6,1}", "C3", "C6"), ("D_{2,1}", "C2", "D2"),
    ("D_{4,1}", "D2", "D4"), ("D_{6,1}", "D3", "D6"), ("D_{3,2}", "C3", "D3"),
    ("D_{4,2}", "C4", "D4"), ("D_{6,2}", "C6", "D6"), ("O_1", "T", "O"),
];

/// The groups with identity component SU(2), by the order of their cyclic part.
#[rustfmt::skip]
const OVER_SU2: [(&str, &str, &str); 5] = [
    ("E_1", "J(E_1)", "C1"), ("E_2", "J(E_2)", "C2"), ("E_3", "J(E_3)", "C3"),
    ("E_4", "J(E_4)", "C4"), ("E_6", "J(E_6)", "C6"),
];

/// None above genus 2.
pub fn all(genus: usize) -> Vec<Group> {
    use {Angle::*, Law::*};
    let group = |name, components: &[Law]| Group { name, components: components.to_vec() };
    if genus != 2 {
        let elliptic = [
            group("SU(2)", &[Elliptic(SineSquared)]),
            group("N(U(1))", &[Elliptic(Uniform), Elliptic(Right)]),
        ];
        return elliptic.into_iter().filter(|_| genus == 1).collect();
    }
    let twisted =
        |angle, name| rotations(name).into_iter().map(move |order| Twisted(angle, twist(order)));
    let (torus, half) = (Independent(Uniform, Uniform), Independent(Uniform, Right));
    let mut groups = vec![
        group("USp(4)", &[Generic]),
        group("G_{3,3}", &[Independent(SineSquared, SineSquared)]),
        group("N(G_{3,3})", &[Independent(SineSquared, SineSquared), Swapped]),
        group("N(G_{1,3})", &[Independent(SineSquared, Uniform), Independent(SineSquared, Right)]),
        group("F_{ac}", &[torus, Constant(0), Constant(2), Constant(0)]),
        group("F_{a,b}", &[torus, half, half, Constant(2)]),
    ];
    for (name, with_j, cyclic) in OVER_SU2 {
        let plain: Vec<Law> = twisted(SineSquared, cyclic).collect();
        groups.extend([
            group(name, &plain),
            group(with_j, &[&plain[..], &vec![Opposite; plain.len()]].concat()),
        ]);
    }
    for (name, inner, whole) in OVER_U1 {
        let mut others = rotations(whole);
        for order in rotations(inner).into_iter().filter(|_| inner != whole) {
            others
                .remove(others.iter().position(|&other| other == order).expect("it is a subgroup"));
        }
        let constants = others.into_iter().map(|order| Constant(2 - twist(order)));
        groups.push(Group { name, components: twisted(Uniform, inner).chain(constants).collect() });
    }
    groups
}

impl Group {
    /// The density of a_k in some equal bins, without the spikes of components where it is constant.
    pub fn density(&self, k: usize, (low, high): (f64, f64), bins: usize) -> Vec<f64> {
        let (mut density, width) = (vec![0.0; bins], (high - low) / bins as f64);
        for law in &self.components {
            let mut own = vec![0.0; bins];
            law.integrate(700, |a, weight| {
                own[(((a[k - 1] - low) / width) as usize).min(bins - 1)] += weight
            });
            if own.iter().all(|&mass| mass < 0.99) {
                density
                    .iter_mut()
                    .zip(own)
                    .for_each(|(sum, mass)| *sum += mass / width / self.components.len() as f64);
            }
        }
        density
    }
}

/// The moments are those that Fite, Kedlaya, Rotger and Sutherland publish.
#[test]
fn the_groups_have_the_published_moments() {
    let groups = all(2);
    let published = [
        ("USp(4)", [1, 3, 1, 2]),
        ("N(G_{3,3})", [1, 5, 1, 3]),
        ("F_{ac}", [1, 9, 1, 3]),
        ("E_1", [4, 32, 3, 10]),
        ("J(E_2)", [1, 8, 1, 4]),
        ("C_{2,1}", [4, 48, 3, 11]),
        ("J(O)", [1, 6, 1, 3]),
    ];
    for (name, want) in published {
        let (group, mut moments) =
            (groups.iter().find(|group| group.name == name).unwrap(), [0.0; 4]);
        for law in &group.components {
            law.integrate(40, |[a1, a2], weight| {
                let powers = [a1.powi(2), a1.powi(4), a2, a2.powi(2)];
                moments
                    .iter_mut()
                    .zip(powers)
                    .for_each(|(sum, x)| *sum += x * weight / group.components.len() as f64);
            });
        }
        assert!(
            moments.iter().zip(want).all(|(got, want)| (got - f64::from(want)).abs() < 1e-9),
            "{name}: {moments:?}"
        );
    }
    assert_eq!(groups.len(), 34);
}
