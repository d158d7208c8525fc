//! The port's themes, and the night that falls partway through the demo.

use fogline::{Drive, Look, Theme};

use crate::cli::error::Error;
use crate::hil::protocol::ThemeName;
use crate::hil::recording::Daylight;

/// How far the demo goes before night falls.
const DEMO_DUSK_M: f64 = 1600.0;

pub struct Appearance {
    /// The theme that the drive started with.
    theme: Theme,
    /// Whether a client has put the head-up theme in its place.
    is_head_up: bool,
    has_demo_dusk: bool,
    /// The look that the demo last called for. The user's choice holds until that changes.
    demo_look: Option<Look>,
}

impl Appearance {
    pub fn new(theme: &Theme, daylight: Daylight) -> Self {
        Self {
            theme: theme.clone(),
            is_head_up: false,
            has_demo_dusk: daylight == Daylight::Demo,
            demo_look: None,
        }
    }

    pub fn set_theme(&mut self, drive: &mut Drive, name: ThemeName) -> Result<(), Error> {
        let is_head_up = name == ThemeName::Hud;
        let theme = if is_head_up { Theme::load("hud")? } else { self.theme.clone() };
        if is_head_up != self.is_head_up {
            drive.renderer_mut().set_theme(&theme)?;
            self.is_head_up = is_head_up;
        }
        self.has_demo_dusk = false;
        drive.set_follows_sun(name == ThemeName::Auto);
        match name {
            ThemeName::Day => drive.set_look(Look::Day),
            ThemeName::Night => drive.set_look(Look::Night),
            ThemeName::Hud => drive.set_look(theme.look()),
            ThemeName::Auto => {}
        }
        Ok(())
    }

    /// Call this after each update of the drive.
    pub fn update(&mut self, drive: &mut Drive) {
        if self.has_demo_dusk
            && let Some(progress) = drive.guidance().progress
        {
            let look = if progress.along_m < DEMO_DUSK_M { Look::Day } else { Look::Night };
            if self.demo_look != Some(look) {
                self.demo_look = Some(look);
                drive.set_look(look);
            }
        }
    }
}
