use std::time::{Duration, Instant};

use proptest::prelude::*;

use super::fake::FakeCard;
use crate::display::kms::flip::{FLIP_TIMEOUT, MAX_FAILURES, PageFlipper};

/// A screen that is showing frame 0.
fn lit(buffers: u8) -> (FakeCard, PageFlipper<FakeCard>) {
    let card = FakeCard::default();
    let mut flipper = PageFlipper::new(card.clone(), buffers);
    assert!(flipper.needs_frame());
    flipper.show(card.frame(0)).unwrap();
    (card, flipper)
}

#[test]
fn the_mode_is_set_once_and_a_buffer_is_reused_only_once_it_is_off_the_screen() {
    for buffers in [2, 3] {
        let (card, mut flipper) = lit(buffers);
        for number in 1..100 {
            flipper.show(card.frame(number)).unwrap();
            let state = card.0.borrow();
            assert_eq!(state.on_screen, Some(number + 2 - u32::from(buffers)));
            assert_eq!(state.held, u32::from(buffers) - 1);
        }
        let state = card.0.borrow();
        assert_eq!((state.mode_sets, state.torn, state.stalled), (1, 0, Duration::ZERO));
        assert_eq!(state.switch_offs, 0);
        assert!(!flipper.needs_frame());
    }
}

#[test]
fn a_busy_flip_is_tried_again_and_one_that_stays_busy_gives_way_to_a_mode_set() {
    for (busy_flips, mode_sets) in [(2, 1), (u32::MAX, 2)] {
        let (card, mut flipper) = lit(2);
        card.0.borrow_mut().busy_flips = busy_flips;
        flipper.show(card.frame(1)).unwrap();
        let state = card.0.borrow();
        assert_eq!((state.on_screen, state.mode_sets, state.torn), (Some(1), mode_sets, 0));
    }
}

#[test]
fn a_lost_flip_times_out_and_the_next_frame_switches_the_stuck_pipe_off_and_on() {
    for buffers in [2, 3] {
        let (card, mut flipper) = lit(buffers);
        card.0.borrow_mut().lost_flips = 1;
        (1..=2).for_each(|number| flipper.show(card.frame(number)).unwrap());
        let state = card.0.borrow();
        assert_eq!((state.on_screen, state.mode_sets, state.stalled), (Some(2), 2, FLIP_TIMEOUT));
        assert_eq!(state.switch_offs, 1);
    }
}

#[test]
fn another_terminal_gets_the_screen_and_the_map_returns_once_the_card_is_free() {
    for buffers in [2, 3] {
        let (card, mut flipper) = lit(buffers);
        flipper.show(card.frame(1)).unwrap();
        flipper.set_foreground(false);
        flipper.request_restart();
        (2..100).for_each(|number| flipper.show(card.frame(number)).unwrap());
        assert!(card.0.borrow().is_released && card.0.borrow().on_screen.is_none());

        card.0.borrow_mut().is_taken = true;
        flipper.set_foreground(true);
        assert!(!flipper.needs_frame());
        card.0.borrow_mut().is_taken = false;
        flipper.set_foreground(true);
        assert!(flipper.needs_frame());
        flipper.show(card.frame(100)).unwrap();
        assert_eq!((card.0.borrow().on_screen, card.0.borrow().torn), (Some(100), 0));
    }
}

#[test]
fn a_flip_lost_just_before_the_picture_came_to_rest_calls_for_another_frame() {
    let (card, mut flipper) = lit(3);
    card.0.borrow_mut().lost_flips = 1;
    let before = Instant::now();
    flipper.show(card.frame(1)).unwrap();
    flipper.check_pending_flip(before);
    assert!(!flipper.needs_frame());
    flipper.check_pending_flip(Instant::now() + 2 * FLIP_TIMEOUT);
    assert!(flipper.needs_frame());
    assert_eq!(card.0.borrow().stalled, Duration::ZERO);
}

#[test]
fn a_card_that_refuses_every_mode_is_an_error_and_not_a_frozen_screen() {
    let (card, mut flipper) = lit(2);
    card.0.borrow_mut().refused_modes = u32::MAX;
    flipper.request_restart();
    let failed_at = (1..1000).find(|&number| flipper.show(card.frame(number)).is_err());
    assert_eq!(failed_at, Some(MAX_FAILURES));
}

proptest! {
    #![proptest_config(crate::seeded_cases(200))]

    #[test]
    fn after_any_faults_a_buffer_is_free_and_the_newest_frame_is_shown(
        buffers in 2_u8..=3,
        faults in prop::collection::vec((0_u32..6, 0_u32..2, 0_u32..2, any::<bool>()), 1..25),
    ) {
        let (card, mut flipper) = lit(buffers);
        for (number, (busy, lost, refused, is_replugged)) in (1..).zip(faults) {
            let mut state = card.0.borrow_mut();
            state.busy_flips = busy;
            state.lost_flips = lost;
            state.refused_modes = refused;
            drop(state);
            if is_replugged {
                flipper.request_restart();
            }
            flipper.show(card.frame(number)).unwrap();
            prop_assert!(card.0.borrow().held < buffers.into());
        }
        (100..104).for_each(|number| flipper.show(card.frame(number)).unwrap());
        flipper.check_pending_flip(Instant::now());
        prop_assert_eq!(card.0.borrow().on_screen, Some(103));
    }
}
