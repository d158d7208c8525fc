//! The building pass: front to back, with all of a cell's materials in a plain and a textured draw.

use glam::{Vec3, Vec4};

use super::lighting::ramp;
use super::shaders::{FACADE_FORMAT, PLAIN_FORMAT};
use super::{Frame, depth};
use crate::gl::{Cull, DrawState, Program, Uniform};
use crate::scene::{BuildingCell, BuildingPick, Finish, Sunk, rising_depths};

pub(super) fn draw(frame: &Frame) {
    frame.gl.set_state(DrawState {
        depth_range: depth::BUILDINGS,
        cull: Cull::Back,
        ..DrawState::OPAQUE
    });
    frame.meshes.bind();
    let programs = programs(frame);
    let mut selected = None;
    for BuildingPick { item, finish, vertices, indices, sunk } in &frame.meshes.picks.buildings {
        let Some(cell) = BuildingCell::get(*item, frame.cache) else { continue };
        let program = programs[*finish as usize];
        if selected.replace(finish) != Some(finish) {
            select(frame, program);
        }
        place(frame, program, &cell, sunk);
        let format = match finish {
            Finish::Plain => PLAIN_FORMAT,
            Finish::Textured => FACADE_FORMAT,
        };
        frame.meshes.draw(format, *vertices, indices.clone());
    }
}

/// For each [`Finish`].
fn programs<'a>(frame: &Frame<'a>) -> [&'a Program; 2] {
    let all = frame.programs;
    match &all.buildings_in_fog {
        Some(in_fog) if frame.fog.is_some() => in_fog.each_ref(),
        _ if frame.lighting.windows == Vec3::ZERO => [&all.plain_buildings, &all.facades],
        _ => [&all.plain_buildings, &all.lit_facades],
    }
}

fn select(frame: &Frame, program: &Program) {
    let windows = (frame.lighting.windows, 1.0);
    frame.lighting.select(program).set(Uniform::Light, (frame.lighting.light, 1.0));
    program.set(Uniform::Windows, windows).set(Uniform::Tint, windows);
    if let Some(fog) = frame.fog {
        fog.set_on(program);
    }
}

fn place(frame: &Frame, program: &Program, cell: &BuildingCell, sunk: &[Sunk]) {
    let view = &frame.scene.view;
    let ((origin, unit_world), lens) = (cell.item.placed.placement(), cell.lens(view));
    let (mut numbers, mut amounts) = (Vec4::NEG_ONE, Vec4::ZERO);
    for (lane, building) in sunk.iter().enumerate() {
        (numbers[lane], amounts[lane]) = (building.number.into(), building.amount);
    }
    program
        .set_matrix(view.matrix(origin, unit_world))
        .set(Uniform::Eye, (lens.eye, lens.px_per_grain))
        .set(Uniform::Rise, (ramp(rising_depths(view)), lens.units_per_dm, 1.0 - cell.item.risen))
        .set(Uniform::SunkNumbers, numbers)
        .set(Uniform::SunkAmounts, amounts);
}
