//! One fog bank, in world coordinates.

use glam::DVec2;

use super::coverage::Coverage;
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
    pub heights: Heights,
    pub density: f32,
    pub colour: Option<Colour>,
    /// In world units a second.
    pub wind: DVec2,
}

#[derive(Clone, Debug)]
pub(crate) enum Heights {
    /// It follows the ground, and is drawn as puffs.
    AboveGround(Span),
    /// It reaches from the ground up to a level, and is drawn as a sheet.
    Level(Level),
}

/// Above the ground.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub base_m: f64,
    pub top_m: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Level {
    /// Above the sea.
    pub top_asl_m: f64,
    pub coverage: Coverage,
}
