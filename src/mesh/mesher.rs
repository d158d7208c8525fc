//! Runs a cell's builder, with less and less detail until the cell fits.

use super::buffer::Mesh;
use super::cell_space::CellSpace;
use super::detail::{Detail, most_that_fits};
use super::feature_order::FeatureOrder;
use super::job::{Job, MeshOptions};
use super::kind::{CellBuilder, CellKey, CellKind, Scratch};
use super::outline::Outline;
use super::water_levels::WaterLevels;
use crate::map::{Elevation, Tile};

pub(crate) struct Mesher {
    options: MeshOptions,
    scratch: Scratch,
    water: WaterLevels,
    builders: Vec<(&'static CellKind, Box<dyn CellBuilder>)>,
}

impl Mesher {
    pub fn new(kinds: &[&'static CellKind], options: MeshOptions) -> Self {
        Self {
            builders: kinds.iter().map(|&kind| (kind, (kind.new_builder)(&options))).collect(),
            scratch: Scratch { outline: Outline::new(), order: FeatureOrder::new() },
            water: options.terrain_grid.map(|_| WaterLevels::reserved()).unwrap_or_default(),
            options,
        }
    }

    /// Fills `mesh` with no more than `max_bytes` of vertices and indices. It is left empty if the
    /// cell cannot be made to fit, or is of a kind that the mesher was not given.
    pub fn build(
        &mut self,
        key: CellKey,
        tile: Tile,
        elevation: Option<&Elevation>,
        max_bytes: usize,
        mesh: &mut Mesh,
    ) {
        let Some((_, builder)) = self.builders.iter_mut().find(|(kind, _)| *kind == key.kind)
        else {
            return mesh.clear();
        };
        let space = CellSpace::new(key.cell, tile.id);
        if let Some(elevation) = elevation {
            self.water.survey(tile, &space, elevation);
        }
        let fitted = most_that_fits(key.kind.detail_steps, |detail| {
            mesh.reset(max_bytes);
            let job =
                Job { tile, space, detail, options: &self.options, elevation, water: &self.water };
            builder.build(&job, &mut self.scratch, mesh).ok()?;
            Some(mesh.taken_share())
        });
        let Some(detail) = fitted else { return mesh.clear() };
        if detail != Detail::default() {
            log::debug!("{:?} of cell {} fit with {detail:?}", key.kind, key.cell);
        }
        mesh.simplified |= detail != Detail::default() || tile.is_partial;
    }
}
