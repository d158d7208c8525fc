//! gpsd's reports: one JSON object a line.
//!
//! gpsd may give one epoch in several TPV reports, each with more of it, and does not mark the
//! last. They are merged. An epoch is complete once it has a course and as many reports as the one
//! before; otherwise the next epoch or a pause ends it.

use std::time::{Duration, SystemTime};

use serde::Deserialize;

use super::epoch::METRES_PER_HDOP;
use super::timing::EPOCH_PAUSE;
use crate::formats::utc;
use crate::geo::LonLat;
use crate::navigation::gnss::fix::{Fix, is_plausible};
use crate::navigation::gnss::status::ReceiverStatus;

pub(crate) const WATCH: &[u8] = b"?WATCH={\"enable\":true,\"json\":true};\n";
const MAX_LINE_BYTES: usize = 32 << 10;
/// How many fixes other devices give before the one in use counts as gone.
const FAILOVER_FIXES: u8 = 20;
/// How long to wait for reports that the last epoch had. At 4800 baud they are far apart.
const LONG_PAUSE: Duration = Duration::from_millis(800);

const STATUS_DIFFERENTIAL: u8 = 2;
const STATUS_DEAD_RECKONED: u8 = 5;
const STATUS_SIMULATED: u8 = 8;
/// What gpsd multiplies a dilution of precision by, for `eph` and for `epx` and `epy`.
const EPH_PER_HDOP: f64 = 19.0;
const EPX_PER_DOP: f64 = 15.0;
/// It takes a differential fix to have this share of the error.
const DIFFERENTIAL_SHARE: f64 = 0.25;

#[derive(Deserialize)]
struct Report {
    class: String,
    device: Option<String>,
    mode: Option<u8>,
    status: Option<u8>,
    time: Option<String>,
    lon: Option<f64>,
    lat: Option<f64>,
    speed: Option<f64>,
    track: Option<f64>,
    eph: Option<f64>,
    epx: Option<f64>,
    epy: Option<f64>,
    hdop: Option<f64>,
    #[serde(rename = "uSat")]
    used_satellites: Option<u8>,
    satellites: Option<Vec<Satellite>>,
    message: Option<String>,
}

#[derive(Deserialize)]
struct Satellite {
    #[serde(default)]
    used: bool,
}

impl Report {
    /// Modes 2 and 3 are fixes in two and three dimensions.
    fn has_fix(&self) -> bool {
        self.mode >= Some(2)
    }

    fn position(&self) -> Option<LonLat> {
        let position = LonLat::new(self.lon?, self.lat?);
        (self.has_fix() && is_plausible(&position)).then_some(position)
    }

    fn is_unmeasured(&self) -> bool {
        matches!(self.status, Some(STATUS_DEAD_RECKONED | STATUS_SIMULATED))
    }

    /// The dilution of precision that gpsd's estimates of error stand for.
    fn implied_hdop(&self) -> Option<f64> {
        let by_axes = self.epx.zip(self.epy).map(|(x, y)| x.hypot(y) / EPX_PER_DOP);
        let hdop = self.eph.map(|eph| eph / EPH_PER_HDOP).or(by_axes)?;
        let share = if self.status == Some(STATUS_DIFFERENTIAL) { DIFFERENTIAL_SHARE } else { 1.0 };
        Some(hdop / share).filter(|&hdop| hdop > 0.0 && hdop < 1e9)
    }
}

/// The TPV reports of one instant, merged. A later value replaces an earlier.
#[derive(Default)]
struct OpenEpoch {
    time: Option<SystemTime>,
    position: Option<LonLat>,
    speed_mps: Option<f64>,
    course_deg: Option<f64>,
    hdop: Option<f64>,
    is_unmeasured: bool,
    reports: u32,
    is_delivered: bool,
}

impl OpenEpoch {
    fn add(&mut self, report: &Report) {
        self.reports = self.reports.saturating_add(1);
        if !report.has_fix() {
            return;
        }
        self.is_unmeasured |= report.is_unmeasured();
        self.position = report.position().or(self.position);
        self.speed_mps = report.speed.filter(|&mps| mps >= 0.0).or(self.speed_mps);
        self.course_deg = report.track.map(|deg| deg.rem_euclid(360.0) % 360.0).or(self.course_deg);
        self.hdop = report.implied_hdop().or(self.hdop);
    }

    fn measured_position(&self) -> Option<LonLat> {
        self.position.filter(|_| !self.is_unmeasured)
    }
}

#[derive(Default)]
pub(crate) struct GpsdDecoder {
    line: Vec<u8>,
    /// Two receivers taken in turn would shake the vehicle, so one is kept while it has a fix.
    device: Option<String>,
    fixes_from_others: u8,
    epoch: OpenEpoch,
    /// How many reports the epoch before had. Zero until there has been one.
    usual_reports: u32,
    /// From the last SKY reports.
    satellites: Option<u8>,
    sky_hdop: Option<f64>,
    /// How many lines were gpsd's.
    pub reports: u64,
    pub has_reported_position: bool,
}

impl GpsdDecoder {
    /// Takes a byte. If that completes the first report of a new epoch, returns the epoch before.
    pub fn push(&mut self, byte: u8, status: &mut ReceiverStatus) -> Option<Fix> {
        if byte != b'\n' {
            if self.line.len() < MAX_LINE_BYTES {
                self.line.push(byte);
            } else {
                status.skipped_bytes += 1;
            }
            return None;
        }
        let report = serde_json::from_slice::<Report>(&self.line);
        if report.is_err() {
            status.skipped_bytes += self.line.trim_ascii().len() as u64;
        }
        self.line.clear();
        let report = report.ok()?;
        self.reports += 1;
        match report.class.as_str() {
            "TPV" => return self.add(report, status),
            "SKY" if self.device.is_none() || self.device == report.device => {
                let listed = report.satellites.map(|all| all.iter().filter(|s| s.used).count());
                let listed = listed.and_then(|count| count.try_into().ok());
                self.satellites = report.used_satellites.or(listed).or(self.satellites);
                let hdop = report.hdop.filter(|&hdop| hdop > 0.0 && hdop < 99.0);
                self.sky_hdop = hdop.or(self.sky_hdop);
            }
            "ERROR" => log::warn!("gpsd says: {:?}", report.message.unwrap_or_default()),
            _ => {}
        }
        None
    }

    /// The open epoch, if no more of it is expected. Without a time, each report is an epoch.
    pub fn take_complete(&mut self, status: &mut ReceiverStatus) -> Option<Fix> {
        let epoch = &self.epoch;
        let has_usual_reports = (1..=epoch.reports).contains(&self.usual_reports);
        let is_complete =
            has_usual_reports && epoch.position.is_some() && epoch.course_deg.is_some();
        if is_complete || epoch.time.is_none() { self.deliver(status) } else { None }
    }

    /// The open epoch, if gpsd has been silent for long enough to end it.
    pub fn take_after(&mut self, silence: Duration, status: &mut ReceiverStatus) -> Option<Fix> {
        let pause = if self.epoch.reports < self.usual_reports { LONG_PAUSE } else { EPOCH_PAUSE };
        if silence >= pause { self.deliver(status) } else { None }
    }

    /// What is left at the end of the stream. Call it until it gives `None`.
    pub fn finish(&mut self, status: &mut ReceiverStatus) -> Option<Fix> {
        self.push(b'\n', status).or_else(|| self.deliver(status))
    }

    fn add(&mut self, report: Report, status: &mut ReceiverStatus) -> Option<Fix> {
        if self.device.is_some() && self.device != report.device {
            self.fixes_from_others += u8::from(report.position().is_some());
            if self.fixes_from_others < FAILOVER_FIXES {
                return None;
            }
        }
        self.fixes_from_others = 0;
        let time = report.time.as_deref().and_then(utc::parse);
        let mut closed = None;
        if time.is_none() || time != self.epoch.time {
            closed = self.deliver(status);
            self.usual_reports = if self.epoch.time.is_some() { self.epoch.reports } else { 0 };
            self.epoch = OpenEpoch { time, ..OpenEpoch::default() };
        }
        self.epoch.add(&report);
        self.device = report.device.filter(|_| self.epoch.measured_position().is_some());
        closed
    }

    /// Gives the open epoch as it stands, once.
    fn deliver(&mut self, status: &mut ReceiverStatus) -> Option<Fix> {
        let epoch = &mut self.epoch;
        if epoch.reports == 0 || std::mem::replace(&mut epoch.is_delivered, true) {
            return None;
        }
        let Some(position) = epoch.measured_position() else {
            status.void_fixes += 1;
            return None;
        };
        status.fixes += 1;
        self.has_reported_position = true;
        // Some receivers give gpsd an `eph` of their own, which implies too small a dilution.
        let hdop = [epoch.hdop, self.sky_hdop].into_iter().flatten().reduce(f64::max);
        Some(Fix {
            position,
            time: epoch.time,
            speed_mps: epoch.speed_mps,
            course_deg: epoch.course_deg,
            accuracy_m: hdop.map(|hdop| hdop * METRES_PER_HDOP),
            satellites: self.satellites,
        })
    }
}

/// Every fix in a stream of gpsd's reports.
#[cfg(any(test, feature = "fuzzing"))]
pub fn gpsd_fixes(bytes: &[u8]) -> Vec<Fix> {
    let (mut decoder, mut status) = (GpsdDecoder::default(), ReceiverStatus::default());
    let push = |&byte| [decoder.push(byte, &mut status), decoder.take_complete(&mut status)];
    let mut fixes = Vec::from_iter(bytes.iter().flat_map(push).flatten());
    fixes.extend(std::iter::from_fn(|| decoder.finish(&mut status)));
    fixes
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tpv(second: u32, members: &str) -> String {
        let time = format!("2026-06-01T12:00:{second:02}Z");
        format!(r#"{{"class":"TPV","mode":3,"time":"{time}","lon":7,"lat":43{members}}}"#) + "\n"
    }

    #[test]
    fn an_epoch_is_given_at_its_last_report_once_their_count_is_known() {
        let (mut decoder, mut status) = (GpsdDecoder::default(), ReceiverStatus::default());
        let mut feed = |text: String| -> Vec<_> {
            let push = |b| [decoder.push(b, &mut status), decoder.take_complete(&mut status)];
            text.bytes().flat_map(push).flatten().map(|fix| fix.course_deg).collect()
        };
        assert_eq!(feed(tpv(0, "") + &tpv(0, r#","track":1"#)), []);
        assert_eq!(feed(tpv(1, r#","track":9"#)), [Some(1.0)]);
        assert_eq!(feed(tpv(1, r#","track":2"#)), [Some(2.0)]);
        assert_eq!(feed(tpv(1, "") + &tpv(2, "")), []);
        assert_eq!(decoder.take_after(EPOCH_PAUSE, &mut status), None);
        assert!(decoder.take_after(LONG_PAUSE, &mut status).is_some());
        assert_eq!(status.fixes, 3);
    }

    #[test]
    fn each_way_to_give_a_dilution_of_two_is_ten_metres() {
        let sky = "{\"class\":\"SKY\",\"hdop\":2}\n".to_owned();
        for text in [
            tpv(0, r#","eph":38"#),
            tpv(0, r#","eph":9.5,"status":2"#),
            tpv(0, r#","epx":18,"epy":24"#),
            sky.clone() + &tpv(0, ""),
            sky + &tpv(0, r#","eph":2.5"#),
        ] {
            assert_eq!(gpsd_fixes(text.as_bytes())[0].accuracy_m, Some(10.0), "{text}");
        }
    }
}
