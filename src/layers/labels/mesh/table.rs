//! How a cell's labels lie in its tables.

use bytemuck::{Pod, Zeroable};
use glam::DVec2;

use crate::map::{Label, LabelClass};
use crate::mesh::{Full, Mesh, Table, Tables, packed, unpacked};
use crate::text::{PlacedGlyph, Shaped};

const RECORD_TABLE: Table = Table::Features;
const ANCHOR_TABLE: Table = Table::Points;
/// Each label's glyphs, then its path, then its text.
const BODY_TABLE: Table = Table::Large;
const LIFT_STEP_M: f64 = 0.5;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LabelRecord {
    /// Equal for the same name in every cell and at every zoom.
    pub identity: u32,
    body_word: u32,
    /// In the text's layout units.
    pub size: [u16; 2],
    pub height_dm: u16,
    path_points: u16,
    glyph_count: u8,
    text_bytes: u8,
    class: u8,
    pub rank: u8,
}

impl LabelRecord {
    pub fn class(&self) -> LabelClass {
        LabelClass::ALL[usize::from(self.class)]
    }
}

/// A place where a label could be centred.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Anchor {
    point: [i16; 2],
    record: u8,
    /// The height of the deck that it is on.
    lift_steps: u8,
    /// The segment of the label's path that it is on.
    pub segment: u16,
}

impl Anchor {
    pub fn point(&self) -> DVec2 {
        unpacked(self.point)
    }

    /// Over the ground. `record` is its label's.
    pub fn height_m(&self, record: &LabelRecord) -> f64 {
        f64::from(record.height_dm) / 10.0 + f64::from(self.lift_steps) * LIFT_STEP_M
    }
}

pub(crate) fn label_count(mesh: &Mesh) -> u32 {
    mesh.record_count::<LabelRecord>(RECORD_TABLE)
}

/// A label on its way into the tables.
pub(crate) struct LabelEntry<'a> {
    pub label: Label,
    pub identity: u32,
    pub text: &'a Shaped,
    /// Empty for a label that belongs to a point.
    pub path: &'a [DVec2],
    pub height_dm: u16,
}

impl LabelEntry<'_> {
    /// Each anchor has the segment of the path that it is on, and the height of its deck. They are written
    /// last, so a label that does not fit is never referred to.
    pub fn write(
        self,
        mut anchors: impl Iterator<Item = (DVec2, usize, f64)>,
        mesh: &mut Mesh,
    ) -> Result<(), Full> {
        let Self { label, identity, text, path, height_dm } = self;
        let record = LabelRecord {
            identity,
            body_word: mesh.record_count::<u32>(BODY_TABLE),
            size: text.size,
            height_dm,
            path_points: path.len() as u16,
            glyph_count: text.glyphs.len() as u8,
            text_bytes: text.text.len() as u8,
            class: label.class as u8,
            rank: label.rank,
        };
        for &glyph in &text.glyphs {
            mesh.record(BODY_TABLE, glyph)?;
        }
        for &point in path {
            mesh.record(BODY_TABLE, packed(point))?;
        }
        for bytes in text.text.as_bytes().chunks(4) {
            mesh.record(
                BODY_TABLE,
                std::array::from_fn::<u8, 4, _>(|i| bytes.get(i).copied().unwrap_or(0)),
            )?;
        }
        let record = u8::try_from(mesh.record(RECORD_TABLE, record)?).map_err(|_| Full)?;
        anchors.try_for_each(|(point, segment, lift_m)| {
            let lift_steps = (lift_m / LIFT_STEP_M).round() as u8;
            mesh.record(
                ANCHOR_TABLE,
                Anchor { point: packed(point), record, lift_steps, segment: segment as u16 },
            )
            .map(drop)
        })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct LabelTable<'a> {
    pub anchors: &'a [Anchor],
    records: &'a [LabelRecord],
    bodies: &'a [u32],
}

impl<'a> LabelTable<'a> {
    pub fn of(tables: Tables<'a>) -> Self {
        Self {
            anchors: tables.get(ANCHOR_TABLE),
            records: tables.get(RECORD_TABLE),
            bodies: tables.get(BODY_TABLE),
        }
    }

    pub fn record(&self, anchor: &Anchor) -> &'a LabelRecord {
        &self.records[usize::from(anchor.record)]
    }

    pub fn glyphs(&self, record: &LabelRecord) -> &'a [PlacedGlyph] {
        bytemuck::cast_slice(self.body(record).glyphs)
    }

    /// Empty for a label that belongs to a point.
    pub fn path(&self, record: &LabelRecord) -> impl ExactSizeIterator<Item = DVec2> + use<'a> {
        bytemuck::cast_slice(self.body(record).path).iter().copied().map(unpacked)
    }

    pub fn text(&self, record: &LabelRecord) -> &'a str {
        let bytes: &[u8] = bytemuck::cast_slice(self.body(record).text);
        str::from_utf8(&bytes[..record.text_bytes.into()]).unwrap_or_default()
    }

    fn body(&self, record: &LabelRecord) -> Body<'a> {
        let glyph_words = usize::from(record.glyph_count) * size_of::<PlacedGlyph>() / 4;
        let (glyphs, rest) = self.bodies[record.body_word as usize..].split_at(glyph_words);
        let (path, text) = rest.split_at(record.path_points.into());
        Body { glyphs, path, text }
    }
}

struct Body<'a> {
    glyphs: &'a [u32],
    path: &'a [u32],
    text: &'a [u32],
}
