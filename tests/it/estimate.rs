//! `fogline estimate`: what it counts, and how its figures answer to the profile.

use serde_json::Value;

use crate::command::Folder;

const FOG: &str = include_str!("../../assets/demo/fog.geojson");

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("path.csv", "24.94,60.169,17,140,60\n".repeat(8));
    folder.write("fog.geojson", FOG);
    folder
}

/// The Pi 3's estimate and the Mali's. The CPU takes no time, so that no figure depends on a clock.
fn estimate(options: &str) -> [Value; 2] {
    let line = format!("estimate --camera path.csv --json --cpu-slowdown 0 {options}");
    let report = folder().run(&line).json();
    [0, 1].map(|index| report["boards"][index].clone())
}

#[track_caller]
fn number(board: &Value, pointer: &str) -> f64 {
    board.pointer(pointer).and_then(Value::as_f64).unwrap_or_else(|| panic!("{pointer}: {board}"))
}

#[test]
fn fog_is_counted_and_two_buffers_round_the_rate_to_whole_blanks() {
    let [clear, _] = estimate("--size 1280x720");
    let [foggy, _] = estimate("--size 1280x720 --fog fog.geojson --set display.buffers=2");
    assert_eq!([&clear["buffers"], &foggy["buffers"]], [3, 2]);
    assert!(clear["shaders"]["gas_over"].is_null());
    assert!((1e5..1e6).contains(&number(&foggy, "/shaders/gas_over/shaded_px")), "{foggy}");
    let [clear_ms, foggy_ms] = [&clear, &foggy].map(|it| number(it, "/mean_frame/fragment_ms"));
    assert!(foggy_ms > clear_ms, "{foggy_ms}, {clear_ms}");

    let blanks = 60.0 / number(&foggy, "/frames_per_s/low");
    assert!(blanks >= 2.0 && (blanks - blanks.round()).abs() < 1e-9, "{blanks}");
    assert!(number(&clear, "/frames_per_s/low") > number(&foggy, "/frames_per_s/low"));
}

#[test]
fn a_mali_shades_only_the_vertices_that_it_uses_unless_they_are_not_gathered() {
    let waste = |options| {
        let [_, mali] = estimate(options);
        number(&mali, "/mean_frame/shaded_vertices") / number(&mali, "/mean_frame/used_vertices")
    };
    let (gathered, pooled) = (waste(""), waste("--set gpu.gather_vertices=false"));
    assert!((1.0..1.05).contains(&gathered) && pooled > 1.5, "{gathered}, {pooled}");
}

#[test]
fn the_text_calls_itself_an_estimate_and_gives_its_assumptions() {
    let text = folder().run("estimate --camera path.csv --cpu-slowdown 12.5").succeeded().stdout;
    for words in ["Nothing was measured on a board", "Raspberry Pi 3: ", "Mali-400 MP2: ", "12.5"] {
        assert!(text.contains(words), "{words}: {text}");
    }
}

#[test]
fn a_missing_path_and_a_driver_that_draws_nothing_are_refused() {
    folder().run("estimate --camera gone.csv").refused(&["gone.csv"]);
    let drawing_nothing = [("GALLIUM_NOOP", "1")];
    folder().run_with(&drawing_nothing, "estimate --camera path.csv").refused(&["no pixels"]);
}
