//! A check passes only if it checked something, and one that is left out is reported as skipped.

use crate::command::{Folder, Outcome, read_png};
use crate::hil::read_xml;

const SMALL: &str = "--board tiny --size 320x200";

fn write_scenario(folder: &Folder, name: &str, body: &str) {
    folder.write(&format!("{name}.toml"), format!("version = 1\n{body}"));
}

/// What the command printed of one scenario.
fn summary_of(outcome: &Outcome, name: &str) -> String {
    let mentions = [format!(" {name} ("), format!("/{name}.toml")];
    let lines = outcome.stdout.lines().filter(|line| mentions.iter().any(|it| line.contains(it)));
    Vec::from_iter(lines).join("\n")
}

#[test]
fn a_check_that_had_nothing_to_check_fails_and_says_why() {
    let cases = [
        ("[always]\nframe_ms.max = 0.0001\n[[step]]", "no timed frame"),
        (
            "[always]\nframe_ms.max = 1e9\nshed = 0\n[[step]]\n[[step]]\nframes = 0",
            "no timed frame",
        ),
        ("[[step]]\nexpect.frame_ms.max = 1e9", "no timed frame"),
        ("[[step]]\nwait = false\nexpect.wait_ms.max = 5", "no frame waited"),
        ("[always]\nwait_ms.max = 5\n[[step]]\nframes = 0", "no frame waited"),
        ("[[step]]\nframes = 0\nexpect.draw_calls.max = 5", "no frame had been drawn"),
        ("[[step]]\nframes = 0\nexpect.labels.lacks = ['a']", "no frame had been drawn"),
        ("[always]\nbudget_share.max = 1\n[[step]]\nframes = 0", "no frame had been drawn"),
        ("[[step]]\nframes = 0\nexpect.speed_kmh.max = 50", "no fix"),
        ("[[step]]\nframes = 0\ndrive_s = 1\nexpect.bad_checksums = 0", "no NMEA"),
        ("[[step]]\nframes = 0\nexpect.events.lacks = ['left_route']", "no time passed"),
        ("[[step]]\nframes = 0\nexpect.off_route = false", "no route"),
        ("[[step]]\ngolden = 'a'\ngolden_slack = 255", "any colour"),
    ];
    let folder = Folder::new();
    for (index, (body, _)) in cases.iter().enumerate() {
        write_scenario(&folder, &format!("case{index}"), body);
    }
    let always = "[always]\nframe_ms.max = 1e9\nwait_ms.max = 1e9\ntriangles.min = 1";
    let steps = "[[step]]\nframes = 0\n[[step]]\nframes = 2\n[[step]]\nframes = 0";
    write_scenario(&folder, "measured-once", &format!("{always}\n{steps}"));

    let outcome = folder.run(&format!("hil . --bless --junit junit.xml {SMALL}"));
    assert_eq!(outcome.status, Some(1));
    let (_, junit) = read_xml(&folder.read("junit.xml"));
    for (index, (body, cause)) in cases.iter().enumerate() {
        let summary = summary_of(&outcome, &format!("case{index}"));
        assert!(summary.starts_with("FAIL") && summary.contains(cause), "{body}: {summary}");
        assert!(junit.contains(cause), "{cause}");
    }
    assert!(summary_of(&outcome, "measured-once").starts_with("pass"), "{outcome:#?}");
}

#[test]
fn a_scenario_whose_every_check_is_left_out_is_skipped_in_each_report() {
    let folder = Folder::new();
    write_scenario(&folder, "timed", "[always]\nframe_ms.max = 0.0001\n[[step]]");
    write_scenario(&folder, "pictured", "[[step]]\ngolden = 'absent'");
    write_scenario(&folder, "mixed", "[[step]]\ngolden = 'absent'\nexpect.frames = 1");
    let options = "--no-goldens --no-frame-limits --junit junit.xml --report report.html";
    let outcome = folder.run(&format!("hil . {options} {SMALL}")).succeeded();
    for (name, verdict, note) in [
        ("timed", "skip", "--no-frame-limits"),
        ("pictured", "skip", "--no-goldens"),
        ("mixed", "pass", "1 check skipped"),
    ] {
        let summary = summary_of(&outcome, name);
        assert!(summary.starts_with(verdict) && summary.contains(note), "{summary}");
    }
    assert!(outcome.stdout.contains("1 passed, 0 failed, 2 skipped"));
    let (names, _) = read_xml(&folder.read("junit.xml"));
    assert_eq!(names.iter().filter(|name| *name == "skipped").count(), 2);
    let text = |name| String::from_utf8(folder.read(name)).unwrap();
    assert!(text("junit.xml").contains(r#"failures="0" errors="0" skipped="2""#));
    assert_eq!(text("report.html").matches("<summary><b>skip</b>").count(), 2);
    assert!(!folder.path("goldens").exists());
    assert_eq!(folder.run("hil . --no-goldens --bless").status, Some(2));
}

#[test]
fn a_mismatch_names_the_size_and_profile_of_the_golden_and_of_the_target() {
    let folder = Folder::new();
    let run = |theme: &str, options: &str| {
        write_scenario(&folder, "one", &format!("[[step]]\ntheme = '{theme}'\ngolden = 'a'"));
        folder.run(&format!("hil one.toml {options}"))
    };
    let assert_names = |outcome: Outcome, golden: &str, target: &str| {
        let words = format!("the golden is from {golden}, and the target is {target}");
        assert!(outcome.status == Some(1) && outcome.stdout.contains(&words), "{outcome:#?}");
    };
    run("day", &format!("{SMALL} --bless")).succeeded();
    let other_board = run("night", "--board pi-zero2 --size 320x200");
    assert_names(other_board, "320x200 on tiny", "320x200 on pi-zero2");
    assert_names(run("day", "--board tiny --size 401x240"), "320x200 on tiny", "401x240 on tiny");

    // The same pixels with no text chunks, as an earlier release or an optimiser leaves them.
    let path = folder.path("goldens/a.png");
    let ([width, height], pixels) = read_png(&path);
    let mut encoder = png::Encoder::new(std::fs::File::create(&path).unwrap(), width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.write_header().unwrap().write_image_data(pixels.as_flattened()).unwrap();
    run("day", SMALL).succeeded();
    assert_names(run("night", SMALL), "320x200 on an unknown profile", "320x200 on tiny");
}
