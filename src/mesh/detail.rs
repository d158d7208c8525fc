//! How much of a cell is built: all of it if it fits, and otherwise as much as does.
//!
//! Each kind of cell has a list of steps. A step has a fixed simplification level, and may leave out
//! features up to some importance. The first step that can be made to fit is taken, and a binary
//! search finds how little it must leave out. The last step may leave out anything, so every cell
//! fits in the end.

use crate::map::Importance;

/// A mesh that takes this share of its room is not worth another attempt.
const FULL_ENOUGH: f64 = 0.85;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Detail {
    /// The simplification level, from 0 for none. Each builder says what its levels mean.
    pub simplification: u8,
    /// Less important features are left out.
    pub min_importance: Importance,
}

pub(crate) struct DetailStep {
    pub simplification: u8,
    /// The range in which the least importance that is kept is searched for.
    pub from: Importance,
    pub to: Importance,
}

impl DetailStep {
    /// A step that leaves no feature out.
    pub const fn keeping_all(simplification: u8) -> Self {
        Self { simplification, from: Importance::LEAST, to: Importance::LEAST }
    }

    /// A step that leaves out as many features as it must.
    pub const fn keeping_what_fits(simplification: u8) -> Self {
        Self { simplification, from: Importance::LEAST, to: Importance::CEILING }
    }
}

/// Returns the most detail that fits, which is also the last that `attempt` was called with.
/// That returns the share of the mesh's room that it took, or `None` if it did not fit.
pub(crate) fn most_that_fits(
    steps: &[DetailStep],
    mut attempt: impl FnMut(Detail) -> Option<f64>,
) -> Option<Detail> {
    for &DetailStep { simplification, from, to } in steps {
        let at = |min_importance| Detail { simplification, min_importance };
        if attempt(at(from)).is_some() {
            return Some(at(from));
        }
        let Some(mut taken) = (to > from).then(|| attempt(at(to))).flatten() else { continue };
        let (mut too_low, mut fits, mut last_tried) = (from, to, to);
        while taken < FULL_ENOUGH && fits.0 - too_low.0 > 1 {
            last_tried = Importance(too_low.0.midpoint(fits.0));
            match attempt(at(last_tried)) {
                Some(share) => {
                    fits = last_tried;
                    taken = share;
                }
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
        let steps = [DetailStep::keeping_all(0), DetailStep::keeping_what_fits(1)];
        for needed in [0, 1, 700, 2000, 2900, 4096] {
            let mut tried = Vec::new();
            let found = most_that_fits(&steps, |detail| {
                tried.push(detail);
                (detail.min_importance.0 >= needed).then_some(0.1)
            });
            assert_eq!(found.map(|detail| detail.min_importance.0), Some(needed));
            assert!(tried.last().copied() == found && tried.len() <= 16, "{tried:?}");
        }
    }
}
