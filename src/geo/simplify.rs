//! Douglas-Peucker simplification, in place and without allocating.

use glam::DVec2;

/// Keeps both ends and every `pinned` point, moves the survivors to the front, and counts them.
pub(crate) fn simplify(
    points: &mut [DVec2],
    tolerance: f64,
    pinned: impl Fn(DVec2) -> bool,
) -> usize {
    if points.len() < 3 {
        return points.len();
    }
    // A stack in place of recursion: the ends of the spans still to be tested, nearest on top.
    let mut ends = heapless::Vec::<usize, 64>::new();
    let mut anchor = points[0];
    let mut start = 0;
    let mut kept = 1;
    while start < points.len() - 1 {
        let end = ends.last().copied().unwrap_or_else(|| {
            (start + 1..points.len()).find(|&i| pinned(points[i])).unwrap_or(points.len() - 1)
        });
        let mut worst = None;
        let mut worst_error = tolerance * tolerance;
        for index in start + 1..end {
            let error = squared_distance(points[index], anchor, points[end]);
            if error > worst_error {
                worst = Some(index);
                worst_error = error;
            }
        }
        start = match worst {
            Some(index) if ends.push(index).is_ok() => continue,
            // Nested too deep: keeping the very next point is always safe.
            Some(_) => start + 1,
            None => ends.pop().unwrap_or(end),
        };
        anchor = points[start];
        points[kept] = anchor;
        kept += 1;
    }
    kept
}

/// The squared distance from a point to a segment.
pub(crate) fn squared_distance(point: DVec2, from: DVec2, to: DVec2) -> f64 {
    let run = to - from;
    let along = (point - from).dot(run) / run.length_squared().max(f64::MIN_POSITIVE);
    point.distance_squared(from + run * along.clamp(0.0, 1.0))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases(64))]

        #[test]
        fn no_point_ends_up_further_than_the_tolerance(ys in prop::collection::vec(0.0..9.0, 3..200)) {
            let line = Vec::from_iter((0..).zip(ys).map(|(x, y)| DVec2::new(f64::from(x), y)));
            let pinned = |point: DVec2| point.x % 50.0 == 0.0;
            let mut kept = line.clone();
            let count = simplify(&mut kept, 3.0, pinned);
            kept.truncate(count);
            prop_assert_eq!(kept.last(), line.last());
            for point in line {
                let errors = kept.windows(2).map(|pair| squared_distance(point, pair[0], pair[1]));
                prop_assert!(errors.fold(f64::MAX, f64::min) <= 9.0);
                prop_assert!(!pinned(point) || kept.contains(&point));
            }
        }
    }

    #[test]
    fn a_straight_line_keeps_only_its_ends() {
        let mut line = Vec::from_iter((0..20).map(|x| DVec2::splat(f64::from(x))));
        assert_eq!(simplify(&mut line, 0.1, |_| false), 2);
        assert_eq!(line[1], DVec2::splat(19.0));
    }
}
