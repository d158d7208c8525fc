//! A drive as the control port describes it.

use fogline::{CameraMode, Guidance, Look};
use serde_json::{Value, json};

use super::clock::Clock;
use super::session::Session;
use crate::cli::meter::milliseconds;
use crate::hil::control::{MAX_LINE_BYTES, REQUESTS_PER_S};
use crate::hil::protocol::COMMAND_NAMES;
use crate::hil::stimulus::unix_ms;

pub fn identity(session: &Session) -> Value {
    json!({
        "fogline": env!("CARGO_PKG_VERSION"),
        "arch": std::env::consts::ARCH,
        "gl": session.display.gl().description(),
        "board": json!(session.scene.board)["name"],
        "size": session.scene.board.size_px(),
        "commands": Vec::from_iter(COMMAND_NAMES.split(' ')),
        "most_line_bytes": MAX_LINE_BYTES,
        "most_requests_per_s": REQUESTS_PER_S,
    })
}

/// What is not known, such as progress with no route, is null.
pub fn of(session: &Session, clock: &mut Clock) -> Value {
    let Session { drive, presenter, .. } = session;
    let receiver = session.receiver_status();
    let guidance = drive.guidance();
    let Guidance { vehicle, progress, .. } = guidance;
    let camera = drive.camera();
    let renderer = drive.renderer();
    let stats = renderer.stats();
    let mib = |bytes: usize| bytes as f64 / f64::from(1 << 20);
    // These are two parts of one object.
    let of_guidance = json!({
        "time_s": clock.now().as_secs_f64(),
        "frozen": clock.is_frozen(),
        "position": guidance.state,
        "lon": vehicle.map(|it| it.position.lon),
        "lat": vehicle.map(|it| it.position.lat),
        "heading_deg": vehicle.map(|it| it.heading_deg),
        "elevation_m": renderer.elevation_m(),
        "speed_kmh": guidance.speed_mps * 3.6,
        "unix_ms": guidance.time.map(unix_ms),
        "along_m": progress.map(|it| it.along_m),
        "left_m": progress.map(|it| it.left_m),
        "left_s": progress.map(|it| it.left_s),
        "maneuver": progress.and_then(|it| it.next_maneuver),
        "to_maneuver_m": progress.map(|it| it.to_maneuver_m),
        "off_route": progress.map(|it| it.is_off_route),
        "arrived": progress.map(|it| it.has_arrived),
        "fixes": receiver.fixes,
        "void_fixes": receiver.void_fixes,
        "bad_checksums": receiver.bad_checksums,
        "skipped_bytes": receiver.skipped_bytes,
    });
    let of_picture = json!({
        "view": match drive.chase_camera().mode() {
            CameraMode::HeadingUp => "heading_up",
            CameraMode::NorthUp => "north_up",
            _ => "overview",
        },
        "zoom": camera.zoom,
        "bearing_deg": camera.bearing_deg,
        "pitch_deg": camera.pitch_deg,
        "from_centre_m": vehicle.map(|it| it.position.distance_m(camera.centre)),
        "look": if drive.look() == Look::Day { "day" } else { "night" },
        "mirrored": renderer.is_mirrored(),
        "labels": Vec::from_iter(renderer.labels().map(|label| label.text)),
        "frames": presenter.meter.frames(),
        "frame_ms": milliseconds(presenter.last_frame.drawing),
        "draw_calls": stats.draw_calls,
        "triangles": stats.triangles,
        "loading": stats.loading,
        "shed": stats.shed,
        "tile_errors": stats.tile_errors,
        "worker_restarts": stats.worker_restarts,
        "context_restores": presenter.context_restores,
        "used_mib": mib(stats.used_bytes),
        "peak_mib": mib(stats.peak_bytes),
        "limit_mib": mib(stats.limit_bytes),
    });
    let members = |part| if let Value::Object(members) = part { Some(members) } else { None };
    Value::Object([of_guidance, of_picture].into_iter().flat_map(members).flatten().collect())
}
