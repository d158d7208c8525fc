//! The read-only view of a decoded tile that meshes are built from.

use glam::DVec2;

use super::feature::{Feature, Label};
use super::point::{Point, PointBounds, edges, to_vector};
use super::profile::Profile;
use crate::geo::{TileId, encloses};

/// A decoded tile, borrowed from the store.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tile<'a> {
    pub id: TileId,
    /// Whether features were left out or coarsened to make it fit.
    pub is_partial: bool,
    pub features: &'a [Feature],
    pub(in crate::map) points: &'a [Point],
    pub(in crate::map) text: &'a [u8],
    /// The heights of its ways, packed as `profile` describes.
    pub(in crate::map) profiles: &'a [Point],
}

impl<'a> Tile<'a> {
    pub fn empty(id: TileId) -> Self {
        Self { id, is_partial: false, features: &[], points: &[], text: &[], profiles: &[] }
    }

    pub fn has_profiles(&self) -> bool {
        !self.profiles.is_empty()
    }

    /// The heights along a line. One that has none lies on the ground.
    pub fn profile(&self, line: &Feature) -> Option<Profile<'a>> {
        Profile::find(self.profiles, line.first_point, line.points(self.points))
    }

    /// A label's name, and the Latin form to fall back on. Either may be empty.
    pub fn names(&self, label: Label) -> [&'a str; 2] {
        let mut names = self.text[label.text_start as usize..].split(|&byte| byte == 0);
        let mut next =
            || names.next().and_then(|name| str::from_utf8(name).ok()).unwrap_or_default();
        let name = next();
        let fallback = next();
        [name, fallback]
    }

    pub fn line(&self, feature: &Feature) -> impl DoubleEndedIterator<Item = DVec2> + use<'a> {
        feature.points(self.points).iter().copied().map(to_vector)
    }

    /// The features whose bounds hold a point: a scan quick enough to run for each label.
    pub fn features_at(&self, point: DVec2) -> impl Iterator<Item = &'a Feature> + use<'a> {
        let x = point.x.floor() as i16;
        let y = point.y.floor() as i16;
        self.features.iter().filter(move |Feature { bounds: PointBounds { min, max }, .. }| {
            (min[0] <= x) & (x <= max[0]) & (min[1] <= y) & (y <= max[1])
        })
    }

    /// Whether a point is inside a polygon's outer ring.
    pub fn outer_ring_contains(&self, polygon: &Feature, point: DVec2) -> bool {
        polygon.bounds().contains(point)
            && encloses(polygon.rings(self.points).take(1).flat_map(edges), point)
    }

    /// A polygon's outer ring and then its holes, or a line's one run of points.
    pub fn rings(
        &self,
        feature: &Feature,
    ) -> impl Iterator<Item = impl Iterator<Item = DVec2> + use<'a>> + use<'a> {
        feature.rings(self.points).map(|ring| ring.iter().copied().map(to_vector))
    }
}
