//! Real routers' responses and real GPX files.

use fogline::{Lane, ManeuverKind, Route, Turn};

use crate::navigation_rig::most;
use crate::support::shared;

const FORMS: [&str; 5] =
    ["osrm.geojson", "osrm.polyline", "osrm.polyline6", "valhalla", "valhalla-osrm-format"];

fn forms(city: &str) -> [Route; 5] {
    FORMS.map(|form| Route::open(shared::data(&format!("routes/{city}.{form}.json"))).expect(form))
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn every_file_loads_or_is_refused_with_its_cause() {
    let files = ["routes", "gpx"].map(|folder| shared::data(folder).read_dir().unwrap());
    let mut loaded = 0;
    for path in files.into_iter().flatten().map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_str().unwrap();
        let cause = match name {
            "helsinki-noroute.osrm.polyline6.json" => "Impossible route between points (NoRoute)",
            "unicode_with_bom.gpx" => "no track or route",
            _ => {
                let route = Route::open(&path).unwrap();
                assert_eq!(route.has_durations(), name.ends_with("json"), "{name}");
                loaded += 1;
                continue;
            }
        };
        let message = Route::open(&path).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
    assert_eq!(loaded, 18);
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn the_five_forms_of_a_route_agree_on_shape_and_length() {
    for (city, length_m) in [("monaco", 2118.0), ("helsinki", 2218.0)] {
        let routes = forms(city);
        for (form, route) in FORMS.iter().zip(&routes) {
            let at =
                |route: &Route, step| route.position_at(route.length_m() * f64::from(step) / 1e3);
            let apart_m =
                most((0..=1000).map(|step| at(route, step).distance_m(at(&routes[0], step))));
            println!("{city}.{form}: {:.1} m, {apart_m:.2} m apart", route.length_m());
            assert!((route.length_m() / length_m - 1.0).abs() < 0.004 && apart_m < 2.5);
        }
    }
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn valhallas_two_formats_give_the_same_instructions() {
    let signs = |route: &Route| {
        Vec::from_iter(route.maneuvers().iter().map(|m| (m.kind, m.at_m.round(), m.lanes.clone())))
    };
    let ([.., monaco, monaco_as_osrm], [.., helsinki, helsinki_as_osrm]) =
        (forms("monaco"), forms("helsinki"));
    assert_eq!(signs(&monaco), signs(&monaco_as_osrm));
    assert_eq!(signs(&helsinki), signs(&helsinki_as_osrm));
    let roundabout = &monaco.maneuvers()[5];
    assert_eq!(roundabout.kind, ManeuverKind::Roundabout { exit: Some(2) });
    assert_eq!((&*roundabout.street, roundabout.drives_on_left), ("Avenue Princesse Grace", false));
    assert_eq!(helsinki.maneuvers()[1].lanes[1], Lane::new([Turn::Straight, Turn::Right], true));
    assert_eq!(monaco.time_left_s(0.0).round(), 178.0);
}
