//! Which stretches of a route are by ferry.

use std::ops::Range;

use super::{Maneuver, ManeuverKind};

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
