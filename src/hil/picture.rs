//! Opaque pictures, small enough to send down a serial line and to keep as goldens.

use std::io::{self, Cursor};

use fogline::Image;

#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub width: u32,
    pub height: u32,
    pub pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// Averages squares of `shrink` pixels a side, and keeps `bits` of each colour.
    pub fn of(image: &Image, shrink: u32, bits: u32) -> Self {
        let shrink = shrink.min(image.width()).min(image.height());
        let width = image.width() / shrink;
        let height = image.height() / shrink;
        let max_level = (1 << bits) - 1;
        let mean = |x: u32, y: u32| {
            let mut sums = [0_u32; 3];
            for row in 0..shrink {
                for column in 0..shrink {
                    let pixel = image.pixel(x * shrink + column, y * shrink + row);
                    for (sum, value) in sums.iter_mut().zip(pixel) {
                        *sum += u32::from(value);
                    }
                }
            }
            let max_sum = 255 * shrink * shrink;
            sums.map(|sum| {
                let level = (sum * max_level + max_sum / 2) / max_sum;
                (level * 255 / max_level) as u8
            })
        };
        let pixels = (0..width * height).map(|at| mean(at % width, at / width)).collect();
        Self { width, height, pixels }
    }

    pub fn to_png(&self) -> io::Result<Vec<u8>> {
        self.to_png_with_texts(&[])
    }

    /// With a text chunk for each keyword and text.
    pub fn to_png_with_texts(&self, texts: &[(&str, &str)]) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width, self.height);
        encoder.set_color(png::ColorType::Rgb);
        // A map is flat colours, which repeat better than their differences do.
        encoder.set_filter(png::Filter::NoFilter);
        for &(keyword, text) in texts {
            encoder.add_itxt_chunk(keyword.to_owned(), text.to_owned())?;
        }
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }

    /// Takes any colour type, since an optimiser may have been over a golden.
    pub fn from_png(bytes: &[u8]) -> io::Result<Self> {
        let mut decoder = png::Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        let mut reader = decoder.read_info()?;
        let size = reader.output_buffer_size().filter(|&size| size <= 256 << 20);
        let mut samples = vec![0; size.ok_or_else(|| io::Error::other("it is too large"))?];
        let info = reader.next_frame(&mut samples)?;
        let rgb = |pixel: &[u8]| match *pixel {
            [red, green, blue, ..] => [red, green, blue],
            _ => [pixel[0]; 3],
        };
        let pixels = samples[..info.buffer_size()].chunks(info.color_type.samples()).map(rgb);
        Ok(Self { width: info.width, height: info.height, pixels: pixels.collect() })
    }
}
