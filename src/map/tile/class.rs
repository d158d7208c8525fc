//! The classes that features are sorted into. A schema maps tags to them, and a theme styles them.

use serde::Deserialize;

/// A kind of ground. Among areas of one size, later ones are drawn over earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum AreaClass {
    Residential,
    Commercial,
    Industrial,
    Farmland,
    Institution,
    Rock,
    Ice,
    Park,
    Paved,
    Grass,
    Wetland,
    Wood,
    Sand,
    Pitch,
    Water,
    /// Piers and bridges.
    Deck,
}

/// A kind of line. On one level, later ones are drawn over earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum LineClass {
    Stream,
    River,
    Ferry,
    RegionBorder,
    CountryBorder,
    Taxiway,
    Runway,
    Path,
    Pedestrian,
    Rail,
    Track,
    Service,
    Minor,
    Tertiary,
    Secondary,
    Primary,
    Trunk,
    Motorway,
    Tram,
}

impl LineClass {
    /// Whether cars drive on it.
    pub fn is_road(self) -> bool {
        (Self::Track..=Self::Motorway).contains(&self)
    }
}

/// A kind of label. Earlier ones are placed first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum LabelClass {
    Continent,
    Ocean,
    Country,
    City,
    Sea,
    Region,
    Town,
    Village,
    Suburb,
    MainRoad,
    Shield,
    Exit,
    Airport,
    Reserve,
    Road,
    Charging,
    Fuel,
    Hospital,
    Street,
    Station,
    Peak,
    Neighbourhood,
    River,
    Lane,
    Sight,
    Park,
    Parking,
    Lake,
    Lodging,
    Food,
}

impl LabelClass {
    pub const ALL: [Self; 30] = {
        use LabelClass::*;
        [
            Continent,
            Ocean,
            Country,
            City,
            Sea,
            Region,
            Town,
            Village,
            Suburb,
            MainRoad,
            Shield,
            Exit,
            Airport,
            Reserve,
            Road,
            Charging,
            Fuel,
            Hospital,
            Street,
            Station,
            Peak,
            Neighbourhood,
            River,
            Lane,
            Sight,
            Park,
            Parking,
            Lake,
            Lodging,
            Food,
        ]
    };

    pub fn is_street(self) -> bool {
        matches!(self, Self::MainRoad | Self::Road | Self::Street | Self::Lane)
    }

    /// Whether it is a number on a plate.
    pub fn is_shield(self) -> bool {
        matches!(self, Self::Shield | Self::Exit)
    }

    /// Whether it is a point of interest, which has an icon.
    pub fn is_poi(self) -> bool {
        self.needs_no_name()
            || matches!(
                self,
                Self::Airport
                    | Self::Hospital
                    | Self::Station
                    | Self::Peak
                    | Self::Sight
                    | Self::Lodging
                    | Self::Food
            )
    }

    /// Whether the icon alone is worth showing.
    pub fn needs_no_name(self) -> bool {
        matches!(self, Self::Charging | Self::Fuel | Self::Parking)
    }
}
