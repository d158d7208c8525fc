//! The ground passes. Each cell has a depth of its own, which its areas write and its lines must
//! match: that clips the lines to the cell with no stencil, and no pixel is blended twice.

use std::ops::Range;

use glam::DVec2;

use super::lighting::ramp;
use super::shaders::{FILL_FORMAT, LINE_FORMAT};
use super::{Frame, depth, imagery};
use crate::geo::Rect;
use crate::gl::{Blend, DepthTest, DrawState, Program, Uniform};
use crate::mesh::CELL_UNITS;
use crate::scene::{GroundPick, Layer, PlacedCell};

/// A pattern repeats once in each tile of this zoom, so it runs on unbroken from cell to cell.
const PATTERN_ZOOM: u8 = 20;
/// A pattern fades as its foreshortened repeat shrinks between these sizes.
const PATTERN_SHARP_PX: f64 = 64.0;
const PATTERN_GONE_PX: f64 = 32.0;
/// A coarser cell has too many repeats for FP16.
const PATTERNS_FROM_LEVEL: u8 = 15;
/// In clip space.
const MIN_SPLIT_HEIGHT: f64 = 0.4;

#[derive(Clone, Copy)]
struct Cell<'a> {
    placed: &'a PlacedCell,
    opacity: f32,
    pick: &'a GroundPick,
    /// The pick's window, or a part of it.
    window: Rect,
}

impl Cell<'_> {
    /// The parts of it below and above a row of clip space, if two draws would pay.
    fn split_at(self, clip_y: f64) -> (Self, Option<Self>) {
        let Rect { min, max } = self.window;
        if (clip_y - min.y).min(max.y - clip_y) < MIN_SPLIT_HEIGHT {
            return (self, None);
        }
        let within = |min, max| Self { window: Rect { min, max }, ..self };
        (within(min, max.with_y(clip_y)), Some(within(min.with_y(clip_y), max)))
    }

    fn state(&self, state: DrawState, depth_test: DepthTest) -> DrawState {
        DrawState {
            scissor: Some(self.window),
            ..state.at_depth(depth::ground_cell(self.pick.layer), depth_test)
        }
    }
}

/// The finest first, and nearest in depth, so that a stand-in shows only where they leave a hole.
fn cells<'a>(frame: &'a Frame) -> impl DoubleEndedIterator<Item = Cell<'a>> + Clone {
    frame.meshes.picks.ground.iter().map(|pick| {
        let Layer { placed, opacity, .. } = &frame.scene.ground.drawn[pick.layer];
        // In the steps of an 8-bit alpha, or a colour blended over itself would change.
        Cell { placed, opacity: (opacity * 255.0).round() / 255.0, pick, window: pick.window }
    })
}

pub(super) fn draw_areas(frame: &Frame) {
    areas(frame, cells(frame).filter(|cell| cell.opacity == 1.0));
}

pub(super) fn draw_lines(frame: &Frame) {
    lines(frame, cells(frame).filter(|cell| cell.opacity == 1.0));
}

/// Cells in mid-fade go over all that is beneath them, lines and all. Their areas would veil
/// imagery, so that is drawn again over each.
pub(super) fn draw_fading(frame: &Frame) {
    for cell in cells(frame).rev().filter(|cell| cell.opacity < 1.0) {
        areas(frame, [cell].into_iter());
        imagery::draw(frame, cell.state(DrawState::OVERLAY, DepthTest::Equal), cell.placed.rect());
        lines(frame, [cell].into_iter());
    }
}

fn areas<'a>(frame: &Frame, cells: impl Iterator<Item = Cell<'a>> + Clone) {
    let view = &frame.scene.view;
    // Fog would hide a pattern, so that withdraws toward the eye and costs no fetch.
    let clear = (1.0 - frame.scene.weather.veil).max(0.01);
    let repeat_px = (-f64::from(PATTERN_ZOOM)).exp2() / view.camera.world_per_px() * clear;
    let depth_where = |px: f64| (repeat_px * view.eye.z / px).sqrt();
    let fade = depth_where(PATTERN_GONE_PX)..depth_where(PATTERN_SHARP_PX);
    let gone_y = view.clip_y_at(fade.start);
    let patterned = |cell: &Cell| {
        let shows = cell.placed.cell.z >= PATTERNS_FROM_LEVEL
            && gone_y > cell.window.min.y
            && view.sees(cell.placed.rect(), 0.0, fade.start);
        let Range { start, end } = cell.pick.patterned;
        start..if shows { end } else { start }
    };
    let draw = |program: &Program, cell: &Cell, indices| {
        let blend = if cell.opacity < 1.0 { Blend::Premultiplied } else { Blend::Replace };
        frame.set_ground_state(
            cell.state(DrawState { blend, ..DrawState::OPAQUE }, DepthTest::Less),
        );
        let (origin, unit_world) = cell.placed.placement();
        program
            .set_matrix(view.matrix(origin, unit_world))
            .set(Uniform::HazeColour, (frame.lighting.haze, cell.opacity));
        frame.meshes.draw(FILL_FORMAT, cell.pick.area_vertices, indices);
    };

    frame.meshes.bind();
    let program = frame.lighting.select(&frame.programs.patterned_fill);
    for cell in cells.clone().filter(|cell| !patterned(cell).is_empty()) {
        let repeats = (f32::from(PATTERN_ZOOM) - f32::from(cell.placed.cell.z)).exp2();
        let strength = ramp(fade.clone());
        program.set(
            Uniform::Pattern,
            [repeats / CELL_UNITS as f32, -repeats / 2.0, strength.x, strength.y],
        );
        draw(program, &cell.split_at(gone_y).0, patterned(&cell));
    }
    let program = frame.lighting.select(&frame.programs.plain_fill);
    for cell in cells {
        cell.split_at(gone_y).1.iter().for_each(|far| draw(program, far, patterned(&cell)));
        draw(program, &cell, patterned(&cell).end..cell.pick.plain.end);
    }
}

fn lines<'a>(frame: &Frame, cells: impl Iterator<Item = Cell<'a>>) {
    // Widths given in pixels thin out as the map shrinks, or a town would be all road.
    let zoom = frame.scene.view.camera.zoom as f32;
    let scales = [((zoom - 2.0) / 12.0).clamp(0.45, 1.0), ((zoom - 4.0) / 11.5).clamp(0.35, 1.0)];
    frame.meshes.bind();
    let program = select_lines(frame);
    for cell in cells.filter(|cell| !cell.pick.lines.is_empty()) {
        frame.set_ground_state(cell.state(DrawState::OVERLAY, DepthTest::Equal));
        place_lines(frame, program, cell.placed.placement(), scales);
        program.set(Uniform::HazeColour, (frame.lighting.haze, cell.opacity));
        frame.meshes.draw(LINE_FORMAT, cell.pick.line_vertices, cell.pick.lines.clone());
    }
}

pub(super) fn select_lines<'a>(frame: &'a Frame) -> &'a Program {
    let half_size = frame.scene.view.size_px.as_vec2() / 2.0;
    frame.lighting.select(&frame.programs.line).set(Uniform::Screen, (half_size, 0.0, 0.0))
}

pub(super) fn place_lines(
    frame: &Frame,
    program: &Program,
    (origin, unit_world): (DVec2, f64),
    [width_scale, casing_scale]: [f32; 2],
) {
    let view = &frame.scene.view;
    let units_per_px = (view.camera.world_per_px() / unit_world) as f32;
    let sixteenth_px = frame.pixel_scale / 16.0;
    program.set_matrix(view.matrix(origin, unit_world)).set(
        Uniform::Line,
        [units_per_px, sixteenth_px * width_scale, sixteenth_px * casing_scale, 0.0],
    );
}
