//! The graph that heights are solved on.
//!
//! A *station* is a place on a way: an end, a contact, the tile's edge, or one of a row at even steps.
//! Stations at one joint share a node, and an edge runs from each station to the way's next.

use bytemuck::{Pod, Zeroable};
use glam::DVec2;

use super::contacts::{Contacts, Place};
use super::scratch::{Crowded, List};
use super::way::{MARGIN_UNITS, TILE, Way, is_on_edge, locator, segments, trait_of};
use crate::map::tile::Tile;

/// About 20 m at zoom 14.
const STEP_UNITS: f64 = 80.0;
const SAME_STATION_UNITS: f32 = 1.5;
pub(super) const MAX_STATIONS: usize = 18_000;
const MAX_NODES: usize = 13_000;

/// What meets at a node, and what is settled about it.
pub(super) mod role {
    pub const GROUND: u16 = 1;
    pub const STREET: u16 = 2;
    pub const BRIDGE: u16 = 4;
    pub const TUNNEL: u16 = 8;
    /// A way stops here, and not for being cut off by the tile or beside a deck that carries it.
    pub const DEAD_END: u16 = 16;
    /// Its height before lifting may not change.
    pub const GRADED: u16 = 32;
    /// Its lift may not change.
    pub const PINNED: u16 = 64;
    /// It is on a bridge that is more than a culvert.
    pub const DECK: u16 = 128;
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Station {
    pub along: f32,
    pub way: u16,
    pub node: u16,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Node {
    pub ground_m: f32,
    /// Its height before it is lifted.
    pub base_m: f32,
    pub lift_m: f32,
    /// Each stage's own working values.
    pub work: [f32; 5],
    /// Bits of [`role`].
    pub roles: u16,
    pub degree: u16,
}

impl Node {
    pub fn is(&self, roles: u16) -> bool {
        self.roles & roles != 0
    }

    pub fn height_m(&self) -> f32 {
        self.base_m + self.lift_m
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Edge {
    nodes: [u16; 2],
    pub length_m: f32,
    pub is_foot: u16,
    pub is_on_ground: u16,
}

impl Edge {
    pub fn ends(&self) -> [usize; 2] {
        self.nodes.map(usize::from)
    }
}

pub(super) struct Network<'a> {
    pub ways: List<'a, Way>,
    /// By way, and then by distance along it.
    pub stations: List<'a, Station>,
    pub nodes: List<'a, Node>,
    pub edges: List<'a, Edge>,
    pub unit_m: f32,
}

impl<'a> Network<'a> {
    pub fn new(
        tile: &Tile,
        ways: List<'a, Way>,
        contacts: &Contacts,
        unit_m: f32,
        mut scratch: &'a mut [u8],
    ) -> Result<Self, Crowded> {
        let stations = List::take(&mut scratch, MAX_STATIONS);
        let nodes = List::take(&mut scratch, MAX_NODES);
        let edges = List::take(&mut scratch, MAX_STATIONS);
        let mut network = Self { ways, stations, nodes, edges, unit_m };
        network.add_stations(tile, contacts)?;
        network.add_nodes(&contacts.joints)?;
        network.add_edges(tile)?;
        Ok(network)
    }

    pub fn node_at(&self, place: Place) -> usize {
        self.stations[self.station_at(place)].node.into()
    }

    /// Visits the node and the point of each of a way's stations.
    pub fn for_each_node(
        &mut self,
        tile: &Tile,
        way: Way,
        mut visit: impl FnMut(&mut Node, DVec2),
    ) {
        let mut point_at = locator(way.points(tile));
        for station in &self.stations[way.stations()] {
            visit(&mut self.nodes[usize::from(station.node)], point_at(station.along));
        }
    }

    /// The nodes at a way's first and last point.
    pub fn ends_of(&self, way: &Way) -> [usize; 2] {
        [way.first_station, way.end_station - 1]
            .map(|at| self.stations[usize::from(at)].node.into())
    }

    fn station_at(&self, Place { way, along }: Place) -> usize {
        let range = self.ways[way as usize].stations();
        let passed = self.stations[range.clone()].partition_point(|it| it.along <= along);
        range.start + passed.saturating_sub(1)
    }

    fn add_stations(&mut self, tile: &Tile, contacts: &Contacts) -> Result<(), Crowded> {
        let stations = &mut self.stations;
        let mut add =
            |way: u32, along: f32| stations.push(Station { along, way: way as u16, node: 0 });
        for (index, way) in (0..).zip(self.ways.iter_mut()) {
            add(index, 0.0)?;
            add(index, way.length)?;
            for segment in segments(way.points(tile)) {
                for share in segment.edge_crossings() {
                    way.traits |= trait_of::CROSSES_EDGE;
                    add(index, segment.along_at(share) as f32)?;
                }
                let shares = TILE.grown(MARGIN_UNITS).span_of(segment.from, segment.to);
                let [first, end] = shares
                    .unwrap_or_default()
                    .map(|share| (segment.along_at(share) / STEP_UNITS).ceil() as u32);
                (first..end).try_for_each(|step| add(index, step as f32 * STEP_UNITS as f32))?;
            }
        }
        for place in contacts.joints.iter().chain(contacts.overpasses.iter()).flatten() {
            add(place.way, place.along)?;
        }
        stations.sort_unstable_by_key(|station| (station.way, station.along.to_bits()));
        stations.dedup_by(|a, b| a.way == b.way && b.along - a.along < SAME_STATION_UNITS);
        let mut start = 0;
        for (way, own) in self.ways.iter_mut().zip(stations.chunk_by(|a, b| a.way == b.way)) {
            (way.first_station, way.end_station) = (start, start + own.len() as u16);
            start = way.end_station;
        }
        Ok(())
    }

    /// By union-find, in which a station's `node` is at first an earlier station of the same joint.
    fn add_nodes(&mut self, joints: &[[Place; 2]]) -> Result<(), Crowded> {
        (0..).zip(self.stations.iter_mut()).for_each(|(index, station)| station.node = index);
        for joint in joints {
            let [a, b] = joint.map(|place| {
                let mut at = self.station_at(place);
                while usize::from(self.stations[at].node) != at {
                    self.stations[at].node =
                        self.stations[usize::from(self.stations[at].node)].node;
                    at = self.stations[at].node.into();
                }
                at
            });
            self.stations[a.max(b)].node = a.min(b) as u16;
        }
        for index in 0..self.stations.len() {
            let earlier = usize::from(self.stations[index].node);
            self.stations[index].node = if earlier == index {
                self.nodes.push(Zeroable::zeroed())?;
                (self.nodes.len() - 1) as u16
            } else {
                self.stations[earlier].node
            };
        }
        Ok(())
    }

    fn add_edges(&mut self, tile: &Tile) -> Result<(), Crowded> {
        for way in self.ways.iter() {
            let roles = match way.level {
                ..0 => role::TUNNEL,
                0 if way.is_street != 0 => role::GROUND | role::STREET,
                0 => role::GROUND,
                1.. => role::BRIDGE,
            };
            for pair in self.stations[way.stations()].windows(2) {
                let edge = Edge {
                    nodes: [pair[0].node, pair[1].node],
                    length_m: (pair[1].along - pair[0].along) * self.unit_m,
                    is_foot: way.is_foot().into(),
                    is_on_ground: (way.level == 0).into(),
                };
                for end in edge.ends() {
                    self.nodes[end].roles |= roles;
                    self.nodes[end].degree += 1;
                }
                self.edges.push(edge)?;
            }
        }
        for way in self.ways.iter().filter(|way| !(way.is_foot() && way.has(trait_of::TIED))) {
            let mut point_at = locator(way.points(tile));
            for (end, along) in self.ends_of(way).into_iter().zip([0.0, way.length]) {
                if self.nodes[end].degree == 1 && !is_on_edge(point_at(along)) {
                    self.nodes[end].roles |= role::DEAD_END;
                }
            }
        }
        Ok(())
    }
}
