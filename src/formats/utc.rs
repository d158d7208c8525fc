//! Dates as receivers, GPX files and scenarios write them. Nothing here needs a table of time
//! zones.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use jiff::Timestamp;
use jiff::civil::{Date, DateTime, date};
use jiff::fmt::strtime;
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

/// The days from 1970-01-01 to a date, if it exists and is not before then.
pub(crate) fn day_number(year: u32, month: u32, day: u32) -> Option<u32> {
    let day =
        Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    (day.duration_since(date(1970, 1, 1)).as_hours() / 24).try_into().ok()
}

/// The milliseconds since midnight. A leap second runs into the next minute.
pub(crate) fn ms_of_day(hour: &str, minute: &str, second: &str) -> Option<u32> {
    let (hour, minute): (u32, u32) = (hour.parse().ok()?, minute.parse().ok()?);
    let second: f64 = second.parse().ok()?;
    (hour < 24 && minute < 60 && (0.0..61.0).contains(&second))
        .then(|| (hour * 60 + minute) * 60_000 + (second * 1000.0).round() as u32)
}

/// Reads ISO 8601 from 1970 on, to the millisecond. A time with no zone is UTC.
pub fn parse(text: &str) -> Option<SystemTime> {
    let (date, time) = text.trim().split_once(['T', 't', ' '])?;
    let text = format!("{date}T{}", time.trim_end_matches("UTC").replace(' ', ""));
    let (local, offset) = parse_strictly(&text).or_else(|| parse_unpadded(&text))?;
    let instant = offset.unwrap_or(Offset::UTC).to_timestamp(local).ok()?;
    let ms = u64::try_from(instant.as_microsecond() + 500).ok()? / 1000;
    UNIX_EPOCH.checked_add(Duration::from_millis(ms))
}

fn parse_strictly(text: &str) -> Option<(DateTime, Option<Offset>)> {
    let pieces = Pieces::parse(text).ok()?;
    Some((pieces.date().to_datetime(pieces.time()?), pieces.to_numeric_offset()))
}

/// Home-made loggers leave out leading zeros, as in `2024-3-1T9:5:0Z`.
fn parse_unpadded(text: &str) -> Option<(DateTime, Option<Offset>)> {
    let text = text.trim_end_matches(['Z', 'z']);
    let with_zone = |zone| strtime::parse(format!("%Y-%m-%dT%H:%M:%S%.f{zone}"), text).ok();
    let fields = ["", "%:z", "%z"].into_iter().find_map(with_zone)?;
    Some((fields.to_datetime().ok()?, fields.offset()))
}

/// Writes `time` in UTC by a `strftime` pattern. `None` after the year 9999.
pub fn format(time: SystemTime, pattern: &str) -> Option<String> {
    strtime::format(pattern, Timestamp::try_from(time).ok()?).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_an_instant_agrees() {
        let instant = UNIX_EPOCH + Duration::from_millis(1_709_251_199_500);
        for text in [
            "2024-02-29T23:59:59.5Z",
            "2024-02-29 23:59:59.500",
            "2024-03-01T05:29:59.5+05:30",
            "2024-02-29T15:59:59.5-0800",
            "2024-02-29t23:59:59,5z",
            "2024-02-29 23:59:59.5 UTC",
            "2024-03-01 00:59:59.5 +01",
            "2024-2-29T23:59:59.4999Z",
            "2024-3-1T1:59:59.5+02:00",
        ] {
            assert_eq!(parse(text), Some(instant), "{text}");
        }
        assert_eq!(format(instant, "%FT%T%.3fZ").unwrap(), "2024-02-29T23:59:59.500Z");
        assert_eq!((day_number(2024, 2, 29), day_number(1969, 12, 31)), (Some(19_782), None));
        for text in ["2023-02-29T00:00:00Z", "2024-13-01T00:00:00Z", "2024-01-01T00:00:nan", ""] {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
