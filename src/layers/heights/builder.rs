//! A patch of the height field, as the worker builds it.

use bytemuck::{Pod, Zeroable};
use glam::DVec2;

use crate::cache::Resident;
use crate::mesh::{
    CELL_UNITS, CellBuilder, CellKind, DetailStep, Full, Header, Job, Mesh, Scratch, Table,
};
use crate::view::PatchHeights;

const STEP_TABLE: Table = Table::Large;

pub(crate) static HEIGHT_CELLS: CellKind = CellKind {
    name: "heights",
    detail_steps: &[DetailStep::keeping_all(0)],
    must_all_fit: false,
    is_slow_to_build: false,
    reads_tiles: false,
    new_builder: |options| {
        let side = options.terrain_grid.unwrap_or(0);
        Box::new(PatchBuilder { side, heights_m: vec![0.0; (side + 1).pow(2)] })
    },
};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct PatchHeader {
    min_m: f32,
    step_m: f32,
}

pub(crate) fn heights_of(resident: Resident<'_>) -> Option<PatchHeights<'_>> {
    let &PatchHeader { min_m, step_m } = resident.header()?;
    Some(PatchHeights { min_m, step_m, steps: resident.tables.get(STEP_TABLE) })
}

struct PatchBuilder {
    side: usize,
    heights_m: Vec<f32>,
}

impl CellBuilder for PatchBuilder {
    fn build(&mut self, job: &Job, _: &mut Scratch, mesh: &mut Mesh) -> Result<(), Full> {
        let (mut min_m, mut max_m) = (f32::MAX, f32::MIN);
        for (index, height_m) in self.heights_m.iter_mut().enumerate() {
            let node =
                DVec2::new((index % (self.side + 1)) as f64, (index / (self.side + 1)) as f64);
            *height_m = job.ground_m(node * CELL_UNITS / self.side.max(1) as f64) as f32;
            min_m = min_m.min(*height_m);
            max_m = max_m.max(*height_m);
        }
        let step_m = (max_m - min_m) / f32::from(u16::MAX);
        // A level patch divides zero by zero, which is cast to no steps.
        let steps =
            |height_m: Option<&f32>| height_m.map_or(0, |m| ((m - min_m) / step_m + 0.5) as u16);
        for pair in self.heights_m.chunks(2) {
            mesh.record(STEP_TABLE, [steps(pair.first()), steps(pair.get(1))])?;
        }
        mesh.header = Some(Header::new(PatchHeader { min_m, step_m }));
        Ok(())
    }
}
