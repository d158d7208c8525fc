//! The project's scenarios on each kind of target, and what `fogline hil` makes of a failure.

use std::fs::File;
use std::path::Path;

use quick_xml::events::Event;

use crate::command::{FOGLINE, Folder, Outcome};
use crate::control_rig::Drive;
use crate::gnss_live::terminal;
use crate::support::archives::write_pmtiles;
use crate::support::site::HOME;
use crate::support::tiles::Sketch;
use crate::window::Screen;

/// A folder in which `scenarios` leads to the project's.
pub fn bench() -> Folder {
    let (folder, here) = (Folder::new(), Path::new(env!("CARGO_MANIFEST_DIR")));
    std::os::unix::fs::symlink(here.join("tests/scenarios"), folder.path("scenarios"))
        .expect("it is linked");
    folder
}

#[track_caller]
fn assert_all_pass(outcome: Outcome) {
    let stdout = outcome.succeeded().stdout;
    print!("{stdout}");
    assert!(stdout.lines().filter(|line| line.starts_with("pass ")).count() >= 10, "{stdout}");
}

/// The names of an XML document's elements, and all its text, if it is well formed.
pub fn read_xml(bytes: &[u8]) -> (Vec<String>, String) {
    let (mut reader, mut names, mut text) =
        (quick_xml::Reader::from_reader(bytes), Vec::new(), String::new());
    loop {
        match reader.read_event().expect("it is well formed") {
            Event::Start(tag) | Event::Empty(tag) => {
                names.push(String::from_utf8_lossy(tag.name().0).into())
            }
            Event::Text(piece) => text += &String::from_utf8_lossy(&piece),
            Event::GeneralRef(name) => {
                let name = String::from_utf8_lossy(&name);
                text += quick_xml::escape::resolve_xml_entity(&name).expect("it is XML's own");
            }
            Event::Eof => return (names, text),
            _ => {}
        }
    }
}

#[test]
fn the_scenarios_pass_in_process() {
    let folder = bench();
    assert_all_pass(folder.run("hil scenarios --junit junit.xml"));
    let (names, _) = read_xml(&folder.read("junit.xml"));
    assert!(names.contains(&"testcase".into()) && !names.contains(&"failure".into()));
    assert!(!folder.path("fogline-hil.html").exists());
}

#[test]
fn without_goldens_the_scenarios_that_depend_on_the_profile_pass_on_each() {
    let folder = bench();
    // Those whose figures depend on the pools, the density of the screen and the view's distance.
    let some = "scenarios/budget-pressure.toml scenarios/touch.toml scenarios/read-errors.toml";
    for board in ["pi-zero2", "pi4", "pi5", "mali400", "tiny"] {
        let options = format!("--no-goldens --no-frame-limits --board {board}");
        folder.run(&format!("hil {some} {options}")).succeeded();
    }
}

#[test]
fn the_scenarios_pass_over_tcp_against_a_window_that_then_goes_back_to_its_drive() {
    let (folder, screen) = (bench(), Screen::start());
    // Nothing that it was started with may show in a scenario.
    let options = "drive --output window --listen 0 --theme night --view overview --visibility 90";
    let drive = Drive::start(&mut screen.command(FOGLINE, options));
    assert_all_pass(folder.run(&format!("hil scenarios --wait 120 --target {}", drive.address)));
    let mut peer = drive.connect();
    peer.until_grown("along_m", 1.0);
    assert_eq!(peer.state()["view"], "overview");
    drive.quit(&mut peer);
}

#[test]
fn scenarios_pass_over_a_serial_line_with_a_token_after_noise_and_a_wrong_token() {
    let folder = bench();
    let [(board, board_name), (desk, desk_name)] = [terminal(), terminal()];
    // Held open, so that the cable between the two lasts while the programs come and go.
    let _ends = [&board_name, &desk_name].map(|name| {
        let flags =
            rustix::fs::OFlags::RDWR | rustix::fs::OFlags::NOCTTY | rustix::fs::OFlags::CLOEXEC;
        rustix::fs::open(name, flags, rustix::fs::Mode::empty()).unwrap()
    });
    folder.write("token", "the token of the board");
    let _drive = Drive::headless(
        &folder,
        &format!("--listen serial:{board_name}@921600 --token-file token"),
    );
    std::io::Write::write_all(&mut &board, b"\xfe\x00login: {\"v\":1,\"cm").unwrap();
    for (from, to) in [(&board, &desk), (&desk, &board)] {
        let [mut from, mut to]: [File; 2] = [from, to].map(|end| end.try_clone().unwrap());
        std::thread::spawn(move || std::io::copy(&mut from, &mut to));
    }
    let line = format!("hil scenarios --wait 120 --target {desk_name}");
    folder
        .run_with(&[("FOGLINE_TOKEN", "not the token of the board")], &line)
        .refused(&["token is wrong"]);
    assert_all_pass(folder.run(&format!("{line} --token-file token")));
}

#[test]
fn a_scenario_that_fails_says_why_in_both_reports_where_map_text_stays_text() {
    const NAME: &str = "<img src=x> & \"]]>";
    let folder = Folder::new();
    let map =
        Sketch::new().point("place", &["class=suburb", &format!("name={NAME}")], [300.0, 600.0]);
    write_pmtiles(&folder.path("map"), &map.tiles(14..=14));
    let home = HOME.place([0.0; 2]);
    let scenario = |keys: &str| {
        let fix = format!("{{ cmd = 'fix', lon = {}, lat = {} }}", home.lon, home.lat);
        let zoom_out = "{ cmd = 'pinch', ratio = 0.125 }";
        let start = format!(
            "version = 1\ndata = 'own'\n[[step]]\nsend = [{fix}, {zoom_out}]\ngolden = 'a'\n"
        );
        folder.write("one.toml", start + keys);
    };
    let run = |options| {
        folder.run(&format!("hil one.toml --map map --size 400x240 --junit junit.xml {options}"))
    };
    scenario("expect.label_count = 1");
    assert!(run("").stdout.contains("--bless"));
    run("--bless").succeeded();
    run("").succeeded();

    scenario(
        "theme = 'night'\nframes = 3\nexpect = { label_count = 2, frame_ms.max = 0, labels.has = ['\\u001b'] }",
    );
    let failed = run("");
    assert_eq!(failed.status, Some(1));
    for words in [
        "one.toml: line 3",
        "label_count: expected 2; got 1",
        "frame_ms",
        "odd pixels",
        "0 passed, 1 failed",
    ] {
        assert!(failed.stdout.contains(words), "{words}: {}", failed.stdout);
    }
    assert!(
        failed.stderr.contains("[1/1] one, step 1") && failed.stderr.contains("fogline-hil.html")
    );
    let (names, text) = read_xml(&folder.read("junit.xml"));
    assert!(names.contains(&"failure".into()) && !names.contains(&"img".into()), "{names:?}");
    assert!(text.contains(NAME) && text.contains("expected 2; got 1"), "{text}");
    let page = String::from_utf8(folder.read("fogline-hil.html")).unwrap();
    assert!(page.contains("&lt;img src=x&gt; &amp;") && page.contains("<rect class=\"over\""));
    assert_eq!(
        (page.matches("<img").count(), page.matches("src=\"data:image/png").count()),
        (3, 3)
    );
    assert!(!page.contains("<script") && !page.contains("href"));
    assert!(!run("--no-frame-limits").stdout.contains("frame_ms"));
}

#[test]
fn a_bad_scenario_or_an_absent_target_is_refused_before_anything_runs() {
    let folder = bench();
    folder.write("typo.toml", "version = 1\n[[step]]\nexpect.arived = true");
    folder.run("hil scenarios typo.toml").refused(&["typo.toml", "line 3", "`arrived`"]);
    folder.write("lost.toml", "version = 1\n[[step]]\nroute = 'gone.json'\nexpect.shed = 0");
    folder.run("hil lost.toml").refused(&["lost.toml", "line 2", "gone.json"]);
    folder
        .run("hil scenarios --target unix:nobody --wait 0.1")
        .refused(&["unix:nobody", "--listen"]);
    folder.write("good.toml", "version = 1\n[[step]]\nexpect.shed = 0");
    folder.run("hil good.toml --junit good.toml").refused(&["good.toml", "inputs"]);
    folder.run("hil good.toml --target serial:good.toml").refused(&["not a serial device"]);
}

#[test]
fn a_target_that_dies_in_a_scenario_is_an_error_in_the_report() {
    let folder = Folder::new();
    let drive = Drive::headless(&folder, "--listen 0 --size 320x200 --board tiny");
    let step = "version = 1\n[[step]]\nexpect.frames = 1\n";
    folder.write("a.toml", format!("{step}send = [{{ cmd = 'key', key = 'escape' }}]"));
    folder.write("b.toml", step);
    let outcome = folder
        .run(&format!("hil a.toml b.toml --junit junit.xml --wait 120 --target {}", drive.address));
    assert!(outcome.status == Some(1) && outcome.stdout.contains("link was lost"), "{outcome:#?}");
    assert_eq!(
        read_xml(&folder.read("junit.xml")).0.iter().filter(|name| *name == "error").count(),
        2
    );
}
