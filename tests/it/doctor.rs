//! `fogline doctor`.

use serde_json::Value;

use crate::command::Folder;

fn shaders(report: &Value) -> &[Value] {
    report["gl"]["shaders"].as_array().expect("the shaders are listed")
}

#[test]
fn a_machine_with_no_screen_but_sound_gl_gets_advice_and_passes() {
    let folder = Folder::new();
    let report = folder.run("doctor --json").json();
    assert!(shaders(&report).len() >= 17 && report["ok"] == true);
    assert!(
        shaders(&report).iter().all(|it| it["is_pixel_right"] == true && it["error"].is_null())
    );
    let text = folder.run("doctor").succeeded().stdout;
    for words in
        ["building FACADES WINDOWS FOG: draws", "Advice: cannot find a screen", "Fix: load the"]
    {
        assert!(text.contains(words), "{words}: {text}");
    }

    let linked = folder.run("doctor --json --link-only").json();
    assert_eq!(shaders(&linked).len(), shaders(&report).len());
    assert!(shaders(&linked).iter().all(|it| it["pixel"].is_null() && it["error"].is_null()));
}

#[test]
fn a_driver_that_draws_nothing_fails_on_pixels_and_not_on_errors() {
    let variables = [("GALLIUM_NOOP", "1"), ("LIBGL_ALWAYS_SOFTWARE", "1")];
    let outcome = Folder::new().run_with(&variables, "doctor --json");
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert!(outcome.status == Some(1) && report["ok"] == false, "{outcome:?}");
    assert!(shaders(&report).iter().all(|it| it["error"].is_null()));
    assert!(shaders(&report).iter().filter(|it| it["is_pixel_right"] == false).count() >= 15);
}

#[test]
fn missing_gl_and_a_card_that_cannot_be_used_are_faults_with_a_remedy() {
    let folder = Folder::new();
    std::fs::create_dir_all(folder.path("dev/dri")).unwrap();
    ["dev/dri/card0", "dev/ttyUSB7"].iter().for_each(|name| folder.write(name, ""));
    let outcome = folder.run_with(&[("__EGL_VENDOR_LIBRARY_FILENAMES", "none.json")], "doctor");
    assert_eq!(outcome.status, Some(1));
    for words in ["Fix: install Mesa", "Fault: cannot find a screen", "card0", "ttyUSB7"] {
        assert!(outcome.stdout.contains(words), "{words}: {outcome:#?}");
    }
}

#[test]
fn the_benchmark_reports_the_driver_the_rate_and_the_slowest_frames() {
    let folder = Folder::new();
    let small = "--board tiny --set display.width=160 --set display.height=120";
    let report = folder.run(&format!("doctor --benchmark --seconds 2 --json {small}")).json();
    folder.write("fogline.toml", "benchmark = true\nseconds = 2\nreport = 'result.json'");
    let printed = folder.run(&format!("drive --settings fogline.toml {small}")).json();
    assert_eq!(printed, folder.json("result.json"));

    for report in [report, printed] {
        let benchmark = &report["benchmark"];
        let number = |value: &Value| value.as_f64().unwrap();
        assert!(report["ok"] == true && report["board"] == "tiny" && shaders(&report).len() >= 17);
        assert_eq!(benchmark["driver"], report["gl"]["description"]);
        let rate = number(&benchmark["frames"]) / number(&benchmark["seconds"]);
        assert!((rate / number(&benchmark["frames_per_second"]) - 1.0).abs() < 0.1, "{benchmark}");
        let slowest_ms = number(&benchmark["slowest_frames"][0]["interval_ms"]);
        assert!(slowest_ms >= number(&benchmark["interval_ms"]["p99"]) && slowest_ms > 0.0);
        assert!(number(&benchmark["report"]["triangles"]) > 300.0);
    }
}

#[test]
fn a_benchmark_that_gets_no_screen_is_a_fault_among_the_findings() {
    let outcome = Folder::new().run("doctor --benchmark --output kms --link-only --brief");
    assert_eq!(outcome.status, Some(1));
    assert!(outcome.stdout.contains("Fault: cannot find a screen"), "{outcome:#?}");
    assert!(outcome.stdout.lines().count() < 20, "{outcome:#?}");
}

#[test]
fn the_benchmarks_report_is_not_written_over_an_input_of_the_drive() {
    let folder = Folder::new();
    folder.write("route.json", "kept");
    let line = "drive --benchmark --seconds 1 --route route.json --report route.json";
    folder.run(line).refused(&["route.json", "inputs"]);
    assert_eq!(folder.read("route.json"), b"kept");
}
