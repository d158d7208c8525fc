//! OSRM's responses without steps.

use serde_json::{Value, json};

use super::trip::{encoded, line, lon_lat};
use super::{assert_notes, parse, stops_m};
use crate::support::site::Metres;

fn legs(lengths_m: &[f64]) -> Vec<Value> {
    lengths_m.iter().map(|m| json!({"steps": [], "distance": m, "duration": 100})).collect()
}

fn waypoints(places: &[Metres]) -> Vec<Value> {
    places.iter().map(|&place| json!({"location": lon_lat(place)})).collect()
}

#[test]
fn an_overview_by_legs_is_joined_in_every_encoding() {
    let corner = [[0.0, 0.0], [0.0, 500.0], [400.0, 500.0]];
    let encodings: [fn(&[Metres]) -> Value; 3] =
        [line, |part| encoded(part, 5, false).into(), |part| encoded(part, 6, false).into()];
    for encode in encodings {
        let mut legs = legs(&[500.0, 400.0]);
        for (leg, part) in legs.iter_mut().zip(corner.windows(2)) {
            leg["geometry"] = encode(part);
        }
        let route = parse(json!({"routes": [{"legs": legs}], "waypoints": waypoints(&corner)}));
        assert!((route.length_m() - 900.0).abs() < 3.0);
        assert_eq!(
            (stops_m(&route), route.time_left_s(0.0), route.note()),
            (vec![500.0], 200.0, None)
        );
    }
}

#[test]
fn a_simplified_overview_has_its_stops_at_their_places_and_a_note() {
    // Out and back. The first stop has lost its point, and the way home passes it again.
    let geometry = encoded(&[[0.0, 0.0], [0.0, 3000.0], [0.0, 0.0]], 5, false);
    let itinerary = json!({"geometry": geometry, "legs": legs(&[1600.0, 2100.0, 3100.0])});
    let places = [[0.0, 0.0], [20.0, 1000.0], [0.0, 3000.0], [0.0, 0.0]];
    // The trip service keeps the order of the request, and gives the start only once.
    let mut visits = waypoints(&[places[0], places[2], places[1]]);
    for (visit, index) in visits.iter_mut().zip([0, 2, 1]) {
        visit["waypoint_index"] = json!(index);
    }
    for response in [
        json!({"routes": [itinerary], "waypoints": waypoints(&places)}),
        json!({"trips": [itinerary], "waypoints": visits}),
    ] {
        let route = parse(response);
        assert_eq!(stops_m(&route), [1000.0, 3000.0]);
        assert_eq!(route.time_left_s(route.maneuvers()[1].at_m), 200.0);
        assert_notes(&route, "simplified");
        assert_notes(&route, "steps=true or overview=full");
    }
}

#[test]
fn a_stop_on_a_road_that_is_used_twice_is_on_the_pass_that_its_leg_ends_on() {
    let geometry = line(&[[0.0, 0.0], [0.0, 1000.0], [0.0, 2000.0], [0.0, 1000.0], [0.0, 0.0]]);
    let itinerary = json!({"geometry": geometry, "legs": legs(&[3000.0, 1000.0])});
    let places = waypoints(&[[0.0, 0.0], [0.0, 1000.0], [0.0, 0.0]]);
    for response in
        [json!({"routes": [itinerary], "waypoints": places}), json!({"routes": [itinerary]})]
    {
        let route = parse(response);
        assert_eq!((stops_m(&route), route.note()), (vec![3000.0], None));
    }
}
