//! What `fogline inspect` makes of each kind of file.

use serde_json::json;

use crate::command::Folder;
use crate::support::archives::{write_mbtiles, write_pmtiles};
use crate::support::pictures::{png, tiles};

const FOG: &str = r#"{"type": "FeatureCollection", "features": [{"type": "Feature",
    "geometry": {"type": "MultiPoint", "coordinates": [[24.94, 60.17], [24.95, 60.17]]},
    "properties": {"radius_m": 300, "base_m": 0, "top_m": 30, "density": 0.7}}]}"#;
const SCENARIO: &str = "version = 1\n[[step]]\npath = 'demo'\ndrive_s = 4\ngolden = 'a'\n";
const RECORDING: &str = concat!(
    r#"{"kind":"fogline-recording","version":1,"scenery":{},"#,
    r#""outset":{"source":"receiver","view":"overview","daylight":"sun"}}"#,
    "\n{\"whole_frame\":0}\n{\"input\":{\"cmd\":\"key\",\"key\":\"v\"}}\n{\"frame\":500000000}\n",
);

#[test]
fn imagery_is_described_in_either_container_and_gets_its_own_complaint() {
    let folder = Folder::new();
    let pictures = tiles([14, 15], |_, _, _| png(512, |_, _| [9; 4]));
    for (name, write) in [("pmtiles", write_pmtiles as fn(&_, &_)), ("mbtiles", write_mbtiles)] {
        let path = folder.path("aerial");
        write(path.as_path(), pictures.as_slice());
        let found = folder.run("inspect aerial --json").json();
        let keys = ["kind", "container", "format", "tile_px", "min_zoom", "max_zoom"];
        assert_eq!(
            json!(keys.map(|key| &found[key])),
            json!(["imagery", name, "png", 512, 14, 15])
        );
    }
    write_pmtiles(&folder.path("cut.pmtiles"), &[((0, 0, 0), pictures[0].1[..40].to_vec())]);
    folder.run("inspect cut.pmtiles").refused(&["cut.pmtiles", "no tile can be read"]);
    write_pmtiles(&folder.path("avif.pmtiles"), &[((0, 0, 0), b"\0\0\0\x1cftypavif".to_vec())]);
    folder.run("inspect avif.pmtiles").refused(&["avif.pmtiles", "AVIF", "as imagery"]);
}

#[test]
fn each_text_file_is_told_by_its_content_whatever_its_name() {
    let folder = Folder::new();
    for (text, kind, pointer, value) in [
        ("start = 'night'", "theme", "/start", json!("night")),
        ("[areas]\nwater.day = '#00f'", "theme", "/key_count", json!(1)),
        ("[labels]\nmost = 9", "board", "/labels/most", json!(9)),
        ("version = 1", "board", "/display/width", json!(800)),
        ("theme = 'auto'\n[display]\nrotation = 90", "settings", "/keys/theme", json!("auto")),
        ("set.fog.most_puffs = 0", "settings", "/keys/set/fog/most_puffs", json!(0)),
        ("fog = 'mist.json'", "settings", "/missing_files/0", json!("./mist.json")),
        ("gnss = '/dev/ttyACM7'\nboard = 'tiny'", "settings", "/files", json!([])),
        (SCENARIO, "scenario", "/goldens/0", json!("a")),
        (FOG, "fog", "/bank_count", json!(2)),
        (RECORDING, "recording", "/duration_s", json!(0.5)),
    ] {
        for name in ["file", "file.toml", "file.json"] {
            folder.write(name, text);
            let found = folder.run(&format!("inspect {name} --json")).json();
            assert_eq!(
                (&found["kind"], found.pointer(pointer)),
                (&json!(kind), Some(&value)),
                "{text}"
            );
        }
        let lines = folder.run("inspect file").succeeded().stdout;
        assert!(lines.contains(&format!("kind = \"{kind}\"")), "{lines}");
    }
    assert_eq!(folder.run("inspect hud --json").json()["kind"], "theme");
    folder.write("no-fog.geojson", r#"{"type": "FeatureCollection", "features": []}"#);
    assert_eq!(folder.run("inspect no-fog.geojson --json").json()["bank_count"], 0);
}

#[test]
fn a_broken_file_gets_the_complaint_of_its_own_kind() {
    let folder = Folder::new();
    folder.write("stripes.png", png(64, |x, _| [(x * 4) as u8, 0, 0, 255]));
    for (text, words) in [
        ("scene.land.day = 'sandy'", "scene.land.day"),
        ("[areas]\nwatr.day = '#00f'", "did you mean `areas.water`"),
        ("strat = 'night'", "did you mean `start`"),
        ("[display]\nwidht = 640", "did you mean `display.width`"),
        ("map = 'a.pmtiles'\nlangauge = 'sv'", "did you mean `language`"),
        ("view = 'sideways'\n[budget]\ntotal_mib = 32", "`view` is \"sideways\""),
        ("speed = 50\n[budget]\ntotl_mib = 32", "`budget.total_mib`"),
        (&SCENARIO.replace("drive_s", "drive"), "line 4"),
        (&SCENARIO.replace("version = 1", ""), "`version` is missing"),
        (&FOG.replace("0.7", "7"), "`density`"),
        (&FOG.replace("top_m", "top"), "`top_m`"),
        (&FOG[..FOG.len() - 9], "fog is a GeoJSON"),
        (&RECORDING.replace("\"key\",", ""), "line 3 is damaged"),
    ] {
        folder.write("broken", text);
        folder.run("inspect broken").refused(&["broken", words]);
    }
    folder.write("theme.toml", "facades.brick.texture = 'stripes.png'");
    folder.run("inspect theme.toml").refused(&["stripes.png", "border of one colour"]);
}

#[test]
fn a_route_stays_a_route_with_fog_in_its_name_or_its_properties() {
    let folder = Folder::new();
    let line = r#"{"type": "Feature", "properties": {"density": 3},
        "geometry": {"type": "LineString", "coordinates": [[2.4, 48.8], [2.5, 48.8]]}}"#;
    folder.write("fog-drive.geojson", line);
    assert_eq!(folder.run("inspect fog-drive.geojson --json").json()["kind"], "route");
}
