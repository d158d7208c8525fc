//! Logs of NMEA, UBX and GPX, through to guidance.

#![no_main]

use std::time::Duration;

use fogline::{GnssLog, Navigator};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fogline_fuzz::as_file(bytes, |path| {
        let Ok(log) = GnssLog::open(path) else { return };
        let mut navigator = Navigator::new();
        for (now, &fix) in (0..).map(Duration::from_secs).zip(log.fixes()) {
            fogline_fuzz::check_fix(&fix);
            navigator.push_fix(fix, now);
            navigator.update(now);
        }
    });
});
