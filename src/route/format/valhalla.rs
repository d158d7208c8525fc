//! Valhalla's own response format.

use serde::Deserialize;

use super::polyline::{append_polyline6, settle_precision};
use super::{Whole, malformed, one_line, warn_of_gap};
use crate::geo::LonLat;
use crate::route::draft::{Cue, Draft};
use crate::route::{Lane, ManeuverKind, RouteError, Side, Turn, near, turn_deg};

const ROUNDABOUT_ENTER: u32 = 26;
const ROUNDABOUT_EXIT: u32 = 27;

#[derive(Deserialize)]
struct Response {
    trip: Trip,
}

#[derive(Deserialize)]
struct Trip {
    #[serde(default)]
    legs: Vec<Leg>,
    #[serde(default)]
    locations: Vec<Location>,
    #[serde(default)]
    status: Whole,
    status_message: Option<String>,
}

#[derive(Deserialize)]
struct Location {
    lon: f64,
    lat: f64,
}

#[derive(Deserialize)]
struct Leg {
    shape: String,
    #[serde(default)]
    maneuvers: Vec<Instruction>,
    summary: Option<Summary>,
}

#[derive(Deserialize)]
struct Summary {
    #[serde(rename = "time")]
    duration_s: Option<f64>,
}

#[derive(Deserialize)]
struct Instruction {
    #[serde(rename = "type")]
    code: Whole,
    begin_shape_index: Whole,
    #[serde(rename = "time")]
    duration_s: Option<f64>,
    #[serde(default)]
    street_names: Vec<String>,
    /// The names at the junction, where they do not last to the next maneuver.
    begin_street_names: Option<Vec<String>>,
    roundabout_exit_count: Option<Whole>,
    sign: Option<Sign>,
    ferry: Option<bool>,
    #[serde(default)]
    lanes: Vec<LaneMasks>,
}

#[derive(Deserialize)]
struct Sign {
    #[serde(default)]
    exit_branch_elements: Vec<SignElement>,
    #[serde(default)]
    exit_toward_elements: Vec<SignElement>,
}

#[derive(Deserialize)]
struct SignElement {
    text: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct LaneMasks {
    directions: Whole,
    valid: Whole,
    active: Whole,
}

pub(super) fn parse(document: &str) -> Result<Draft, RouteError> {
    let Response { trip } = serde_json::from_str(document).map_err(malformed)?;
    if trip.status.0 != 0 {
        let message = one_line(trip.status_message.as_deref().unwrap_or("no message"));
        return Err(RouteError::Router(format!("{message} ({})", trip.status.0)));
    }
    let mut draft = Draft::of("valhalla", Vec::new());
    let mut drives_on_left = false;
    for leg in &trip.legs {
        let start = draft.points.len();
        append_polyline6(&leg.shape, &mut draft.points)?;
        let shape = &draft.points[start..];
        if let Some(stray) = leg.maneuvers.iter().find(|m| m.start() >= shape.len()) {
            return Err(RouteError::Malformed(format!(
                "a maneuver begins at point {} of a shape that has {}",
                stray.start(),
                shape.len()
            )));
        }
        if leg.maneuvers.is_empty() {
            draft.durations_s.push((start, leg.summary.as_ref().and_then(|s| s.duration_s)));
            draft.cues.push(Cue::new(ManeuverKind::Arrive, draft.points.len().saturating_sub(1)));
        }
        for (index, instruction) in leg.maneuvers.iter().enumerate() {
            let next = leg.maneuvers.get(index + 1).unwrap_or(instruction);
            let shape = &draft.points[start..];
            let shape = shape.get(instruction.start()..=next.start());
            drives_on_left = instruction.shows_left(shape.unwrap_or(&[])).unwrap_or(drives_on_left);
            instruction.add_to(&mut draft, start, drives_on_left);
        }
        warn_of_gap(&draft.points, start);
    }
    if !trip.locations.is_empty() {
        let known = trip.locations.iter().map(|place| LonLat::new(place.lon, place.lat));
        settle_precision(&mut draft.points, known, None)?;
    }
    Ok(draft)
}

impl Instruction {
    fn start(&self) -> usize {
        self.begin_shape_index.0 as usize
    }

    /// The format names no driving side, but a clockwise roundabout shows that it is the left.
    fn shows_left(&self, shape: &[LonLat]) -> Option<bool> {
        if self.code.0 != ROUNDABOUT_ENTER {
            return None;
        }
        let bends = shape.windows(3).map(|three| {
            let [from, apex, to] = [0, 1, 2].map(|index| three[index].to_world());
            turn_deg(apex - near(from, apex), near(to, apex) - apex)
        });
        let bend_deg: f64 = bends.sum();
        (bend_deg.abs() > 10.0).then_some(bend_deg > 0.0)
    }

    fn add_to(&self, draft: &mut Draft, leg_start: usize, drives_on_left: bool) {
        let point = leg_start + self.start();
        draft.durations_s.push((point, self.duration_s));
        draft.ferry_steps.push((point, self.code.0 == 28 || self.ferry == Some(true)));
        draft.names_turns = true;
        let (street, road_number) = self.names();
        if self.code.0 == ROUNDABOUT_EXIT {
            return draft.leave_roundabout(point, street, road_number);
        }
        let Some(kind) = self.kind(drives_on_left) else { return };
        let mut cue = Cue::new(kind, point);
        (cue.maneuver.street, cue.maneuver.road_number) = (street, road_number);
        cue.maneuver.drives_on_left = drives_on_left;
        cue.maneuver.lanes = self.lanes.iter().map(|lane| lane.read(drives_on_left)).collect();
        draft.cues.push(cue);
    }

    /// The street and the road number, which Valhalla lists together.
    fn names(&self) -> (String, String) {
        let signs =
            self.sign.iter().flat_map(|s| [&s.exit_branch_elements, &s.exit_toward_elements]);
        let names = self.begin_street_names.as_ref().unwrap_or(&self.street_names).iter();
        let names = names.chain(signs.flatten().map(|element| &element.text));
        let first = |is_number| names.clone().find(|name| is_road_number(name) == is_number);
        [false, true].map(|is_number| one_line(first(is_number).map_or("", String::as_str))).into()
    }

    /// `None` for a change of name, the end of a ferry, and what is not for drivers.
    fn kind(&self, drives_on_left: bool) -> Option<ManeuverKind> {
        use ManeuverKind as Kind;
        Some(match self.code.0 {
            1..=3 => Kind::Depart,
            4..=6 => Kind::Arrive,
            8 | 17 | 22 => Kind::Turn(Turn::Straight),
            9 => Kind::Turn(Turn::SlightRight),
            10 => Kind::Turn(Turn::Right),
            11 => Kind::Turn(Turn::SharpRight),
            12 => Kind::Turn(Turn::UTurnRight),
            13 => Kind::Turn(Turn::UTurnLeft),
            14 => Kind::Turn(Turn::SharpLeft),
            15 => Kind::Turn(Turn::Left),
            16 => Kind::Turn(Turn::SlightLeft),
            18 => Kind::OnRamp(Side::Right),
            19 => Kind::OnRamp(Side::Left),
            20 => Kind::OffRamp(Side::Right),
            21 => Kind::OffRamp(Side::Left),
            23 => Kind::Fork(Side::Right),
            24 => Kind::Fork(Side::Left),
            25 => Kind::Merge(Side::kerb(!drives_on_left)),
            ROUNDABOUT_ENTER => Kind::Roundabout {
                exit: self.roundabout_exit_count.and_then(|exit| exit.0.try_into().ok()),
            },
            28 => Kind::Ferry,
            37 => Kind::Merge(Side::Right),
            38 => Kind::Merge(Side::Left),
            _ => return None,
        })
    }
}

/// Such as `A8`, `E 75` or `I 95 North`, and not `5th Avenue` or `Boulevard Albert 1er`.
fn is_road_number(name: &str) -> bool {
    let Some(digits) = name.find(|c: char| c.is_ascii_digit()) else { return false };
    let prefix = name[..digits].trim_end_matches([' ', '-']);
    match prefix.chars().count() {
        0 => name.chars().all(|c| c.is_ascii_digit()),
        count => count <= 3 && prefix.chars().all(char::is_uppercase),
    }
}

impl LaneMasks {
    fn read(&self, drives_on_left: bool) -> Lane {
        // From bit 1 up. Bit 0 is an unmarked lane, and those above are merges.
        let arrows = [
            Turn::Straight,
            Turn::SharpLeft,
            Turn::Left,
            Turn::SlightLeft,
            Turn::SlightRight,
            Turn::Right,
            Turn::SharpRight,
            Turn::back(drives_on_left),
        ];
        let marked = (1..).zip(arrows).filter(|(bit, _)| (self.directions.0 >> bit) & 1 == 1);
        Lane::new(
            Vec::from_iter(marked.map(|(_, arrow)| arrow)),
            (self.valid.0 | self.active.0) != 0,
        )
    }
}
