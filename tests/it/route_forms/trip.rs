//! One made-up trip, written as each router would write it.

use serde_json::{Value, json};

use crate::support::site::{HOME, Metres};

pub const STEP_S: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Depart,
    Left,
    KeepRight,
    UTurn,
    /// Enter a roundabout, to take its second exit.
    Enter,
    Exit,
    Arrive,
}

#[derive(Clone, Copy)]
pub struct Step {
    pub action: Action,
    pub point: usize,
    pub street: &'static str,
}

pub fn step(action: Action, point: usize, street: &'static str) -> Step {
    Step { action, point, street }
}

/// A trip of one leg.
#[derive(Clone)]
pub struct Trip {
    pub points: Vec<Metres>,
    pub steps: Vec<Step>,
}

pub fn lon_lat(point: Metres) -> [f64; 2] {
    let place = HOME.place(point);
    [place.lon, place.lat]
}

pub fn line(points: &[Metres]) -> Value {
    json!({"type": "LineString", "coordinates": Vec::from_iter(points.iter().copied().map(lon_lat))})
}

/// An encoded polyline. With `has_height`, the road climbs a metre at each point.
pub fn encoded(points: &[Metres], decimals: i32, has_height: bool) -> String {
    let (mut text, mut last) = (String::new(), [0; 2]);
    let mut write = |step: i64| {
        let mut bits = (step << 1) ^ (step >> 63);
        while bits >= 32 {
            text.push(char::from((bits % 32) as u8 + 32 + 63));
            bits /= 32;
        }
        text.push(char::from(bits as u8 + 63));
    };
    for [lon, lat] in points.iter().copied().map(lon_lat) {
        let next = [lat, lon].map(|degrees| (degrees * 10_f64.powi(decimals)).round() as i64);
        write(next[0] - last[0]);
        write(next[1] - last[1]);
        if has_height {
            write(100);
        }
        last = next;
    }
    text
}

/// What each format calls an action.
struct Codes {
    osrm: [&'static str; 2],
    valhalla: u32,
    graphhopper: i32,
    openrouteservice: u32,
    brouter: Option<u32>,
}

impl Action {
    fn codes(self) -> Codes {
        let (osrm, valhalla, graphhopper, openrouteservice, brouter) = match self {
            Self::Depart => (["depart", "left"], 1, 0, 11, None),
            Self::Left => (["turn", "left"], 15, -2, 0, Some(2)),
            Self::KeepRight => (["fork", "slight right"], 23, 7, 13, Some(9)),
            Self::UTurn => (["continue", "uturn"], 13, -98, 9, Some(15)),
            Self::Enter => (["roundabout", "slight right"], 26, 6, 7, Some(13)),
            Self::Exit => (["exit roundabout", "right"], 27, -6, 8, None),
            Self::Arrive => (["arrive", "left"], 4, 4, 10, None),
        };
        Codes { osrm, valhalla, graphhopper, openrouteservice, brouter }
    }
}

impl Trip {
    pub fn without_exit_steps(&self) -> Self {
        let steps = self.steps.iter().copied().filter(|step| step.action != Action::Exit);
        Self { points: self.points.clone(), steps: steps.collect() }
    }

    /// Writes each step, given the index of its last point.
    fn written(&self, write: impl Fn(&Step, usize) -> Value) -> Vec<Value> {
        let end = |index: usize| self.steps.get(index + 1).unwrap_or(&self.steps[index]).point;
        self.steps.iter().enumerate().map(|(index, step)| write(step, end(index))).collect()
    }

    pub fn osrm(&self, decimals: i32) -> Value {
        let steps = self.written(|step, end| {
            let [kind, modifier] = step.action.codes().osrm;
            let location = lon_lat(self.points[step.point]);
            json!({
                "geometry": encoded(&self.points[step.point..=end], decimals, false),
                "duration": STEP_S, "name": step.street,
                "maneuver": {"type": kind, "modifier": modifier, "exit": 2, "location": location},
            })
        });
        json!({"code": "Ok", "routes": [{"legs": [{"steps": steps}]}]})
    }

    pub fn valhalla(&self) -> Value {
        let maneuvers = self.written(|step, _| {
            json!({
                "type": step.action.codes().valhalla, "begin_shape_index": step.point,
                "time": STEP_S, "street_names": [step.street], "roundabout_exit_count": 2,
            })
        });
        let shape = encoded(&self.points, 6, false);
        json!({"trip": {"legs": [{"shape": shape, "maneuvers": maneuvers}]}})
    }

    pub fn graphhopper(&self, points: impl Into<Value>) -> Value {
        let instructions = self.written(|step, end| {
            json!({
                "sign": step.action.codes().graphhopper, "interval": [step.point, end],
                "time": STEP_S * 1000.0, "street_name": step.street, "exit_number": 2,
                "turn_angle": "NaN",
            })
        });
        let path = json!({"points": points.into(), "instructions": instructions, "details": {}});
        json!({"hints": {}, "info": {"took": 1}, "paths": [path]})
    }

    /// A route of its JSON without the geometry, which is also a feature's properties.
    fn openrouteservice_route(&self) -> Value {
        let steps = self.written(|step, end| {
            json!({
                "type": step.action.codes().openrouteservice, "way_points": [step.point, end],
                "duration": STEP_S, "exit_number": 2,
                "name": if step.street.is_empty() { "-" } else { step.street },
            })
        });
        json!({
            "summary": {"duration": 77}, "segments": [{"duration": 77, "steps": steps}],
            "way_points": [0, self.points.len() - 1],
        })
    }

    pub fn openrouteservice(&self, has_height: bool) -> Value {
        let mut route = self.openrouteservice_route();
        route["geometry"] = json!(encoded(&self.points, 5, has_height));
        json!({"routes": [route], "metadata": {"service": "routing"}})
    }

    pub fn openrouteservice_geojson(&self) -> Value {
        self.collection(self.openrouteservice_route())
    }

    pub fn brouter(&self) -> Value {
        let hint = |step: &Step| Some(json!([step.point, step.action.codes().brouter?, 2, 0.0, 0]));
        let hints = Vec::from_iter(self.steps.iter().filter_map(hint));
        self.collection(json!({"voicehints": hints, "total-time": "44"}))
    }

    fn collection(&self, properties: Value) -> Value {
        let feature =
            json!({"type": "Feature", "properties": properties, "geometry": line(&self.points)});
        json!({"type": "FeatureCollection", "features": [feature]})
    }

    /// Each form that names streets, with the name of its format.
    pub fn responses(&self) -> Vec<(&'static str, Value)> {
        let mut precise = self.graphhopper(encoded(&self.points, 6, false));
        precise["paths"][0]["points_encoded_multiplier"] = json!(1e6);
        vec![
            ("osrm", self.osrm(6)),
            ("osrm", self.osrm(5)),
            ("valhalla", self.valhalla()),
            ("graphhopper", precise),
            ("graphhopper", self.graphhopper(encoded(&self.points, 5, false))),
            ("graphhopper", self.graphhopper(encoded(&self.points, 5, true))),
            ("graphhopper", self.graphhopper(line(&self.points))),
            ("openrouteservice", self.openrouteservice(false)),
            ("openrouteservice", self.openrouteservice(true)),
            ("openrouteservice", self.openrouteservice_geojson()),
        ]
    }
}
