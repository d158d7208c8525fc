//! Graphics cards as the kernel describes them.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::{Path, PathBuf};

use drm::Device as _;
use drm::control::{
    self, Device as _, ModeFlags, ModeTypeFlags, ResourceHandle, connector, crtc, property,
};
use serde::Serialize;

use super::{devices, orientation};
use crate::board::Orientation;

/// A DRM device.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Card {
    /// Such as `/dev/dri/card1`. The numbers change between boots.
    pub path: PathBuf,
    /// The kernel's driver.
    pub driver: String,
    /// Why it cannot be opened, if it cannot.
    pub error: Option<String>,
    /// Whether another program is driving its screens.
    pub is_taken: bool,
    /// A card that only renders has none.
    pub connectors: Vec<Connector>,
}

/// One of a card's outputs.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Connector {
    /// The kernel's name for it, such as `HDMI-A-1`.
    pub name: String,
    /// `None` for an output that cannot tell, as composite video cannot.
    pub is_connected: Option<bool>,
    /// What the screen offers.
    pub modes: Vec<VideoMode>,
    /// The screen's width and height, if it tells them.
    pub size_mm: Option<[u32; 2]>,
    /// What the device tree and the kernel's command line say of how the screen is mounted.
    pub(crate) orientation: Orientation,
}

/// A way for a screen to scan out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct VideoMode {
    /// Its width and height.
    pub size_px: [u32; 2],
    /// Rounded to a whole number.
    pub refresh_hz: u32,
    /// Whether it is the screen's own, by the screen's word or the kernel's command line.
    pub is_preferred: bool,
    /// Whether the kernel's command line gives it.
    pub is_user_defined: bool,
    /// Whether it draws every other line at a time.
    pub is_interlaced: bool,
}

impl VideoMode {
    /// In the kernel's order. A mode from its command line overrules the screen, as on the console.
    fn all_of(info: &connector::Info) -> Vec<Self> {
        let is_user_defined =
            |mode: &control::Mode| mode.mode_type().contains(ModeTypeFlags::USERDEF);
        let own_type = if info.modes().iter().any(is_user_defined) {
            ModeTypeFlags::USERDEF
        } else {
            ModeTypeFlags::PREFERRED
        };
        Vec::from_iter(info.modes().iter().map(|mode| Self {
            size_px: [mode.size().0.into(), mode.size().1.into()],
            refresh_hz: mode.vrefresh(),
            is_preferred: mode.mode_type().contains(own_type),
            is_user_defined: is_user_defined(mode),
            is_interlaced: mode.flags().contains(ModeFlags::INTERLACE),
        }))
    }
}

impl std::fmt::Display for VideoMode {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [width, height] = self.size_px;
        let scan = if self.is_interlaced { "i" } else { "" };
        write!(f, "{width}x{height}{scan}@{}", self.refresh_hz)
    }
}

/// A display pipe: the CRTC that scans out, the connector that it feeds, and their mode.
#[derive(Clone, Copy)]
pub(super) struct Pipe {
    pub connector: connector::Handle,
    pub crtc: crtc::Handle,
    pub mode: control::Mode,
}

/// An open DRM device node.
pub(super) struct DrmNode {
    pub path: PathBuf,
    file: File,
}

impl AsFd for DrmNode {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}

impl drm::Device for DrmNode {}
impl control::Device for DrmNode {}

impl DrmNode {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self { path: path.to_owned(), file: File::options().read(true).write(true).open(path)? })
    }

    /// The first to open a card is its DRM master, and only the master may set modes. Before Linux
    /// 5.8 only root could ask to become master, so the second test authenticates a token, which
    /// also only the master may do.
    #[allow(deprecated)]
    pub fn is_master(&self) -> bool {
        self.acquire_master_lock().is_ok()
            || self.generate_auth_token().and_then(|it| self.authenticate_auth_token(it)).is_ok()
    }

    /// Has the kernel probe each connector, which can take tenths of a second.
    fn probe(&self) -> Vec<connector::Info> {
        let resources = self.resource_handles();
        let handles = resources.iter().flat_map(|resources| resources.connectors());
        handles.filter_map(|&handle| self.get_connector(handle, true).ok()).collect()
    }

    /// A property of a connector or a plane, with its present value.
    pub fn property(
        &self,
        object: impl ResourceHandle,
        name: &str,
    ) -> Option<(property::Info, property::RawValue)> {
        self.get_properties(object).ok()?.into_iter().find_map(|(handle, value)| {
            let info = self.get_property(handle).ok()?;
            (info.name().to_bytes() == name.as_bytes()).then_some((info, value))
        })
    }

    /// The name of the value of the connector's `panel orientation`.
    fn panel_orientation(&self, connector: connector::Handle) -> Option<String> {
        let (info, value) = self.property(connector, "panel orientation")?;
        let value_type = info.value_type();
        Some(value_type.convert_value(value).as_enum()?.name().to_string_lossy().into_owned())
    }

    fn describe(&self) -> Card {
        let command_line = std::fs::read_to_string("/proc/cmdline").unwrap_or_default();
        let connectors = Vec::from_iter(self.probe().iter().map(|info| Connector {
            name: info.to_string(),
            is_connected: is_connected(info),
            modes: VideoMode::all_of(info),
            size_mm: info.size().map(<[u32; 2]>::from).filter(|size| !size.contains(&0)),
            orientation: orientation::of_connector(
                &info.to_string(),
                self.panel_orientation(info.handle()).as_deref(),
                &command_line,
            ),
        }));
        let driver = self.get_driver().map(|driver| driver.name().to_string_lossy().into_owned());
        Card {
            path: self.path.clone(),
            error: driver.as_ref().err().map(ToString::to_string),
            driver: driver.unwrap_or_default(),
            is_taken: false,
            connectors,
        }
    }

    pub fn pipe(&self, name: &str, mode: VideoMode) -> io::Result<Pipe> {
        let resources = self.resource_handles()?;
        let mut infos = resources.connectors().iter().flat_map(|&it| self.get_connector(it, false));
        let missing = |what: &str| io::Error::other(format!("{name} has no {what}"));
        let info = infos.find(|info| info.to_string() == name).ok_or_else(|| missing("screen"))?;
        let found = VideoMode::all_of(&info).iter().position(|&offered| offered == mode);
        // The one that drives it now comes first, which spares the screen from going dark.
        let present = info.current_encoder().and_then(|it| self.get_encoder(it).ok()?.crtc());
        let encoders = info.encoders().iter().flat_map(|&it| self.get_encoder(it));
        let possible = encoders.flat_map(|it| resources.filter_crtcs(it.possible_crtcs()));
        let is_busy = |&crtc: &_| self.get_crtc(crtc).is_ok_and(|it| it.mode().is_some());
        Ok(Pipe {
            connector: info.handle(),
            crtc: present
                .or_else(|| possible.min_by_key(is_busy))
                .ok_or_else(|| missing("CRTC"))?,
            mode: info.modes()[found.ok_or_else(|| missing("such mode any more"))?],
        })
    }
}

/// `None` for an output that cannot tell.
pub(super) fn is_connected(info: &connector::Info) -> Option<bool> {
    match info.state() {
        connector::State::Unknown => None,
        state => Some(state == connector::State::Connected),
    }
}

/// Probes every card. One that is `open` already is probed through that node, since only a card's
/// master can force a probe. It is not tested with [`DrmNode::is_master`], which would take the
/// card back while another virtual terminal has it.
pub(super) fn survey(open: Option<&DrmNode>) -> Vec<Card> {
    let describe = |path: PathBuf| match open.filter(|node| node.path == path) {
        Some(node) => node.describe(),
        None => match DrmNode::open(&path) {
            Ok(node) => {
                let card = node.describe();
                Card { is_taken: !card.connectors.is_empty() && !node.is_master(), ..card }
            }
            Err(error) => Card { path, error: Some(error.to_string()), ..Card::default() },
        },
    };
    devices::device_files("dri", "card").into_iter().map(describe).collect()
}
