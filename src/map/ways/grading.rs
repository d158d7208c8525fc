//! Lays the network on terrain: roads smoothly near the ground, and spans straight from end to end.
//!
//! Each edge is a spring between the heights of its nodes, and each node of a road has a weaker one to
//! the ground. Conjugate gradients find where they balance.

use super::network::{Edge, Network, Node, role};

/// Bumps of the elevation model that are much shorter than this are ironed out.
const SMOOTHING_M: f32 = 50.0;
/// Any deeper, and a road would be hidden by the ground.
const MAX_CUTTING_M: f32 = 6.0;
const MAX_FILL_M: f32 = 10.0;
/// A span of a hundred nodes needs about as many.
const MAX_ITERATIONS: usize = 300;

// A node's working values.
const PULL: usize = 0;
/// Zero for a node that is held.
const YIELD: usize = 1;
const RESIDUAL: usize = 2;
const STEP: usize = 3;
const RESPONSE: usize = 4;

pub(super) fn grade(Network { nodes, edges, .. }: &mut Network) {
    for edge in edges.iter().filter(|edge| edge.is_on_ground != 0) {
        for end in edge.ends() {
            nodes[end].work[PULL] += edge.length_m / 2.0 / SMOOTHING_M.powi(2);
        }
    }
    for node in nodes.iter_mut() {
        let is_portal = node.is(role::TUNNEL) && node.is(role::BRIDGE);
        if !node.is(role::GROUND) && (is_portal || node.is(role::DEAD_END)) {
            node.roles |= role::GRADED;
        }
    }
    // Spans come first, or the ground over a tunnel would pull at its portals.
    let is_in_span = |node: &Node| !node.is(role::GROUND | role::GRADED);
    settle(nodes, edges, is_in_span, 1e-6);
    settle(nodes, edges, |node| !node.is(role::GRADED), 1e-3);
    for node in nodes.iter_mut().filter(|node| node.is(role::GROUND) && !node.is(role::GRADED)) {
        node.base_m = node.base_m.clamp(node.ground_m - MAX_CUTTING_M, node.ground_m + MAX_FILL_M);
    }
    settle(nodes, edges, is_in_span, 1e-9);
    for node in nodes.iter_mut().filter(|node| is_in_span(node) && !node.is(role::TUNNEL)) {
        node.base_m = node.base_m.max(node.ground_m - MAX_CUTTING_M);
    }
}

fn stiffness(edge: &Edge) -> f32 {
    // Steps down from a viaduct must not drag it after them.
    (if edge.is_foot != 0 { 0.01 } else { 1.0 }) / edge.length_m.max(1.0)
}

/// Moves the free nodes until the energy that is left to gain is about `tolerance`.
fn settle(nodes: &mut [Node], edges: &[Edge], is_free: impl Fn(&Node) -> bool, tolerance: f64) {
    for node in nodes.iter_mut() {
        let pull = node.work[PULL];
        node.work = [pull, pull, pull * (node.ground_m - node.base_m), 0.0, 0.0];
    }
    for edge in edges {
        let [a, b] = edge.ends();
        let force = stiffness(edge) * (nodes[b].base_m - nodes[a].base_m);
        for (end, force) in [(a, force), (b, -force)] {
            nodes[end].work[YIELD] += stiffness(edge);
            nodes[end].work[RESIDUAL] += force;
        }
    }
    for node in nodes.iter_mut() {
        let total = node.work[YIELD];
        node.work[YIELD] = if total > 0.0 && is_free(node) { total.recip() } else { 0.0 };
    }
    let sum = |nodes: &[Node], term: fn(&[f32; 5]) -> f32| -> f64 {
        nodes.iter().map(|node| f64::from(term(&node.work))).sum()
    };
    let mut last_error = f64::INFINITY;
    for _ in 0..MAX_ITERATIONS {
        let error = sum(nodes, |work| work[YIELD] * work[RESIDUAL] * work[RESIDUAL]);
        if error < tolerance {
            return;
        }
        let kept = (error / std::mem::replace(&mut last_error, error)) as f32;
        for Node { work, .. } in nodes.iter_mut() {
            work[STEP] = work[YIELD] * work[RESIDUAL] + kept * work[STEP];
            work[RESPONSE] = work[PULL] * work[STEP];
        }
        for edge in edges {
            let [a, b] = edge.ends();
            let force = stiffness(edge) * (nodes[a].work[STEP] - nodes[b].work[STEP]);
            nodes[a].work[RESPONSE] += force;
            nodes[b].work[RESPONSE] -= force;
        }
        let share = (error / sum(nodes, |work| work[STEP] * work[RESPONSE])) as f32;
        if !(share.is_finite() && share > 0.0) {
            return;
        }
        for Node { base_m, work, .. } in nodes.iter_mut() {
            *base_m += share * work[STEP];
            work[RESIDUAL] -= share * work[RESPONSE];
        }
    }
}
