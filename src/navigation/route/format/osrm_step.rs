//! The steps of an OSRM response, as maneuvers.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::shared::json::Integer;
use super::shared::roundabout::{self, Exit};
use super::shared::text::one_line;
use crate::formats::geojson::Position;
use crate::geo::LonLat;
use crate::navigation::route::draft::{Cue, Draft};
use crate::navigation::route::maneuver::{Lane, ManeuverKind, Side, Turn};
use crate::navigation::route::tunnels::TunnelMark;

#[derive(Deserialize)]
pub(super) struct Step<'a> {
    #[serde(borrow)]
    pub geometry: Option<&'a RawValue>,
    pub maneuver: Option<Place>,
    #[serde(rename = "duration")]
    duration_s: Option<f64>,
    name: Option<String>,
    #[serde(rename = "ref")]
    road_number: Option<String>,
    destinations: Option<String>,
    mode: Option<String>,
    driving_side: Option<String>,
    /// The first is the maneuver's own.
    intersections: Option<Vec<Intersection>>,
}

/// A waypoint, or a step's maneuver.
#[derive(Deserialize)]
pub(super) struct Place {
    location: Option<Position>,
    #[serde(rename = "type")]
    kind: Option<String>,
    modifier: Option<String>,
    exit: Option<Integer>,
    /// Which trip visits a waypoint, and in which place.
    pub trips_index: Option<Integer>,
    pub waypoint_index: Option<Integer>,
}

impl Place {
    pub fn position(&self) -> Option<LonLat> {
        self.location.map(|location| location.0)
    }
}

#[derive(Deserialize)]
struct Intersection {
    lanes: Option<Vec<StepLane>>,
    location: Option<Position>,
    /// Of the road that leaves it.
    classes: Option<Vec<String>>,
}

#[derive(Deserialize)]
struct StepLane {
    #[serde(default)]
    indications: Vec<String>,
    #[serde(default)]
    valid: bool,
    /// The indication that the maneuver follows.
    valid_indication: Option<String>,
}

impl Step<'_> {
    /// Adds the step's duration and maneuver, at the point that the draft gets next.
    pub fn add_to(&self, draft: &mut Draft, previous: Option<&Self>) {
        let point = draft.points.len();
        draft.add_duration(point, self.duration_s);
        draft.add_ferry_step(point, self.is_ferry());
        draft.tunnel_marks.extend(self.intersections.iter().flatten().filter_map(|it| {
            let is_tunnel = it.classes.iter().flatten().any(|class| class == "tunnel");
            Some(TunnelMark { step_start: point, position: it.location?.0, is_tunnel })
        }));
        let Some(place @ Place { kind: Some(kind), .. }) = &self.maneuver else { return };
        draft.names_turns = true;
        // A ramp has no name, but its sign says where it leads.
        let name = self.name.as_ref().filter(|name| !name.is_empty());
        let street = one_line(name.or(self.destinations.as_ref()).map_or("", String::as_str));
        let road_number = one_line(self.road_number.as_deref().unwrap_or_default());
        let drives_on_left = self.driving_side.as_deref() == Some("left");
        if matches!(kind.as_str(), "exit roundabout" | "exit rotary") {
            let number = place.exit.and_then(Integer::exit);
            let exit = Exit { point, number, street, road_number, drives_on_left };
            return roundabout::leave(draft, exit);
        }
        let angle_deg = place.modifier.as_deref().and_then(|word| angle_deg(word, drives_on_left));
        let angle_deg = angle_deg.unwrap_or(0.0);
        let boards_ferry = self.is_ferry() && previous.is_some_and(|step| !step.is_ferry());
        let kind = if boards_ferry && kind != "arrive" {
            Some(ManeuverKind::Ferry)
        } else {
            kind_of(kind, angle_deg, place.exit, drives_on_left)
        };
        let Some(kind) = kind else { return };
        let mut cue = Cue::new(kind, point);
        cue.maneuver.street = street;
        cue.maneuver.road_number = road_number;
        cue.maneuver.drives_on_left = drives_on_left;
        cue.follows_traffic = match kind {
            ManeuverKind::Turn(_) => place.modifier.as_deref() == Some("uturn"),
            _ => angle_deg == 0.0,
        };
        if !matches!(kind, ManeuverKind::Depart | ManeuverKind::Arrive) {
            cue.maneuver.set_lanes(self.lanes(drives_on_left));
        }
        draft.cues.push(cue);
    }

    pub fn states_driving_side(&self) -> bool {
        self.driving_side.is_some()
    }

    fn is_ferry(&self) -> bool {
        self.mode.as_deref() == Some("ferry")
    }

    /// The lanes, each with the arrow that the router names for the maneuver.
    fn lanes(&self, drives_on_left: bool) -> Vec<(Lane, Option<Turn>)> {
        let own = self.intersections.iter().flatten().take(1);
        let arrow = |word: &String| angle_deg(word, drives_on_left).map(Turn::nearest);
        let lane = |lane: &StepLane| {
            let arrows = Vec::from_iter(lane.indications.iter().filter_map(arrow));
            (Lane::new(arrows, lane.valid), lane.valid_indication.as_ref().and_then(arrow))
        };
        own.flat_map(|intersection| intersection.lanes.iter().flatten()).map(lane).collect()
    }
}

/// `None` for a step that asks nothing of the driver. An unknown type is a turn, as OSRM advises.
fn kind_of(
    kind: &str,
    angle_deg: f64,
    exit: Option<Integer>,
    drives_on_left: bool,
) -> Option<ManeuverKind> {
    let side = if angle_deg < 0.0 {
        Some(Side::Left)
    } else if angle_deg > 0.0 {
        Some(Side::Right)
    } else {
        None
    };
    Some(match (kind, side) {
        ("depart", _) => ManeuverKind::Depart,
        ("arrive", _) => ManeuverKind::Arrive,
        ("roundabout" | "rotary", _) => {
            ManeuverKind::Roundabout { exit: exit.and_then(Integer::exit) }
        }
        ("fork", Some(side)) => ManeuverKind::Fork(side),
        ("merge", _) => ManeuverKind::Merge(side.unwrap_or(Side::kerb(!drives_on_left))),
        ("on ramp" | "ramp", Some(side)) => ManeuverKind::OnRamp(side),
        ("off ramp", _) => ManeuverKind::OffRamp(side.unwrap_or(Side::kerb(drives_on_left))),
        ("new name" | "notification", _) if angle_deg.abs() < 60.0 => return None,
        ("continue", None) => return None,
        _ => ManeuverKind::Turn(Turn::nearest(angle_deg)),
    })
}

/// The angle that a modifier or a lane's indication stands for.
fn angle_deg(word: &str, drives_on_left: bool) -> Option<f64> {
    Some(match word {
        "straight" => 0.0,
        "slight right" => 45.0,
        "right" => 90.0,
        "sharp right" => 135.0,
        "slight left" => -45.0,
        "left" => -90.0,
        "sharp left" => -135.0,
        "uturn" if drives_on_left => 180.0,
        "uturn" => -180.0,
        _ => return None,
    })
}
