//! Turns one tile's features into classes and geometry, at the end of the buffers.

use super::buffers::DecodeBuffers;
use super::geometry::PartWriter;
use super::join;
use super::shedding::LoadShedder;
use crate::geo::TileId;
use crate::map::mvt::{self, AttributeIndex, DecodeError, IndexedLayer, Key, RawFeature, Shape};
use crate::map::repair::{bridges, building_parts, decks, edge_gaps, heights};
use crate::map::schema::{
    LabelPriority, LayerRules, Names, Schema, elevation_m, name_and_fallback,
};
use crate::map::tile::{Kind, Label, LabelClass};

const MAX_ROAD_NUMBER_CHARS: usize = 8;
/// Below this zoom a bridge is a speck, which would only keep its road from being joined.
const MIN_ZOOM_WITH_BRIDGES: u8 = 11;

/// What a decoded tile lacks.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DecodeLosses {
    /// Whether features were left out or coarsened to make it fit.
    pub is_partial: bool,
    pub bad_features: u32,
    pub first_fault: Option<&'static str>,
}

/// One tile on its way into the buffers. If it is dropped unfinished, nothing of the tile is kept.
pub(crate) struct Decoder<'a> {
    id: TileId,
    schema: Schema,
    out: &'a mut DecodeBuffers,
    shedder: LoadShedder,
    losses: DecodeLosses,
    has_valid_feature: bool,
    min_extent: u32,
}

impl<'a> Decoder<'a> {
    /// Only a tile that has the buffers to itself loses detail. Otherwise a tile's features would
    /// depend on which tiles were read before it.
    pub fn new(id: TileId, schema: Schema, out: &'a mut DecodeBuffers) -> Self {
        out.open_start = out.counts();
        let shedder = LoadShedder::new(out.features.is_empty());
        Self {
            id,
            schema,
            out,
            shedder,
            losses: DecodeLosses::default(),
            has_valid_feature: false,
            min_extent: u32::MAX,
        }
    }

    pub fn read_tile(
        mut self,
        bytes: &[u8],
        index: &mut AttributeIndex,
    ) -> Result<DecodeLosses, DecodeError> {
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
        self.out.truncate(self.out.open_start);
        self.shedder = LoadShedder::new(self.out.features.is_empty());
        self.losses = DecodeLosses::default();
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
            Ok(()) => self.has_valid_feature = true,
            Err(DecodeError::Malformed(fault)) => {
                self.losses.bad_features += 1;
                self.losses.first_fault.get_or_insert(fault);
            }
            Err(DecodeError::Full) => return added,
        }
        Ok(())
    }

    fn add_classes(&mut self, rules: LayerRules, raw: &RawFeature) -> Result<(), DecodeError> {
        self.min_extent = self.min_extent.min(raw.extent);
        if let Some(mut kind) = rules.classify.and_then(|classify| classify(&raw.tags, raw.shape)) {
            if let Kind::Line(line) = &mut kind
                && self.id.z < MIN_ZOOM_WITH_BRIDGES
            {
                line.level = line.level.min(0);
            }
            PartWriter::new(self.out, &mut self.shedder, raw, kind, None).write()?;
        }
        match rules.label.and_then(|label| label(&raw.tags, raw.shape)) {
            Some(LabelPriority { class, rank }) => {
                let elevation_m = elevation_m(&raw.tags);
                self.add_labels(raw, Label { class, rank, elevation_m, text_start: 0 })
            }
            None => Ok(()),
        }
    }

    /// Adds a feature's name, and the number of a main road or an exit.
    fn add_labels(&mut self, raw: &RawFeature, label: Label) -> Result<(), DecodeError> {
        let mut add = |class, names| {
            let kind = Kind::Label(Label { class, ..label });
            PartWriter::new(self.out, &mut self.shedder, raw, kind, Some(names)).write()
        };
        let local_name = raw.tags.label_text(Key::Name);
        let names = name_and_fallback(&raw.tags, &local_name);
        let is_shown = !names.name.is_empty() || label.class.needs_no_name();
        if is_shown && label.class != LabelClass::Exit {
            add(label.class, names)?;
        }
        let shield_class = match (label.class, raw.shape) {
            (LabelClass::MainRoad | LabelClass::Road, Shape::Line) => LabelClass::Shield,
            (LabelClass::Exit, _) => LabelClass::Exit,
            _ => return Ok(()),
        };
        let numbers = raw.tags.label_text(Key::Ref);
        let number = numbers.split([';', '\n']).next().unwrap_or_default().trim();
        if (1..=MAX_ROAD_NUMBER_CHARS).contains(&number.chars().count()) {
            add(shield_class, Names { name: number, fallback: "" })?;
        }
        Ok(())
    }

    /// Runs the repairs, which need the whole tile, and keeps the result.
    pub(super) fn finish(mut self) -> Result<DecodeLosses, DecodeError> {
        if let Some(fault) = self.losses.first_fault.filter(|_| !self.has_valid_feature) {
            return Err(DecodeError::Malformed(fault));
        }
        edge_gaps::close(self.out.open_tile(), self.min_extent);
        bridges::assign_levels(self.out.open_tile());
        decks::raise_areas_on_decks(self.out.open_tile());
        building_parts::resolve_outlines(self.out.open_tile());
        self.out.compact();
        heights::guess_missing(self.id, self.out.open_tile());
        if !join::join_lines(self.out) && !self.shedder.is_allowed() {
            return Err(DecodeError::Full);
        }
        self.out.open_start = self.out.counts();
        self.losses.is_partial |= self.shedder.has_shed();
        Ok(self.losses)
    }
}

impl Drop for Decoder<'_> {
    fn drop(&mut self) {
        self.out.truncate(self.out.open_start);
    }
}
