//! Finds device files.

use std::path::PathBuf;
use std::time::Duration;

/// Names a folder to take the place of `/dev`.
const DEVICES_VARIABLE: &str = "FOGLINE_DEVICES";
/// How often screens and input devices are looked for.
pub(super) const SCAN_INTERVAL: Duration = Duration::from_millis(500);

pub(super) fn devices_folder() -> PathBuf {
    std::env::var_os(DEVICES_VARIABLE).unwrap_or_else(|| "/dev".into()).into()
}

/// The files `/dev/{folder}/{stem}N`, in the order of their numbers.
pub(super) fn device_files(folder: &str, stem: &str) -> Vec<PathBuf> {
    let entries = devices_folder().join(folder).read_dir().into_iter().flatten().flatten();
    let mut numbered = Vec::from_iter(entries.filter_map(|entry| {
        let number: u32 = entry.file_name().to_str()?.strip_prefix(stem)?.parse().ok()?;
        Some((number, entry.path()))
    }));
    numbered.sort();
    numbered.into_iter().map(|(_, path)| path).collect()
}
