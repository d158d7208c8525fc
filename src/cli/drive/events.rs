//! Events as JSON lines on standard output, written by a thread so that a slow reader never holds
//! up a frame.

use std::io;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::JoinHandle;
use std::time::Duration;

use fogline::Event;
use serde_json::json;

use crate::output;

const MAX_WAITING: usize = 256;

type Timed = (Event, Duration);

pub fn event_json(event: Event, time: Duration) -> serde_json::Value {
    let mut members = json!(event);
    members["time_s"] = json!(time.as_millis() as f64 / 1000.0);
    members
}

pub struct EventLines(Option<(SyncSender<Timed>, JoinHandle<()>)>);

impl EventLines {
    pub fn start() -> io::Result<Self> {
        let (sender, events) = sync_channel::<Timed>(MAX_WAITING);
        let thread =
            std::thread::Builder::new().name("fogline-events".to_owned()).spawn(move || {
                for (event, time) in events {
                    if let Err(error) = output::print(&event_json(event, time).to_string()) {
                        return log::warn!("{error}");
                    }
                }
            })?;
        Ok(Self(Some((sender, thread))))
    }

    /// If nobody is reading, the event is dropped.
    pub fn send(&self, event: Event, time: Duration) {
        if self.0.as_ref().is_some_and(|(sender, _)| sender.try_send((event, time)).is_err()) {
            log::debug!("standard output is not being read, and an event is lost");
        }
    }
}

impl Drop for EventLines {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.0.take() {
            drop(sender);
            // Only so that the last lines are out before the process ends.
            let _ = thread.join();
        }
    }
}
