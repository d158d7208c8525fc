//! A cell's surface, with its areas cut on the surface's own triangles.

use glam::{DVec2, DVec3, UVec2, Vec2};

use super::bintree::{Bintree, Convex, Tolerance, Triangle, signed_area};
use super::lattice::Lattice;
use crate::layers::ground::areas::{area_fill, for_each_piece, plain_fill, select_areas};
use crate::layers::ground::cell::{GroundHeader, HeightScale, PIXEL_UNITS, coarsening};
use crate::layers::ground::clusters::{ClusterBuilder, ClusterTag};
use crate::layers::ground::vertex::{FillVertex, LEVEL_LIGHT, SKIRT_RANK, TerrainVertex};
use crate::map::{AreaClass, Elevation, Importance, Kind};
use crate::mesh::{CELL_UNITS, Full, Job, Mesh, Outline, Scratch, packed};

/// For the finest lattice. A coarser one strays as much more.
const HEIGHT_TOLERANCE_PX: f64 = 0.9;
const LIGHT_TOLERANCE: f64 = 0.045;
const FINEST_SIDE: f64 = 64.0;
/// A decal reaches this far past its triangle, so that rounding opens no crack beside it.
const OVERLAP_UNITS: f64 = 3.0;
/// A quarter of a pixel, in square units. Less than this of an area, or missing from one, does not show.
const SPECK: f64 = PIXEL_UNITS * PIXEL_UNITS / 4.0;
/// From this level on, the depth buffer tells this many ranks of decals apart, and before it half as many.
const FIRST_NEAR_LEVEL: u8 = 14;
const MAX_RANK: u8 = SKIRT_RANK - 2;
/// Enough for a neighbour that is three levels coarser.
const SKIRT_UNITS: f64 = CELL_UNITS / 16.0;
const SHARED_VERTICES: usize = 2048;

/// What lies on one triangle of the surface.
#[derive(Clone, Copy, Default)]
struct Leaf {
    /// The topmost area that covers all of it, or else it is bare land.
    cover: Option<AreaClass>,
    /// The topmost that covers most of it, which its skirt takes after.
    mostly: Option<AreaClass>,
    /// Of its lowest decal so far.
    last_decal: Option<AreaClass>,
    rank: u8,
    /// How much of it the polygon in hand covers, in square units.
    covered: f32,
}

/// A vertex that has been written, by its position and its other attributes.
#[derive(Clone, Copy, Default)]
struct SharedVertex {
    key: Option<([i16; 2], Option<AreaClass>, u8)>,
    index: u16,
}

pub(crate) struct TerrainMesher {
    tree: Bintree,
    leaves: Vec<Leaf>,
    /// The leaves that the polygon in hand meets.
    touched: Vec<u16>,
    shared: Vec<SharedVertex>,
}

impl TerrainMesher {
    pub fn bytes(side: usize) -> usize {
        Lattice::bytes(side) * 9 / 8
            + Bintree::id_count(side) * (size_of::<Leaf>() + size_of::<u16>())
            + SHARED_VERTICES * size_of::<SharedVertex>()
    }

    pub fn new(side: usize) -> Self {
        Self {
            tree: Bintree::new(side),
            leaves: vec![Leaf::default(); Bintree::id_count(side)],
            touched: Vec::with_capacity(Bintree::id_count(side)),
            shared: vec![SharedVertex::default(); SHARED_VERTICES],
        }
    }

    /// Writes the decals from the top down, and then the surface.
    pub fn add_areas(
        &mut self,
        job: &Job,
        elevation: &Elevation,
        Scratch { outline, order }: &mut Scratch,
        header: &mut GroundHeader,
        mesh: &mut Mesh,
    ) -> Result<(), Full> {
        self.tree.lattice.fill(job, elevation);
        let slack = coarsening(job) * FINEST_SIDE / f64::from(self.tree.lattice.side);
        self.tree.refine(Tolerance {
            height_m: (HEIGHT_TOLERANCE_PX * PIXEL_UNITS * job.space.unit_m * slack) as f32,
            light: (LIGHT_TOLERANCE * slack) as f32,
        });
        self.leaves.fill(Leaf::default());
        self.shared.fill(SharedVertex::default());
        header.heights = HeightScale::spanning(self.tree.lattice.range_m(), job.space.unit_m);

        let mut writer = Writer {
            job,
            tree: &self.tree,
            heights: header.heights,
            shared: &mut self.shared,
            mesh,
        };
        let mut clusters = ClusterBuilder::of_terrain();
        select_areas(job, order)?;
        for (_, feature) in order.iter(&job.tile) {
            let Kind::Area(area) = feature.kind else { continue };
            clusters.set_tag(ClusterTag::at(job.importance(feature)), writer.mesh)?;
            for_each_piece(outline, job, feature, &mut |outline| {
                outline.triangulate();
                writer.add_polygon(outline, area.class, &mut self.leaves, &mut self.touched)
            })?;
        }
        header.patterned_end = clusters.end_section(writer.mesh)?;

        clusters.set_tag(ClusterTag::at(Importance::CEILING), writer.mesh)?;
        let rank = self.leaves.iter().map(|leaf| leaf.rank).max().unwrap_or(0) + 1;
        self.tree.for_each_leaf(&mut |triangle| {
            writer.add_leaf(triangle, self.leaves[triangle.id], rank)
        })?;
        header.fills_end = clusters.end_section(writer.mesh)?;
        header.spare_land_end = header.fills_end;
        Ok(())
    }
}

struct Writer<'a> {
    job: &'a Job<'a>,
    tree: &'a Bintree,
    heights: HeightScale,
    shared: &'a mut [SharedVertex],
    mesh: &'a mut Mesh,
}

impl Writer<'_> {
    /// Gives it the leaves that it covers, and a decal on those that it covers in part.
    fn add_polygon(
        &mut self,
        outline: &Outline,
        class: AreaClass,
        leaves: &mut [Leaf],
        touched: &mut Vec<u16>,
    ) -> Result<(), Full> {
        let tree = self.tree;
        for id in touched.drain(..) {
            leaves[usize::from(id)].covered = 0.0;
        }
        for corners in outline.triangle_corners() {
            tree.cut(corners, 0.0, &mut |triangle, piece| {
                let (leaf, area) = (&mut leaves[triangle.id], signed_area(piece) as f32);
                if leaf.cover.is_some() || area <= 0.0 {
                    return Ok(());
                }
                if leaf.covered == 0.0 {
                    touched.push(triangle.id as u16);
                }
                leaf.covered += area;
                let whole = signed_area(&tree.in_units(triangle));
                if f64::from(leaf.covered) > whole / 2.0 {
                    leaf.mostly.get_or_insert(class);
                }
                if f64::from(leaf.covered) > whole - SPECK {
                    leaf.cover = Some(class);
                }
                Ok(())
            })?;
        }

        let max_rank =
            if self.job.space.level >= FIRST_NEAR_LEVEL { MAX_RANK } else { MAX_RANK / 2 };
        for corners in outline.triangle_corners() {
            tree.cut(corners, OVERLAP_UNITS, &mut |triangle, piece| {
                let leaf = &mut leaves[triangle.id];
                if leaf.cover.is_some() || f64::from(leaf.covered) < SPECK {
                    return Ok(());
                }
                // Decals of one colour may fight over a pixel, and nobody sees it.
                if leaf.last_decal.replace(class) != Some(class) {
                    leaf.rank = (leaf.rank + 1).min(max_rank);
                }
                self.add_decal(triangle, piece, class, leaf.rank)
            })?;
        }
        Ok(())
    }

    fn add_decal(
        &mut self,
        triangle: Triangle,
        piece: &[DVec2],
        class: AreaClass,
        rank: u8,
    ) -> Result<(), Full> {
        let mut piece =
            Convex::from_iter(piece.iter().map(|&point| crate::mesh::unpacked(packed(point))));
        let mut last = piece.last().copied();
        piece.retain(|&point| last.replace(point) != Some(point));
        if signed_area(&piece) <= 0.0 {
            return Ok(());
        }
        let [a, b, c] = self.tree.in_units(triangle);
        let samples = triangle.corners.map(|node| self.tree.lattice.at(node));
        let mut indices = heapless::Vec::<u16, 12>::new();
        for &point in &piece {
            // The legs are at right angles, so each weight is a projection on one.
            let along = |leg: DVec2| (point - c).dot(leg) / leg.length_squared();
            let weights =
                DVec3::new(along(a - c), along(b - c), 1.0 - along(a - c) - along(b - c)).as_vec3();
            let [height_m, light] = [samples.map(|it| it.height_m), samples.map(|it| it.light)]
                .map(|at_corners| weights.dot(at_corners.into()));
            indices.extend([self.vertex(point, Vec2::new(height_m, light), Some(class), rank)?]);
        }
        indices[1..]
            .windows(2)
            .try_for_each(|pair| self.mesh.triangles([indices[0], pair[0], pair[1]].into_iter()))
    }

    fn add_leaf(&mut self, triangle: Triangle, leaf: Leaf, rank: u8) -> Result<(), Full> {
        let [a, b, c] = triangle.corners;
        let mut corner = |node| self.node(node, leaf.cover, rank);
        let indices = [corner(a)?, corner(b)?, corner(c)?];
        self.mesh.triangles(indices.into_iter())?;

        let side = self.tree.lattice.side;
        for [from, to] in [[a, b], [b, c], [c, a]] {
            let is_on_edge = (from.cmpeq(to) & (from % side).cmpeq(UVec2::ZERO)).any();
            if is_on_edge {
                self.add_skirt([to, from], leaf.mostly)?;
            }
        }
        Ok(())
    }

    fn add_skirt(&mut self, ends: [UVec2; 2], class: Option<AreaClass>) -> Result<(), Full> {
        let drop = (SKIRT_UNITS * self.job.space.unit_m / f64::from(self.heights.unit_m)) as i16;
        let mut edge = |node| -> Result<[u16; 2], Full> {
            let top = self.node(node, class, SKIRT_RANK)?;
            let mut foot = self.mesh.vertex_at::<TerrainVertex>(0, top);
            foot.fill.position[2] = foot.fill.position[2].saturating_sub(drop);
            Ok([top, self.mesh.vertex(foot)?])
        };
        let ([first_top, first_foot], [last_top, last_foot]) = (edge(ends[0])?, edge(ends[1])?);
        self.mesh.quad([first_top, last_top, last_foot, first_foot])
    }

    fn node(&mut self, node: UVec2, class: Option<AreaClass>, rank: u8) -> Result<u16, Full> {
        let lattice = &self.tree.lattice;
        let sample = lattice.at(node);
        self.vertex(
            node.as_dvec2() * lattice.square_units(),
            Vec2::new(sample.height_m, sample.light),
            class,
            rank,
        )
    }

    /// `ground` is its height and its light. One like it that was written lately is used again.
    fn vertex(
        &mut self,
        point: DVec2,
        ground: Vec2,
        class: Option<AreaClass>,
        rank: u8,
    ) -> Result<u16, Full> {
        let [x, y] = packed(point);
        let key = Some(([x, y], class, rank));
        // Fibonacci hashing.
        let hash =
            bytemuck::cast::<_, u32>([x, y]).wrapping_add(rank.into()).wrapping_mul(0x9e37_79b9);
        let shared = &mut self.shared[(hash >> (u32::BITS - SHARED_VERTICES.ilog2())) as usize];
        if shared.key != key {
            let options = self.job.options;
            let mut fill: FillVertex = class.map_or_else(
                || plain_fill(options.style.scene.land),
                |class| area_fill(options, class),
            );
            fill.position[..3].copy_from_slice(&[x, y, self.heights.packed(ground.x.into())]);
            let light = (LEVEL_LIGHT * (1.0 + ground.y) + 0.5) as u8;
            *shared = SharedVertex {
                key,
                index: self.mesh.vertex(TerrainVertex { fill, relief: [light, rank, 0, 0] })?,
            };
        }
        Ok(shared.index)
    }
}
