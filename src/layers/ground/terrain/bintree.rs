//! A right-triangulated irregular network: triangles that are halved only where the ground needs it.
//!
//! A triangle is halved at the middle of its long side, which it shares with one neighbour. Both are
//! halved or neither, and so is every larger triangle that leads to them, so the mesh has no crack.

use glam::{DVec2, IVec2, UVec2};

use super::lattice::Lattice;
use crate::mesh::Full;

/// However even the ground, a cell has this many squares a side, so that parts of it can be culled.
const MIN_SQUARES: u32 = 8;

/// What is left of a triangle that lines in up to eight directions have cut.
pub(crate) type Convex = heapless::Vec<DVec2, 12>;

#[derive(Clone, Copy)]
pub(crate) struct Triangle {
    /// Nodes of the lattice, clockwise: the ends of the long side, and the right angle.
    pub corners: [UVec2; 3],
    /// Twice its parent's, or one more.
    pub id: usize,
}

impl Triangle {
    fn halves(self) -> [Self; 2] {
        let [a, b, c] = self.corners;
        let middle = (a + b) / 2;
        [
            Self { corners: [c, a, middle], id: 2 * self.id },
            Self { corners: [b, c, middle], id: 2 * self.id + 1 },
        ]
    }
}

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
        let mut open = heapless::Vec::<Triangle, 32>::from_array(self.roots());
        while let Some(triangle) = open.pop() {
            if self.is_leaf(triangle) {
                visit(triangle)?;
            } else {
                open.extend(triangle.halves());
            }
        }
        Ok(())
    }

    /// Cuts a clockwise triangle in cell units into a piece for each leaf that it meets. The pieces
    /// reach `overlap` past their leaves.
    pub fn cut(
        &self,
        corners: [DVec2; 3],
        overlap: f64,
        visit: &mut impl FnMut(Triangle, &[DVec2]) -> Result<(), Full>,
    ) -> Result<(), Full> {
        self.roots().into_iter().try_for_each(|root| {
            let [a, b, c] = self.in_units(root);
            let whole = Convex::from_array(corners);
            let sides = [[a, b], [b, c], [c, a]].into_iter();
            let piece = sides.fold(whole, |piece, side| right_of(&piece, side, overlap));
            self.cut_within(root, &piece, overlap, visit)
        })
    }

    fn cut_within(
        &self,
        triangle: Triangle,
        piece: &[DVec2],
        overlap: f64,
        visit: &mut impl FnMut(Triangle, &[DVec2]) -> Result<(), Full>,
    ) -> Result<(), Full> {
        if piece.len() < 3 {
            return Ok(());
        }
        if self.is_leaf(triangle) {
            return visit(triangle, piece);
        }
        let [first, second] = triangle.halves();
        let [apex, _, middle] = self.in_units(first);
        self.cut_within(first, &right_of(piece, [middle, apex], overlap), overlap, visit)?;
        self.cut_within(second, &right_of(piece, [apex, middle], overlap), overlap, visit)
    }

    pub fn in_units(&self, triangle: Triangle) -> [DVec2; 3] {
        triangle.corners.map(|node| node.as_dvec2() * self.lattice.square_units())
    }

    fn roots(&self) -> [Triangle; 2] {
        let side = self.lattice.side;
        let (first, last) = (UVec2::ZERO, UVec2::splat(side));
        [
            Triangle { corners: [first, last, UVec2::Y * side], id: 2 },
            Triangle { corners: [last, first, UVec2::X * side], id: 3 },
        ]
    }

    fn is_leaf(&self, Triangle { corners: [a, b, _], .. }: Triangle) -> bool {
        (a + b) % 2 != UVec2::ZERO || !self.splits[self.lattice.index((a + b) / 2)]
    }
}

/// The part of a convex polygon that is to the right of a line, or within `overlap` of it.
fn right_of(polygon: &[DVec2], [from, to]: [DVec2; 2], overlap: f64) -> Convex {
    let inward = (to - from).perp() / (to - from).abs().max_element();
    let depth = |point: DVec2| (point - from).dot(inward) + overlap;
    let mut kept = Convex::new();
    let Some(mut last) = polygon.last().copied() else { return kept };
    for &point in polygon {
        let (before, now) = (depth(last), depth(point));
        // With no room, a corner that rounding has doubled is lost.
        if before * now < 0.0 {
            let _ = kept.push(last.lerp(point, before / (before - now)));
        }
        if now >= 0.0 {
            let _ = kept.push(point);
        }
        last = point;
    }
    kept
}

/// Positive for a polygon that runs clockwise.
pub(crate) fn signed_area(polygon: &[DVec2]) -> f64 {
    crate::geo::ring_edges(polygon).map(|(from, to)| from.perp_dot(to)).sum::<f64>() / 2.0
}
