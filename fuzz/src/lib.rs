//! What the targets share.

use std::os::fd::AsRawFd;
use std::os::unix::fs::FileExt;
use std::path::Path;

use rustix::fs::{MemfdFlags, memfd_create};

/// Hands `read` a file in memory, since users' input comes in files of any encoding.
pub fn as_file(bytes: &[u8], read: impl FnOnce(&Path)) {
    let file =
        std::fs::File::from(memfd_create("input", MemfdFlags::empty()).expect("Linux has it"));
    file.write_all_at(bytes, 0).expect("memory takes the bytes");
    read(Path::new(&format!("/proc/self/fd/{}", file.as_raw_fd())));
}

/// Whatever a receiver sends, a fix has only values that make sense.
pub fn check_fix(fix: &fogline::Fix) {
    assert!(fix.position.lon.abs() <= 180.0 && fix.position.lat.abs() <= 90.0);
    assert!(fix.course_deg.is_none_or(|degrees| (0.0..360.0).contains(&degrees)));
    let mut sizes = [fix.speed_mps, fix.accuracy_m].into_iter().flatten();
    assert!(sizes.all(|size| size.is_finite() && size >= 0.0));
}
