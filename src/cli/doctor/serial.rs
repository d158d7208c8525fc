//! Serial ports that a receiver could be on. None is opened, as that would disturb its user.

use std::path::{Path, PathBuf};

use rustix::fs::{Access, access};
use serde::Serialize;

use super::report::{Report, Severity};

const STEMS: [&str; 5] = ["ttyUSB", "ttyACM", "ttyAMA", "ttyS", "rfcomm"];

#[derive(Serialize)]
struct SerialPort {
    path: PathBuf,
    is_permitted: bool,
    is_console: bool,
}

pub fn examine(report: &mut Report) {
    let folder =
        PathBuf::from(std::env::var_os("FOGLINE_DEVICES").unwrap_or_else(|| "/dev".into()));
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut ports = Vec::from_iter(entries.filter_map(|entry| port(entry.path())));
    ports.sort_by(|a, b| a.path.cmp(&b.path));
    report.details("Serial ports", ports.iter().map(|port| port.path.display().to_string()));
    report.set_json("serial_devices", &ports);
    for port in &ports {
        let path = port.path.display();
        if port.is_console {
            let remedy =
                "to put a receiver on it, take its `console=` out of the kernel's command line";
            report.add_finding(Severity::Advice, format!("{path} is the kernel's console"), remedy);
        } else if !port.is_permitted {
            let remedy = "add this user to the group `dialout` and log in again";
            report.add_finding(Severity::Advice, format!("{path} may not be opened"), remedy);
        }
    }
    if ports.is_empty() {
        let remedy = "plug in a USB receiver; for one on a Pi's pins, put `enable_uart=1` in config.txt, or on a Pi 5 `dtoverlay=uart0-pi5`";
        report.add_finding(Severity::Advice, "there is no serial port for a receiver", remedy);
    }
}

fn port(path: PathBuf) -> Option<SerialPort> {
    let name = path.file_name()?.to_str()?;
    STEMS
        .iter()
        .find(|stem| name.strip_prefix(**stem).is_some_and(|n| n.parse::<u32>().is_ok()))?;
    let read = |file: &str| {
        std::fs::read_to_string(Path::new("/sys/class/tty").join(file)).unwrap_or_default()
    };
    // The kernel makes a few `ttyS` nodes whether or not there is a UART behind them.
    if read(&format!("{name}/type")).trim() == "0" {
        return None;
    }
    let is_console = read("console/active").split_whitespace().any(|active| active == name);
    let is_permitted = access(&path, Access::READ_OK | Access::WRITE_OK).is_ok();
    Some(SerialPort { path, is_permitted, is_console })
}
