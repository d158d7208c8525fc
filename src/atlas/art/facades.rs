//! Facades of eight bays by eight storeys. Alpha falls where a window is lit at night.
//!
//! The GPU paints a pixel on each side of the wrap in the border's colour, and a bay may be only
//! three pixels wide before it fades. So no glass comes within half a bay of the border: windows
//! stand in pairs between piers, and every eighth floor has a slightly deeper spandrel.

use fastrand::Rng;
use glam::{Vec2, Vec3, Vec4};

use super::canvas::{Canvas, tone};
use crate::theme::Facade;

const WINDOWS: u32 = 8;
/// The built-in theme's `margin`: the plain strip above and below the rows, in storeys.
const MARGIN: f32 = 0.25;
const GLASS: Vec3 = Vec3::new(154.0, 169.0, 187.0);

/// One bay of one storey, from 0 to 1 with y down. Every other bay is mirrored, so that x runs
/// from the pier to the other window of the pair.
struct Bay<'a> {
    canvas: &'a mut Canvas,
    column: u32,
    storey: u32,
}

impl Bay<'_> {
    fn rect(&mut self, [left, right]: [f32; 2], [top, bottom]: [f32; 2], colour: Vec4) {
        let place = |x: f32, y: f32| {
            let x = self.column as f32 + if self.column.is_multiple_of(2) { x } else { 1.0 - x };
            let y = MARGIN + self.storey as f32 + y;
            Vec2::new(x / WINDOWS as f32, y / (WINDOWS as f32 + 2.0 * MARGIN))
        };
        let a = place(left, top);
        let b = place(right, bottom);
        self.canvas.rect(a.min(b), a.max(b), colour);
    }

    /// A pane in a pale frame, with the lintel's shadow across its top. Both are faint, since they
    /// steepen the pane's edge, and a steep edge shimmers.
    fn window(&mut self, across: [f32; 2], down: [f32; 2], glass: Vec4) {
        let framed = |[low, high]: [f32; 2]| [low - 0.05, high + 0.05];
        self.rect(framed(across), framed(down), tone(8.0));
        self.rect(across, down, glass);
        self.rect(across, [down[0], down[0] + 0.06], glass - Vec4::new(14.0, 14.0, 13.0, 0.0));
    }
}

pub(super) fn paint(facade: Facade, canvas: &mut Canvas) {
    let mut rng = Rng::with_seed(facade as u64 + 11);
    // Offices are lit in runs along a floor, and homes room by room.
    let repeat_chance = if matches!(facade, Facade::Glass | Facade::Concrete) { 0.6 } else { 0.15 };
    let mut lit = 0.0;
    for storey in 0..WINDOWS {
        for column in 0..WINDOWS {
            if rng.f32() >= repeat_chance {
                lit = if rng.f32() < 0.38 { 0.45 + 0.55 * rng.f32() } else { 0.0 };
            }
            let glass = (GLASS + 14.0 * (rng.f32() - 0.5)).extend(255.0 * (1.0 - lit));
            paint_bay(facade, &mut Bay { canvas, column, storey }, glass);
        }
    }
}

fn paint_bay(facade: Facade, bay: &mut Bay, glass: Vec4) {
    let paler = |by: f32| glass + Vec4::new(by, by, by * 0.8, 0.0);
    match facade {
        Facade::Plaster => {
            bay.window([0.5, 0.85], [0.28, 0.72], glass);
            bay.rect([0.66, 0.69], [0.28, 0.72], tone(0.0));
            bay.rect([0.44, 0.91], [0.77, 0.8], tone(-20.0));
        }
        Facade::Brick => {
            for course in 0..8 {
                let y = (course as f32 + 0.5) / 8.0;
                bay.rect([0.0, 1.0], [y - 0.015, y + 0.015], tone(-9.0));
            }
            bay.window([0.5, 0.87], [0.29, 0.71], glass);
            bay.rect([0.5, 0.87], [0.49, 0.52], tone(4.0));
        }
        Facade::Stone => {
            bay.rect([0.42, 1.0], [0.0, 1.0], tone(-4.0));
            bay.window([0.53, 0.88], [0.29, 0.71], glass);
        }
        Facade::Concrete => {
            let at_a_pier = matches!(bay.column % 4, 0 | 3);
            bay.rect([if at_a_pier { 0.5 } else { 0.02 }, 0.98], [0.32, 0.68], paler(20.0));
        }
        Facade::Glass => {
            bay.rect([0.03, 0.44], [0.06, 0.94], tone(-8.0));
            bay.rect([0.5, 0.98], [0.06, 0.94], tone(-6.0));
            bay.rect([0.5, 0.98], [0.29, 0.71], paler(38.0));
        }
        Facade::Cladding => {
            for rib in [0.125, 0.375, 0.625, 0.875] {
                bay.rect([rib - 0.025, rib + 0.025], [0.0, 1.0], tone(-11.0));
            }
            bay.window([0.56, 0.95], [0.32, 0.56], glass);
        }
    }
}
