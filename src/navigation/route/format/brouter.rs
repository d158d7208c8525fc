//! The times and turns that BRouter gives in the properties of a GeoJSON line.
//!
//! Any GeoJSON may use these names for something else, so one that does not fit is a note and
//! never an error.

use std::ops::Range;

use serde::Deserialize;
use serde_json::value::RawValue;

use crate::formats::geojson::Number;
use crate::navigation::route::draft::{Cue, Draft};
use crate::navigation::route::maneuver::{ManeuverKind, Side, Turn};

const U_TURN: i32 = 15;
const ROUNDABOUT_ANTICLOCKWISE: i32 = 13;
const ROUNDABOUT_CLOCKWISE: i32 = 14;

#[derive(Default, Deserialize)]
struct Properties<'a> {
    /// The seconds from the start to each point.
    #[serde(borrow)]
    times: Option<&'a RawValue>,
    #[serde(rename = "total-time")]
    total_time: Option<&'a RawValue>,
    /// For each turn: a point's index, a command, a roundabout's exit, and more that is not read.
    voicehints: Option<&'a RawValue>,
}

/// One feature's line.
pub(super) struct Line<'a> {
    properties: Properties<'a>,
    /// Among the draft's points.
    points: Range<usize>,
}

fn read<'a, T: Deserialize<'a>>(value: Option<&'a RawValue>) -> Option<T> {
    serde_json::from_str(value?.get()).ok()
}

impl<'a> Line<'a> {
    pub fn new(properties: Option<&'a RawValue>, points: Range<usize>) -> Self {
        Self { properties: read(properties).unwrap_or_default(), points }
    }

    fn times_s(&self) -> Option<Vec<f64>> {
        let times: Vec<Number> = read(self.properties.times)?;
        let times_s = Vec::from_iter(times.iter().map(|seconds| seconds.0));
        let is_rising = times_s.first() < times_s.last() && times_s.is_sorted();
        (is_rising && times_s.len() == self.points.len()).then_some(times_s)
    }

    fn total_time_s(&self) -> Option<f64> {
        read(self.properties.total_time).map(|Number(seconds)| seconds).filter(|&s| s > 0.0)
    }

    fn cues(&self) -> Option<Vec<Cue>> {
        let hints: Vec<Vec<&RawValue>> = read(self.properties.voicehints)?;
        let mut cues = Vec::new();
        for hint in hints {
            let number = |index| read::<Number>(hint.get(index).copied()).map(|it| it.0 as i32);
            let index = usize::try_from(number(0)?).ok().filter(|&at| at < self.points.len())?;
            cues.extend(cue(number(1)?, number(2).unwrap_or(0), self.points.start + index));
        }
        Some(cues)
    }
}

pub(super) fn add_times(draft: &mut Draft, lines: &[Line]) {
    let mut has_stated = false;
    let mut has_untimed = false;
    let mut has_misfit = false;
    for line in lines {
        has_stated |= line.properties.times.or(line.properties.total_time).is_some();
        if let Some(times_s) = line.times_s() {
            for (point, pair) in line.points.clone().zip(times_s.windows(2)) {
                draft.add_duration(point, Some(pair[1] - pair[0]));
            }
        } else {
            has_misfit |= line.properties.times.is_some();
            has_untimed |= line.total_time_s().is_none();
            draft.add_duration(line.points.start, line.total_time_s());
        }
    }
    if has_stated && has_untimed {
        draft.add_note(
            "the times are not used, since not every line has `total-time` or `times` with the \
             seconds to each of its points",
        );
    } else if has_misfit {
        draft.add_note("`times` is not the seconds to each point, so `total-time` is used");
    }
}

pub(super) fn add_turns(draft: &mut Draft, lines: &[Line]) {
    if lines.iter().all(|line| line.properties.voicehints.is_none()) {
        return;
    }
    match lines.iter().map(Line::cues).collect::<Option<Vec<_>>>() {
        Some(cues) => {
            draft.cues.extend(cues.into_iter().flatten());
            draft.names_turns = true;
        }
        None => draft.add_note(
            "the turns are read from the shape, since not every line has `voicehints` that fit \
             its points",
        ),
    }
}

/// `None` for what is not for drivers, such as a stretch as the crow flies.
fn cue(command: i32, exit: i32, point: usize) -> Option<Cue> {
    use ManeuverKind as Kind;
    let kind = match command {
        1 => Kind::Turn(Turn::Straight),
        2 => Kind::Turn(Turn::Left),
        3 => Kind::Turn(Turn::SlightLeft),
        4 => Kind::Turn(Turn::SharpLeft),
        5 => Kind::Turn(Turn::Right),
        6 => Kind::Turn(Turn::SlightRight),
        7 => Kind::Turn(Turn::SharpRight),
        8 => Kind::Fork(Side::Left),
        9 => Kind::Fork(Side::Right),
        10 | U_TURN => Kind::Turn(Turn::UTurnLeft),
        11 => Kind::Turn(Turn::UTurnRight),
        // Exits are counted down from -1 on a clockwise roundabout.
        ROUNDABOUT_ANTICLOCKWISE | ROUNDABOUT_CLOCKWISE => {
            Kind::Roundabout { exit: exit.unsigned_abs().try_into().ok().filter(|&exit| exit > 0) }
        }
        17 => Kind::OffRamp(Side::Left),
        18 => Kind::OffRamp(Side::Right),
        _ => return None,
    };
    let side_hint = match command {
        ROUNDABOUT_ANTICLOCKWISE => Some(Side::Right),
        ROUNDABOUT_CLOCKWISE => Some(Side::Left),
        _ => None,
    };
    Some(Cue { side_hint, follows_traffic: command == U_TURN, ..Cue::new(kind, point) })
}
