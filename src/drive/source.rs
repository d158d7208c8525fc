//! Where a drive's positions come from.

use std::ffi::OsStr;
use std::time::Duration;

use crate::{
    Fix, Guidance, Link, Navigator, NmeaStream, Receiver, ReceiverError, ReceiverOptions,
    ReceiverStatus, Route, SimulatedDrive,
};

/// How many fixes a host may push between two updates before the queue has to grow.
const RESERVED_FIXES: usize = 256;

/// Where a [`Drive`](crate::Drive) gets the vehicle's position.
#[derive(Debug)]
pub struct PositionSource {
    kind: Kind,
    replay_speed: f64,
}

#[derive(Debug)]
enum Kind {
    None,
    Host,
    Receiver(Receiver),
    Simulation {
        cruise_mps: f64,
        /// There is one while there is a route.
        vehicle: Option<SimulatedDrive>,
    },
}

impl PositionSource {
    /// The host, through [`Drive::push_fix`](crate::Drive::push_fix) or
    /// [`Drive::push_nmea`](crate::Drive::push_nmea).
    pub fn host() -> Self {
        Self::host_replay(1.0)
    }

    /// The host, playing a log `speed` times as fast as it was recorded. See
    /// [`Navigator::set_replay_speed`] for what the fixes must hold.
    pub fn host_replay(speed: f64) -> Self {
        Self { kind: Kind::Host, replay_speed: speed }
    }

    /// A serial device, a server or a log, named as for [`Receiver::open`]. With a live source,
    /// leave the options' `replay_speed` at 1.
    pub fn receiver(
        source: impl AsRef<OsStr>,
        options: &ReceiverOptions,
    ) -> Result<Self, ReceiverError> {
        let receiver = Receiver::open(source, options)?;
        Ok(Self { kind: Kind::Receiver(receiver), replay_speed: options.replay_speed })
    }

    /// A [`SimulatedDrive`] along the drive's route. It starts again with each new route.
    pub fn simulation(cruise_mps: f64) -> Self {
        Self { kind: Kind::Simulation { cruise_mps, vehicle: None }, replay_speed: 1.0 }
    }

    /// No vehicle and no guidance panel: there is only a map to look at.
    pub fn none() -> Self {
        Self { kind: Kind::None, replay_speed: 1.0 }
    }
}

/// A source in use, with the fixes that the host has pushed. Times are on the vehicle's clock.
pub(super) struct Positions {
    source: PositionSource,
    /// When the log or the simulation began.
    started_at: Duration,
    nmea: NmeaStream,
    /// Fixes wait here, since they take their time of arrival from the next update.
    pushed: Vec<Fix>,
}

impl Positions {
    pub fn new(source: PositionSource, now: Duration) -> Self {
        let pushed = Vec::with_capacity(RESERVED_FIXES);
        Self { source, started_at: now, nmea: NmeaStream::default(), pushed }
    }

    pub fn replay_speed(&self) -> f64 {
        self.source.replay_speed
    }

    pub fn set_route(&mut self, route: Option<&Route>, now: Duration) {
        if let Kind::Simulation { cruise_mps, vehicle } = &mut self.source.kind {
            *vehicle = route.map(|route| SimulatedDrive::new(route.clone(), *cruise_mps));
            self.started_at = now;
        }
    }

    pub fn push_fix(&mut self, fix: Fix) {
        self.hand_over_to_host();
        self.pushed.push(fix);
    }

    pub fn push_nmea(&mut self, bytes: &[u8], now: Duration) {
        self.hand_over_to_host();
        self.nmea.push(bytes, now, |fix| self.pushed.push(fix));
    }

    fn hand_over_to_host(&mut self) {
        // A receiver stays, since closing it would wait for its thread.
        if !matches!(self.source.kind, Kind::Receiver(_)) {
            self.source.kind = Kind::Host;
        }
    }

    /// Gives the navigator every fix that is due by `now`.
    pub fn deliver(&mut self, navigator: &mut Navigator, now: Duration, is_paused: bool) {
        // Silence completes a fix whose last sentence has come.
        self.nmea.push(&[], now, |fix| self.pushed.push(fix));
        for fix in self.pushed.drain(..) {
            navigator.push_fix(fix, now);
        }
        if is_paused {
            return;
        }
        let elapsed = now.saturating_sub(self.started_at);
        match &mut self.source.kind {
            Kind::Receiver(receiver) => {
                while let Some(fix) = receiver.poll(elapsed) {
                    navigator.push_fix(fix, now);
                }
            }
            Kind::Simulation { vehicle: Some(vehicle), .. } => {
                navigator.push_fix(vehicle.fix_at(elapsed), now);
            }
            _ => {}
        }
    }

    pub fn has_vehicle(&self) -> bool {
        !matches!(self.source.kind, Kind::None)
    }

    pub fn receiver_status(&self) -> Option<ReceiverStatus> {
        match &self.source.kind {
            Kind::Host => Some(self.nmea.status()),
            Kind::Receiver(receiver) => Some(receiver.status()),
            Kind::None | Kind::Simulation { .. } => None,
        }
    }

    pub fn has_ended(&self, guidance: &Guidance) -> bool {
        match &self.source.kind {
            Kind::Receiver(receiver) => receiver.status().link == Link::Ended,
            Kind::Simulation { vehicle: Some(vehicle), .. } => {
                // Guidance lags a little, and the host must still get its `Arrived` event.
                let has_caught_up =
                    guidance.progress.is_none_or(|at| at.has_arrived || at.is_off_route);
                vehicle.has_arrived() && has_caught_up
            }
            _ => false,
        }
    }
}
