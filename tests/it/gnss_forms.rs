//! What receivers send besides plain NMEA: UBX, gpsd's reports, and protocols that are refused.

use std::io::Write;
use std::net::TcpListener;
use std::os::fd::AsRawFd;
use std::time::{Duration, UNIX_EPOCH};

use fogline::{Event, Fix, GnssLog, Navigator, PositionState};
use serde_json::{Value, json};

use crate::command::Folder;
use crate::gnss_live::{eventually, next_fix, open, terminal};
use crate::gnss_logs::read;
use crate::gnss_nmea::{NOON, drive, line, second_of, unix_time};
use crate::navigation_rig::route;
use crate::support::site::HOME;
use crate::support::{logs, shared};

fn ubx(class_and_id: [u8; 2], payload: &[u8]) -> Vec<u8> {
    let body = [&class_and_id[..], &(payload.len() as u16).to_le_bytes(), payload].concat();
    let add =
        |[a, b]: [u8; 2], &byte: &u8| [a.wrapping_add(byte), b.wrapping_add(a).wrapping_add(byte)];
    [&b"\xb5\x62"[..], &body, &body.iter().fold([0; 2], add)].concat()
}

/// A NAV-PVT frame for a second of the made-up drive, after `change` has had its payload.
fn pvt_with(second: u8, change: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut payload = vec![0; 92];
    payload[4..12].copy_from_slice(&[0xea, 0x07, 6, 1, 12, 0, second, 7]);
    payload[20..24].copy_from_slice(&[3, 1, 0, 9]);
    let lat = 435_000_000 + 1000 * i32::from(second);
    for (offset, value) in [(24, 72_500_000), (28, lat), (40, 2500), (60, 11_112), (64, 50_000)] {
        payload[offset..offset + 4].copy_from_slice(&value.to_le_bytes());
    }
    change(&mut payload);
    ubx([1, 7], &payload)
}

fn pvt(second: u8) -> Vec<u8> {
    pvt_with(second, |_| {})
}

fn seconds(log: &GnssLog) -> Vec<u32> {
    log.fixes().iter().map(second_of).collect()
}

#[test]
fn nav_pvt_of_either_length_gives_a_whole_fix() {
    let log = read([pvt(0), pvt_with(1, |payload| payload.truncate(84))].concat());
    assert_eq!((seconds(&log), log.status().skipped_bytes), (vec![0, 1], 0));
    let fix = log.fixes()[1];
    assert_eq!(unix_time(&fix), Some(NOON + Duration::from_secs(1)));
    assert_eq!((fix.speed_mps, fix.course_deg), (Some(11.112), Some(0.5)));
    assert_eq!((fix.accuracy_m, fix.satellites), (Some(2.5), Some(9)));
}

#[test]
fn nav_pvt_is_believed_only_as_far_as_its_flags_say() {
    // No fix, dead reckoning, time only, a fix outside the masks, and an invalid position.
    let voids = [(20, 0), (20, 1), (20, 5), (21, 0), (78, 1)];
    let void = |(second, (offset, value))| pvt_with(second, |payload| payload[offset] = value);
    let log = read(Vec::from_iter((0..).zip(voids).flat_map(void)));
    assert_eq!((log.fixes(), log.status().void_fixes), (&[][..], 5));

    let only = |change: fn(&mut Vec<u8>)| read(pvt_with(0, change)).fixes()[0];
    assert_eq!(only(|payload| payload[11] = 0).time, None);
    assert_eq!(only(|payload| payload[60..64].fill(0)).course_deg, None);
    let before_midnight = only(|payload| {
        payload[8] = 0;
        payload[16..20].copy_from_slice(&(-250_000_000_i32).to_le_bytes());
    });
    assert_eq!(unix_time(&before_midnight), Some(NOON - Duration::from_millis(43_200_250)));
}

#[test]
fn ubx_and_nmea_of_one_epoch_make_one_fix_in_either_order() {
    let other = ubx([1, 0x35], b"\n#$GPRMC,\xb5\x62\x01\x07");
    // NMEA has no room for these milliseconds.
    let late =
        |payload: &mut Vec<u8>| payload[16..20].copy_from_slice(&4_000_000_i32.to_le_bytes());
    for is_ubx_first in [false, true] {
        let epoch = |second: u8| {
            let mut parts = [drive([second.into()]).into_bytes(), pvt_with(second, late)];
            parts.rotate_left(is_ubx_first.into());
            [parts.concat(), other.clone()].concat()
        };
        let log = read(Vec::from_iter((0..4).flat_map(epoch)));
        assert_eq!(seconds(&log), [0, 1, 2, 3]);
        assert!(log.fixes().iter().all(|fix| fix.accuracy_m == Some(2.5)));
    }
}

#[test]
fn a_damaged_frame_costs_no_other_fix() {
    let whole = pvt(1);
    for at in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[at] ^= 0x40;
        for damaged in [&whole[..at], &flipped] {
            let log = read([&pvt(0), damaged, &pvt(2), damaged, drive([3]).as_bytes()].concat());
            assert_eq!(seconds(&log), [0, 2, 3], "{at}");
        }
    }
}

#[test]
fn ubx_is_read_from_a_serial_port_and_replayed_from_a_log() {
    let ((mut device, path), folder) = (terminal(), Folder::new());
    let bytes = Vec::from_iter((0..3).flat_map(pvt));
    let mut live = open(path);
    device.write_all(&bytes).unwrap();
    assert_eq!([(); 3].map(|()| second_of(&next_fix(&mut live))), [0, 1, 2]);

    folder.write("log", bytes);
    let (mut replay, now) = (open(folder.path("log")), Duration::from_millis(1500));
    replay.wait_until(now);
    assert_eq!(std::iter::from_fn(|| replay.poll(now)).count(), 2);
}

#[test]
fn another_binary_protocol_is_refused_with_the_advice_to_use_gpsd() {
    logs::start();
    let folder = Folder::new();
    let frames =
        |start: &[u8], end: &[u8]| [start, &[0, 1, 2, 200, 7].repeat(8), end].concat().repeat(60);
    let greeting = line("GPTXT,01,01,02,ANTSTATUS=OK").into_bytes();
    for (bytes, name) in [
        (frames(b"\xa0\xa2\0\x28", b"\0\0\xb0\xb3"), "SiRF"),
        (frames(b"\x10\x8f", b"\x10\x03"), "TSIP"),
        (frames(b"\xa0\xa1\0\x28", b"\0\r\n"), "SkyTraq"),
        ([greeting.clone(), ubx([1, 6], &[0; 52]).repeat(60)].concat(), "UBX without NAV-PVT"),
        ([greeting, frames(b"\x55\x0a", b"")].concat(), "a binary protocol"),
    ] {
        folder.write("log", &bytes);
        folder.run("inspect log").refused(&["log", name, "gpsd"]);
        folder.run("drive --output headless --gnss log").refused(&["log", name, "gpsd"]);
    }
    folder.write("unknown.bin", frames(b"\x55\x0a", b""));
    folder.run("drive --output headless --gnss unknown.bin").refused(&["unknown.bin", "gpsd"]);

    let (reader, mut writer) = std::io::pipe().unwrap();
    let _receiver = open(format!("/dev/fd/{}", reader.as_raw_fd()));
    writer.write_all(&frames(b"\xa0\xa2\0\x28", b"\0\0\xb0\xb3")).unwrap();
    drop(writer);
    let warning = eventually(|| logs::lines(log::Level::Warn, "SiRF").pop());
    assert!(warning.contains("gpsd"), "{warning}");
}

/// The fixes that a gpsd gives which sends `reports` and hangs up.
fn from_gpsd(reports: &[u8]) -> Vec<Fix> {
    let server = TcpListener::bind("127.0.0.1:0").expect("a port is free");
    let mut receiver = open(format!("gpsd://{}", server.local_addr().expect("it is bound")));
    let (mut client, _) = server.accept().expect("the receiver connects");
    client.write_all(reports).expect("it is sent");
    client.shutdown(std::net::Shutdown::Write).expect("it hangs up");
    // The receiver connects again only after it has read everything.
    server.accept().expect("the receiver comes back");
    std::iter::from_fn(|| receiver.poll(Duration::ZERO)).collect()
}

fn tpv(second: u32, members: Value) -> String {
    let mut report =
        json!({"class": "TPV", "mode": 3, "time": format!("2026-06-01T12:00:{second:02}Z")});
    for (key, value) in members.as_object().into_iter().flatten() {
        report[key] = value.clone();
    }
    format!("{report}\r\n")
}

#[test]
fn gpsds_reports_of_an_epoch_are_merged_in_any_order() {
    let epoch = |second: u32| {
        let place = json!({"lon": 7.25, "lat": 43.5 + f64::from(second) * 1e-4});
        let mut parts = [place, json!({"speed": 11, "track": second}), json!({"eph": 38})];
        parts.rotate_left(second as usize % 3);
        parts.map(|members| tpv(second, members)).concat()
    };
    let fixes = from_gpsd(String::from_iter((0..9).map(epoch)).as_bytes());
    assert_eq!(fixes.len(), 9);
    for (second, fix) in (0..).zip(fixes) {
        assert_eq!((second_of(&fix), fix.course_deg), (second, Some(second.into())));
        assert_eq!((fix.speed_mps, fix.accuracy_m), (Some(11.0), Some(10.0)));
    }
}

/// Drives east, on a route that goes east, and gives the events and the last state.
fn guide(fixes: &[Fix], seconds: u64) -> (Vec<Event>, PositionState) {
    let (mut navigator, mut events) = (Navigator::new(), Vec::new());
    navigator.set_route(Some(&route(&[[0.0, 0.0], [2000.0, 0.0]])));
    for now in (0..seconds).map(Duration::from_secs) {
        if let Some(&fix) = fixes.iter().find(|fix| fix.time == Some(UNIX_EPOCH + NOON + now)) {
            navigator.push_fix(fix, now);
        }
        navigator.update(now);
        events.extend(std::iter::from_fn(|| navigator.next_event()));
    }
    (events, navigator.update(Duration::from_secs(seconds)).state)
}

#[test]
fn a_road_beside_the_route_is_off_it_from_gpsd_as_from_nmea() {
    let (mut nmea, mut reports) = (String::new(), String::new());
    for second in 0..30 {
        let aside_m = (f64::from(second) * 9.0 - 36.0).clamp(0.0, 45.0);
        let at = HOME.place([f64::from(second) * 14.0, aside_m]);
        let [lat, lon] = [at.lat, at.lon].map(|deg| deg.trunc() * 100.0 + deg.fract() * 60.0);
        nmea +=
            &line(&format!("GPRMC,1200{second:02},A,{lat:.6},N,{lon:.6},E,27.21,90,010626,,,A"));
        nmea += &line(&format!("GPGGA,1200{second:02},{lat:.6},N,{lon:.6},E,1,09,0.9,10,M,,M,,"));
        reports += &tpv(
            second,
            json!({"lon": at.lon, "lat": at.lat, "speed": 14, "track": 90, "eph": 17.1}),
        );
    }
    let [by_nmea, by_gpsd] = [read(nmea).fixes(), &from_gpsd(reports.as_bytes())].map(|fixes| {
        Vec::from_iter(guide(fixes, 30).0.iter().map(|event| json!(event)["event"].clone()))
    });
    assert!(by_nmea.contains(&json!("left_route")), "{by_nmea:?}");
    assert_eq!(by_gpsd, by_nmea);
}

#[test]
fn a_position_that_gpsd_reckons_or_simulates_is_not_live() {
    for (status, is_live) in [(1, true), (2, true), (5, false), (6, true), (8, false)] {
        let report = |second: u32| {
            let at = HOME.place([f64::from(second) * 14.0, 0.0]);
            let status = if second < 5 { 1 } else { status };
            tpv(
                second,
                json!({"lon": at.lon, "lat": at.lat, "speed": 14, "track": 90, "status": status}),
            )
        };
        let fixes = from_gpsd(String::from_iter((0..12).map(report)).as_bytes());
        assert_eq!(guide(&fixes, 12).1 == PositionState::Live, is_live, "{status}");
    }
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn a_real_receiver_whose_course_comes_late_has_one_in_nearly_every_epoch() {
    let fixes = from_gpsd(&std::fs::read(shared::data("gnss/telit-he910.tpv.jsonl")).unwrap());
    let timed = Vec::from_iter(fixes.iter().filter(|fix| fix.time.is_some()));
    assert_eq!(timed.len(), 187);
    assert!(timed.iter().filter(|fix| fix.course_deg.is_some()).count() >= 178);
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn a_real_ubx_log_gives_the_fixes_that_gpsd_reads() {
    let folder = Folder::new();
    folder.write("log", std::fs::read(shared::data("gnss/ublox-neo-m8p.ubx")).unwrap());
    let log = folder.run("inspect log --json").json();
    let row =
        |fix: &Value| format!("{},{},{}", fix["time"].as_str().unwrap(), fix["lon"], fix["lat"]);
    let rows = Vec::from_iter(log["fixes"].as_array().unwrap().iter().map(row));
    let table = std::fs::read_to_string(shared::data("gnss/ublox-neo-m8p.gpsd.csv")).unwrap();
    // gpsd leaves out the log's first epoch, which is as sound as the rest.
    assert_eq!(rows[1..], Vec::from_iter(table.lines().skip(1)));
}
