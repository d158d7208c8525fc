//! A bank's outline as a small soft mask, so that a frame need not look at its edges.

use glam::{DVec2, FloatExt, Vec2};

use super::easing::smoothstep;
use crate::geo::{Rect, encloses, squared_distance};

/// Nodes along each side of the bank's bounds.
const NODES: usize = 64;
/// The fog thins out over this share of the bank's breadth.
const RIM_SHARE: f64 = 0.25;

#[derive(Clone, Debug)]
pub(crate) struct Coverage(Box<[u8]>);

impl Coverage {
    pub fn new(edges: &[(DVec2, DVec2)], bounds: Rect, breadth: f64) -> Self {
        let spacing = bounds.size() / (NODES - 1) as f64;
        let nodes = (0..NODES * NODES).map(|node| {
            let place = DVec2::new((node % NODES) as f64, (node / NODES) as f64);
            let world = bounds.min + place * spacing;
            if !encloses(edges.iter().copied(), world) {
                return 0;
            }
            let squares = edges.iter().map(|&(from, to)| squared_distance(world, from, to));
            let inside = squares.fold(f64::MAX, f64::min).sqrt();
            (255.0 * smoothstep(inside / (RIM_SHARE * breadth))).round() as u8
        });
        Self(nodes.collect())
    }

    /// From 0 to 1, at a place given as shares of the bounds.
    #[inline]
    pub fn at(&self, share: DVec2) -> f32 {
        let at = (share.as_vec2() * (NODES - 1) as f32)
            .clamp(Vec2::ZERO, Vec2::splat(NODES as f32 - 1.001));
        let node = at.as_uvec2();
        let within = at - node.as_vec2();
        let along_row = |row: u32| {
            let first = row as usize * NODES + node.x as usize;
            f32::from(self.0[first]).lerp(self.0[first + 1].into(), within.x)
        };
        along_row(node.y).lerp(along_row(node.y + 1), within.y) / 255.0
    }
}
