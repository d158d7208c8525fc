//! What the library asks of the operating system, apart from files and screens.
//!
//! `cores` keeps the workers off the frame thread's core. It is only an aid to even frame times, so
//! it ignores failures and does nothing outside Linux. `serial` opens a serial line without
//! blocking.

#[cfg(target_os = "linux")]
pub(crate) mod cores;
#[cfg(not(target_os = "linux"))]
pub(crate) mod cores {
    pub(crate) fn claim_for_frames() {}
    pub(crate) fn leave_frame_core() {}
}
pub(crate) mod serial;
