//! Goldens hold across the ways that drivers differ, and not across a thing that is missing.

use serde_json::json;

use crate::command::{Folder, Outcome};
use crate::hil::bench;
use crate::support::archives::write_pmtiles;
use crate::support::site::{HOME, Metres};
use crate::support::tiles::{Sketch, rect};

fn findings(outcome: &Outcome) -> Vec<&str> {
    outcome.stdout.lines().filter(|line| line.contains("odd pixels")).collect()
}

#[test]
fn desktop_gl_multisampling_another_rasteriser_and_linear_filtering_match_the_same_goldens() {
    let folder = bench();
    for (variables, options) in [
        (&[("FOGLINE_GL", "desktop")][..], ""),
        (&[], "--set display.samples=4 --set budget.total_mib=96"),
        (&[("GALLIUM_DRIVER", "softpipe")], ""),
        (&[], "--set atlas.filter=linear"),
    ] {
        let scenarios = "scenarios/guidance.toml scenarios/themes.toml scenarios/weather.toml";
        folder
            .run_with(variables, &format!("hil {scenarios} --no-frame-limits {options}"))
            .succeeded();
    }
}

#[test]
fn a_missing_route_fails_with_the_vehicle_and_the_panels_unchanged() {
    let folder = Folder::new();
    folder.write("one.toml", "version = 1\ndata = 'own'\n[[step]]\nroute = 'demo'\npath = 'demo'\ndrive_s = 20\ngolden = 'a'");
    // The panels would give it away.
    let line = "hil one.toml --set guidance.panel=false --set labels.enabled=false";
    folder.run(&format!("{line} --bless")).succeeded();
    let text = String::from_utf8(folder.read("one.toml")).unwrap();
    folder.write("one.toml", text.replace("route = 'demo'", "route = 'none'"));
    let outcome = folder.run(line);
    println!("{:?}", findings(&outcome));
    assert_eq!(findings(&outcome).len(), 1, "{outcome:#?}");
}

#[test]
fn any_one_building_missing_from_a_town_fails_by_day_and_by_night() {
    let lots = Vec::from_iter((-4..4).flat_map(|x| (-2..14).map(move |y| [x, y])));
    let centre = |lot: [i32; 2]| -> Metres { lot.map(|at| f64::from(at) * 24.0 + 12.0) };
    let folder = Folder::new();
    let run = |missing: Option<[i32; 2]>, options| {
        let street = Sketch::new().road("minor", &[[0.0, -100.0], [0.0, 400.0]]);
        let built = lots.iter().filter(|&&lot| Some(lot) != missing);
        let town =
            built.fold(street, |town, &lot| town.building(rect(centre(lot), [14.0; 2]), 12.0));
        write_pmtiles(&folder.path("map"), &town.tiles(14..=14));
        folder.run(&format!("hil one.toml --map map {options}"))
    };
    let way = [[0.0, -80.0], [0.0, 400.0]].map(|at| HOME.place(at)).map(|at| [at.lon, at.lat]);
    folder.write("way.json", json!({"type": "LineString", "coordinates": way}).to_string());
    let steps = "[[step]]\npath = 'way.json'\ndrive_s = 9\ngolden = 'day'\n\
                 [[step]]\ntheme = 'night'\ndrive_s = 2\ngolden = 'night'";
    folder.write("one.toml", format!("version = 1\ndata = 'own'\n{steps}"));
    run(None, "--bless").succeeded();
    // Beside the vehicle, amid others, and far ahead.
    for lot in [[0, 1], [-3, 4], [2, 9]] {
        let outcome = run(Some(lot), "");
        println!("{lot:?}: {:#?}", findings(&outcome));
        assert_eq!(findings(&outcome).len(), 2, "{lot:?}: {outcome:#?}");
    }
}
