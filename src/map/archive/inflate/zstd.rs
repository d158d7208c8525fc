//! A zstd stream of any number of frames, each with its window lowered (RFC 8878, 3.1).

use std::io::{self, BufRead, ErrorKind, Read};

use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::input::Input;

const MAGIC: [u8; 4] = [0x28, 0xb5, 0x2f, 0xfd];
/// In a frame's flags: the window is as large as the content, and has no byte of its own.
const SINGLE_SEGMENT: u8 = 0x20;
const CONTENT_SIZE_FLAGS: u8 = 0xc0;
const DICTIONARY_FLAGS: u8 = 0x03;
/// An empty last block, and room for a checksum.
const END_OF_FRAME: [u8; 7] = [1, 0, 0, 0, 0, 0, 0];

pub(super) fn starts_frame(head: &[u8]) -> bool {
    head.starts_with(&MAGIC) || starts_skippable_frame(head)
}

fn starts_skippable_frame(head: &[u8]) -> bool {
    matches!(head, [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..])
}

/// The size that a window descriptor stands for.
fn window_bytes_of(descriptor: u8) -> u64 {
    (8 + u64::from(descriptor & 7)) << (7 + (descriptor >> 3))
}

pub(super) struct Frames<'a> {
    input: Input<'a>,
    /// The descriptor of the largest window allowed.
    max_window: u8,
    frame: Option<Frame>,
}

struct Frame {
    decoder: FrameDecoder,
    is_window_lowered: bool,
    output_bytes: u64,
    /// Reported once the bytes before it have been given.
    failure: Option<io::Error>,
}

impl<'a> Frames<'a> {
    pub fn new(input: Input<'a>, window_bytes: usize) -> Self {
        let fits = |descriptor: &u8| window_bytes_of(*descriptor) <= window_bytes as u64;
        Self { input, max_window: (0..=u8::MAX).rfind(fits).unwrap_or(0), frame: None }
    }

    /// Starts the next frame that has content. Anything but a frame is padding, and ends the
    /// stream.
    fn next_frame(&mut self) -> io::Result<Option<Frame>> {
        while starts_skippable_frame(self.input.peek(MAGIC.len())?) {
            self.input.consume(MAGIC.len());
            let length = self.read_number(4)?;
            io::copy(&mut self.input.by_ref().take(length), &mut io::sink())?;
        }
        if !self.input.peek(MAGIC.len())?.starts_with(&MAGIC) {
            return Ok(None);
        }
        self.input.consume(MAGIC.len());

        let flags = self.read_number(1)? as u8;
        let window =
            if flags & SINGLE_SEGMENT == 0 { Some(self.read_number(1)? as u8) } else { None };
        if self.read_number([0, 1, 2, 4][usize::from(flags & DICTIONARY_FLAGS)])? != 0 {
            return Err(io::Error::other("a zstd frame that needs a dictionary"));
        }
        let content_bytes = match flags >> 6 {
            0 => self.read_number(usize::from(window.is_none()))?,
            1 => self.read_number(2)? + 256,
            2 => self.read_number(4)?,
            _ => self.read_number(8)?,
        };
        let holds_content = |descriptor: &u8| window_bytes_of(*descriptor) >= content_bytes;
        let window = window.or_else(|| (0..=u8::MAX).find(holds_content)).unwrap_or(u8::MAX);

        // The decoder is given a header that states the window and nothing else.
        let flags = flags & !(SINGLE_SEGMENT | CONTENT_SIZE_FLAGS | DICTIONARY_FLAGS);
        let mut decoder = FrameDecoder::new();
        decoder.set_max_window_size(window_bytes_of(self.max_window));
        let header = [flags, window.min(self.max_window)];
        decoder.init(MAGIC.chain(header.as_slice())).map_err(io::Error::other)?;
        let is_window_lowered = window > self.max_window;
        Ok(Some(Frame { decoder, is_window_lowered, output_bytes: 0, failure: None }))
    }

    /// A little-endian number of up to eight bytes.
    fn read_number(&mut self, length: usize) -> io::Result<u64> {
        let mut bytes = [0; 8];
        self.input.read_exact(&mut bytes[..length])?;
        Ok(u64::from_le_bytes(bytes))
    }
}

impl Frame {
    fn read(&mut self, input: &mut Input<'_>, out: &mut [u8]) -> io::Result<usize> {
        let one_block = || BlockDecodingStrategy::UptoBlocks(1);
        while self.decoder.can_collect() == 0 && !self.decoder.is_finished() {
            if let Err(error) = self.decoder.decode_blocks(&mut *input, one_block()) {
                self.failure = Some(io::Error::other(error));
                // The decoder holds back a window of sound bytes until its frame ends.
                let ended = self.decoder.decode_blocks(END_OF_FRAME.as_slice(), one_block());
                ended.map_err(io::Error::other)?;
            }
        }
        let count = self.decoder.read(out)?;
        self.output_bytes += count as u64;
        Ok(count)
    }
}

impl Read for Frames<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            if self.frame.is_none() {
                self.frame = self.next_frame()?;
            }
            let Some(frame) = &mut self.frame else { return Ok(0) };
            let count = frame.read(&mut self.input, out)?;
            if count > 0 || out.is_empty() {
                return Ok(count);
            }
            let is_past_window = frame.output_bytes >= window_bytes_of(self.max_window);
            match frame.failure.take() {
                // A match has reached further back than the lowered window.
                Some(_) if frame.is_window_lowered && is_past_window => {
                    Err(ErrorKind::FileTooLarge)?
                }
                Some(damage) => Err(damage)?,
                None => self.frame = None,
            }
        }
    }
}
