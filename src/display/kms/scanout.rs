//! A real card's scan-out, which leaves the screen as it found it.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use drm::control::{
    Device as _, Event, PageFlipFlags, PlaneType, connector, crtc, plane, property,
};
use drm::{ClientCapability, Device as _};
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::card::{DrmNode, Pipe};
use super::flip::Scanout;
use super::swapchain::Frame;

/// The kernel's `DRM_MODE_ROTATE_0`.
const UPRIGHT: property::RawValue = 1;

/// The primary plane's `rotation`. A mode set leaves it as the console had it.
struct PlaneRotation {
    plane: plane::Handle,
    property: property::Handle,
    of_console: property::RawValue,
}

impl PlaneRotation {
    fn find(node: &DrmNode, crtc: crtc::Handle) -> Option<Self> {
        node.set_client_capability(ClientCapability::UniversalPlanes, true).ok()?;
        let resources = node.resource_handles().ok()?;
        let is_primary = |plane: &plane::Info| {
            let kind = node.property(plane.handle(), "type").map(|(_, value)| value);
            kind == Some(PlaneType::Primary as u64)
                && resources.filter_crtcs(plane.possible_crtcs()).contains(&crtc)
        };
        let planes = node.plane_handles().ok()?.into_iter().flat_map(|it| node.get_plane(it));
        let plane = planes.filter(is_primary).min_by_key(|it| it.crtc() != Some(crtc))?.handle();
        let (info, of_console) = node.property(plane, "rotation")?;
        Some(Self { plane, property: info.handle(), of_console })
    }
}

/// What the console had on a CRTC, and on which connectors.
struct SavedCrtc {
    info: crtc::Info,
    connectors: Vec<connector::Handle>,
}

pub(super) struct Crtc {
    node: Arc<DrmNode>,
    pipe: Pipe,
    console: Option<SavedCrtc>,
    rotation: Option<PlaneRotation>,
}

impl Crtc {
    pub fn new(node: Arc<DrmNode>, pipe: Pipe) -> Self {
        let is_driven = |&connector: &connector::Handle| {
            let encoder =
                node.get_connector(connector, false).ok().and_then(|it| it.current_encoder());
            encoder.and_then(|it| node.get_encoder(it).ok()?.crtc()) == Some(pipe.crtc)
        };
        let all = node.resource_handles().map(|it| it.connectors().to_vec()).unwrap_or_default();
        let connectors = all.into_iter().filter(is_driven).collect();
        let console = node.get_crtc(pipe.crtc).ok().map(|info| SavedCrtc { info, connectors });
        let rotation = PlaneRotation::find(&node, pipe.crtc);
        Self { node, pipe, console, rotation }
    }

    fn rotate_plane(&self, value: impl Fn(&PlaneRotation) -> property::RawValue) {
        if let Some(rotation) = &self.rotation
            && let Err(error) =
                self.node.set_property(rotation.plane, rotation.property, value(rotation))
        {
            log::debug!("cannot set the plane's rotation: {error}");
        }
    }
}

impl Scanout for Crtc {
    type Frame = Frame;

    fn set_mode(&mut self, frame: &Frame) -> io::Result<()> {
        let Pipe { connector, crtc, mode } = self.pipe;
        self.rotate_plane(|_| UPRIGHT);
        self.node.set_crtc(crtc, Some(frame.framebuffer), (0, 0), &[connector], Some(mode))
    }

    fn switch_off(&mut self) -> io::Result<()> {
        self.node.set_crtc(self.pipe.crtc, None, (0, 0), &[], None)
    }

    /// If this fails, or the process is killed, the kernel brings the console back itself once the
    /// card is closed.
    fn release(&mut self) {
        if let Some(SavedCrtc { info, connectors }) = &self.console {
            let restored = self.node.set_crtc(
                self.pipe.crtc,
                info.framebuffer(),
                info.position(),
                connectors,
                info.mode(),
            );
            if let Err(error) = restored {
                log::debug!("cannot restore the console: {error}");
            }
        }
        self.rotate_plane(|rotation| rotation.of_console);
        let _ = self.node.release_master_lock();
    }

    fn acquire(&mut self) -> io::Result<()> {
        self.node.acquire_master_lock()
    }

    fn queue_flip(&mut self, frame: &Frame) -> io::Result<()> {
        self.node.page_flip(self.pipe.crtc, frame.framebuffer, PageFlipFlags::EVENT, None)
    }

    fn await_flip(&mut self, timeout: Duration) -> bool {
        let deadline = Instant::now() + timeout;
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            let limit = Timespec::try_from(left).unwrap_or_default();
            match poll(&mut [PollFd::new(&self.node, PollFlags::IN)], Some(&limit)) {
                Err(rustix::io::Errno::INTR) => continue,
                Ok(0) | Err(_) => return false,
                Ok(_) => {}
            }
            let Ok(mut events) = self.node.receive_events() else { return false };
            let is_done = events.any(|event| matches!(event, Event::PageFlip(_)));
            if is_done || left.is_zero() {
                return is_done;
            }
        }
    }
}

impl Drop for Crtc {
    /// A renderer may keep the card open for longer, and must not keep others off the screen.
    fn drop(&mut self) {
        self.release();
    }
}
