//! The parts of a special fibre that H^1 sees, up to Galois conjugation.

use super::weights::Ranks;
use crate::arith::extension::{Extension, Polynomial};

/// An orbit of edges or vertices of the base's tree that split in the double cover. It stands for
/// 1 - `sign` T^`degree`.
pub struct Orbit {
    pub degree: usize,
    pub sign: i64,
}

/// A smooth curve y^2 + h y = f of positive genus. In odd characteristic h is empty and f has no
/// zero at the top. In characteristic 2 they have 2g + 3 and g + 2 coefficients.
pub struct Component {
    pub field: Extension,
    pub f: Polynomial,
    pub h: Polynomial,
}

impl Component {
    pub fn genus(&self) -> usize {
        self.f.len() / 2 - 1
    }
}

/// The loops of the fibre's graph are the edges less the vertices.
#[derive(Default)]
pub struct Fibre {
    pub components: Vec<Component>,
    pub edges: Vec<Orbit>,
    pub vertices: Vec<Orbit>,
}

impl Fibre {
    pub fn append(&mut self, other: Self) {
        self.components.extend(other.components);
        self.edges.extend(other.edges);
        self.vertices.extend(other.vertices);
    }

    pub fn ranks(&self) -> Ranks {
        let count = |orbits: &[Orbit]| orbits.iter().map(|orbit| orbit.degree).sum::<usize>();
        let loops = count(&self.edges).checked_sub(count(&self.vertices));
        Ranks {
            abelian: self.components.iter().map(|part| part.field.degree * part.genus()).sum(),
            toric: loops.expect("each split vertex has an edge towards the root"),
        }
    }
}
