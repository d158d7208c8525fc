//! The time that is left from each place on a route.

use glam::FloatExt;

/// Taken for a route that comes with no durations: 50 km/h.
const ASSUMED_SPEED_MPS: f64 = 50.0 / 3.6;

#[derive(Clone, Copy, Debug)]
struct Row {
    along_m: f64,
    left_s: f64,
}

/// Two or more rows, at growing distances. Times between them are interpolated.
#[derive(Debug)]
pub(super) struct Timetable(Box<[Row]>);

impl Timetable {
    /// From where each stretch starts and the seconds that it takes. `None` unless all have a time.
    pub fn from_durations(
        stretches: impl DoubleEndedIterator<Item = (f64, Option<f64>)>,
        length_m: f64,
    ) -> Option<Self> {
        let mut rows = vec![Row { along_m: length_m, left_s: 0.0 }];
        let mut left_s = 0.0;
        for (along_m, duration_s) in stretches.rev() {
            left_s += duration_s.filter(|seconds| (0.0..1e9).contains(seconds))?;
            if along_m < rows[rows.len() - 1].along_m {
                rows.push(Row { along_m, left_s });
            }
        }
        rows.reverse();
        (left_s > 0.0 && rows.len() > 1).then(|| Self(rows.into()))
    }

    /// For a route that is driven at the assumed speed throughout.
    pub fn assumed(length_m: f64) -> Self {
        let start = Row { along_m: 0.0, left_s: length_m / ASSUMED_SPEED_MPS };
        let end = Row { along_m: length_m, left_s: 0.0 };
        Self(Box::new([start, end]))
    }

    pub fn time_left_s(&self, along_m: f64) -> f64 {
        let rows = &self.0;
        let next = rows.partition_point(|row| row.along_m <= along_m).clamp(1, rows.len() - 1);
        let (from, to) = (rows[next - 1], rows[next]);
        let share = f64::inverse_lerp(from.along_m, to.along_m, along_m).clamp(0.0, 1.0);
        from.left_s.lerp(to.left_s, share)
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}
