//! The list of the layers that are built from the map's tiles.

use crate::board::Profile;
use crate::layers::CellLayer;
use crate::layers::buildings::BuildingLayer;
use crate::layers::ground::GroundLayer;
use crate::layers::labels::LabelLayer;
use crate::mesh::CellKind;

pub(crate) struct CellLayers {
    pub ground: GroundLayer,
    pub labels: LabelLayer,
    pub buildings: BuildingLayer,
}

impl CellLayers {
    pub const COUNT: usize = 3;

    pub fn new(profile: &Profile) -> Self {
        Self {
            ground: GroundLayer::new(),
            labels: LabelLayer::new(profile),
            buildings: BuildingLayer::new(),
        }
    }

    /// The most needed first. Cells are loaded, kept and given room in the draw list in this order,
    /// so it is far buildings that are shed when memory is short.
    pub fn each(&mut self) -> [&mut dyn CellLayer; Self::COUNT] {
        [&mut self.ground, &mut self.labels, &mut self.buildings]
    }

    /// The kinds of cell that the worker must be able to build.
    pub fn kinds(&mut self) -> [&'static CellKind; Self::COUNT] {
        self.each().map(|layer| layer.kind())
    }
}
