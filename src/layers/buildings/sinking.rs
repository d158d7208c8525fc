//! Buildings between the camera and the vehicle sink, and rise again once they are out of the way.

use glam::DVec2;

use super::cell::BuildingCell;
use super::mesh::Footprint;
use crate::geo::Rect;
use crate::view::{View, WorldPoint, direction};

pub(crate) const MAX_SINKING: usize = 48;
const SINK_S: f64 = 0.35;
/// A building stays down this long after it last hid the vehicle, so that none bobs.
const HOLD_S: f64 = 0.7;
const RISE_S: f64 = 0.8;
/// The share of its height that a building loses when it is all the way down.
pub(crate) const SUNK_SHARE: f32 = 0.985;
const VEHICLE_HEIGHT_M: f64 = 1.5;
/// Lines of sight also go to points beside and below the eye, given in view units. A building
/// then starts to sink before it hides the vehicle, and leaves some of the street clear round it.
const EYE_SPREAD: [DVec2; 4] =
    [DVec2::ZERO, DVec2::new(-0.09, 0.0), DVec2::new(0.09, 0.0), DVec2::new(0.0, -0.06)];

/// A building known by its place and height, which hold across cells and levels.
#[derive(Clone, Copy, Debug)]
struct Sinking {
    world: Rect,
    top_dm: u16,
    progress: f64,
    clear_for_s: f64,
}

impl Sinking {
    fn is(&self, world: Rect, top_dm: u16, may_be_cut: bool, slack: f64) -> bool {
        let same_place = self.world.centre().distance(world.centre()) < slack;
        self.top_dm == top_dm
            && (same_place || (may_be_cut && self.world.grown(slack).meets(world)))
    }
}

/// One building of a cell that is part or all of the way down.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SunkBuilding {
    pub number: u16,
    pub amount: f32,
}

#[derive(Default)]
pub(crate) struct SinkingBuildings {
    all: heapless::Vec<Sinking, MAX_SINKING>,
    /// Two metres, in the world: the most that simplifying moves a building.
    slack: f64,
}

impl SinkingBuildings {
    pub fn update<'a>(
        &mut self,
        view: &View,
        vehicle: Option<WorldPoint>,
        cells: impl Iterator<Item = BuildingCell<'a>>,
        elapsed_s: f64,
    ) {
        self.slack = 2.0 * view.unit_world / view.unit_m;
        self.all.iter_mut().for_each(|sinking| sinking.clear_for_s += elapsed_s);
        if let Some(vehicle) = vehicle {
            let right = direction(view.camera.bearing_deg).perp() * view.unit_world;
            let eye = view.eye_world();
            let eyes = EYE_SPREAD.map(|by| WorldPoint {
                world: eye.world + right * by.x,
                height_m: eye.height_m + by.y * view.unit_m,
            });
            let target = WorldPoint { height_m: vehicle.height_m + VEHICLE_HEIGHT_M, ..vehicle };
            for cell in cells {
                for eye in eyes {
                    self.note_blockers(&cell, target, eye);
                }
            }
        }
        self.all.retain_mut(|sinking| {
            let rate = if sinking.clear_for_s < HOLD_S { 1.0 / SINK_S } else { -1.0 / RISE_S };
            sinking.progress = (sinking.progress + rate * elapsed_s).min(1.0);
            sinking.progress >= 0.0
        });
    }

    fn note_blockers(&mut self, cell: &BuildingCell, target: WorldPoint, eye: WorldPoint) {
        let line = cell.sight_line(target, eye);
        for footprint in
            cell.along(line).filter(|footprint| cell.footprints.blocks(footprint, &line))
        {
            let (world, top_dm) =
                (cell.instance.placed.to_world(footprint.bounds()), footprint.top_dm);
            let known = |sinking: &&mut Sinking| {
                sinking.is(world, top_dm, footprint.may_be_cut(), self.slack)
            };
            match self.all.iter_mut().find(known) {
                Some(sinking) => sinking.clear_for_s = 0.0,
                // With no room, the building stays. The route and vehicle show through it.
                None => {
                    _ = self.all.push(Sinking { world, top_dm, progress: 0.0, clear_for_s: 0.0 })
                }
            }
        }
    }

    fn amount(&self, cell: &BuildingCell, footprint: &Footprint) -> Option<f32> {
        let world = || cell.instance.placed.to_world(footprint.bounds());
        let is_it = |s: &&Sinking| {
            s.top_dm == footprint.top_dm
                && s.is(world(), s.top_dm, footprint.may_be_cut(), self.slack)
        };
        let progress = self.all.iter().filter(is_it).map(|s| s.progress as f32).reduce(f32::max)?;
        Some(progress * progress * (3.0 - 2.0 * progress))
    }

    /// The share of its height that a building has left, as `shaders/building.vert` draws it.
    pub fn height_share(&self, cell: &BuildingCell, footprint: &Footprint) -> f32 {
        cell.instance.risen * (1.0 - SUNK_SHARE * self.amount(cell, footprint).unwrap_or(0.0))
    }

    /// The sunk buildings of a cell.
    pub fn in_cell(&self, cell: &BuildingCell) -> heapless::Vec<SunkBuilding, MAX_SINKING> {
        let placed = cell.instance.placed;
        let near_any =
            |world: Rect| self.all.iter().any(|s| s.world.grown(self.slack).meets(world));
        let blocks = cell.blocks().filter(|block| near_any(placed.to_world(block.bounds())));
        let sunk = blocks.flat_map(|block| block.footprints()).filter_map(|number| {
            let amount = self.amount(cell, &cell.footprints.all[number])?;
            Some(SunkBuilding { number: number as u16, amount })
        });
        sunk.take(MAX_SINKING).collect()
    }
}
