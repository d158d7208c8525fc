//! The ground's cells in this frame: which are drawn, how strongly, and which of their triangles.

use super::builder::GROUND_CELLS;
use super::decks::Decks;
use super::draw_lister::DrawLister;
use super::draws::{GroundDraw, GroundDraws};
use super::vertex::{FillVertex, TerrainVertex};
use crate::cache::CellCache;
use crate::draw::{DrawList, GatherStream, StreamFull};
use crate::geo::TileId;
use crate::layers::cell_layer::{CellLayer, CullContext, UpdateContext};
use crate::mesh::{CellKey, CellKind, LineVertex};
use crate::view::{CellStatus, FadeStack, MapCover, SourceBounds, TileCover, View, previews};

pub(crate) struct GroundLayer {
    pub stack: FadeStack,
    /// Whether the opaque cells leave any of the view bare.
    pub has_gaps: bool,
    /// The finest first. Those are nearest in depth, so a stand-in shows only where they leave a hole.
    pub draws: GroundDraws,
    pub decks: Box<Decks>,
}

impl GroundLayer {
    pub fn new() -> Self {
        Self {
            stack: FadeStack::default(),
            has_gaps: true,
            draws: GroundDraws::new(),
            decks: Box::default(),
        }
    }

    pub fn opaque_draws(&self) -> impl DoubleEndedIterator<Item = &GroundDraw> + Clone {
        self.draws.iter().filter(|draw| draw.opacity == 1.0)
    }

    /// Those of cells in mid-fade, from the bottom up.
    pub fn fading_draws(&self) -> impl Iterator<Item = &GroundDraw> {
        self.draws.iter().rev().filter(|draw| draw.opacity < 1.0)
    }

    /// Coarse cells to load first, for the parts of the view that have nothing at all to show.
    pub fn previews(map: &MapCover, cache: &CellCache) -> impl Iterator<Item = CellKey> + use<> {
        let is_ready = |cell| cache.get(GROUND_CELLS.key(cell)).is_some();
        previews(&map.cells, map.bounds, is_ready).into_iter().map(|cell| GROUND_CELLS.key(cell))
    }
}

impl CellLayer for GroundLayer {
    fn kind(&self) -> &'static CellKind {
        &GROUND_CELLS
    }

    fn cover(&self, _: &View, _: SourceBounds, ground: &TileCover) -> TileCover {
        ground.clone()
    }

    fn update(&mut self, wanted: &TileCover, context: &UpdateContext) {
        let UpdateContext { view, cache, map, fade, elapsed_s, .. } = *context;
        let cells = GroundCells { cache, max_zoom: map.bounds.max_zoom };
        self.stack.update(wanted, &cells, fade, elapsed_s);

        let is_within_the_poles = view.seen.min.y >= 0.0 && view.seen.max.y <= 1.0;
        let is_all_wanted = is_within_the_poles && !map.status.has_gaps && !wanted.is_full();
        let opaque = self.stack.drawn.iter().filter(|cell| cell.opacity == 1.0);
        let is_drawn = |placed| opaque.clone().any(|cell| cell.placed.holds(placed));
        self.has_gaps =
            view.surface.has_terrain() || !(is_all_wanted && wanted.iter().all(is_drawn));
    }

    fn for_each_drawn_cell(&self, visit: &mut dyn FnMut(TileId)) {
        for drawn in &self.stack.drawn {
            visit(drawn.placed.cell);
        }
    }

    fn cull(&mut self, context: &CullContext, list: &mut DrawList) -> usize {
        self.draws.clear();
        let shed_decks = self.decks.cull(&GROUND_CELLS, &self.stack.drawn, context, list);
        shed_decks
            + match context.view.surface.has_terrain() {
                true => DrawLister::<true> { cells: &self.stack.drawn, context }
                    .list(&mut self.draws, list),
                false => DrawLister::<false> { cells: &self.stack.drawn, context }
                    .list(&mut self.draws, list),
            }
    }

    fn gather(&mut self, stream: &mut GatherStream) -> Result<(), StreamFull> {
        self.decks.gather(stream)?;
        for draw in &mut self.draws {
            let areas = draw.patterned.start..draw.plain.end;
            if draw.area_vertices.stride == size_of::<TerrainVertex>() {
                stream.add::<{ size_of::<TerrainVertex>() }>(&mut draw.area_vertices, areas)?;
            } else {
                stream.add::<{ size_of::<FillVertex>() }>(&mut draw.area_vertices, areas)?;
            }
            stream
                .add::<{ size_of::<LineVertex>() }>(&mut draw.line_vertices, draw.lines.clone())?;
        }
        Ok(())
    }

    fn reset(&mut self) {
        *self = Self::new();
    }
}

struct GroundCells<'a> {
    cache: &'a CellCache,
    max_zoom: u8,
}

impl CellStatus for GroundCells<'_> {
    fn is_ready(&self, cell: TileId) -> bool {
        self.cache.get(GROUND_CELLS.key(cell)).is_some()
    }

    fn is_coming(&self, cell: TileId) -> bool {
        !self.cache.is_left_out(GROUND_CELLS.key(cell))
    }

    fn detail(&self, cell: TileId) -> u8 {
        cell.z.min(self.max_zoom)
    }
}
