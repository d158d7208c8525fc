//! Adapters from the layers and attributes of each tile schema to the theme's classes.
//!
//! A *schema* is a tile builder's convention for naming layers and attributes. Each supported one
//! has a file with two tables, which give a layer's classifier and its labeller. All three schemas
//! pass OpenStreetMap's values through, so most rules are shared: `osm` maps those values to
//! classes, `kinds` makes lines, areas and buildings, and `labels` and `poi` choose labels.
//!
//! To draw a new kind of feature, give it a class in `tile`, add any attribute that it needs to
//! `mvt::Key`, and name its layer in each schema's table.

mod detect;
mod kinds;
mod labels;
mod openmaptiles;
mod osm;
mod poi;
mod protomaps;
mod rules;
mod shortbread;

pub use detect::Schema;
pub(super) use labels::{elevation_m, name_and_fallback};
pub(super) use rules::{LabelPriority, LayerRules, Names};
