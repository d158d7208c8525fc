//! What one NMEA sentence says.
//!
//! The `nmea` crate refuses sentences over 102 characters, which receivers of high precision
//! exceed, and leaves framing and epochs to its caller. What remains is the table of fields below.

use super::nmea_framer::Frame;
use super::report::{MessageKind, Report};
use crate::formats::utc;
use crate::geo::LonLat;
use crate::navigation::gnss::fix::is_plausible;

const MPS_PER_KNOT: f64 = 1852.0 / 3600.0;

pub(super) enum Sentence {
    Known(MessageKind, Report),
    /// Complete, but of no use here.
    Other,
    Incomplete,
}

pub(super) fn parse(frame: &Frame) -> Sentence {
    let fields = Fields(frame.text.split(',').map(str::trim).take(20).collect());
    // Any talker will do, but `P` starts a maker's own sentence, such as Garmin's PGRMC.
    let (kind, min_fields) = match fields.at(0).as_bytes() {
        [b'P', ..] => return Sentence::Other,
        [_, _, b'R', b'M', b'C'] => (MessageKind::Rmc, 10),
        [_, _, b'G', b'G', b'A'] => (MessageKind::Gga, 10),
        [_, _, b'G', b'N', b'S'] => (MessageKind::Gns, 10),
        [_, _, b'G', b'L', b'L'] => (MessageKind::Gll, 5),
        [_, _, b'V', b'T', b'G'] => (MessageKind::Vtg, 5),
        [_, _, b'G', b'S', b'T'] => (MessageKind::Gst, 9),
        [_, _, b'Z', b'D', b'A'] => (MessageKind::Zda, 6),
        _ => return Sentence::Other,
    };
    if fields.0.len() < min_fields {
        return Sentence::Incomplete;
    }
    Sentence::Known(kind, report(kind, &fields))
}

fn report(kind: MessageKind, fields: &Fields) -> Report {
    let mut report = Report { ms_of_day: fields.ms_of_day(1), ..Report::default() };
    match kind {
        MessageKind::Rmc if fields.at(2) == "A" && fields.at(12) != "N" => {
            report.position = fields.position(3);
            report.speed_mps = fields.number(7).map(|knots| knots * MPS_PER_KNOT);
            report.course_deg = fields.course_deg(8);
            report.day = fields.short_date(9);
        }
        // Without a fix, even the date is often nonsense.
        MessageKind::Rmc => {}
        MessageKind::Gga | MessageKind::Gns => {
            let is_valid = match kind {
                MessageKind::Gga => fields.number(6).is_some_and(|quality| quality > 0.0),
                // One letter for each constellation.
                _ => fields.at(6).bytes().any(|mode| mode != b'N'),
            };
            if is_valid {
                report.position = fields.position(2);
                report.is_dead_reckoned = fields.at(6) == "6";
                report.satellites = fields.at(7).parse().ok();
                report.hdop = fields.number(8).filter(|&hdop| hdop > 0.0 && hdop < 99.0);
            }
        }
        MessageKind::Gll => {
            // The oldest form ends after the position.
            let is_valid = matches!(fields.at(6), "A" | "") && fields.at(7) != "N";
            report.position = fields.position(1).filter(|_| is_valid);
            report.ms_of_day = fields.ms_of_day(5);
        }
        MessageKind::Vtg => {
            report.ms_of_day = None;
            if fields.at(9) != "N" {
                // The oldest form has no letters for its units.
                let (knots, kmh) = if fields.0.len() == 5 { (3, 4) } else { (5, 7) };
                let speed_mps = fields.number(knots).map(|knots| knots * MPS_PER_KNOT);
                report.speed_mps = speed_mps.or(fields.number(kmh).map(|kmh| kmh / 3.6));
                report.course_deg = fields.course_deg(1);
            }
        }
        MessageKind::Gst => {
            let errors_m = fields.number(6).zip(fields.number(7));
            report.accuracy_m = errors_m.map(|(lat, lon)| lat.hypot(lon)).filter(|&m| m > 0.0);
        }
        MessageKind::NavPvt => {}
        MessageKind::Zda => {
            let part = |index| fields.at(index).parse().ok();
            if let (Some(year), Some(month), Some(day)) = (part(4), part(3), part(2)) {
                report.day = utc::day_number(year, month, day);
            }
        }
    }
    report
}

struct Fields<'a>(heapless::Vec<&'a str, 20>);

impl Fields<'_> {
    fn at(&self, index: usize) -> &str {
        self.0.get(index).unwrap_or(&"")
    }

    fn number(&self, index: usize) -> Option<f64> {
        self.at(index).parse().ok().filter(|number| (0.0..1e5).contains(number))
    }

    fn course_deg(&self, index: usize) -> Option<f64> {
        self.number(index).filter(|&deg| deg <= 360.0).map(|deg| deg % 360.0)
    }

    fn position(&self, index: usize) -> Option<LonLat> {
        let degrees = |index, positive, negative| {
            let packed = self.number(index)?;
            let minutes = packed % 100.0;
            let degrees = (minutes <= 60.0).then(|| (packed / 100.0).floor() + minutes / 60.0)?;
            let side = self.at(index + 1);
            if side == positive {
                Some(degrees)
            } else if side == negative {
                Some(-degrees)
            } else {
                None
            }
        };
        let position = LonLat::new(degrees(index + 2, "E", "W")?, degrees(index, "N", "S")?);
        Some(position).filter(is_plausible)
    }

    fn ms_of_day(&self, index: usize) -> Option<u32> {
        let text = self.at(index);
        let has_six_digits = text.find('.').unwrap_or(text.len()) == 6;
        utc::ms_of_day(text.get(..2)?, text.get(2..4)?, text.get(4..)?).filter(|_| has_six_digits)
    }

    /// `ddmmyy`, from 1980, when GPS time starts.
    fn short_date(&self, index: usize) -> Option<u32> {
        let text = Some(self.at(index)).filter(|text| text.len() == 6)?;
        let pair = |at: usize| text.get(at..at + 2)?.parse::<u32>().ok();
        utc::day_number(1980 + (pair(4)? + 20) % 100, pair(2)?, pair(0)?)
    }
}
