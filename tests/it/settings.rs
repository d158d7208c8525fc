//! A drive as a board's service: its settings file, its mistakes, and its word to systemd.

use std::os::unix::net::{UnixDatagram, UnixStream};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::command::{FOGLINE, Folder, Outcome, brightness, colour_count, read_png};
use crate::control_rig::{Drive, Peer};

const HELSINKI: &[u8] = include_bytes!("../../assets/demo/helsinki.pmtiles");
const ROUTE: &str = include_str!("../../assets/demo/route.json");

/// A folder whose `card` holds these files.
fn with_card(files: &[(&str, &[u8])]) -> Folder {
    let folder = Folder::new();
    std::fs::create_dir_all(folder.path("card/maps")).expect("the folder is made");
    files.iter().for_each(|(name, bytes)| folder.write(&format!("card/{name}"), bytes));
    folder
}

type Picture = ([u32; 2], Vec<[u8; 4]>);

fn first_frame(folder: &Folder, more: &str) -> (Outcome, Picture) {
    let line = "drive --settings card/fogline.toml --output headless --seconds 0 --shots shots";
    let outcome = folder.run(&format!("{line} {more}"));
    (outcome, read_png(&folder.path("shots/0000.png")))
}

#[track_caller]
fn drives(folder: &Folder, more: &str) -> Picture {
    let (outcome, picture) = first_frame(folder, more);
    outcome.succeeded();
    picture
}

#[test]
fn a_file_from_notepad_gives_the_drive_that_the_same_options_give() {
    let text = "version = 1\r\nmap = 'E:\\maps\\Töölö.pmtiles'\r\nroute = \"maps/r.json\"\r\n\
                theme = \"night\"\r\nview = \"north-up\"\r\nfonts = []\r\nreplay-speed = 2\r\n\
                board = \"tiny\"\r\nsize = \"400x240\"\r\n[display]\r\nrotation = 90\r\n";
    let utf16 = Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes));
    let folder = with_card(&[
        ("fogline.toml", &utf16),
        ("maps/Töölö.pmtiles", HELSINKI),
        ("maps/r.json", ROUTE.as_bytes()),
    ]);
    let from_file = drives(&folder, "");
    let options = "drive --map card/maps/Töölö.pmtiles --route card/maps/r.json --theme night \
                   --view north-up --board tiny --size 400x240 --set display.rotation=90 \
                   --output headless --seconds 0 --shots typed";
    folder.run(options).succeeded();
    assert!(from_file.0 == [240, 400] && from_file == read_png(&folder.path("typed/0000.png")));

    let overridden = drives(&folder, "--theme day --set display.rotation=0");
    assert!(
        overridden.0 == [400, 240] && brightness(&overridden.1) > 2.0 * brightness(&from_file.1)
    );
}

#[test]
fn with_no_file_it_is_the_demo_until_a_map_and_a_route_are_copied_in() {
    let (folder, small) = (with_card(&[("._town.pmtiles", b"litter")]), "--size 400x240");
    let demo = drives(&folder, small);
    folder.run(&format!("--output headless --seconds 0 --shots demo {small}")).succeeded();
    assert!(demo == read_png(&folder.path("demo/0000.png")));

    folder.write("card/TOWN.PMTILES", HELSINKI);
    let map = drives(&folder, small);
    folder.write("card/way.json", ROUTE);
    folder.write("card/notes.json", "{}");
    let routed = drives(&folder, small);
    assert!(demo != map && map != routed && colour_count(&map.1) > 1000);

    folder.write("card/other.pmtiles", HELSINKI);
    first_frame(&folder, small).0.refused(&["more than one map", "TOWN.PMTILES, other.pmtiles"]);
}

#[test]
fn a_socket_that_the_file_names_is_made_beside_it() {
    let folder = with_card(&[("fogline.toml", b"listen = 'unix:d.sock'")]);
    let drive = Drive::headless(&folder, "--settings card/fogline.toml --size 160x120");
    assert!(!folder.path("d.sock").exists());
    drive.quit(&mut Peer::on(UnixStream::connect(folder.path("card/d.sock")).unwrap()));
}

#[test]
fn each_mistake_is_named_and_written_on_the_screen_the_right_way_up() {
    let mut pictures = Vec::new();
    for (line, words) in [
        ("map = town.pmtiles", &["fogline.toml", "line 2"][..]),
        ("version = 2", &["version 2"]),
        ("mapp = 'town.pmtiles'", &["fogline.toml", "`mapp`", "did you mean `map`"]),
        ("rotation = 90", &["did you mean `display.rotation`"]),
        ("[labels]\ntheme = 'night'", &["move `theme` above"]),
        ("budget.total_mib = 'lots'", &["fogline.toml", "budget.total_mib"]),
        ("budget.total_mib = 3", &["too small"]),
        ("view = 'up'", &["`view` is \"up\"", "north-up"]),
        ("speed = 0", &["`speed`", "from 4 to 1000"]),
        ("baud = 9600", &["`gnss` is missing"]),
        ("map = \"maps\\town.pmtiles\"", &["backslash"]),
        ("map = \"maps\\city.pmtiles\"", &["line 2", "write /"]),
        ("map = 'town.pmtiles'", &["card/town.pmtiles"]),
        ("map = 'fogline.toml'", &["card/fogline.toml", "PMTiles"]),
        ("gnss = 'log.nmea'", &["card/log.nmea"]),
    ] {
        let text = format!("display.rotation = 90\n{line}\n");
        let (outcome, (size, pixels)) =
            first_frame(&with_card(&[("fogline.toml", text.as_bytes())]), "");
        outcome.refused(words);
        let inked = pixels.iter().filter(|pixel| pixel[2] > 200).count();
        assert!(size == [480, 800] && (2000..40_000).contains(&inked), "{line}: {size:?}, {inked}");
        assert!(!pictures.contains(&pixels), "{line} shows what another mistake does");
        pictures.push(pixels);
    }
}

/// The command as systemd runs it, with a socket that stands in for systemd's.
struct Service {
    child: Child,
    socket: UnixDatagram,
}

impl Service {
    fn start(folder: &Folder, options: &str) -> Self {
        let socket = UnixDatagram::bind(folder.path("notify")).expect("the socket is made");
        socket.set_read_timeout(Some(Duration::from_secs(120))).expect("it takes a timeout");
        let child = Command::new(FOGLINE)
            .args(format!("drive --settings card/fogline.toml --size 160x120 {options}").split(' '))
            .current_dir(folder.path(""))
            .env("NOTIFY_SOCKET", folder.path("notify"))
            .env("WATCHDOG_USEC", "400000")
            .env("FOGLINE_DEVICES", folder.path("dev"))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn();
        Self { child: child.expect("the binary starts"), socket }
    }

    fn message(&self) -> String {
        let mut bytes = [0; 64];
        let length = self.socket.recv(&mut bytes).expect("a message comes");
        String::from_utf8_lossy(&bytes[..length]).into_owned()
    }

    fn stop(&mut self, signal: Signal) -> Option<i32> {
        kill_process(Pid::from_child(&self.child), signal).expect("it is running");
        self.child.wait().expect("it ends").code()
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        let _ = (self.child.kill(), self.child.wait());
    }
}

#[test]
fn the_watchdog_is_fed_while_driving_showing_a_mistake_or_waiting_for_a_screen() {
    for (text, options, signal) in [
        ("report = 'report.json'", "--output headless --seconds 600", Signal::TERM),
        ("nonsense", "--output headless --seconds 600", Signal::INT),
        ("version = 1", "--output kms", Signal::TERM),
        ("nonsense", "--output kms", Signal::TERM),
    ] {
        let folder = with_card(&[("fogline.toml", text.as_bytes())]);
        let mut service = Service::start(&folder, options);
        assert!(service.message().starts_with("READY=1\n"));
        assert_eq!([service.message(), service.message()], ["WATCHDOG=1\n"; 2]);
        assert_eq!(service.stop(signal), Some(0), "{text} with {options}");
        assert_eq!(folder.path("card/report.json").exists(), text.contains("report"));
    }
}

#[test]
fn once_the_missing_map_is_there_the_drive_starts_by_itself() {
    let folder =
        with_card(&[("fogline.toml", b"map = 'maps/late.pmtiles'\nreport = 'report.json'")]);
    let mut service = Service::start(&folder, "--output headless --seconds 300");
    assert!(service.message().starts_with("READY=1"));
    folder.write("card/maps/late.pmtiles", HELSINKI);
    while !service.message().starts_with("READY=1") {}
    assert_eq!(service.stop(Signal::TERM), Some(0));
    assert!(folder.json("card/report.json")["triangles"].as_u64() > Some(300));
}

#[test]
fn kms_with_no_card_or_a_file_that_is_none_is_refused() {
    let folder = Folder::new();
    folder.run("drive --output kms").refused(&["no graphics card", "KMS driver"]);
    std::fs::create_dir_all(folder.path("dev/dri")).unwrap();
    folder.write("dev/dri/card0", "");
    folder.run("drive --output kms").refused(&["dev/dri/card0", "cannot be opened"]);
}
