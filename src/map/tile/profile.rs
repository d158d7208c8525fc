//! The heights along a tile's ways, as the store keeps them after the tile's points.
//!
//! They are laid out as the number of ways that have any, an [`Entry`] for each, and then the knots.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, FloatExt};

use super::point::{Point, to_vector};

/// Where one way's knots are. Entries are sorted by their way's first point.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed(2))]
pub(in crate::map) struct Entry {
    pub first_point: u32,
    pub first_knot: u16,
    pub end_knot: u16,
}

/// A way's height at one place. It changes evenly from each knot to the next.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed(2))]
pub(in crate::map) struct Knot {
    /// From the way's first point, in tile units.
    pub along: u16,
    pub lift_cm: u16,
    pub height_m: f32,
}

impl Knot {
    fn rise(self) -> Rise {
        Rise { height_m: self.height_m.into(), lift_m: f64::from(self.lift_cm) / 100.0 }
    }
}

/// How high a way is at one place.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rise {
    /// Above the sea, or above the ground where that is flat.
    pub height_m: f64,
    /// How much of that is a deck's or an embankment's.
    pub lift_m: f64,
}

impl Rise {
    pub fn lerp(self, other: Self, share: f64) -> Self {
        Self {
            height_m: self.height_m.lerp(other.height_m, share),
            lift_m: self.lift_m.lerp(other.lift_m, share),
        }
    }
}

/// The heights along one way.
#[derive(Clone, Copy)]
pub(crate) struct Profile<'a> {
    points: &'a [Point],
    /// There is at least one.
    knots: &'a [Knot],
}

impl<'a> Profile<'a> {
    pub(super) fn find(
        profiles: &'a [Point],
        first_point: u32,
        points: &'a [Point],
    ) -> Option<Self> {
        let (&count, rest) = profiles.split_first()?;
        let (entries, knots) = rest.split_at(2 * bytemuck::cast::<Point, u32>(count) as usize);
        let entries: &[Entry] = bytemuck::cast_slice(entries);
        let entry =
            entries[entries.binary_search_by_key(&first_point, |it| it.first_point).ok()?];
        let knots = &bytemuck::cast_slice(knots)[entry.first_knot.into()..entry.end_knot.into()];
        Some(Self { points, knots })
    }

    /// `along` is from the way's first point, in tile units.
    pub fn at(&self, along: f64) -> Rise {
        let next = self.knots.partition_point(|knot| f64::from(knot.along) <= along);
        let before = self.knots[next.saturating_sub(1)];
        let after = self.knots[next.min(self.knots.len() - 1)];
        let span = f64::from(after.along - before.along).max(1.0);
        before.rise().lerp(after.rise(), (along - f64::from(before.along)) / span)
    }

    pub fn is_lifted(&self) -> bool {
        self.knots.iter().any(|knot| knot.lift_cm > 0)
    }

    /// The way's own points and its knots, in order and in tile units.
    pub fn points(self) -> impl Iterator<Item = (DVec2, Rise)> + use<'a> {
        let mut knots = self.knots.iter().peekable();
        let (mut next, mut along, mut from) = (0, 0.0, to_vector(self.points[0]));
        std::iter::from_fn(move || {
            let to = to_vector(*self.points.get(next)?);
            let end = along + from.distance(to);
            // A knot this near a point is as good as on it.
            while knots.next_if(|knot| f64::from(knot.along) < along + 1.0).is_some() {}
            if let Some(knot) = knots.next_if(|knot| f64::from(knot.along) < end - 1.0) {
                let share = (f64::from(knot.along) - along) / (end - along);
                return Some((from.lerp(to, share), knot.rise()));
            }
            (next, along, from) = (next + 1, end, to);
            Some((to, self.at(end)))
        })
    }
}
