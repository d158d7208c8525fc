//! Where the map is seen from, and what follows from that. Nothing here calls GL or knows a layer.
//!
//! A host gives a [`Camera`], or has a [`ChaseCamera`] work one out. With the picture's size that
//! makes a [`View`]: the projection of one frame. The view's [`Surface`] answers every question about
//! where the ground is.
//!
//! The layers share the rest. `cover` chooses the cells that a view needs, and `prediction` the view
//! to prefetch for. `fade_stack` cross-fades between levels of detail. `frustum`, `occlusion` and
//! `ridges` tell which boxes cannot show. On terrain, the surface reads a `height_field`, and the `rig`
//! keeps the camera over it.

mod camera;
mod chase;
mod cover;
mod drag;
mod fade;
mod fade_stack;
mod frustum;
mod height_field;
mod occlusion;
mod placement;
mod prediction;
mod projection;
mod rays;
mod ridges;
mod rig;
mod spring;
mod surface;

pub use camera::Camera;
pub(crate) use camera::{TILE_PX, direction, turn_deg};
pub use chase::{CameraMode, ChaseCamera};
pub(crate) use cover::{
    CoverRule, CoverStatus, DEEPEST_GROUND_LEVEL, MAX_DRAWN, MapCover, PlacedCell, SourceBounds,
    TileCover, ground_cover, tile_cover,
};
pub(crate) use fade_stack::{CellStatus, DetailDeficit, FadeStack, FadingCell, previews};
pub(crate) use frustum::Frustum;
pub(crate) use height_field::{HeightField, MAX_PATCHES, MAX_RINGS, PatchHeights};
pub(crate) use occlusion::{CellOcclusion, OcclusionMask, Prism};
pub(crate) use placement::{Placement, WorldPoint};
pub(crate) use prediction::{CameraPredictor, is_jump};
pub(crate) use projection::View;
pub(crate) use ridges::{CellRidges, RidgeMask};
pub(crate) use rig::{CameraRig, Followed, MAX_AHEAD};
pub(crate) use surface::{Relief, Surface};
