//! Bad input gives one message and exit status 1, bad usage gives 2, and no input is written to.

use crate::command::Folder;
use crate::support::archives::{write_mbtiles, write_pmtiles};
use crate::support::tiles::{Sketch, rect};

const RENDER: &str = "render --at 2.406,48.85 --out view.png";

/// A folder with one sound input of each kind.
fn inputs() -> Folder {
    let (folder, tiles) = (Folder::new(), [Sketch::new().lake(rect([0.0; 2], [99.0; 2])).tile()]);
    write_pmtiles(&folder.path("map.pmtiles"), &tiles);
    write_mbtiles(&folder.path("map.mbtiles"), &tiles);
    folder.write(
        "route.json",
        r#"{"type":"LineString","coordinates":[[2.406,48.85],[2.407,48.85]]}"#,
    );
    folder.write("path.csv", "lon,lat,zoom,bearing,pitch\n2.406,48.85,16,0,0\n");
    folder.write("board.toml", "budget.total_mib = 24");
    folder.write("theme.toml", "start = 'night'");
    folder
}

#[test]
fn a_bad_map_is_refused_by_every_command_with_its_name_and_cause() {
    let folder = inputs();
    let whole = folder.read("map.pmtiles");
    folder.write("cut.pmtiles", &whole[..whole.len() - 20]);
    folder.write("cut.mbtiles", &folder.read("map.mbtiles")[..6000]);
    write_pmtiles(&folder.path("raster.pmtiles"), &[((0, 0, 0), b"\x89PNG\r\n\x1a\n".to_vec())]);
    folder.write("empty.pmtiles", "");
    folder.write("page.pmtiles", "<html>Not found</html>");
    write_pmtiles(
        &folder.path("other.pmtiles"),
        &[Sketch::new().point("wells", &[], [0.0; 2]).tile()],
    );
    std::fs::create_dir(folder.path("folder.pmtiles")).unwrap();

    for (file, cause) in [
        ("missing.pmtiles", "No such file"),
        ("cut.pmtiles", "truncated"),
        ("cut.mbtiles", "truncated"),
        ("empty.pmtiles", "empty;"),
        ("page.pmtiles", "not a PMTiles or MBTiles archive"),
        ("other.pmtiles", "unknown schema, with the layers [wells]"),
        ("folder.pmtiles", "directory"),
    ] {
        let render = format!("{RENDER} --map");
        for command in ["inspect", "drive --map", "bench --camera path.csv --map", &render] {
            folder.run(&format!("{command} {file}")).refused(&[file, cause]);
        }
    }
    folder.run("drive --map raster.pmtiles").refused(&["raster.pmtiles", "PNG, is not supported"]);
    assert!(!folder.path("view.png").exists() && !folder.path("missing.pmtiles").exists());
}

#[test]
fn a_bad_board_is_refused_with_the_key_to_mend() {
    let folder = inputs();
    folder.write("typo.toml", "[budget]\ntotl_mib = 32");
    folder.write("small.toml", "[budget]\ntotal_mib = 8");
    folder.write("broken.toml", "version = 1\n[budget\n");
    for (arguments, words) in [
        ("--board typo.toml", &["typo.toml", "`budget.totl_mib`", "`budget.total_mib`"][..]),
        ("--board small.toml", &["small.toml", "too small", "raise `budget.total_mib` to"]),
        ("--board broken.toml", &["broken.toml", "line 2"]),
        ("--board map.mbtiles", &["map.mbtiles", "not text"]),
        ("--board pi9", &["pi9", "pi3, pi4"]),
        ("--set budget.total_mib=4", &["4 MiB is too small"]),
        ("--set budget.total_mib=-1", &["budget.total_mib"]),
        ("--set display.widht=640", &["`display.width`"]),
        ("--size 0x0", &["display.width"]),
        ("--size 8000x8000", &["too small", "8000x8000"]),
    ] {
        folder.run(&format!("{RENDER} {arguments}")).refused(words);
    }
    folder.run("inspect typo.toml").refused(&["typo.toml", "`budget.totl_mib`"]);
}

#[test]
fn a_bad_theme_route_or_camera_path_is_refused_with_its_name_and_cause() {
    let folder = inputs();
    folder.write("colour.toml", "scene.land.day = 'sandy'");
    folder.write("texture.toml", "facades.brick.texture = 'gone.png'");
    folder.write("cut.json", &folder.read("route.json")[..40]);
    folder.write(
        "deep.json",
        r#"{"type":"GeometryCollection","geometries":["#.repeat(5000) + &"]}".repeat(5000),
    );
    folder.write("short.csv", "lon,lat,zoom,bearing,pitch\n2,48,16,0,0\n2,48,16\n");
    folder.write("bare.csv", "lon,lat,zoom,bearing,pitch\n");
    for (line, words) in [
        ("drive --theme dusk", &["dusk", "day, night"][..]),
        ("drive --theme colour.toml", &["colour.toml", "scene.land.day"]),
        ("drive --theme texture.toml", &["gone.png", "facades.brick"]),
        ("atlas --out atlas --theme texture.toml", &["gone.png", "facades.brick"]),
        ("drive --route gone.json", &["gone.json", "No such file"]),
        ("drive --route cut.json", &["cut.json", "malformed"]),
        ("drive --route deep.json", &["deep.json", "limit"]),
        ("drive --route path.csv", &["path.csv", "not a route"]),
        ("bench --camera gone.csv", &["gone.csv", "No such file"]),
        ("bench --camera short.csv", &["short.csv", "line 3, bearing"]),
        ("bench --camera bare.csv", &["bare.csv", "no rows"]),
        ("inspect path.csv", &["path.csv", "neither a map nor a board"]),
        ("drive --output window", &["cannot open a window", "DISPLAY"]),
        ("render --at 0,0 --out path.csv/view.png", &["path.csv/view.png", "cannot be written"]),
    ] {
        folder.run(line).refused(words);
    }
}

#[test]
fn bad_usage_exits_with_status_2() {
    let folder = Folder::new();
    for line in [
        "fly",
        "--mop x",
        "render --out view.png",
        "render --out view.png --at 24.9",
        "render --out view.png --at 24.9,95",
        "render --out view.png --at 0,0 --zoom 23",
        "render --out view.png --at 0,0 --pitch nan",
        "drive --size big",
        "drive --set budget",
        "drive --seconds soon",
    ] {
        let outcome = folder.run(line);
        assert!(outcome.status == Some(2) && outcome.stdout.is_empty(), "{line}: {outcome:?}");
        assert!(outcome.stderr.starts_with("error: "), "{line}: {outcome:?}");
    }
    assert!(folder.contents().is_empty());
}

#[test]
fn no_input_is_written_to_even_when_it_is_named_as_the_output() {
    let folder = inputs();
    std::os::unix::fs::symlink("map.mbtiles", folder.path("link.png")).unwrap();
    let before = folder.contents();
    let scene = "--map map.mbtiles --route route.json --board board.toml --theme theme.toml";
    for input in ["map.mbtiles", "./route.json", "board.toml", "theme.toml", "link.png"] {
        for command in ["render --at 0,0 --out", "drive --report"] {
            folder.run(&format!("{command} {input} {scene}")).refused(&[input, "inputs"]);
        }
    }
    folder.run(&format!("bench --camera path.csv {scene}")).succeeded();
    folder.run("bench --camera path.csv --map map.pmtiles").succeeded();
    assert!(folder.contents() == before);
}
