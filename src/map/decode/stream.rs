//! Decodes a tile that inflates to more than its buffer holds.
//!
//! A feature refers to its layer's keys and values, which mostly come after it. So the tile is
//! inflated twice: once to collect the *tables*, which are the layers without their features, and
//! once more to decode the features one at a time. Tables that do not fit together take turns.

use std::io::{self, BufRead, ErrorKind, Read, Take};

use super::decoder::{DecodeLosses, Decoder};
use super::error::TileError;
use crate::map::archive::ArchiveError;
use crate::map::mvt::{AttributeIndex, DecodeError, IndexedLayer, Layer, fields};

const MAX_TABLES: usize = 32;
/// A value that holds nothing. It takes the place of one that there is no room for.
const EMPTY_VALUE: [u8; 2] = [(fields::LAYER_VALUES as u8) << 3 | 2, 0];
/// Longer values are names, not classes, and are the first to go.
const MAX_SHORT_VALUE_BYTES: u64 = 24;
/// Room that is kept for a layer's name and extent.
const RESERVED_BYTES: usize = 256;

/// Reads the inflated tile from its start.
type Consumer<'a> = dyn FnMut(&mut dyn BufRead) -> io::Result<()> + 'a;

/// Hands a consumer the tile, as often as it is called. Returns whether there is such a tile.
type Source<'a> = dyn FnMut(&mut Consumer) -> Result<bool, ArchiveError> + 'a;

/// Where one layer's tables are in the buffer.
struct Table {
    layer_number: usize,
    bytes: std::ops::Range<usize>,
}

/// The layers whose tables fit in the buffer together, and so are decoded in one turn.
#[derive(Default)]
struct Batch {
    tables: heapless::Vec<Table, MAX_TABLES>,
    /// The first layer that is left for another turn.
    next_layer: Option<usize>,
    is_partial: bool,
}

pub(crate) fn decode_stream(
    source: &mut Source,
    mut decoder: Decoder,
    buffer: &mut Vec<u8>,
    index: &mut AttributeIndex,
) -> Result<DecodeLosses, TileError> {
    buffer.clear();
    buffer.resize(buffer.capacity(), 0);
    let mut next_layer = Some(0);
    while let Some(first_layer) = next_layer {
        let mut batch = Batch::default();
        // The rest of the buffer is for one feature at a time.
        let table_room = buffer.len() / 4 * 3;
        source(&mut |tile| {
            batch = Batch::default();
            let read = batch.read_tables(tile, first_layer, &mut buffer[..table_room], &decoder);
            batch.is_partial |= ended_early(read)?;
            Ok(())
        })?;
        let used = batch.tables.last().map_or(0, |table| table.bytes.end);
        let (tables, message) = buffer.split_at_mut(used);
        source(&mut |tile| {
            if first_layer == 0 {
                decoder.restart();
            }
            let read = batch.decode_features(tile, tables, message, &mut decoder, index);
            if ended_early(read)? || batch.is_partial {
                decoder.note_left_out();
            }
            Ok(())
        })?;
        next_layer = batch.next_layer;
    }
    Ok(decoder.finish()?)
}

/// Whether the stream was cut off because it cannot be inflated to its end in fixed memory. That is
/// no error, since what came before is right.
fn ended_early(read: io::Result<()>) -> io::Result<bool> {
    match read {
        Err(error) if error.kind() == ErrorKind::FileTooLarge => Ok(true),
        read => read.map(|()| false),
    }
}

impl Batch {
    fn read_tables(
        &mut self,
        tile: &mut dyn BufRead,
        first_layer: usize,
        buffer: &mut [u8],
        decoder: &Decoder,
    ) -> io::Result<()> {
        for_each_layer(tile, |layer_number, layer| {
            if layer_number < first_layer {
                return Ok(true);
            }
            let start = self.tables.last().map_or(0, |table| table.bytes.end);
            let mut writer =
                TableWriter { room: &mut buffer[start..], length: 0, is_partial: false };
            writer.copy_all_but_features(layer)?;
            let name = Layer::new(&writer.room[..writer.length]).map_err(invalid)?.name;
            let is_wanted = decoder.rules(name).is_some();
            let must_wait = (is_wanted || name.is_empty()) && writer.is_partial && start > 0;
            if must_wait || self.tables.is_full() {
                self.next_layer = Some(layer_number);
                return Ok(false);
            }
            if is_wanted {
                self.is_partial |= writer.is_partial;
                self.tables.extend([Table { layer_number, bytes: start..start + writer.length }]);
            }
            Ok(true)
        })
    }

    fn decode_features(
        &self,
        tile: &mut dyn BufRead,
        tables: &[u8],
        message: &mut [u8],
        decoder: &mut Decoder,
        index: &mut AttributeIndex,
    ) -> io::Result<()> {
        let mut pending = self.tables.iter().peekable();
        for_each_layer(tile, |layer_number, layer| {
            if let Some(table) = pending.next_if(|table| table.layer_number == layer_number) {
                let table = Layer::new(&tables[table.bytes.clone()]).map_err(invalid)?;
                let indexed = IndexedLayer::new(table, index).map_err(invalid)?;
                let Some(rules) = decoder.rules(table.name) else { return Ok(true) };
                while let Some(field) = FieldHeader::read(layer)? {
                    match (field.number, message.get_mut(..field.payload_bytes as usize)) {
                        (fields::LAYER_FEATURES, Some(message)) => {
                            layer.read_exact(message)?;
                            decoder.add_feature(rules, indexed, message).map_err(invalid)?;
                        }
                        (fields::LAYER_FEATURES, None) => {
                            decoder.note_left_out();
                            skip(layer, field.payload_bytes)?;
                        }
                        _ => skip(layer, field.payload_bytes)?,
                    }
                }
            }
            Ok(pending.peek().is_some())
        })
    }
}

struct TableWriter<'a> {
    room: &'a mut [u8],
    length: usize,
    is_partial: bool,
}

impl TableWriter<'_> {
    fn copy_all_but_features(&mut self, layer: &mut impl BufRead) -> io::Result<()> {
        while let Some(field) = FieldHeader::read(layer)? {
            // The less a field matters, the less of the room it may fill.
            let allowed = match field.number {
                fields::LAYER_NAME | fields::LAYER_EXTENT => self.room.len(),
                fields::LAYER_KEYS => self.room.len().saturating_sub(RESERVED_BYTES),
                fields::LAYER_VALUES if field.payload_bytes <= MAX_SHORT_VALUE_BYTES => {
                    self.room.len() / 8 * 7
                }
                fields::LAYER_VALUES => self.room.len() / 8 * 5,
                _ => {
                    skip(layer, field.payload_bytes)?;
                    continue;
                }
            };
            let end = (self.length + field.bytes.len()) as u64 + field.payload_bytes;
            if end <= allowed as u64 {
                self.append(&field.bytes);
                layer.read_exact(&mut self.room[self.length..end as usize])?;
                self.length = end as usize;
                continue;
            }
            self.is_partial = true;
            skip(layer, field.payload_bytes)?;
            if field.number == fields::LAYER_VALUES
                && self.length + RESERVED_BYTES < self.room.len()
            {
                self.append(&EMPTY_VALUE);
            }
        }
        Ok(())
    }

    fn append(&mut self, bytes: &[u8]) {
        self.room[self.length..][..bytes.len()].copy_from_slice(bytes);
        self.length += bytes.len();
    }
}

/// Visits each layer with its number, for as long as `visit` returns true.
fn for_each_layer(
    mut tile: &mut dyn BufRead,
    mut visit: impl FnMut(usize, &mut Take<&mut dyn BufRead>) -> io::Result<bool>,
) -> io::Result<()> {
    let mut layer_number = 0;
    while let Some(field) = FieldHeader::read(&mut tile)? {
        let mut payload = Read::take(&mut *tile as &mut dyn BufRead, field.payload_bytes);
        if field.number == fields::TILE_LAYERS {
            if !visit(layer_number, &mut payload)? {
                break;
            }
            layer_number += 1;
        }
        let unread_bytes = payload.limit();
        skip(&mut payload, unread_bytes)?;
    }
    Ok(())
}

/// A protobuf field up to its payload. A varint is read whole, and has none.
struct FieldHeader {
    number: u64,
    payload_bytes: u64,
    /// As they were read.
    bytes: heapless::Vec<u8, 20>,
}

impl FieldHeader {
    fn read(source: &mut impl BufRead) -> io::Result<Option<Self>> {
        if source.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut field = Self { number: 0, payload_bytes: 0, bytes: heapless::Vec::new() };
        let key = field.read_varint(source)?;
        field.number = key >> 3;
        field.payload_bytes = match key & 7 {
            0 => field.read_varint(source).map(|_| 0)?,
            1 => 8,
            2 => field.read_varint(source)?.min(u32::MAX.into()),
            5 => 4,
            _ => return Err(invalid(DecodeError::Malformed("a field has an unknown wire type"))),
        };
        Ok(Some(field))
    }

    fn read_varint(&mut self, source: &mut impl BufRead) -> io::Result<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let mut byte = [0];
            source.read_exact(&mut byte)?;
            self.bytes.extend(byte);
            value |= u64::from(byte[0] & 0x7f) << shift;
            if byte[0] < 0x80 {
                return Ok(value);
            }
        }
        Err(invalid(DecodeError::Malformed("a number is too long")))
    }
}

fn skip(source: &mut impl BufRead, mut bytes: u64) -> io::Result<()> {
    while bytes > 0 {
        let count = (source.fill_buf()?.len() as u64).min(bytes);
        if count == 0 {
            return Err(invalid(DecodeError::Malformed("a field runs past its end")));
        }
        source.consume(count as usize);
        bytes -= count;
    }
    Ok(())
}

fn invalid(error: DecodeError) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, error)
}
