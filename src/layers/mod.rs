//! One folder for each thing that is drawn, with its mesh, its culling and its pass.
//!
//! A thing that is drawn has up to three parts:
//!
//! - Its *builder* runs on the tile worker, and turns a tile's features into a cell's mesh.
//! - Its *layer* is plain data on the frame thread. It chooses cells, fades them and culls
//!   them, and outlives a lost GL context.
//! - Its *pass* holds GL objects and nothing else, and draws what the layer has prepared.
//!
//! The layers that are built from the vector map (`ground`, `labels` and `buildings`) implement
//! [`CellLayer`], through which the renderer requests, updates and culls their cells. The others
//! have their own data, or none. `docs/architecture.md` has the steps for adding a layer.

pub(crate) mod backdrop;
pub(crate) mod blur;
pub(crate) mod buildings;
mod cell_layer;
pub(crate) mod fog;
pub(crate) mod ground;
pub(crate) mod heights;
pub(crate) mod imagery;
pub(crate) mod labels;
pub(crate) mod overlay;
pub(crate) mod route;

pub(crate) use cell_layer::{CellLayer, CullContext, UpdateContext};
