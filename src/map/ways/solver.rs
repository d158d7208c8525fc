//! From a decoded tile to the profiles of its ways.

use glam::DVec2;

use super::contacts::{Contacts, Place};
use super::grading::grade;
use super::lifting::{lift, reach_m, stands_alone};
use super::network::{MAX_STATIONS, Network, role};
use super::scratch::{Crowded, List};
use super::spans::{Pin, Spans};
use super::way::{
    FIRST_ZOOM_WITH_HEIGHTS, MARGIN_UNITS, TILE, Way, segments, share_for_length, tagged_lift_m,
    trait_of, way_line,
};
use crate::geo::Rect;
use crate::map::tile::{EXTENT, Entry, Feature, Knot, LineClass, Tile, metres_per_unit};

const MAX_WAYS: usize = 4096;
const MAX_JOINTS: usize = 8192;
const MAX_OVERPASSES: usize = 2048;
const OUTPUT_BYTES: usize = 4 + MAX_WAYS * size_of::<Entry>() + MAX_STATIONS * size_of::<Knot>();
/// In a crowded tile, the ways below each of these in turn are left on the ground.
const LEAST_CLASSES: [LineClass; 5] = {
    use LineClass::*;
    [Path, Minor, Tertiary, Primary, Motorway]
};
/// Both tiles see all of a way that is no longer than this, if they have the usual buffer.
const SHARED_UNITS: f32 = 100.0;
/// A lesser lift is the tail of rounding.
const MIN_LIFT_M: f32 = 0.03;

/// The terrain under a tile.
#[derive(Clone, Copy)]
pub(crate) struct Ground<'a> {
    /// At a place in the world.
    pub height_m: &'a dyn Fn(DVec2) -> f64,
    /// The tile's own, followed to their ends.
    pub spans: &'a Spans,
}

/// Whether there is anything to solve.
pub(crate) fn has_profiles(tile: &Tile, has_terrain: bool) -> bool {
    let mut lines = tile.features.iter().filter_map(way_line);
    tile.id.z >= FIRST_ZOOM_WITH_HEIGHTS && lines.any(|(line, _)| has_terrain || line.level > 0)
}

/// Leaves the profiles at the start of `scratch`, and returns how many bytes they take.
pub(crate) fn write_profiles(tile: &Tile, ground: Option<Ground>, scratch: &mut [u8]) -> usize {
    let Some((output, scratch)) = scratch.split_at_mut_checked(OUTPUT_BYTES) else { return 0 };
    let mut attempts = LEAST_CLASSES.into_iter();
    attempts.find_map(|least| solve(tile, ground, least, scratch, output).ok()).unwrap_or(0)
}

fn solve(
    tile: &Tile,
    ground: Option<Ground>,
    least: LineClass,
    mut scratch: &mut [u8],
    output: &mut [u8],
) -> Result<usize, Crowded> {
    let unit_m = metres_per_unit(tile.id);
    let mut ways = List::take(&mut scratch, MAX_WAYS);
    let near_bridges = ground.is_none().then(|| Neighbourhood::of_bridges(tile, unit_m));
    for (index, feature) in (0..).zip(tile.features) {
        let Some(found) = way_line(feature).filter(|(line, _)| line.class >= least) else {
            continue;
        };
        if feature.bounds().meets(TILE.grown(MARGIN_UNITS))
            && near_bridges.as_ref().is_none_or(|near| near.meets(feature.bounds()))
        {
            let way = Way::new(tile, index, found);
            if way.length > 0.0 && way.length < f32::from(u16::MAX) {
                ways.push(way)?;
            }
        }
    }
    ways.sort_unstable_by_key(|way| way.feature(tile).first_point);
    let mut contacts = Contacts {
        joints: List::take(&mut scratch, MAX_JOINTS),
        overpasses: List::take(&mut scratch, MAX_OVERPASSES),
    };
    contacts.find(tile, &mut ways, unit_m, scratch)?;
    let mut network = Network::new(tile, ways, &contacts, unit_m as f32, scratch)?;
    if let Some(ground) = ground {
        for index in 0..network.ways.len() {
            network.for_each_node(tile, network.ways[index], |node, point| {
                node.ground_m = (ground.height_m)(tile.id.to_world(point / EXTENT)) as f32;
                node.base_m = node.ground_m;
            });
        }
    }
    pin(tile, ground, &mut network);
    if ground.is_some() {
        grade(&mut network);
    }
    lift(&mut network, &contacts.overpasses);
    Ok(write(tile, &network, ground.is_some(), output))
}

/// A coarse bitmap of the parts of a tile that a bridge's ramps can reach.
struct Neighbourhood([u32; Self::SIDE]);

impl Neighbourhood {
    const SIDE: usize = u32::BITS as usize;

    fn of_bridges(tile: &Tile, unit_m: f64) -> Self {
        let mut rows = [0; Self::SIDE];
        for feature in tile.features {
            if let Some((line, _)) = way_line(feature).filter(|(line, _)| line.level > 0) {
                let reach_m =
                    if line.class > LineClass::Pedestrian { reach_m(line.level) } else { 0.0 };
                let (span, bits) =
                    Self::squares(feature.bounds().grown(f64::from(reach_m) / unit_m));
                rows[span].iter_mut().for_each(|row| *row |= bits);
            }
        }
        Self(rows)
    }

    fn meets(&self, rect: Rect) -> bool {
        let (span, bits) = Self::squares(rect);
        self.0[span].iter().any(|row| row & bits != 0)
    }

    /// The rows that a rectangle meets, and the bits of its columns.
    fn squares(Rect { min, max }: Rect) -> (std::ops::RangeInclusive<usize>, u32) {
        let square = |at: f64| ((at / EXTENT * Self::SIDE as f64) as usize).min(Self::SIDE - 1);
        let bits = (u32::MAX << square(min.x)) & (u32::MAX >> (Self::SIDE - 1 - square(max.x)));
        (square(min.y)..=square(max.y), bits)
    }
}

/// Settles the heights that must not depend on the rest of this tile.
fn pin(tile: &Tile, ground: Option<Ground>, network: &mut Network) {
    let overshoots =
        |feature: &Feature| !TILE.grown(SHARED_UNITS.into()).encloses(feature.bounds());
    let has_buffer = tile.features.iter().any(|it| way_line(it).is_some() && overshoots(it));
    for index in 0..network.ways.len() {
        let way = network.ways[index];
        let Some((line, _)) = way_line(way.feature(tile)) else { continue };
        let is_culvert = has_buffer
            && way.length <= SHARED_UNITS
            && stands_alone(&way)
            && (way.is_foot() || trait_of::JOINED.iter().all(|&end| way.has(end)));
        let share = if is_culvert { share_for_length(way.length * network.unit_m) } else { 1.0 };
        for segment in segments(way.points(tile)).filter(|_| way.has(trait_of::CROSSES_EDGE)) {
            for along in segment.edge_crossings().map(|share| segment.along_at(share) as f32) {
                let at = network.node_at(Place { way: index as u32, along });
                let node = &mut network.nodes[at];
                let first_point = way.feature(tile).first_point;
                let pin = ground
                    .and_then(|it| it.spans.pin(tile.id, first_point, along, it.height_m))
                    .unwrap_or(Pin { base_m: node.base_m, lift_m: share * tagged_lift_m(line) });
                (node.base_m, node.lift_m) = (pin.base_m, node.lift_m.max(pin.lift_m));
                node.roles |= role::PINNED | role::GRADED;
            }
        }
        for end in network.ends_of(&way) {
            let node = &mut network.nodes[end];
            // The walk to the ends of such a span took the ground's own height there.
            if way.level != 0 && way.has(trait_of::CROSSES_EDGE) && node.is(role::GROUND) {
                node.roles |= role::GRADED;
            }
            if way.is_foot() && node.is(role::DEAD_END) {
                node.roles |= role::PINNED;
            }
        }
    }
    for node in network.nodes.iter_mut().filter(|node| node.is(role::TUNNEL)) {
        node.roles |= role::PINNED;
    }
}

/// On flat ground, only the ways that leave it get a profile.
fn write(tile: &Tile, network: &Network, has_terrain: bool, output: &mut [u8]) -> usize {
    let knots_of = |way: &Way| {
        let is_bridge = way.level > 0;
        network.stations[way.stations()].iter().map(move |station| {
            let node = &network.nodes[usize::from(station.node)];
            let lift_m = if node.lift_m < MIN_LIFT_M { 0.0 } else { node.lift_m };
            let height_m = node.base_m + lift_m;
            let shown_m = if is_bridge { lift_m.max(height_m - node.ground_m) } else { lift_m };
            Knot {
                along: station.along.round() as u16,
                lift_cm: (shown_m * 100.0) as u16,
                height_m,
            }
        })
    };
    let ways = || {
        network.ways.iter().filter(|way| has_terrain || knots_of(way).any(|knot| knot.lift_cm > 0))
    };
    let mut length = 0;
    let mut append = |bytes: &[u8]| {
        output[length..][..bytes.len()].copy_from_slice(bytes);
        length += bytes.len();
    };
    append(bytemuck::bytes_of(&(ways().count() as u32)));
    let mut end_knot = 0;
    for way in ways() {
        let first_knot = end_knot;
        end_knot += way.end_station - way.first_station;
        let first_point = way.feature(tile).first_point;
        append(bytemuck::bytes_of(&Entry { first_point, first_knot, end_knot }));
    }
    ways().flat_map(knots_of).for_each(|knot| append(bytemuck::bytes_of(&knot)));
    length
}
