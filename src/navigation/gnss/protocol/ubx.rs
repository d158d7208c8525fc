//! u-blox's binary protocol, of which only NAV-PVT is read: it holds a whole fix.
//!
//! The `ublox` crate wants the stream to itself, and trusts a frame's stated length, so that a
//! damaged one swallows what follows. Here a line is shared with NMEA, and one fixed header is
//! looked for.

use super::epoch::DAY_MS;
use super::report::Report;
use crate::formats::utc;
use crate::geo::LonLat;
use crate::navigation::gnss::fix::is_plausible;

/// The two sync bytes, the class NAV and the message PVT.
const START: [u8; 4] = [0xb5, 0x62, 0x01, 0x07];
/// The start, and the payload's length.
const HEADER_BYTES: usize = 6;
const CHECKSUM_BYTES: usize = 2;
/// u-blox 7 sends the shorter payload, and later receivers the longer.
const SHORT_PAYLOAD_BYTES: usize = 84;
const LONG_PAYLOAD_BYTES: usize = 92;
const MAX_FRAME_BYTES: usize = HEADER_BYTES + LONG_PAYLOAD_BYTES + CHECKSUM_BYTES;
/// Below this the receiver repeats its last heading, and leaves the course out of its NMEA.
const MIN_COURSE_MPS: f64 = 0.1;

/// Offsets into the payload.
mod offset {
    pub const YEAR: usize = 4;
    pub const MONTH: usize = 6;
    pub const DAY: usize = 7;
    pub const HOUR: usize = 8;
    pub const MINUTE: usize = 9;
    pub const SECOND: usize = 10;
    pub const VALID: usize = 11;
    pub const NANOSECOND: usize = 16;
    pub const FIX_TYPE: usize = 20;
    pub const FLAGS: usize = 21;
    pub const SATELLITES: usize = 23;
    pub const LON: usize = 24;
    pub const LAT: usize = 28;
    pub const ACCURACY: usize = 40;
    pub const SPEED: usize = 60;
    pub const HEADING: usize = 64;
    pub const FLAGS_3: usize = 78;
}

const VALID_DATE: u8 = 1;
const VALID_TIME: u8 = 2;
const FLAG_FIX_OK: u8 = 1;
const FLAG_3_INVALID_POSITION: u8 = 1;

/// A whole NAV-PVT frame.
pub(crate) enum Frame {
    Valid(Report),
    WrongChecksum,
}

/// Finds NAV-PVT frames in a stream of bytes that may hold anything else too.
#[derive(Default)]
pub(crate) struct PvtFramer {
    /// What may yet become a frame.
    held: heapless::Vec<u8, MAX_FRAME_BYTES>,
}

impl PvtFramer {
    pub fn push(&mut self, byte: u8) -> Option<Frame> {
        if self.held.is_empty() && byte != START[0] {
            return None;
        }
        // What is held is always short of a frame, so there is room.
        self.held.push(byte).ok()?;
        let mut frame = None;
        if stated_frame_bytes(&self.held) == Some(self.held.len()) {
            let (body, checksum) = self.held.split_at(self.held.len() - CHECKSUM_BYTES);
            if checksum == fletcher(&body[2..]) {
                let report = report(&Payload(&body[HEADER_BYTES..]));
                self.held.clear();
                return Some(Frame::Valid(report));
            }
            frame = Some(Frame::WrongChecksum);
        }
        // A frame that was cut short has the start of the next within it.
        while !may_become_a_frame(&self.held) {
            self.held.remove(0);
        }
        frame
    }

    /// How many of the latest bytes may be the start of a frame.
    pub fn held_bytes(&self) -> usize {
        self.held.len()
    }
}

/// `None` without a whole header, or for a length that NAV-PVT never has.
fn stated_frame_bytes(bytes: &[u8]) -> Option<usize> {
    let &[.., low, high] = bytes.first_chunk::<HEADER_BYTES>()?;
    let payload_bytes = usize::from(u16::from_le_bytes([low, high]));
    let is_known = matches!(payload_bytes, SHORT_PAYLOAD_BYTES | LONG_PAYLOAD_BYTES);
    is_known.then_some(HEADER_BYTES + payload_bytes + CHECKSUM_BYTES)
}

fn may_become_a_frame(bytes: &[u8]) -> bool {
    let has_start = bytes.iter().zip(START).all(|(&byte, expected)| byte == expected);
    let is_short = stated_frame_bytes(bytes).is_some_and(|whole| bytes.len() < whole);
    has_start && (bytes.len() < HEADER_BYTES || is_short)
}

/// The 8-bit Fletcher checksum.
fn fletcher(bytes: &[u8]) -> [u8; 2] {
    let mut sum = 0_u8;
    let mut sum_of_sums = 0_u8;
    for &byte in bytes {
        sum = sum.wrapping_add(byte);
        sum_of_sums = sum_of_sums.wrapping_add(sum);
    }
    [sum, sum_of_sums]
}

fn report(payload: &Payload) -> Report {
    let (day, ms_of_day) = payload.day_and_time();
    let degrees = |field| f64::from(payload.signed(field)) / 1e7;
    let position = LonLat::new(degrees(offset::LON), degrees(offset::LAT));
    // In 2D, in 3D, or helped by dead reckoning. Type 1 is dead reckoning alone, and 5 is only
    // time.
    let is_fix = matches!(payload.byte(offset::FIX_TYPE), 2..=4)
        && payload.has(offset::FLAGS, FLAG_FIX_OK)
        && !payload.has(offset::FLAGS_3, FLAG_3_INVALID_POSITION);
    if !is_fix || !is_plausible(&position) {
        return Report { ms_of_day, ..Report::default() };
    }
    let speed_mps = f64::from(payload.signed(offset::SPEED)) / 1e3;
    let course_deg = (f64::from(payload.signed(offset::HEADING)) / 1e5).rem_euclid(360.0);
    let accuracy_m = f64::from(payload.signed(offset::ACCURACY).cast_unsigned()) / 1e3;
    Report {
        ms_of_day,
        day,
        position: Some(position),
        speed_mps: (speed_mps >= 0.0).then_some(speed_mps),
        course_deg: (speed_mps >= MIN_COURSE_MPS).then_some(course_deg),
        accuracy_m: (accuracy_m > 0.0).then_some(accuracy_m),
        satellites: Some(payload.byte(offset::SATELLITES)),
        ..Report::default()
    }
}

/// A payload of either length, which both have every field that is read.
struct Payload<'a>(&'a [u8]);

impl Payload<'_> {
    fn byte(&self, offset: usize) -> u8 {
        self.0[offset]
    }

    fn has(&self, offset: usize, flag: u8) -> bool {
        self.byte(offset) & flag != 0
    }

    fn signed(&self, offset: usize) -> i32 {
        i32::from_le_bytes(std::array::from_fn(|index| self.byte(offset + index)))
    }

    /// The days since 1970 and the milliseconds since midnight, each if it is valid.
    fn day_and_time(&self) -> (Option<u32>, Option<u32>) {
        let field = |offset| i64::from(self.byte(offset));
        let (hour, minute, second) =
            (field(offset::HOUR), field(offset::MINUTE), field(offset::SECOND));
        if !self.has(offset::VALID, VALID_TIME) || hour > 23 || minute > 59 || second > 60 {
            return (None, None);
        }
        // The second is rounded, so the fraction may be negative, and reach back over midnight.
        let fraction_ms = (f64::from(self.signed(offset::NANOSECOND)) / 1e6).round() as i64;
        let ms = ((hour * 60 + minute) * 60 + second) * 1000 + fraction_ms;
        let is_yesterday = ms < 0;
        let ms_of_day = if is_yesterday { ms + DAY_MS as i64 } else { ms };
        let year = u16::from_le_bytes([self.byte(offset::YEAR), self.byte(offset::YEAR + 1)]);
        let day = utc::day_number(
            year.into(),
            self.byte(offset::MONTH).into(),
            self.byte(offset::DAY).into(),
        )
        .filter(|_| self.has(offset::VALID, VALID_DATE))
        .and_then(|day| day.checked_sub(is_yesterday.into()));
        (day, ms_of_day.try_into().ok())
    }
}
