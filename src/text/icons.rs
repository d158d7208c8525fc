//! Pictograms and their backings, as distance fields.
//!
//! Each shape is a signed distance function, which is positive outside. Points are in texels from
//! the centre, with y down. `min` joins two shapes, and `max` with a negated one cuts it away.
//! Strokes and gaps are about two texels or more, which is a pixel and a half on the smallest
//! screen.

use glam::{Vec2, vec2};

use super::sdf::encode;
use crate::geo::ring_edges;

pub(crate) const ICON_PX: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Icon {
    /// The backing of a pictogram, 30 texels across.
    Disc,
    /// The backing of a road number, 30 texels a side with corners of radius 7.
    RoundedSquare,
    Fuel,
    Charging,
    Parking,
    Hospital,
    Food,
    Lodging,
    Station,
    Sight,
    Airport,
    /// It has no backing.
    Peak,
}

impl Icon {
    /// In the order of their discriminants.
    pub const ALL: [Self; 12] = [
        Self::Disc,
        Self::RoundedSquare,
        Self::Fuel,
        Self::Charging,
        Self::Parking,
        Self::Hospital,
        Self::Food,
        Self::Lodging,
        Self::Station,
        Self::Sight,
        Self::Airport,
        Self::Peak,
    ];
}

/// Rows of [`ICON_PX`], encoded as a glyph's field is.
pub(crate) fn icon_field(icon: Icon) -> [u8; ICON_PX * ICON_PX] {
    let shape: fn(Vec2) -> f32 = match icon {
        Icon::Disc => |p| p.length() - 15.0,
        Icon::RoundedSquare => |p| rounded_box(p, [-15.0, -15.0, 15.0, 15.0], 7.0),
        Icon::Fuel => pump,
        Icon::Charging => bolt,
        Icon::Parking => letter_p,
        Icon::Hospital => cross,
        Icon::Food => cutlery,
        Icon::Lodging => bed,
        Icon::Station => train,
        Icon::Sight => star,
        Icon::Airport => aeroplane,
        Icon::Peak => |p| polygon(p, &[[0.0, -8.6], [8.2, 5.4], [-8.2, 5.4]]) - 0.8,
    };
    std::array::from_fn(|index| {
        let p = vec2((index % ICON_PX) as f32, (index / ICON_PX) as f32) + 0.5;
        let p = p - ICON_PX as f32 / 2.0;
        // No pictogram's field reaches this far.
        let is_backing = matches!(icon, Icon::Disc | Icon::RoundedSquare);
        if is_backing || p.abs().max_element() < 14.0 { encode(-shape(p)) } else { 0 }
    })
}

fn pump(p: Vec2) -> f32 {
    let body = rounded_box(p, [-7.2, -8.8, 2.2, 8.5], 2.0).max(-rounded_box(
        p,
        [-5.2, -6.8, 0.2, -2.0],
        0.6,
    ));
    let foot = rounded_box(p, [-8.0, 6.8, 3.0, 8.8], 0.8);
    let outlet = stroke(p, &[[2.2, -0.2], [3.8, -0.2], [4.6, 0.8], [4.6, 3.6]], 0.85);
    let sag = (p.distance(vec2(6.6, 3.6)) - 2.0).abs().max(3.6 - p.y) - 0.85;
    let nozzle = stroke(p, &[[8.6, 3.6], [8.6, -3.8], [5.4, -7.0]], 0.85);
    body.min(foot).min(outlet).min(sag).min(nozzle).min(p.distance(vec2(7.7, -3.4)) - 1.7)
}

fn bolt(p: Vec2) -> f32 {
    let corners = [[2.6, -9.4], [-5.8, 1.6], [-0.8, 1.6], [-2.6, 9.4], [5.8, -1.6], [0.8, -1.6]];
    polygon(p, &corners) - 0.6
}

fn letter_p(p: Vec2) -> f32 {
    let stem = rounded_box(p, [-5.0, -8.0, -1.0, 9.0], 0.5);
    let bowl = rounded_box(p, [-5.0, -8.0, 7.6, 4.0], if p.x > 0.0 { 6.0 } else { 0.5 });
    let counter = rounded_box(p, [-1.2, -4.7, 3.9, 0.7], if p.x > 1.2 { 2.55 } else { 0.2 });
    stem.min(bowl).max(-counter)
}

fn cross(p: Vec2) -> f32 {
    rounded_box(p, [-3.0, -9.0, 3.0, 9.0], 1.0).min(rounded_box(p, [-9.0, -3.0, 9.0, 3.0], 1.0))
}

fn cutlery(p: Vec2) -> f32 {
    let fork = vec2((p.x + 3.5).abs(), p.y);
    let head = rounded_box(fork, [-4.4, -9.0, 4.4, 0.6], if p.y > -4.2 { 3.4 } else { 0.7 });
    let tines = head.max(-stroke(fork, &[[1.8, -11.0], [1.8, -4.2]], 0.9));
    let blade =
        rounded_box(p, [3.4, -9.2, 16.0, 2.6], if p.y < -3.3 { 5.9 } else { 0.8 }).max(p.x - 7.8);
    let handles = rounded_box(p, [-4.9, -1.0, -2.1, 9.2], 1.3).min(rounded_box(
        p,
        [5.1, -3.0, 7.8, 9.2],
        1.3,
    ));
    tines.min(blade).min(handles)
}

fn bed(p: Vec2) -> f32 {
    let posts =
        rounded_box(p, [-9.6, -7.0, -7.2, 6.6], 0.9).min(rounded_box(p, [7.2, 1.0, 9.6, 6.6], 0.9));
    let frame = rounded_box(p, [-9.0, 1.0, 9.6, 4.0], 0.3);
    let head = p.distance(vec2(-3.5, -2.7)) - 2.4;
    let blanket =
        rounded_box(p, [0.4, -4.8, 9.6, 3.0], if p.x > 5.0 && p.y < -0.9 { 3.6 } else { 0.6 });
    posts.min(frame).min(head).min(blanket)
}

fn train(p: Vec2) -> f32 {
    let p = vec2(p.x.abs(), p.y);
    let body = rounded_box(p, [-7.0, -9.2, 7.0, 5.4], if p.y < -2.0 { 4.0 } else { 2.4 });
    let window = rounded_box(p, [-4.8, -6.2, 4.8, -1.4], 1.0);
    let lamp = p.distance(vec2(3.5, 2.0)) - 1.5;
    body.min(stroke(p, &[[3.2, 5.4], [5.8, 8.7]], 1.1)).max(-window.min(lamp))
}

fn star(p: Vec2) -> f32 {
    let half = [[0.0, -9.4], [2.5, -3.2], [9.0, -2.7], [4.0, 1.6], [5.6, 8.0], [0.0, 4.5]];
    let corners: [[f32; 2]; 10] =
        std::array::from_fn(|i| if i < 6 { half[i] } else { [-half[10 - i][0], half[10 - i][1]] });
    polygon(p, &corners) - 0.6
}

fn aeroplane(p: Vec2) -> f32 {
    let p = vec2(p.x.abs(), p.y);
    let fuselage = stroke(p, &[[0.0, -8.4], [0.0, 7.0]], 1.7);
    let wing = polygon(p, &[[-1.0, -4.4], [9.6, 1.6], [9.6, 3.4], [-1.0, 0.6]]) - 0.3;
    let tail = polygon(p, &[[-1.0, 5.0], [4.0, 8.2], [4.0, 9.4], [-1.0, 8.2]]) - 0.3;
    fuselage.min(wing).min(tail)
}

fn rounded_box(p: Vec2, [left, top, right, bottom]: [f32; 4], corner_radius: f32) -> f32 {
    let beyond = (vec2(left, top) - p).max(p - vec2(right, bottom)) + corner_radius;
    beyond.max(Vec2::ZERO).length() + beyond.max_element().min(0.0) - corner_radius
}

fn stroke(p: Vec2, points: &[[f32; 2]], radius: f32) -> f32 {
    let squares = points.windows(2).map(|ends| {
        let from = p - Vec2::from(ends[0]);
        let along = Vec2::from(ends[1]) - Vec2::from(ends[0]);
        from.distance_squared(along * (from.dot(along) / along.length_squared()).clamp(0.0, 1.0))
    });
    squares.fold(f32::MAX, f32::min).sqrt() - radius
}

fn polygon(p: Vec2, corners: &[[f32; 2]]) -> f32 {
    let closing = [corners[corners.len() - 1], corners[0]];
    let crossed = ring_edges(corners).filter(|&(from, to)| {
        let a = Vec2::from(from);
        let b = Vec2::from(to);
        (a.y <= p.y) != (b.y <= p.y) && p.x < a.x + (p.y - a.y) / (b.y - a.y) * (b.x - a.x)
    });
    let distance = stroke(p, corners, 0.0).min(stroke(p, &closing, 0.0));
    if crossed.count() % 2 == 1 { -distance } else { distance }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_backings_are_thirty_texels_across() {
        for icon in [Icon::Disc, Icon::RoundedSquare] {
            let row = &icon_field(icon)[20 * ICON_PX..][..ICON_PX];
            assert_eq!(row.iter().filter(|&&value| value > 127).count(), 30);
            assert_eq!((row[0], row[20]), (0, 255));
        }
    }

    #[test]
    fn pictograms_are_bold_and_keep_clear_of_the_rim() {
        let disc = icon_field(Icon::Disc);
        for &icon in &Icon::ALL[2..] {
            let ink = icon_field(icon).into_iter().zip(disc).filter(|&(value, _)| value > 127);
            assert!((70..220).contains(&ink.clone().count()), "{icon:?}");
            assert!(ink.into_iter().all(|(_, disc)| disc >= encode(3.0)), "{icon:?}");
        }
    }
}
