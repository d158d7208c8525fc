//! A profile, adapted to the screen that turns out to be plugged in.

use glam::UVec2;

use super::load::Board;
use super::profile::{DPI_RANGE, REFERENCE_DPI};
use super::rotation::Orientation;
use crate::formats::settings::SettingsError;

const MIB: usize = 1 << 20;
const MM_PER_INCH: f32 = 25.4;
/// How far a screen's true density may take the layout from the profile's. A desk monitor is seen
/// from further off than its density tells, and cheap panels report the size of another screen.
const DENSITY_RATIO_RANGE: std::ops::RangeInclusive<f32> = (2.0 / 3.0)..=(4.0 / 3.0);
/// An EDID may give whole centimetres, and pixels are seldom quite square.
const MEASURING_ERROR: f32 = 0.06;

/// What the kernel knows of a screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Screen {
    /// As it scans out.
    pub size_px: [u32; 2],
    pub size_mm: Option<[u32; 2]>,
    pub orientation: Orientation,
}

impl Board {
    /// This profile for a screen that scans out `screen_px`.
    ///
    /// The density follows the screen so that the layout stays the same, though not below 133 dpi.
    /// The budget rises by any larger buffers, so that the map keeps its share. Neither happens to
    /// a figure that a file or [`Self::set`] has given.
    pub fn fitted_to(&self, screen_px: [u32; 2]) -> Result<Self, SettingsError> {
        self.fitted_to_screen(Screen { size_px: screen_px, ..Screen::default() })
    }

    pub(crate) fn fitted_to_screen(&self, screen: Screen) -> Result<Self, SettingsError> {
        let mut fitted = self.clone();
        if self.profile.display.rotation == Default::default() {
            fitted.set("display.rotation", &i64::from(screen.orientation.rotation).to_string())?;
        }
        if screen.orientation.is_mirrored {
            fitted.set("display.mirror", "true")?;
        }
        fitted.set_size(fitted.profile.display.rotation.turn_size(screen.size_px))?;
        if !self.explicit_keys.contains("display.dpi") {
            fitted.set("display.dpi", &self.dpi_on(screen).to_string())?;
        }
        if !self.explicit_keys.contains("budget.total_mib") {
            let bytes = |board: &Self| {
                board
                    .profile
                    .screen_bytes()
                    .map_or(0, |pools| pools.target_bytes + pools.effect_bytes)
            };
            let more_mib = bytes(&fitted).saturating_sub(bytes(self)).div_ceil(MIB);
            let total_mib = self.profile.budget.total_mib as usize + more_mib;
            fitted.set("budget.total_mib", &total_mib.to_string())?;
        }
        // The keys that were set above are not the user's.
        fitted.explicit_keys.clone_from(&self.explicit_keys);
        Ok(fitted)
    }

    /// Gives the picture a size, with no screen to ask. A smaller picture than the profile's gets
    /// the density that a screen of that size would; a larger one shows more of the map.
    #[doc(hidden)]
    pub fn resize(&mut self, size_px: [u32; 2]) -> Result<(), SettingsError> {
        let dpi = self.dpi_on(Screen { size_px, ..Screen::default() });
        self.set_size(size_px)?;
        if dpi < self.profile.display.dpi && !self.explicit_keys.contains("display.dpi") {
            self.set("display.dpi", &dpi.to_string())?;
            self.explicit_keys.remove("display.dpi");
        }
        Ok(())
    }

    /// The keys that fitting may change, other than the size, as [`Self::set`] takes them.
    #[doc(hidden)]
    pub fn fitted_keys(&self) -> [(&'static str, String); 4] {
        let display = &self.profile.display;
        [
            ("display.dpi", display.dpi.to_string()),
            ("display.rotation", i64::from(display.rotation).to_string()),
            ("display.mirror", display.mirror.to_string()),
            ("budget.total_mib", self.profile.budget.total_mib.to_string()),
        ]
    }

    fn set_size(&mut self, [width, height]: [u32; 2]) -> Result<(), SettingsError> {
        self.set("display.width", &width.to_string())?;
        self.set("display.height", &height.to_string())
    }

    fn dpi_on(&self, screen: Screen) -> f32 {
        let new_px = UVec2::from(screen.size_px).as_vec2();
        let old_px = UVec2::from(self.size_px()).as_vec2();
        let growth = f32::min(
            new_px.min_element() / old_px.min_element(),
            new_px.max_element() / old_px.max_element(),
        );
        // With fewer pixels than at the reference density, small text cannot be read.
        let min_dpi = self.profile.display.dpi.min(REFERENCE_DPI);
        let same_layout_dpi = (self.profile.display.dpi * growth).max(min_dpi);
        let dpi = screen.size_mm.map_or(same_layout_dpi, |size_mm| {
            let diagonal_in = UVec2::from(size_mm).as_vec2().length() / MM_PER_INCH;
            let ratio = new_px.length() / diagonal_in / same_layout_dpi;
            if (ratio - 1.0).abs() < MEASURING_ERROR {
                return same_layout_dpi;
            }
            same_layout_dpi
                * ratio.max(*DENSITY_RATIO_RANGE.start()).min(*DENSITY_RATIO_RANGE.end())
        });
        dpi.round().clamp(min_dpi, *DPI_RANGE.end())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_hd_screen_costs_the_map_nothing_and_keeps_the_layout() {
        for (name, _) in crate::board::load::BUILT_IN {
            let board = Board::load(name).unwrap();
            let fitted = board.fitted_to([1920, 1080]).unwrap();
            let [old, new] = [&board, &fitted].map(|board| board.budget().unwrap());
            assert_eq!((fitted.size_px(), new.atlas_px), ([1920, 1080], old.atlas_px), "{name}");
            assert!((old.mesh_bytes..old.mesh_bytes + MIB).contains(&new.mesh_bytes), "{name}");
        }
        let pi3 = Board::load("pi3").unwrap();
        assert_eq!(pi3.fitted_to([1920, 1080]).unwrap().profile.display.dpi, 299.0);
        assert_eq!(pi3.fitted_to([480, 320]).unwrap().profile.display.dpi, 133.0);
    }

    #[test]
    fn the_density_follows_the_screens_millimetres_as_far_as_they_can_be_believed() {
        for (what, size_px, size_mm, dpi) in [
            ("the 7-inch panel", [800, 480], Some([154, 86]), 133.0),
            ("the same, unmeasured", [800, 480], None, 133.0),
            ("the same, posing as a monitor", [800, 480], Some([476, 268]), 133.0),
            ("a 10-inch panel", [1280, 800], Some([217, 136]), 150.0),
            ("an upright 7-inch panel", [720, 1280], Some([87, 155]), 200.0),
            ("a desk monitor", [1280, 720], Some([527, 296]), 133.0),
            ("a projector that gives its shape alone", [1280, 720], Some([16, 9]), 267.0),
        ] {
            let screen = Screen { size_px, size_mm, ..Screen::default() };
            for name in ["pi3", "pi4", "pi5"] {
                let fitted = Board::load(name).unwrap().fitted_to_screen(screen).unwrap();
                assert!((fitted.profile.display.dpi - dpi).abs() <= 1.0, "{name} on {what}");
            }
        }
    }

    #[test]
    fn a_smaller_picture_lowers_the_density_unless_that_was_given() {
        let resized = |mut board: Board, size_px| {
            board.resize(size_px).unwrap();
            board.profile.display.dpi
        };
        let mut pi4 = Board::load("pi4").unwrap();
        assert_eq!(resized(pi4.clone(), [800, 480]), 133.0);
        assert_eq!(resized(pi4.clone(), [1920, 1080]), 200.0);
        pi4.set("display.dpi", "180").unwrap();
        assert_eq!(resized(pi4, [800, 480]), 180.0);
    }

    #[test]
    fn figures_that_were_given_are_kept_and_a_turned_screen_swaps_its_sides() {
        let mut board = Board::load("pi3").unwrap();
        for (key, value) in
            [("budget.total_mib", "64"), ("display.dpi", "133"), ("display.rotation", "90")]
        {
            board.set(key, value).unwrap();
        }
        let fitted = board.fitted_to([720, 1280]).unwrap();
        assert_eq!((fitted.size_px(), fitted.screen_px()), ([1280, 720], [720, 1280]));
        assert_eq!((fitted.profile.budget.total_mib, fitted.profile.display.dpi), (64, 133.0));
    }
}
