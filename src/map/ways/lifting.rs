//! Raises decks, and the ramps that lead up to them.
//!
//! A node has a *floor*, which clears what passes under it, and a *wish*, which is the height of its
//! layer. A floor is met by raising whatever leads to it. A wish is met only as far as there is room
//! to climb from the nearest street corner, so that a town's bridges arch and its streets stay down.

use super::contacts::Place;
use super::network::{Edge, Network, Node, role};
use super::way::{LAYER_M, Way, share_for_length, trait_of};

const GRADE: f32 = 0.072;
/// Where there is no room, as between a bridge and the tile's edge.
const STEEP_GRADE: f32 = 0.15;
/// How much steeper a footbridge may be, with its steps.
const FOOT_STEEPNESS: f32 = 5.0;
/// Each settles one more deck of a stack.
const MAX_ROUNDS: usize = 5;
const MAX_SWEEPS: usize = 24;
const ROUNDINGS: usize = 2;
/// What rounding a crest may take from its floor.
const CREST_M: f32 = 0.3;
const MAX_EASINGS: usize = 48;

// A node's working values.
const WISH: usize = 0;
const CEILING: usize = 1;
const FLOOR: usize = 2;
const GRANTED: usize = 3;
const SPARE: usize = 4;

/// How far from a bridge of this level the ground's ways may be raised.
pub(super) fn reach_m(level: i8) -> f32 {
    most_lift_m(level) / GRADE + 60.0
}

/// One layer more than its own, for when what it crosses is itself on the way up.
fn most_lift_m(level: i8) -> f32 {
    f32::from(level + 1) * LAYER_M
}

/// Whether it crosses nothing and leads to no other bridge, so that its length decides its height.
pub(super) fn stands_alone(way: &Way) -> bool {
    !way.has(trait_of::OVERPASS | trait_of::CONTINUED)
}

pub(super) fn lift(network: &mut Network, overpasses: &[[Place; 2]]) {
    set_wishes(network);
    for node in network.nodes.iter_mut() {
        node.work[CEILING] = if node.is(role::PINNED) { node.lift_m } else { f32::MAX };
    }
    lower(&mut network.nodes, &network.edges, CEILING, STEEP_GRADE);
    for node in network.nodes.iter_mut() {
        node.work[FLOOR] = node.lift_m;
    }
    for round in 0..MAX_ROUNDS {
        if !raise_floors(network, overpasses) && round > 0 {
            break;
        }
        let Network { nodes, edges, .. } = network;
        raise(nodes, edges, FLOOR);
        for node in nodes.iter_mut() {
            node.work[FLOOR] = node.work[FLOOR].min(node.work[CEILING]);
            let wish_m = if is_anchor(node) { 0.0 } else { node.work[WISH] };
            node.work[GRANTED] =
                if node.is(role::PINNED) { node.lift_m } else { wish_m.max(node.work[FLOOR]) };
        }
        lower(nodes, edges, GRANTED, GRADE);
        for node in nodes.iter_mut().filter(|node| !node.is(role::PINNED)) {
            node.lift_m = node.work[GRANTED].max(node.work[FLOOR]);
        }
    }
    ease_steps(&mut network.nodes, &network.edges);
    (0..ROUNDINGS).for_each(|_| round_crests(&mut network.nodes, &network.edges));
}

/// Whether it stays on the ground unless it must leave it.
fn is_anchor(node: &Node) -> bool {
    node.is(role::DEAD_END) || (node.is(role::STREET) && node.degree > 2)
}

fn set_wishes(Network { ways, stations, nodes, edges, unit_m }: &mut Network) {
    nodes.iter_mut().for_each(|node| node.work = [0.0; _]);
    for way in ways.iter().filter(|way| way.level > 0) {
        let own = || stations[way.stations()].iter().map(|station| usize::from(station.node));
        let is_whole = stands_alone(way) && !way.has(trait_of::CROSSES_EDGE);
        let share = if is_whole { share_for_length(way.length * *unit_m) } else { 1.0 };
        // Over a valley it is high enough already.
        let clear_m = own().map(|at| nodes[at].base_m - nodes[at].ground_m).fold(0.0, f32::max);
        let is_culvert = way.has(trait_of::CROSSES_EDGE)
            && own().all(|at| !nodes[at].is(role::PINNED) || nodes[at].lift_m == 0.0);
        let wish_m = share * LAYER_M * f32::from(way.level) - clear_m;
        for at in own().filter(|_| wish_m > 0.0 && !is_culvert) {
            nodes[at].work[WISH] = nodes[at].work[WISH].max(wish_m);
            nodes[at].roles |= role::DECK;
        }
    }
    // An approach wishes to meet its deck, but a deck does not wish to meet a higher one.
    nodes.iter_mut().for_each(|node| node.work[SPARE] = node.work[WISH]);
    raise(nodes, edges, SPARE);
    for node in nodes.iter_mut().filter(|node| !node.is(role::DECK)) {
        node.work[WISH] = node.work[SPARE];
    }
}

/// Returns whether any deck was too low.
fn raise_floors(network: &mut Network, overpasses: &[[Place; 2]]) -> bool {
    let mut was_low = false;
    for &[over, under] in overpasses {
        let clear_m = network.nodes[network.node_at(under)].height_m() + LAYER_M;
        let most_m = most_lift_m(network.ways[over.way as usize].level);
        let at = network.node_at(over);
        let node = &mut network.nodes[at];
        let floor_m = (clear_m - node.base_m).min(most_m).min(node.work[CEILING]);
        if !node.is(role::PINNED) {
            was_low |= floor_m > node.lift_m + CREST_M;
            node.work[FLOOR] = node.work[FLOOR].max(floor_m);
        }
    }
    was_low
}

fn climb_m(edge: &Edge, grade: f32) -> f32 {
    edge.length_m * grade * if edge.is_foot != 0 { FOOT_STEEPNESS } else { 1.0 }
}

/// Raises a working value until it falls nowhere faster than the grade.
fn raise(nodes: &mut [Node], edges: &[Edge], value: usize) {
    spread(nodes, edges, value, |from, edge| from - climb_m(edge, GRADE), |new, old| new > old);
}

/// Lowers a working value until it climbs nowhere faster than `grade`.
fn lower(nodes: &mut [Node], edges: &[Edge], value: usize, grade: f32) {
    spread(nodes, edges, value, |from, edge| from + climb_m(edge, grade), |new, old| new < old);
}

/// Bellman-Ford. Edges are in order along their ways, so a sweep each way settles a whole way.
fn spread(
    nodes: &mut [Node],
    edges: &[Edge],
    value: usize,
    across: impl Fn(f32, &Edge) -> f32,
    is_better: impl Fn(f32, f32) -> bool,
) {
    for _ in 0..MAX_SWEEPS {
        let mut has_changed = false;
        let mut relax = |edge: &Edge, from: usize| {
            let [from, to] = [edge.ends()[from], edge.ends()[1 - from]];
            let new = across(nodes[from].work[value], edge);
            if is_better(new, nodes[to].work[value]) && !nodes[to].is(role::PINNED) {
                nodes[to].work[value] = new;
                has_changed = true;
            }
        };
        edges.iter().for_each(|edge| relax(edge, 0));
        edges.iter().rev().for_each(|edge| relax(edge, 1));
        if !has_changed {
            return;
        }
    }
}

/// Between two pins that are too close for even a steep ramp, shares the climb out evenly.
fn ease_steps(nodes: &mut [Node], edges: &[Edge]) {
    for _ in 0..MAX_EASINGS {
        let mut has_changed = false;
        for edge in edges {
            let [a, b] = edge.ends();
            let rise_m = nodes[b].lift_m - nodes[a].lift_m;
            let excess_m = rise_m.abs() - climb_m(edge, 1.1 * STEEP_GRADE);
            for (end, towards) in [(a, rise_m), (b, -rise_m)] {
                if excess_m > 0.01 && !nodes[end].is(role::PINNED) {
                    nodes[end].lift_m += (excess_m / 2.0).copysign(towards);
                    has_changed = true;
                }
            }
        }
        if !has_changed {
            return;
        }
    }
}

/// Moves each node half way to the line between its neighbours.
fn round_crests(nodes: &mut [Node], edges: &[Edge]) {
    const SUM: usize = GRANTED;
    const WEIGHT: usize = SPARE;
    nodes.iter_mut().for_each(|node| (node.work[SUM], node.work[WEIGHT]) = (0.0, 0.0));
    for edge in edges {
        let [a, b] = edge.ends();
        let weight = climb_m(edge, 1.0).recip();
        for (end, other) in [(a, b), (b, a)] {
            nodes[end].work[SUM] += weight * nodes[other].lift_m;
            nodes[end].work[WEIGHT] += weight;
        }
    }
    let is_free = |node: &&mut Node| !node.is(role::PINNED) && !is_anchor(node) && node.degree > 0;
    for node in nodes.iter_mut().filter(is_free) {
        let least_m = node.lift_m.min(node.work[FLOOR] - CREST_M);
        node.lift_m = node.lift_m.midpoint(node.work[SUM] / node.work[WEIGHT]).max(least_m);
    }
}
