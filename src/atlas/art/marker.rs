//! The vehicle marker: an arrow on a white disc.

use glam::{Vec2, Vec3, Vec4};

use crate::image::Image;

const DISC_RADIUS: f32 = 0.76;
const TIP: Vec2 = Vec2::new(0.0, -0.56);
const WING: Vec2 = Vec2::new(0.42, 0.44);
const NOTCH: Vec2 = Vec2::new(0.0, 0.22);

/// The marker pointing up, with premultiplied alpha.
pub(crate) fn vehicle_marker(side_px: u32, arrow: Vec3) -> Image {
    let half = side_px as f32 / 2.0;
    let coverage = |distance: f32| (0.5 - distance * half).clamp(0.0, 1.0);
    Image::from_fn(side_px, side_px, |x, y| {
        let point = (Vec2::new(x as f32, y as f32) + 0.5) / half - 1.0;
        let folded = Vec2::new(point.x.abs(), point.y);
        let outside = |from: Vec2, to: Vec2| (folded - from).perp_dot((to - from).normalize());
        let shadow = ((0.97 - point.length()) / 0.3).clamp(0.0, 1.0).powi(2) * 0.6;
        let shade = if point.x > 0.0 { 0.78 } else { 1.0 };
        let colour = Vec4::new(0.0, 0.0, 0.0, shadow)
            .lerp(Vec4::ONE, coverage(point.length() - DISC_RADIUS))
            .lerp(
                (arrow * shade).extend(1.0),
                coverage(outside(TIP, WING).max(outside(WING, NOTCH))),
            );
        (colour * 255.0 + 0.5).to_array().map(|channel| channel as u8)
    })
}
