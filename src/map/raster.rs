//! PNG, JPEG and WebP tiles, decoded into a buffer of fixed size.

use std::io::Cursor;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::archive::{Archive, ArchiveError};
use super::error::MapFault;
use crate::image::{Image, rgba};

const SMALL_TILE_PX: u32 = 256;
pub(super) const LARGE_TILE_PX: u32 = 512;

/// Why a tile of imagery or terrain is skipped.
#[derive(Debug, thiserror::Error)]
pub(crate) enum RasterError {
    #[error("it is not a PNG, JPEG or WebP picture")]
    Foreign,
    #[error(
        "it claims to be {width}x{height} pixels, and this archive's tiles may be \
         {max_px}x{max_px} at most"
    )]
    Size { width: u32, height: u32, max_px: u32 },
    #[error("it does not decode: {0}")]
    Damaged(String),
    #[error("it broke the decoder")]
    Panicked,
    #[error("it is lossy, which spoils heights")]
    Lossy,
    #[error(transparent)]
    Unreadable(ArchiveError),
}

fn damaged(error: impl ToString) -> RasterError {
    RasterError::Damaged(error.to_string())
}

/// The last tile decoded.
pub(crate) struct Raster {
    bytes: Vec<u8>,
    max_side_px: u32,
    side_px: u32,
    channels: usize,
    is_lossy: bool,
}

impl Raster {
    pub fn new(max_side_px: u32) -> Self {
        Self {
            bytes: Vec::with_capacity((max_side_px * max_side_px * 4) as usize),
            max_side_px,
            side_px: 0,
            channels: 4,
            is_lossy: false,
        }
    }

    pub fn side_px(&self) -> u32 {
        self.side_px
    }

    /// Whether its format changes colours a little to save space.
    pub fn is_lossy(&self) -> bool {
        self.is_lossy
    }

    /// Whether it has red, green and blue, and not only grey.
    pub fn has_colour(&self) -> bool {
        self.channels >= 3
    }

    /// Row by row, with alpha not premultiplied.
    pub fn pixels(&self) -> impl Iterator<Item = [u8; 4]> {
        self.bytes
            .chunks_exact(self.channels)
            .take((self.side_px * self.side_px) as usize)
            .map(rgba)
    }

    /// Some pixels of one row, as in [`Self::pixels`].
    #[inline]
    pub fn row(&self, y: u32, columns: Range<u32>) -> impl Iterator<Item = [u8; 4]> {
        let [start, end] =
            [columns.start, columns.end].map(|x| (y * self.side_px + x) as usize * self.channels);
        self.bytes[start..end].chunks_exact(self.channels).map(rgba)
    }

    pub fn decode(&mut self, file: &[u8]) -> Result<(), RasterError> {
        catch_unwind(AssertUnwindSafe(|| self.run_decoder(file)))
            .unwrap_or(Err(RasterError::Panicked))
    }

    /// The size is checked before a decoder reserves anything for it.
    fn run_decoder(&mut self, file: &[u8]) -> Result<(), RasterError> {
        self.is_lossy = false;
        match file {
            [0x89, b'P', b'N', b'G', ..] => {
                let mut decoder = png::Decoder::new_with_limits(
                    Cursor::new(file),
                    png::Limits { bytes: 1 << 20 },
                );
                decoder.set_transformations(png::Transformations::normalize_to_color8());
                let (width, height) = decoder.read_header_info().map_err(damaged)?.size();
                self.reserve(width, height, 4)?;
                let mut reader = decoder.read_info().map_err(damaged)?;
                self.channels =
                    reader.next_frame(&mut self.bytes).map_err(damaged)?.color_type.samples();
                Ok(())
            }
            [0xff, 0xd8, ..] => {
                self.is_lossy = true;
                let options = DecoderOptions::default()
                    .jpeg_set_out_colorspace(ColorSpace::RGB)
                    .set_strict_mode(true);
                let mut decoder = JpegDecoder::new_with_options(Cursor::new(file), options);
                decoder.decode_headers().map_err(damaged)?;
                let (width, height) =
                    decoder.info().map_or((0, 0), |info| (info.width.into(), info.height.into()));
                self.reserve(width, height, 3)?;
                decoder.decode_into(&mut self.bytes).map_err(damaged)
            }
            [b'R', b'I', b'F', b'F', ..] => {
                let mut decoder =
                    image_webp::WebPDecoder::new(Cursor::new(file)).map_err(damaged)?;
                self.is_lossy = decoder.is_lossy();
                let (width, height) = decoder.dimensions();
                self.reserve(width, height, if decoder.has_alpha() { 4 } else { 3 })?;
                decoder.read_image(&mut self.bytes).map_err(damaged)
            }
            _ => Err(RasterError::Foreign),
        }
    }

    fn reserve(&mut self, width: u32, height: u32, channels: usize) -> Result<(), RasterError> {
        if width != height || !(1..=self.max_side_px).contains(&width) {
            return Err(RasterError::Size { width, height, max_px: self.max_side_px });
        }
        self.side_px = width;
        self.channels = channels;
        self.bytes.resize((width * width) as usize * channels, 0);
        Ok(())
    }

    /// Fills `out` from one square of a grid of `parts` by `parts`, with premultiplied alpha.
    pub fn cut(&self, [column, row]: [u32; 2], parts: u32, out: &mut Image) {
        let side = out.width();
        let source =
            |part: u32, at: u32| ((part * side + at) * self.side_px / (parts * side)) as usize;
        for y in 0..side {
            let line = &self.bytes[source(row, y) * self.side_px as usize * self.channels..];
            for (x, pixel) in (0..).zip(out.row_mut(y)) {
                let [red, green, blue, alpha] =
                    rgba(&line[source(column, x) * self.channels..][..self.channels]);
                let scaled =
                    |channel: u8| ((u16::from(channel) * u16::from(alpha) + 127) / 255) as u8;
                *pixel = [scaled(red), scaled(green), scaled(blue), alpha];
            }
        }
    }
}

/// The largest file of one tile: a little more than its pixels take uncompressed.
pub(super) fn file_bytes(tile_px: u32) -> usize {
    (tile_px * tile_px * 4 + 16 * 1024) as usize
}

/// The side of an archive's tiles, from the first sound one.
pub(super) fn detect_tile_px(archive: &mut Archive) -> Result<u32, MapFault> {
    let mut file = Vec::with_capacity(file_bytes(LARGE_TILE_PX));
    let mut raster = Raster::new(LARGE_TILE_PX);
    let mut fault = "the archive is empty".to_owned();
    let mut fallback_px = None;
    for id in archive.sample_tiles()? {
        let read = archive
            .read_tile(id, &mut file)
            .map_err(|error| RasterError::Damaged(error.to_string()));
        match read.and_then(|_| raster.decode(&file)) {
            // A smaller one may be a placeholder for an empty tile, so the search goes on.
            Ok(()) if raster.side_px() < SMALL_TILE_PX => fallback_px = Some(SMALL_TILE_PX),
            Ok(()) => return Ok(raster.side_px().next_power_of_two()),
            Err(cause) => fault = format!("tile {id}: {cause}"),
        }
    }
    fallback_px.ok_or(MapFault::NoSoundTile(fault))
}
