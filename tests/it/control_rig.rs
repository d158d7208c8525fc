//! A drive with a control port, and a client that shares no code with Fogline's own.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::os::fd::OwnedFd;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

use crate::command::{FOGLINE, Folder};

/// Ends a test that hangs. It is no measure of speed.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub struct Drive {
    pub process: Child,
    /// As the drive gave it, with the port that the system chose.
    pub address: String,
}

impl Drive {
    pub fn headless(folder: &Folder, options: &str) -> Self {
        let mut command = Command::new(FOGLINE);
        command.args(format!("drive --output headless --seconds 900 {options}").split_whitespace());
        Self::start(command.current_dir(folder.path("")))
    }

    pub fn start(command: &mut Command) -> Self {
        command.env_remove("FOGLINE_TOKEN").env_remove("FOGLINE_LOG");
        let process = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn();
        let mut process = process.expect("the binary starts");
        let log = BufReader::new(process.stderr.take().expect("it is piped"));
        let mut log = log.lines().map_while(Result::ok).inspect(|line| eprintln!("{line}"));
        let address = log.find_map(|line| Some(line.split_once("listening on ")?.1.to_owned()));
        std::thread::spawn(|| log.for_each(drop));
        Self { process, address: address.expect("the drive listens") }
    }

    pub fn connect(&self) -> Peer {
        assert!(self.address.starts_with("127.0.0.1:"), "{}", self.address);
        let stream = TcpStream::connect(&self.address).expect("the port is open");
        let patience = Some(PATIENCE);
        stream
            .set_read_timeout(patience)
            .and(stream.set_write_timeout(patience))
            .expect("it is set");
        Peer::on(stream)
    }

    /// Presses Escape, and asserts a clean end.
    pub fn quit(mut self, peer: &mut Peer) {
        peer.ask(json!({"cmd": "key", "key": "escape"}));
        assert!(self.process.wait().expect("it was running").success());
    }
}

impl Drop for Drive {
    fn drop(&mut self) {
        // `timeout` passes this signal on, and could not pass on a kill.
        if let Ok(None) = self.process.try_wait() {
            let _ = kill_process(Pid::from_child(&self.process), Signal::TERM);
            let _ = self.process.wait();
        }
    }
}

pub struct Peer {
    stream: BufReader<File>,
    pub events: Vec<Value>,
}

impl Peer {
    pub fn on(stream: impl Into<OwnedFd>) -> Self {
        Self { stream: BufReader::new(stream.into().into()), events: Vec::new() }
    }

    /// Greets until it is answered, since a line loses what is sent before the drive has opened it.
    pub fn greeting_on_line(line: File) -> Self {
        let mut peer = Self::on(line);
        let pause = Timespec { tv_sec: 0, tv_nsec: 200_000_000 };
        let is_answered = (0..5 * PATIENCE.as_secs()).any(|_| {
            peer.write("{\"v\":1,\"cmd\":\"hello\"}\n").expect("the line is open");
            let mut line = [PollFd::new(peer.stream.get_ref(), PollFlags::IN)];
            poll(&mut line, Some(&pause)).is_ok_and(|ready| ready > 0)
        });
        assert!(is_answered, "the drive is silent");
        peer.write("{\"v\":1,\"id\":\"last\",\"cmd\":\"hello\"}\n").expect("the line is open");
        while peer.reply().expect("the line is open")["id"] != "last" {}
        peer
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) -> std::io::Result<()> {
        self.stream.get_mut().write_all(bytes.as_ref())
    }

    /// The next line that is no event, or `None` once the port has hung up.
    pub fn reply(&mut self) -> Option<Value> {
        loop {
            let mut line = String::new();
            if let Err(error) = self.stream.read_line(&mut line) {
                assert_eq!(error.kind(), std::io::ErrorKind::ConnectionReset);
            }
            let line: Value = serde_json::from_str(line.strip_suffix('\n')?).expect("it is JSON");
            assert_eq!(line["v"], 1);
            if line["event"].is_null() {
                return Some(line);
            }
            self.events.push(line);
        }
    }

    pub fn try_ask(&mut self, mut request: Value) -> Value {
        request["v"] = json!(1);
        // A port that has hung up has said why.
        let _ = self.write(format!("{request}\n"));
        self.reply().expect("there is a reply")
    }

    #[track_caller]
    pub fn ask(&mut self, request: Value) -> Value {
        let reply = self.try_ask(request);
        assert_eq!(reply["ok"], true, "{reply}");
        reply
    }

    pub fn state(&mut self) -> Value {
        self.ask(json!({"cmd": "state"}))
    }

    /// Waits until the demo is under way in real time, with no fault in its storage.
    #[track_caller]
    pub fn until_on_its_own_drive(&mut self) {
        self.until_grown("along_m", 0.5);
        self.ask(json!({"cmd": "screenshot", "shrink": 16, "wait": true}));
        let state = self.state();
        assert!(state["frozen"] == false && state["tile_errors"] == 0, "{state}");
    }

    /// Waits until a figure of the state has grown by `more`.
    #[track_caller]
    pub fn until_grown(&mut self, figure: &str, more: f64) {
        let mut read = || self.state()[figure].as_f64().unwrap_or(0.0);
        let (wanted, pause) = (read() + more, Duration::from_millis(50));
        let has_grown = (0..PATIENCE.as_millis() / pause.as_millis()).any(|_| {
            std::thread::sleep(pause);
            read() >= wanted
        });
        assert!(has_grown, "`{figure}` stands still");
    }
}
