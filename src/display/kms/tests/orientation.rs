use super::board;
use super::touch::play;
use crate::Input;
use crate::board::Screen;
use crate::display::kms::orientation::of_connector;

#[test]
fn the_panels_orientation_and_the_command_line_add_up_as_on_the_console() {
    for (panel, command_line, clockwise_deg, is_mirrored) in [
        (None, "quiet", 0, false),
        (Some("Normal"), "video=HDMI-A-1:rotate=180", 0, false),
        (None, "video=DSI-1:800x480@60,rotate=180 quiet", 180, false),
        (None, "video=DSI-1:rotate=180 video=DSI-1:rotate=90", 270, false),
        (None, "video=DSI-1:rotate=270 video=800x480,rotate=180", 90, false),
        (None, "video=800x480,rotate=180 video=DSI-10:rotate=90", 180, false),
        (None, "video=DSI-1:rotate=45 -- video=DSI-1:rotate=90", 0, false),
        (Some("Right Side Up"), "", 90, false),
        (Some("Left Side Up"), "video=DSI-1:rotate=90", 180, false),
        (Some("Upside Down"), "video=DSI-1:800x480,reflect_x", 180, true),
        (None, "video=DSI-1:800x480,reflect_y", 180, true),
    ] {
        let found = of_connector("DSI-1", panel, command_line);
        let found = (i64::from(found.rotation), found.is_mirrored);
        assert_eq!(found, (clockwise_deg, is_mirrored), "{panel:?}, {command_line}");
    }
}

#[test]
fn the_kernels_rotation_turns_picture_and_touch_unless_the_profile_has_its_own() {
    let orientation = of_connector("DSI-1", None, "video=DSI-1:rotate=180");
    let screen = Screen { size_px: [800, 480], size_mm: None, orientation };
    for (given, size_px, tap_px) in
        [("0", [800, 480], [600.0, 432.0]), ("90", [480, 800], [48.0, 600.0])]
    {
        let fitted = board(&[("display.rotation", given)]).fitted_to_screen(screen).unwrap();
        assert_eq!(fitted.size_px(), size_px);
        assert_eq!(play(&fitted, false, "x=350 y=200 touch=1 . touch=0 ."), [Input::Tap(tap_px)]);
    }
}
