//! Builds a ground cell: its areas, and then its lines.

use super::areas::add_areas;
use super::cell::GroundHeader;
use super::decks::add_decks;
use super::roads::{LineMask, add_lines};
use super::terrain::TerrainMesher;
use crate::map::{Importance, LineClass};
use crate::mesh::{CellBuilder, CellKind, DetailStep, Full, Header, Job, Mesh, Scratch};

const TERTIARY: Importance = Importance::of_class(LineClass::Tertiary);
const TRUNK: Importance = Importance::of_class(LineClass::Trunk);
const MOTORWAY: Importance = Importance::of_class(LineClass::Motorway);

pub(crate) static GROUND_CELLS: CellKind = CellKind {
    name: "ground",
    detail_steps: &[
        DetailStep::keeping_all(0),
        DetailStep { simplification: 1, from: Importance::LEAST, to: TERTIARY },
        DetailStep { simplification: 2, from: TERTIARY, to: TRUNK },
        DetailStep { simplification: 3, from: TRUNK, to: MOTORWAY },
        DetailStep { simplification: 4, from: MOTORWAY, to: Importance::CEILING },
    ],
    must_all_fit: true,
    is_slow_to_build: false,
    reads_tiles: true,
    new_builder: |options| {
        let terrain = options.terrain_grid.map(TerrainMesher::new);
        Box::new(GroundBuilder { line_mask: LineMask::new(), terrain })
    },
};

struct GroundBuilder {
    line_mask: LineMask,
    terrain: Option<TerrainMesher>,
}

impl CellBuilder for GroundBuilder {
    fn build(&mut self, job: &Job, scratch: &mut Scratch, mesh: &mut Mesh) -> Result<(), Full> {
        let mut header = GroundHeader::default();
        match self.terrain.as_mut().zip(job.elevation) {
            Some((terrain, elevation)) => {
                terrain.add_areas(job, elevation, scratch, &mut header, mesh)?
            }
            None => add_areas(job, scratch, &mut header, mesh)?,
        }
        add_lines(job, scratch, &mut self.line_mask, &mut header, mesh)?;
        header.decks = add_decks(job, mesh)?;
        mesh.header = Some(Header::new(header));
        Ok(())
    }
}
