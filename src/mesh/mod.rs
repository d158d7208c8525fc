//! Features to triangles, one cell at a time.
//!
//! A *cell* is a square of the quadtree, often smaller than the tile that it is cut from, so that
//! only the part of a heavy tile that is in view is meshed. Ground and buildings are separate
//! [`Part`]s: they want cells of different sizes, and buildings give way first when memory is short.

mod blocks;
mod buffer;
mod buildings;
mod chains;
mod detail;
mod footprint;
mod frame;
mod ground;
mod labels;
mod material;
mod order;
mod outline;
mod route;
mod skyline;
mod stroke;
mod surfaces;
mod turn_arrow;
mod vertex;
mod walls;

use std::sync::Arc;

use crate::atlas::Placements;
use crate::geo::TileId;
use crate::map::{Feature, Importance, Storage, Tile};
use crate::text::Fonts;
use crate::theme::Style;
pub(crate) use blocks::{BLOCKS, Block, Buildings};
pub(crate) use buffer::{Contents, Mesh, Tables};
pub(crate) use buildings::{BUILDING_LEVELS, OVERHANG_WORLD};
use detail::Detail;
pub(crate) use footprint::{Footprint, Footprints, SightLine};
pub(crate) use frame::CELL_UNITS;
pub(crate) use ground::{Clump, DEEPEST_GROUND_LEVEL, Ground};
pub(crate) use labels::{ANCHOR_SPACING_UNITS, Anchor, LabelTable};
pub(crate) use route::RouteMesh;
pub(crate) use skyline::SKYLINE_TEXEL_UNITS;
pub(crate) use surfaces::{Standing, Surfaces, Wall};
pub(crate) use turn_arrow::SPINE_POINTS;
pub(crate) use vertex::{FacadeVertex, FillVertex, LineVertex, PlainVertex};
pub(crate) use walls::grain_m;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Ground,
    Buildings,
    Labels,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CellKey {
    pub part: Part,
    pub cell: TileId,
}

/// A buffer of fixed capacity, or a 16-bit index, has run out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Full;

/// All that decides how a tile's features look.
#[derive(Clone)]
pub(crate) struct Recipe {
    pub style: Arc<Style>,
    pub textures: Placements,
    pub fonts: Fonts,
    pub language: Option<String>,
    pub storage: Arc<Storage>,
    pub facades: bool,
    pub ground_patterns: bool,
    /// A share of the pool that lets a whole view's ground fit together.
    pub max_ground_bytes: usize,
}

impl Recipe {
    /// With every feature on, in the built-in fonts and local names, and no limit on a cell's size.
    pub fn new(style: Arc<Style>, textures: Placements) -> Self {
        Self {
            style,
            textures,
            fonts: Fonts::built_in(),
            language: None,
            storage: Arc::default(),
            facades: true,
            ground_patterns: true,
            max_ground_bytes: usize::MAX,
        }
    }
}

/// The worker's scratch space for building cells.
pub(crate) struct Mesher {
    recipe: Recipe,
    outline: outline::Outline,
    order: order::Order,
    skyline: skyline::Skyline,
    line_mask: ground::LineMask,
    namer: labels::Namer,
}

impl Mesher {
    pub fn new(recipe: Recipe) -> Self {
        let namer = labels::Namer::new(&recipe.fonts, recipe.language.as_deref());
        Self {
            recipe,
            namer,
            outline: outline::Outline::new(),
            order: order::Order::new(),
            skyline: skyline::Skyline::new(),
            line_mask: ground::LineMask::new(),
        }
    }

    /// Fills `mesh`, leaving out minor detail for as long as it does not fit.
    pub fn build(&mut self, key: CellKey, tile: Tile, mesh: &mut Mesh) {
        let frame = frame::CellFrame::new(key.cell, tile.id);
        let built = detail::most_that_fits(key.part, |detail| {
            let job = Job { tile, frame, detail };
            let contents = match key.part {
                Part::Ground => ground::build(self, &job, mesh).map(Contents::Ground),
                Part::Buildings => buildings::build(self, &job, mesh).map(Contents::Buildings),
                Part::Labels => labels::build(self, &job, mesh).map(|()| Contents::Labels),
            };
            mesh.contents = contents.ok()?;
            Some(mesh.taken_share())
        });
        if let Some(detail) = built.filter(|&detail| detail != Detail::default()) {
            log::debug!("{:?} of cell {} fit with {detail:?}", key.part, key.cell);
        }
        match built {
            Some(detail) => mesh.simplified |= detail != Detail::default() || tile.is_partial,
            None => mesh.clear(),
        }
    }
}

/// One attempt at one cell.
struct Job<'a> {
    tile: Tile<'a>,
    frame: frame::CellFrame,
    detail: Detail,
}

impl Job<'_> {
    fn importance(&self, feature: &Feature) -> Importance {
        Importance::of(feature, self.frame.px_per_tile_unit())
    }

    fn keeps(&self, feature: &Feature) -> bool {
        self.detail.least == Importance::LEAST || self.importance(feature) >= self.detail.least
    }
}
