//! Marks the areas that lie on a pier or a bridge as raised too.
//!
//! A raised area is drawn over the water beneath it, and must not hide a lawn or a fountain on it.

use super::tile_mut::TileMut;
use crate::map::tile::{Area, AreaClass, Feature, Kind};

/// Bounds the work. The largest are taken, since they carry the most.
const MAX_DECKS: usize = 128;

pub(crate) fn raise_areas_on_decks(TileMut { features, points, scratch: decks }: TileMut) {
    let is_raised = |feature: &Feature| matches!(feature.kind, Kind::Area(area) if area.is_raised);
    decks.extend((0..).zip(&*features).filter(|(_, it)| is_raised(it)).map(|(index, _)| index));
    decks.sort_unstable_by_key(|&index| {
        (-features[index as usize].bounds().size().element_product() as i64, index)
    });
    decks.truncate(MAX_DECKS);
    for index in 0..features.len() {
        let feature = features[index];
        let Kind::Area(area @ Area { is_raised: false, .. }) = feature.kind else { continue };
        let carries = |deck: &Feature| {
            // Water within the bounds of a real deck is a corner of the river that the tile has cut
            // off.
            let is_water_beneath = area.class == AreaClass::Water
                && (feature.reaches_tile_edge()
                    || matches!(deck.kind, Kind::Area(Area { class: AreaClass::Deck, .. })));
            deck.bounds().grown(2.0).encloses(feature.bounds())
                && !is_water_beneath
                && deck.contains(points, feature.bounds().centre())
        };
        if decks.iter().any(|&deck| carries(&features[deck as usize])) {
            features[index].kind = Kind::Area(Area { is_raised: true, ..area });
        }
    }
}
