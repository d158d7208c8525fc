//! The lines that the port sends.

use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use fogline::{Event, Image};
use serde_json::{Value, json};

use crate::hil::memory;
use crate::hil::picture::Picture;
use crate::hil::protocol::{Refusal, VERSION};

/// What the frame loop makes of a request. Whatever takes time is left to the server's thread.
pub enum Answer {
    Done,
    Members(Value),
    /// The process's memory is added to it.
    State(Value),
    Picture {
        image: Image,
        shrink: u32,
        bits: u32,
        members: Value,
    },
    Refused(Refusal),
}

pub fn answer(id: &Value, answer: Answer) -> Vec<u8> {
    let mut members = match answer {
        Answer::Done => json!({}),
        Answer::Members(members) => members,
        Answer::State(mut members) => {
            members["rss_mib"] = json!(memory::rss_mib());
            members
        }
        Answer::Picture { image, shrink, bits, mut members } => {
            let picture = Picture::of(&image, shrink, bits);
            match picture.to_png() {
                Ok(png) => members["png"] = BASE64_STANDARD.encode(png).into(),
                Err(cause) => return refusal(id, &Refusal::new("failed", cause)),
            }
            members["width"] = picture.width.into();
            members["height"] = picture.height.into();
            members
        }
        Answer::Refused(why) => return refusal(id, &why),
    };
    members["ok"] = true.into();
    members["id"] = id.clone();
    line(members)
}

pub fn refusal(id: &Value, Refusal { error, message }: &Refusal) -> Vec<u8> {
    line(json!({"id": id, "ok": false, "error": error, "message": message}))
}

/// An event, as both the port and standard output give it.
pub fn event_json(event: Event, time: Duration) -> Value {
    let mut members = json!(event);
    members["time_s"] = json!(time.as_millis() as f64 / 1000.0);
    members
}

pub fn line(mut members: Value) -> Vec<u8> {
    members["v"] = VERSION.into();
    format!("{members}\n").into_bytes()
}
