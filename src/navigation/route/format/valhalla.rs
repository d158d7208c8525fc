//! Valhalla's own response format.

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::shared::json::{Integer, malformed};
use super::shared::points::{check_index, warn_of_gap};
use super::shared::polyline::{append_polyline6, resolve_precision};
use super::shared::roundabout::{self, DrivingSide, Exit};
use super::shared::text::{note_alternatives, one_line};
use crate::geo::LonLat;
use crate::navigation::route::draft::{Cue, Draft};
use crate::navigation::route::error::RouteError;
use crate::navigation::route::maneuver::{Lane, ManeuverKind, Side, Turn};

const MERGE: u32 = 25;
const ROUNDABOUT_ENTER: u32 = 26;
const ROUNDABOUT_EXIT: u32 = 27;
const FERRY_ENTER: u32 = 28;

#[derive(Deserialize)]
struct Response {
    trip: Trip,
    #[serde(default)]
    alternates: Vec<IgnoredAny>,
}

#[derive(Deserialize)]
struct Trip {
    #[serde(default)]
    legs: Vec<Leg>,
    #[serde(default)]
    locations: Vec<Location>,
    #[serde(default)]
    status: Integer,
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
    code: Integer,
    begin_shape_index: Integer,
    #[serde(rename = "time")]
    duration_s: Option<f64>,
    #[serde(default)]
    street_names: Vec<String>,
    /// The names at the junction, where they do not last to the next maneuver.
    begin_street_names: Option<Vec<String>>,
    roundabout_exit_count: Option<Integer>,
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
    directions: Integer,
    valid: Integer,
    active: Integer,
}

pub(super) fn parse(document: &str) -> Result<Draft, RouteError> {
    let Response { trip, alternates } = serde_json::from_str(document).map_err(malformed)?;
    if trip.status.0 != 0 {
        let message = one_line(trip.status_message.as_deref().unwrap_or("no message"));
        return Err(RouteError::Router(format!("{message} ({})", trip.status.0)));
    }
    let mut draft = Draft::new("valhalla", Vec::new());
    for leg in &trip.legs {
        let start = draft.points.len();
        append_polyline6(&leg.shape, &mut draft.points)?;
        if leg.maneuvers.is_empty() {
            draft.add_duration(start, leg.summary.as_ref().and_then(|s| s.duration_s));
            draft.cues.push(Cue::new(ManeuverKind::Arrive, draft.points.len().saturating_sub(1)));
        }
        for instruction in &leg.maneuvers {
            check_index(instruction.begin_shape_index.index(), draft.points.len() - start)?;
            instruction.add_to(&mut draft, start);
        }
        warn_of_gap(&draft.points, start);
    }
    if !trip.locations.is_empty() {
        let known = trip.locations.iter().map(|place| LonLat::new(place.lon, place.lat));
        resolve_precision(&mut draft.points, known, None)?;
    }
    roundabout::resolve(&mut draft, DrivingSide::Unknown);
    note_alternatives(&mut draft, 1 + alternates.len());
    Ok(draft)
}

impl Instruction {
    fn add_to(&self, draft: &mut Draft, leg_start: usize) {
        let point = leg_start + self.begin_shape_index.index();
        draft.add_duration(point, self.duration_s);
        draft.add_ferry_step(point, self.code.0 == FERRY_ENTER || self.ferry == Some(true));
        draft.names_turns = true;
        let (street, road_number) = self.names();
        if self.code.0 == ROUNDABOUT_EXIT {
            let number = self.roundabout_exit_count.and_then(Integer::exit);
            let exit = Exit { point, number, street, road_number, drives_on_left: false };
            return roundabout::leave(draft, exit);
        }
        let Some(kind) = self.kind() else { return };
        let mut cue = Cue::new(kind, point);
        cue.maneuver.street = street;
        cue.maneuver.road_number = road_number;
        cue.maneuver.set_lanes(self.lanes.iter().map(LaneMasks::read).collect());
        cue.follows_traffic = self.code.0 == MERGE;
        draft.cues.push(cue);
    }

    /// The street and the road number, which Valhalla lists together.
    fn names(&self) -> (String, String) {
        let signs =
            self.sign.iter().flat_map(|s| [&s.exit_branch_elements, &s.exit_toward_elements]);
        let names = self.begin_street_names.as_ref().unwrap_or(&self.street_names).iter();
        let names = names.chain(signs.flatten().map(|element| &element.text));
        let first = |is_number| {
            let name = names.clone().find(|name| is_road_number(name) == is_number);
            one_line(name.map_or("", String::as_str))
        };
        let street = first(false);
        let road_number = first(true);
        (street, road_number)
    }

    /// `None` for a change of name, the end of a ferry, and what is not for drivers.
    fn kind(&self) -> Option<ManeuverKind> {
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
            MERGE => Kind::Merge(Side::Left),
            ROUNDABOUT_ENTER => {
                Kind::Roundabout { exit: self.roundabout_exit_count.and_then(Integer::exit) }
            }
            FERRY_ENTER => Kind::Ferry,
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
    /// The lane, and the arrow that is named for the maneuver.
    fn read(&self) -> (Lane, Option<Turn>) {
        // From bit 1 up. Bit 0 is an unmarked lane, and those above are merges.
        let arrows = [
            Turn::Straight,
            Turn::SharpLeft,
            Turn::Left,
            Turn::SlightLeft,
            Turn::SlightRight,
            Turn::Right,
            Turn::SharpRight,
            Turn::UTurnLeft,
        ];
        let marked = |mask: Integer| {
            let bits = (1..).zip(arrows).filter(move |(bit, _)| (mask.0 >> bit) & 1 == 1);
            bits.map(|(_, arrow)| arrow)
        };
        let is_valid = (self.valid.0 | self.active.0) != 0;
        let named = marked(self.active).chain(marked(self.valid)).next();
        (Lane::new(Vec::from_iter(marked(self.directions)), is_valid), named)
    }
}
