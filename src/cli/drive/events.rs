//! Events as JSON lines on standard output, written by a thread so that a slow reader never holds
//! up a frame.

use std::io;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::JoinHandle;
use std::time::Duration;

use fogline::Event;

use crate::cli::output;
use crate::hil::control::event_json;

const MAX_WAITING: usize = 256;

/// Both fields are `None` only while it is dropped.
pub struct EventPrinter {
    sender: Option<SyncSender<(Event, Duration)>>,
    thread: Option<JoinHandle<()>>,
}

impl EventPrinter {
    pub fn start() -> io::Result<Self> {
        let (sender, events) = sync_channel(MAX_WAITING);
        let builder = std::thread::Builder::new().name("fogline-events".to_owned());
        let thread = builder.spawn(move || print_all(events))?;
        Ok(Self { sender: Some(sender), thread: Some(thread) })
    }

    /// If nobody is reading, the event is dropped.
    pub fn send(&self, event: Event, time: Duration) {
        if let Some(sender) = &self.sender
            && sender.try_send((event, time)).is_err()
        {
            log::debug!("standard output is not being read, and an event is lost");
        }
    }
}

impl Drop for EventPrinter {
    /// Waits for the last lines, which must be out before the process ends.
    fn drop(&mut self) {
        self.sender = None;
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

fn print_all(events: Receiver<(Event, Duration)>) {
    for (event, time) in events {
        if let Err(error) = output::print(&event_json(event, time).to_string()) {
            log::warn!("{error}");
            return;
        }
    }
}
