//! Responses of GraphHopper's Routing API.

use std::ops::Range;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::shared::ferry_details;
use super::shared::json::{Integer, malformed, optional_number};
use super::shared::legs::{self, Leg};
use super::shared::points::check_index;
use super::shared::polyline::{self, Encoding};
use super::shared::roundabout::{self, DrivingSide, Exit};
use super::shared::text::{note_alternatives, one_line};
use crate::formats::geojson::Number;
use crate::geo::LonLat;
use crate::navigation::route::draft::{Cue, Draft};
use crate::navigation::route::error::RouteError;
use crate::navigation::route::maneuver::{ManeuverKind, Side, Turn};

const CONTINUE: i64 = 0;
const FERRY: i64 = 9;
const LEAVE_ROUNDABOUT: i64 = -6;
const U_TURN_EITHER_WAY: i64 = -98;

#[derive(Deserialize)]
struct Response<'a> {
    /// Alternatives, the best first.
    #[serde(borrow)]
    paths: Vec<Path<'a>>,
}

#[derive(Deserialize)]
struct Path<'a> {
    /// An encoded polyline or a GeoJSON line.
    #[serde(borrow)]
    points: Option<&'a RawValue>,
    /// The start, the stops and the destination, in the same form.
    snapped_waypoints: Option<&'a RawValue>,
    #[serde(default, deserialize_with = "optional_number")]
    points_encoded_multiplier: Option<f64>,
    #[serde(rename = "distance", default, deserialize_with = "optional_number")]
    distance_m: Option<f64>,
    #[serde(rename = "time", default, deserialize_with = "optional_number")]
    duration_ms: Option<f64>,
    instructions: Option<Vec<Instruction<'a>>>,
    details: Option<&'a RawValue>,
}

/// The path details that the request asked for.
#[derive(Deserialize)]
struct Details {
    /// Stretches, as two points' indices and a value.
    road_environment: Vec<(Integer, Integer, Option<String>)>,
}

#[derive(Deserialize)]
struct Instruction<'a> {
    sign: Number,
    /// The indices of its first and last points.
    interval: [Integer; 2],
    #[serde(rename = "time", default, deserialize_with = "optional_number")]
    duration_ms: Option<f64>,
    street_name: Option<String>,
    street_ref: Option<String>,
    street_destination: Option<String>,
    exit_number: Option<Integer>,
    /// Positive on a clockwise roundabout. It may be the text `NaN`.
    #[serde(borrow)]
    turn_angle: Option<&'a RawValue>,
}

pub(super) fn parse(document: &str) -> Result<Draft, RouteError> {
    let Response { paths } = serde_json::from_str(document).map_err(malformed)?;
    let no_points = || RouteError::NoPoints { router: "GraphHopper", remedy: "calc_points=true" };
    let path = paths.first().ok_or_else(no_points)?;
    let instructions = path.instructions.as_deref().unwrap_or_default();
    let mut encoding = Encoding {
        decimals: path.decimals()?,
        has_height: None,
        last_index: instructions.last().map(|last| last.interval[1].index()),
        length_m: path.distance_m,
    };
    let points = polyline::read(document, path.points.ok_or_else(no_points)?, &mut encoding)?;
    let mut draft = Draft::new("graphhopper", points);
    for instruction in instructions {
        check_index(instruction.interval[0].index(), draft.points.len())?;
        instruction.add_to(&mut draft);
    }
    let duration_s = path.duration_ms.map(|ms| ms / 1000.0);
    if instructions.is_empty() {
        let stops = path.snapped_waypoints.map(|all| polyline::read(document, all, &mut encoding));
        let stops: Vec<LonLat> = stops.transpose()?.unwrap_or_default();
        let leg_to = |&end: &LonLat| Leg { end: Some(end), ..Leg::default() };
        legs::add(&mut draft, 0, &Vec::from_iter(stops.iter().skip(1).map(leg_to)), duration_s);
    } else if instructions.iter().any(|instruction| instruction.duration_ms.is_none()) {
        draft.set_total_duration(duration_s);
    }
    ferry_details::add(&mut draft, path.crossings());
    roundabout::resolve(&mut draft, DrivingSide::Unknown);
    note_alternatives(&mut draft, paths.len());
    Ok(draft)
}

impl Path<'_> {
    fn decimals(&self) -> Result<u32, RouteError> {
        let multiplier = self.points_encoded_multiplier.unwrap_or(1e5);
        (1..=7).find(|&decimals| f64::from(10_u32.pow(decimals)) == multiplier).ok_or_else(|| {
            RouteError::Malformed(format!(
                "points_encoded_multiplier is {multiplier}, and not a power of ten up to 1e7"
            ))
        })
    }

    /// The stretches by ferry. Older versions mark them only in a detail.
    fn crossings(&self) -> Vec<Range<usize>> {
        let details = self.details.and_then(|all| serde_json::from_str::<Details>(all.get()).ok());
        let mut crossings = Vec::new();
        for (start, end, name) in details.into_iter().flat_map(|it| it.road_environment) {
            if name.is_some_and(|name| name.eq_ignore_ascii_case("ferry")) {
                crossings.push(start.index()..end.index());
            }
        }
        let signed = self.instructions.iter().flatten().filter(|it| it.sign.0 as i64 == FERRY);
        crossings.extend(signed.map(|it| it.interval[0].index()..it.interval[1].index()));
        crossings
    }
}

impl Instruction<'_> {
    fn add_to(&self, draft: &mut Draft) {
        let point = self.interval[0].index();
        let sign = self.sign.0 as i64;
        draft.add_duration(point, self.duration_ms.map(|ms| ms / 1000.0));
        draft.names_turns = true;
        // A ramp has no name, but its sign says where it leads.
        let name = self.street_name.as_ref().filter(|name| !name.is_empty());
        let street = one_line(name.or(self.street_destination.as_ref()).map_or("", String::as_str));
        let road_number = one_line(self.street_ref.as_deref().unwrap_or_default());
        let number = self.exit_number.and_then(Integer::exit);
        let kind = match sign {
            LEAVE_ROUNDABOUT => {
                let exit = Exit { point, number, street, road_number, drives_on_left: false };
                return roundabout::leave(draft, exit);
            }
            CONTINUE if point == 0 && draft.cues.is_empty() => Some(ManeuverKind::Depart),
            _ => kind_of(sign, number),
        };
        let Some(kind) = kind else { return };
        let mut cue = Cue::new(kind, point);
        cue.maneuver.street = street;
        cue.maneuver.road_number = road_number;
        cue.follows_traffic = sign == U_TURN_EITHER_WAY;
        let angle = self.turn_angle.and_then(|angle| angle.get().parse::<f64>().ok());
        cue.side_hint = angle.map(|radians| Side::kerb(radians > 0.0));
        draft.cues.push(cue);
    }
}

/// `None` for a change of name, and for what is not for drivers.
fn kind_of(sign: i64, exit: Option<u8>) -> Option<ManeuverKind> {
    use ManeuverKind as Kind;
    Some(match sign {
        -8 | U_TURN_EITHER_WAY => Kind::Turn(Turn::UTurnLeft),
        -7 => Kind::Fork(Side::Left),
        -3 => Kind::Turn(Turn::SharpLeft),
        -2 => Kind::Turn(Turn::Left),
        -1 => Kind::Turn(Turn::SlightLeft),
        1 => Kind::Turn(Turn::SlightRight),
        2 => Kind::Turn(Turn::Right),
        3 => Kind::Turn(Turn::SharpRight),
        4 | 5 => Kind::Arrive,
        6 => Kind::Roundabout { exit },
        7 => Kind::Fork(Side::Right),
        8 => Kind::Turn(Turn::UTurnRight),
        FERRY => Kind::Ferry,
        _ => return None,
    })
}
