//! The pictures of maneuvers and lanes. Each is designed 72 units square, with y down.

use glam::{Affine2, Vec2, vec2};

use super::canvas::{Canvas, Ink};
use crate::navigation::route::{Maneuver, ManeuverKind, Side, Turn};

const SIDE: f32 = 72.0;
const ROAD_WIDTH: f32 = 9.0;
/// An arrow head's length and half width, in widths of its shaft.
const HEAD: Vec2 = vec2(1.9, 1.55);
const RING_RADIUS: f32 = 17.0;

/// A line traced by driving along it.
#[derive(Clone)]
struct Way {
    points: Vec<Vec2>,
    heading: Vec2,
    ink: Ink,
    width: f32,
    has_head: bool,
}

impl Way {
    fn from(x: f32, y: f32) -> Self {
        Self::through(&[[x, y]])
    }

    fn through(points: &[[f32; 2]]) -> Self {
        let points = Vec::from_iter(points.iter().copied().map(Vec2::from));
        Self { points, heading: Vec2::NEG_Y, ink: Ink::Strong, width: ROAD_WIDTH, has_head: false }
    }

    fn end(&self) -> Vec2 {
        self.points.last().copied().unwrap_or_default()
    }

    fn on(mut self, length: f32) -> Self {
        self.points.push(self.end() + self.heading * length);
        self
    }

    /// Positive to the right. With no radius it is a corner.
    fn bend(mut self, angle_deg: f32, radius: f32) -> Self {
        let steps = (angle_deg.abs() / 10.0).ceil();
        let step = angle_deg.to_radians() / steps;
        for _ in 0..steps as u32 {
            let half = Vec2::from_angle(step / 2.0);
            self.heading = half.rotate(self.heading);
            self = self.on(2.0 * radius * half.y.abs());
            self.heading = half.rotate(self.heading);
        }
        self
    }

    fn arrow(self) -> Self {
        Self { has_head: true, ..self }
    }

    fn soft(self) -> Self {
        Self { ink: Ink::Soft, ..self }
    }

    fn wide(self, width: f32) -> Self {
        Self { width, ..self }
    }

    fn head(&self) -> Option<[Vec2; 3]> {
        let (base, reach) = (self.end(), HEAD * self.width);
        let wing = self.heading.perp() * reach.y;
        self.has_head.then(|| [base - wing, base + self.heading * reach.x, base + wing])
    }
}

/// Ways in the order that they are drawn.
pub(super) struct Sign(Vec<Way>);

impl Sign {
    pub fn of(maneuver: &Maneuver) -> Self {
        let start = || Way::from(0.0, 0.0);
        let sign = |side| if side == Side::Left { -1.0 } else { 1.0 };
        Self(match maneuver.kind {
            ManeuverKind::Depart => vec![start().on(42.0).arrow(), Way::from(0.0, 0.0).wide(17.0)],
            ManeuverKind::Turn(turn) => vec![turning(turn)],
            ManeuverKind::Fork(side) => {
                let branch = |sign: f32| start().on(17.0).bend(38.0 * sign, 24.0);
                vec![branch(-sign(side)).on(24.0).soft(), branch(sign(side)).on(13.0).arrow()]
            }
            ManeuverKind::OnRamp(side) | ManeuverKind::OffRamp(side) => {
                let ramp = start().on(14.0).bend(45.0 * sign(side), 26.0).on(14.0);
                vec![start().on(56.0).soft(), ramp.arrow()]
            }
            ManeuverKind::Merge(side) => {
                let joining = |sign: f32| {
                    let way = Way::from(-15.8 * sign, 0.0).on(3.0).bend(45.0 * sign, 15.0);
                    way.on(10.0).bend(-45.0 * sign, 15.0)
                };
                vec![joining(-sign(side)).soft(), joining(sign(side)).on(11.0).arrow()]
            }
            ManeuverKind::Roundabout { .. } => roundabout(maneuver),
            ManeuverKind::Ferry => ferry(),
            ManeuverKind::Waypoint => {
                let pin = Way::from(0.0, 28.0).bend(-35.0, 0.0).on(23.0).bend(250.0, 16.0).on(23.0);
                vec![pin.wide(7.0), start().wide(11.0)]
            }
            ManeuverKind::Arrive => return Self::flag(),
        })
    }

    /// A chequered flag, woven from thin strokes.
    pub fn flag() -> Self {
        let mut ways = vec![Way::from(-3.0, 57.0).on(58.0).wide(5.0)];
        for (column, row) in (0..4_u8).flat_map(|column| (0..3_u8).map(move |row| (column, row))) {
            let (x, y) = (f32::from(column) * 11.0 + 1.0, f32::from(row) * 11.0 + 1.0);
            let square =
                (0..10_u8).flat_map(|line| [0.0, 9.0].map(|dx| [x + dx, y + f32::from(line)]));
            let square = Way::through(&Vec::from_iter(square)).wide(2.0);
            ways.push(if (column + row) % 2 == 0 { square } else { square.soft() });
        }
        Self(ways)
    }

    pub fn warning() -> Self {
        let rim = Way::through(&[[0.0, -27.0], [30.0, 25.0], [-30.0, 25.0], [0.0, -27.0]]);
        let mark = [Way::from(0.0, 5.0).on(12.0).wide(6.0), Way::from(0.0, 15.0).wide(7.0)];
        Self([rim.wide(6.0)].into_iter().chain(mark).collect())
    }

    /// If the lane can be used, the arrow that the router named is strong, or else the one nearest
    /// to the maneuver's direction.
    pub fn of_lane(maneuver: &Maneuver, index: usize) -> Self {
        let lane = &maneuver.lanes[index];
        let taken_deg = maneuver.named_arrow(index).map_or(taken_deg(maneuver), angle_deg);
        let miss = |turn: &Turn| (angle_deg(*turn) - taken_deg).abs();
        let arrows = if lane.arrows.is_empty() { &[Turn::Straight][..] } else { &lane.arrows };
        let best = arrows.iter().min_by(|a, b| miss(a).total_cmp(&miss(b)));
        // Beside a straight arrow, a turning one branches off low down.
        let rise = if arrows.len() > 1 && arrows.contains(&Turn::Straight) { 7.0 } else { 23.0 };
        let way = |&turn: &Turn| {
            let (start, angle) = (Way::from(0.0, 0.0), angle_deg(turn));
            match angle.abs() {
                ..1.0 => start.on(41.0),
                1.0..60.0 => start.on(rise).bend(angle, 16.0).on(19.0),
                60.0..100.0 => start.on(rise).bend(angle, 12.0).on(9.0),
                _ => start.on(28.0).bend(angle, 13.0).on(9.0),
            }
            .wide(11.0)
            .arrow()
        };
        let others = arrows.iter().take(4).map(|turn| way(turn).soft());
        let others = others.zip(arrows).filter(|(_, turn)| !lane.is_valid || Some(*turn) != best);
        Self(others.map(|(way, _)| way).chain(best.filter(|_| lane.is_valid).map(way)).collect())
    }

    /// Draws it about `centre`, `side` across. Returns where its origin went, and its scale.
    pub fn draw(&self, canvas: &mut Canvas, centre: Vec2, side: f32) -> (Vec2, f32) {
        let (mut low, mut high) = (Vec2::INFINITY, Vec2::NEG_INFINITY);
        for way in &self.0 {
            let shaft = way.points.iter().map(|&point| (point, way.width / 2.0));
            for (point, reach) in shaft.chain(way.head().into_iter().flatten().map(|at| (at, 1.0)))
            {
                (low, high) = (low.min(point - reach), high.max(point + reach));
            }
        }
        let scale = side / SIDE.max((high - low).max_element() + 3.0);
        let origin = centre - (low + high) / 2.0 * scale;
        let place = Affine2::from_scale_angle_translation(Vec2::splat(scale), 0.0, origin);
        for way in &self.0 {
            let points = Vec::from_iter(way.points.iter().map(|&at| place.transform_point2(at)));
            canvas.stroke(&points, way.width * scale);
            if let Some([a, b, c]) =
                way.head().map(|head| head.map(|at| place.transform_point2(at)))
            {
                canvas.triangle([a, b, c]);
                canvas.stroke(&[a, b, c, a], 2.0 * scale);
            }
            canvas.lay(way.ink);
        }
        (origin, scale)
    }
}

/// The direction that a maneuver's lanes are chosen for.
fn taken_deg(maneuver: &Maneuver) -> f32 {
    match maneuver.kind {
        ManeuverKind::Turn(turn) => angle_deg(turn),
        ManeuverKind::Fork(side) | ManeuverKind::OnRamp(side) | ManeuverKind::OffRamp(side) => {
            if side == Side::Left {
                -40.0
            } else {
                40.0
            }
        }
        _ => maneuver.turn_deg as f32,
    }
}

fn angle_deg(turn: Turn) -> f32 {
    match turn {
        Turn::Straight => 0.0,
        Turn::SlightLeft => -45.0,
        Turn::Left => -90.0,
        Turn::SharpLeft => -135.0,
        Turn::UTurnLeft => -180.0,
        Turn::SlightRight => 45.0,
        Turn::Right => 90.0,
        Turn::SharpRight => 135.0,
        Turn::UTurnRight => 180.0,
    }
}

fn turning(turn: Turn) -> Way {
    let (start, angle) = (Way::from(0.0, 0.0), angle_deg(turn));
    match angle.abs() {
        ..1.0 => start.on(42.0),
        1.0..60.0 => start.on(22.0).bend(angle, 20.0).on(14.0),
        60.0..100.0 => start.on(27.0).bend(angle, 15.0).on(16.0),
        100.0..150.0 => start.on(45.0).bend(angle, 8.0).on(25.0),
        _ => start.on(38.0).bend(angle, 15.0).on(14.0),
    }
    .arrow()
}

/// Its origin is the middle of the ring.
fn roundabout(maneuver: &Maneuver) -> Vec<Way> {
    const WIDTH: f32 = 7.0;
    let kerb = if maneuver.drives_on_left { -1.0 } else { 1.0 };
    // An exit that turns right back is reached the long way round.
    let towards_kerb = match maneuver.turn_deg as f32 * kerb {
        160.0.. => -180.0,
        angle => (angle / 45.0).round() * 45.0,
    };
    let sweep_deg = (180.0 - towards_kerb).clamp(60.0, 305.0);
    let entry = Way::from(0.0, RING_RADIUS + 12.0).on(12.0).bend(90.0 * kerb, 0.0);
    let taken = entry.bend(-sweep_deg * kerb, RING_RADIUS).bend(90.0 * kerb, 0.0).on(9.0);
    let ring = Way::from(-RING_RADIUS, 0.0).bend(360.0, RING_RADIUS);
    vec![ring.soft().wide(WIDTH), taken.arrow().wide(WIDTH)]
}

fn ferry() -> Vec<Way> {
    let hull = [[-27.0, 0.0], [27.0, 0.0], [19.0, 14.0], [-21.0, 14.0], [-27.0, 0.0]];
    let cabin = [[-15.0, 0.0], [-15.0, -14.0], [9.0, -14.0], [15.0, 0.0]];
    let sea = (-14..=14_i8).map(f32::from).map(|x| [2.0 * x, 25.0 + 2.0 * (0.7 * x).cos()]);
    let funnel = Way::from(-4.0, -16.0).on(7.0).wide(8.0);
    let sea = Way::through(&Vec::from_iter(sea)).soft().wide(5.0);
    vec![sea, Way::through(&hull).wide(6.0), Way::through(&cabin).wide(6.0), funnel]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Image, LonLat};

    fn picture(kind: ManeuverKind, turn_deg: f64, drives_on_left: bool) -> Image {
        let plain = Maneuver::new(kind, 0.0, LonLat::new(0.0, 0.0));
        let mut image = Image::filled(72, 72, [0; 4]);
        let sign = Sign::of(&Maneuver { turn_deg, drives_on_left, ..plain });
        sign.draw(&mut Canvas::cleared(&mut image, 1.0), Vec2::splat(36.0), 72.0);
        image
    }

    #[test]
    fn every_maneuver_has_a_smooth_sign_of_its_own_that_fits() {
        use {super::Turn as To, ManeuverKind::*, Side::*};
        let turns =
            [To::Straight, To::SlightLeft, To::Left, To::SharpLeft, To::UTurnLeft, To::SharpRight];
        let others =
            [Depart, Fork(Left), Fork(Right), Merge(Left), OffRamp(Right), Ferry, Waypoint, Arrive];
        let exits = [90.0, 45.0, 0.0, -90.0, 180.0]
            .map(|deg| picture(Roundabout { exit: None }, deg, false));
        let kinds = turns.map(Turn).into_iter().chain(others);
        let pictures = Vec::from_iter(kinds.map(|kind| picture(kind, 0.0, false)).chain(exits));
        for (index, image) in pictures.iter().enumerate() {
            let count = |range: std::ops::RangeInclusive<u8>| {
                image.pixels().iter().filter(|pixel| range.contains(&pixel[0])).count()
            };
            assert!(count(255..=255) > 350 && count(30..=225) > 20, "{index}");
            assert!(
                (0..72).all(|at| image.pixel(at, 0) == [0; 4] && image.pixel(71, at) == [0; 4])
            );
            assert!(!pictures[..index].contains(image), "{index}");
        }
    }

    #[test]
    fn the_arrow_that_the_router_named_is_lit_and_else_the_nearest() {
        let mut fork = Maneuver::new(ManeuverKind::Fork(Side::Left), 0.0, LonLat::new(0.0, 0.0));
        fork.lanes = vec![crate::Lane::new([Turn::SlightLeft, Turn::Straight], true)];
        for (named, lit_deg) in
            [(None, -45.0), (Some(Turn::Straight), 0.0), (Some(Turn::SharpRight), -45.0)]
        {
            fork.named_arrows = vec![named];
            let Sign(ways) = Sign::of_lane(&fork, 0);
            let lit = ways.iter().filter(|way| matches!(way.ink, Ink::Strong));
            let headings = lit.map(|way| Vec2::NEG_Y.angle_to(way.heading).to_degrees().round());
            assert_eq!(Vec::from_iter(headings), [lit_deg], "{named:?}");
        }
    }

    #[test]
    fn a_roundabout_goes_the_other_way_where_traffic_keeps_left() {
        let [right, left] = [false, true]
            .map(|keeps_left| picture(ManeuverKind::Roundabout { exit: None }, 0.0, keeps_left));
        let sides = |image: &Image| [20, 52].map(|x| image.pixel(x, 38)[0]);
        assert_eq!([sides(&right), sides(&left)], [[0, 255], [255, 0]]);
    }
}
