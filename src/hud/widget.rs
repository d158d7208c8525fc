//! The panel's widgets: small pictures with fixed places in the atlas, each redrawn on its own.

use crate::atlas::{Region, Regions};

/// The size of the sprite sheet that the widgets are packed in, at a scale of one. In the atlas it
/// lies below the credit and the notice.
const SHEET_WIDTH: u32 = 384;
const SHEET_HEIGHT: u32 = 160;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Widget {
    /// The picture of the next maneuver.
    Sign,
    /// The distance to it, or a word such as "Arrived".
    Headline,
    Street,
    Lanes,
    /// The maneuver after the next.
    Then,
    /// A warning about the position.
    Status,
    /// The time and distance left.
    Trip,
    Speed,
    Compass,
    /// The compass's letter.
    North,
    /// One corner of every plate. It never changes.
    Corner,
    /// The diagnostics' font, at one size. It never changes either.
    Font,
}

/// One value for each of [`Widget::CHANGING`].
pub(crate) type PerWidget<T> = [T; Widget::CHANGING.len()];

impl Widget {
    /// In the order of their discriminants.
    pub const CHANGING: [Self; 10] = [
        Self::Sign,
        Self::Headline,
        Self::Street,
        Self::Lanes,
        Self::Then,
        Self::Status,
        Self::Trip,
        Self::Speed,
        Self::Compass,
        Self::North,
    ];

    /// Its place in the sprite sheet, at a scale of one.
    const fn slot(self) -> Region {
        match self {
            Self::Sign => Region { x: 2, y: 2, width: 72, height: 72 },
            Self::Street => Region { x: 76, y: 2, width: 216, height: 48 },
            Self::Status => Region { x: 76, y: 52, width: 200, height: 22 },
            Self::Then => Region { x: 294, y: 2, width: 84, height: 28 },
            Self::North => Region { x: 294, y: 32, width: 20, height: 20 },
            Self::Compass => Region { x: 334, y: 32, width: 44, height: 44 },
            Self::Headline => Region { x: 2, y: 76, width: 138, height: 48 },
            Self::Corner => Region { x: 142, y: 76, width: 40, height: 40 },
            Self::Speed => Region { x: 184, y: 76, width: 56, height: 46 },
            Self::Trip => Region { x: 256, y: 80, width: 124, height: 48 },
            Self::Lanes => Region { x: 2, y: 126, width: 208, height: 32 },
            Self::Font => Region { x: 214, y: 130, width: 129, height: 29 },
        }
    }

    /// The most texels that a pixel at the reference density can have.
    pub fn max_scale(atlas_px: u32) -> f32 {
        Regions::of_atlas(atlas_px).hud.width as f32 / SHEET_WIDTH as f32
    }

    /// The part of the atlas that all widgets are in.
    pub fn sheet(atlas_px: u32) -> Region {
        let room = Regions::of_atlas(atlas_px).hud;
        let height = room.width * SHEET_HEIGHT / SHEET_WIDTH;
        Region { y: room.y + room.height - height, height, ..room }
    }

    pub fn region(self, atlas_px: u32, scale: f32) -> Region {
        let sheet = Self::sheet(atlas_px);
        let slot = self.slot();
        let [x, y] = [slot.x, slot.y].map(|at| at * sheet.width / SHEET_WIDTH);
        let [width, height] =
            [slot.width, slot.height].map(|side| ((side as f32 * scale) as u32).max(1));
        Region { x: sheet.x + x, y: sheet.y + y, width, height }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widgets_fit_their_sheet_with_a_texel_between_them() {
        for atlas_px in [1024, 2048, 4096] {
            let widgets = Widget::CHANGING.into_iter().chain([Widget::Corner, Widget::Font]);
            let rimmed = Vec::from_iter(widgets.map(|widget| {
                let region = widget.region(atlas_px, Widget::max_scale(atlas_px));
                Region { width: region.width + 1, height: region.height + 1, ..region }
            }));
            for (index, &region) in rimmed.iter().enumerate() {
                assert!(Widget::sheet(atlas_px).encloses(region));
                assert!(!rimmed[..index].iter().any(|other| other.overlaps(region)), "{index}");
            }
        }
    }
}
