use serde_json::Value;
use toml::Table;

use super::{lines_of, user_folder};

/// Asserts that `found` has every value of `given`.
fn assert_holds(found: &Value, given: &Value, key: &str) {
    match given {
        Value::Object(table) => {
            table.iter().for_each(|(key, it)| assert_holds(&found[key], it, key))
        }
        Value::Array(list) => {
            (0..).zip(list).for_each(|(at, it): (usize, _)| assert_holds(&found[at], it, key))
        }
        Value::Number(number) => {
            let error = found.as_f64().zip(number.as_f64()).map(|(a, b)| (a - b).abs());
            assert!(error.is_some_and(|error| error < 1e-5), "{key}: {found} for {given}");
        }
        _ => assert_eq!(found, given, "{key}"),
    }
}

#[test]
fn a_profile_keeps_every_value() {
    let folder = user_folder();
    let given: Table = toml::from_slice(&folder.read("board.toml")).unwrap();
    let found = folder.run("inspect board.toml --json").json();
    assert_holds(&found, &serde_json::to_value(given).unwrap(), "");
}

#[test]
fn the_least_budget_still_draws_the_city_with_the_theme_and_the_fog() {
    let folder = user_folder();
    let scene = "--board least.toml --theme theme.toml --fog fog.geojson --route route.json";
    let line =
        format!("render {scene} --at 24.9415,60.1662 --pitch 50 --out a.png --report a.json");
    assert_eq!(folder.run(&line).succeeded().stderr, "");
    let report = folder.json("a.json");
    assert_eq!(report["budget"]["limit_bytes"], 20 << 20);
    assert!(report["triangles"].as_u64() > Some(1000), "{report}");
}

#[test]
fn the_settings_drive_and_write_all_that_they_name() {
    let folder = user_folder();
    folder.run("drive --settings settings.toml").succeeded();
    assert_eq!(folder.json("report.json")["budget"]["limit_bytes"], 40 << 20);
    assert_eq!(crate::command::read_png(&folder.path("shots/0000.png")).0, [400, 240]);
    assert_eq!(folder.run("inspect again.jsonl --json").json()["kind"], "recording");
}

#[test]
fn the_scenario_passes() {
    let line = "hil scenario.toml --board board.toml --theme theme.toml";
    let outcome = user_folder().run(line).succeeded();
    assert!(outcome.stdout.contains("1 passed"), "{outcome:#?}");
}

#[test]
fn the_recording_replays_with_its_events() {
    let outcome = user_folder().run("replay recording.jsonl --output headless").succeeded();
    let mut printed = outcome.stdout.lines();
    for event in lines_of("recording-events.txt") {
        assert!(
            printed.any(|line| line.contains(&format!("\"{event}\""))),
            "{event}: {outcome:#?}"
        );
    }
}
