//! The frame loop's side of the control port. Nothing here waits for a client.

use std::io;

use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::thread::JoinHandle;
use std::time::Duration;

use crossbeam_queue::ArrayQueue;
use fogline::Event;
use rustix::event::{EventfdFlags, eventfd};

use super::address::Address;
use super::listener::{ListenError, Listener, non_blocking};
use super::queue::{Job, MAX_EVENTS, MAX_JOBS, Outgoing, ReplyTo, Shared};
use super::reply::Answer;
use super::server::Server;
use super::token::Token;

pub struct Port {
    jobs: Receiver<Job>,
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

impl Port {
    pub fn listen(address: &Address, token: Option<Token>) -> Result<Self, ListenError> {
        let listener = Listener::open(address, token.is_some())?;
        let is_serial = listener.is_serial();
        let line = is_serial.then(|| listener.accept()).transpose();
        line.and_then(|line| Self::start(listener, line, token))
            .map_err(|cause| ListenError::Open(address.clone(), cause))
    }

    /// A port for one client in this process, and that client's end.
    pub fn pair() -> io::Result<(Self, UnixStream)> {
        let (ours, theirs) = UnixStream::pair()?;
        Ok((Self::start(Listener::Pair, Some(non_blocking(ours)?), None)?, theirs))
    }

    fn start(
        listener: Listener,
        first: Option<std::fs::File>,
        token: Option<Token>,
    ) -> io::Result<Self> {
        let shared = Arc::new(Shared {
            outgoing: ArrayQueue::new(MAX_JOBS + MAX_EVENTS),
            wakeup: eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)?,
            is_closed: AtomicBool::new(false),
        });
        let (sender, jobs) = sync_channel(MAX_JOBS);
        let mut server = Server::new(listener, token, sender, shared.clone());
        if let Some(stream) = first {
            server.admit(stream);
        }
        let builder = std::thread::Builder::new().name("fogline-control".to_owned());
        Ok(Self { jobs, shared, thread: Some(builder.spawn(move || server.run())?) })
    }

    /// `Disconnected` means that there will never be another.
    pub fn next_job(&self, timeout: Duration) -> Result<Job, RecvTimeoutError> {
        self.jobs.recv_timeout(timeout)
    }

    pub fn answer(&self, reply_to: ReplyTo, answer: Answer) {
        self.post(Outgoing::Answer(reply_to, answer));
    }

    pub fn publish(&self, event: Event, time: Duration) {
        if self.shared.outgoing.len() < MAX_EVENTS {
            self.post(Outgoing::Event(event, time));
        }
    }

    fn post(&self, outgoing: Outgoing) {
        // Events leave room for an answer to every job.
        let _ = self.shared.outgoing.push(outgoing);
        self.wake_server();
    }

    fn wake_server(&self) {
        // This fails only if a wake-up is pending already.
        let _ = rustix::io::write(&self.shared.wakeup, &1_u64.to_ne_bytes());
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        self.shared.is_closed.store(true, Ordering::SeqCst);
        self.wake_server();
        if self.thread.take().is_some_and(|thread| thread.join().is_err()) {
            log::error!("the control port had stopped");
        }
    }
}
