//! Imagery tiles.

use super::archives::Tile;
use super::site::HOME;

pub fn png(side_px: u32, pixel: impl Fn(u32, u32) -> [u8; 4]) -> Vec<u8> {
    let pixels = Vec::from_iter(
        (0..side_px * side_px).flat_map(|index| pixel(index % side_px, index / side_px)),
    );
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, side_px, side_px);
    encoder.set_color(png::ColorType::Rgba);
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(&pixels))
        .expect("the picture is encoded");
    file
}

/// Every tile of these zooms, from 14 up, within the home tile.
pub fn tiles(
    zooms: impl IntoIterator<Item = u8>,
    file: impl Fn(u8, u32, u32) -> Vec<u8>,
) -> Vec<Tile> {
    let addresses = zooms.into_iter().flat_map(|z| {
        let side = 1 << (z - 14);
        (0..side * side).map(move |index| (z, index % side, index / side, side))
    });
    addresses
        .map(|(z, x, y, side)| ((z, HOME.0 * side + x, HOME.1 * side + y), file(z, x, y)))
        .collect()
}

/// The smallest baseline JPEG: one block of mid grey, whose only Huffman codes say "nothing".
pub fn grey_jpeg() -> Vec<u8> {
    let segment =
        |marker: u8, body: &[u8]| [&[0xff, marker, 0, body.len() as u8 + 2], body].concat();
    let huffman_table = |class: u8| segment(0xc4, &[&[class << 4, 1][..], &[0; 16]].concat());
    [
        vec![0xff, 0xd8],
        segment(0xdb, &[&[0][..], &[1; 64]].concat()),
        segment(0xc0, &[8, 0, 8, 0, 8, 1, 1, 0x11, 0]),
        huffman_table(0),
        huffman_table(1),
        segment(0xda, &[1, 1, 0, 0, 63, 0]),
        vec![0x3f, 0xff, 0xd9],
    ]
    .concat()
}
