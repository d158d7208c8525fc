//! How much of a cell is built: all of it if it fits, and otherwise as much as does.
//!
//! Each part has a ladder of *rungs*. A rung simplifies by a fixed step, and may leave out features
//! up to some importance. The first rung that can be made to fit is taken, and a binary search finds
//! how little it must leave out. The last leaves out anything, so every cell fits in the end.

use super::Part;
use crate::map::{Importance, LineClass};

/// A mesh that takes this share of its room is not worth another attempt.
const FULL_ENOUGH: f64 = 0.85;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Detail {
    /// From 0 for none. Each part says what its steps are.
    pub simplification: u8,
    /// Less important features are left out.
    pub least: Importance,
}

struct Rung {
    simplification: u8,
    from: Importance,
    to: Importance,
}

fn ladder(part: Part) -> &'static [Rung] {
    const fn rung(simplification: u8, from: Importance, to: Importance) -> Rung {
        Rung { simplification, from, to }
    }
    const NONE: Importance = Importance::LEAST;
    const ALL: Importance = Importance::CEILING;
    const TERTIARY: Importance = Importance::of_class(LineClass::Tertiary);
    const TRUNK: Importance = Importance::of_class(LineClass::Trunk);
    const MOTORWAY: Importance = Importance::of_class(LineClass::Motorway);
    const GROUND: &[Rung] = &[
        rung(0, NONE, NONE),
        rung(1, NONE, TERTIARY),
        rung(2, TERTIARY, TRUNK),
        rung(3, TRUNK, MOTORWAY),
        rung(4, MOTORWAY, ALL),
    ];
    const BUILDINGS: &[Rung] =
        &[rung(0, NONE, NONE), rung(1, NONE, NONE), rung(2, NONE, NONE), rung(3, NONE, ALL)];
    const LABELS: &[Rung] = &[rung(0, NONE, ALL)];
    match part {
        Part::Ground => GROUND,
        Part::Buildings => BUILDINGS,
        Part::Labels => LABELS,
    }
}

/// Returns the most detail that fits, which is also the last that `attempt` was called with.
/// That returns the share of the mesh's room that it took, or `None` if it did not fit.
pub(super) fn most_that_fits(
    part: Part,
    mut attempt: impl FnMut(Detail) -> Option<f64>,
) -> Option<Detail> {
    for &Rung { simplification, from, to } in ladder(part) {
        let at = |least| Detail { simplification, least };
        if attempt(at(from)).is_some() {
            return Some(at(from));
        }
        let Some(mut taken) = (to > from).then(|| attempt(at(to))).flatten() else { continue };
        let (mut too_low, mut fits, mut last_tried) = (from, to, to);
        while taken < FULL_ENOUGH && fits.0 - too_low.0 > 1 {
            last_tried = Importance(too_low.0.midpoint(fits.0));
            match attempt(at(last_tried)) {
                Some(share) => (fits, taken) = (last_tried, share),
                None => too_low = last_tried,
            }
        }
        if last_tried != fits {
            attempt(at(fits))?;
        }
        return Some(at(fits));
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_leaves_out_no_more_than_it_must_and_ends_on_what_it_returns() {
        for needed in [0, 1, 700, 2000, 2900, 4096] {
            let mut tried = Vec::new();
            let found = most_that_fits(Part::Ground, |detail| {
                tried.push(detail);
                (detail.least.0 >= needed).then_some(0.1)
            });
            assert_eq!(found.map(|detail| detail.least.0), Some(needed));
            assert!(tried.last().copied() == found && tried.len() <= 21, "{tried:?}");
        }
    }
}
