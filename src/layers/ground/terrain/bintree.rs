//! A right-triangulated irregular network: triangles that are halved only where the ground needs it.
//!
//! A triangle is halved at the middle of its long side, which it shares with one neighbour. Both are
//! halved or neither, and so is every larger triangle that leads to them, so the mesh has no crack.

use glam::{DVec2, IVec2, UVec2};

use super::lattice::Lattice;
use crate::mesh::Full;

/// However even the ground, a cell has this many squares a side, so that parts of it can be culled.
const MIN_SQUARES: u32 = 8;

#[derive(Clone, Copy)]
pub(crate) struct Triangle {
    /// Nodes of the lattice, clockwise: the ends of the long side, and the right angle.
    pub corners: [UVec2; 3],
    /// Twice its parent's, or one more.
    pub id: usize,
}

/// Two triangles, each with the line between them, in cell units, such that it is to the right.
pub(crate) type Halves = [(Triangle, [DVec2; 2]); 2];

/// How far the mesh may stray from the lattice.
#[derive(Clone, Copy)]
pub(crate) struct Tolerance {
    pub height_m: f32,
    pub light: f32,
}

pub(crate) struct Bintree {
    pub lattice: Lattice,
    /// For each node, whether the triangles whose long side it is the middle of are halved.
    splits: Vec<bool>,
}

impl Bintree {
    pub fn new(side: usize) -> Self {
        Self { lattice: Lattice::new(side), splits: vec![false; (side + 1).pow(2)] }
    }

    /// Every triangle's id is under this.
    pub fn id_count(side: usize) -> usize {
        4 * side * side
    }

    /// Decides what is halved, from the smallest triangles up.
    pub fn refine(&mut self, tolerance: Tolerance) {
        let side = self.lattice.side as i32;
        for half in (0..side.ilog2()).map(|power| 1 << power) {
            let nodes = |first: IVec2| {
                let along = move |from| (from..=side).step_by(2 * half as usize);
                along(first.y).flat_map(move |y| along(first.x).map(move |x| IVec2::new(x, y)))
            };
            for to_end in [IVec2::X * half, IVec2::Y * half] {
                nodes(to_end).for_each(|node| self.decide(node, to_end, tolerance));
            }
            for node in nodes(IVec2::splat(half)) {
                // The diagonals of neighbouring squares take turns.
                let is_falling = (node / (2 * half)).element_sum() % 2 == 0;
                self.decide(
                    node,
                    IVec2::new(half, if is_falling { half } else { -half }),
                    tolerance,
                );
            }
        }
    }

    fn decide(&mut self, node: IVec2, to_end: IVec2, tolerance: Tolerance) {
        let lattice = &self.lattice;
        let [own, start, end] =
            [node, node - to_end, node + to_end].map(|it| lattice.at(it.as_uvec2()));
        let strays = (own.height_m - start.height_m.midpoint(end.height_m)).abs()
            > tolerance.height_m
            || (own.light - start.light.midpoint(end.light)).abs() > tolerance.light;
        // The middles of the long sides of the four halves.
        let [left, right] = [to_end + to_end.perp(), to_end - to_end.perp()].map(|it| it / 2);
        let is_halved = |step: IVec2| {
            let child = (node + step).as_uvec2();
            step != IVec2::ZERO
                && child.max_element() <= lattice.side
                && self.splits[lattice.index(child)]
        };
        let is_large = to_end.abs().max_element() as u32 * MIN_SQUARES >= lattice.side;
        let splits = strays || is_large || [left, -left, right, -right].into_iter().any(is_halved);
        self.splits[lattice.index(node.as_uvec2())] = splits;
    }

    /// Neighbours come close together.
    pub fn for_each_leaf(
        &self,
        visit: &mut impl FnMut(Triangle) -> Result<(), Full>,
    ) -> Result<(), Full> {
        let mut open = heapless::Vec::<_, 32>::from_array(self.roots());
        while let Some((triangle, _)) = open.pop() {
            match self.halves(triangle) {
                Some(halves) => open.extend(halves),
                None => visit(triangle)?,
            }
        }
        Ok(())
    }

    pub fn in_units(&self, triangle: Triangle) -> [DVec2; 3] {
        triangle.corners.map(|node| node.as_dvec2() * self.lattice.square_units())
    }

    /// The halves of the cell.
    pub fn roots(&self) -> Halves {
        let side = self.lattice.side;
        let (first, last) = (UVec2::ZERO, UVec2::splat(side));
        self.parted(
            [[first, last, UVec2::Y * side], [last, first, UVec2::X * side]],
            1,
            [first, last],
        )
    }

    /// `None` for a leaf.
    pub fn halves(&self, Triangle { corners: [a, b, c], id }: Triangle) -> Option<Halves> {
        let middle = (a + b) / 2;
        let splits = (a + b) % 2 == UVec2::ZERO && self.splits[self.lattice.index(middle)];
        splits.then(|| self.parted([[c, a, middle], [b, c, middle]], id, [middle, c]))
    }

    fn parted(&self, [first, second]: [[UVec2; 3]; 2], parent: usize, line: [UVec2; 2]) -> Halves {
        let [from, to] = line.map(|node| node.as_dvec2() * self.lattice.square_units());
        [
            (Triangle { corners: first, id: 2 * parent }, [from, to]),
            (Triangle { corners: second, id: 2 * parent + 1 }, [to, from]),
        ]
    }
}
