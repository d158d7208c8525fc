//! Routes, from text to positions.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use super::*;

/// Near enough to 0, 0 to be on the Earth at either polyline precision.
const CORNER: [[f64; 2]; 3] = [[3.4, 6.45], [3.4, 6.46], [3.41, 6.46]];

fn route(points: &[[f64; 2]]) -> Result<Route, RouteError> {
    Route::from_points(points.iter().map(|&[lon, lat]| LonLat::new(lon, lat)))
}

fn line(points: &[[f64; 2]]) -> Value {
    json!({"type": "LineString", "coordinates": points})
}

fn encoded(points: &[[f64; 2]], decimals: u32) -> Value {
    polyline::encode_coordinates(points.iter().map(|&point| point.into()), decimals).unwrap().into()
}

fn points(route: &Route) -> Vec<DVec2> {
    (0..route.line().len()).map(|index| route.line().point(index)).collect()
}

fn distances_m(route: &Route) -> Vec<f64> {
    (0..route.line().len()).map(|index| route.line().along_m(index)).collect()
}

fn assert_is_corner(document: Value) {
    let parsed = Route::parse(&document.to_string()).unwrap();
    assert_eq!(points(&parsed), points(&route(&CORNER).unwrap()), "{document}");
}

#[test]
fn positions_are_interpolated_and_stop_at_the_ends() {
    let route = route(&CORNER).unwrap();
    assert_eq!(
        distances_m(&route).iter().map(|m| m.round()).collect::<Vec<_>>(),
        [0., 1112., 2217.]
    );
    assert!(route.position_at(556.0).distance_m(LonLat::new(3.4, 6.455)) < 0.1);
    for (distance_m, end) in [(-1.0, route.start()), (f64::NAN, route.start()), (1e9, route.end())]
    {
        assert!(route.position_at(distance_m).distance_m(end) < 1e-3);
    }
}

#[test]
fn a_route_stays_whole_across_the_antimeridian() {
    let route = route(&[[179.99, 0.0], [180.0, 0.0], [-180.0, 0.0], [-179.99, 0.0]]).unwrap();
    assert_eq!((points(&route).len(), route.length_m().round()), (3, 2224.0));
    assert!((points(&route)[2].x - (1.0 + 0.01 / 360.0)).abs() < 1e-11);
    assert!((route.position_at(1668.0).lon + 179.995).abs() < 1e-5);
}

#[test]
fn every_geojson_wrapping_gives_the_same_line() {
    let feature = |geometry| json!({"type": "Feature", "properties": {}, "geometry": geometry});
    let stop = json!({"type": "Point", "coordinates": [1, 2]});
    let halves = [&CORNER[..2], &CORNER[1..]];
    assert_is_corner(feature(line(&CORNER)));
    assert_is_corner(
        json!({"type": "LineString", "coordinates": CORNER.map(|[x, y]| [x, y, 9.0])}),
    );
    assert_is_corner(json!({"type": "MultiLineString", "coordinates": halves}));
    assert_is_corner(json!({"type": "GeometryCollection", "geometries": halves.map(line)}));
    let features = [stop, Value::Null, line(&CORNER)].map(feature);
    assert_is_corner(json!({"type": "FeatureCollection", "features": features}));
}

#[test]
fn osrm_geometry_is_read_in_every_encoding_and_place() {
    type Encoding = fn(&[[f64; 2]]) -> Value;
    let encodings: [Encoding; 3] = [line, |p| encoded(p, 5), |p| encoded(p, 6)];
    let (from, to) = (json!({"location": CORNER[0]}), json!({"location": CORNER[2]}));
    for encode in encodings {
        let whole = json!({"geometry": encode(&CORNER), "distance": 2217});
        let shortcut = encode(&[CORNER[0], CORNER[2]]);
        let halves = [&CORNER[..2], &CORNER[1..]].map(|half| json!({"geometry": encode(half)}));
        let legs = halves.clone().map(|step| json!({"steps": [step]}));
        for routes in [
            json!([whole, {"geometry": shortcut}]),
            json!([{"legs": legs}]),
            json!([{"legs": legs, "geometry": shortcut}]),
        ] {
            assert_is_corner(json!({"code": "Ok", "routes": routes, "waypoints": [from, to]}));
        }
        assert_is_corner(
            json!({"code": "Ok", "matchings": halves, "tracepoints": [from, null, to]}),
        );
        assert_is_corner(json!({"code": "Ok", "routes": [whole]}));
    }
}

#[test]
fn each_refusal_gives_its_cause() {
    let nested =
        (0..8).fold(line(&CORNER), |inner, _| json!({"type": "Feature", "geometry": inner}));
    let bare = json!({"routes": [{"geometry": encoded(&CORNER, 5)}]});
    for (text, cause) in [
        (" \n", "empty"),
        ("lon,lat", "starts with 'l'"),
        ("{}", "not a route"),
        (r#"{"type": "Line"}"#, "not a GeoJSON type"),
        (r#"{"coordinates": []}"#, "missing field `type`"),
        ("<?xml version='1.0'?><gpx>", "ends before </gpx>"),
        ("<kml></kml>", "not a route"),
        ("<gpx><wpt lat='1' lon='2'/></gpx>", "no track or route"),
        (r#"{"trip": {}}"#, "no length"),
        (r#"{"trip": {"status": 207, "status_message": "No path"}}"#, "No path (207)"),
        (
            r#"{"trip": {"legs": [{"shape": "", "maneuvers": [{"type": 1, "begin_shape_index": 4}]}]}}"#,
            "point 4 of a shape that has 0",
        ),
        (r#"{"code": "NoRoute", "message": "No way"}"#, "No way (NoRoute)"),
        (r#"{"error_code": 171, "error": "No edges"}"#, "error: No edges (171);"),
        (r#"{"code": "Ok", "routes": [{"legs": [{"steps": []}]}]}"#, "overview=full"),
        (r#"{"routes": [{"geometry": "a b"}]}"#, "polyline cannot be decoded"),
        (r#"{"type": "Point", "coordinates": [1, 2]}"#, "no LineString"),
        (r#"{"type": "LineString", "coordinates": [[1, 2"#, "cut short"),
        ("{\"type\": \"LineString\",\n\"coordinates\": [[1, 2],\n[3]]}", "at line 3"),
        (&line(&[[1.0, 2.0], [1.0, 2.0]]).to_string(), "no length"),
        (&line(&[[1.0, 2.0], [35.5, 139.5]]).to_string(), "position 2 is [35.5, 139.5]"),
        (&nested.to_string(), "limit of 8"),
        (&bare.to_string(), "precision is unclear"),
    ] {
        let message = Route::parse(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn endless_points_are_refused() {
    let error = Route::from_points(std::iter::repeat(LonLat::default())).unwrap_err();
    assert!(matches!(error, RouteError::TooManyPoints { limit: 500_000 }));
}

#[test]
fn an_error_in_a_file_names_the_file() {
    let message = Route::open("absent.geojson").unwrap_err().to_string();
    assert!(message.starts_with("absent.geojson: cannot read the file"), "{message}");
}

#[test]
fn the_demo_is_a_loop_of_two_to_three_kilometres() {
    let demo = Route::demo();
    assert_eq!(demo.start(), demo.end());
    assert!((2000.0..3000.0).contains(&demo.length_m()), "{}", demo.length_m());
}

#[test]
fn the_index_finds_what_a_full_scan_finds() {
    let wave = |step| [179.0 + f64::from(step) * 5e-4, 0.02 * (f64::from(step) / 40.0).sin()];
    let wrapped = (0..5000).map(wave).map(|[lon, lat]| [(lon + 180.0) % 360.0 - 180.0, lat]);
    let route = route(&Vec::from_iter(wrapped)).unwrap();
    let (all, mut random) = (points(&route), fastrand::Rng::with_seed(1));
    for _ in 0..200 {
        let place =
            all[random.usize(..5000)] + (DVec2::new(random.f64(), random.f64()) - 0.5) * 2e-3;
        let found = route.world_at(route.locate(place.fract(), 0.0));
        let nearest = all.iter().map(|point| point.distance(place)).fold(f64::MAX, f64::min);
        assert!(found.distance(place) <= nearest + 1e-9);

        let window = Rect::square(place, 5e-4);
        let runs = Vec::from_iter(route.runs_in(window));
        let mut inside = (0..5000).filter(|&index| window.contains(all[index]));
        assert!(inside.all(|index| runs.iter().any(|run| run.contains(&index))));
        assert!(runs.iter().map(Range::len).sum::<usize>() < 600);
    }
}

#[test]
fn a_search_reads_no_more_of_a_long_route_than_of_a_short_one() {
    // From the middle of a ring every segment is equally near, and no box rules any out.
    let on_ring = |step| DVec2::from_angle(f64::from(step) * 6.28e-5).to_array();
    let ring = route(&Vec::from_iter((0..100_000).map(on_ring))).unwrap();
    let mut segments = 0;
    ring.search(DVec2::splat(0.5), 0.0..ring.length_m(), f64::INFINITY, |_| {
        segments += 1;
        f64::INFINITY
    });
    assert_eq!(segments, 2048);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_polyline_is_refused_or_gives_a_growing_line(geometry in "[?-~]{0,40}|[_-~]{0,20}[ -~é]{0,4}") {
        let document = json!({"routes": [{"geometry": geometry, "distance": 100}]});
        if let Ok(route) = Route::parse(&document.to_string()) {
            prop_assert!(distances_m(&route).is_sorted_by(|a, b| a < b));
            prop_assert!(route.world_at(route.length_m() / 2.0).is_finite());
        }
    }
}
