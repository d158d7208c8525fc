//! A gzip stream of any number of members (RFC 1952, 2.2).
//!
//! flate2's `MultiGzDecoder` would refuse the padding that some writers leave after the last one.

use std::io::{self, Read};

use flate2::bufread::GzDecoder;

use super::input::Input;

/// The signature, and the one compression method.
const MEMBER_START: [u8; 3] = [0x1f, 0x8b, 8];

pub(super) struct Members<'a> {
    /// `None` after the last member.
    member: Option<GzDecoder<Input<'a>>>,
}

impl<'a> Members<'a> {
    pub fn new(input: Input<'a>) -> Self {
        Self { member: Some(GzDecoder::new(input)) }
    }
}

impl Read for Members<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let count = member.read(out)?;
            if count > 0 || out.is_empty() {
                return Ok(count);
            }
            let has_next = member.get_mut().peek(MEMBER_START.len())?.starts_with(&MEMBER_START);
            let ended = self.member.take().filter(|_| has_next);
            self.member = ended.map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}
