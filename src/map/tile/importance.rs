//! What a driver would miss most. Every stage that must leave something out goes by this order.

use super::class::{AreaClass, LabelClass, LineClass};
use super::feature::{Area, Feature, Kind, Line};

/// A feature of higher importance is kept longer.
///
/// It has three fields of four bits. The highest is the *tier*, which mostly follows the class. The
/// next grades a tier by size. The lowest is a hash of the feature's place, so that a crowd of like
/// features is thinned evenly and never goes all at once.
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

    /// The minimum for a line of this class, unless it is a slip road.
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

    /// The importance of a feature that is drawn at a scale of `px_per_unit`.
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
        let place = bytemuck::cast::<_, u64>(feature.bounds);
        // Fibonacci hashing.
        let hash = (place.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 60) as u16;
        Self(grade << 4 | hash)
    }

    /// The minimum for such a line, whatever its size.
    pub fn of_line(line: Line) -> Self {
        let tier = Self::of_class(line.class).tier();
        Self::of_tier(if line.is_link { tier.saturating_sub(2) } else { tier })
    }
}

/// The names of roads are all left out before any street is.
fn label_tier(class: LabelClass) -> f32 {
    use LabelClass::*;
    match class {
        Food | Lodging | Lane => 0.0,
        Sight | Park | Parking | Lake | Neighbourhood => 1.0,
        Station | Peak | River | Reserve => 2.0,
        Street => 3.0,
        Road | Fuel | Charging | Hospital | Exit => 4.0,
        MainRoad | Shield | Airport | Suburb => 5.0,
        Village => 7.0,
        Town | Region | Sea => 10.0,
        City | Country | Ocean | Continent => 14.0,
    }
}
