//! Where ways meet, where one passes over another, and where two share a deck.
//!
//! Tiles have no node numbers, and simplifying drops the point that two lines had in common. So all of
//! this is told from geometry, with the ways cut into short pieces that are sorted into a grid.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, Vec2};

use super::scratch::{Crowded, List};
use super::way::{
    JOINT_UNITS, MARGIN_UNITS, Mode, Segment, TILE, Way, is_on_edge, segments, trait_of,
};
use crate::map::tile::{EXTENT, Tile, to_vector};

/// The side of a square of the grid, and the most that a piece is long.
const SQUARE_UNITS: f64 = 128.0;
const SQUARES: usize = ((EXTENT + 2.0 * MARGIN_UNITS) / SQUARE_UNITS) as usize;
/// Bounds the time, where very many lines are in one place.
const MAX_PAIRS: usize = 1 << 21;
/// Ends that are this close together are one point, rounded twice.
const SAME_END_UNITS: f64 = 2.9;
/// The sine of 10°. Lines that cross more gently are merging, or run side by side.
const MIN_CROSSING_SINE: f64 = 0.17;
/// The cosine of 20°.
const MIN_PARALLEL_COSINE: f64 = 0.94;
/// Bridges of one layer that are this close share a deck.
const DECK_M: f64 = 10.0;
const DECK_WITH_PAVEMENT_M: f64 = 16.0;

/// A place along one of the ways.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Place {
    pub way: u32,
    pub along: f32,
}

pub(super) struct Contacts<'a> {
    /// Places that have one height.
    pub joints: List<'a, [Place; 2]>,
    /// The first of each pair is over the second.
    pub overpasses: List<'a, [Place; 2]>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Piece {
    from: Vec2,
    to: Vec2,
    along: f32,
    way: u16,
    /// The square that its middle is in.
    square: u16,
}

impl Piece {
    fn segment(&self) -> Segment {
        Segment { from: self.from.as_dvec2(), to: self.to.as_dvec2(), along: self.along.into() }
    }

    fn place(&self, share: f64) -> Place {
        Place { way: self.way.into(), along: self.segment().along_at(share) as f32 }
    }
}

fn column_and_row(point: DVec2) -> [usize; 2] {
    ((point + MARGIN_UNITS) / SQUARE_UNITS).to_array().map(|at| (at as usize).min(SQUARES - 1))
}

struct Grid<'a> {
    pieces: List<'a, Piece>,
    /// The first piece of each square, and the end of the last.
    starts: List<'a, u16>,
}

impl<'a> Grid<'a> {
    fn new(tile: &Tile, ways: &[Way], mut scratch: &'a mut [u8]) -> Result<Self, Crowded> {
        let mut starts = List::take(&mut scratch, SQUARES * SQUARES + 4);
        let mut pieces = List::take(&mut scratch, u16::MAX.into());
        for (index, way) in (0..).zip(ways) {
            for segment in segments(way.points(tile)) {
                let shares = TILE.grown(MARGIN_UNITS).span_of(segment.from, segment.to);
                let Some([enter, leave]) = shares else { continue };
                let count = ((leave - enter) * segment.length() / SQUARE_UNITS).ceil();
                for step in 0..count as u32 {
                    let [start, end] = [step, step + 1]
                        .map(|step| enter + (leave - enter) * f64::from(step) / count);
                    let [column, row] = column_and_row(segment.point(start.midpoint(end)));
                    let piece = Piece {
                        from: segment.point(start).as_vec2(),
                        to: segment.point(end).as_vec2(),
                        along: segment.along_at(start) as f32,
                        way: index,
                        square: (row * SQUARES + column) as u16,
                    };
                    if piece.from != piece.to {
                        pieces.push(piece)?;
                    }
                }
            }
        }
        pieces.sort_unstable_by_key(|piece| (piece.square, piece.way, piece.along.to_bits()));
        let mut start = 0;
        for square in 0..=(SQUARES * SQUARES) as u16 {
            start += pieces[start..].iter().take_while(|piece| piece.square < square).count();
            starts.push(start as u16)?;
        }
        Ok(Self { pieces, starts })
    }

    /// All the pieces whose middles are within a square's side of a point, and some others.
    fn near(&self, point: DVec2) -> impl Iterator<Item = &Piece> {
        let [column, row] = column_and_row(point);
        let around = |at: usize| at.saturating_sub(1)..(at + 2).min(SQUARES);
        let columns = around(column);
        around(row).flat_map(move |row| {
            let start = |column: usize| usize::from(self.starts[row * SQUARES + column]);
            &self.pieces[start(columns.start)..start(columns.end)]
        })
    }
}

impl Contacts<'_> {
    /// Also notes each way's traits.
    pub fn find(
        &mut self,
        tile: &Tile,
        ways: &mut [Way],
        unit_m: f64,
        scratch: &mut [u8],
    ) -> Result<(), Crowded> {
        let grid = Grid::new(tile, ways, scratch)?;
        let counts = grid.starts.windows(2).map(|pair| usize::from(pair[1] - pair[0]));
        if counts.map(|count| count * count).sum::<usize>() > MAX_PAIRS / 9 {
            return Err(Crowded);
        }
        for way in 0..ways.len() {
            for end in 0..2 {
                self.join_end(tile, &grid, ways, way, end)?;
            }
        }
        for piece in grid.pieces.iter() {
            let way = ways[usize::from(piece.way)];
            if way.level >= 0 {
                self.add_crossings(&grid, ways, piece)?;
            }
            if way.level > 0 || way.has(trait_of::TRAM) {
                self.tie(&grid, ways, piece, unit_m)?;
            }
        }
        Ok(())
    }

    /// An end joins the ends that are there too, and the ways of its own level that pass through. Only
    /// if there are none does it join a way of another level, which might as well be under it.
    fn join_end(
        &mut self,
        tile: &Tile,
        grid: &Grid,
        ways: &mut [Way],
        index: usize,
        end: usize,
    ) -> Result<(), Crowded> {
        let way = ways[index];
        let ends = |way: &Way| {
            let points = way.points(tile);
            [(points[0], 0.0), (points[points.len() - 1], way.length)]
                .map(|(point, along)| (to_vector(point), along))
        };
        let (point, along) = ends(&way)[end];
        let here = Place { way: index as u32, along };
        let (mut is_joined, mut other_level) = (false, None);
        for piece in grid.near(point) {
            let (other, segment) = (ways[usize::from(piece.way)], piece.segment());
            let share = segment.share_nearest(point);
            if other.mode != way.mode
                || segment.point(share).distance_squared(point) > JOINT_UNITS.powi(2)
            {
                continue;
            }
            let mut there = piece.place(share);
            let other_end = ends(&other).into_iter().find(|&(at, along)| {
                at.distance(point) <= SAME_END_UNITS
                    && f64::from((along - there.along).abs()) <= 2.0 * JOINT_UNITS
            });
            there.along = other_end.map_or(there.along, |(_, along)| along);
            let is_itself =
                there.way == here.way && f64::from((there.along - along).abs()) < 4.0 * JOINT_UNITS;
            // Decks that lie one over the other are cut off at the same place.
            let is_stacked =
                is_on_edge(point) && other.level != way.level && other.level.min(way.level) > 0;
            if is_itself || is_stacked {
                continue;
            }
            if other_end.is_some() || other.level == way.level {
                is_joined = true;
                self.join(ways, here, there)?;
            } else {
                let gap = (other.level.abs_diff(way.level), segment.point(share).distance(point));
                other_level = other_level.filter(|&(least, _)| least <= gap).or(Some((gap, there)));
            }
        }
        if let Some((_, there)) = other_level.filter(|_| !is_joined && !is_on_edge(point)) {
            is_joined = true;
            self.join(ways, here, there)?;
        }
        ways[index].traits |= if is_joined { trait_of::JOINED[end] } else { 0 };
        Ok(())
    }

    fn join(&mut self, ways: &mut [Way], a: Place, b: Place) -> Result<(), Crowded> {
        let both = [a, b].map(|place| place.way as usize);
        if both.iter().all(|&way| ways[way].level > 0) {
            both.iter().for_each(|&way| ways[way].traits |= trait_of::CONTINUED);
        }
        self.joints.push([a, b])
    }

    fn add_crossings(
        &mut self,
        grid: &Grid,
        ways: &mut [Way],
        piece: &Piece,
    ) -> Result<(), Crowded> {
        let (way, segment) = (ways[usize::from(piece.way)], piece.segment());
        let run = segment.to - segment.from;
        for lower in grid.near(segment.point(0.5)) {
            let (other, under) = (ways[usize::from(lower.way)], lower.segment());
            let is_level =
                other.level == way.level && other.mode == way.mode && lower.way < piece.way;
            if !is_level && !(0..way.level).contains(&other.level) {
                continue;
            }
            let (across, offset) = (under.to - under.from, under.from - segment.from);
            let shares =
                DVec2::new(offset.perp_dot(across), offset.perp_dot(run)) / run.perp_dot(across);
            if !(shares.min_element() >= 0.0 && shares.max_element() <= 1.0 && shares.is_finite()) {
                continue;
            }
            let places = [piece.place(shares.x), lower.place(shares.y)];
            let is_at_end = |place: Place, way: Way| {
                f64::from(place.along.min(way.length - place.along)) <= JOINT_UNITS
            };
            if is_at_end(places[0], way)
                || is_at_end(places[1], other)
                || segment.direction().perp_dot(under.direction()).abs() < MIN_CROSSING_SINE
            {
                continue;
            }
            if is_level {
                self.joints.push(places)?;
            } else {
                ways[usize::from(piece.way)].traits |= trait_of::OVERPASS;
                self.overpasses.push(places)?;
            }
        }
        Ok(())
    }

    /// Joins the middle of a piece to the nearest bridge beside it, such as its road's other
    /// carriageway. A pavement or a tram goes by the road, rather than by another of its kind.
    fn tie(
        &mut self,
        grid: &Grid,
        ways: &mut [Way],
        piece: &Piece,
        unit_m: f64,
    ) -> Result<(), Crowded> {
        let (way, segment) = (ways[usize::from(piece.way)], piece.segment());
        let middle = segment.point(0.5);
        let reach = if way.is_foot() { DECK_WITH_PAVEMENT_M } else { DECK_M } / unit_m;
        let beside = grid.near(middle).filter_map(|near| {
            let (other, alongside) = (&ways[usize::from(near.way)], near.segment());
            if near.way == piece.way || other.level != way.level || other.is_foot() {
                return None;
            }
            if way.has(trait_of::TRAM) && other.mode != Mode::Road as u8 {
                return None;
            }
            let share = alongside.share_nearest(middle);
            let distance = alongside.point(share).distance(middle);
            let cosine = segment.direction().dot(alongside.direction()).abs();
            (0.0 < share && share < 1.0 && distance < reach && cosine > MIN_PARALLEL_COSINE)
                .then(|| (distance, near.place(share)))
        });
        let Some((_, there)) = beside.min_by(|a, b| a.0.total_cmp(&b.0)) else { return Ok(()) };
        ways[usize::from(piece.way)].traits |= trait_of::TIED;
        self.joints.push([piece.place(0.5), there])
    }
}
