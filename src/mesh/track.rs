//! Lines that have heights of their own: clipped, and simplified in three dimensions.

use std::ops::Range;

use glam::{DVec2, DVec4};

use super::buffer::Full;
use crate::geo::Rect;
use crate::map::Rise;

/// A longer run is passed on in parts.
const MAX_POINTS: usize = 256;

/// Which part of a line is wanted, and how exactly.
#[derive(Clone)]
pub(crate) struct TrackWindow {
    pub rect: Rect,
    pub lifts_m: Range<f64>,
    /// In the units of the points.
    pub tolerance: f64,
    pub tolerance_m: f64,
}

#[derive(Default)]
struct Run {
    points: heapless::Vec<DVec2, MAX_POINTS>,
    rises: heapless::Vec<Rise, MAX_POINTS>,
}

impl TrackWindow {
    /// Calls `visit` with each simplified run of the line that lies within it. A run has two points or
    /// more, and no two neighbours are equal.
    pub fn for_each_run(
        &self,
        mut line: impl Iterator<Item = (DVec2, Rise)>,
        mut visit: impl FnMut(&[DVec2], &[Rise]) -> Result<(), Full>,
    ) -> Result<(), Full> {
        let mut flush = |run: &mut Run| {
            self.simplify(run);
            let result =
                if run.points.len() >= 2 { visit(&run.points, &run.rises) } else { Ok(()) };
            run.points.clear();
            run.rises.clear();
            result
        };
        let mut run = Run::default();
        let Some(mut from) = line.next() else { return Ok(()) };
        for to in line {
            match self.span_of(from, to) {
                Some([enter, leave]) => {
                    for share in
                        [enter, leave].into_iter().skip(usize::from(!run.points.is_empty()))
                    {
                        let point = from.0.lerp(to.0, share);
                        if run.points.last().is_none_or(|last| last.distance_squared(point) > 0.25)
                        {
                            run.points.extend([point]);
                            run.rises.extend([from.1.lerp(to.1, share)]);
                        }
                    }
                    if leave < 1.0 || run.points.is_full() {
                        flush(&mut run)?;
                    }
                }
                None if run.points.is_empty() => {}
                None => flush(&mut run)?,
            }
            from = to;
        }
        flush(&mut run)
    }

    /// The part of a segment that is inside, as fractions of its length.
    fn span_of(&self, from: (DVec2, Rise), to: (DVec2, Rise)) -> Option<[f64; 2]> {
        let [enter, leave] = self.rect.span_of(from.0, to.0)?;
        let climb_m = to.1.lift_m - from.1.lift_m;
        if climb_m == 0.0 {
            return self.lifts_m.contains(&from.1.lift_m).then_some([enter, leave]);
        }
        let [a, b] = [self.lifts_m.start, self.lifts_m.end].map(|m| (m - from.1.lift_m) / climb_m);
        let (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        (enter <= leave).then_some([enter, leave])
    }

    /// Douglas-Peucker, with each axis measured in its own tolerance.
    fn simplify(&self, Run { points, rises }: &mut Run) {
        if points.len() < 3 {
            return;
        }
        let scale =
            DVec4::new(self.tolerance, self.tolerance, self.tolerance_m, self.tolerance_m).recip();
        let at = |index: usize| {
            points[index].extend(rises[index].height_m).extend(rises[index].lift_m) * scale
        };
        let mut is_kept = [false; MAX_POINTS];
        (is_kept[0], is_kept[points.len() - 1]) = (true, true);
        let mut start = 0;
        while let Some(end) = (start + 1..points.len()).find(|&index| is_kept[index]) {
            let (from, run) = (at(start), at(end) - at(start));
            let errors = (start + 1..end).map(|index| {
                let offset = at(index) - from;
                let share = offset.dot(run) / run.length_squared().max(f64::MIN_POSITIVE);
                (offset.distance_squared(run * share.clamp(0.0, 1.0)), index)
            });
            match errors.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((error, index)) if error > 1.0 => is_kept[index] = true,
                _ => start = end,
            }
        }
        let mut count = 1;
        for index in (1..points.len()).filter(|&index| is_kept[index]) {
            if points[index] != points[count - 1] {
                (points[count], rises[count]) = (points[index], rises[index]);
                count += 1;
            }
        }
        points.truncate(count);
        rises.truncate(count);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The x and the height of each point of each run, of a straight line over a hump.
    fn runs(lifts_m: Range<f64>) -> Vec<Vec<[f64; 2]>> {
        let line = (0..=20).map(|step| {
            let lift_m = (10.0 - f64::abs(f64::from(step) - 10.0)).min(4.0);
            (DVec2::X * f64::from(step) * 10.0, Rise { height_m: lift_m, lift_m })
        });
        let rect = Rect::square(DVec2::splat(-1.0), 500.0);
        let mut runs = Vec::new();
        let window = TrackWindow { rect, lifts_m, tolerance: 1.0, tolerance_m: 0.1 };
        let keep = |points: &[DVec2], rises: &[Rise]| {
            runs.push(points.iter().zip(rises).map(|(at, rise)| [at.x, rise.height_m]).collect());
            Ok(())
        };
        window.for_each_run(line, keep).unwrap();
        runs
    }

    #[test]
    fn a_straight_line_keeps_its_crests_and_is_cut_at_a_lift() {
        assert_eq!(runs(1.5..9.0), [[[15.0, 1.5], [40.0, 4.0], [160.0, 4.0], [185.0, 1.5]]]);
        assert_eq!(runs(-1.0..1.5), [[[0.0, 0.0], [15.0, 1.5]], [[185.0, 1.5], [200.0, 0.0]]]);
    }
}
