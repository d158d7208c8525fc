//! Chooses between the day and the night look.

use std::time::{Duration, SystemTime};

use crate::{LonLat, Look};

pub(super) struct Daylight {
    pub look: Look,
    follows_sun: bool,
    /// The look that the sun last called for. The user's choice holds until that changes.
    sun_look: Option<Look>,
    wall_clock: Option<WallClock>,
}

struct WallClock {
    time: SystemTime,
    /// On the frame clock.
    set_at: Duration,
}

impl Daylight {
    pub fn new(look: Look) -> Self {
        Self { look, follows_sun: false, sun_look: None, wall_clock: None }
    }

    pub fn set_follows_sun(&mut self, follows_sun: bool) {
        self.follows_sun = follows_sun;
        self.sun_look = None;
    }

    pub fn set_wall_clock(&mut self, time: SystemTime, now: Duration) {
        self.wall_clock = Some(WallClock { time, set_at: now });
    }

    pub fn wall_clock(&self, now: Duration) -> Option<SystemTime> {
        let clock = self.wall_clock.as_ref()?;
        clock.time.checked_add(now.saturating_sub(clock.set_at))
    }

    pub fn update(&mut self, place: LonLat, receiver_time: Option<SystemTime>, now: Duration) {
        if !self.follows_sun {
            return;
        }
        // A board may have no clock of its own, so the receiver's comes first.
        let Some(time) = receiver_time.or_else(|| self.wall_clock(now)) else { return };
        let look = Look::by_the_sun(place, time);
        if self.sun_look != Some(look) {
            self.sun_look = Some(look);
            self.look = look;
        }
    }
}
