//! What a step's checks are held against, and which of those figures rest on no measurement.
//!
//! A target reports no triangles before its first frame and no speed before its first fix. An upper
//! limit holds of such a figure whatever the target does, so it must not count as a pass.

use fogline::LonLat;
use serde_json::{Value, json};

use crate::hil::scenario::describe;

/// What the runner itself knows of a step.
#[derive(Default)]
pub struct Observed {
    pub frame_ms: Vec<f64>,
    /// `None` if no frame waited for its tiles.
    pub wait_ms: Option<f64>,
    pub events: Vec<String>,
    /// Whether the clock moved or the target was given an input.
    pub was_stimulated: bool,
    /// Whether this step or an earlier one sent NMEA.
    pub has_sent_nmea: bool,
    pub true_position: Option<LonLat>,
    /// As the target counted them at the end of the last step.
    pub frames_before: u64,
}

pub struct Figures {
    values: Value,
    /// Since the scenario began.
    pub total_frames: u64,
    was_stimulated: bool,
    has_sent_nmea: bool,
}

impl Figures {
    /// The target's `state`, with what only the runner knows, and with counts of this step alone.
    pub fn new(mut state: Value, step: &Observed) -> Self {
        let number = |key: &str| state[key].as_f64();
        let shown = number("lon").zip(number("lat")).map(|(lon, lat)| LonLat::new(lon, lat));
        let error_m = shown.zip(step.true_position).map(|(shown, truth)| shown.distance_m(truth));
        let share = number("peak_mib").zip(number("limit_mib")).map(|(peak, limit)| peak / limit);
        let total_frames = state["frames"].as_u64().unwrap_or(0);
        let frames = total_frames.saturating_sub(step.frames_before);
        // A renderer's first frame compiles its shaders.
        let timed = step.frame_ms.iter().copied().skip(usize::from(step.frames_before == 0));
        // A target with no GL context answers with the times of its last frame.
        state["frame_ms"] = json!(timed.reduce(f64::max).filter(|_| frames > 0));
        state["wait_ms"] = json!(step.wait_ms.filter(|_| frames > 0));
        state["frames"] = json!(frames);
        state["position_error_m"] = json!(error_m);
        state["budget_share"] = json!(share);
        state["label_count"] = json!(state["labels"].as_array().map(Vec::len));
        state["events"] = json!(step.events);
        Self {
            values: state,
            total_frames,
            was_stimulated: step.was_stimulated || !step.events.is_empty(),
            has_sent_nmea: step.has_sent_nmea,
        }
    }

    pub fn value(&self, name: &str) -> &Value {
        &self.values[name]
    }

    /// Why a check of this figure would check nothing, if it would.
    pub fn why_unmeasured(&self, name: &str) -> Option<&'static str> {
        let is_null = |name| self.value(name).is_null();
        match name {
            "frame_ms" if is_null(name) => {
                Some("there was no timed frame; a scenario's first is not timed, so draw more")
            }
            "wait_ms" if is_null(name) => Some("no frame waited for its tiles"),
            "labels" | "label_count" | "draw_calls" | "triangles" | "loading" | "shed"
            | "used_mib" | "peak_mib" | "budget_share" | "tile_errors" | "worker_restarts"
            | "context_restores"
                if self.total_frames == 0 =>
            {
                Some("no frame had been drawn")
            }
            "speed_kmh" if is_null("lon") => Some("the target had no fix"),
            "void_fixes" | "bad_checksums" | "skipped_bytes" if !self.has_sent_nmea => {
                Some("no NMEA had been sent")
            }
            "events" if !self.was_stimulated => {
                Some("no time passed and no input was sent; `events` are those of one step")
            }
            _ => None,
        }
    }

    /// A figure as a person reads it, with the cause if the target does not know it.
    pub fn describe(&self, name: &str) -> String {
        let is_null = |name| self.value(name).is_null();
        let cause = match name {
            _ if !is_null(name) => return describe(self.value(name)),
            "along_m" | "left_m" | "left_s" | "maneuver" | "to_maneuver_m" | "off_route"
            | "arrived"
                if is_null("along_m") =>
            {
                "there is no route"
            }
            "maneuver" => "no maneuver is left",
            "unix_ms" => "no fix has given the time",
            _ if is_null("lon") => "the target has no fix",
            "position_error_m" => "there is no `path` to compare with",
            _ => "the target does not give it",
        };
        format!("unknown, since {cause}")
    }
}
