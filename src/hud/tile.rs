//! The panel's tiles: small pictures with fixed places in the atlas, each redrawn on its own.

use crate::atlas::{Region, Regions};

/// The room that the tiles take at a scale of one, below that of the credit and the notice.
const SHEET: [u32; 2] = [384, 160];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tile {
    Sign,
    Headline,
    Street,
    Lanes,
    Then,
    Status,
    Trip,
    Speed,
    Compass,
    North,
    /// One corner of every plate. It never changes.
    Corner,
    /// The diagnostics' font, at one size. It never changes either.
    Font,
}

/// One value for each of [`Tile::CHANGING`].
pub(crate) type PerTile<T> = [T; Tile::CHANGING.len()];

impl Tile {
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

    /// Left, top, width and height, at a scale of one.
    const fn slot(self) -> [u32; 4] {
        match self {
            Self::Sign => [2, 2, 72, 72],
            Self::Street => [76, 2, 216, 48],
            Self::Status => [76, 52, 200, 22],
            Self::Then => [294, 2, 84, 28],
            Self::North => [294, 32, 20, 20],
            Self::Compass => [334, 32, 44, 44],
            Self::Headline => [2, 76, 138, 48],
            Self::Corner => [142, 76, 40, 40],
            Self::Speed => [184, 76, 56, 46],
            Self::Trip => [256, 80, 124, 48],
            Self::Lanes => [2, 126, 208, 32],
            Self::Font => [214, 130, 129, 29],
        }
    }

    /// The most texels that a pixel at the reference density can have.
    pub fn max_scale(atlas_px: u32) -> f32 {
        Regions::of_atlas(atlas_px).hud.width as f32 / SHEET[0] as f32
    }

    /// The part of the atlas that all tiles are in.
    pub fn sheet(atlas_px: u32) -> Region {
        let room = Regions::of_atlas(atlas_px).hud;
        let height = room.width * SHEET[1] / SHEET[0];
        Region { y: room.y + room.height - height, height, ..room }
    }

    pub fn region(self, atlas_px: u32, scale: f32) -> Region {
        let (sheet, [x, y, width, height]) = (Self::sheet(atlas_px), self.slot());
        let [x, y] = [x, y].map(|at| at * sheet.width / SHEET[0]);
        let [width, height] = [width, height].map(|side| ((side as f32 * scale) as u32).max(1));
        Region { x: sheet.x + x, y: sheet.y + y, width, height }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_fit_their_sheet_with_a_texel_between_them() {
        for atlas_px in [1024, 2048, 4096] {
            let tiles = Tile::CHANGING.into_iter().chain([Tile::Corner, Tile::Font]);
            let rimmed = Vec::from_iter(tiles.map(|tile| {
                let region = tile.region(atlas_px, Tile::max_scale(atlas_px));
                Region { width: region.width + 1, height: region.height + 1, ..region }
            }));
            for (index, &region) in rimmed.iter().enumerate() {
                assert!(Tile::sheet(atlas_px).encloses(region));
                assert!(!rimmed[..index].iter().any(|other| other.overlaps(region)), "{index}");
            }
        }
    }
}
