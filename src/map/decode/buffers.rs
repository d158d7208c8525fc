//! The buffers that tiles are decoded into. None ever grows its allocation.

use std::ops::Sub;

use crate::geo::TileId;
use crate::map::repair::TileMut;
use crate::map::tile::{Feature, Kind, Point, Tile};

/// A length of each buffer, or an offset into each.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub features: usize,
    pub points: usize,
    pub text_bytes: usize,
}

impl Counts {
    pub fn map(self, change: impl Fn(usize) -> usize) -> Self {
        Self {
            features: change(self.features),
            points: change(self.points),
            text_bytes: change(self.text_bytes),
        }
    }
}

impl Sub for Counts {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            features: self.features - other.features,
            points: self.points - other.points,
            text_bytes: self.text_bytes - other.text_bytes,
        }
    }
}

/// The contents of several tiles, end to end. The last may be *open*, which means that it is still
/// being decoded.
pub(crate) struct DecodeBuffers {
    pub(super) features: Vec<Feature>,
    pub(super) points: Vec<Point>,
    pub(super) text: Vec<u8>,
    /// Room to sort two numbers for each feature.
    pub(super) scratch: Vec<u32>,
    /// Where the open tile starts.
    pub(super) open_start: Counts,
}

impl DecodeBuffers {
    /// Gives half of `bytes` to features and scratch, three eighths to points and an eighth to
    /// text.
    pub fn with_bytes(bytes: usize) -> Self {
        let features = bytes / 2 / (size_of::<Feature>() + 2 * size_of::<u32>());
        Self {
            features: Vec::with_capacity(features),
            points: Vec::with_capacity(bytes / 8 * 3 / size_of::<Point>()),
            text: Vec::with_capacity(bytes / 8),
            scratch: Vec::with_capacity(2 * features),
            open_start: Counts::default(),
        }
    }

    pub fn counts(&self) -> Counts {
        Counts {
            features: self.features.len(),
            points: self.points.len(),
            text_bytes: self.text.len(),
        }
    }

    pub(super) fn capacities(&self) -> Counts {
        Counts {
            features: self.features.capacity(),
            points: self.points.capacity(),
            text_bytes: self.text.capacity(),
        }
    }

    pub fn used_bytes(&self) -> usize {
        size_of_val(&*self.features) + size_of_val(&*self.points) + self.text.len()
    }

    pub fn has_room_for(&self, more: Counts) -> bool {
        let room = self.capacities() - self.counts();
        more.features <= room.features
            && more.points <= room.points
            && more.text_bytes <= room.text_bytes
    }

    pub fn tile(&self, id: TileId, start: Counts, end: Counts) -> Tile<'_> {
        Tile {
            id,
            is_partial: false,
            features: &self.features[start.features..end.features],
            points: &self.points[start.points..end.points],
            text: &self.text[start.text_bytes..end.text_bytes],
            profiles: &[],
        }
    }

    /// Puts packed points before the point at `at`. There must be room for them.
    pub fn insert_points(&mut self, at: usize, bytes: &[u8]) {
        let points =
            bytes.chunks_exact(size_of::<Point>()).map(bytemuck::pod_read_unaligned::<Point>);
        let count = points.len();
        self.points.extend(points);
        self.points[at..].rotate_right(count);
    }

    /// Has the feature at `index` of all the tiles' lie nowhere, so that no cell draws it.
    pub fn hide_feature(&mut self, index: usize) {
        self.features[index].discard();
    }

    pub fn remove(&mut self, start: Counts, end: Counts) {
        self.features.drain(start.features..end.features);
        self.points.drain(start.points..end.points);
        self.text.drain(start.text_bytes..end.text_bytes);
    }

    pub fn truncate(&mut self, counts: Counts) {
        self.features.truncate(counts.features);
        self.points.truncate(counts.points);
        self.text.truncate(counts.text_bytes);
    }

    pub(super) fn open_tile(&mut self) -> TileMut<'_> {
        self.scratch.clear();
        TileMut {
            features: &mut self.features[self.open_start.features..],
            points: &mut self.points[self.open_start.points..],
            scratch: &mut self.scratch,
        }
    }

    /// Frees what the open tile's discarded and shortened features have left unused.
    pub(super) fn compact(&mut self) {
        let TileMut { features, points, scratch } = self.open_tile();
        let mut feature_count = 0;
        for index in 0..features.len() {
            if !features[index].is_discarded() {
                features[feature_count] = features[index];
                feature_count += 1;
            }
        }
        // A joined line keeps its place among the features, but its points are at the end.
        scratch.extend(0..feature_count as u32);
        scratch.sort_unstable_by_key(|&index| features[index as usize].first_point);
        let mut point_count = 0;
        for &index in scratch.iter() {
            let feature = &mut features[index as usize];
            points.copy_within(feature.point_range(), point_count);
            feature.first_point = point_count as u32;
            point_count += feature.point_count as usize;
        }
        self.features.truncate(self.open_start.features + feature_count);
        self.points.truncate(self.open_start.points + point_count);
        self.compact_text();
    }

    /// Texts are in the order of their labels, and the parts of one feature share theirs.
    fn compact_text(&mut self) {
        let text = &mut self.text[self.open_start.text_bytes..];
        let mut last_moved = None;
        let mut moved_to = 0;
        let mut length = 0;
        for feature in &mut self.features[self.open_start.features..] {
            let Kind::Label(label) = &mut feature.kind else { continue };
            let start = label.text_start as usize;
            if last_moved.replace(start) != Some(start) {
                let bytes = label.text_bytes(text);
                text.copy_within(start..start + bytes, length);
                moved_to = length;
                length += bytes;
            }
            label.text_start = moved_to as u32;
        }
        self.text.truncate(self.open_start.text_bytes + length);
    }
}
