//! The seam between the renderer and a layer that is built from the map's tiles.

use crate::board::FadeKeys;
use crate::cache::CellCache;
use crate::draw::{DrawList, GatherStream, StreamFull};
use crate::geo::TileId;
use crate::mesh::CellKind;
use crate::theme::Style;
use crate::view::{MapCover, OcclusionMask, RidgeMask, SourceBounds, TileCover, View};

/// A frame calls `update`, `add_occluders`, `cull` and `gather`, in that order.
pub(crate) trait CellLayer {
    /// How its cells are built, and their name in the cache.
    fn kind(&self) -> &'static CellKind;

    /// The cells that it needs for a view, the nearest first. `ground` has the ground's.
    fn cover(&self, view: &View, map: SourceBounds, ground: &TileCover) -> TileCover;

    /// Settles which cells to draw, given those that it wants and those that are resident.
    fn update(&mut self, wanted: &TileCover, context: &UpdateContext);

    /// Names the cells whose vertices it will draw, so that they are uploaded and not evicted.
    fn for_each_drawn_cell(&self, visit: &mut dyn FnMut(TileId));

    /// Adds what it has that is large and solid enough to hide other things.
    fn add_occluders(&self, _cache: &CellCache, _mask: &mut OcclusionMask) {}

    /// Appends its triangles that may show to the list, and remembers the draws that they make.
    /// Returns how many cells lost triangles for lack of room.
    fn cull(&mut self, context: &CullContext, list: &mut DrawList) -> usize;

    /// Passes each of those draws to the stream, on a GPU for which vertices are gathered.
    fn gather(&mut self, stream: &mut GatherStream) -> Result<(), StreamFull>;

    /// Forgets all its cells. This is called only when the map is loaded afresh.
    fn reset(&mut self);
}

pub(crate) struct UpdateContext<'a> {
    pub view: &'a View,
    pub cache: &'a CellCache,
    pub map: &'a MapCover,
    pub style: &'a Style,
    pub fade: FadeKeys,
    pub elapsed_s: f64,
}

pub(crate) struct CullContext<'a> {
    pub view: &'a View,
    pub cache: &'a CellCache,
    /// There is none where the view is too steep for occlusion culling to pay.
    pub occlusion: Option<&'a OcclusionMask<'a>>,
    /// The same for terrain, of which flat ground has none.
    pub ridges: Option<&'a RidgeMask<'a>>,
    /// Widens lines.
    pub pixel_scale: f32,
    pub has_imagery: bool,
}
