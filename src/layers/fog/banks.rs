//! One fog bank, in world coordinates.

use glam::DVec2;

use crate::geo::Rect;
use crate::image::Colour;

pub(crate) const MAX_BANK_EDGES: usize = 256;

/// One bank. Lengths on the ground are in world units.
#[derive(Clone, Debug)]
pub(crate) struct Bank {
    /// The edges of its outline and its holes.
    pub edges: Vec<(DVec2, DVec2)>,
    pub bounds: Rect,
    /// Twice its area over its perimeter: a round bank's radius, or a long one's width.
    pub breadth: f64,
    pub base_m: f64,
    pub top_m: f64,
    pub density: f32,
    pub colour: Option<Colour>,
    /// In world units a second.
    pub wind: DVec2,
}
