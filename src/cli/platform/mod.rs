//! The machine that a command runs on: its screens, its console, its clock and its service manager.
//!
//! On a board there is no terminal and nobody to start the command again. So `displays` waits for a
//! screen that is late, a failure is shown as a `notice` or else on the text `console`, and
//! `service` answers systemd's watchdog and restarts the process. `pacing` runs each loop that is
//! in real time, and ends it on a signal.

#[cfg(feature = "kms")]
mod console;
pub mod displays;
pub mod input;
pub mod notice;
pub mod pacing;
pub mod service;
