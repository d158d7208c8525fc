//! Cuts a stream into lines, in bounded memory.

#[derive(Debug, PartialEq)]
pub struct TooLong;

#[derive(Default)]
pub struct Lines {
    partial: Vec<u8>,
    /// The rest of a line that was too long is thrown away.
    is_skipping: bool,
}

impl Lines {
    /// Takes bytes off the front of `bytes` until they end a line, with CR or LF, or overrun it.
    pub fn next(
        &mut self,
        bytes: &mut &[u8],
        max_bytes: usize,
    ) -> Option<Result<Vec<u8>, TooLong>> {
        while !bytes.is_empty() {
            let ends_a_line = |byte: &u8| matches!(byte, b'\n' | b'\r');
            let end = bytes.iter().position(ends_a_line);
            let piece = &bytes[..end.unwrap_or(bytes.len())];
            // Taken one by one, blank lines would be read too slowly ever to count as a flood.
            let rest = &bytes[piece.len()..];
            *bytes = &rest[rest.iter().take_while(|byte| ends_a_line(byte)).count()..];
            if self.is_skipping {
                self.is_skipping = end.is_none();
            } else if self.partial.len() + piece.len() > max_bytes {
                *self = Self { partial: Vec::new(), is_skipping: end.is_none() };
                return Some(Err(TooLong));
            } else {
                self.partial.extend_from_slice(piece);
                if end.is_some() {
                    return Some(Ok(std::mem::take(&mut self.partial)));
                }
            }
        }
        None
    }

    pub fn is_mid_line(&self) -> bool {
        !self.partial.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_the_same_however_the_stream_is_cut() {
        let stream = b"one\nfar too long a line\nfour\rrest";
        for size in 1..stream.len() {
            let mut lines = Lines::default();
            let mut found = Vec::new();
            for mut chunk in stream.chunks(size) {
                found.extend(std::iter::from_fn(|| lines.next(&mut chunk, 4)));
            }
            assert_eq!(found, [Ok(b"one".into()), Err(TooLong), Ok(b"four".into())], "{size}");
        }
    }

    #[test]
    fn a_run_of_line_ends_is_one() {
        let mut lines = Lines::default();
        let mut stream = &b"\n\n\r\none\r\n\ntwo\n"[..];
        let found = Vec::from_iter(std::iter::from_fn(|| lines.next(&mut stream, 4)));
        assert_eq!(found, [Ok(Vec::new()), Ok(b"one".into()), Ok(b"two".into())]);
    }
}
