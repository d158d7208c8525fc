//! A tile's layers, their features and their drawing commands, all borrowed from its bytes.

use glam::I64Vec2;

use super::attributes::{AttributeIndex, Tags};
use super::error::DecodeError::{self, Malformed};
use super::fields;
use super::protobuf::{Field, Reader, Repeated, unzigzag};

const MOVE_TO: u32 = 1;
const LINE_TO: u32 = 2;
const CLOSE_PATH: u32 = 7;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Layer<'a> {
    /// Empty if it has none, or none that is text.
    pub name: &'a str,
    pub bytes: &'a [u8],
}

/// Calls `visit` for each layer, and stops at the first error.
pub(crate) fn for_each_layer<'a>(
    tile: &'a [u8],
    mut visit: impl FnMut(Layer<'a>) -> Result<(), DecodeError>,
) -> Result<(), DecodeError> {
    let mut reader = Reader(tile);
    let mut has_layer = false;
    while let Some(field) = reader.field()? {
        if let (fields::TILE_LAYERS, Field::Bytes(bytes)) = field {
            let layer = Layer::new(bytes)?;
            if !layer.name.is_empty() {
                has_layer = true;
                visit(layer)?;
            }
        }
    }
    if has_layer || tile.is_empty() { Ok(()) } else { Err(Malformed("it has no layers")) }
}

impl<'a> Layer<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, DecodeError> {
        let mut reader = Reader(bytes);
        while let Some(field) = reader.field()? {
            if let (fields::LAYER_NAME, Field::Bytes(name)) = field {
                return Ok(Self { name: str::from_utf8(name).unwrap_or_default(), bytes });
            }
        }
        Ok(Self { name: "", bytes })
    }

    /// Calls `visit` with the message of each feature.
    pub fn for_each_feature(
        self,
        mut visit: impl FnMut(&'a [u8]) -> Result<(), DecodeError>,
    ) -> Result<(), DecodeError> {
        let mut reader = Reader(self.bytes);
        while let Some(field) = reader.field()? {
            if let (fields::LAYER_FEATURES, Field::Bytes(message)) = field {
                visit(message)?;
            }
        }
        Ok(())
    }
}

/// A layer whose features can be read.
#[derive(Clone, Copy)]
pub(crate) struct IndexedLayer<'a> {
    bytes: &'a [u8],
    index: &'a AttributeIndex,
    extent: Option<u32>,
}

impl<'a> IndexedLayer<'a> {
    pub fn new(layer: Layer<'a>, index: &'a mut AttributeIndex) -> Result<Self, DecodeError> {
        let extent = index.build(layer.bytes)?;
        Ok(Self { bytes: layer.bytes, index, extent })
    }

    /// `None` for a feature of an unknown type, which the format lets a reader pass over.
    pub fn feature(self, message: &'a [u8]) -> Result<Option<RawFeature<'a>>, DecodeError> {
        let extent = self.extent.ok_or(Malformed("a layer's extent is out of range"))?;
        let mut reader = Reader(message);
        let mut shape = None;
        while let Some(field) = reader.field()? {
            match field {
                (fields::FEATURE_TYPE, Field::Varint(1)) => shape = Some(Shape::Point),
                (fields::FEATURE_TYPE, Field::Varint(2)) => shape = Some(Shape::Line),
                (fields::FEATURE_TYPE, Field::Varint(3)) => shape = Some(Shape::Polygon),
                _ => {}
            }
        }
        let Some(shape) = shape else { return Ok(None) };
        let tags = Tags::read(
            Repeated::new(Reader(message), fields::FEATURE_TAGS),
            self.bytes,
            self.index,
        )?;
        let commands = Commands {
            words: Repeated::new(Reader(message), fields::FEATURE_GEOMETRY),
            cursor: I64Vec2::ZERO,
            command: CLOSE_PATH,
            repeats_left: 0,
        };
        Ok(Some(RawFeature { shape, extent, tags, commands }))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Point,
    Line,
    Polygon,
}

pub(crate) struct RawFeature<'a> {
    pub shape: Shape,
    pub extent: u32,
    pub tags: Tags<'a>,
    pub commands: Commands<'a>,
}

/// A cursor over a geometry's commands. A copy of it reads the same points again.
#[derive(Clone, Copy)]
pub(crate) struct Commands<'a> {
    words: Repeated<'a>,
    cursor: I64Vec2,
    command: u32,
    repeats_left: u32,
}

impl Commands<'_> {
    /// Whether any point is still to come.
    #[inline]
    pub fn has_more(&mut self) -> Result<bool, DecodeError> {
        while self.repeats_left == 0 {
            let Some(word) = self.words.next()? else { return Ok(false) };
            self.command = word & 7;
            self.repeats_left = match self.command {
                MOVE_TO | LINE_TO => word >> 3,
                CLOSE_PATH => 0,
                _ => return Err(Malformed("a geometry has an unknown command")),
            };
        }
        Ok(true)
    }

    /// Visits the points of the next *run*, which is one point, line or ring, in the layer's own
    /// units. A ring's first point is not repeated at its end.
    #[inline]
    pub fn read_run(&mut self, mut visit: impl FnMut(I64Vec2)) -> Result<(), DecodeError> {
        let mut is_first = true;
        while self.has_more()? && (is_first || self.command == LINE_TO) {
            let step = I64Vec2::new(self.parameter()?, self.parameter()?);
            self.cursor = self.cursor.saturating_add(step);
            self.repeats_left -= 1;
            is_first = false;
            visit(self.cursor);
        }
        Ok(())
    }

    #[inline]
    fn parameter(&mut self) -> Result<i64, DecodeError> {
        let word = self.words.next()?.ok_or(Malformed("a geometry ends in the middle"))?;
        Ok(unzigzag(word.into()))
    }
}
