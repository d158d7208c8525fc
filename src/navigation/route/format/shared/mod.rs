//! What the readers of several formats have in common.
//!
//! `json`, `text`, `points`, `polyline` and `geojson_lines` read and check values. The others add
//! to a draft what files leave implicit: which of several lines is the route (`chains`), where its
//! legs end (`legs`), its ferries (`ferry_details`), and the exits of its roundabouts and the side
//! that traffic keeps to (`roundabout`, with `ring`).

pub(super) mod chains;
pub(super) mod ferry_details;
pub(super) mod geojson_lines;
pub(super) mod json;
pub(super) mod legs;
pub(super) mod points;
pub(super) mod polyline;
mod ring;
pub(super) mod roundabout;
pub(super) mod text;
