//! Writes a feature's geometry as parts: each point, line, or polygon with its holes becomes a
//! feature of its own, with tight bounds and a height of its own.

use glam::{DVec2, I64Vec2};

use super::buffers::{Counts, DecodeBuffers};
use super::shedding::{LoadShedder, SnapGrid};
use crate::geo::{Rect, RingClipper};
use crate::map::mvt::{Commands, DecodeError, RawFeature, Shape};
use crate::map::schema::Names;
use crate::map::tile::{EXTENT, Feature, Kind, Point, PointBounds, RING_BREAK, signed_area};

/// Geometry may leave its tile by any distance. Beyond this it is clipped, to fit in 16 bits.
const CLIP_RECT: Rect = Rect { min: DVec2::splat(-2.0 * EXTENT), max: DVec2::splat(3.0 * EXTENT) };
/// A longer name is cut here, and shortened further when it is shaped.
const MAX_NAME_BYTES: usize = 256;
/// A ring of less area, in the layer's own units, may owe its direction to rounding.
const SLIVER_AREA: f64 = 8.0;

/// Where a part starts, so that it can be written again once there is room.
#[derive(Clone, Copy)]
struct Checkpoint<'a> {
    commands: Commands<'a>,
    counts: Counts,
}

/// The polygon that takes the next hole.
#[derive(Clone, Copy)]
struct OpenPolygon {
    bounds: Rect,
    /// False if it was shed, in which case its holes are dropped too.
    is_kept: bool,
}

pub(super) struct PartWriter<'a> {
    out: &'a mut DecodeBuffers,
    shedder: &'a mut LoadShedder,
    kind: Kind,
    shape: Shape,
    /// From the layer's units to the tile's.
    scale: f64,
    grid: SnapGrid,
    names: Option<Names<'a>>,
    has_written_names: bool,
    commands: Commands<'a>,
    part_start: Checkpoint<'a>,
    polygon: Option<OpenPolygon>,
    /// Version 1 tiles may wind either way.
    is_outer_clockwise: Option<bool>,
}

impl<'a> PartWriter<'a> {
    pub fn new(
        out: &'a mut DecodeBuffers,
        shedder: &'a mut LoadShedder,
        raw: &RawFeature<'a>,
        kind: Kind,
        names: Option<Names<'a>>,
    ) -> Self {
        Self {
            part_start: Checkpoint { commands: raw.commands, counts: out.counts() },
            grid: shedder.grid(),
            out,
            shedder,
            kind,
            shape: raw.shape,
            scale: EXTENT / f64::from(raw.extent),
            names,
            has_written_names: false,
            commands: raw.commands,
            polygon: None,
            is_outer_clockwise: None,
        }
    }

    /// Writes all parts. When a buffer fills, it has room made and resumes at the unfinished part.
    ///
    /// Of a malformed geometry, the parts before the fault may be kept.
    pub fn write(mut self) -> Result<(), DecodeError> {
        let mut has_made_room = false;
        loop {
            let before = self.out.counts();
            let Err(error) = self.write_parts() else { return Ok(()) };
            let overfilled = self.out.counts();
            self.out.truncate(self.part_start.counts);
            if error != DecodeError::Full || !self.shedder.is_allowed() {
                return Err(error);
            }
            if has_made_room && self.part_start.counts.features == before.features {
                // This part alone is more than the room that was made.
                self.shedder.note_loss();
                let Some(coarser) = self.grid.coarser() else { return Ok(()) };
                self.grid = coarser;
            } else {
                self.shedder.make_room(self.out, overfilled);
                self.grid = self.shedder.grid();
                has_made_room = true;
            }
            self.commands = self.part_start.commands;
            self.part_start.counts = self.out.counts();
            self.polygon = None;
            self.has_written_names = false;
        }
    }

    fn write_parts(&mut self) -> Result<(), DecodeError> {
        while self.commands.has_more()? {
            let run_start = Checkpoint { commands: self.commands, counts: self.out.counts() };
            if self.shape != Shape::Polygon {
                self.part_start = run_start;
            }
            match (self.shape, self.read_run()?) {
                (Shape::Polygon, is_in_range) => {
                    if !is_in_range {
                        self.clip_ring(run_start)?;
                    }
                    self.end_ring(run_start)?;
                }
                (Shape::Line, true) => self.end_line(run_start.counts.points)?,
                (Shape::Line, false) => self.clip_line(run_start)?,
                (Shape::Point, true) => self.end_point(run_start.counts.points)?,
                (Shape::Point, false) => self.out.truncate(run_start.counts),
            }
        }
        Ok(())
    }

    /// Appends the next run's points, and returns whether all were within [`CLIP_RECT`].
    fn read_run(&mut self) -> Result<bool, DecodeError> {
        let scale = self.scale;
        let mut is_in_range = true;
        let mut run = RunWriter::new(&mut self.out.points, self.grid);
        self.commands.read_run(|place| {
            let point = place.as_dvec2() * scale;
            is_in_range &= CLIP_RECT.contains(point);
            run.push(point);
        })?;
        if is_in_range { run.finish().map(|()| true) } else { Ok(false) }
    }

    fn clip_ring(&mut self, mut run_start: Checkpoint) -> Result<(), DecodeError> {
        self.out.truncate(run_start.counts);
        let mut run = RunWriter::new(&mut self.out.points, self.grid);
        let mut clipper = RingClipper::new(CLIP_RECT, |point| run.push(point));
        run_start.commands.read_run(|place| clipper.push(place.as_dvec2() * self.scale))?;
        clipper.close();
        run.finish()
    }

    /// Each segment becomes a line. They are joined again with the rest of the tile's.
    fn clip_line(&mut self, mut run_start: Checkpoint) -> Result<(), DecodeError> {
        self.out.truncate(run_start.counts);
        let mut last = None;
        let mut outcome = Ok(());
        run_start.commands.read_run(|place| {
            let to = place.as_dvec2() * self.scale;
            if let Some(from) = last.replace(to)
                && let Some(span) = CLIP_RECT.span_of(from, to)
                && outcome.is_ok()
            {
                let start = self.out.points.len();
                let mut run = RunWriter::new(&mut self.out.points, self.grid);
                for share in span {
                    run.push(from.lerp(to, share));
                }
                outcome = run.finish().and_then(|()| self.end_line(start));
            }
        })?;
        outcome
    }

    fn end_point(&mut self, start: usize) -> Result<(), DecodeError> {
        self.out.points.truncate(start + 1);
        self.add_part(start).map(drop)
    }

    fn end_line(&mut self, start: usize) -> Result<(), DecodeError> {
        if self.out.points.len() - start < 2 {
            self.out.points.truncate(start);
            return Ok(());
        }
        self.add_part(start).map(drop)
    }

    fn end_ring(&mut self, run_start: Checkpoint<'a>) -> Result<(), DecodeError> {
        let start = run_start.counts.points;
        let area = signed_area(&self.out.points[start..]);
        if area == 0.0 {
            self.out.points.truncate(start);
            return Ok(());
        }
        let bounds = PointBounds::around(&self.out.points[start..]).to_rect();
        let is_wound_as_hole = (area > 0.0) != self.is_outer_clockwise(area)?;
        let is_inside = self.fits_open_polygon(bounds);
        // As a polygon of its own, a sliver would take the holes that come after it.
        let is_sliver = area.abs() < SLIVER_AREA * self.scale.powi(2);
        if is_sliver && is_inside && !is_wound_as_hole {
            self.out.points.truncate(start);
            return Ok(());
        }
        let is_hole = is_wound_as_hole && is_inside;
        if (area > 0.0) == is_hole {
            self.out.points[start..].reverse();
        }
        if is_hole {
            return self.add_hole(start);
        }
        self.part_start = run_start;
        let is_kept = self.add_part(start)?;
        self.polygon = Some(OpenPolygon { bounds, is_kept });
        Ok(())
    }

    /// The first ring tells which way outer rings run, unless it may be a mistake. Then the
    /// largest does, since that can be no hole.
    fn is_outer_clockwise(&mut self, first_area: f64) -> Result<bool, DecodeError> {
        if let Some(is_clockwise) = self.is_outer_clockwise {
            return Ok(is_clockwise);
        }
        let mut rest = self.commands;
        let mut largest = first_area / self.scale.powi(2);
        if largest < SLIVER_AREA {
            while rest.has_more()? {
                let area = area_of_next_ring(&mut rest)?;
                if area.abs() > largest.abs() {
                    largest = area;
                }
            }
        }
        Ok(*self.is_outer_clockwise.insert(largest > 0.0))
    }

    /// A ring that is wound as a hole but cannot be one is an outer ring that runs the wrong way.
    fn fits_open_polygon(&self, hole: Rect) -> bool {
        self.polygon.is_some_and(|OpenPolygon { bounds: polygon, .. }| {
            polygon.meets(hole) && hole.size().element_product() <= polygon.size().element_product()
        })
    }

    fn add_hole(&mut self, start: usize) -> Result<(), DecodeError> {
        let is_kept = self.polygon.is_some_and(|polygon| polygon.is_kept);
        let Some(polygon) = self.out.features.last_mut().filter(|_| is_kept) else {
            self.out.points.truncate(start);
            return Ok(());
        };
        push_within_capacity(&mut self.out.points, RING_BREAK)?;
        let hole = &mut self.out.points[start..];
        hole.rotate_right(1);
        polygon.point_count += hole.len() as u32;
        Ok(())
    }

    /// Makes a feature of the points from `start` on, and returns whether it was kept.
    fn add_part(&mut self, start: usize) -> Result<bool, DecodeError> {
        let first_point = start - self.out.open_start.points;
        let mut feature = Feature::new(self.kind, first_point, &self.out.points[start..]);
        if !self.shedder.keeps(&feature) {
            self.out.points.truncate(start);
            return Ok(false);
        }
        if let Some(names) = self.names.filter(|_| !self.has_written_names) {
            self.write_names(names)?;
            feature.kind = self.kind;
        }
        push_within_capacity(&mut self.out.features, feature).map(|()| true)
    }

    fn write_names(&mut self, names: Names) -> Result<(), DecodeError> {
        if let Kind::Label(label) = &mut self.kind {
            label.text_start = (self.out.text.len() - self.out.open_start.text_bytes) as u32;
        }
        for name in [names.name, names.fallback] {
            let cut = (0..=MAX_NAME_BYTES.min(name.len())).rfind(|&end| name.is_char_boundary(end));
            let bytes = name[..cut.unwrap_or(0)].bytes().filter(|&byte| byte != 0);
            for byte in bytes.chain([0]) {
                push_within_capacity(&mut self.out.text, byte)?;
            }
        }
        self.has_written_names = true;
        Ok(())
    }
}

/// Appends points on a grid, with no two alike in a row.
struct RunWriter<'a> {
    points: &'a mut Vec<Point>,
    grid: SnapGrid,
    last: Point,
    outcome: Result<(), DecodeError>,
}

impl<'a> RunWriter<'a> {
    fn new(points: &'a mut Vec<Point>, grid: SnapGrid) -> Self {
        Self { points, grid, last: RING_BREAK, outcome: Ok(()) }
    }

    #[inline]
    fn push(&mut self, place: DVec2) {
        // The offset makes truncation round, without the call that `round` is on older CPUs.
        let place = place.clamp(CLIP_RECT.min, CLIP_RECT.max).to_array();
        let point = self.grid.snap(place.map(|units| ((units + 32_768.5) as i32 - 32_768) as i16));
        if point != self.last {
            self.last = point;
            self.outcome = push_within_capacity(self.points, point);
        }
    }

    fn finish(self) -> Result<(), DecodeError> {
        self.outcome
    }
}

fn push_within_capacity<T>(list: &mut Vec<T>, item: T) -> Result<(), DecodeError> {
    if list.len() == list.capacity() {
        return Err(DecodeError::Full);
    }
    list.push(item);
    Ok(())
}

/// The shoelace formula, in the layer's own units, without storing the points.
fn area_of_next_ring(commands: &mut Commands) -> Result<f64, DecodeError> {
    let mut first = None;
    let mut last = DVec2::ZERO;
    let mut twice_area = 0.0;
    commands.read_run(|place: I64Vec2| {
        let from_first = place.as_dvec2() - *first.get_or_insert(place.as_dvec2());
        twice_area += last.perp_dot(from_first);
        last = from_first;
    })?;
    Ok(twice_area / 2.0)
}
