//! The control port's lines, recordings and scenarios, whose parsers are the command's.

#![no_main]
// The command uses the rest of each module.
#![allow(dead_code)]

#[path = "../../src/hil/scenario/expect.rs"]
mod expect;
#[path = "../../src/hil/recording/format.rs"]
mod format;
#[path = "../../src/hil/control/lines.rs"]
mod lines;
#[path = "../../src/hil/protocol.rs"]
mod protocol;
#[path = "../../src/hil/scenario/file.rs"]
mod scenario;

mod hil {
    pub(crate) use super::protocol;
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut lines = lines::Lines::default();
    for mut piece in bytes.chunks(97) {
        while let Some(line) = lines.next(&mut piece, 512) {
            let _ = line.map(|line| protocol::parse(&line));
        }
    }
    if let Ok((_, mut reader)) = format::Reader::open::<serde_json::Value>(bytes) {
        while let Ok(Some(_)) = reader.next_entry() {}
    }
    let _ = std::str::from_utf8(bytes).map(scenario::parse);
});
