//! The table of diagnostics, laid out as sprites.

use glam::{Affine2, Vec2, Vec4};

use super::sprites::Sprites;
use crate::atlas::Region;
use crate::hud::{DiagnosticsTable, Plate, Tone, find_letter};

const PADDING_PX: f32 = 6.0;
/// From the top right corner, which leaves the compass clear.
const INSET_PX: Vec2 = Vec2::new(12.0, 68.0);
const PLATE: Vec4 = Vec4::new(0.03, 0.04, 0.05, 0.85);
const BAR: Vec4 = Vec4::new(0.08, 0.3, 0.42, 1.0);

/// Where the overlay's pictures are in the atlas.
#[derive(Clone, Copy)]
pub(crate) struct DiagnosticsRegions {
    pub font: [u32; 2],
    pub corner: Region,
}

pub(crate) fn lay_out_diagnostics(
    table: &DiagnosticsTable,
    regions: DiagnosticsRegions,
    size_px: Vec2,
    density: f32,
    out: &mut Sprites,
) {
    // A bitmap font is sharp only at whole multiples.
    let scale = density.round().max(1.0);
    let letter = Vec2::from(DiagnosticsTable::LETTER_PX.map(|px| px as f32)) * scale;
    let pitch = letter + Vec2::Y * scale;
    let text = pitch * Vec2::new(DiagnosticsTable::COLUMNS as f32, table.0.len() as f32);
    let (inset, padding) = (INSET_PX * density, PADDING_PX * scale);
    let size = text + 2.0 * padding;
    let corner = Vec2::new(size_px.x - inset.x - size.x, inset.y).max(Vec2::ZERO).round();
    out.plate(
        &Plate { corner, size, radius: padding, tone: Tone::Plain },
        regions.corner,
        PLATE,
        0.0,
    );
    for (row, line) in table.0.iter().enumerate() {
        let start = corner + padding + pitch * Vec2::new(0.0, row as f32);
        if let Some(share) = line.share {
            out.bar(start, Vec2::new(text.x * share, letter.y), regions.corner, BAR);
        }
        for (column, byte) in line.text.bytes().enumerate().filter(|&(_, byte)| byte != b' ') {
            let middle = start + letter * Vec2::new(column as f32 + 0.5, 0.5);
            let place = Affine2::from_scale_angle_translation(Vec2::splat(scale), 0.0, middle);
            let (region, channel) = find_letter(regions.font, byte);
            out.sprite(
                region,
                place,
                std::array::from_fn(|index| Vec4::splat(f32::from(index == channel))),
            );
        }
    }
}
