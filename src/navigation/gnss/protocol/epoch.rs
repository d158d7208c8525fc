//! Merges the messages of one *epoch*, the instant that a receiver solved for, into one fix.
//!
//! NMEA does not mark the end of an epoch. A live source should not wait a second for the next one
//! to start, so an epoch also counts as complete once it has the sentences that recent epochs had.

use std::time::{Duration, UNIX_EPOCH};

use super::report::{MessageKind, Report};
use crate::navigation::gnss::fix::Fix;
use crate::navigation::gnss::status::ReceiverStatus;

pub(crate) const DAY_MS: u64 = 86_400_000;
/// The usual range error, which turns a dilution of precision into metres.
pub(crate) const METRES_PER_HDOP: f64 = 5.0;
/// NMEA gives hundredths of a second, so its time for an epoch differs from UBX's by less than
/// this.
const SAME_EPOCH_MS: u32 = 10;

/// A fix, and its time of day, which paces a replay even where the date is unknown.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Epoch {
    pub fix: Fix,
    pub ms_of_day: Option<u32>,
}

impl From<Fix> for Epoch {
    fn from(fix: Fix) -> Self {
        Self { fix, ms_of_day: None }
    }
}

#[derive(Default)]
pub(crate) struct EpochMerger {
    merged: Report,
    /// A bit for each [`MessageKind`] in the open epoch.
    kinds: u8,
    /// The same for the last three epochs, newest first.
    recent_kinds: [u8; 3],
    /// Whether a message of the open epoch said that there is no fix.
    has_void: bool,
    is_delivered: bool,
    /// The last known instant, in milliseconds since 1970.
    calendar_ms: Option<u64>,
}

impl EpochMerger {
    /// Takes a sentence, and gives the epoch that it closes by starting another.
    pub fn add(
        &mut self,
        kind: MessageKind,
        new: Report,
        status: &mut ReceiverStatus,
    ) -> Option<Epoch> {
        let bit = 1 << kind as u8;
        let is_other_time = new.ms_of_day.is_some_and(|new_ms| {
            self.merged.ms_of_day.is_none_or(|open_ms| open_ms.abs_diff(new_ms) >= SAME_EPOCH_MS)
        });
        let mut closed = None;
        match kind {
            // Its time is often that of the pulse per second, not of the fix.
            MessageKind::Zda => {
                if let Some((day, ms)) = new.day.zip(new.ms_of_day) {
                    self.calendar_ms = Some(u64::from(day) * DAY_MS + u64::from(ms));
                }
                return None;
            }
            MessageKind::Vtg | MessageKind::Gst if self.kinds == 0 || is_other_time => return None,
            MessageKind::Vtg | MessageKind::Gst => {}
            MessageKind::Rmc
            | MessageKind::Gga
            | MessageKind::Gns
            | MessageKind::Gll
            | MessageKind::NavPvt => {
                if is_other_time || (new.ms_of_day.is_none() && self.kinds & bit != 0) {
                    closed = self.deliver(status);
                    self.start();
                }
                self.has_void |= new.position.is_none();
            }
        }
        // NMEA can give a position to more decimals than NAV-PVT has.
        let is_from_pvt = self.kinds == 1 << MessageKind::NavPvt as u8 && !new.is_dead_reckoned;
        self.kinds |= bit;
        let old = self.merged;
        let gives_way = old.position.is_none() || old.is_dead_reckoned || is_from_pvt;
        let placed = if gives_way { new } else { old };
        let placed = if placed.position.is_some() { placed } else { old };
        // VTG has no time, and may be another epoch's, so RMC has the last word.
        let (first, second) = if kind == MessageKind::Rmc { (new, old) } else { (old, new) };
        self.merged = Report {
            ms_of_day: old.ms_of_day.or(new.ms_of_day),
            day: old.day.or(new.day),
            position: placed.position,
            is_dead_reckoned: placed.is_dead_reckoned,
            speed_mps: first.speed_mps.or(second.speed_mps),
            course_deg: first.course_deg.or(second.course_deg),
            hdop: old.hdop.or(new.hdop),
            accuracy_m: old.accuracy_m.or(new.accuracy_m),
            satellites: old.satellites.max(new.satellites),
        };
        closed
    }

    /// Whether the open epoch has a position, and every sentence that two of the last three had.
    /// The vote keeps one lost sentence, or an occasional one, from changing what is waited for.
    pub fn is_complete(&self) -> bool {
        let [a, b, c] = self.recent_kinds;
        let usual = if c == 0 { a | b } else { (a & b) | (a & c) | (b & c) };
        usual != 0 && self.kinds & usual == usual && self.has_position()
    }

    pub fn has_position(&self) -> bool {
        // Some receivers dead-reckon in GGA while their RMC admits that there is no fix.
        self.merged.position.is_some() && !(self.merged.is_dead_reckoned && self.has_void)
    }

    /// Gives the open epoch as it stands, once.
    pub fn deliver(&mut self, status: &mut ReceiverStatus) -> Option<Epoch> {
        let time_ms = self.advance_calendar();
        if self.kinds == 0 || std::mem::replace(&mut self.is_delivered, true) {
            return None;
        }
        let merged = self.merged;
        let Some(position) = merged.position.filter(|_| self.has_position()) else {
            status.void_fixes += 1;
            return None;
        };
        status.fixes += 1;
        let fix = Fix {
            position,
            time: time_ms.map(|ms| UNIX_EPOCH + Duration::from_millis(ms)),
            speed_mps: merged.speed_mps,
            course_deg: merged.course_deg,
            accuracy_m: merged.accuracy_m.or(merged.hdop.map(|hdop| hdop * METRES_PER_HDOP)),
            satellites: merged.satellites,
        };
        Some(Epoch { fix, ms_of_day: merged.ms_of_day })
    }

    fn start(&mut self) {
        let [a, b, _] = self.recent_kinds;
        let recent_kinds = [self.kinds, a, b];
        *self = Self { recent_kinds, calendar_ms: self.calendar_ms, ..Self::default() };
    }

    /// Dates the open epoch: by its own date, or else by the last one, rolled over at midnight.
    fn advance_calendar(&mut self) -> Option<u64> {
        let ms_of_day = u64::from(self.merged.ms_of_day?);
        self.merged.position?;
        let time_ms = match self.merged.day {
            Some(day) => u64::from(day) * DAY_MS + ms_of_day,
            None => {
                // A ZDA may be a little ahead, so time is allowed to step back by an hour.
                let earliest_ms = self.calendar_ms?.saturating_sub(3_600_000);
                let same_day_ms = earliest_ms / DAY_MS * DAY_MS + ms_of_day;
                same_day_ms + if same_day_ms < earliest_ms { DAY_MS } else { 0 }
            }
        };
        self.calendar_ms = Some(time_ms);
        Some(time_ms)
    }
}
