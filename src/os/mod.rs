//! What the library asks of the operating system, apart from files and screens.

#[cfg(target_os = "linux")]
pub(crate) mod cores;
#[cfg(not(target_os = "linux"))]
pub(crate) mod cores {
    pub(crate) fn claim_for_frames() {}
    pub(crate) fn make_way() {}
}
pub(crate) mod serial;
