//! What a driver would miss most. Every stage that must leave something out goes by this order.

use super::class::{AreaClass, LabelClass, LineClass};
use super::feature::{Area, Feature, Kind, Line};

/// Higher is kept longer. Sixteen *tiers* are divided by size, and equal sizes by a hash of the
/// place, so that a crowd of like features is thinned evenly and never goes all at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Importance(pub u16);

const GRADES_PER_TIER: f32 = 16.0;

impl Importance {
    pub const TIERS: usize = 16;
    pub const LEAST: Self = Self(0);
    /// Above that of any feature.
    pub const CEILING: Self = Self::of_tier(Self::TIERS as u8);

    pub const fn of_tier(tier: u8) -> Self {
        Self((tier as u16) << 8)
    }

    /// The least that a line of this class has, unless it is a slip road.
    pub const fn of_class(class: LineClass) -> Self {
        use LineClass::*;
        Self::of_tier(match class {
            Path | Tram => 0,
            Stream | Taxiway | Pedestrian => 1,
            Rail => 2,
            Track | Runway | RegionBorder => 3,
            Service | Ferry => 4,
            Minor => 6,
            Tertiary => 7,
            Secondary => 8,
            Primary => 9,
            River | CountryBorder => 10,
            Trunk => 11,
            Motorway => 13,
        })
    }

    pub fn tier(self) -> u8 {
        (self.0 >> 8) as u8
    }

    /// Of a feature that is drawn at a scale of `px_per_unit`.
    pub fn of(feature: &Feature, px_per_unit: f64) -> Self {
        let size_px = feature.bounds().size().max_element() * px_per_unit;
        let octaves = (size_px as f32).max(1.0).log2().min(10.0);
        let tiers = match feature.kind {
            // A pond goes with the streets, a lake with the trunk roads, and the sea last of all.
            Kind::Area(Area { class: AreaClass::Water, .. }) => 7.0 + octaves,
            Kind::Area(Area { is_raised: true, .. }) => 3.0 + 0.25 * octaves,
            Kind::Area(_) => 0.5 + 0.5 * octaves,
            Kind::Building(building) => {
                1.5 + 0.35 * octaves + (f32::from(building.top_dm) / 1000.0).min(0.9)
            }
            Kind::Line(line) => f32::from(Self::of_line(line).tier()) + 0.09 * octaves,
            Kind::Label(label) if feature.is_point() => {
                label_tier(label.class) + 0.9 - 0.03 * f32::from(label.rank.min(30))
            }
            Kind::Label(label) => label_tier(label.class) + 0.09 * octaves,
        };
        let grade = (tiers * GRADES_PER_TIER).min(255.0) as u16;
        let place = bytemuck::cast::<_, u64>(feature.corners);
        Self(grade << 4 | (place.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 60) as u16)
    }

    /// The least that such a line has.
    pub fn of_line(line: Line) -> Self {
        let tier = Self::of_class(line.class).tier();
        Self::of_tier(if line.is_link { tier.saturating_sub(2) } else { tier })
    }
}

/// A road's name goes before any street does.
fn label_tier(class: LabelClass) -> f32 {
    use LabelClass::*;
    match class {
        Food | Lodging | Lane => 0.0,
        Sight | Park | Parking | Lake | Neighbourhood => 1.0,
        Station | River | Reserve => 2.0,
        Street => 3.0,
        Road | Fuel | Charging | Hospital | Exit => 4.0,
        MainRoad | Shield | Airport | Suburb => 5.0,
        Village => 7.0,
        Town | Region | Sea => 10.0,
        City | Country | Ocean | Continent => 14.0,
    }
}
