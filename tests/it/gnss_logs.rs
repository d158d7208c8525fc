//! What is read from a receiver's log, clean or not.

use std::time::Duration;

use fogline::{Fix, GnssLog, LonLat};
use serde_json::json;

use crate::command::Folder;
use crate::gnss_nmea::{NOON, drive, gga, line, rmc, second_of, unix_time};
use crate::support::shared;

pub fn read(bytes: impl AsRef<[u8]>) -> GnssLog {
    let folder = Folder::new();
    folder.write("log", bytes);
    GnssLog::open(folder.path("log")).expect("the log is read")
}

fn fixes_of(bodies: &[&str]) -> Vec<Fix> {
    read(bodies.iter().map(|body| line(body)).collect::<String>()).fixes().to_vec()
}

#[test]
fn the_sentences_of_an_epoch_make_one_fix() {
    let fixes = fixes_of(&[
        "GNGNS,120000.25,3330.0,S,07015.0,W,ANNA,11,1.2,500,30,,",
        "GPVTG,360.0,T,,M,,N,36.0,K,A",
        "GNGST,120000.25,1,1,1,0,3.0,4.0,9",
        "GNZDA,120000.25,01,06,2026,00,00",
    ]);
    let [fix] = fixes[..] else { panic!("{fixes:?}") };
    assert_eq!(fix.position, LonLat::new(-70.25, -33.5));
    assert_eq!(unix_time(&fix), Some(NOON + Duration::from_millis(250)));
    assert_eq!((fix.speed_mps, fix.course_deg), (Some(10.0), Some(0.0)));
    assert_eq!((fix.accuracy_m, fix.satellites), (Some(5.0), Some(11)));
}

#[test]
fn any_talker_is_read_and_a_missing_course_is_not_north() {
    for talker in ["GP", "GN", "GL", "GA", "GB", "BD", "GQ", "GI", "II"] {
        let fixes = fixes_of(&[&format!("{talker}RMC,120000,A,4330.0,N,00715.0,E,0.0,,010626,,")]);
        assert_eq!((second_of(&fixes[0]), fixes[0].course_deg), (0, None));
    }
}

#[test]
fn a_void_fix_is_counted_and_gives_no_position() {
    let log = read(
        [
            "GPRMC,120001,V,4330.0,N,00715.0,E,0,0,010626,,",
            "GPRMC,120002,A,0000.0,N,00000.0,E,0,0,010626,,",
            "GPRMC,120003,A,,,,,,,010626,,",
            "GPRMC,120004,A,4330.0,N,00715.0,E,0,0,010626,,,N",
            "GPGGA,120005,4330.0,N,00715.0,E,0,00,,,M,,M,,",
            "GPGLL,4330.0,N,00715.0,E,120006,V",
            "GNGNS,120007,4330.0,N,00715.0,E,NNNN,00,,,,,",
            "GPGGA,120008,4330.0,N,00715.0,E,6,00,,,M,,M,,",
            "GPRMC,120008,V,4330.0,N,00715.0,E,0,0,010626,,",
        ]
        .map(line)
        .concat(),
    );
    assert_eq!((log.fixes(), log.status().void_fixes), (&[][..], 8));
}

#[test]
fn midnight_rolls_the_date() {
    let fixes = fixes_of(&[
        "GPRMC,235959,A,4330.0,N,00715.0,E,0,0,010626,,",
        "GPGGA,000000,4330.0,N,00715.0,E,1,05,1,5,M,,M,,",
    ]);
    assert_eq!(unix_time(&fixes[1]), Some(NOON + Duration::from_secs(12 * 3600)));
}

#[test]
fn damage_is_skipped_and_counted() {
    let log = read(
        [
            format!("# {}", rmc(9)).as_bytes(),
            rmc(0).as_bytes(),
            rmc(1).replace("4330", "4331").as_bytes(),
            b"\xb5\x62\x01$\x07\n#\x02",
            rmc(2).as_bytes(),
            &rmc(3).as_bytes()[..30],
            rmc(4).as_bytes(),
            format!("${}\n", "A".repeat(5000)).as_bytes(),
            rmc(5).trim_end().as_bytes(),
        ]
        .concat(),
    );
    assert_eq!(log.fixes().iter().map(second_of).collect::<Vec<_>>(), [0, 2, 4, 5]);
    assert_eq!(log.status().bad_checksums, 1);
    assert_eq!(log.status().skipped_bytes as usize, rmc(9).len() - 1 + 7 + 30 + 5001);
}

#[test]
fn a_log_reads_the_same_however_it_was_saved() {
    let clean = drive(0..3);
    let each_line = |change: fn(&str) -> String| clean.lines().map(change).collect::<String>();
    let marked = format!("\u{feff}{clean}");
    let forms: [Vec<u8>; 8] = [
        clean.replace('\n', "").into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        clean.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into(),
        [b"Fahrt nach K\xf6ln\n", clean.as_bytes()].concat(),
        each_line(|line| format!("[2026-06-01 12:00:00] {line}\n")).into(),
        each_line(|line| format!("NMEA,{line},1780315200000\n")).into(),
        each_line(|line| format!("{}\n", &line[..line.len() - 3])).into(),
    ];
    assert_eq!(read(&clean).fixes().len(), 3);
    for (index, form) in forms.iter().enumerate() {
        assert_eq!(read(form).fixes(), read(&clean).fixes(), "form {index}");
    }
}

#[test]
fn inspect_tells_a_log_by_its_content() {
    let folder = Folder::new();
    folder.write("drive.toml", gga(0) + &rmc(1) + &rmc(2).replace("N,", "S,"));
    let log = folder.run("inspect drive.toml --json").json();
    assert_eq!((&log["kind"], &log["bad_checksums"]), (&json!("gnss"), &json!(1)));
    let [first, second] = [&log["fixes"][0], &log["fixes"][1]];
    assert_eq!(json!([first["time"], first["lon"], first["lat"]]), json!([null, 7.25, 43.5]));
    assert_eq!(second["time"], "2026-06-01T12:00:01.000Z");
    assert!(folder.run("inspect drive.toml").succeeded().stdout.contains("fix_count = 2"));

    folder.write("edited.txt", rmc(0).replace("N,", "S,"));
    folder.run("inspect edited.txt").refused(&["edited.txt", "wrong checksum"]);
    folder.write("empty.nmea", "");
    folder.run("inspect empty.nmea").refused(&["empty.nmea", "no NMEA sentence"]);
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn real_logs_give_the_positions_that_gpsd_reads() {
    // gpsd leaves out a few valid epochs, each the first or last of a run of fixes.
    let unreported = |name: &str| match name {
        "bt451.log" => 3,
        "beidou-bd.log" | "gp-320fw-2019-04-07-coldboot.log" | "ublox-zed-f9t-ubx_nmea_l5.log" => 1,
        _ => 0,
    };
    let mut compared = 0;
    for entry in shared::data("nmea").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let Ok(table) = std::fs::read_to_string(path.with_extension("gpsd.csv")) else { continue };
        let folder = Folder::new();
        folder.write("log", std::fs::read(&path).unwrap());
        let log = folder.run("inspect log --json").json();
        let fixes = log["fixes"].as_array().unwrap();
        let mut ours = fixes.iter();
        let rows: Vec<Vec<_>> = table.lines().skip(1).map(|row| row.split(',').collect()).collect();
        for row in &rows {
            let fix = ours.find(|fix| fix["time"] == row[0]);
            let fix = fix.unwrap_or_else(|| panic!("{path:?} lacks {row:?}"));
            for (key, text) in [("lon", row[1]), ("lat", row[2])] {
                let error_deg = fix[key].as_f64().unwrap() - text.parse::<f64>().unwrap();
                assert!(error_deg.abs() < 1e-8, "{path:?}: {fix} is not {row:?}");
            }
        }
        let name = path.file_name().unwrap().to_string_lossy();
        assert_eq!(fixes.len(), rows.len() + unreported(&name), "{name}");
        compared += 1;
    }
    assert!(compared >= 9);
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn a_long_real_drive_gives_a_fix_for_each_epoch() {
    let log = GnssLog::open(shared::data("nmea/drive-tahoe.nmea")).unwrap();
    assert_eq!(log.fixes().len(), 4469);
    assert!(log.fixes().iter().all(|fix| fix.time.is_some() && fix.position.lat > 38.0));
}
