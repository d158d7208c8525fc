use gbm::Format;

use super::fake::{card, output};
use super::{MONITOR, PANEL, board};
use crate::Board;
use crate::display::kms::choice::{Certainty, choose};
use crate::display::kms::swapchain::match_visual;
use crate::tooling::{Card, Connector};

/// The choice, or the error.
fn chosen(cards: &[Card], keys: &[(&str, &str)]) -> String {
    choose(cards, &board(keys).profile).map_or_else(
        |error| error.to_string(),
        |it| format!("{} {} {}", it.card.display(), it.connector, it.mode),
    )
}

#[test]
fn the_card_with_the_screen_is_found_whatever_its_number() {
    let outputs = [output("HDMI-A-1", &[]), output("DSI-1", &PANEL)];
    let (first, second) = (card(0, "vc4", &outputs), card(1, "vc4", &outputs));
    assert_eq!(chosen(&[first, card(1, "v3d", &[])], &[]), "/dev/dri/card0 DSI-1 800x480@60");
    let denied = Card { error: Some("denied".into()), ..card(0, "", &[]) };
    let composite = Connector { is_connected: None, ..output("Composite-1", &PANEL) };
    for other in [
        card(0, "v3d", &[]),
        card(0, "simpledrm", &[output("Unknown-1", &MONITOR)]),
        card(0, "rp1-vec", &[composite]),
        Card { is_taken: true, ..card(0, "i915", &[output("DP-1", &MONITOR)]) },
        denied,
    ] {
        assert_eq!(chosen(&[other, second.clone()], &[]), "/dev/dri/card1 DSI-1 800x480@60");
    }
}

#[test]
fn the_screens_own_mode_wins_unless_the_profile_asks_for_another_or_it_is_too_large() {
    let television = [[3840, 2160, 30], [1920, 1200, 60], [1920, 1080, 120], [1920, 1080, 60]];
    let cards = [card(0, "vc4", &[output("HDMI-A-1", &MONITOR), output("HDMI-A-2", &television)])];
    for (keys, expected) in [
        (&[][..], "HDMI-A-1 1920x1080@60"),
        (&[("display.mode", "1280x720")], "HDMI-A-1 1280x720@60"),
        (&[("display.mode", "1280X720@50"), ("display.connector", "hdmi")], "HDMI-A-1 1280x720@50"),
        (&[("display.connector", "HDMI-A-2")], "HDMI-A-2 1920x1080@60"),
        (&[("display.connector", "HDMI-A-2"), ("gpu.max_texture_px", "4096")], "2 1920x1080@60"),
    ] {
        let keys = [&[("display.max_pixels", "2304000")], keys].concat();
        assert!(chosen(&cards, &keys).ends_with(expected), "{}", chosen(&cards, &keys));
    }
}

#[test]
fn a_screen_with_more_pixels_than_the_board_can_fill_gets_a_smaller_mode_of_its_shape() {
    let usual =
        [[1280, 1024, 60], [1280, 800, 60], [1280, 720, 60], [1024, 768, 60], [720, 400, 70]];
    let on = |name: &str, own: [u32; 3], others: &[[u32; 3]]| {
        let cards = [card(0, "vc4", &[output("HDMI-A-1", &[&[own], others].concat())])];
        choose(&cards, &Board::load(name).unwrap().profile).unwrap().mode.size_px
    };
    for name in ["pi3", "pi-zero2", "mali400"] {
        assert_eq!(on(name, [1920, 1080, 60], &usual), [1280, 720]);
        assert_eq!(on(name, [1920, 1200, 60], &usual), [1280, 800]);
        assert_eq!(on(name, [1280, 1024, 60], &usual), [1024, 768]);
        assert_eq!(on(name, [1024, 600, 60], &usual), [1024, 600]);
        assert_eq!(on(name, [1920, 720, 60], &usual), [1920, 720], "no other has its shape");
        assert_eq!(
            on(name, [1366, 768, 60], &usual[3..]),
            [1366, 768],
            "nor here, but for a tiny one"
        );
    }
    assert_eq!(on("tiny", [1920, 1080, 60], &usual), [1024, 768]);
    assert_eq!(on("pi4", [1920, 1080, 60], &usual), [1920, 1080]);

    let cards = [card(0, "vc4", &[output("HDMI-A-1", &MONITOR)])];
    for (keys, expected) in [
        (&[("display.max_pixels", "400000")][..], "800x480@60"),
        (&[("display.mode", "1920x1080")], "1920x1080@60"),
        (&[("display.width", "1920"), ("display.height", "1080")], "1920x1080@60"),
    ] {
        assert!(chosen(&cards, keys).ends_with(expected), "{}", chosen(&cards, keys));
    }
}

#[test]
fn a_mode_from_the_command_line_is_kept_if_the_screen_offers_none_itself() {
    let mut hdmi = output("HDMI-A-1", &[[1920, 1080, 60], [1024, 768, 60], [848, 480, 60]]);
    hdmi.modes[0].is_user_defined = true;
    assert!(chosen(&[card(0, "vc4", &[hdmi.clone()])], &[]).ends_with("1920x1080@60"));
    hdmi.size_mm = Some([527, 296]);
    assert!(chosen(&[card(0, "vc4", &[hdmi])], &[]).ends_with("848x480@60"));
}

#[test]
fn a_screen_whose_own_mode_is_beyond_the_board_is_not_probed_for_ever() {
    let mut hdmi = Connector { size_mm: Some([597, 336]), ..output("HDMI-A-1", &MONITOR) };
    hdmi.modes[0].is_preferred = false;
    let choice = choose(&[card(0, "vc4", &[hdmi])], &board(&[]).profile).unwrap();
    assert_eq!(choice.certainty, Certainty::Described);
}

#[test]
fn a_pi_4_on_the_small_panel_draws_as_a_pi_3_does() {
    let panel = Connector { size_mm: Some([154, 86]), ..output("DSI-1", &PANEL) };
    let pi4 = Board::load("pi4").unwrap();
    let choice = choose(&[card(1, "vc4", &[panel])], &pi4.profile).unwrap();
    assert_eq!(choice.screen.size_mm, Some([154, 86]));
    assert_eq!(pi4.fitted_to_screen(choice.screen).unwrap().profile.pixel_scale(), 1.0);
}

#[test]
fn each_reason_for_having_no_screen_is_told_with_its_remedy() {
    let lit = card(0, "vc4", &[output("HDMI-A-1", &[]), output("DSI-1", &PANEL)]);
    for (card, keys, words) in [
        (card(0, "v3d", &[]), &[][..], ["no graphics card here has an output", "vc4-kms-v3d"]),
        (card(0, "vc4", &[output("HDMI-A-1", &[])]), &[], ["HDMI-A-1 (no screen)", "plug"]),
        (Card { error: Some("denied".into()), ..card(0, "", &[]) }, &[], ["card0", "`video`"]),
        (Card { is_taken: true, ..lit.clone() }, &[], ["another program", "stop"]),
        (lit.clone(), &[("display.connector", "HDMI")], ["DSI-1 (connected)", "auto"]),
        (lit.clone(), &[("display.mode", "1024x600")], ["1024x600", "offers 800x480@60"]),
    ] {
        let message = chosen(&[card], keys);
        assert!(words.iter().all(|word| message.contains(word)), "{message}");
    }
}

#[test]
fn the_surface_takes_the_format_of_its_config_and_one_without_alpha_comes_first() {
    let offered = [Format::Argb2101010, Format::Argb8888, Format::Rgb565, Format::Xrgb8888];
    let pick = |count| match_visual(offered[..count].iter().map(|&it| (it as u32, it)), |_| ());
    assert_eq!(pick(4), Some((Format::Xrgb8888, Format::Xrgb8888)));
    assert_eq!(pick(3), Some((Format::Argb8888, Format::Argb8888)));
    assert_eq!(pick(1), None);
}
