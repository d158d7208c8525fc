use std::sync::atomic::Ordering;
use std::time::Duration;

use super::fake::{FakePi, Hdmi};
use super::{MONITOR, PANEL, board};
use crate::display::kms::choice::choose;
use crate::display::kms::hotplug::{
    ConnectorProbe, HotplugWatcher, SCANS_PER_SURVEY, ScreenState, ScreenTracker,
};

/// Chooses as a start of the command would, and says what was chosen.
fn start(pi: &mut FakePi) -> (ScreenTracker, String) {
    let profile = board(&[]).profile;
    let choice = choose(&pi.survey(), &profile).unwrap();
    pi.chosen.clone_from(&choice.connector);
    let words = format!("{} {}", choice.connector, choice.mode);
    (ScreenTracker::new(choice, profile), words)
}

fn after_a_while(tracker: &mut ScreenTracker, pi: &FakePi) -> ScreenState {
    (0..SCANS_PER_SURVEY).map(|_| tracker.scan(pi)).last().unwrap()
}

#[test]
fn a_screen_that_wakes_late_takes_the_place_of_composite_and_then_gets_its_own_mode() {
    let mut pi = FakePi::with(Hdmi::Nothing);
    for (expected, next) in
        [("Composite-1 720x480i@60", Hdmi::Waking), ("HDMI-A-1 1024x768@60", Hdmi::Screen(&PANEL))]
    {
        let (mut tracker, chosen) = start(&mut pi);
        assert_eq!(chosen, expected);
        assert_eq!(after_a_while(&mut tracker, &pi), ScreenState::Connected);
        pi.plug(next);
        assert_eq!(after_a_while(&mut tracker, &pi), ScreenState::Replaced);
    }
    assert_eq!(start(&mut pi).1, "HDMI-A-1 800x480@60");
}

#[test]
fn a_screen_that_drops_is_waited_for_and_composite_is_not_taken() {
    for screen in [Hdmi::Screen(&PANEL), Hdmi::Waking] {
        let mut pi = FakePi::with(screen);
        let (mut tracker, _) = start(&mut pi);
        pi.plug(Hdmi::Nothing);
        assert!((0..20).all(|_| tracker.scan(&pi) == ScreenState::Unplugged));
        pi.plug(screen);
        assert_eq!(tracker.scan(&pi), ScreenState::Connected);
    }
}

#[test]
fn a_screen_that_is_well_is_left_in_peace() {
    let mut pi = FakePi::with(Hdmi::Screen(&PANEL));
    let (mut tracker, _) = start(&mut pi);
    assert!((0..20).all(|_| tracker.scan(&pi) == ScreenState::Connected));
    assert_eq!(pi.surveys.load(Ordering::Relaxed), 1);
}

#[test]
fn the_thread_sees_a_screen_leave_come_back_and_be_replaced() {
    let mut pi = FakePi::with(Hdmi::Screen(&PANEL));
    let (tracker, _) = start(&mut pi);
    let watcher = HotplugWatcher::start(pi.clone(), tracker).unwrap();
    for (hdmi, screen_state) in [
        (Hdmi::Nothing, ScreenState::Unplugged),
        (Hdmi::Screen(&PANEL), ScreenState::Connected),
        (Hdmi::Nothing, ScreenState::Unplugged),
        (Hdmi::Screen(&MONITOR), ScreenState::Replaced),
    ] {
        pi.plug(hdmi);
        let change = (0..3000).find_map(|_| {
            std::thread::sleep(Duration::from_millis(20));
            watcher.change()
        });
        assert_eq!(change, Some(screen_state));
    }
}
