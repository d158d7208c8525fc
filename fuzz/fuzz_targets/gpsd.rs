//! gpsd's reports, through to merged fixes.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fogline::fuzzing::gpsd_fixes(bytes).iter().for_each(fogline_fuzz::check_fix);
});
