//! Drives that double back, reverse, stop and lose their fix.
