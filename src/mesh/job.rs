//! The inputs of a cell's builder.

use std::sync::Arc;

use glam::DVec2;

use super::cell_space::CellSpace;
use super::detail::Detail;
use super::shared_route::SharedRoute;
use super::water_levels::WaterLevels;
use crate::atlas::Placements;
use crate::board::Units;
use crate::map::{Elevation, Feature, Importance, Tile};
use crate::text::Fonts;
use crate::theme::Style;

/// All that decides how a tile's features are meshed.
#[derive(Clone)]
pub(crate) struct MeshOptions {
    pub style: Arc<Style>,
    pub textures: Placements,
    pub fonts: Fonts,
    pub language: Option<String>,
    pub units: Units,
    pub facades: bool,
    pub ground_patterns: bool,
    /// The most squares of heights across a cell, if there is terrain.
    pub terrain_grid: Option<usize>,
    pub route: SharedRoute,
}

impl MeshOptions {
    /// With every feature on, in the built-in fonts and local names.
    pub fn new(style: Arc<Style>, textures: Placements) -> Self {
        Self {
            style,
            textures,
            fonts: Fonts::built_in(),
            language: None,
            units: Units::Metric,
            facades: true,
            ground_patterns: true,
            terrain_grid: None,
            route: SharedRoute::default(),
        }
    }
}

/// One attempt at one cell.
pub(crate) struct Job<'a> {
    pub tile: Tile<'a>,
    pub space: CellSpace,
    pub detail: Detail,
    pub options: &'a MeshOptions,
    /// There is none where the ground is flat.
    pub elevation: Option<&'a Elevation>,
    pub water: &'a WaterLevels,
}

impl Job<'_> {
    /// The ground's height above the sea, at a point in cell units.
    pub fn ground_m(&self, point: DVec2) -> f64 {
        self.elevation.map_or(0.0, |elevation| {
            self.water
                .levelled_m(point, elevation.height_m(self.space.to_world(point), self.space.level))
        })
    }

    pub fn importance(&self, feature: &Feature) -> Importance {
        Importance::of(feature, self.space.px_per_tile_unit())
    }

    /// Whether a feature is important enough for this attempt.
    pub fn keeps(&self, feature: &Feature) -> bool {
        let min_importance = self.detail.min_importance;
        min_importance == Importance::LEAST || self.importance(feature) >= min_importance
    }
}
