//! One board's estimate, as text or JSON.

use std::collections::BTreeMap;
use std::time::Duration;

use fogline::Board;
use fogline::tooling::{FrameMeasurement, Stall};
use serde::Serialize;
use serde_json::json;

use super::cost::Cost;
use super::hardware::{Driver, Hardware};
use super::pipeline::{self, PipelineFrame};
use crate::cli::error::EstimateError;

#[derive(Serialize)]
pub struct Summary {
    name: &'static str,
    driver: Driver,
    profile: String,
    screen_px: [u32; 2],
    buffers: u64,
    frames: usize,
    frames_per_s: Rates,
    stalled_percent: f64,
    /// The frame thread's time on the board, without the driver's.
    engine_ms: f64,
    mean_frame: Cost,
    /// Each shader's part of that.
    shaders: BTreeMap<String, Cost>,
    assumed: Assumed,
}

#[derive(Serialize)]
struct Rates {
    /// If the GPU's set-up, its shaders and its memory traffic never overlap.
    low: f64,
    /// If they always do.
    high: f64,
}

#[derive(Serialize)]
struct Assumed {
    cpu_slowdown: f64,
    #[serde(flatten)]
    hardware: &'static Hardware,
}

impl Summary {
    /// The first of `frames` must have a workload.
    pub fn new(
        hardware: &'static Hardware,
        board: &Board,
        cpu_slowdown: f64,
        frames: &[FrameMeasurement],
    ) -> Result<Self, EstimateError> {
        let keys = json!(board);
        let screen_px = board.screen_px();
        let buffers = keys["display"]["buffers"].as_u64().unwrap_or_default();
        let area_px = f64::from(screen_px[0]) * f64::from(screen_px[1]);
        let on_board_ms = |here: Duration| here.as_secs_f64() * 1e3 * cpu_slowdown;

        let mut shaders = BTreeMap::<String, Cost>::new();
        let mut costs = Vec::new();
        let mut last_workload = None;
        for frame in frames {
            last_workload = frame.workload.as_ref().or(last_workload);
            let Some(workload) = last_workload else { continue };
            costs.push(Cost::of_frame(workload, area_px, hardware)?);
            for draw in &workload.draws {
                let mean = shaders.entry(draw.shader.clone()).or_default();
                *mean = *mean + Cost::of_draw(draw, hardware)?.mean_over(frames.len());
            }
        }
        let rate = |overlaps| {
            let times = frames.iter().zip(&costs).map(|(frame, cost)| {
                let GpuStages { geometry_ms, pixels_ms } =
                    gpu_stages(cost, hardware.driver, overlaps);
                PipelineFrame {
                    preparing_ms: on_board_ms(frame.preparing),
                    submitting_ms: on_board_ms(frame.drawing) + cost.driver_ms,
                    stall: frame.stall,
                    geometry_ms,
                    pixels_ms,
                }
            });
            pipeline::frames_per_s(times, buffers, hardware.refresh_hz)
        };
        let stalls = frames.iter().filter(|frame| frame.stall != Stall::Never).count();
        let engine = frames.iter().map(|frame| frame.preparing + frame.drawing).sum();
        Ok(Self {
            name: hardware.name,
            driver: hardware.driver,
            profile: keys["name"].as_str().unwrap_or_default().to_owned(),
            screen_px,
            buffers,
            frames: frames.len(),
            frames_per_s: Rates { low: rate(false), high: rate(true) },
            stalled_percent: 100.0 * stalls as f64 / frames.len() as f64,
            engine_ms: on_board_ms(engine) / frames.len() as f64,
            mean_frame: costs
                .iter()
                .fold(Cost::default(), |sum, &cost| sum + cost)
                .mean_over(frames.len()),
            shaders,
            assumed: Assumed { cpu_slowdown, hardware },
        })
    }

    fn lines(&self) -> Vec<String> {
        let Self { name, profile, screen_px: [width, height], buffers, engine_ms, .. } = self;
        let Cost { driver_ms, vertex_ms, setup_ms, fragment_ms, memory_ms, .. } = self.mean_frame;
        let Rates { low, high } = self.frames_per_s;
        let mut lines = vec![
            format!(
                "{name}: {low:.0} to {high:.0} frames/s ({profile}, {width}x{height}, {buffers} buffers)"
            ),
            format!("  CPU ms a frame: engine {engine_ms:.1}, driver {driver_ms:.1}"),
            format!(
                "  GPU ms a frame: vertices {vertex_ms:.1}, set-up {setup_ms:.1}, \
                 fragments {fragment_ms:.1}, memory {memory_ms:.1}"
            ),
            format!("  Frames that stall on a write: {:.1}%", self.stalled_percent),
            format!(
                "  {:28} {:>5} {:>9} {:>13} {:>7} {:>8} {:>6}",
                "Shader", "draws", "triangles", "vertices used", "shaded", "pixels", "GPU ms"
            ),
        ];
        let shaders = self.shaders.iter().map(|(shader, cost)| (shader.as_str(), cost));
        for (shader, cost) in shaders.chain([("the whole frame", &self.mean_frame)]) {
            let Cost { draws, triangles, used_vertices, shaded_vertices, shaded_px, .. } = cost;
            lines.push(format!(
                "  {shader:28} {draws:5.1} {triangles:9.0} {used_vertices:13.0} \
                 {shaded_vertices:7.0} {shaded_px:8.0} {:6.1}",
                cost.gpu_ms()
            ));
        }
        lines
    }
}

struct GpuStages {
    /// Work that can run a frame ahead.
    geometry_ms: f64,
    pixels_ms: f64,
}

fn gpu_stages(cost: &Cost, driver: Driver, overlaps: bool) -> GpuStages {
    let join = |a: f64, b: f64| if overlaps { a.max(b) } else { a + b };
    match driver {
        Driver::Vc4 => GpuStages {
            geometry_ms: 0.0,
            pixels_ms: join(cost.vertex_ms + cost.fragment_ms, join(cost.setup_ms, cost.memory_ms)),
        },
        Driver::Lima => GpuStages {
            geometry_ms: join(cost.vertex_ms, cost.setup_ms),
            pixels_ms: join(cost.fragment_ms, cost.memory_ms),
        },
    }
}

pub fn text(summaries: &[Summary]) -> String {
    let mut lines = vec!["An estimate by arithmetic. Nothing was measured on a board.".to_owned()];
    if cfg!(debug_assertions) {
        lines.push("This is a debug build, so the engine's time is too long.".to_owned());
    }
    for summary in summaries {
        lines.push(String::new());
        lines.extend(summary.lines());
    }
    lines.push(String::new());
    let names = String::from_iter(summaries.iter().map(|it| format!(" {:>14}", it.name)));
    lines.push(format!("{:32}{names}", "Assumed"));
    let columns = Vec::from_iter(summaries.iter().map(|summary| json!(summary.assumed)));
    for key in columns.iter().take(1).filter_map(|it| it.as_object()).flat_map(|it| it.keys()) {
        let cells =
            columns.iter().map(|it| format!(" {:14}", it[key].as_f64().unwrap_or_default()));
        lines.push(format!("  {key:30}{}", String::from_iter(cells)));
    }
    lines.join("\n")
}

pub fn json(summaries: &[Summary]) -> String {
    json!({"is_debug_build": cfg!(debug_assertions), "boards": summaries}).to_string()
}
