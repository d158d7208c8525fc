//! A label's own building: the one round its anchor, the other pieces of that where the edge of a
//! tile or a cell cuts it, and the parts that stand on it.

use glam::DVec2;

use crate::geo::Rect;
use crate::layers::buildings::{BuildingCell, Footprint};

const MAX_PIECES: usize = 32;
/// Pieces meet to within this many cell units, which is what rounding leaves between them.
const SEAM_UNITS: f64 = 2.0;

#[derive(Clone, Copy)]
struct Piece<'a, 'b> {
    cell: &'b BuildingCell<'a>,
    footprint: &'a Footprint,
    world: Rect,
}

pub(crate) struct OwnBuilding<'a, 'b>(heapless::Vec<Piece<'a, 'b>, MAX_PIECES>);

impl<'a, 'b> OwnBuilding<'a, 'b> {
    pub fn around(
        anchor: DVec2,
        cells: impl Iterator<Item = &'b BuildingCell<'a>> + Clone,
    ) -> Self {
        let mut own = Self(heapless::Vec::new());
        for cell in cells.clone() {
            // An anchor may be on a wall or a cut, or just outside a simplified outline.
            let (point, slack) = (in_cell(cell, anchor), cell.header.outline_error_units);
            footprints_meeting(cell, Rect::square(anchor, 0.0), slack)
                .filter(|footprint| cell.footprints.surrounds(footprint, point, slack))
                .for_each(|footprint| own.add(cell, footprint));
        }
        let mut next = 0;
        while let Some(&known) = own.0.get(next) {
            let other_cells = cells.clone().filter(|&cell| !std::ptr::eq(cell, known.cell));
            for cell in other_cells.filter(|_| known.footprint.may_be_cut()) {
                footprints_meeting(cell, known.world, SEAM_UNITS)
                    .filter(|footprint| {
                        footprint.may_be_cut() && known.continues_in(cell, footprint)
                    })
                    .for_each(|footprint| own.add(cell, footprint));
            }
            next += 1;
        }
        own
    }

    pub fn includes(&self, cell: &BuildingCell, footprint: &Footprint) -> bool {
        self.0
            .iter()
            .any(|piece| std::ptr::eq(piece.footprint, footprint) || piece.carries(cell, footprint))
    }

    fn add(&mut self, cell: &'b BuildingCell<'a>, footprint: &'a Footprint) {
        if !self.0.iter().any(|piece| std::ptr::eq(piece.footprint, footprint)) {
            let world = cell.instance.placed.to_world(footprint.bounds());
            // With no room, a far piece counts as another building.
            let _ = self.0.push(Piece { cell, footprint, world });
        }
    }
}

impl Piece<'_, '_> {
    /// Pieces of one building are of one height, and share a stretch of the cut.
    fn continues_in(&self, cell: &BuildingCell, other: &Footprint) -> bool {
        let shared = self.world.intersection(cell.instance.placed.to_world(other.bounds()));
        let unit = cell.instance.placed.placement().unit_world;
        (other.base_dm, other.top_dm) == (self.footprint.base_dm, self.footprint.top_dm)
            && shared.size().max_element() > SEAM_UNITS * unit
    }

    /// Whether `part` stands on this piece, as a tower does on its podium.
    fn carries(&self, cell: &BuildingCell, part: &Footprint) -> bool {
        let world = cell.instance.placed.to_world(part.bounds());
        self.cell.footprints.holds(self.footprint, in_cell(self.cell, world.centre()))
            && world.size().element_product() <= self.world.size().element_product()
    }
}

fn in_cell(cell: &BuildingCell, world: DVec2) -> DVec2 {
    cell.instance.placed.placement().to_mesh(world)
}

fn footprints_meeting<'a>(
    cell: &BuildingCell<'a>,
    world: Rect,
    margin_units: f64,
) -> impl Iterator<Item = &'a Footprint> + use<'a> {
    let area = Rect::around([world.min, world.max].map(|at| in_cell(cell, at))).grown(margin_units);
    cell.footprints_meeting(area)
}
