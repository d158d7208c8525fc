//! Cards, their outputs, and input devices.

use fogline::tooling::{Card, Connector, InputDevice, InputKind};
use fogline::{Board, Kms};

use super::report::{Report, Severity};

/// Returns the profile as it would be on the screen that a drive would take.
pub fn examine(report: &mut Report, board: Board) -> Board {
    let cards = Kms::cards();
    let lists_modes = !report.is_brief;
    report.section("Graphics cards", cards.iter().flat_map(|it| describe_card(it, lists_modes)));
    report.set_json("cards", &cards);
    let plan = Kms::plan(&cards, &board);
    let mode = plan.as_ref().map(|(mode, _)| mode);
    report.set_json("mode", mode.ok());
    // A desktop, a test machine or a running service is not at fault for having no screen to give.
    let has_desktop =
        ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|it| std::env::var_os(it).is_some());
    let expects_screen = !has_desktop && (!cards.is_empty() || Board::detect().is_some());
    let is_excused = !expects_screen || cards.iter().any(|card| card.is_taken);
    match mode {
        Ok(mode) => report.lines.push(format!("  a drive would take {mode}")),
        Err(error) if is_excused => report.add_error(Severity::Advice, error),
        Err(error) => report.add_error(Severity::Fault, error),
    }

    let devices = Kms::input_devices();
    report.details("Input devices", devices.iter().map(describe_input));
    report.set_json("input_devices", &devices);
    let is_panel =
        |it: &InputDevice| matches!(it.kind, InputKind::MultiTouch | InputKind::SingleTouch);
    if devices.iter().any(|device| device.error.is_some()) {
        let remedy = "for touch on a console, add this user to the group `input` and log in again";
        report.add_finding(Severity::Advice, "some input devices cannot be opened", remedy);
    } else if mode.is_ok() && !devices.iter().any(is_panel) {
        let remedy = "if the screen has one, connect its USB lead or enable its driver's overlay";
        report.add_finding(Severity::Advice, "there is no touch panel", remedy);
    }
    plan.map_or(board, |(_, fitted)| fitted)
}

fn describe_card(card: &Card, lists_modes: bool) -> Vec<String> {
    let state = match &card.error {
        Some(error) => error.clone(),
        None if card.connectors.is_empty() => format!("{}, which only renders", card.driver),
        None if card.is_taken => format!("{}, in use by another program", card.driver),
        None => card.driver.clone(),
    };
    let outputs = card.connectors.iter().map(|output| describe_output(output, lists_modes));
    [format!("{}: {state}", card.path.display())].into_iter().chain(outputs).collect()
}

fn describe_output(output: &Connector, lists_modes: bool) -> String {
    let state = match output.is_connected {
        Some(true) => "connected",
        Some(false) => "no screen",
        None => "cannot tell whether it has a screen",
    };
    let marked = |mode: &fogline::tooling::VideoMode| {
        format!(", {mode}{}", if mode.is_preferred { " (its own)" } else { "" })
    };
    let listed = output.modes.iter().filter(|mode| lists_modes || mode.is_preferred);
    let mut modes = Vec::from_iter(listed.map(marked));
    modes.dedup();
    let size = output.size_mm.map(|[width, height]| format!(", {width}x{height} mm"));
    format!("  {}: {state}{}{}", output.name, size.unwrap_or_default(), modes.concat())
}

fn describe_input(device: &InputDevice) -> String {
    let role = match device.kind {
        InputKind::MultiTouch => "a multi-touch panel",
        InputKind::SingleTouch => "a panel for one finger",
        InputKind::Keys => "keys",
        _ => "not used",
    };
    let state = device.error.clone().unwrap_or_else(|| format!("{}, {role}", device.name));
    format!("{}: {state}", device.path.display())
}
