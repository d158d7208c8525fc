//! The inputs of a cell's builder.

use std::sync::Arc;

use super::cell_space::CellSpace;
use super::detail::Detail;
use crate::atlas::Placements;
use crate::map::{Feature, Importance, Tile};
use crate::text::Fonts;
use crate::theme::Style;

/// All that decides how a tile's features are meshed.
#[derive(Clone)]
pub(crate) struct MeshOptions {
    pub style: Arc<Style>,
    pub textures: Placements,
    pub fonts: Fonts,
    pub language: Option<String>,
    pub facades: bool,
    pub ground_patterns: bool,
}

impl MeshOptions {
    /// With every feature on, in the built-in fonts and local names.
    pub fn new(style: Arc<Style>, textures: Placements) -> Self {
        Self {
            style,
            textures,
            fonts: Fonts::built_in(),
            language: None,
            facades: true,
            ground_patterns: true,
        }
    }
}

/// One attempt at one cell.
pub(crate) struct Job<'a> {
    pub tile: Tile<'a>,
    pub space: CellSpace,
    pub detail: Detail,
    pub options: &'a MeshOptions,
}

impl Job<'_> {
    pub fn importance(&self, feature: &Feature) -> Importance {
        Importance::of(feature, self.space.px_per_tile_unit())
    }

    /// Whether a feature is important enough for this attempt.
    pub fn keeps(&self, feature: &Feature) -> bool {
        let min_importance = self.detail.min_importance;
        min_importance == Importance::LEAST || self.importance(feature) >= min_importance
    }
}
