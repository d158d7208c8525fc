//! Turns read from a line's shape, for files that name none.
//!
//! The line is simplified by radial distance, so that the fixes that wander round a halt add
//! little length, and smoothed by a moving average, so that jitter adds little angle. A turn is
//! then a local maximum of the angle between two *arms*, chords of fixed length before and after a
//! point. A gentle bend never reaches the threshold, however far it goes round.

use glam::DVec2;

use super::line::{Line, turn_deg};
use super::maneuver::{Maneuver, ManeuverKind, Turn};
use crate::geo::{LonLat, metres_per_world_unit};

const THINNING_M: f64 = 12.0;
const AVERAGING_M: f64 = 24.0;
const ARM_M: f64 = 32.0;
/// An arm whose ends are nearer than this lies in the wander round a halt, and has no direction.
const MIN_ARM_M: f64 = 19.0;
/// A steady bend gives this at a radius of about 50 m.
const MIN_TURN_DEG: f64 = 36.0;

struct Bend {
    /// Along the thinned line.
    thin_m: f64,
    /// The index of its point in the whole line.
    index: usize,
    angle_deg: f64,
    /// The direction away from the inside of the bend.
    outward: DVec2,
}

pub(super) fn derive(line: &Line) -> Vec<Maneuver> {
    let mut kept = vec![0];
    let place = |index| LonLat::from_world(line.point(index));
    for index in 1..line.len() {
        if place(index).distance_m(place(kept[kept.len() - 1])) >= THINNING_M {
            kept.push(index);
        }
    }
    let Ok((thin, alongs_m)) = Line::through(&Vec::from_iter(kept.iter().map(|&i| place(i))))
    else {
        return Vec::new();
    };
    let mut peaks: Vec<Bend> = Vec::new();
    for bend in kept.iter().zip(alongs_m).filter_map(|(&index, at_m)| bend(&thin, index, at_m)) {
        match peaks.last_mut() {
            Some(peak) if bend.thin_m - peak.thin_m < ARM_M && is_same_turn(peak, &bend) => {
                if bend.angle_deg.abs() > peak.angle_deg.abs() {
                    *peak = bend;
                }
            }
            _ => peaks.push(bend),
        }
    }
    peaks.iter().map(|peak| maneuver(line, peak)).collect()
}

/// Whether two bends go to the same side. For a U-turn the side is noise, so either will do.
fn is_same_turn(a: &Bend, b: &Bend) -> bool {
    a.angle_deg * b.angle_deg > 0.0 || a.angle_deg.abs().max(b.angle_deg.abs()) > 150.0
}

fn bend(thin: &Line, index: usize, thin_m: f64) -> Option<Bend> {
    let [from, apex, to] = [-ARM_M, 0.0, ARM_M].map(|by| thin.mean_at(thin_m + by, AVERAGING_M));
    let before = apex - from;
    let after = to - apex;
    let arm_m = before.length().min(after.length()) * metres_per_world_unit(apex.y);
    // Averaging blunts a corner, so its angle is taken between the arms' outer parts.
    let [inner_from, inner_to] =
        [-0.5, 0.5].map(|by| thin.mean_at(thin_m + by * AVERAGING_M, AVERAGING_M));
    let blunt_deg = turn_deg(before, after);
    let outer_deg = turn_deg(inner_from - from, to - inner_to);
    let is_sharper = outer_deg * blunt_deg > 0.0 && outer_deg.abs() > blunt_deg.abs();
    let gain_deg = if is_sharper { (outer_deg - blunt_deg).clamp(-20.0, 20.0) } else { 0.0 };
    (arm_m >= MIN_ARM_M && blunt_deg.abs() >= MIN_TURN_DEG).then(|| Bend {
        thin_m,
        index,
        angle_deg: blunt_deg + gain_deg,
        outward: before.normalize() - after.normalize(),
    })
}

/// Thinning may have dropped the corner itself: it is the outermost point nearby.
fn maneuver(line: &Line, peak: &Bend) -> Maneuver {
    let at_m = line.along_m(peak.index);
    let nearby = line.segment_at(at_m - THINNING_M)..=line.segment_at(at_m + THINNING_M) + 1;
    let outness = |index| (line.point(index) - line.point(peak.index)).dot(peak.outward);
    let corner = nearby.max_by(|&a, &b| outness(a).total_cmp(&outness(b))).unwrap_or(peak.index);
    let kind = ManeuverKind::Turn(Turn::nearest(peak.angle_deg));
    let position = LonLat::from_world(line.point(corner));
    Maneuver { turn_deg: peak.angle_deg, ..Maneuver::new(kind, line.along_m(corner), position) }
}
