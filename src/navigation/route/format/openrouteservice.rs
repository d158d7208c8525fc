//! Responses of openrouteservice's directions service, in its JSON and its GeoJSON.

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use super::shared::ferry_details;
use super::shared::geojson_lines;
use super::shared::json::{Integer, malformed, optional_number};
use super::shared::points::check_index;
use super::shared::polyline::{self, Encoding};
use super::shared::roundabout::{self, DrivingSide, Exit};
use super::shared::text::{note_alternatives, one_line};
use crate::formats::geojson::{Feature, parse_part};
use crate::geo::LonLat;
use crate::navigation::route::draft::{Cue, Draft};
use crate::navigation::route::error::RouteError;
use crate::navigation::route::maneuver::{ManeuverKind, Side, Turn};

const EXIT_ROUNDABOUT: u32 = 8;
const U_TURN: u32 = 9;
const WAY_TYPE_FERRY: Integer = Integer(9);
const NO_POINTS: RouteError =
    RouteError::NoPoints { router: "openrouteservice", remedy: "\"geometry\": true" };

#[derive(Deserialize)]
struct Response<'a> {
    /// Alternatives, the best first.
    #[serde(borrow)]
    routes: Vec<Itinerary<'a>>,
}

/// A route of the JSON, or the properties of a feature of the GeoJSON.
#[derive(Deserialize)]
struct Itinerary<'a> {
    #[serde(borrow)]
    geometry: Option<&'a RawValue>,
    summary: Option<Summary>,
    /// Its legs.
    #[serde(default)]
    segments: Vec<Segment>,
    /// The indices of the start, the stops and the destination.
    #[serde(default)]
    way_points: Vec<Integer>,
    extras: Option<Extras>,
}

#[derive(Clone, Copy, Default, Deserialize)]
struct Summary {
    #[serde(rename = "duration", default, deserialize_with = "optional_number")]
    duration_s: Option<f64>,
}

#[derive(Deserialize)]
struct Segment {
    #[serde(rename = "duration", default, deserialize_with = "optional_number")]
    duration_s: Option<f64>,
    #[serde(default)]
    steps: Vec<Step>,
}

#[derive(Deserialize)]
struct Step {
    #[serde(rename = "type")]
    code: Integer,
    /// The indices of its first and last points.
    way_points: [Integer; 2],
    #[serde(rename = "duration", default, deserialize_with = "optional_number")]
    duration_s: Option<f64>,
    name: Option<String>,
    exit_number: Option<Integer>,
}

#[derive(Deserialize)]
struct Extras {
    #[serde(alias = "waytypes")]
    waytype: Option<Extra>,
}

#[derive(Deserialize)]
struct Extra {
    /// Stretches, as two points' indices and a value.
    values: Vec<(Integer, Integer, Integer)>,
}

/// The members that OSRM's `routes` and other programs' GeoJSON lack.
#[derive(Deserialize)]
struct FormatMarkers {
    way_points: Option<Vec<IgnoredAny>>,
    segments: Option<Vec<SegmentMarkers>>,
    summary: Option<AnyObject>,
}

#[derive(Deserialize)]
struct AnyObject {}

#[derive(Deserialize)]
struct SegmentMarkers {
    steps: Option<IgnoredAny>,
}

impl FormatMarkers {
    fn has_steps(&self) -> bool {
        self.segments.iter().flatten().any(|segment| segment.steps.is_some())
    }
}

/// Whether the `routes` of a response are openrouteservice's.
pub(super) fn recognises_routes(routes: &RawValue) -> bool {
    let is_recognised =
        |it: &FormatMarkers| it.way_points.is_some() || it.has_steps() || it.summary.is_some();
    serde_json::from_str::<Vec<FormatMarkers>>(routes.get())
        .is_ok_and(|all| all.iter().any(is_recognised))
}

pub(super) fn recognises_feature(feature: &Feature) -> bool {
    let markers =
        feature.properties.and_then(|text| serde_json::from_str::<FormatMarkers>(text.get()).ok());
    markers.is_some_and(|it| it.way_points.is_some() && (it.has_steps() || it.summary.is_some()))
}

pub(super) fn parse(document: &str) -> Result<Draft, RouteError> {
    let Response { routes } = serde_json::from_str(document).map_err(malformed)?;
    let route = routes.first().ok_or(NO_POINTS)?;
    let last_step = route.steps().last().map(|step| step.way_points[1]);
    let last_index = route.way_points.last().copied().or(last_step).map(Integer::index);
    // Its distances are in whatever unit the request asked for, so they cannot check the length.
    let mut encoding = Encoding { decimals: 5, has_height: None, last_index, length_m: None };
    let points = polyline::read(document, route.geometry.ok_or(NO_POINTS)?, &mut encoding)?;
    route.draft(points, routes.len())
}

/// Each feature is an alternative.
pub(super) fn parse_features(document: &str, features: &[Feature]) -> Result<Draft, RouteError> {
    let first = features.first().ok_or(NO_POINTS)?;
    let route: Itinerary = parse_part(document, first.properties.ok_or(NO_POINTS)?.get())?;
    let mut points = Vec::new();
    geojson_lines::append_feature(first, &mut points)?;
    route.draft(points, features.iter().filter(|feature| recognises_feature(feature)).count())
}

impl Itinerary<'_> {
    fn steps(&self) -> impl Iterator<Item = &Step> {
        self.segments.iter().flat_map(|segment| &segment.steps)
    }

    fn draft(&self, points: Vec<LonLat>, alternatives: usize) -> Result<Draft, RouteError> {
        if points.is_empty() {
            return Err(NO_POINTS);
        }
        let mut draft = Draft::new("openrouteservice", points);
        for step in self.steps() {
            check_index(step.way_points[0].index(), draft.points.len())?;
            step.add_to(&mut draft);
        }
        if !draft.names_turns {
            self.add_legs(&mut draft)?;
        }
        if draft.durations.is_empty() || draft.durations.iter().any(|it| it.seconds.is_none()) {
            draft.set_total_duration(self.summary.unwrap_or_default().duration_s);
        }
        let way_types = self.extras.iter().flat_map(|it| &it.waytype).flat_map(|it| &it.values);
        let ferries = way_types.filter(|&&(.., way_type)| way_type == WAY_TYPE_FERRY);
        let crossings = ferries.map(|(start, end, _)| start.index()..end.index());
        ferry_details::add(&mut draft, crossings.collect());
        roundabout::resolve(&mut draft, DrivingSide::Unknown);
        note_alternatives(&mut draft, alternatives);
        Ok(draft)
    }

    fn add_legs(&self, draft: &mut Draft) -> Result<(), RouteError> {
        for (leg, ends) in self.way_points.windows(2).enumerate() {
            check_index(ends[1].index(), draft.points.len())?;
            let duration_s = self.segments.get(leg).and_then(|segment| segment.duration_s);
            draft.add_duration(ends[0].index(), duration_s);
            draft.cues.push(Cue::new(ManeuverKind::Arrive, ends[1].index()));
        }
        Ok(())
    }
}

impl Step {
    fn add_to(&self, draft: &mut Draft) {
        let point = self.way_points[0].index();
        draft.add_duration(point, self.duration_s);
        draft.names_turns = true;
        // A road with no name is called "-".
        let street = one_line(self.name.as_deref().filter(|&name| name != "-").unwrap_or_default());
        let number = self.exit_number.and_then(Integer::exit);
        if self.code.0 == EXIT_ROUNDABOUT {
            let road_number = String::new();
            let exit = Exit { point, number, street, road_number, drives_on_left: false };
            return roundabout::leave(draft, exit);
        }
        let Some(kind) = kind_of(self.code.0, number) else { return };
        let mut cue = Cue::new(kind, point);
        cue.maneuver.street = street;
        cue.follows_traffic = self.code.0 == U_TURN;
        draft.cues.push(cue);
    }
}

fn kind_of(code: u32, exit: Option<u8>) -> Option<ManeuverKind> {
    use ManeuverKind as Kind;
    Some(match code {
        0 => Kind::Turn(Turn::Left),
        1 => Kind::Turn(Turn::Right),
        2 => Kind::Turn(Turn::SharpLeft),
        3 => Kind::Turn(Turn::SharpRight),
        4 => Kind::Turn(Turn::SlightLeft),
        5 => Kind::Turn(Turn::SlightRight),
        6 => Kind::Turn(Turn::Straight),
        7 => Kind::Roundabout { exit },
        U_TURN => Kind::Turn(Turn::UTurnLeft),
        10 => Kind::Arrive,
        11 => Kind::Depart,
        12 => Kind::Fork(Side::Left),
        13 => Kind::Fork(Side::Right),
        _ => return None,
    })
}
