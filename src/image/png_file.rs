//! Pictures to and from PNG files.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Write};
use std::path::Path;

use png::{ColorType, Transformations};

use super::pixels::{Image, average, rgba};

/// Bounds the memory that reading one texture takes.
const MAX_SIDE_PX: u32 = 1024;

impl Image {
    /// Writes the picture as a PNG file.
    pub fn save_png(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let mut file = BufWriter::new(File::create(path)?);
        let mut encoder = png::Encoder::new(&mut file, self.width(), self.height());
        encoder.set_color(ColorType::Rgba);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels().as_flattened())?;
        writer.finish()?;
        file.flush()
    }
}

/// Reads a PNG of any colour type and shape into a square of `side_px`, with a box filter.
pub(crate) fn read_texture(path: &Path, side_px: u32) -> io::Result<Image> {
    let mut decoder = png::Decoder::new(BufReader::new(File::open(path)?));
    decoder.set_transformations(Transformations::normalize_to_color8());
    let mut reader = decoder.read_info()?;
    let (width, height) = reader.info().size();
    if width.max(height) > MAX_SIDE_PX {
        return Err(io::Error::other(format!(
            "it is {width}x{height}; scale it to at most {MAX_SIDE_PX} pixels a side"
        )));
    }
    let mut bytes = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let samples = reader.next_frame(&mut bytes)?.color_type.samples();
    let pixel = |x: u32, y: u32| rgba(&bytes[(y * width + x) as usize * samples..][..samples]);
    let span = |i: u32, length: u32| {
        let start = i * length / side_px;
        start..((i + 1) * length / side_px).max(start + 1)
    };
    Ok(Image::from_fn(side_px, side_px, |x, y| {
        let sources = span(y, height).flat_map(|v| span(x, width).map(move |u| (u, v)));
        average(sources.map(|(u, v)| pixel(u, v)))
    }))
}
