//! Turns one tile's features into classes and geometry, at the end of the lists.

use super::buffers::Decoded;
use super::geometry::PartWriter;
use super::join;
use super::shedding::Shedding;
use crate::geo::TileId;
use crate::map::mvt::{self, AttributeIndex, DecodeError, IndexedLayer, Key, RawFeature, Shape};
use crate::map::repair::{bridges, building_parts, decks, edge_gaps, heights};
use crate::map::schema::{LabelPriority, LayerRules, Schema, name_and_fallback};
use crate::map::tile::{Kind, Label, LabelClass};

const LONGEST_ROAD_NUMBER: usize = 8;
/// Below this zoom a bridge is a speck, which would only keep its road from being joined.
const FIRST_ZOOM_WITH_BRIDGES: u8 = 11;

/// What a decoded tile lacks.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Losses {
    /// Whether features were left out or coarsened to make it fit.
    pub is_partial: bool,
    pub bad_features: u32,
    pub first_fault: Option<&'static str>,
}

/// One tile on its way into the lists. If it is dropped unfinished, nothing of the tile is kept.
pub(crate) struct Decoder<'a> {
    id: TileId,
    schema: Schema,
    out: &'a mut Decoded,
    shedding: Shedding,
    losses: Losses,
    has_sound_feature: bool,
    coarsest_extent: u32,
}

impl<'a> Decoder<'a> {
    /// Only a tile that has the lists to itself loses detail. Otherwise a tile's features would
    /// depend on which tiles were read before it.
    pub fn new(id: TileId, schema: Schema, out: &'a mut Decoded) -> Self {
        out.open = out.counts();
        let shedding = Shedding::new(out.features.is_empty());
        Self {
            id,
            schema,
            out,
            shedding,
            losses: Losses::default(),
            has_sound_feature: false,
            coarsest_extent: u32::MAX,
        }
    }

    pub fn read_tile(
        mut self,
        bytes: &[u8],
        index: &mut AttributeIndex,
    ) -> Result<Losses, DecodeError> {
        mvt::for_each_layer(bytes, |layer| {
            let Some(rules) = self.rules(layer.name) else { return Ok(()) };
            let indexed = IndexedLayer::new(layer, index)?;
            layer.for_each_feature(|message| self.add_feature(rules, indexed, message))
        })?;
        self.finish()
    }

    /// `None` for a layer that nothing is taken from.
    pub(super) fn rules(&self, layer_name: &str) -> Option<LayerRules> {
        self.schema.rules(layer_name)
    }

    /// Forgets the features so far.
    pub(super) fn restart(&mut self) {
        self.out.truncate(self.out.open);
        self.shedding = Shedding::new(self.out.features.is_empty());
        self.losses = Losses::default();
    }

    pub(super) fn note_left_out(&mut self) {
        self.losses.is_partial = true;
    }

    /// A feature that is malformed is counted, and costs nothing else.
    pub(super) fn add_feature(
        &mut self,
        rules: LayerRules,
        layer: IndexedLayer,
        message: &[u8],
    ) -> Result<(), DecodeError> {
        let added = layer.feature(message).and_then(|raw| match raw {
            Some(raw) => self.add_classes(rules, &raw),
            None => Ok(()),
        });
        match added {
            Ok(()) => self.has_sound_feature = true,
            Err(DecodeError::Malformed(fault)) => {
                self.losses.bad_features += 1;
                self.losses.first_fault.get_or_insert(fault);
            }
            Err(DecodeError::Full) => return added,
        }
        Ok(())
    }

    fn add_classes(&mut self, rules: LayerRules, raw: &RawFeature) -> Result<(), DecodeError> {
        self.coarsest_extent = self.coarsest_extent.min(raw.extent);
        if let Some(mut kind) = rules.classify.and_then(|classify| classify(&raw.tags, raw.shape)) {
            if let Kind::Line(line) = &mut kind
                && self.id.z < FIRST_ZOOM_WITH_BRIDGES
            {
                line.level = line.level.min(0);
            }
            PartWriter::new(self.out, &mut self.shedding, raw, kind, None).write()?;
        }
        match rules.label.and_then(|label| label(&raw.tags, raw.shape)) {
            Some(LabelPriority { class, rank }) => {
                self.add_labels(raw, Label { class, rank, text_start: 0 })
            }
            None => Ok(()),
        }
    }

    /// Adds a feature's name, and the number of a main road or an exit.
    fn add_labels(&mut self, raw: &RawFeature, label: Label) -> Result<(), DecodeError> {
        let mut add = |class, names| {
            let kind = Kind::Label(Label { class, ..label });
            PartWriter::new(self.out, &mut self.shedding, raw, kind, Some(names)).write()
        };
        let local_name = raw.tags.caption(Key::Name);
        let names = name_and_fallback(&raw.tags, &local_name);
        let is_shown = names[0].is_some() || label.class.needs_no_name();
        if is_shown && label.class != LabelClass::Exit {
            add(label.class, names.map(Option::unwrap_or_default))?;
        }
        let plate = match (label.class, raw.shape) {
            (LabelClass::MainRoad | LabelClass::Road, Shape::Line) => LabelClass::Shield,
            (LabelClass::Exit, _) => LabelClass::Exit,
            _ => return Ok(()),
        };
        let numbers = raw.tags.caption(Key::Ref);
        let number = numbers.split([';', '\n']).next().unwrap_or_default().trim();
        if (1..=LONGEST_ROAD_NUMBER).contains(&number.chars().count()) {
            add(plate, [number, ""])?;
        }
        Ok(())
    }

    /// Takes the steps that need the whole tile, and closes it.
    pub(super) fn finish(mut self) -> Result<Losses, DecodeError> {
        if let Some(fault) = self.losses.first_fault.filter(|_| !self.has_sound_feature) {
            return Err(DecodeError::Malformed(fault));
        }
        edge_gaps::close(self.out.open_tile(), self.coarsest_extent);
        bridges::stack(self.out.open_tile());
        decks::raise_what_stands_on_them(self.out.open_tile());
        building_parts::resolve_outlines(self.out.open_tile());
        self.out.compact();
        heights::guess_missing(self.id, self.out.open_tile());
        if !join::join_lines(self.out) && !self.shedding.is_allowed() {
            return Err(DecodeError::Full);
        }
        self.out.open = self.out.counts();
        self.losses.is_partial |= self.shedding.has_shed();
        Ok(self.losses)
    }
}

impl Drop for Decoder<'_> {
    fn drop(&mut self) {
        self.out.truncate(self.out.open);
    }
}
