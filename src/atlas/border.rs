//! Border colours, which decide what may lie beside a repeating texture.

use crate::image::{Image, average};

/// How far a border texel may stray from the border's colour, of 255.
const MAX_TEXEL_DIFFERENCE: u8 = 12;
/// How far two borders may differ and still share protective tiles, of 255.
const MAX_BORDER_DIFFERENCE: u8 = 6;

/// The colour of the outermost texels, or the place of one that differs from the rest.
pub(super) fn colour(image: &Image) -> Result<[u8; 4], [u32; 2]> {
    let last = image.width() - 1;
    let mut ring = (0..=last).flat_map(|i| [[i, 0], [i, last], [0, i], [last, i]]);
    let colour = average(ring.clone().map(|[x, y]| image.pixel(x, y)));
    match ring.find(|&[x, y]| difference(image.pixel(x, y), colour) > MAX_TEXEL_DIFFERENCE) {
        Some(place) => Err(place),
        None => Ok(colour),
    }
}

pub(super) fn nearly_match(a: [u8; 4], b: [u8; 4]) -> bool {
    difference(a, b) <= MAX_BORDER_DIFFERENCE
}

fn difference(a: [u8; 4], b: [u8; 4]) -> u8 {
    (0..4).map(|channel| a[channel].abs_diff(b[channel])).max().unwrap_or(0)
}
