//! A layer's tables of keys and values, and the attributes of one feature.

use std::fmt::Write;
use std::ops::Deref;

use super::error::DecodeError::{self, Malformed};
use super::fields;
use super::key::Key;
use super::protobuf::{Field, Reader, Repeated, unzigzag};

/// The side of a tile in the units of a layer that does not state it.
const DEFAULT_EXTENT: u32 = 4096;
const MAX_LISTED_KEYS: usize = 4096;
const MAX_OFFSETS: usize = 16_384;

/// Random access to one layer's attributes, in fixed memory however many it has.
pub(crate) struct AttributeIndex {
    /// By the key's number. `None` for one that no schema reads.
    keys: Vec<Option<Key>>,
    /// The keys past the end of `keys` that some schema reads, each with its number.
    overflow_keys: heapless::Vec<(usize, Key), { 2 * Key::COUNT }>,
    key_count: usize,
    /// Where every `stride`th value starts in the layer. Values are parsed only when asked for.
    value_offsets: Vec<u32>,
    stride: usize,
    value_count: usize,
    language: Option<String>,
}

impl AttributeIndex {
    pub const BYTES: usize = MAX_LISTED_KEYS + 4 * MAX_OFFSETS;

    pub fn new(language: Option<String>) -> Self {
        Self {
            keys: Vec::with_capacity(MAX_LISTED_KEYS),
            overflow_keys: heapless::Vec::new(),
            key_count: 0,
            value_offsets: Vec::with_capacity(MAX_OFFSETS),
            stride: 1,
            value_count: 0,
            language,
        }
    }

    /// Indexes a layer, and returns its extent unless that is out of range.
    pub(crate) fn build(&mut self, layer: &[u8]) -> Result<Option<u32>, DecodeError> {
        self.keys.clear();
        self.overflow_keys.clear();
        self.value_offsets.clear();
        self.key_count = 0;
        self.value_count = 0;
        self.stride = 1;
        let mut reader = Reader(layer);
        let mut extent = Some(DEFAULT_EXTENT);
        loop {
            let offset = layer.len() - reader.0.len();
            match reader.field()? {
                None => return Ok(extent),
                Some((fields::LAYER_KEYS, Field::Bytes(name))) => self.add_key(name),
                Some((fields::LAYER_VALUES, Field::Bytes(_))) => self.add_value(offset),
                Some((fields::LAYER_EXTENT, Field::Varint(units @ 1..=0xff_ffff))) => {
                    extent = Some(units as u32)
                }
                Some((fields::LAYER_EXTENT, _)) => extent = None,
                Some(_) => {}
            }
        }
    }

    fn add_key(&mut self, name: &[u8]) {
        let key = Key::named(name, self.language.as_deref());
        if self.keys.len() < MAX_LISTED_KEYS {
            self.keys.push(key);
        } else if let Some(key) = key {
            // Only a layer that repeats its keys could overfill it.
            let _ = self.overflow_keys.push((self.key_count, key));
        }
        self.key_count += 1;
    }

    /// When the offsets are full, every other one is dropped and the stride doubles.
    fn add_value(&mut self, offset: usize) {
        if self.value_count == MAX_OFFSETS * self.stride {
            for kept in 0..MAX_OFFSETS / 2 {
                self.value_offsets[kept] = self.value_offsets[2 * kept];
            }
            self.value_offsets.truncate(MAX_OFFSETS / 2);
            self.stride *= 2;
        }
        if self.value_count & (self.stride - 1) == 0 {
            self.value_offsets.push(offset as u32);
        }
        self.value_count += 1;
    }

    fn key(&self, number: usize) -> Option<Key> {
        match self.keys.get(number) {
            Some(&key) => key,
            None => self.overflow_keys.iter().find(|(at, _)| *at == number).map(|&(_, key)| key),
        }
    }

    /// The message of one of the layer's values.
    fn value<'a>(&self, layer: &'a [u8], number: usize) -> Option<&'a [u8]> {
        let offset = self.value_offsets[number >> self.stride.trailing_zeros()];
        let mut reader = Reader(&layer[offset as usize..]);
        let remaining = std::iter::from_fn(|| reader.field().ok().flatten());
        let mut values = remaining.filter_map(|field| match field {
            (fields::LAYER_VALUES, Field::Bytes(value)) => Some(value),
            _ => None,
        });
        values.nth(number & (self.stride - 1))
    }
}

/// The attributes of one feature that some schema reads.
pub(crate) struct Tags<'a> {
    layer: &'a [u8],
    index: &'a AttributeIndex,
    value_numbers: [Option<u32>; Key::COUNT],
}

impl<'a> Tags<'a> {
    pub fn read(
        mut pairs: Repeated,
        layer: &'a [u8],
        index: &'a AttributeIndex,
    ) -> Result<Self, DecodeError> {
        let mut value_numbers = [None; Key::COUNT];
        while let Some(key) = pairs.next()? {
            let value = pairs.next()?.ok_or(Malformed("a feature has a key with no value"))?;
            if key as usize >= index.key_count || value as usize >= index.value_count {
                return Err(Malformed("a feature names an attribute that its layer lacks"));
            }
            if let Some(key) = index.key(key as usize) {
                value_numbers[key as usize] = Some(value);
            }
        }
        Ok(Self { layer, index, value_numbers })
    }

    fn value(&self, key: Key) -> Option<(u64, Field<'a>)> {
        let number = self.value_numbers[key as usize]?;
        let mut reader = Reader(self.index.value(self.layer, number as usize)?);
        // Fields from 8 up are extensions.
        std::iter::from_fn(|| reader.field().ok().flatten()).find(|&(field, _)| field < 8)
    }

    /// Empty if absent or not text.
    pub fn text(&self, key: Key) -> &'a str {
        match self.value(key) {
            Some((fields::VALUE_STRING, Field::Bytes(bytes))) => {
                str::from_utf8(bytes).unwrap_or_default()
            }
            _ => "",
        }
    }

    /// Text to be shown. Some tile builders store text that is all digits as a number.
    pub fn label_text(&self, key: Key) -> LabelText<'a> {
        let text = self.text(key);
        let mut digits = heapless::String::new();
        if text.is_empty()
            && let Some(number) = self.number(key)
            && write!(digits, "{number}").is_ok()
        {
            return LabelText::Digits(digits);
        }
        LabelText::Text(text)
    }

    /// Tile builders disagree on types, so any numeric type, a boolean or digits will do.
    pub fn number(&self, key: Key) -> Option<f64> {
        match self.value(key)? {
            (fields::VALUE_STRING, _) => self.text(key).trim_end_matches(['m', ' ']).parse().ok(),
            (fields::VALUE_FLOAT, Field::Fixed32(bits)) => Some(f32::from_bits(bits).into()),
            (fields::VALUE_DOUBLE, Field::Fixed64(bits)) => Some(f64::from_bits(bits)),
            (fields::VALUE_INT, Field::Varint(value)) => Some(value as i64 as f64),
            (fields::VALUE_UINT | fields::VALUE_BOOL, Field::Varint(value)) => Some(value as f64),
            (fields::VALUE_SINT, Field::Varint(value)) => Some(unzigzag(value) as f64),
            _ => None,
        }
        .filter(|number| number.is_finite())
    }

    /// As in OpenStreetMap, any value but "no" counts: `tunnel=culvert`, `bridge=viaduct`.
    pub fn flag(&self, key: Key) -> bool {
        match self.number(key) {
            Some(number) => number != 0.0,
            None => !matches!(self.text(key), "" | "no" | "false"),
        }
    }
}

/// An attribute as text: borrowed from the tile, or a number written out.
pub(crate) enum LabelText<'a> {
    Text(&'a str),
    Digits(heapless::String<12>),
}

impl Deref for LabelText<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        match self {
            Self::Text(text) => text,
            Self::Digits(digits) => digits,
        }
    }
}
