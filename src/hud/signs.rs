//! The pictures of maneuvers and lanes. Each is designed 72 units square, with y down.

use glam::{Affine2, Vec2};

use super::canvas::{Canvas, PaletteSlot};
use crate::navigation::route::{Maneuver, ManeuverKind, Side, Turn};

const SIDE: f32 = 72.0;
const ROAD_WIDTH: f32 = 9.0;
/// An arrow head's length and half width, in widths of its shaft.
const HEAD_LENGTH: f32 = 1.9;
const HEAD_HALF_WIDTH: f32 = 1.55;
const RING_RADIUS: f32 = 17.0;

/// A thick line, built as in turtle graphics: it starts facing up, and goes forward or bends.
#[derive(Clone)]
struct Stroke {
    points: Vec<Vec2>,
    heading: Vec2,
    colour: PaletteSlot,
    width: f32,
    has_head: bool,
}

impl Stroke {
    fn starting_at(x: f32, y: f32) -> Self {
        Self::through(&[[x, y]])
    }

    fn through(points: &[[f32; 2]]) -> Self {
        let points = Vec::from_iter(points.iter().copied().map(Vec2::from));
        Self {
            points,
            heading: Vec2::NEG_Y,
            colour: PaletteSlot::Strong,
            width: ROAD_WIDTH,
            has_head: false,
        }
    }

    fn end(&self) -> Vec2 {
        self.points.last().copied().unwrap_or_default()
    }

    fn forward(mut self, length: f32) -> Self {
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
            self = self.forward(2.0 * radius * half.y.abs());
            self.heading = half.rotate(self.heading);
        }
        self
    }

    fn arrow(self) -> Self {
        Self { has_head: true, ..self }
    }

    fn soft(self) -> Self {
        Self { colour: PaletteSlot::Soft, ..self }
    }

    fn with_width(self, width: f32) -> Self {
        Self { width, ..self }
    }

    fn head(&self) -> Option<[Vec2; 3]> {
        let base = self.end();
        let wing = self.heading.perp() * (HEAD_HALF_WIDTH * self.width);
        let tip = base + self.heading * (HEAD_LENGTH * self.width);
        self.has_head.then_some([base - wing, tip, base + wing])
    }
}

/// Where a sign was drawn.
pub(super) struct Placement {
    /// Where the origin of its design went.
    pub origin: Vec2,
    pub scale: f32,
}

/// Strokes in the order that they are drawn.
pub(super) struct Sign(Vec<Stroke>);

impl Sign {
    pub fn of(maneuver: &Maneuver) -> Self {
        let start = || Stroke::starting_at(0.0, 0.0);
        let sign = |side| if side == Side::Left { -1.0 } else { 1.0 };
        Self(match maneuver.kind {
            ManeuverKind::Depart => {
                vec![start().forward(42.0).arrow(), Stroke::starting_at(0.0, 0.0).with_width(17.0)]
            }
            ManeuverKind::Turn(turn) => vec![turning(turn)],
            ManeuverKind::Fork(side) => {
                let branch = |sign: f32| start().forward(17.0).bend(38.0 * sign, 24.0);
                vec![
                    branch(-sign(side)).forward(24.0).soft(),
                    branch(sign(side)).forward(13.0).arrow(),
                ]
            }
            ManeuverKind::OnRamp(side) | ManeuverKind::OffRamp(side) => {
                let ramp = start().forward(14.0).bend(45.0 * sign(side), 26.0).forward(14.0);
                vec![start().forward(56.0).soft(), ramp.arrow()]
            }
            ManeuverKind::Merge(side) => {
                let joining = |sign: f32| {
                    let stroke =
                        Stroke::starting_at(-15.8 * sign, 0.0).forward(3.0).bend(45.0 * sign, 15.0);
                    stroke.forward(10.0).bend(-45.0 * sign, 15.0)
                };
                vec![joining(-sign(side)).soft(), joining(sign(side)).forward(11.0).arrow()]
            }
            ManeuverKind::Roundabout { .. } => roundabout(maneuver),
            ManeuverKind::Ferry => ferry(),
            ManeuverKind::Waypoint => {
                let pin = Stroke::starting_at(0.0, 28.0)
                    .bend(-35.0, 0.0)
                    .forward(23.0)
                    .bend(250.0, 16.0)
                    .forward(23.0);
                vec![pin.with_width(7.0), start().with_width(11.0)]
            }
            ManeuverKind::Arrive => return Self::flag(),
        })
    }

    /// A chequered flag, woven from thin strokes.
    pub fn flag() -> Self {
        let mut strokes = vec![Stroke::starting_at(-3.0, 57.0).forward(58.0).with_width(5.0)];
        for (column, row) in (0..4_u8).flat_map(|column| (0..3_u8).map(move |row| (column, row))) {
            let x = f32::from(column) * 11.0 + 1.0;
            let y = f32::from(row) * 11.0 + 1.0;
            let square =
                (0..10_u8).flat_map(|line| [0.0, 9.0].map(|dx| [x + dx, y + f32::from(line)]));
            let square = Stroke::through(&Vec::from_iter(square)).with_width(2.0);
            strokes.push(if (column + row) % 2 == 0 { square } else { square.soft() });
        }
        Self(strokes)
    }

    pub fn warning() -> Self {
        let rim = Stroke::through(&[[0.0, -27.0], [30.0, 25.0], [-30.0, 25.0], [0.0, -27.0]]);
        let mark = [
            Stroke::starting_at(0.0, 5.0).forward(12.0).with_width(6.0),
            Stroke::starting_at(0.0, 15.0).with_width(7.0),
        ];
        Self([rim.with_width(6.0)].into_iter().chain(mark).collect())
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
        let stroke = |&turn: &Turn| {
            let start = Stroke::starting_at(0.0, 0.0);
            let angle = angle_deg(turn);
            match angle.abs() {
                ..1.0 => start.forward(41.0),
                1.0..60.0 => start.forward(rise).bend(angle, 16.0).forward(19.0),
                60.0..100.0 => start.forward(rise).bend(angle, 12.0).forward(9.0),
                _ => start.forward(28.0).bend(angle, 13.0).forward(9.0),
            }
            .with_width(11.0)
            .arrow()
        };
        let lit = best.filter(|_| lane.is_valid);
        let unlit = arrows.iter().take(4).filter(|&turn| Some(turn) != lit);
        let mut strokes = Vec::from_iter(unlit.map(|turn| stroke(turn).soft()));
        strokes.extend(lit.map(stroke));
        Self(strokes)
    }

    /// Draws it about `centre`, `side` across.
    pub fn draw(&self, canvas: &mut Canvas, centre: Vec2, side: f32) -> Placement {
        let mut low = Vec2::INFINITY;
        let mut high = Vec2::NEG_INFINITY;
        for stroke in &self.0 {
            let shaft = stroke.points.iter().map(|&point| (point, stroke.width / 2.0));
            for (point, reach) in
                shaft.chain(stroke.head().into_iter().flatten().map(|at| (at, 1.0)))
            {
                low = low.min(point - reach);
                high = high.max(point + reach);
            }
        }
        let scale = side / SIDE.max((high - low).max_element() + 3.0);
        let origin = centre - (low + high) / 2.0 * scale;
        let place = Affine2::from_scale_angle_translation(Vec2::splat(scale), 0.0, origin);
        for stroke in &self.0 {
            let points = Vec::from_iter(stroke.points.iter().map(|&at| place.transform_point2(at)));
            canvas.stroke(&points, stroke.width * scale);
            if let Some([a, b, c]) =
                stroke.head().map(|head| head.map(|at| place.transform_point2(at)))
            {
                canvas.triangle([a, b, c]);
                canvas.stroke(&[a, b, c, a], 2.0 * scale);
            }
            canvas.fill(stroke.colour);
        }
        Placement { origin, scale }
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

fn turning(turn: Turn) -> Stroke {
    let start = Stroke::starting_at(0.0, 0.0);
    let angle = angle_deg(turn);
    match angle.abs() {
        ..1.0 => start.forward(42.0),
        1.0..60.0 => start.forward(22.0).bend(angle, 20.0).forward(14.0),
        60.0..100.0 => start.forward(27.0).bend(angle, 15.0).forward(16.0),
        100.0..150.0 => start.forward(45.0).bend(angle, 8.0).forward(25.0),
        _ => start.forward(38.0).bend(angle, 15.0).forward(14.0),
    }
    .arrow()
}

/// Its origin is the middle of the ring.
fn roundabout(maneuver: &Maneuver) -> Vec<Stroke> {
    const WIDTH: f32 = 7.0;
    let kerb = if maneuver.drives_on_left { -1.0 } else { 1.0 };
    // An exit that turns right back is reached the long way round.
    let towards_kerb = match maneuver.turn_deg as f32 * kerb {
        160.0.. => -180.0,
        angle => (angle / 45.0).round() * 45.0,
    };
    let sweep_deg = (180.0 - towards_kerb).clamp(60.0, 305.0);
    let entry = Stroke::starting_at(0.0, RING_RADIUS + 12.0).forward(12.0).bend(90.0 * kerb, 0.0);
    let taken = entry.bend(-sweep_deg * kerb, RING_RADIUS).bend(90.0 * kerb, 0.0).forward(9.0);
    let ring = Stroke::starting_at(-RING_RADIUS, 0.0).bend(360.0, RING_RADIUS);
    vec![ring.soft().with_width(WIDTH), taken.arrow().with_width(WIDTH)]
}

fn ferry() -> Vec<Stroke> {
    let hull = [[-27.0, 0.0], [27.0, 0.0], [19.0, 14.0], [-21.0, 14.0], [-27.0, 0.0]];
    let cabin = [[-15.0, 0.0], [-15.0, -14.0], [9.0, -14.0], [15.0, 0.0]];
    let sea = (-14..=14_i8).map(f32::from).map(|x| [2.0 * x, 25.0 + 2.0 * (0.7 * x).cos()]);
    let funnel = Stroke::starting_at(-4.0, -16.0).forward(7.0).with_width(8.0);
    let sea = Stroke::through(&Vec::from_iter(sea)).soft().with_width(5.0);
    vec![
        sea,
        Stroke::through(&hull).with_width(6.0),
        Stroke::through(&cabin).with_width(6.0),
        funnel,
    ]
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
            let Sign(strokes) = Sign::of_lane(&fork, 0);
            let lit = strokes.iter().filter(|stroke| matches!(stroke.colour, PaletteSlot::Strong));
            let headings =
                lit.map(|stroke| Vec2::NEG_Y.angle_to(stroke.heading).to_degrees().round());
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
