//! Which card, output and mode to use.

use std::cmp::Reverse;
use std::path::PathBuf;

use super::card::{Card, Connector, VideoMode};
use crate::board::{Profile, Screen, WantedMode};
use crate::display::error::DisplayError;

/// Shapes that differ by less than this ratio count as alike, as 1366x768 and 1280x720 do.
const ASPECT_STEP: f32 = 1.04;
/// A mode that the screen would stretch by more steps than this is worse than a slow one.
const MAX_STRETCH_STEPS: u32 = 3;
const FRAME_RATE_HZ: u32 = 60;
/// These show the firmware's framebuffer until the real driver has loaded.
const FIRMWARE_DRIVERS: [&str; 3] = ["simpledrm", "efidrm", "vesadrm"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct ScreenChoice {
    pub card: PathBuf,
    pub connector: String,
    pub mode: VideoMode,
    pub screen: Screen,
    pub certainty: Certainty,
}

/// How much is known of the screen that was chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Certainty {
    /// It is connected, and has told its size or a mode of its own.
    Described,
    /// It is connected, but its EDID has not been read yet, or its driver has not loaded.
    Undescribed,
    /// The output cannot tell whether it has a screen, as composite video cannot.
    Guess,
}

pub(super) fn choose(cards: &[Card], profile: &Profile) -> Result<ScreenChoice, DisplayError> {
    let wanted = &profile.display.connector;
    let outputs = cards.iter().flat_map(|card| card.connectors.iter().map(move |it| (card, it)));
    let lit = outputs.filter(|(_, it)| is_named(it, wanted) && has_screen(it));
    let rank = |(card, it): &(&Card, &Connector)| {
        (card.is_taken, it.is_connected.is_none(), is_firmware_framebuffer(card))
    };
    let (card, connector) = lit.min_by_key(rank).ok_or_else(|| why_none(cards, wanted))?;
    if card.is_taken {
        return Err(DisplayError {
            step: "take over the screen",
            cause: format!("another program is using {}", card.path.display()),
            remedy: "stop the desktop or the other Fogline, or run this on a text console",
        });
    }
    let mode = choose_mode(connector, profile)?;
    let Connector { size_mm, orientation, .. } = *connector;
    Ok(ScreenChoice {
        card: card.path.clone(),
        connector: connector.name.clone(),
        mode,
        screen: Screen { size_px: mode.size_px, size_mm, orientation },
        certainty: certainty(card, connector),
    })
}

fn certainty(card: &Card, connector: &Connector) -> Certainty {
    // The kernel leaves out a screen's own mode if that is too fast for the board.
    let is_described =
        connector.size_mm.is_some() || connector.modes.iter().any(|mode| mode.is_preferred);
    if connector.is_connected.is_none() {
        Certainty::Guess
    } else if is_firmware_framebuffer(card) || !is_described {
        Certainty::Undescribed
    } else {
        Certainty::Described
    }
}

fn is_firmware_framebuffer(card: &Card) -> bool {
    FIRMWARE_DRIVERS.contains(&card.driver.as_str())
}

fn has_screen(connector: &Connector) -> bool {
    connector.is_connected != Some(false) && !connector.modes.is_empty()
}

/// `HDMI` stands for any of `HDMI-A-1`, `HDMI-A-2` and so on.
fn is_named(connector: &Connector, wanted: &str) -> bool {
    let [name, wanted] = [&*connector.name, wanted].map(|it| it.trim().to_lowercase() + "-");
    wanted == "auto-" || name.starts_with(&wanted)
}

fn why_none(cards: &[Card], wanted: &str) -> DisplayError {
    let outputs = Vec::from_iter(cards.iter().flat_map(|card| &card.connectors));
    let state = |it: &&Connector| {
        format!("{} ({})", it.name, if has_screen(it) { "connected" } else { "no screen" })
    };
    let listed = Vec::from_iter(outputs.iter().map(state)).join(", ");
    let unopened = cards.iter().find_map(|card| Some((&card.path, card.error.as_ref()?)));
    let (cause, remedy) = match unopened {
        Some((path, error)) => (
            format!("{} cannot be opened: {error}", path.display()),
            "add this user to the groups `video` and `render`, and log in again",
        ),
        None if outputs.is_empty() => (
            "no graphics card here has an output".to_owned(),
            "load the kernel's KMS driver, on Raspberry Pi OS with `dtoverlay=vc4-kms-v3d` in config.txt",
        ),
        None if !outputs.iter().any(|it| has_screen(it)) => {
            (format!("the outputs are {listed}"), "plug a screen in and switch it on")
        }
        None => (
            format!("`display.connector` is \"{wanted}\", and the outputs are {listed}"),
            "name one that is connected, or \"auto\"",
        ),
    };
    DisplayError { step: "find a screen", cause, remedy }
}

/// How well a mode suits `display.mode = "auto"`. Fields are compared in order; lower is better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ModeRank {
    /// Too small for the picture, or stretched too far.
    is_unfit: bool,
    /// Pixels beyond those that the board can fill.
    excess_pixels: u32,
    is_interlaced: bool,
    is_not_native: bool,
    is_too_small: bool,
    stretch_steps: u32,
    area: Reverse<u32>,
    rate: RateRank,
}

/// Chooses among modes of one size, in the same way.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct RateRank {
    from_frame_rate_hz: u32,
    is_not_preferred: bool,
}

impl RateRank {
    fn of(mode: &VideoMode) -> Self {
        Self {
            from_frame_rate_hz: mode.refresh_hz.abs_diff(FRAME_RATE_HZ),
            is_not_preferred: !mode.is_preferred,
        }
    }
}

fn choose_mode(connector: &Connector, profile: &Profile) -> Result<VideoMode, DisplayError> {
    let area = |mode: &VideoMode| mode.size_px[0] * mode.size_px[1];
    let aspect = |mode: &VideoMode| mode.size_px[0] as f32 / mode.size_px[1].max(1) as f32;
    let display = &profile.display;
    let picture_pixels = display.width * display.height;
    let max_pixels = display.max_pixels.max(picture_pixels);
    let native =
        connector.modes.iter().min_by_key(|mode| (!mode.is_preferred, Reverse(area(mode))));
    let fits = |mode: &&VideoMode| mode.size_px.iter().all(|&px| px <= profile.gpu.max_texture_px);
    let drawable = connector.modes.iter().filter(fits);
    let chosen = match profile.display.mode {
        WantedMode::Auto => drawable.clone().min_by_key(|mode| {
            let is_native = native.is_some_and(|native| native.size_px == mode.size_px);
            // The screen stretches a mode of another shape.
            let stretch = native.map_or(1.0, |native| aspect(mode) / aspect(native));
            let stretch_steps = stretch.log(ASPECT_STEP).abs() as u32;
            let is_too_small = !is_native && area(mode) < picture_pixels;
            // With no EDID the kernel makes the other modes up, and the screen may show none of
            // them.
            let is_vouched_for = mode.is_user_defined && connector.size_mm.is_none();
            ModeRank {
                is_unfit: is_too_small || stretch_steps > MAX_STRETCH_STEPS,
                excess_pixels: if is_vouched_for {
                    0
                } else {
                    area(mode).saturating_sub(max_pixels)
                },
                is_interlaced: mode.is_interlaced,
                is_not_native: !is_native,
                is_too_small,
                stretch_steps,
                area: Reverse(area(mode)),
                rate: RateRank::of(mode),
            }
        }),
        WantedMode::Given { size_px, refresh_hz } => drawable
            .clone()
            .filter(|mode| mode.size_px == size_px)
            .filter(|mode| refresh_hz.is_none_or(|hz| hz == mode.refresh_hz))
            .min_by_key(|mode| (mode.is_interlaced, RateRank::of(mode))),
    };
    chosen.copied().ok_or_else(|| {
        let mut offered = Vec::from_iter(drawable.map(ToString::to_string));
        offered.dedup();
        let offered = if offered.is_empty() { "nothing".to_owned() } else { offered.join(", ") };
        DisplayError {
            step: "set the screen's mode",
            cause: format!(
                "`display.mode` is \"{}\", and within `gpu.max_texture_px` {} offers {offered}",
                profile.display.mode, connector.name
            ),
            remedy: "choose a mode that is offered, or \"auto\"",
        }
    })
}
