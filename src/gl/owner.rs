//! Who made a context: one of the displays, or a host.

/// Whatever keeps a context alive, and can make it current again.
pub(crate) trait Owner {
    fn make_current(&self);

    fn is_host(&self) -> bool {
        false
    }

    /// Whether the window system has said that the context is lost.
    fn is_lost(&self) -> bool {
        false
    }

    /// Puts a fresh context in the place of this one, or says why not.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    fn renew(&self) -> Result<(), String> {
        Err("it is the host's".to_owned())
    }
}

/// The owner of a context that a host has made, and keeps current itself.
pub(super) struct Host;

impl Owner for Host {
    fn make_current(&self) {}

    fn is_host(&self) -> bool {
        true
    }
}
