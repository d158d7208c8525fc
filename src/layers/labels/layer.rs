//! The labels of this frame, from the cells that they come from to the quads that are drawn.

use super::context::landmark_far_depth;
use super::glyph_cache::GlyphCache;
use super::glyph_quads::GlyphQuads;
use super::mesh::LABEL_CELLS;
use super::placement::{Labels, Surroundings};
use crate::atlas::Region;
use crate::board::Profile;
use crate::draw::{DrawList, GatherStream, Lighting, StreamFull};
use crate::geo::TileId;
use crate::layers::cell_layer::{CellLayer, CullContext, UpdateContext};
use crate::mesh::CellKind;
use crate::view::{PlacedCell, SourceBounds, TileCover, View};

pub(crate) struct LabelLayer {
    pub labels: Box<Labels>,
    /// There is one once there is a map.
    pub glyphs: Option<GlyphCache>,
    pub quads: Box<GlyphQuads>,
    cells: TileCover,
    is_enabled: bool,
}

impl LabelLayer {
    pub fn new(profile: &Profile) -> Self {
        Self {
            labels: Box::new(Labels::new(profile)),
            glyphs: None,
            quads: Box::default(),
            cells: TileCover::new(),
            is_enabled: profile.labels.enabled,
        }
    }

    /// Moves labels on by `elapsed_s`. With `is_thorough`, starts afresh and tries every place.
    pub fn place(&mut self, around: Surroundings, elapsed_s: f64, is_thorough: bool) {
        if let Some(glyphs) = self.glyphs.as_mut().filter(|_| self.is_enabled) {
            self.labels.update(around, &self.cells, glyphs, elapsed_s, is_thorough);
        }
    }

    /// `icons` is their region of the atlas.
    pub fn update_quads(&mut self, icons: Region, lighting: &Lighting) {
        if let Some(glyphs) = &self.glyphs {
            self.quads.update(&self.labels, glyphs, icons, lighting);
        }
    }
}

impl CellLayer for LabelLayer {
    fn kind(&self) -> &'static CellKind {
        &LABEL_CELLS
    }

    fn cover(&self, view: &View, _: SourceBounds, ground: &TileCover) -> TileCover {
        let is_labelled = |cell: &PlacedCell| {
            self.is_enabled && view.sees(cell.rect(), 0.0, landmark_far_depth(view))
        };
        ground.iter().copied().filter(is_labelled).collect()
    }

    /// Labels are placed later, by [`Self::place`], when the buildings have their heights.
    fn update(&mut self, wanted: &TileCover, _: &UpdateContext) {
        self.cells.clone_from(wanted);
    }

    // A cell of labels has no vertices, so there is nothing to upload, cull or gather.
    fn for_each_drawn_cell(&self, _: &mut dyn FnMut(TileId)) {}

    fn cull(&mut self, _: &CullContext, _: &mut DrawList) -> usize {
        0
    }

    fn gather(&mut self, _: &mut GatherStream) -> Result<(), StreamFull> {
        Ok(())
    }

    fn reset(&mut self) {
        self.labels.forget();
        self.cells.clear();
    }
}
