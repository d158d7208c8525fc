//! The known schemas, and which of them a map follows.

use std::collections::BTreeSet;
use std::fmt;

use super::rules::{Classifier, Labeller, LayerRules};
use super::{openmaptiles, protomaps, shortbread};

/// The layout of a map's layers and attributes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Schema {
    /// OpenMapTiles 3, as Planetiler and tilemaker write it.
    OpenMapTiles,
    /// The Protomaps basemap, version 4.
    Protomaps,
    /// Shortbread 1.
    Shortbread,
}

impl Schema {
    const ALL: [Self; 3] = [Self::OpenMapTiles, Self::Protomaps, Self::Shortbread];

    /// The schema with the most layers that no other has, unless the layers name a foreign one.
    pub(in crate::map) fn detect(layers: &BTreeSet<String>) -> Option<Self> {
        // Mapbox Streets and Protomaps v3 share some layer names with ours and mean other things.
        let foreign = ["road", "place_label", "physical_line", "physical_point"];
        if foreign.iter().any(|&name| layers.contains(name)) {
            return None;
        }
        let score = |schema: &Self| {
            schema.distinctive_layers().iter().filter(|&&l| layers.contains(l)).count()
        };
        Self::ALL.into_iter().rev().max_by_key(score).filter(|schema| score(schema) > 0)
    }

    /// For a map so small that it has only layers which several schemas share: the first that
    /// draws them all.
    pub(in crate::map) fn assume(layers: &BTreeSet<String>) -> Option<Self> {
        let draws_all = |schema: &Self| layers.iter().all(|name| schema.classifier(name).is_some());
        Self::ALL.into_iter().find(draws_all).filter(|_| !layers.is_empty())
    }

    fn distinctive_layers(self) -> &'static [&'static str] {
        match self {
            Self::OpenMapTiles => &[
                "transportation",
                "transportation_name",
                "building",
                "boundary",
                "place",
                "water_name",
                "poi",
            ],
            Self::Protomaps => &["earth", "roads", "places"],
            Self::Shortbread => {
                &["streets", "street_labels", "place_labels", "water_polygons", "ocean"]
            }
        }
    }

    fn classifier(self, layer: &str) -> Option<Classifier> {
        match self {
            Self::OpenMapTiles => openmaptiles::classifier(layer),
            Self::Protomaps => protomaps::classifier(layer),
            Self::Shortbread => shortbread::classifier(layer),
        }
    }

    fn labeller(self, layer: &str) -> Option<Labeller> {
        match self {
            Self::OpenMapTiles => openmaptiles::labeller(layer),
            Self::Protomaps => protomaps::labeller(layer),
            Self::Shortbread => shortbread::labeller(layer),
        }
    }

    /// `None` for a layer that nothing is taken from.
    pub(in crate::map) fn rules(self, layer: &str) -> Option<LayerRules> {
        let classify = self.classifier(layer);
        let label = self.labeller(layer);
        (classify.is_some() || label.is_some()).then_some(LayerRules { classify, label })
    }

    pub(in crate::map) fn attribution(self) -> &'static str {
        match self {
            Self::OpenMapTiles => "© OpenMapTiles © OpenStreetMap contributors",
            Self::Protomaps | Self::Shortbread => "© OpenStreetMap contributors",
        }
    }
}

impl fmt::Display for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OpenMapTiles => "openmaptiles",
            Self::Protomaps => "protomaps",
            Self::Shortbread => "shortbread",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn detect(layers: &[&str]) -> Option<Schema> {
        let layers = layers.iter().map(|&name| name.to_owned()).collect();
        Schema::detect(&layers).or_else(|| Schema::assume(&layers))
    }

    #[test]
    fn each_schema_is_known_by_its_layers() {
        assert_eq!(detect(&["water", "landuse", "transportation"]), Some(Schema::OpenMapTiles));
        assert_eq!(detect(&["water", "landuse", "earth"]), Some(Schema::Protomaps));
        assert_eq!(detect(&["buildings", "streets", "pois"]), Some(Schema::Shortbread));
        assert_eq!(detect(&["water"]), Some(Schema::OpenMapTiles));
    }

    #[test]
    fn a_foreign_schema_is_not_mistaken_for_ours_by_a_shared_name() {
        assert_eq!(detect(&["water", "building", "road", "landuse"]), None);
        assert_eq!(detect(&["water", "parcels"]), None);
        assert_eq!(detect(&[]), None);
    }
}
