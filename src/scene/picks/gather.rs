//! Picks whose vertices are gathered into a stream of fixed size.

use std::ops::Range;

use super::Picks;
use crate::cache::CellCache;
use crate::mesh::{FacadeVertex, FillVertex, LineVertex, PlainVertex};
use crate::scene::index_list::IndexList;
use crate::scene::{Finish, Gatherer, Scene, Vertices};

const FILL_BYTES: usize = size_of::<FillVertex>();
const LINE_BYTES: usize = size_of::<LineVertex>();
const PLAIN_BYTES: usize = size_of::<PlainVertex>();
const FACADE_BYTES: usize = size_of::<FacadeVertex>();

/// The stream ran out this far into the list of indices.
struct FullAt(usize);

struct Stream<'a, W> {
    gatherer: &'a mut Gatherer,
    list: &'a mut IndexList,
    write: W,
}

impl<W: FnMut(usize, &[u8])> Stream<'_, W> {
    fn add<const BYTES: usize>(
        &mut self,
        vertices: &mut Vertices,
        part: Range<u32>,
    ) -> Result<(), FullAt> {
        let indices = self.list.part_mut(part.clone());
        let gathered = self.gatherer.gather::<BYTES>(*vertices, indices, &mut self.write);
        *vertices = gathered.map_err(|full| FullAt(part.start as usize + full.fitting_indices))?;
        Ok(())
    }
}

impl Picks {
    /// As [`Self::update`], and passes the vertices in use to `write`, with their offsets in a
    /// stream that the picks then refer to. A view that does not fit sheds as from a shorter list.
    pub fn update_and_gather(
        &mut self,
        scene: &Scene,
        cache: &CellCache,
        pixel_scale: f32,
        gatherer: &mut Gatherer,
        mut write: impl FnMut(usize, &[u8]),
    ) {
        self.update(scene, cache, pixel_scale);
        while let Err(FullAt(count)) = self.gather(gatherer, &mut write) {
            // Other triangles may be kept this time, so a margin saves a third try.
            self.list.set_limit(count / 16 * 15);
            self.update(scene, cache, pixel_scale);
        }
        self.list.set_limit(usize::MAX);
    }

    fn gather(
        &mut self,
        gatherer: &mut Gatherer,
        write: impl FnMut(usize, &[u8]),
    ) -> Result<(), FullAt> {
        gatherer.rewind();
        let mut stream = Stream { gatherer, list: &mut self.list, write };
        for pick in &mut self.ground {
            let areas = pick.patterned.start..pick.plain.end;
            stream.add::<FILL_BYTES>(&mut pick.area_vertices, areas)?;
            stream.add::<LINE_BYTES>(&mut pick.line_vertices, pick.lines.clone())?;
        }
        for pick in &mut self.buildings {
            let (vertices, indices) = (&mut pick.vertices, pick.indices.clone());
            match pick.finish {
                Finish::Plain => stream.add::<PLAIN_BYTES>(vertices, indices)?,
                Finish::Textured => stream.add::<FACADE_BYTES>(vertices, indices)?,
            }
        }
        Ok(())
    }
}
