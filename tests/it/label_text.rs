//! What labels say and look like: kinds, schemas, languages, fonts and odd names.

use std::time::Duration;

use fogline::{Fonts, Schema, Theme};
use glam::Vec2;

use crate::command::{Folder, read_png};
use crate::support::archives::write_pmtiles;
use crate::support::han;
use crate::support::ink::{LAND, distance, stark_theme};
use crate::support::labels::{assert_apart, placed};
use crate::support::rig::{MapFile, Rig, Shot, board};
use crate::support::site::HOME;
use crate::support::tiles::Sketch;

const ACROSS: [[f64; 2]; 2] = [[-130.0, 0.0], [130.0, 0.0]];

/// The square of pixels within `reach_px` of a point.
fn patch(shot: &Shot, centre: Vec2, reach_px: u32) -> Vec<[u8; 4]> {
    let [x, y] = centre.round().as_uvec2().to_array();
    let rows = y - reach_px..y + reach_px;
    rows.flat_map(|y| (x - reach_px..x + reach_px).map(move |x| shot.image.pixel(x, y))).collect()
}

fn is_pale(pixel: &[u8; 4]) -> bool {
    pixel[..3].iter().all(|&level| level > 190)
}

#[test]
fn each_kind_of_interest_has_its_own_symbol_on_a_badge_of_its_colour() {
    let kinds = [
        ("fuel", 0x2563b8_u32),
        ("charging_station", 0x0f8a5f),
        ("parking", 0x2563b8),
        ("hospital", 0xc93a44),
        ("restaurant", 0xb85f14),
        ("hotel", 0x6f4fb3),
        ("station", 0x3b55a8),
        ("museum", 0xa1427f),
    ];
    let mut rig = Rig::of(&Sketch::new().village("None", [0.0; 2]));
    let mut symbols = Vec::<Vec<bool>>::new();
    for (class, colour) in kinds {
        rig.load(&Sketch::new().interest(class, "Here", [0.0; 2]));
        let shot = rig.settled(HOME.camera([0.0; 2], 17.0, 0.0));
        let badge = patch(&shot, rig.label("Here").anchor, 7);
        let colour = (colour << 8).to_be_bytes();
        let plate = badge.iter().filter(|&&pixel| distance(pixel, colour) < 12).count();
        let symbol = Vec::from_iter(badge.iter().map(is_pale));
        assert!(plate > 25 && symbol.iter().filter(|&&on| on).count() > 15, "{class}: {plate}");
        for other in &symbols {
            assert!(symbol.iter().zip(other).filter(|(a, b)| a != b).count() > 15, "{class}");
        }
        symbols.push(symbol);
    }
}

#[test]
fn a_road_number_stands_upright_on_a_shield() {
    let tags = ["class=motorway", "ref=A 10;E 5"];
    let map = Sketch::new().line("transportation_name", &tags, &[[-30.0, -40.0], [30.0, 40.0]]);
    let mut rig = Rig::of(&map);
    let shot = rig.settled(HOME.camera([0.0; 2], 16.0, 0.0));
    let shield = rig.label("A 10");
    assert_eq!(shield.along().y, 0.0);
    let face = patch(&shot, shield.anchor, 8);
    let plate = face.iter().filter(|&&pixel| distance(pixel, [0x39, 0x59, 0x8c, 0]) < 12).count();
    assert!(plate > 100 && face.iter().filter(|pixel| is_pale(pixel)).count() > 15, "{plate}");
}

#[test]
fn all_three_schemas_name_streets_places_water_and_interests() {
    for (schema, [streets, places, waters, interests], [street, place, water, interest]) in [
        (
            Schema::OpenMapTiles,
            ["transportation_name", "place", "waterway", "poi"],
            ["class=minor", "class=village", "class=river", "class=fuel"],
        ),
        (
            Schema::Protomaps,
            ["roads", "places", "water", "pois"],
            ["kind_detail=residential", "kind_detail=village", "kind=river", "kind=fuel"],
        ),
        (
            Schema::Shortbread,
            ["street_labels", "place_labels", "water_lines_labels", "pois"],
            ["kind=residential", "kind=village", "kind=river", "amenity=fuel"],
        ),
    ] {
        let map = Sketch::new()
            .line(streets, &[street, "name=Mill Lane"], &ACROSS)
            .point(places, &[place, "name=Upton"], [-100.0, 80.0])
            .line(waters, &[water, "name=Avon"], &ACROSS.map(|[x, _]| [x / 2.0, -80.0]))
            .point(interests, &[interest, "name=Pumps"], [100.0, 80.0]);
        let map = MapFile::new(&map.tiles(14..=14)).open();
        assert_eq!(map.schema(), schema);
        let mut rig = Rig::stark(&map);
        rig.settled(HOME.camera([0.0; 2], 16.0, 0.0));
        assert_eq!(rig.texts(), ["Avon", "Mill Lane", "Pumps", "Upton"], "{schema}");
    }
}

#[test]
fn text_is_as_large_as_the_dpi_and_the_scale_say() {
    let map = Sketch::new().village("Hamlet", [0.0; 2]);
    let keys = ["display.dpi=133", "display.dpi=266", "labels.scale=1.5"];
    let [plain, dense, scaled] = keys.map(|key| {
        let shot = Rig::with(&map, &[key]).settled(HOME.camera([0.0; 2], 16.0, 0.0));
        let is_inked = |x: &u32| (200..280).any(|y| shot.image.pixel(*x, y)[0] < 120);
        f64::from((0..800).rfind(is_inked).unwrap() - (0..800).find(is_inked).unwrap() + 1)
    });
    assert!((38.0..52.0).contains(&plain), "{plain}");
    assert!((dense - 2.0 * plain).abs() <= 3.0 && (scaled - 1.5 * plain).abs() <= 3.0);
}

/// Renders villages with these tags by the command, and returns their labels and the log.
fn render(folder: &Folder, villages: &[&[&str]], options: &str) -> (Vec<String>, String) {
    let map = (0..).zip(villages).fold(Sketch::new(), |map, (row, tags)| {
        map.point(
            "place",
            &[&["class=village"], *tags].concat(),
            [0.0, f64::from(row) * 40.0 - 60.0],
        )
    });
    write_pmtiles(&folder.path("map"), &map.tiles(14..=14));
    let centre = HOME.place([0.0; 2]);
    let view = format!("--at {},{} --zoom 16 --pitch 0", centre.lon, centre.lat);
    let line = format!("render --map map {view} --out view.png --report report.json {options}");
    let log = folder.run(&line).succeeded().stderr;
    let report = folder.json("report.json");
    let labels = report["labels"].as_array().expect("the labels are a list").iter();
    let mut texts =
        Vec::from_iter(labels.map(|label| label["text"].as_str().expect("it is text").to_owned()));
    texts.sort();
    (texts, log)
}

#[test]
fn a_language_picks_its_names_in_either_spelling_and_leaves_the_rest_local() {
    let villages: [&[&str]; 3] = [
        &["name=Helsinki", "name:sv=Helsingfors"],
        &["name_sv=Åbo", "name=Turku"],
        &["name=Ii;Ijo"],
    ];
    assert_eq!(render(&Folder::new(), &villages, "").0, ["Helsinki", "Ii", "Turku"]);
    assert_eq!(render(&Folder::new(), &villages, "--language sv").0, ["Helsingfors", "Ii", "Åbo"]);
}

#[test]
fn a_name_that_no_font_covers_falls_back_to_latin_with_one_warning_and_no_boxes() {
    let villages: [&[&str]; 4] = [
        &["name=東京", "name:latin=Tokyo"],
        &["name=大阪", "name_int=大阪", "name:en=Osaka"],
        &["name=Nara", "name:ja=奈良"],
        &["name=京都"],
    ];
    let (folder, latin) = (Folder::new(), Folder::new());
    let (texts, log) = render(&folder, &villages, "--language ja");
    assert_eq!(texts, ["Nara", "Osaka", "Tokyo"]);
    assert!(log.lines().count() == 1 && log.contains("--font"), "{log}");
    render(&latin, &[&["name=Tokyo"], &["name=Osaka"], &["name=Nara"]], "");
    assert!(read_png(&folder.path("view.png")) == read_png(&latin.path("view.png")));

    let with_font = format!("--language ja --font {}", han::NOTO_CJK);
    let (texts, log) = render(&Folder::new(), &villages, &with_font);
    assert_eq!((texts.concat().as_str(), log.as_str()), ("京都大阪奈良東京", ""));
}

#[test]
fn a_bad_font_file_is_refused_in_one_message() {
    let folder = Folder::new();
    folder.write("text.ttf", "not a font at all");
    folder.write("empty.ttf", "");
    folder.write("web.woff2", b"wOF2\0\x01\0\0");
    folder.write("cut.ttf", &dejavu::sans::regular()[..5000]);
    for (file, cause) in [
        ("missing.ttf", "cannot be read"),
        ("text.ttf", "not a TrueType"),
        ("empty.ttf", "not a TrueType"),
        ("web.woff2", "WOFF"),
        ("cut.ttf", "truncated"),
    ] {
        let line = format!("render --at 24.95,60.17 --out view.png --font {file}");
        folder.run(&line).refused(&[file, cause]);
    }
}

#[test]
fn control_characters_empty_names_and_10_kb_names_do_no_harm() {
    let mut rig = Rig::of(&Sketch::new().village("None", [0.0; 2]));
    let mut show = |name: &str| {
        let map =
            Sketch::new().village(name, [0.0, 90.0]).interest("museum", name, [-200.0, -90.0]);
        let tags = ["class=minor", &format!("name={name}")];
        rig.load(&map.line("transportation_name", &tags, &[[-300.0, -40.0], [300.0, -40.0]]));
        let shot = rig.settled(HOME.camera([0.0; 2], 16.0, 0.0));
        assert_apart(&placed(&rig.renderer), name.len());
        (rig.texts(), shot)
    };
    for name in ["", " \t\n", "\0\u{1}\u{7f}", "\u{202e}\u{200b}", "\u{200d}"] {
        let (texts, shot) = show(name);
        assert_eq!(texts, [""; 0], "{name:?}");
        assert!(shot.map_pixels().iter().all(|&pixel| distance(pixel, LAND) <= 2), "{name:?}");
    }
    let (texts, shot) = show("\u{202e}Mi\0ll\u{7}\r\n\tEnd\u{1b}");
    assert_eq!(texts[0], "Mill End");
    assert_eq!(shot.differences(&show("Mill End").1, 0), 0);
    for unit in ["Long name ", "W", "ش", "e\u{301}\u{301}\u{301}"] {
        let (texts, _) = show(&unit.repeat(10_000 / unit.len()));
        let is_cut = |text: &String| text.ends_with('…') && text.len() < 256;
        assert!(!texts.is_empty() && texts.iter().all(is_cut), "{unit}: {texts:?}");
    }
}

fn assert_han_tour_shows_no_wrong_glyph(board_name: &str) {
    let (map, board) = (MapFile::new(&han::gazetteer()).open(), board(board_name, &[]));
    let start = |theme: &Theme, fonts: &Fonts| {
        let mut rig = Rig::new(&map, &board, theme);
        rig.renderer.set_text(fonts, None).expect("the map fits");
        rig
    };
    let [mut tourist, mut fresh] = [(); 2].map(|()| start(&stark_theme(), &han::fonts()));
    let (mut seen, beat) = (han::Seen::new(), Duration::from_millis(700));
    for page in 0..han::PAGES {
        // It pans without waiting, so slots change hands while their glyphs are being drawn.
        for back in [0.75, 0.5, 0.25] {
            tourist.step(han::camera_at((f64::from(page) - back).max(0.0)), beat);
        }
        let camera = han::camera_at(page.into());
        let mut frames = (0..20).map(|_| (tourist.glide(camera, beat), tourist.texts().len()));
        let full = frames.find(|(_, labels)| *labels == han::NAMES_A_PAGE as usize);
        let (shot, _) = full.unwrap_or_else(|| panic!("page {page}: {:?}", tourist.texts()));
        seen.note(&tourist.renderer);

        // Setting the map empties the glyph cache.
        fresh.renderer.set_map(&map).expect("the map fits");
        assert_eq!(shot.differences(&fresh.settled(camera), 8), 0, "page {page}");
        assert!(shot.map_pixels().iter().filter(|pixel| pixel[0] < 120).count() > 3000);
        assert!(tourist.renderer.stats().peak_bytes <= tourist.renderer.stats().limit_bytes);
    }
    assert_eq!(seen.characters(), 5000);
}

#[test]
fn a_tour_of_5000_han_characters_on_pi3_shows_no_wrong_glyph() {
    assert_han_tour_shows_no_wrong_glyph("pi3");
}

#[test]
fn a_tour_of_5000_han_characters_on_tiny_shows_no_wrong_glyph() {
    assert_han_tour_shows_no_wrong_glyph("tiny");
}

#[test]
fn a_peak_has_its_height_and_the_higher_of_two_takes_the_room() {
    for (schema, layer, class, height) in [
        (Schema::OpenMapTiles, "mountain_peak", "class", "ele"),
        (Schema::Protomaps, "pois", "kind", "elevation"),
    ] {
        let peaks = [
            ("peak", "Lesser", "2690", [8.0, 0.0]),
            ("volcano", "Casamanya", "2740", [60.0, 0.0]),
            ("saddle", "Coll", "high", [-400.0, 0.0]),
            ("cliff", "Edge", "900", [400.0, 200.0]),
        ];
        let sketch = peaks.iter().fold(Sketch::of(schema), |sketch, (kind, name, metres, at)| {
            let tags =
                [format!("{class}={kind}"), format!("name={name}"), format!("{height}={metres}")];
            sketch.point(layer, &tags.each_ref().map(String::as_str), *at)
        });
        let map = MapFile::new(&sketch.tiles(14..=14)).open();
        for (units, text) in [("metric", "Casamanya 2740 m"), ("imperial", "Casamanya 8990 ft")] {
            let board = board("pi3", &[&format!("guidance.units={units}")]);
            let mut rig = Rig::new(&map, &board, &stark_theme());
            let shot = rig.settled(HOME.camera([0.0; 2], 15.0, 0.0));
            let mut texts = Vec::from_iter(rig.renderer.labels().map(|label| label.text));
            texts.sort_unstable();
            assert_eq!(texts, [text, "Coll"], "{schema}");
            let triangle = patch(&shot, rig.label(text).anchor, 2);
            assert!(triangle.iter().all(|&pixel| distance(pixel, [0x5c, 0x46, 0x30, 0]) < 12));
        }
    }
}
