//! What the diagnostics overlay says, and the small fixed font that it says it in.
//!
//! The font goes into the atlas once, so that figures which change in every frame cost no upload
//! and no shaping.

use std::fmt::{Arguments, Write};
use std::time::Duration;

use embedded_graphics::mono_font::ascii::FONT_7X13;
use embedded_graphics::mono_font::{MonoFont, MonoTextStyle};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::text::{Baseline, Text};

use crate::atlas::Region;
use crate::image::Image;
use crate::navigation::gnss::{Link, ReceiverStatus};

const FONT: MonoFont = FONT_7X13;
const SHEET_COLUMNS: u32 = 16;
const FIRST_LETTER: u8 = b' ';
/// The letters are shared among red, green and blue, which makes the sheet a third of the size.
const LETTERS_PER_CHANNEL: u32 = 32;

/// What only the host knows, for the diagnostics overlay.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostics {
    /// How long the last frame took.
    pub frame_time: Duration,
    /// The receiver, if there is one.
    pub receiver: Option<ReceiverStatus>,
}

/// A line of the overlay, with a bar behind it if it is about a pool.
pub(crate) struct Row {
    pub text: heapless::String<{ DiagnosticsTable::COLUMNS }>,
    pub share: Option<f32>,
}

#[derive(Default)]
pub(crate) struct DiagnosticsTable(pub heapless::Vec<Row, { DiagnosticsTable::MAX_ROWS }>);

impl DiagnosticsTable {
    pub const COLUMNS: usize = 26;
    pub const MAX_ROWS: usize = 13;
    pub const LETTER_PX: [u32; 2] = [FONT.character_size.width, FONT.character_size.height];

    /// Words that do not fit are cut.
    pub fn line(&mut self, words: Arguments) {
        let mut row = Row { text: heapless::String::new(), share: None };
        let _ = row.text.write_fmt(words);
        let _ = self.0.push(row);
    }

    /// A pool's use and capacity, in bytes.
    pub fn bytes(&mut self, name: &str, [used, capacity]: [usize; 2]) {
        let [used_mib, mib] = [used, capacity].map(|bytes| bytes as f32 / 1_048_576.0);
        self.line(format_args!("{name:<9}{used_mib:>6.1}/{mib:.1} MiB"));
        self.bar(used, capacity);
    }

    /// A pool's use and capacity, in slots.
    pub fn slots(&mut self, name: &str, [used, capacity]: [usize; 2]) {
        self.line(format_args!("{name:<9}{used:>6}/{capacity} slots"));
        self.bar(used, capacity);
    }

    fn bar(&mut self, used: usize, capacity: usize) {
        if let Some(row) = self.0.last_mut() {
            row.share = Some((used as f32 / capacity.max(1) as f32).min(1.0));
        }
    }

    pub fn receiver(&mut self, status: Option<ReceiverStatus>) {
        let Some(status) = status else { return self.line(format_args!("no receiver")) };
        let link = match status.link {
            Link::Connecting => "connecting",
            Link::Connected => "connected",
            Link::Ended => "ended",
        };
        self.line(format_args!("receiver {link}"));
        self.line(format_args!("fixes {}, void {}", status.fixes, status.void_fixes));
        self.line(format_args!("bad {}, relinked {}", status.bad_checksums, status.reconnects));
    }
}

/// Printable ASCII, with a clear texel around each letter for filtering to read.
pub(crate) fn font_sheet() -> Image {
    let [width, height] = DiagnosticsTable::LETTER_PX.map(|px| px + 1);
    let rows = LETTERS_PER_CHANNEL / SHEET_COLUMNS;
    let mut sheet = Image::filled(SHEET_COLUMNS * width + 1, rows * height + 1, [0; 4]);
    for letter in FIRST_LETTER..=b'~' {
        let (Region { x, y, .. }, channel) = find_letter([0, 0], letter);
        let corner = Point::new(x as i32, y as i32);
        let style = MonoTextStyle::new(&FONT, BinaryColor::On);
        let mut bytes = [0; 4];
        let text = char::from(letter).encode_utf8(&mut bytes);
        let Ok(_) = Text::with_baseline(text, corner, style, Baseline::Top)
            .draw(&mut Channel { image: &mut sheet, channel });
    }
    sheet
}

/// Where a letter is, and in which channel, in a sheet whose corner is given.
pub(crate) fn find_letter([left, top]: [u32; 2], letter: u8) -> (Region, usize) {
    let number = u32::from(letter.clamp(FIRST_LETTER, b'~') - FIRST_LETTER);
    let index = number % LETTERS_PER_CHANNEL;
    let channel = number / LETTERS_PER_CHANNEL;
    let [width, height] = DiagnosticsTable::LETTER_PX;
    let x = left + index % SHEET_COLUMNS * (width + 1) + 1;
    let y = top + index / SHEET_COLUMNS * (height + 1) + 1;
    (Region { x, y, width, height }, channel as usize)
}

/// Draws into one channel of an image.
struct Channel<'a> {
    image: &'a mut Image,
    channel: usize,
}

impl OriginDimensions for Channel<'_> {
    fn size(&self) -> Size {
        Size::new(self.image.width(), self.image.height())
    }
}

impl DrawTarget for Channel<'_> {
    type Color = BinaryColor;
    type Error = std::convert::Infallible;

    fn draw_iter<I>(&mut self, pixels: I) -> Result<(), Self::Error>
    where
        I: IntoIterator<Item = Pixel<BinaryColor>>,
    {
        let bounds = self.bounding_box();
        for Pixel(at, _) in pixels.into_iter().filter(|it| it.1.is_on() && bounds.contains(it.0)) {
            self.image.row_mut(at.y as u32)[at.x as usize][self.channel] = 255;
        }
        Ok(())
    }
}
