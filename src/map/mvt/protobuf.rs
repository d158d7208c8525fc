//! The protobuf wire format, read in place.
//!
//! The MVT crates allocate for every feature, which no fixed budget can hold, so the few wire
//! types that tiles use are read here. Nothing recurses: the format nests three deep.

use super::error::DecodeError;

const TRUNCATED: DecodeError = DecodeError::Malformed("a field runs past its end");

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Field<'a> {
    Varint(u64),
    Fixed64(u64),
    Bytes(&'a [u8]),
    Fixed32(u32),
}

/// The unread rest of a message.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn varint(&mut self) -> Result<u64, DecodeError> {
        let mut value = 0;
        for (index, &byte) in self.0.iter().enumerate().take(10) {
            value |= u64::from(byte & 0x7f) << (7 * index);
            if byte < 0x80 {
                self.0 = &self.0[index + 1..];
                return Ok(value);
            }
        }
        Err(TRUNCATED)
    }

    /// The next field with its number, or `None` at the end.
    #[inline]
    pub fn field(&mut self) -> Result<Option<(u64, Field<'a>)>, DecodeError> {
        if self.is_empty() {
            return Ok(None);
        }
        let key = self.varint()?;
        let field = match key & 7 {
            0 => Field::Varint(self.varint()?),
            1 => Field::Fixed64(u64::from_le_bytes(self.array()?)),
            2 => {
                let length = usize::try_from(self.varint()?).map_err(|_| TRUNCATED)?;
                let (bytes, rest) = self.0.split_at_checked(length).ok_or(TRUNCATED)?;
                self.0 = rest;
                Field::Bytes(bytes)
            }
            5 => Field::Fixed32(u32::from_le_bytes(self.array()?)),
            _ => return Err(DecodeError::Malformed("a field has an unknown wire type")),
        };
        Ok(Some((key >> 3, field)))
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], DecodeError> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or(TRUNCATED)?;
        self.0 = rest;
        Ok(*bytes)
    }
}

pub(crate) fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

/// The values of a repeated integer field. A writer may pack them into one field or several, or
/// give each a field of its own, and a reader must take any of these.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Repeated<'a> {
    number: u64,
    packed: Reader<'a>,
    message: Reader<'a>,
}

impl<'a> Repeated<'a> {
    pub fn new(message: Reader<'a>, number: u64) -> Self {
        Self { number, packed: Reader(&[]), message }
    }

    #[inline]
    pub fn next(&mut self) -> Result<Option<u32>, DecodeError> {
        while self.packed.is_empty() {
            match self.message.field()? {
                None => return Ok(None),
                Some((number, _)) if number != self.number => {}
                Some((_, Field::Varint(value))) => return Ok(Some(value as u32)),
                Some((_, Field::Bytes(bytes))) => self.packed = Reader(bytes),
                Some(_) => return Err(DecodeError::Malformed("a list of integers holds a float")),
            }
        }
        self.packed.varint().map(|value| Some(value as u32))
    }
}
