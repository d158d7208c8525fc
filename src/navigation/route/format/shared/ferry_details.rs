//! Ferries, for routers that mark them apart from their instructions.

use std::ops::Range;

use crate::navigation::route::draft::{Cue, Draft};
use crate::navigation::route::maneuver::ManeuverKind;

/// Takes the crossings, each from one point's index to another's. The maneuver at the start of each
/// becomes a ferry, or one is added.
pub(crate) fn add(draft: &mut Draft, mut crossings: Vec<Range<usize>>) {
    crossings.retain(|crossing| !crossing.is_empty() && crossing.end < draft.points.len());
    crossings.sort_by_key(|crossing| crossing.start);
    crossings.dedup_by(|next, kept| {
        let goes_on = next.start <= kept.end;
        if goes_on {
            kept.end = kept.end.max(next.end);
        }
        goes_on
    });
    let mut has_cue = vec![false; crossings.len()];
    for cue in &mut draft.cues {
        let is_an_end = matches!(cue.maneuver.kind, ManeuverKind::Depart | ManeuverKind::Arrive);
        if let Ok(index) = crossings.binary_search_by_key(&cue.point, |crossing| crossing.start)
            && !is_an_end
        {
            cue.maneuver.kind = ManeuverKind::Ferry;
            has_cue[index] = true;
        }
    }
    for (crossing, has_cue) in crossings.into_iter().zip(has_cue) {
        draft.add_ferry_step(crossing.start, true);
        draft.add_ferry_step(crossing.end, false);
        if !has_cue {
            draft.cues.push(Cue::new(ManeuverKind::Ferry, crossing.start));
        }
    }
    draft.cues.sort_by_key(|cue| cue.point);
}
