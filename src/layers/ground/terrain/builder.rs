//! A cell's surface, with its areas cut on the surface's own triangles.

use glam::{DVec2, UVec2};

use super::bintree::{Bintree, Tolerance, Triangle};
use super::cutter::Cutter;
use super::decal::Decal;
use super::lattice::{Lattice, Sample};
use crate::layers::ground::areas::{area_fill, for_each_piece, plain_fill, select_areas};
use crate::layers::ground::cell::{
    GroundHeader, HeightScale, PIXEL_UNITS, coarsening, lattice_coarsening,
};
use crate::layers::ground::clusters::{ClusterBuilder, ClusterTag};
use crate::layers::ground::vertex::{LEVEL_LIGHT, RANKS_A_LEVEL, SKIRT_RANK, TerrainVertex};
use crate::map::{AreaClass, Elevation, Importance, Kind};
use crate::mesh::{CELL_UNITS, Full, Job, Mesh, Scratch, packed, unpacked};

/// For the finest lattice. A coarser one strays as much more.
const HEIGHT_TOLERANCE_PX: f64 = 0.7;
const LIGHT_TOLERANCE: f64 = 0.06;

/// A quarter of a pixel, in square units. Less than this of an area, or missing from one, does not show.
const SPECK: f64 = PIXEL_UNITS * PIXEL_UNITS / 4.0;
/// From this level on, the depth buffer tells this many ranks of decals apart, and before it half as many.
const FIRST_NEAR_LEVEL: u8 = 14;
const MAX_RANK: u8 = RANKS_A_LEVEL - 3;
/// Enough for a neighbour that is three levels coarser.
const SKIRT_UNITS: f64 = CELL_UNITS / 16.0;
const SHARED_VERTICES: usize = 8192;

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
}

impl Leaf {
    /// Takes the next area down, given how much of the leaf that covers and leaves bare. Returns the rank
    /// of its decal, if it needs one. With no `max_rank` it can have none.
    fn take(
        &mut self,
        class: AreaClass,
        [covered, bare]: [f64; 2],
        max_rank: Option<u8>,
    ) -> Option<u8> {
        if covered > bare {
            self.mostly.get_or_insert(class);
        }
        if bare < SPECK || (max_rank.is_none() && covered > bare) {
            self.cover = Some(class);
            return None;
        }
        let max_rank = max_rank.filter(|_| covered >= SPECK)?;
        // Decals of one colour may fight over a pixel, and nobody sees it.
        if self.last_decal.replace(class) != Some(class) {
            self.rank = (self.rank + 1).min(max_rank);
        }
        Some(self.rank)
    }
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
    cutter: Cutter,
    decal: Decal,
    shared: Vec<SharedVertex>,
}

impl TerrainMesher {
    pub fn bytes(side: usize) -> usize {
        Lattice::bytes(side) * 9 / 8
            + Bintree::id_count(side) * size_of::<Leaf>()
            + Cutter::BYTES
            + Decal::BYTES
            + SHARED_VERTICES * size_of::<SharedVertex>()
    }

    pub fn new(side: usize) -> Self {
        Self {
            tree: Bintree::new(side),
            leaves: vec![Leaf::default(); Bintree::id_count(side)],
            cutter: Cutter::new(),
            decal: Decal::new(),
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
        let slack = coarsening(job) * lattice_coarsening(job);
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
        let max_rank = if job.space.level >= FIRST_NEAR_LEVEL { MAX_RANK } else { MAX_RANK / 2 };
        // An area that has no room for decals still colours the triangles that it mostly covers.
        let mut every_area = Job { ..*job };
        every_area.detail.min_importance = Importance::LEAST;
        select_areas(&every_area, order)?;
        for (_, feature) in order.iter(&job.tile) {
            let Kind::Area(area) = feature.kind else { continue };
            clusters.set_tag(ClusterTag::at(job.importance(feature)), writer.mesh)?;
            let has_decals = job.keeps(feature);
            for_each_piece(outline, job, feature, &mut |outline| {
                self.cutter.cut(outline, &self.tree, &mut |triangle, rings| {
                    let leaf = &mut self.leaves[triangle.id];
                    if leaf.cover.is_some() {
                        return Ok(());
                    }
                    let areas = self.decal.load(self.tree.in_units(triangle), rings)?;
                    let Some(rank) = leaf.take(area.class, areas, has_decals.then_some(max_rank))
                    else {
                        return Ok(());
                    };
                    self.decal.triangulate(rings, |points, triangles| {
                        writer.add_decal(triangle, points, triangles, area.class, rank)
                    })
                })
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
    fn add_decal(
        &mut self,
        on: Triangle,
        points: &[DVec2],
        triangles: &[u16],
        class: AreaClass,
        rank: u8,
    ) -> Result<(), Full> {
        for &corners in triangles.as_chunks::<3>().0 {
            let [a, b, c] = corners.map(|index| packed(points[usize::from(index)]));
            if a != b && b != c && c != a {
                let mut corner =
                    |at| self.vertex(at, Some(class), rank, |it| it.ground_in(on, unpacked(at)));
                let indices = [corner(a)?, corner(b)?, corner(c)?];
                self.mesh.triangles(indices.into_iter())?;
            }
        }
        Ok(())
    }

    /// The height and the light in a triangle's plane.
    fn ground_in(&self, triangle: Triangle, point: DVec2) -> Sample {
        let [a, b, c] = self.tree.in_units(triangle);
        let [at_a, at_b, at_c] = triangle.corners.map(|node| self.tree.lattice.at(node));
        // The legs are at right angles, so each weight is a projection on one.
        let [to_a, to_b] =
            [a - c, b - c].map(|leg| ((point - c).dot(leg) / leg.length_squared()) as f32);
        let mix = |of: fn(Sample) -> f32| {
            of(at_c) + to_a * (of(at_a) - of(at_c)) + to_b * (of(at_b) - of(at_c))
        };
        Sample { height_m: mix(|it| it.height_m), light: mix(|it| it.light) }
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
        let at = packed(node.as_dvec2() * self.tree.lattice.square_units());
        self.vertex(at, class, rank, |it| it.tree.lattice.at(node))
    }

    /// Writes a vertex, unless one like it was written lately.
    fn vertex(
        &mut self,
        [x, y]: [i16; 2],
        class: Option<AreaClass>,
        rank: u8,
        ground: impl FnOnce(&Self) -> Sample,
    ) -> Result<u16, Full> {
        let key = Some(([x, y], class, rank));
        // Fibonacci hashing.
        let hash = (bytemuck::cast::<_, u32>([x, y])
            ^ u32::from(rank) << 4
            ^ class.map_or(0, |it| it as u32))
        .wrapping_mul(0x9e37_79b9);
        let slot = (hash >> (u32::BITS - SHARED_VERTICES.ilog2())) as usize;
        if self.shared[slot].key != key {
            let (options, ground) = (self.job.options, ground(self));
            let mut fill = class.map_or_else(
                || plain_fill(options.style.scene.land),
                |class| area_fill(options, class),
            );
            fill.position[..3].copy_from_slice(&[
                x,
                y,
                self.heights.packed(ground.height_m.into()),
            ]);
            let relief = [(LEVEL_LIGHT * (1.0 + ground.light) + 0.5) as u8, rank, 0, 0];
            self.shared[slot] =
                SharedVertex { key, index: self.mesh.vertex(TerrainVertex { fill, relief })? };
        }
        Ok(self.shared[slot].index)
    }
}
