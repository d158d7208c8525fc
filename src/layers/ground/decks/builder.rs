//! Builds a cell's decks from the profiles of its ways.

use glam::{DVec2, Vec3};

use super::joints::continuations;
use super::piers::{self, MAX_PIERS};
use super::ribbons::{MAX_MITRE, Rib, Ribbons, STOREY_M, Turn};
use crate::image::{Colour, DayNight};
use crate::layers::ground::cell::{DeckHeader, GROUNDED_M, PIXEL_UNITS, way_window};
use crate::layers::ground::roads::pens;
use crate::map::{AreaClass, Feature, Kind, Line, LineClass, Profile, Rise};
use crate::mesh::{CELL, Full, Job, Mesh, Pen};

/// At the toe of a ramp its fill fades in from the first of these lifts, and the rest from the second.
const TOE_M: [f64; 2] = [0.05, 0.3];
/// Walls and casings run this far past their ends, so that no crack shows at a joint.
const OVERLAP_M: f64 = 0.3;
const GIRDER_M: f64 = 1.8;
const FOOTBRIDGE_GIRDER_M: f64 = 0.6;
/// Haze is worked out at the vertices, and clusters are culled whole.
const MAX_QUAD_UNITS: f64 = 160.0 * PIXEL_UNITS;
/// How far a shadow falls for each metre of lift. The light is from the north-west.
const SHADOW_FALL: DVec2 = DVec2::new(0.22, 0.3);
/// A shadow has its full strength from this lift.
const MIN_SHADOW_LIFT_M: f64 = 2.3;
/// A higher deck's shadow would be lost among other things.
const MAX_SHADOW_LIFT_M: f64 = 30.0;
const SHADOW_OPACITY: f64 = 0.15;
/// Further off than these levels, a part is under a pixel and only costs triangles. The first is for piers,
/// shadows and the walls of embankments.
const FIRST_LEVEL_WITH_SUPPORTS: u8 = 14;
const FIRST_LEVEL_WITH_GIRDERS: u8 = 15;

type Ribs = heapless::Vec<(Rib, f64), 128>;

pub(crate) fn add_decks(job: &Job, mesh: &mut Mesh) -> Result<DeckHeader, Full> {
    if !job.tile.has_profiles() {
        return Ok(DeckHeader::default());
    }
    let ribbons = Ribbons::new(mesh, job.ground_m(CELL.centre()) as f32);
    let mut writer = DeckWriter { job, ribbons, piers_left: MAX_PIERS };
    for feature in job.tile.features {
        let Kind::Line(line) = feature.kind else { continue };
        if job.space.bounds(feature).meets(CELL)
            && job.options.style.lines[&line.class].from_zoom <= job.space.level
            && job.keeps(feature)
            && let Some(profile) = job.tile.profile(feature).filter(Profile::is_lifted)
        {
            writer.add_way(feature, line, profile)?;
        }
    }
    writer.ribbons.finish()
}

struct DeckWriter<'a> {
    job: &'a Job<'a>,
    ribbons: Ribbons<'a>,
    piers_left: usize,
}

/// How one way's deck is drawn.
struct DeckPens {
    fill: Pen,
    casing: Pen,
    /// For its walls and its piers.
    concrete: Pen,
    girder_m: f64,
}

impl DeckPens {
    fn new(job: &Job, line: Line) -> Self {
        let style = &*job.options.style;
        let fill = pens::fill(style, line, job.space.unit_m);
        let casing = pens::parapet(style, line, job.space.unit_m);
        // At night the ground is too dark for anything darker to show against it.
        let deck = style.areas[&AreaClass::Deck].colour();
        let colour = DayNight {
            day: deck.towards(casing.colour, 0.12).scaled(0.86).day,
            night: deck.towards(style.lines[&LineClass::Minor].fill, 0.55).night,
        };
        let girder_m =
            if line.class > LineClass::Pedestrian { GIRDER_M } else { FOOTBRIDGE_GIRDER_M };
        Self { fill, casing, concrete: Pen { colour, ..casing }, girder_m }
    }
}

impl DeckWriter<'_> {
    fn add_way(&mut self, feature: &Feature, line: Line, profile: Profile) -> Result<(), Full> {
        let (job, pens) = (self.job, DeckPens::new(self.job, line));
        // On terrain the ground's own lines climb the toe of a ramp.
        let toe = job.elevation.is_none().then_some([TOE_M[0]..TOE_M[1], TOE_M[1]..GROUNDED_M]);
        let joints = continuations(&job.tile, feature, line);
        for lifts_m in toe.into_iter().flatten().chain([GROUNDED_M..f64::MAX]) {
            let points = profile.points().map(|(point, rise)| (job.space.point(point), rise));
            way_window(job, CELL, lifts_m).for_each_run(points, |points, rises| {
                let beyond = [0, 1].map(|end| {
                    let is_there = |joint: &(DVec2, DVec2)| {
                        job.space.point(joint.0).distance(points[end * (points.len() - 1)]) < 1.0
                    };
                    joints[end].filter(is_there).map(|(_, direction)| direction.perp())
                });
                for_each_strip(points, rises, beyond, |ribs| self.add_strip(line, &pens, ribs))
            })?;
        }
        if line.level > 0
            && line.class != LineClass::Tram
            && job.space.level >= FIRST_LEVEL_WITH_SUPPORTS
            && job.detail.simplification < 2
        {
            for (point, rise) in piers::places(job, profile).take(self.piers_left) {
                self.piers_left -= 1;
                // On terrain a lifted deck may yet be in a cutting.
                let is_clear = rise.height_m - job.ground_m(point) > pens.girder_m;
                if is_clear && !piers::is_in_the_way(job, line, point) {
                    self.add_pier(&pens, point, rise)?;
                }
            }
        }
        Ok(())
    }

    fn add_strip(&mut self, line: Line, pens: &DeckPens, ribs: &[(Rib, f64)]) -> Result<(), Full> {
        let job = self.job;
        // A tram has its road's deck, and the toe of a ramp has nothing to stand on yet.
        if line.class == LineClass::Tram || ribs.iter().all(|(rib, _)| rib.opacity == 0.0) {
            return self.add_fill(line, pens, ribs);
        }
        let is_low = ribs.iter().all(|&(_, lift_m)| lift_m < GROUNDED_M + TOE_M[0]);
        let has_supports =
            job.space.level >= FIRST_LEVEL_WITH_SUPPORTS && job.detail.simplification < 2;
        // A pavement's shadow would only thicken that of its road.
        if has_supports && !is_low && line.class != LineClass::Path {
            let black = Colour(Vec3::ZERO);
            let pen = Pen { colour: DayNight { day: black, night: black }, ..pens.casing };
            let shadow = ribs.iter().map(|&(rib, lift_m)| {
                let point =
                    rib.point + SHADOW_FALL * lift_m.min(MAX_SHADOW_LIFT_M) / job.space.unit_m;
                let height_m = job.ground_m(point);
                let clear_m = lift_m.min(rib.height_m - height_m);
                let opacity = SHADOW_OPACITY * share_of([GROUNDED_M, MIN_SHADOW_LIFT_M], clear_m);
                Rib { point, height_m, opacity, ..rib }
            });
            self.ribbons.add(Turn::Shadow, &pen, shadow)?;
        }
        let overlapping = || {
            ribs.iter().enumerate().map(|(index, &(rib, lift_m))| {
                let end = f64::from(i8::from(index + 1 == ribs.len()) - i8::from(index == 0));
                let point = rib.point - rib.normal.perp() * end * OVERLAP_M / job.space.unit_m;
                (Rib { point, ..rib }, lift_m)
            })
        };
        let has_walls =
            has_supports && (line.level == 0 || job.space.level >= FIRST_LEVEL_WITH_GIRDERS);
        for side in [-1.0, 1.0].into_iter().filter(|_| has_walls) {
            let wall = overlapping().map(|(rib, lift_m)| {
                let wall_m = if line.level > 0 { lift_m.min(pens.girder_m) } else { lift_m };
                // The two sides are alike, since the far one is drawn too and may show at an edge.
                let light = 0.9 + 0.1 * rib.normal.normalize_or_zero().x.abs() as f32;
                Rib { normal: rib.normal * side, wall_m, light: [light, 0.92 * light], ..rib }
            });
            self.ribbons.add(Turn::Wall, &pens.concrete, wall)?;
        }
        self.ribbons.add(Turn::Casing, &pens.casing, overlapping().map(|(rib, _)| rib))?;
        self.add_fill(line, pens, ribs)
    }

    fn add_fill(&mut self, line: Line, pens: &DeckPens, ribs: &[(Rib, f64)]) -> Result<(), Full> {
        let filled = |&(rib, lift_m): &(Rib, f64)| Rib { opacity: share_of(TOE_M, lift_m), ..rib };
        // Round caps close the gaps at joints, at sharp turns and between cells.
        let [first, last] =
            [(0, -1), (ribs.len() - 1, 1)].map(|(at, end)| Rib { end, ..filled(&ribs[at]) });
        let rank = 2 * line.class as u8 + u8::from(!line.is_link);
        let turn = if line.class == LineClass::Tram { Turn::Rails } else { Turn::Fill(rank) };
        self.ribbons.add(
            turn,
            &pens.fill,
            [first].into_iter().chain(ribs.iter().map(filled)).chain([last]),
        )
    }

    fn add_pier(&mut self, pens: &DeckPens, point: DVec2, rise: Rise) -> Result<(), Full> {
        let least = 0.35 / self.job.space.unit_m;
        let pen = Pen {
            half_width_units: (0.24 * pens.fill.half_width_units).max(least),
            half_width_px: 0.15 * pens.fill.half_width_px,
            casing_px: 0.0,
            ..pens.concrete
        };
        let rib = |height_m, light: f32| Rib {
            height_m,
            light: [1.1 * light, 0.84 * light],
            ..level_rib(point, DVec2::X, rise)
        };
        // It is darker up under the deck.
        let ends =
            [rib(rise.height_m - pens.girder_m / 2.0, 0.84), rib(self.job.ground_m(point), 1.0)];
        self.ribbons.add(Turn::Pier, &pen, ends)
    }
}

fn share_of([from_m, to_m]: [f64; 2], lift_m: f64) -> f64 {
    ((lift_m - from_m) / (to_m - from_m)).clamp(0.0, 1.0)
}

fn level_rib(point: DVec2, normal: DVec2, rise: Rise) -> Rib {
    let opacity = share_of([TOE_M[1], GROUNDED_M], rise.lift_m);
    Rib { point, height_m: rise.height_m, normal, end: 0, opacity, wall_m: 0.0, light: [1.0; 2] }
}

/// Cuts a run into ribs with their lifts, and breaks it at turns that are too sharp for a mitre. `beyond`
/// has the normals of the ways that it continues at each end.
fn for_each_strip(
    points: &[DVec2],
    rises: &[Rise],
    beyond: [Option<DVec2>; 2],
    mut visit: impl FnMut(&[(Rib, f64)]) -> Result<(), Full>,
) -> Result<(), Full> {
    let normal_of =
        |segment: usize| (points[segment + 1] - points[segment]).normalize_or(DVec2::X).perp();
    let mut ribs = Ribs::new();
    for segment in 0..points.len() - 1 {
        let normal = normal_of(segment);
        let mitre_with = |other: DVec2| {
            Some((normal + other) / (1.0 + normal.dot(other))).filter(|it| it.length() <= MAX_MITRE)
        };
        let is_last = segment + 2 == points.len();
        let mitre =
            if is_last { beyond[1] } else { Some(normal_of(segment + 1)) }.and_then(mitre_with);
        let first_mitre = beyond[0].filter(|_| segment == 0).and_then(mitre_with);
        let ([from, to], [low, high]) =
            ([0, 1].map(|end| points[segment + end]), [0, 1].map(|end| rises[segment + end]));
        let climbs = (high.height_m - low.height_m).abs() / STOREY_M;
        let count = climbs.max(from.distance(to) / MAX_QUAD_UNITS).ceil().clamp(1.0, 64.0) as u32;
        for step in u32::from(!ribs.is_empty())..=count {
            if let Some(&last) = ribs.last().filter(|_| ribs.is_full()) {
                visit(&ribs)?;
                ribs = Ribs::from_array([last]);
            }
            let share = f64::from(step) / f64::from(count);
            let normal = if step == 0 { first_mitre } else { mitre.filter(|_| step == count) }
                .unwrap_or(normal);
            let rise = low.lerp(high, share);
            ribs.extend([(level_rib(from.lerp(to, share), normal, rise), rise.lift_m)]);
        }
        if is_last || mitre.is_none() {
            visit(&ribs)?;
            ribs.clear();
        }
    }
    Ok(())
}
