//! The decks of this frame: which of their triangles may show, and in which draws.

use std::ops::Range;

use glam::DVec2;

use super::cell::{CLUSTER_TABLE, DeckCluster, DeckVertex, HEIGHT_UNIT_M};
use crate::draw::{DrawList, GatherStream, StreamFull, VertexSource};
use crate::geo::Rect;
use crate::layers::cell_layer::CullContext;
use crate::layers::ground::cell::GroundHeader;
use crate::mesh::{CELL, CellKind};
use crate::view::{FadingCell, MAX_DRAWN, Placement};

/// Nothing passes under a lower deck, so it needs no depth.
const MIN_OVERHEAD_M: f64 = 4.0;

pub(super) struct DeckDraw {
    pub placement: Placement,
    pub opacity: f32,
    /// From the eye to the nearest of its decks that could hide another way, in view units.
    pub depth: f32,
    pub vertices: VertexSource,
    /// Shadows, and then from `solids_start` the rest.
    pub indices: Range<u32>,
    pub solids_start: u32,
}

/// The nearest first.
#[derive(Default)]
pub(crate) struct Decks {
    pub(super) draws: heapless::Vec<DeckDraw, MAX_DRAWN>,
}

impl Decks {
    /// Appends to the list, but leaves most of it for the ground. Returns how many cells had no room.
    pub fn cull(
        &mut self,
        kind: &'static CellKind,
        cells: &[FadingCell],
        context: &CullContext,
        list: &mut DrawList,
    ) -> usize {
        let CullContext { view, cache, occlusion, pixel_scale, .. } = *context;
        let eye = view.eye_world().world;
        // A cell that is fading in comes before the one that it replaces, and so is drawn over it.
        let has_decks = |cell: &FadingCell| {
            cache
                .get(kind.key(cell.placed.cell))
                .is_some_and(|it| !it.tables.get::<DeckCluster>(CLUSTER_TABLE).is_empty())
        };
        let with_decks = (0_u8..).zip(cells).filter(|(_, cell)| has_decks(cell));
        let mut order = heapless::Vec::<_, MAX_DRAWN>::from_iter(
            with_decks.map(|(index, cell)| (cell.placed.rect().distance_to(eye), index)),
        );
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));

        self.draws.clear();
        let (least_room, mut shed) = (list.room() / 3 * 2, 0);
        for FadingCell { placed, opacity, .. } in
            order.into_iter().map(|(_, at)| cells[usize::from(at)])
        {
            let Some(resident) = cache.get(kind.key(placed.cell)) else { continue };
            let clusters = resident.tables.get::<DeckCluster>(CLUSTER_TABLE);
            let header = resident.header::<GroundHeader>();
            let Some(GroundHeader { decks: header, .. }) = header else { continue };
            let placement = placed.placement().with_heights(header.base_m.into(), HEIGHT_UNIT_M);
            let frustum = view.frustum(placement, view.road_far);
            let units_per_px = (view.camera.world_per_px() / placement.unit_world) as f32;
            let spread = header.spread_px * pixel_scale * units_per_px;
            let mask = occlusion
                .filter(|_| !view.surface.has_terrain())
                .and_then(|it| it.in_cell(placed.placement()));
            let finer =
                heapless::Vec::<Rect, MAX_DRAWN>::from_iter(cells.iter().filter_map(|other| {
                    let is_over = other.opacity == 1.0 && other.placed.cell.z > placed.cell.z;
                    (is_over && placed.holds(&other.placed)).then(|| other.placed.rect())
                }));
            let may_show = |cluster: &&DeckCluster| {
                let [min, max] =
                    [cluster.min, cluster.max].map(|[x, y, _]| DVec2::new(x.into(), y.into()));
                let own = || placed.to_world(Rect { min, max }.intersection(CELL.grown(-1.0)));
                frustum.meets(cluster.bounding_box(spread))
                    && !mask.as_ref().is_some_and(|mask| mask.hides(cluster.standing_box(spread)))
                    && (finer.is_empty() || !is_covered(own(), &finer))
            };
            let indices =
                |cluster: &DeckCluster| cluster.first_index as usize..cluster.end_index as usize;
            let (shadows, solids) = clusters.split_at(header.shadows_end as usize);
            let is_high = |cluster: &DeckCluster| {
                view.surface.has_terrain()
                    || f64::from(cluster.max[2]) * HEIGHT_UNIT_M > MIN_OVERHEAD_M
            };
            let (start, room) = (list.end(), list.room().saturating_sub(least_room));
            let fits = |list: &DrawList| !list.is_full() && (list.end() - start) as usize <= room;
            let (mut solids_start, mut depth) = (start, f32::MAX);
            // Shadows are the first to go.
            for (attempt, shadows) in [shadows, &[]].into_iter().enumerate() {
                shadows
                    .iter()
                    .filter(may_show)
                    .for_each(|it| list.add(&resident.indices[indices(it)]));
                solids_start = list.end();
                for cluster in solids.iter().filter(may_show) {
                    list.add(&resident.indices[indices(cluster)]);
                    if is_high(cluster) {
                        depth = depth.min(frustum.min_depth(cluster.bounding_box(spread)));
                    }
                }
                if fits(list) {
                    break;
                }
                list.truncate(start);
                shed += usize::from(attempt == 0);
            }
            if list.end() == start {
                continue;
            }
            let offset = resident.vertex_offset + header.vertex_offset as usize;
            let vertices = VertexSource { offset, stride: size_of::<DeckVertex>() };
            let indices = start..list.end();
            self.draws.extend([DeckDraw {
                placement,
                opacity,
                depth,
                vertices,
                indices,
                solids_start,
            }]);
        }
        shed
    }

    pub fn gather(&mut self, stream: &mut GatherStream) -> Result<(), StreamFull> {
        self.draws.iter_mut().try_for_each(|draw| {
            stream.add::<{ size_of::<DeckVertex>() }>(&mut draw.vertices, draw.indices.clone())
        })
    }
}

/// Whether the corners of a rectangle are all in cells that have taken its own cell's place.
fn is_covered(Rect { min, max }: Rect, finer: &[Rect]) -> bool {
    let corners = [min, max, min.with_x(max.x), min.with_y(max.y)];
    corners.into_iter().all(|corner| finer.iter().any(|rect| rect.contains(corner)))
}
