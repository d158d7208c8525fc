//! Responses of OSRM's route, match and trip services, and of routers that imitate them.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::osrm_step::{Place, Step};
use super::shared::geojson_lines;
use super::shared::json::malformed;
use super::shared::legs;
use super::shared::points::{length_m, warn_of_gap};
use super::shared::polyline::{append_polyline6, resolve_precision};
use super::shared::roundabout::{self, DrivingSide};
use super::shared::text::note_alternatives;
use crate::formats::geojson::parse_part;
use crate::geo::LonLat;
use crate::navigation::route::draft::{Cue, Draft};
use crate::navigation::route::error::RouteError;
use crate::navigation::route::maneuver::ManeuverKind;

/// A line with less than this share of its stated length has been simplified. Routers' models of
/// the Earth differ from ours by up to half as much.
const MIN_FULL_SHARE: f64 = 0.99;
/// A shortfall under this may be rounding.
const MIN_SHORTFALL_M: f64 = 5.0;

#[derive(Deserialize)]
struct Response<'a> {
    /// Alternatives, the best first.
    #[serde(borrow, default, alias = "trips")]
    routes: Vec<Itinerary<'a>>,
    /// Consecutive pieces of one trace.
    #[serde(default)]
    matchings: Vec<Itinerary<'a>>,
    /// A point of a trace that was not matched is null.
    #[serde(alias = "tracepoints")]
    waypoints: Option<Vec<Option<Place>>>,
}

#[derive(Deserialize)]
struct Itinerary<'a> {
    #[serde(borrow)]
    geometry: Option<&'a RawValue>,
    #[serde(default)]
    legs: Vec<Leg<'a>>,
    /// Mapbox may give them here, and not in the response.
    waypoints: Option<Vec<Option<Place>>>,
    #[serde(rename = "distance")]
    distance_m: Option<f64>,
    #[serde(rename = "duration")]
    duration_s: Option<f64>,
}

#[derive(Deserialize)]
struct Leg<'a> {
    #[serde(borrow, default)]
    steps: Vec<Step<'a>>,
    /// With `overview=by_legs`.
    geometry: Option<&'a RawValue>,
    #[serde(rename = "distance")]
    distance_m: Option<f64>,
    #[serde(rename = "duration")]
    duration_s: Option<f64>,
}

impl<'a> Itinerary<'a> {
    fn steps(&self) -> impl Iterator<Item = &Step<'a>> + Clone {
        self.legs.iter().flat_map(|leg| &leg.steps)
    }

    /// The steps' geometry if every leg has it, since only the overview is ever simplified.
    fn step_geometries(&self) -> Option<Vec<&'a RawValue>> {
        let has_steps = !self.legs.is_empty() && self.legs.iter().all(|leg| !leg.steps.is_empty());
        self.steps().map(|step| step.geometry).collect::<Option<_>>().filter(|_| has_steps)
    }

    fn leg_geometries(&self) -> Option<Vec<&'a RawValue>> {
        let geometries = self.legs.iter().map(|leg| leg.geometry).collect::<Option<Vec<_>>>();
        geometries.filter(|geometries| !geometries.is_empty())
    }

    /// Adds its line and maneuvers. `stops` are its waypoints in the order that they are visited.
    fn add_to(
        &self,
        draft: &mut Draft,
        document: &str,
        waypoints: &[&Place],
        stops: &[LonLat],
    ) -> Result<(), RouteError> {
        let start = draft.points.len();
        let step_geometries = self.step_geometries();
        let leg_geometries = self.leg_geometries();
        let mut is_encoded = false;
        if let Some(geometries) = &step_geometries {
            let mut previous = None;
            for (step, geometry) in self.steps().zip(geometries) {
                step.add_to(draft, previous.replace(step));
                is_encoded |= append(document, geometry, &mut draft.points)?;
            }
        } else if let Some(geometries) = &leg_geometries {
            for (leg, geometry) in self.legs.iter().zip(geometries) {
                draft.add_duration(draft.points.len(), leg.duration_s);
                is_encoded |= append(document, geometry, &mut draft.points)?;
                let end = draft.points.len().saturating_sub(1);
                draft.cues.push(Cue::new(ManeuverKind::Arrive, end));
            }
        } else if let Some(geometry) = self.geometry {
            is_encoded = append(document, geometry, &mut draft.points)?;
        }
        if is_encoded {
            let maneuvers = self.steps().filter_map(|step| step.maneuver.as_ref());
            let known = waypoints.iter().copied().chain(maneuvers).filter_map(Place::position);
            resolve_precision(&mut draft.points[start..], known, self.distance_m)?;
        }
        warn_of_gap(&draft.points, start);
        if step_geometries.is_none() {
            self.note_shortcomings(draft, start);
            if leg_geometries.is_none() {
                self.add_legs(draft, start, stops);
            }
        }
        Ok(())
    }

    fn add_legs(&self, draft: &mut Draft, start: usize, stops: &[LonLat]) {
        // A trip that returns to its start has a leg for each stop.
        let fits = [self.legs.len(), self.legs.len() + 1].contains(&stops.len());
        let mut ends = stops.iter().copied().cycle().skip(1);
        let leg = |leg: &Leg| legs::Leg {
            length_m: leg.distance_m,
            duration_s: leg.duration_s,
            end: if fits { ends.next() } else { None },
        };
        legs::add(draft, start, &Vec::from_iter(self.legs.iter().map(leg)), self.duration_s);
    }

    /// Says what is lost by a line that does not come from steps. One note serves a whole match.
    fn note_shortcomings(&self, draft: &mut Draft, start: usize) {
        if draft.note.is_some() {
            return;
        }
        let drawn_m = length_m(&draft.points[start..]);
        let of_legs_m = || self.legs.iter().map(|leg| leg.distance_m).sum();
        let stated_m = self.distance_m.or_else(of_legs_m).unwrap_or(0.0);
        if drawn_m < (stated_m * MIN_FULL_SHARE).min(stated_m - MIN_SHORTFALL_M) {
            draft.add_note(format_args!(
                "the line is simplified, to {drawn_m:.0} m of a stated {stated_m:.0} m, so it \
                 leaves the road and its turns are rough; ask for steps=true or overview=full"
            ));
        }
        if self.steps().next().is_some() {
            draft.add_note("some steps have no geometry, so the turns are read from the shape");
        }
    }
}

pub(super) fn parse(document: &str) -> Result<Draft, RouteError> {
    let response: Response = serde_json::from_str(document).map_err(malformed)?;
    let mut draft = Draft::new("osrm", Vec::new());
    let shared = Vec::from_iter(response.waypoints.iter().flatten().flatten());
    if let Some(route) = response.routes.first() {
        let own = route.waypoints.as_ref().map(|all| Vec::from_iter(all.iter().flatten()));
        let waypoints = own.as_ref().unwrap_or(&shared);
        route.add_to(&mut draft, document, waypoints, &stops_in_order(waypoints))?;
    }
    for matching in &response.matchings {
        matching.add_to(&mut draft, document, &shared, &[])?;
    }
    if !response.matchings.is_empty() {
        // A match has a leg for each point of the trace, and none of them is a stop.
        draft.cues.retain(|cue| cue.maneuver.kind != ManeuverKind::Arrive);
    }
    if draft.points.is_empty() {
        return Err(RouteError::NoGeometry);
    }
    let itineraries = response.routes.iter().take(1).chain(&response.matchings);
    let is_stated = itineraries.flat_map(Itinerary::steps).any(Step::states_driving_side);
    roundabout::resolve(
        &mut draft,
        if is_stated { DrivingSide::Stated } else { DrivingSide::Unknown },
    );
    note_alternatives(&mut draft, response.routes.len());
    Ok(draft)
}

/// The first route's waypoints. The trip service lists them as they were given, and numbers them.
fn stops_in_order(waypoints: &[&Place]) -> Vec<LonLat> {
    let mut stops = waypoints.to_vec();
    stops.retain(|stop| stop.trips_index.is_none_or(|trip| trip.0 == 0));
    stops.sort_by_key(|stop| stop.waypoint_index.map(|index| index.0));
    stops.into_iter().filter_map(Place::position).collect()
}

/// Appends a geometry, and returns whether it was an encoded polyline.
fn append(
    document: &str,
    geometry: &RawValue,
    points: &mut Vec<LonLat>,
) -> Result<bool, RouteError> {
    let is_encoded = geometry.get().starts_with('"');
    if is_encoded {
        append_polyline6(&parse_part::<String>(document, geometry.get())?, points)?;
    } else {
        geojson_lines::append(document, geometry.get(), points)?;
    }
    Ok(is_encoded)
}
