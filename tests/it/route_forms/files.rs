//! KML, and Garmin's GPX.

use fogline::Route;

use super::trip::lon_lat;
use super::{assert_notes, parse, stops_m};
use crate::command::Folder;
use crate::support::site::{HOME, Metres};

const CORNER: [Metres; 3] = [[0.0, 0.0], [0.0, 500.0], [400.0, 500.0]];

/// `pattern` for each point, with its X and Y filled in.
fn each(points: &[Metres], pattern: &str) -> String {
    let write = |&point: &Metres| {
        let [lon, lat] = lon_lat(point);
        pattern.replace('X', &lon.to_string()).replace('Y', &lat.to_string())
    };
    points.iter().map(write).collect()
}

fn line_string(points: &[Metres], pattern: &str) -> String {
    format!("<LineString><coordinates>{}</coordinates></LineString>", each(points, pattern))
}

fn kml(geometry: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<kml><Document><name>Töölö & back</name>\n<Placemark><Point>\
         <coordinates>1,2</coordinates></Point></Placemark>\n<Placemark><Polygon><LinearRing>\
         <coordinates>1,2 3,4 5,6 1,2</coordinates></LinearRing></Polygon></Placemark>\n\
         <Placemark>{geometry}</Placemark></Document></kml>"
    )
}

#[test]
fn every_way_to_write_a_line_in_kml_gives_the_same_route() {
    let patterns =
        ["X,Y ", "\n\tX,Y,12.5", "X, Y, 0\n", " X , Y ", "X,Y,0, ", "X,Y&#13;", "<![CDATA[X,Y ]]>"];
    let mut documents = Vec::from_iter(patterns.map(|pattern| kml(&line_string(&CORNER, pattern))));
    let halves = line_string(&CORNER[..2], "X,Y ") + &line_string(&CORNER[1..], "X,Y ");
    let coords = each(&CORNER, "<when/><gx:coord>X Y 9</gx:coord><gx:coord/>");
    documents.extend([
        kml(&format!("<MultiGeometry>{halves}</MultiGeometry>")),
        kml(&format!("<gx:Track>{coords}</gx:Track>")),
        documents[0].to_lowercase(),
        documents[0].to_uppercase(),
        format!("<k:Placemark>{}</k:Placemark>", line_string(&CORNER, "X,Y ")),
    ]);
    for document in documents {
        let route = parse(&document);
        assert_eq!((route.format(), route.note()), ("kml", None), "{document}");
        assert!((route.length_m() - 900.0).abs() < 2.0, "{document}");
        assert_eq!(route.end(), HOME.place(CORNER[2]));
    }
}

#[test]
fn of_kml_lines_that_do_not_join_the_longest_is_taken_with_a_note() {
    let far = line_string(&[[5000.0, 0.0], [5000.0, 100.0]], "X,Y ");
    let route = parse(kml(&(far + &line_string(&CORNER, "X,Y "))));
    assert_eq!(route.start(), HOME.place(CORNER[0]));
    assert_notes(&route, "longest run, line 2");
}

#[test]
fn bad_kml_is_refused_with_its_line_and_cause() {
    let with =
        |text: &str| kml(&format!("<LineString><coordinates>{text}</coordinates></LineString>"));
    let whole = with("1,2 3,4");
    for (text, cause) in [
        (with("1,2\n60.1,124.9"), "line 6: \"60.1,124.9\" is not a position"),
        (with("24,94,60,17 24,95,60,18"), "\"24,94,60,17\" is not a position"),
        (with("1 2 3 4"), "\"1\" is not a position"),
        (with("nan,1"), "is not a position"),
        (whole.replace("</kml>", ""), "ends before </kml>"),
        (whole.replace("</Point>", ""), "line 3: the XML is damaged"),
        (kml(&"<Folder>".repeat(70)), "limit of 64"),
        (kml(""), "no LineString or gx:Track"),
    ] {
        let message = Route::parse(&text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn inspect_reads_kml_however_it_was_saved() {
    let (folder, text) = (Folder::new(), kml(&line_string(&CORNER, "X,Y\n")));
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    for bytes in [
        Vec::from_iter(marked.encode_utf16().flat_map(u16::to_le_bytes)),
        text.replace('\n', "\r").chars().map(|letter| letter as u8).collect(),
    ] {
        folder.write("trip", bytes);
        let found = folder.run("inspect trip --json").json();
        assert!(found["format"] == "kml" && found["length_m"].as_f64() > Some(898.0), "{found}");
    }
    folder.write("trip.KMZ", b"PK\x03\x04\0\0");
    folder.run("inspect trip.KMZ").refused(&["trip.KMZ", "unpack"]);
}

#[test]
fn a_garmin_route_follows_its_shaping_points_and_stops_at_its_via_points() {
    let point = |at: Metres, kind: &str, road: &[Metres]| {
        let road =
            each(road, "<gpxx:rpt lat='Y' lon='X'><gpxx:Subclass>00</gpxx:Subclass></gpxx:rpt>");
        each(&[at], "<rtept lat='Y' lon='X'><extensions>")
            + &format!("<trp:{kind}/><gpxx:RoutePointExtension>{road}</gpxx:RoutePointExtension>")
            + "</extensions></rtept>"
    };
    let points = [
        point([0.0, 0.0], "ViaPoint", &CORNER),
        point([400.0, 500.0], "ViaPoint", &[[400.0, 600.0]]),
        point([400.0, 700.0], "ShapingPoint", &[[400.0, 800.0]]),
        point([500.0, 800.0], "ViaPoint", &[[500.0, 800.0]]),
    ];
    let text = format!("<gpx><rte>{}</rte></gpx>", points.concat());
    for route in [parse(&text), parse(text.to_uppercase())] {
        assert!((route.length_m() - 1300.0).abs() < 3.0);
        assert_eq!((stops_m(&route), route.note()), (vec![900.0], None));
    }
    let places = each(&[[0.0, 0.0], [0.0, 5000.0]], "<rtept lat='Y' lon='X'/>");
    assert_notes(&parse(format!("<gpx><rte>{places}</rte></gpx>")), "straight lines");
}

#[test]
fn a_note_says_that_a_tracks_times_are_not_used() {
    let timed = |pattern: &str| -> String {
        let point = |(minute, &at)| {
            each(&[at], pattern).replace("NOW", &format!("2026-06-01T12:0{minute}:00Z"))
        };
        CORNER.iter().enumerate().map(point).collect()
    };
    let points = timed("<trkpt lat='Y' lon='X'><time>NOW</time></trkpt>");
    let coords = timed("<when>NOW</when><gx:coord>X Y</gx:coord>");
    for text in
        [format!("<gpx><trk>{points}</trk></gpx>"), kml(&format!("<gx:Track>{coords}</gx:Track>"))]
    {
        let route = parse(text);
        assert!(!route.has_durations());
        assert_notes(&route, "times are not used");
    }
}

#[test]
fn kml_beside_a_settings_file_is_the_route() {
    let folder = Folder::new();
    folder.write("fogline.toml", "version = 1");
    folder.write("TRIP.KML", kml(&line_string(&CORNER, "X,Y ")));
    let line = "drive --settings fogline.toml --output headless --size 320x240 --seconds 0.2";
    let outcome = folder.run(line).succeeded();
    // The made-up place is far from the built-in map, and the built-in route is on it.
    assert!(outcome.stderr.contains("outside the map"), "{outcome:?}");
}
