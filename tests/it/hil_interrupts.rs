//! A run that is stopped or killed reports what it can, and its target goes back to its own drive.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::command::{FOGLINE, Folder};
use crate::control_rig::Drive;
use crate::hil::read_xml;

const SMALL: &str = "--board tiny --size 320x200";
const SHORT: &str = "version = 1\n[[step]]\nframes = 0\nexpect.time_s = 0";
const ENDLESS: &str = "version = 1
    [[step]]
    fault = { kind = 'read_errors', on = true }
    expect.tile_errors.min = 1
    [[step]]
    about = 'A day on the road'
    drive_s = 86400
    frames = 100000";

/// Starts three scenarios, and returns once the second has its fault on.
fn start_run(folder: &Folder, options: &str) -> Child {
    for (name, text) in [("a.toml", SHORT), ("b.toml", ENDLESS), ("c.toml", SHORT)] {
        folder.write(name, text);
    }
    let mut run = Command::new(FOGLINE)
        .args(format!("hil . --junit junit.xml --wait 120 {options}").split_whitespace())
        .current_dir(folder.path(""))
        .env_remove("FOGLINE_LOG")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("the binary starts");
    let mut log = BufReader::new(run.stderr.take().expect("it is piped")).lines();
    assert!(log.by_ref().map_while(Result::ok).any(|line| line.contains("A day on the road")));
    std::thread::spawn(|| log.for_each(drop));
    run
}

fn interrupt_and_check_reports(folder: &Folder, run: Child, signals: &[Signal]) {
    for &signal in signals {
        kill_process(Pid::from_child(&run), signal).expect("it has not been waited for");
    }
    let output = run.wait_with_output().expect("it ends");
    let stdout = String::from_utf8_lossy(&output.stdout);
    assert_eq!(output.status.code(), Some(1), "{stdout}");
    for words in ["pass  a", "ERROR b", "line 5: the run was interrupted", "skip  c"] {
        assert!(stdout.contains(words), "{words}: {stdout}");
    }
    let (names, text) = read_xml(&folder.read("junit.xml"));
    let count = |tag: &str| names.iter().filter(|name| *name == tag).count();
    assert_eq!(["testcase", "error", "skipped"].map(count), [3, 1, 1]);
    assert!(text.contains("tile_errors: "), "the finished step is missing: {text}");
    let page = folder.read("fogline-hil.html");
    assert!(String::from_utf8_lossy(&page).contains("1 passed, 1 failed, 1 skipped"));
}

#[test]
fn an_interrupted_run_reports_what_ran_and_gives_the_target_back() {
    let folder = Folder::new();
    let drive = Drive::headless(&folder, &format!("--listen 0 {SMALL}"));
    let run = start_run(&folder, &format!("--target {}", drive.address));
    interrupt_and_check_reports(&folder, run, &[Signal::INT]);
    drive.connect().until_on_its_own_drive();
}

#[test]
fn a_run_in_process_reports_what_ran_though_it_is_signalled_twice() {
    let folder = Folder::new();
    let run = start_run(&folder, SMALL);
    interrupt_and_check_reports(&folder, run, &[Signal::TERM, Signal::INT]);
}

#[test]
fn the_target_of_a_killed_run_goes_back_to_its_drive() {
    let folder = Folder::new();
    let drive = Drive::headless(&folder, &format!("--listen 0 {SMALL}"));
    let mut run = start_run(&folder, &format!("--target {}", drive.address));
    run.kill().unwrap();
    run.wait().unwrap();
    drive.connect().until_on_its_own_drive();
}
