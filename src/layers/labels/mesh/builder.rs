//! A cell's labels: shaped text, and the places where it could go.
//!
//! Nothing here reaches the GPU. The frame loop chooses among the anchors, and copies what it shows.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use glam::DVec2;

use super::chains::Pieces;
use super::decks::LiftedRoads;
use super::table::{LabelEntry, label_count};
use crate::board::Units;
use crate::geo::Rect;
use crate::map::{AreaClass, Feature, Kind, Label, LabelClass};
use crate::mesh::{CELL, CELL_UNITS, CellBuilder, CellKind, DetailStep, Full, Job, Mesh, Scratch};
use crate::text::{ShapeError, Shaped, Shaper};

const MAX_LABELS_IN_CELL: u32 = 220;
/// Of each kind of point of interest, so that restaurants leave room for the rest.
const MAX_OF_AN_INTEREST: usize = 16;
/// A cell stays in use until the zoom is this far past its level.
const ZOOM_SPAN: f32 = 1.5;
/// About 50 pixels: close enough to find the stretch of a street that can be seen.
pub(crate) const ANCHOR_SPACING_UNITS: f64 = 800.0;
const PATH_TOLERANCE_UNITS: f64 = 20.0;
const MIN_LAKE_M: f64 = 45.0;
const WRAP_EM: f32 = 8.5;
/// A point of interest sits just under its building's roof, but no higher than this.
const HIGHEST_INTEREST_DM: u16 = 240;
/// The name of a district is not of any one spot in it, and floats above the ordinary roofs.
const PLACE_HEIGHT_DM: u16 = 400;

pub(crate) static LABEL_CELLS: CellKind = CellKind {
    name: "labels",
    detail_steps: &[DetailStep::keeping_what_fits(0)],
    must_all_fit: false,
    is_slow_to_build: false,
    reads_tiles: true,
    new_builder: |options| {
        let shaper = Shaper::new(&options.fonts, options.language.as_deref());
        Box::new(LabelBuilder { shaper, has_warned: false })
    },
};

struct LabelBuilder {
    shaper: Shaper,
    has_warned: bool,
}

impl LabelBuilder {
    /// Shapes a name, or else its Latin form, over a note that may be empty.
    fn shape(
        &mut self,
        [name, latin]: [&str; 2],
        note: &str,
        wrap_em: Option<f32>,
    ) -> Option<Shaped> {
        let outcome = self.shaper.shape(name, note, wrap_em);
        if let Err(ShapeError::Uncovered(letter)) = outcome
            && !std::mem::replace(&mut self.has_warned, true)
        {
            log::warn!(
                "no font has U+{:04X}, so names like {name:?} are shown in their Latin form or left out; add a font that has it with --font",
                u32::from(letter)
            );
        }
        outcome.or_else(|_| self.shaper.shape(latin, note, wrap_em)).ok()
    }
}

impl CellBuilder for LabelBuilder {
    /// Writes the most important labels first, and stops when the tables are full.
    fn build(&mut self, job: &Job, scratch: &mut Scratch, mesh: &mut Mesh) -> Result<(), Full> {
        let reach = CELL.grown(CELL_UNITS / 2.0);
        let labels = &job.options.style.labels;
        scratch.order.select(job, |feature| {
            let Kind::Label(label) = feature.kind else { return None };
            let bounds = job.space.bounds(feature);
            let is_here =
                if feature.is_point() { holds_point(job, bounds.min) } else { bounds.meets(reach) };
            let is_due = labels[&label.class].from_zoom <= f32::from(job.space.level) + ZOOM_SPAN;
            let is_peak = label.class == LabelClass::Peak;
            let rank = if is_peak { label.rank / 2 } else { label.rank.min(31) };
            const { assert!(LabelClass::ALL.len() * 128 <= 4096) };
            (is_here && is_due).then_some(label.class as u32 * 128 + u32::from(rank))
        })?;
        mesh.simplified = add_all(self, job, scratch, reach, mesh).is_err();
        Ok(())
    }
}

/// A point that was rounded up to its tile's far edge may be in no other tile.
fn holds_point(job: &Job, point: DVec2) -> bool {
    CELL.contains(point - DVec2::from(point.cmpeq(job.space.tile_rect().max)))
}

fn add_all(
    builder: &mut LabelBuilder,
    job: &Job,
    scratch: &mut Scratch,
    reach: Rect,
    mesh: &mut Mesh,
) -> Result<(), Full> {
    let Scratch { order, outline } = scratch;
    let named_lines = order.iter(&job.tile).filter_map(|(_, feature)| match feature.kind {
        Kind::Label(label) if !feature.is_point() => {
            Some((hash((label.class.is_shield(), job.tile.names(label)[0])), feature))
        }
        _ => None,
    });
    let mut pieces = Pieces::new(job.tile, named_lines);
    let decks = LiftedRoads::new(job);
    let mut of_class = [0; LabelClass::ALL.len()];
    for (_, feature) in order.iter(&job.tile) {
        let Kind::Label(label) = feature.kind else { continue };
        if label_count(mesh) >= MAX_LABELS_IN_CELL {
            break;
        }
        let names = job.tile.names(label);
        if feature.is_point() {
            of_class[label.class as usize] += 1;
            if !label.class.is_poi() || of_class[label.class as usize] <= MAX_OF_AN_INTEREST {
                let note = height_note(label, job.options.units);
                add_point(job, feature, label, builder.shape(names, &note, Some(WRAP_EM)), mesh)?;
            }
        } else if let Some(chain) = pieces.take_chain(feature) {
            let points = chain.points(job.tile).map(|point| job.space.point(point));
            outline.for_each_run(points, reach, PATH_TOLERANCE_UNITS, |run| {
                let text = anchors_along(run).next().and_then(|_| builder.shape(names, "", None));
                text.map_or(Ok(()), |text| {
                    let entry = LabelEntry {
                        label,
                        identity: hash(&text.text),
                        text: &text,
                        path: run,
                        height_dm: 0,
                    };
                    let anchors = anchors_along(run).filter_map(|(point, segment)| {
                        let direction = (run[segment + 1] - run[segment]).normalize_or_zero();
                        let is_road = label.class.is_street() || label.class.is_shield();
                        let lift_m = if is_road {
                            decks.height_m(point, direction, PATH_TOLERANCE_UNITS)?
                        } else {
                            0.0
                        };
                        Some((point, segment, lift_m))
                    });
                    entry.write(anchors, mesh)
                })
            })?;
        }
    }
    Ok(())
}

/// Such as "2740 m" for a peak, and empty for anything else.
fn height_note(label: Label, units: Units) -> String {
    match units {
        _ if label.class != LabelClass::Peak || label.elevation_m == 0 => String::new(),
        Units::Metric => format!("{} m", label.elevation_m),
        Units::Imperial => format!("{:.0} ft", f64::from(label.elevation_m) / Units::FOOT_M),
    }
}

fn add_point(
    job: &Job,
    feature: &Feature,
    label: Label,
    text: Option<Shaped>,
    mesh: &mut Mesh,
) -> Result<(), Full> {
    let place = feature.bounds().min;
    if label.class == LabelClass::Lake && is_a_fountain(job, place) {
        return Ok(());
    }
    let (identity, text) = match text {
        Some(text) => (hash(&text.text), text),
        // An icon says enough, and its place tells it from the next.
        None if label.class.needs_no_name() => {
            (hash((place.x as i32, place.y as i32)), Shaped::default())
        }
        None => return Ok(()),
    };
    let height_dm = match label.class {
        class if class.is_poi() => roof_over(job, place).min(HIGHEST_INTEREST_DM).saturating_sub(5),
        class if (LabelClass::Continent..=LabelClass::Suburb).contains(&class) => PLACE_HEIGHT_DM,
        LabelClass::Neighbourhood => PLACE_HEIGHT_DM,
        _ => 0,
    };
    let anchor = (job.space.point(place), 0, 0.0);
    LabelEntry { label, identity, text: &text, path: &[], height_dm }
        .write([anchor].into_iter(), mesh)
}

/// Some maps file a fountain under lakes. Only the size of its basin tells.
fn is_a_fountain(job: &Job, place: DVec2) -> bool {
    let waters = job.tile.features.iter().filter(
        |feature| matches!(feature.kind, Kind::Area(area) if area.class == AreaClass::Water),
    );
    let mut basins = waters.filter(|water| water.bounds().grown(4.0).contains(place));
    basins.any(|basin| job.space.bounds(basin).size().max_element() * job.space.unit_m < MIN_LAKE_M)
}

/// An entrance is on the wall itself, so places just beside the point are tried too.
fn roof_over(job: &Job, place: DVec2) -> u16 {
    let spots = [DVec2::ZERO, DVec2::ONE, DVec2::NEG_ONE, DVec2::ONE.perp(), -DVec2::ONE.perp()];
    let is_over = |feature| {
        spots.iter().any(|&spot| job.tile.outer_ring_contains(feature, place + 1.5 * spot))
    };
    let tops = job.tile.features_at(place).filter_map(|feature| match feature.kind {
        Kind::Building(building) if is_over(feature) => Some(building.top_dm),
        _ => None,
    });
    tops.max().unwrap_or(0)
}

/// Evenly spaced points of a run that lie in the cell, each with the segment that it is on.
fn anchors_along(run: &[DVec2]) -> impl Iterator<Item = (DVec2, usize)> {
    let length: f64 = run.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
    // One falls on the very middle, which is a short street's only chance.
    let mut next = (length / 2.0) % ANCHOR_SPACING_UNITS;
    let mut segment = 0;
    let all = std::iter::from_fn(move || {
        loop {
            let (from, to) = (run[segment], *run.get(segment + 1)?);
            if next <= from.distance(to) {
                let point = from.move_towards(to, next);
                next += ANCHOR_SPACING_UNITS;
                return Some((point, segment));
            }
            next -= from.distance(to);
            segment += 1;
        }
    });
    all.filter(|&(point, _)| CELL.contains(point))
}

/// The same on every run, so that placement is too.
fn hash(value: impl std::hash::Hash) -> u32 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(value) as u32
}
