//! Which stretches of a route the router says are in tunnels.

use std::ops::Range;

use crate::geo::LonLat;

/// How far a mark may be from the point of the line that it is at, for being rounded differently.
const SAME_POINT_M: f64 = 2.0;

/// Whether the route is in a tunnel from one of a step's intersections on.
#[derive(Clone, Copy)]
pub(crate) struct TunnelMark {
    /// The first point of its step.
    pub step_start: usize,
    pub position: LonLat,
    pub is_tunnel: bool,
}

/// The stretches, in order. `alongs_m` has the distance of each of `points` from the start.
pub(super) fn stretches(
    marks: &[TunnelMark],
    points: &[LonLat],
    alongs_m: &[f64],
) -> Box<[Range<f64>]> {
    let (mut tunnels, mut entered_m, mut point) = (Vec::new(), None, 0);
    for (index, mark) in marks.iter().enumerate() {
        if mark.is_tunnel == entered_m.is_some() {
            continue;
        }
        // Each search starts where the last ended, so the line is read only once.
        let later_steps =
            &marks[index + marks[index..].partition_point(|it| it.step_start <= mark.step_start)..];
        let last = later_steps.first().map_or(usize::MAX, |it| it.step_start).min(points.len() - 1);
        let is_there = |&at: &usize| points[at].distance_m(mark.position) < SAME_POINT_M;
        point = (point.max(mark.step_start)..=last).find(is_there).unwrap_or(last.max(point));
        match entered_m.take() {
            None => entered_m = Some(alongs_m[point]),
            Some(from_m) => tunnels.push(from_m..alongs_m[point]),
        }
    }
    tunnels.extend(entered_m.map(|from_m| from_m..alongs_m[points.len() - 1]));
    tunnels.retain(|tunnel| !tunnel.is_empty());
    tunnels.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tunnel_runs_from_its_first_mark_to_the_next_in_the_open_or_to_the_end() {
        let points = Vec::from_iter((0..8).map(|step| LonLat::new(0.0, f64::from(step) * 0.001)));
        let alongs_m = Vec::from_iter((0..8).map(|step| f64::from(step) * 100.0));
        let marks = [(0, 0, false), (0, 1, true), (2, 2, true), (2, 4, false), (5, 6, true)].map(
            |(step_start, at, is_tunnel)| TunnelMark {
                step_start,
                position: points[at],
                is_tunnel,
            },
        );
        assert_eq!(*stretches(&marks, &points, &alongs_m), [100.0..400.0, 600.0..700.0]);
    }
}
