//! What each widget says at one moment. A widget is redrawn only when this changes.

use super::units::{Amount, minutes};
use super::widget::{PerWidget, Widget};
use crate::board::Units;
use crate::navigation::guidance::{Guidance, PositionState, Progress};
use crate::navigation::route::{ManeuverKind, Route};

/// Lanes and the maneuver after next are of no use from further off.
const APPROACH_M: f64 = 800.0;
/// A maneuver this soon after the next one is announced with it.
const THEN_M: f64 = 120.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Content {
    #[default]
    Nothing,
    /// The widget's own view of the maneuver with this index.
    Maneuver(usize),
    Words(&'static str),
    Amount(Amount),
    Trip {
        minutes: u32,
        distance: Amount,
    },
    /// The widget's one fixed picture.
    Symbol,
    Flag,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Readout {
    pub contents: PerWidget<Content>,
    pub state: PositionState,
    pub is_off_route: bool,
}

impl Readout {
    pub fn new(guidance: &Guidance, route: Option<&Route>, units: Units, last: &Self) -> Self {
        let mut readout = Self { state: guidance.state, ..Self::default() };
        readout.set(Widget::Compass, Content::Symbol);
        readout.set(Widget::North, Content::Words("N"));
        let (status, is_located) = match guidance.state {
            PositionState::Live => (Content::Nothing, true),
            PositionState::Estimated => (Content::Words("Position estimated"), true),
            PositionState::Searching => (Content::Words("Searching for position"), false),
            PositionState::Lost => (Content::Words("Position lost"), false),
        };
        readout.set(Widget::Status, status);
        // An estimate's speed is a guess, and a speedometer must not guess.
        let is_measured = guidance.state == PositionState::Live && guidance.speed_mps.is_finite();
        let shown = match last.contents[Widget::Speed as usize] {
            Content::Amount(shown) => Some(shown),
            _ => None,
        };
        let speed = Content::Amount(Amount::speed(guidance.speed_mps, units, shown));
        readout.set(Widget::Speed, if is_measured { speed } else { Content::Words("– –") });
        if let Some((progress, route)) = guidance.progress.zip(route) {
            readout.follow(&progress, route, units, is_located);
        }
        readout
    }

    fn follow(&mut self, progress: &Progress, route: &Route, units: Units, is_located: bool) {
        if progress.has_arrived {
            let street = Content::Words("You have reached your destination");
            return self.set_card(Content::Flag, Content::Words("Arrived"), street);
        }
        if progress.is_off_route {
            self.is_off_route = true;
            let street = Content::Words("Return to the route");
            return self.set_card(Content::Symbol, Content::Words("Off route"), street);
        }
        let Some(index) = progress.next_maneuver else { return };
        let Some(next) = route.maneuvers().get(index) else { return };
        let headline = match Amount::distance(progress.to_maneuver_m, units) {
            _ if !is_located => Content::Words("– –"),
            distance if distance.is_zero() => Content::Words("Now"),
            distance => Content::Amount(distance),
        };
        self.set_card(Content::Maneuver(index), headline, Content::Maneuver(index));
        if !is_located {
            return;
        }
        let distance = Amount::distance(progress.left_m, units);
        self.set(Widget::Trip, Content::Trip { minutes: minutes(progress.left_s), distance });
        if progress.to_maneuver_m < APPROACH_M && next.kind != ManeuverKind::Arrive {
            if !next.lanes.is_empty() && progress.along_m <= next.at_m {
                self.set(Widget::Lanes, Content::Maneuver(index));
            }
            let after = route.maneuvers().get(index + 1);
            if after.is_some_and(|after| after.at_m - next.end_m() < THEN_M) {
                self.set(Widget::Then, Content::Maneuver(index + 1));
            }
        }
    }

    /// Whether the two say the same, but for a distance, a time or the speed.
    pub fn differs_only_in_figures(&self, other: &Self) -> bool {
        let is_alike = |pair: (&Content, &Content)| match pair {
            (Content::Amount(_), Content::Amount(_)) => true,
            (Content::Trip { .. }, Content::Trip { .. }) => true,
            (ours, theirs) => ours == theirs,
        };
        self.state == other.state
            && self.is_off_route == other.is_off_route
            && self.contents.iter().zip(&other.contents).all(is_alike)
    }

    pub fn forget_route(&mut self) {
        self.is_off_route = false;
        for widget in [
            Widget::Sign,
            Widget::Headline,
            Widget::Street,
            Widget::Lanes,
            Widget::Then,
            Widget::Trip,
        ] {
            self.set(widget, Content::Nothing);
        }
    }

    fn set_card(&mut self, sign: Content, headline: Content, street: Content) {
        self.set(Widget::Sign, sign);
        self.set(Widget::Headline, headline);
        self.set(Widget::Street, street);
    }

    fn set(&mut self, widget: Widget, content: Content) {
        self.contents[widget as usize] = content;
    }
}
