//! Hardware-in-the-loop testing: steering a drive from outside, and judging what it does.
//!
//! ```text
//! scenario -> runner -> control (client -> port) -> stimulus -> a drive -> recording
//!               `-> report
//! ```
//!
//! All of it speaks in the commands of `protocol`. The `control` port takes them from clients, a
//! `recording` is a list of them with the times of the frames, and a `scenario` is compiled into
//! them. `stimulus` parses one into the library's types, the same way whether it came from the
//! port, a recording or the drive's own receiver, which is why a replay matches its drive. The
//! `runner` plays scenarios to a port, and `report` writes up the outcome. Nothing here knows of
//! the command line, and the drive that is steered is `cli::drive`.

pub mod control;
pub mod memory;
mod picture;
pub mod protocol;
pub mod recording;
pub mod report;
pub mod runner;
pub mod scenario;
pub mod stimulus;
