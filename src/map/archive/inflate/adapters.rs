//! Readers that wrap another, to limit its length or to remember its failure.

use std::io::{self, ErrorKind, Read};

/// Keeps the first error of `source` and repeats it, so that no reader above can hide it.
pub(super) struct StickyError<R> {
    pub source: R,
    pub failure: Option<io::Error>,
}

impl<R: Read> Read for StickyError<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(failure) = &self.failure {
                return Err(io::Error::new(failure.kind(), failure.to_string()));
            }
            match self.source.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => self.failure = Some(error),
                read => return read,
            }
        }
    }
}

/// Gives `left_bytes`, and then fails unless the source has ended.
pub(super) struct Limited<R> {
    pub source: R,
    pub left_bytes: usize,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = buffer.len().min(self.left_bytes.max(1));
        let count = self.source.read(&mut buffer[..wanted])?;
        self.left_bytes = self.left_bytes.checked_sub(count).ok_or(ErrorKind::FileTooLarge)?;
        Ok(count)
    }
}
