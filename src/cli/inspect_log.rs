//! `fogline inspect` for a receiver's log.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use fogline::tooling::format_utc;
use fogline::{Fix, GnssLog, ReceiverFault};
use serde_json::{Value, json};

use crate::error::Error;

/// `None` if the file is no NMEA log, unless its name says that it should be one.
pub fn describe(path: &Path) -> Result<Option<Value>, Error> {
    if !path.is_file() || is_xml(path) {
        return Ok(None);
    }
    let is_named_so = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("nmea"));
    let log = match GnssLog::open(path) {
        Ok(log) => log,
        Err(error) => {
            let is_other = matches!(error.cause, ReceiverFault::NotALog | ReceiverFault::Io(_));
            return if is_other && !is_named_so { Ok(None) } else { Err(error.into()) };
        }
    };
    let status = log.status();
    let mut description = json!({
        "kind": "gnss",
        "fix_count": status.fixes,
        "void_fixes": status.void_fixes,
        "bad_checksums": status.bad_checksums,
        "skipped_bytes": status.skipped_bytes,
    });
    description["fixes"] = log.fixes().iter().map(describe_fix).collect();
    Ok(Some(description))
}

/// For a reader, the ends of a log say more than thousands of fixes on one line.
pub fn abridge(description: &mut Value) {
    if let Some(Value::Array(fixes)) = description.get_mut("fixes").map(Value::take) {
        description["first"] = json!(fixes.first());
        description["last"] = json!(fixes.last());
    }
}

/// GPX can be replayed, but is inspected as a route.
fn is_xml(path: &Path) -> bool {
    let mut head = Vec::new();
    let read = File::open(path).and_then(|file| file.take(1024).read_to_end(&mut head));
    head.retain(u8::is_ascii_graphic);
    // A terminal's log may start with a prefix such as `<12:00:00>`.
    read.is_ok() && matches!(head[..], [b'<', b'?' | b'!' | b'a'..=b'z', ..])
}

fn describe_fix(fix: &Fix) -> Value {
    json!({
        "time": fix.time.and_then(|time| format_utc(time, "%FT%T%.3fZ")),
        "lon": fix.position.lon,
        "lat": fix.position.lat,
        "speed_mps": fix.speed_mps,
        "course_deg": fix.course_deg,
    })
}
