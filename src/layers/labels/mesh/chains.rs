//! Joins the pieces of a street's name end to end. Tiles often break a street at every junction,
//! and no piece alone would be long enough for its name.

use glam::DVec2;

use crate::map::{Feature, Tile};

const MAX_PIECES: usize = 2048;
const MAX_LINKS: usize = 96;
/// The cosine of the sharpest turn that a street is followed round, 50°.
const MIN_STRAIGHTNESS: f64 = 0.64;

/// The lines that are in no chain yet, each with its key.
pub(crate) struct Pieces<'a> {
    tile: Tile<'a>,
    loose: heapless::Vec<(u32, &'a Feature), MAX_PIECES>,
}

#[derive(Clone, Copy)]
struct Link<'a> {
    piece: &'a Feature,
    is_reversed: bool,
}

impl<'a> Link<'a> {
    fn points(self, tile: Tile<'a>) -> impl Iterator<Item = DVec2> + use<'a> {
        let mut line = tile.line(self.piece);
        std::iter::from_fn(move || if self.is_reversed { line.next_back() } else { line.next() })
    }

    fn reversed(self) -> Self {
        Self { is_reversed: !self.is_reversed, ..self }
    }

    fn start(self, tile: Tile<'a>) -> Option<DVec2> {
        self.points(tile).next()
    }

    /// The direction that it sets off in.
    fn heading(self, tile: Tile<'a>) -> DVec2 {
        let mut points = self.points(tile);
        let ends = points.next().zip(points.next());
        ends.map_or(DVec2::ZERO, |(first, second)| (second - first).normalize_or_zero())
    }
}

pub(crate) struct Chain<'a>(heapless::Vec<Link<'a>, MAX_LINKS>);

impl<'a> Chain<'a> {
    pub fn points(&self, tile: Tile<'a>) -> impl Iterator<Item = DVec2> {
        self.0.iter().flat_map(move |link| link.points(tile))
    }
}

impl<'a> Pieces<'a> {
    /// Only lines with the same key are joined.
    pub fn new(tile: Tile<'a>, keyed: impl Iterator<Item = (u32, &'a Feature)>) -> Self {
        Self { tile, loose: keyed.take(MAX_PIECES).collect() }
    }

    /// The straightest chain through `piece`, unless an earlier chain has taken that.
    pub fn take_chain(&mut self, piece: &Feature) -> Option<Chain<'a>> {
        let index = self.loose.iter().position(|&(_, loose)| std::ptr::eq(loose, piece))?;
        let (key, piece) = self.loose.swap_remove(index);
        let mut links = heapless::Vec::from_array([Link { piece, is_reversed: false }]);
        for _end in 0..2 {
            while !links.is_full()
                && let Some(next) = links.last().and_then(|&last| self.take_following(key, last))
            {
                links.extend([next]);
            }
            links.reverse();
            links.iter_mut().for_each(|link| *link = link.reversed());
        }
        Some(Chain(links))
    }

    fn take_following(&mut self, key: u32, last: Link<'a>) -> Option<Link<'a>> {
        let (end, backwards) =
            (last.reversed().start(self.tile), last.reversed().heading(self.tile));
        let alike = self.loose.iter().enumerate().filter(|(_, (other, _))| *other == key);
        let links = alike.flat_map(|(index, &(_, piece))| {
            [false, true].map(|is_reversed| (index, Link { piece, is_reversed }))
        });
        let meeting = links
            .filter(|(_, link)| link.start(self.tile) == end)
            .map(|(index, link)| (-backwards.dot(link.heading(self.tile)), index, link))
            .filter(|&(straightness, ..)| straightness > MIN_STRAIGHTNESS);
        let (_, index, link) = meeting.max_by(|a, b| a.0.total_cmp(&b.0))?;
        self.loose.swap_remove(index);
        Some(link)
    }
}
