//! What the navigator reports: the state of each frame, and events.

use std::time::SystemTime;

use serde::{Serialize, Serializer};

use crate::geo::LonLat;

/// Where the vehicle is and which way it points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Vehicle {
    /// Its place.
    pub position: LonLat,
    /// Its direction, clockwise from north.
    pub heading_deg: f64,
}

impl Vehicle {
    /// A vehicle at a place, with a heading.
    pub fn new(position: LonLat, heading_deg: f64) -> Self {
        Self { position, heading_deg }
    }
}

/// All that a display needs to know of the drive at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Guidance {
    /// The vehicle, from the first fix on.
    pub vehicle: Option<Vehicle>,
    /// How far its position can be trusted.
    pub state: PositionState,
    /// Its speed over the ground.
    pub speed_mps: f64,
    /// The time of the last fix that had one, carried forward.
    pub time: Option<SystemTime>,
    /// Its progress, if there is a route.
    pub progress: Option<Progress>,
}

/// How far along its route the vehicle is. Off the route, the figures stay as they last were.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The distance from the route's start.
    pub along_m: f64,
    /// The distance to its end.
    pub left_m: f64,
    /// The time to its end.
    pub left_s: f64,
    /// The next maneuver's index in [`Route::maneuvers`](crate::Route::maneuvers), until arrival.
    pub next_maneuver: Option<usize>,
    /// The distance to that maneuver. It is zero while on a roundabout.
    pub to_maneuver_m: f64,
    /// Whether the vehicle has left the route.
    pub is_off_route: bool,
    /// Whether it has reached the destination.
    pub has_arrived: bool,
}

/// What the vehicle's position rests on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PositionState {
    /// There has been no fix yet.
    #[default]
    Searching,
    /// Fixes are arriving.
    Live,
    /// Fixes have stopped, and the vehicle is carried on without them.
    Estimated,
    /// Fixes stopped too long ago for the position to be trusted.
    Lost,
}

/// Something that a host may act on. It serialises to one object, such as `{"event":"arrived"}`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// Another maneuver has become the next one.
    ManeuverAhead {
        /// Its index in [`Route::maneuvers`](crate::Route::maneuvers).
        index: usize,
    },
    /// The vehicle has left the route. A host may ask its router for a new one from here.
    LeftRoute {
        /// Where the vehicle is. It serialises as `[lon, lat]`.
        #[serde(serialize_with = "as_pair")]
        position: LonLat,
        /// Its direction, clockwise from north.
        heading_deg: f64,
    },
    /// The vehicle is back on the route.
    RejoinedRoute,
    /// The vehicle has reached a stop between two legs.
    ReachedWaypoint {
        /// Its index in [`Route::maneuvers`](crate::Route::maneuvers).
        index: usize,
    },
    /// The vehicle has reached the destination.
    Arrived,
    /// The state has become [`PositionState::Lost`].
    FixLost,
    /// A fix has ended the state [`PositionState::Lost`].
    FixRegained,
}

/// Events that wait for the host. One that never asks loses the oldest.
#[derive(Clone, Debug, Default)]
pub(super) struct Events(heapless::Deque<Event, 32>);

impl Events {
    pub fn push(&mut self, event: Event) {
        if self.0.is_full() {
            self.0.pop_front();
        }
        // There is room now.
        let _ = self.0.push_back(event);
    }

    pub fn pop(&mut self) -> Option<Event> {
        self.0.pop_front()
    }

    /// Keeps only what is still true with another route.
    pub fn forget_route(&mut self) {
        let waiting = std::mem::take(&mut self.0).into_iter();
        for event in waiting.filter(|event| matches!(event, Event::FixLost | Event::FixRegained)) {
            self.push(event);
        }
    }
}

fn as_pair<S: Serializer>(position: &LonLat, serializer: S) -> Result<S::Ok, S::Error> {
    [position.lon, position.lat].serialize(serializer)
}
