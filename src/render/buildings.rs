//! The building pass: front to back, with all materials in one draw.

use std::ops::Range;

use glam::Vec4;

use super::lighting::ramp;
use super::shaders::{FACADE_FORMAT, PLAIN_FORMAT};
use super::{Frame, depth};
use crate::gl::{Cull, DrawState, Program, Uniform, VertexFormat};
use crate::scene::{BuildingCell, MOST_DRAWN, MOST_SINKING, Runs, Scene, Sunk, rising_depths};

const SUNK_PER_DRAW: usize = 4;

pub(super) fn draw(frame: &Frame) {
    frame.gl.set_state(DrawState {
        depth_range: depth::BUILDINGS,
        cull: Cull::Back,
        ..DrawState::OPAQUE
    });
    frame.meshes.bind();
    let programs = &frame.programs.buildings[2 * usize::from(frame.gas.is_some())..][..2];
    let Scene { view, sinkings, .. } = frame.scene;
    let cells = heapless::Vec::<_, MOST_DRAWN>::from_iter(frame.scene.building_cells(frame.cache));
    let mut runs = Runs::default();
    for (number, cell) in cells.iter().enumerate() {
        runs.add(number, cell, !sinkings.in_cell(cell).is_empty(), view);
    }
    let mut selected_textured = None;
    for alike in runs.finish().chunk_by(|a, b| (a.cell, a.is_textured) == (b.cell, b.is_textured)) {
        let (cell, is_textured) = (&cells[alike[0].cell], alike[0].is_textured);
        let program = &programs[usize::from(is_textured)];
        if selected_textured.replace(is_textured) != Some(is_textured) {
            select(frame, program);
        }
        place(frame, program, cell);
        let format = match (is_textured, cell.buildings.textured) {
            (true, _) => FACADE_FORMAT,
            (false, true) => VertexFormat { stride: FACADE_FORMAT.stride, ..PLAIN_FORMAT },
            (false, false) => PLAIN_FORMAT,
        };
        frame.meshes.use_vertices(format, cell.resident.vertex_offset);
        let sunk = sinkings.in_cell(cell);
        alike.iter().for_each(|run| draw_run(frame, program, cell, run.indices.clone(), &sunk));
    }
}

fn select(frame: &Frame, program: &Program) {
    let windows = (frame.lighting.windows, 1.0);
    frame.lighting.select(program).set(Uniform::Light, (frame.lighting.light, 1.0));
    program.set(Uniform::Windows, windows).set(Uniform::Tint, windows);
    frame.gas.iter().for_each(|gas| gas.set_on(program));
}

fn place(frame: &Frame, program: &Program, cell: &BuildingCell) {
    let view = &frame.scene.view;
    let (origin, unit_world) = cell.item.placed.placement();
    let units_per_view_unit = view.unit_world / unit_world;
    let eye = (view.eye - view.to_view(origin).extend(0.0)) * units_per_view_unit;
    let px_per_m = view.unit_px() / view.unit_m;
    let units_per_dm = 0.1 / view.unit_m * units_per_view_unit;
    program
        .set_matrix(view.matrix(origin, unit_world))
        .set(Uniform::Eye, eye.extend(px_per_m / units_per_view_unit).as_vec4())
        .set(
            Uniform::Rise,
            (ramp(rising_depths(view)), units_per_dm as f32, 1.0 - cell.item.risen),
        );
}

/// Splits the run wherever it holds more sunk buildings than one draw can name.
fn draw_run(
    frame: &Frame,
    program: &Program,
    cell: &BuildingCell,
    mut run: Range<u32>,
    sunk: &[Sunk],
) {
    let starts = sunk.iter().flat_map(|sunk| sunk.first_indices.map(|index| (index, sunk)));
    let mut starts: heapless::Vec<_, { 3 * MOST_SINKING }> =
        starts.filter(|(index, _)| run.contains(index)).collect();
    starts.sort_unstable_by_key(|&(index, _)| index);
    let mut starts = starts.iter().peekable();
    while !run.is_empty() {
        let (mut numbers, mut amounts, mut named) = (Vec4::NEG_ONE, Vec4::ZERO, 0);
        while let Some((_, building)) = starts.peek() {
            if !numbers.cmpeq(Vec4::splat(building.number.into())).any() {
                if named == SUNK_PER_DRAW {
                    break;
                }
                (numbers[named], amounts[named]) = (building.number.into(), building.amount);
                named += 1;
            }
            starts.next();
        }
        let end = starts.peek().map_or(run.end, |&&(index, _)| index);
        program.set(Uniform::SunkNumbers, numbers).set(Uniform::SunkAmounts, amounts);
        frame.meshes.draw(cell.resident.index_offset, run.start..end);
        run.start = end;
    }
}
