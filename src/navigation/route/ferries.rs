//! Which stretches of a route are by ferry.

use std::ops::Range;

use super::maneuver::{Maneuver, ManeuverKind};

/// The stretches, from where each step starts and whether it is by ferry. If the format does not
/// say that of its steps, a ferry goes from its maneuver to the next one.
pub(super) fn stretches(
    steps: impl Iterator<Item = (f64, bool)>,
    maneuvers: &[Maneuver],
    length_m: f64,
) -> Box<[Range<f64>]> {
    let mut steps = Vec::from_iter(steps);
    if steps.is_empty() {
        steps.extend(maneuvers.iter().map(|it| (it.at_m, it.kind == ManeuverKind::Ferry)));
    }
    let mut ferries = Vec::new();
    let mut boarded_m = None;
    for (at_m, is_ferry) in steps.into_iter().chain([(length_m, false)]) {
        if is_ferry {
            boarded_m.get_or_insert(at_m);
        } else if let Some(from_m) = boarded_m.take().filter(|&from_m| from_m < at_m) {
            ferries.push(from_m..at_m);
        }
    }
    ferries.into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::LonLat;
    use crate::navigation::route::Turn;

    #[test]
    fn consecutive_steps_are_one_crossing_which_may_start_or_end_the_route() {
        let steps = [(0.0, true), (100.0, true), (300.0, false), (700.0, true)];
        assert_eq!(*stretches(steps.into_iter(), &[], 900.0), [0.0..300.0, 700.0..900.0]);
    }

    #[test]
    fn without_steps_a_crossing_ends_at_the_next_maneuver() {
        use ManeuverKind::{Depart, Ferry};
        let turn = ManeuverKind::Turn(Turn::Left);
        let maneuvers = [(Depart, 0.0), (Ferry, 100.0), (turn, 400.0), (Ferry, 600.0)]
            .map(|(kind, at_m)| Maneuver::new(kind, at_m, LonLat::default()));
        assert_eq!(*stretches([].into_iter(), &maneuvers, 900.0), [100.0..400.0, 600.0..900.0]);
    }
}
