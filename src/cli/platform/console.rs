//! Tells of a failure on the text console, for when there is no GL to draw a message with.

use std::io::IsTerminal;
use std::process::Stdio;
use std::time::{Duration, Instant};

use fogline::tooling::Terminal;

use super::service;

/// A driver that fails may also hang.
const DOCTOR_TIMEOUT: Duration = Duration::from_secs(60);
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// Shows `problem` with `doctor`'s findings. Returns false if there is no console of this
/// process's own, or if the log goes there already.
pub fn show(problem: &str) -> bool {
    let terminal = Terminal::controlling().filter(|_| !std::io::stderr().is_terminal());
    let Some(terminal) = terminal else { return false };
    let heading = format!("Fogline {problem}");
    // The problem goes up first, in case the examination takes the machine down.
    let shown = terminal.show(&heading).and_then(|()| {
        let findings = findings().unwrap_or_else(|cause| format!("`fogline doctor` {cause}"));
        log::info!("{findings}");
        terminal.show(&format!("{heading}\n\n{findings}"))
    });
    shown.inspect_err(|error| log::warn!("cannot write to the console: {error}")).is_ok()
}

#[derive(Debug, thiserror::Error)]
enum DoctorError {
    #[error("cannot be run: {0}")]
    Start(#[from] std::io::Error),
    #[error("has not ended")]
    Hung,
    #[error("ended with {0}")]
    Crashed(std::process::ExitStatus),
}

/// In a process of its own, which a faulty driver can crash without taking the message with it.
fn findings() -> Result<String, DoctorError> {
    let mut command = service::program();
    command.args(["doctor", "--brief", "--link-only"]).stdin(Stdio::null()).stdout(Stdio::piped());
    let mut doctor = command.spawn()?;
    let start = Instant::now();
    while doctor.try_wait()?.is_none() {
        if !service::keep_running() || start.elapsed() > DOCTOR_TIMEOUT {
            doctor.kill()?;
            return Err(DoctorError::Hung);
        }
        std::thread::sleep(POLL_INTERVAL);
    }
    let output = doctor.wait_with_output()?;
    if output.stdout.is_empty() {
        return Err(DoctorError::Crashed(output.status));
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim_end().to_owned())
}
