//! Drapes: the part of a cell's surface that some square lies on, listed again for another shader.

use std::ops::Range;

use super::draw_lister::DrawLister;
use super::draws::GroundDraw;
use super::layer::GroundLayer;
use super::terrain::DRAPE_FORMAT;
use crate::draw::{DrawList, Frame, GatherStream, StreamFull, VertexSource};
use crate::geo::Rect;
use crate::gl::{DrawState, Program, Uniform};
use crate::layers::cell_layer::CullContext;
use crate::view::PlacedCell;

const MAX_DRAPES: usize = 256;

struct Drape {
    /// The square's place among those that were listed.
    square: usize,
    /// The cell's place in the fade stack.
    stack_index: usize,
    vertices: VertexSource,
    indices: Range<u32>,
}

#[derive(Default)]
pub(crate) struct Drapes(heapless::Vec<Drape, MAX_DRAPES>);

impl Drapes {
    /// Draws a square, which is at `world`, on those of `ground` that it lies on. The shader gets a
    /// vertex's place in it from 0 to 1, and must draw nothing outside.
    pub fn draw<'a>(
        &self,
        frame: &Frame,
        program: &Program,
        (square, world): (usize, Rect),
        ground: impl Iterator<Item = &'a GroundDraw> + Clone,
    ) {
        frame.mesh_pool.bind();
        for drape in self.0.iter().filter(|drape| drape.square == square) {
            let Some(cell) = ground.clone().find(|it| it.stack_index == drape.stack_index) else {
                continue;
            };
            cell.place_on_terrain(frame, program, DrawState::DRAPED);
            let corner = (cell.placement.origin - world.min) / world.size();
            let scale = cell.placement.unit_world / world.size();
            program.set(Uniform::Region, (corner.as_vec2(), scale.as_vec2()));
            frame.draw_listed(DRAPE_FORMAT, drape.vertices, drape.indices.clone());
        }
    }

    /// Call it once the ground has been culled. Returns whether there was room for all.
    pub fn list(
        &mut self,
        squares: impl Iterator<Item = PlacedCell>,
        layer: &GroundLayer,
        context: &CullContext,
        list: &mut DrawList,
    ) -> bool {
        let lister = DrawLister::<true> { cells: &layer.stack.drawn, context };
        self.0.clear();
        for (square, placed) in squares.enumerate() {
            for draw in layer.draws.iter().filter(|it| it.placed.overlaps(&placed)) {
                let indices = lister.list_surface(draw.stack_index, placed.rect(), list);
                let drape = Drape {
                    square,
                    stack_index: draw.stack_index,
                    vertices: draw.area_vertices,
                    indices,
                };
                if list.is_full() || (!drape.indices.is_empty() && self.0.push(drape).is_err()) {
                    return false;
                }
            }
        }
        true
    }

    pub fn gather(&mut self, stream: &mut GatherStream) -> Result<(), StreamFull> {
        self.0.iter_mut().try_for_each(|it| {
            stream.add::<{ DRAPE_FORMAT.stride }>(&mut it.vertices, it.indices.clone())
        })
    }
}
