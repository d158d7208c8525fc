//! Areas: polygons of land use and water, and the bare land between them.
//!
//! The builder takes them from the top down. It leaves out those that lie wholly under others, which
//! a coarse coverage mask tells, and adds land only where the mask has holes. The pass draws near
//! areas with their pattern from the atlas, and far ones with a shader that fetches no texture.

mod builder;
mod coverage_mask;
mod pass;

pub(crate) use builder::{
    add_areas, add_piece, area_fill, for_each_piece, plain_fill, select_areas, stacking_key,
};

pub(crate) use pass::{AreaPass, FILL_FORMAT, FILL_SHADER, PatternFade};
