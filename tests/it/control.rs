//! The control port, for a client that keeps to its rules.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use crate::command::{Folder, brightness, colour_count, read_png};
use crate::control_rig::{Drive, Peer};
use crate::gnss_live::terminal;

const SMALL: &str = "--size 320x200 --board tiny";

#[test]
fn a_client_freezes_steps_and_photographs_a_drive_and_hears_its_events() {
    let folder = Folder::new();
    let drive = Drive::headless(&folder, &format!("--listen 0 {SMALL}"));
    let mut peer = drive.connect();
    let hello = peer.ask(json!({"cmd": "hello", "events": true, "id": "mine"}));
    assert_eq!((&hello["id"], &hello["size"]), (&json!("mine"), &json!([320, 200])));
    assert!(hello["commands"].as_array().unwrap().contains(&json!("wall_clock")));

    // Before the first frame there is no position to compare with.
    peer.until_grown("frames", 1.0);
    peer.ask(json!({"cmd": "freeze"}));
    let before = peer.state();
    let step = peer.ask(json!({"cmd": "step", "seconds": 90, "frames": 3}));
    let after = peer.state();
    let gain = |figure| after[figure].as_f64().unwrap() - before[figure].as_f64().unwrap();
    assert!((gain("time_s") - 90.0).abs() < 1e-6 && gain("along_m") > 500.0, "{after}");
    assert_eq!((gain("frames"), step["frame_ms"].as_array().unwrap().len()), (3.0, 3));
    assert!(peer.events.iter().any(|event| event["event"] == "maneuver_ahead"));

    let [day, night] = ["day", "night"].map(|name| {
        peer.ask(json!({"cmd": "theme", "name": name}));
        peer.ask(json!({"cmd": "step", "seconds": 2}));
        let shot = peer.ask(json!({"cmd": "screenshot"}));
        folder.write("shot.png", BASE64_STANDARD.decode(shot["png"].as_str().unwrap()).unwrap());
        let (size, pixels) = read_png(&folder.path("shot.png"));
        assert!(size == [320, 200] && colour_count(&pixels) > 500);
        brightness(&pixels)
    });
    assert!(day > 2.0 * night, "{day} {night}");

    peer.ask(json!({"cmd": "run"}));
    peer.until_grown("frames", 3.0);
    drive.quit(&mut peer);
}

#[test]
fn fixes_take_the_place_of_the_drives_own_until_it_is_restarted() {
    let folder = Folder::new();
    let drive = Drive::headless(&folder, &format!("--listen 0 {SMALL}"));
    let mut peer = drive.connect();
    for _ in 0..5 {
        peer.ask(json!({"cmd": "fix", "lon": 24.94, "lat": 60.175}));
        peer.ask(json!({"cmd": "step", "seconds": 1, "frames": 0}));
    }
    assert!((peer.state()["lat"].as_f64().unwrap() - 60.175).abs() < 1e-5);

    peer.ask(json!({"cmd": "reset"}));
    let blank = peer.state();
    assert!(
        blank["position"] == "searching" && blank["along_m"].is_null() && blank["time_s"] == 0.0
    );
    peer.ask(json!({"cmd": "restart"}));
    peer.until_grown("along_m", 0.5);
}

#[test]
fn a_clock_that_its_client_has_left_frozen_runs_again() {
    let folder = Folder::new();
    let drive = Drive::headless(&folder, &format!("--listen 0 {SMALL}"));
    drive.connect().ask(json!({"cmd": "freeze", "hold_s": 1}));
    let mut peer = drive.connect();
    assert!((0..60).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(1500));
        peer.state()["frozen"] == false
    }));
    peer.until_grown("frames", 2.0);
}

#[test]
fn what_a_client_did_outlasts_it_unless_it_held_a_lease() {
    let folder = Folder::new();
    let drive = Drive::headless(&folder, &format!("--listen 0 {SMALL}"));
    for request in [
        json!({"cmd": "freeze", "hold_s": 900}),
        json!({"cmd": "reset"}),
        json!({"cmd": "fault", "kind": "read_errors", "on": true}),
        json!({"cmd": "step", "seconds": 1}),
    ] {
        drive.connect().ask(request);
    }
    let mut witness = drive.connect();
    let state = witness.state();
    assert!(state["frozen"] == true && state["tile_errors"].as_u64() > Some(0), "{state}");

    let mut holder = drive.connect();
    holder.ask(json!({"cmd": "lease", "seconds": 900}));
    holder.ask(json!({"cmd": "renew"}));
    assert_eq!(witness.try_ask(json!({"cmd": "renew"}))["error"], "no_lease");
    assert_eq!(witness.state()["time_s"], 1.0);
    drop(holder);
    witness.until_on_its_own_drive();
}

#[test]
fn on_a_serial_line_a_lease_runs_out_whatever_else_is_sent() {
    let (folder, (line, name)) = (Folder::new(), terminal());
    // The drive sets the line raw only after it has said that it listens.
    let mut modes = rustix::termios::tcgetattr(&line).unwrap();
    modes.make_raw();
    rustix::termios::tcsetattr(&line, rustix::termios::OptionalActions::Now, &modes).unwrap();
    let _drive = Drive::headless(&folder, &format!("--listen serial:{name} {SMALL}"));
    let mut peer = Peer::greeting_on_line(line);
    peer.ask(json!({"cmd": "freeze", "hold_s": 900}));
    peer.ask(json!({"cmd": "reset"}));
    peer.ask(json!({"cmd": "fault", "kind": "read_errors", "on": true}));
    peer.ask(json!({"cmd": "lease", "seconds": 1}));
    peer.until_on_its_own_drive();
    assert_eq!(peer.try_ask(json!({"cmd": "renew"}))["error"], "no_lease");
}

#[test]
fn a_unix_socket_is_its_owners_alone_and_replaces_only_an_abandoned_one() {
    let folder = Folder::new();
    folder.write("notes", "keep");
    folder.run("drive --listen unix:notes").refused(&["unix:notes", "cannot listen"]);
    assert_eq!(folder.read("notes"), b"keep");

    drop(UnixListener::bind(folder.path("port")).unwrap());
    let drive = Drive::headless(&folder, &format!("--listen unix:port {SMALL}"));
    assert_eq!(folder.path("port").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    folder.run("drive --listen unix:port").refused(&["in use"]);

    // As a shell pipes a file in: all at once, the last line unended, and then the end of input.
    let stream = UnixStream::connect(folder.path("port")).unwrap();
    let mut piped = Peer::on(stream.try_clone().unwrap());
    let request = |id| json!({"v": 1, "id": id, "cmd": if id == 7 { "nothing" } else { "state" }});
    piped.write(Vec::from_iter((0..100).map(|id| request(id).to_string())).join("\r\n")).unwrap();
    stream.shutdown(std::net::Shutdown::Write).unwrap();
    let replies =
        std::iter::from_fn(|| piped.reply()).map(|it| (it["id"].clone(), it["ok"].clone()));
    assert!(replies.eq((0..100).map(|id| (json!(id), json!(id != 7)))));

    drive.quit(&mut Peer::on(UnixStream::connect(folder.path("port")).unwrap()));
    assert!(!folder.path("port").exists());
}

#[test]
fn a_path_that_a_client_names_is_neither_read_nor_written() {
    let folder = Folder::new();
    folder.write(
        "route.json",
        r#"{"type": "LineString", "coordinates": [[24.9, 60.1], [25, 60.2]]}"#,
    );
    folder.write("fog.json", r#"{"type": "FeatureCollection", "features": []}"#);
    folder.write("theme.toml", "version = 1");
    let (drive, files) =
        (Drive::headless(&folder, &format!("--listen 0 {SMALL}")), folder.contents());
    let mut peer = drive.connect();
    peer.state();
    for request in [
        json!({"cmd": "route", "text": "route.json"}),
        json!({"cmd": "route", "path": "route.json"}),
        json!({"cmd": "weather", "fog": "fog.json"}),
        json!({"cmd": "theme", "name": "theme.toml"}),
        json!({"cmd": "screenshot", "path": "shot.png"}),
    ] {
        assert_eq!(peer.try_ask(request)["error"], "bad_request");
    }
    peer.until_grown("along_m", 0.5);
    assert_eq!(folder.contents(), files);
}

#[test]
fn the_diagnostics_come_and_go_by_flag_by_key_and_by_command() {
    let folder = Folder::new();
    let drive = Drive::headless(&folder, "--listen 0 --diagnostics --set labels.enabled=false");
    let mut peer = drive.connect();
    peer.ask(json!({"cmd": "step", "seconds": 20, "frames": 2}));
    let key = json!({"cmd": "key", "key": "i"});
    let off = json!({"cmd": "diagnostics", "on": false});
    let [by_flag, plain, by_key, plain_again] = [json!({"cmd": "state"}), key.clone(), key, off]
        .map(|request| {
            peer.ask(request);
            let shot = peer.ask(json!({"cmd": "screenshot", "wait": true}));
            folder
                .write("shot.png", BASE64_STANDARD.decode(shot["png"].as_str().unwrap()).unwrap());
            read_png(&folder.path("shot.png")).1
        });
    let changes = |shot: &[[u8; 4]]| shot.iter().zip(&plain).filter(|(a, b)| a != b).count();
    assert!(changes(&by_flag) > 10_000 && changes(&by_key) > 10_000);
    assert_eq!(changes(&plain_again), 0);
}
