//! Roofs and ground patterns. They are faint, so that they do not compete with roads and labels.

use fastrand::Rng;
use glam::Vec2;

use super::canvas::{Canvas, tone};
use crate::theme::{Pattern, Roof};

pub(super) fn paint_roof(roof: Roof, canvas: &mut Canvas) {
    match roof {
        Roof::Flat => slabs(canvas, [3, 4], 5.0),
        Roof::Metal => {
            for seam in 0..8 {
                let x = (seam as f32 + 0.5) / 8.0;
                canvas.rect(Vec2::new(x - 0.012, 0.0), Vec2::new(x + 0.012, 1.0), tone(-13.0));
            }
        }
    }
}

pub(super) fn paint_pattern(pattern: Pattern, canvas: &mut Canvas) {
    match pattern {
        Pattern::None => {}
        Pattern::Grass => scatter(7, |centre, size| {
            canvas.blob(centre, Vec2::splat(0.05), 0.9, tone(size * 16.0 - 10.0));
        }),
        Pattern::Trees => scatter(3, |centre, size| {
            let radii = Vec2::splat(0.1 + 0.035 * size);
            canvas.blob(centre + 0.018, radii, 0.4, tone(-15.0));
            canvas.blob(centre - 0.01, radii * 0.85, 0.5, tone(7.0));
        }),
        Pattern::Ripples => scatter(4, |centre, size| {
            canvas.blob(centre, Vec2::new(0.08 + 0.04 * size, 0.03), 1.0, tone(10.0));
        }),
        Pattern::Paving => slabs(canvas, [8, 8], 4.0),
    }
}

/// A grid of panels, each a slightly different grey.
fn slabs(canvas: &mut Canvas, [columns, rows]: [u32; 2], contrast: f32) {
    let mut rng = Rng::with_seed(u64::from(columns));
    let size = 1.0 / Vec2::new(columns as f32, rows as f32);
    for index in 0..columns * rows {
        let corner = Vec2::new((index % columns) as f32, (index / columns) as f32) * size;
        canvas.rect(
            corner + 0.008,
            corner + size - 0.008,
            tone(contrast * (2.0 * rng.f32() - 1.0)),
        );
    }
}

/// A jittered grid: calls `mark` with a point in each square, and a random number from 0 to 1.
fn scatter(per_side: u32, mut mark: impl FnMut(Vec2, f32)) {
    let mut rng = Rng::with_seed(u64::from(per_side));
    let step = 1.0 / per_side as f32;
    for index in 0..per_side * per_side {
        let square = Vec2::new((index % per_side) as f32, (index / per_side) as f32);
        let centre = (square + 0.15 + 0.7 * Vec2::new(rng.f32(), rng.f32())) * step;
        mark(centre.clamp(Vec2::splat(0.42 * step), Vec2::splat(1.0 - 0.42 * step)), rng.f32());
    }
}
