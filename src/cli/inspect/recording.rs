//! `fogline inspect` for a recorded drive.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::time::Duration;

use encoding_rs_io::DecodeReaderBytesBuilder;
use serde_json::{Value, json};

use crate::cli::args::SceneOptions;
use crate::cli::error::Error;
use crate::hil::recording::{Entry, FormatError, KIND, Reader};

/// The header names its kind within this many bytes.
const HEAD_BYTES: u64 = 256;

/// The description, or the error, if the file starts as a recording does.
pub fn describe(path: &Path) -> Option<Result<Value, Error>> {
    let open =
        || Some(DecodeReaderBytesBuilder::new().strip_bom(true).build(File::open(path).ok()?));
    let mut head = Vec::new();
    open()?.take(HEAD_BYTES).read_to_end(&mut head).ok()?;
    let head = String::from_utf8_lossy(&head);
    if !(head.trim_start().starts_with('{') && head.contains(&format!("\"{KIND}\""))) {
        return None;
    }
    let in_file = |cause| Error::Recording { path: path.to_owned(), cause };
    Some(summarise(BufReader::new(open()?)).map_err(in_file))
}

fn summarise(text: impl BufRead) -> Result<Value, FormatError> {
    let (header, mut reader) = Reader::open::<SceneOptions>(text)?;
    let mut frame_count = 0_u64;
    let mut input_count = 0_u64;
    let mut end_ns = 0;
    while let Some(entry) = reader.next_entry()? {
        match entry {
            Entry::Input(_) => input_count += 1,
            Entry::Tick(ns) => end_ns = end_ns.max(ns),
            Entry::Frame(ns) | Entry::WholeFrame(ns) => {
                frame_count += 1;
                end_ns = end_ns.max(ns);
            }
        }
    }
    Ok(json!({
        "kind": "recording",
        "duration_s": Duration::from_nanos(end_ns).as_secs_f64(),
        "frame_count": frame_count,
        "input_count": input_count,
        "is_cut_off": reader.was_cut_off,
        "has_route": header.route.is_some(),
        "has_fog": header.fog.is_some(),
        "scenery": header.scene_options,
    }))
}
