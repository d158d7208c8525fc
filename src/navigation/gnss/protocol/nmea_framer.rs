//! Finds NMEA sentences in a stream of bytes that may hold anything else too.

use crate::navigation::gnss::status::ReceiverStatus;

/// The standard allows 82. Receivers with centimetre precision go well past that.
const MAX_SENTENCE_BYTES: usize = 256;

/// The text between `$` and `*`.
pub(super) struct Frame<'a> {
    pub text: &'a str,
    /// Whether it had a checksum.
    pub is_checked: bool,
}

#[derive(Default)]
pub(super) struct NmeaFramer {
    /// The sentence so far, from its `$`.
    sentence: heapless::Vec<u8, MAX_SENTENCE_BYTES>,
    /// Whether `sentence` is finished, and is kept only because the last frame borrows it.
    is_handed_out: bool,
    is_mid_line: bool,
    is_comment: bool,
    has_started: bool,
    has_seen_checksum: bool,
}

impl NmeaFramer {
    pub fn push(&mut self, byte: u8, status: &mut ReceiverStatus) -> Option<Frame<'_>> {
        if std::mem::take(&mut self.is_handed_out) {
            self.sentence.clear();
        }
        // Without its zeros and its byte order mark, UTF-16 from a pipe is ASCII.
        let is_byte_order_mark =
            !self.has_started && matches!(byte, 0xef | 0xbb | 0xbf | 0xfe | 0xff);
        if byte == 0 || is_byte_order_mark {
            return None;
        }
        self.has_started = true;
        if matches!(byte, b'\r' | b'\n') {
            self.is_mid_line = false;
            self.is_comment = false;
            return self.end_line(status);
        }
        self.is_comment |= byte == b'#' && !self.is_mid_line;
        // A binary frame may hold a line end and a `#` by chance, and must not hide what follows.
        self.is_comment &= byte >= b' ' || byte == b'\t';
        self.is_mid_line |= !byte.is_ascii_whitespace();

        let starts = byte == b'$' && !self.is_comment;
        if starts {
            self.abandon(status);
        }
        let belongs = starts || (!self.sentence.is_empty() && matches!(byte, b' '..=b'~'));
        if !belongs || self.sentence.push(byte).is_err() {
            self.abandon(status);
            status.skipped_bytes += u64::from(!byte.is_ascii_whitespace() && byte != 0x1a);
            return None;
        }
        // Ending at the checksum saves waiting for a line end, which UDP often leaves out.
        let [b'$', body @ .., b'*', high, low] = self.sentence.as_slice() else { return None };
        let digit = |byte: &u8| char::from(*byte).to_digit(16);
        let stated = digit(high).zip(digit(low)).map(|(high, low)| high * 16 + low);
        if stated.is_none() || !has_address(body) {
            self.abandon(status);
            return None;
        }
        self.is_handed_out = true;
        self.has_seen_checksum = true;
        if stated != Some(body.iter().fold(0, |sum, &byte| sum ^ u32::from(byte))) {
            status.bad_checksums += 1;
            return None;
        }
        let text = str::from_utf8(&self.sentence[1..self.sentence.len() - 3]).ok()?;
        Some(Frame { text, is_checked: true })
    }

    /// Forgets the line so far, which was a frame of another protocol.
    pub fn start_line(&mut self) {
        self.sentence.clear();
        self.is_mid_line = false;
        self.is_comment = false;
    }

    /// Some simulators send no checksums. If the source does send them, a line with none was cut.
    fn end_line(&mut self, status: &mut ReceiverStatus) -> Option<Frame<'_>> {
        let body = self.sentence.get(1..)?;
        if self.has_seen_checksum || !has_address(body) || body.contains(&b'*') {
            self.abandon(status);
            return None;
        }
        self.is_handed_out = true;
        Some(Frame { text: str::from_utf8(&self.sentence[1..]).ok()?, is_checked: false })
    }

    fn abandon(&mut self, status: &mut ReceiverStatus) {
        status.skipped_bytes += self.sentence.iter().filter(|&&byte| byte != b' ').count() as u64;
        self.sentence.clear();
    }
}

/// Whether the text starts like `GPRMC,` or `PUBX,`.
fn has_address(body: &[u8]) -> bool {
    let length = body.iter().take_while(|b| b.is_ascii_uppercase() || b.is_ascii_digit()).count();
    length >= 4 && body[0].is_ascii_uppercase() && body.get(length) == Some(&b',')
}
