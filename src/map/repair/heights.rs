//! Plausible heights for buildings that have none: higher where they are large and packed close.
//!
//! The pieces of a building that two tiles share must come to one height, so theirs is judged from
//! the [`CrossSection`] of the edge alone. The buildings near the edge lean towards that judgement,
//! so that the edge shows as neither a trench nor a ridge.

use glam::DVec2;

use super::cross_section::{CrossSection, Edge};
use super::tile_mut::TileMut;
use crate::geo::{Rect, TileId};
use crate::map::tile::{EXTENT, Feature, Kind, Point, metres_per_unit};

const STOREY_DM: f64 = 32.0;
const SHED_M2: f64 = 28.0;
const SHED_SIDE_M: f64 = 8.0;
/// The side of the squares over which density is judged.
const NEIGHBOURHOOD_M: f64 = 140.0;
const MAX_SQUARES_PER_SIDE: usize = 16;
/// Tiles that meet only at a corner have nothing in common to judge by.
const CORNER_STOREYS: f64 = 3.0;
const TILE: Rect = Rect { min: DVec2::ZERO, max: DVec2::splat(EXTENT) };

pub(crate) fn guess_missing(id: TileId, TileMut { features, points, .. }: TileMut) {
    let has_no_height = |it: &Feature| matches!(it.kind, Kind::Building(it) if it.top_dm == 0);
    if !features.iter().any(has_no_height) {
        return;
    }
    let grid = DensityGrid::new(features, points, metres_per_unit(id));
    for feature in features.iter_mut().filter(|feature| has_no_height(feature)) {
        let Kind::Building(mut building) = feature.kind else { continue };
        let mut sections = grid.sections.iter();
        let crossing = sections.find_map(|it| Some((it, it.crossing(feature, points)?)));
        let storeys = match crossing {
            None => grid.storeys_of_uncut(feature, points),
            Some(_) if grid.is_a_whole_shed(feature) => 1.0,
            Some(_) if is_at_a_corner(feature) => CORNER_STOREYS,
            Some((section, sample)) => {
                building.shared_seed = (sample / 8) as u8;
                section.at_sample(sample).map_or(CORNER_STOREYS, |around| {
                    storeys(around.typical_area_m2, density(around.built_share), 0.5)
                })
            }
        };
        building.top_dm = building.base_dm + (storeys * STOREY_DM) as u16 + 4;
        feature.kind = Kind::Building(building);
    }
}

fn is_at_a_corner(feature: &Feature) -> bool {
    let Rect { min, max } = feature.bounds();
    (min.cmple(TILE.min) | max.cmpge(TILE.max)).all()
}

/// How closely a tile's buildings stand, in each square of a grid and along each edge.
struct DensityGrid {
    unit_m: f64,
    squares_per_side: usize,
    built_shares: [f64; MAX_SQUARES_PER_SIDE * MAX_SQUARES_PER_SIDE],
    sections: [CrossSection; 4],
}

impl DensityGrid {
    fn new(features: &[Feature], points: &[Point], unit_m: f64) -> Self {
        let squares_per_side =
            ((EXTENT * unit_m / NEIGHBOURHOOD_M) as usize).clamp(1, MAX_SQUARES_PER_SIDE);
        let sections = Edge::ALL.map(|edge| CrossSection::new(edge, features, points, unit_m));
        let built_shares = [0.0; MAX_SQUARES_PER_SIDE * MAX_SQUARES_PER_SIDE];
        let mut grid = Self { unit_m, squares_per_side, built_shares, sections };
        for feature in features.iter().filter(|it| matches!(it.kind, Kind::Building(_))) {
            let middle = feature.bounds().centre();
            if TILE.contains(middle) {
                grid.built_shares[grid.square_at(middle)] +=
                    feature.area(points) / (EXTENT / squares_per_side as f64).powi(2);
            }
        }
        grid
    }

    fn square_at(&self, point: DVec2) -> usize {
        let place = point / EXTENT * self.squares_per_side as f64;
        let [column, row] = place.to_array().map(|at| (at as usize).min(self.squares_per_side - 1));
        row * self.squares_per_side + column
    }

    /// Whether it is small and reaches past the tile's edge. A small piece that ends exactly on the
    /// edge may be a sliver of something large.
    fn is_a_whole_shed(&self, feature: &Feature) -> bool {
        let bounds = feature.bounds();
        bounds.size().max_element() * self.unit_m < SHED_SIDE_M && !TILE.encloses(bounds)
    }

    fn storeys_of_uncut(&self, feature: &Feature, points: &[Point]) -> f64 {
        let middle = feature.bounds().centre();
        let mut local_density = density(self.built_shares[self.square_at(middle)]);
        for section in &self.sections {
            let distance_m = section.edge.distance_to(middle) * self.unit_m;
            let weight = (1.5 - 1.5 * distance_m / NEIGHBOURHOOD_M).min(1.0);
            if let Some(at_edge) = section.beside(middle).filter(|_| weight > 0.0) {
                local_density += (density(at_edge.built_share) - local_density) * weight;
            }
        }
        let seed = u64::from(bytemuck::cast::<Point, u32>(feature.bounds.min));
        let area_m2 = feature.area(points) * self.unit_m.powi(2);
        storeys(area_m2, local_density, fastrand::Rng::with_seed(seed).f64())
    }
}

/// From 0 in a suburb to 1 in a city's centre.
fn density(built_share: f64) -> f64 {
    ((built_share - 0.3) / 0.2).clamp(0.0, 1.0)
}

/// `random` is from 0 to 1, and varies the result by 15% either way.
fn storeys(area_m2: f64, density: f64, random: f64) -> f64 {
    let size = (area_m2 / SHED_M2).max(1.0).log2();
    let in_a_suburb = (0.3 + 0.45 * size).clamp(1.0, 3.0);
    let in_a_centre = (1.0 + 1.5 * size).min(6.0);
    let usual = in_a_suburb + (in_a_centre - in_a_suburb) * density;
    (usual * (0.85 + 0.3 * random)).round().max(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sheds_and_houses_stay_low_and_city_blocks_do_not() {
        assert_eq!(storeys(15.0, density(0.6), 0.99), 1.0);
        assert!(storeys(160.0, density(0.15), 0.99) <= 2.0);
        assert!((5.0..=7.0).contains(&storeys(600.0, density(0.5), 0.0)));
    }
}
