//! `fogline inspect` for a receiver's log.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use fogline::tooling::format_utc;
use fogline::{Fix, GnssLog, ReceiverFault};
use serde_json::{Value, json};

use crate::cli::error::Error;

/// Endings that only a receiver's log has.
const EXTENSIONS: [&str; 8] = ["nmea", "ubx", "sirf", "sbf", "sbn", "sbp", "tsip", "rtcm3"];

/// `None` if the file is no receiver's log, unless its name says that it should be one.
pub fn describe(path: &Path) -> Result<Option<Value>, Error> {
    if !path.is_file() || is_xml(path) {
        return Ok(None);
    }
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_named_so = EXTENSIONS.iter().any(|name| extension == *name);
    let log = match GnssLog::open(path) {
        Ok(log) => log,
        Err(error) => {
            let is_other = match error.cause {
                ReceiverFault::NotALog | ReceiverFault::Io(_) => true,
                // The tables of a damaged map may look like frames.
                ReceiverFault::Unsupported { .. } => {
                    extension == "mbtiles" || extension == "pmtiles"
                }
                _ => false,
            };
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
    let is_upper_case_root = [b"<GPX", b"<KML"].iter().any(|root| head.starts_with(*root));
    // A terminal's log may start with a prefix such as `<12:00:00>`.
    read.is_ok()
        && (is_upper_case_root || matches!(head[..], [b'<', b'?' | b'!' | b'a'..=b'z', ..]))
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
