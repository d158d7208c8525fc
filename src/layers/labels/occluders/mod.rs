//! The back faces that stand before a label.
//!
//! A ray that has passed through a building in front has left it by a back face, and one that ends
//! inside the label's own building has not. So back faces alone decide, pixel by pixel, in the depth
//! buffer. `back_faces` finds the few that matter, and `clipper` clips them to the label's quad.
//!
//! A label is wide, and a slanting back wall of its own building can come nearer than its anchor.
//! Quads never overlap, so each has the depth under it to itself, and `own_building` is left out.

mod back_faces;
mod clipper;
mod own_building;

pub(crate) use back_faces::Occluders;
