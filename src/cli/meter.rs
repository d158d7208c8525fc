//! Measures a run, and reports it as JSON.

use std::time::Duration;

use fogline::{Renderer, ShownLabel, Stats};
use rustix::time::{ClockId, clock_gettime};
use serde_json::{Value, json};

use crate::hil::memory;

/// Frame times fall into buckets this much apart, so that an endless drive takes fixed memory.
const BUCKET_RATIO: f64 = 1.005;
const BUCKETS: usize = 4096;

#[derive(Default)]
pub struct FrameMeter {
    frames: u64,
    skipped_frames: u64,
    first_whole_frame_ms: Option<f64>,
    /// How many frames fell into each bucket. The first frame compiles shaders, and is left out.
    histogram: Vec<u32>,
    slowest: Duration,
    cpu_at_start: Duration,
    max_draw_calls: u32,
    max_triangles: u32,
    max_shed: u32,
}

impl FrameMeter {
    pub fn new() -> Self {
        Self { histogram: vec![0; BUCKETS], ..Self::default() }
    }

    /// Counts a frame that was left out because it would have repeated the last.
    pub fn count_skipped(&mut self) {
        self.skipped_frames += 1;
    }

    /// Counts a frame that was drawn and presented.
    pub fn count(&mut self, took: Duration, stats: Stats) {
        self.frames += 1;
        if self.frames == 1 {
            self.cpu_at_start = clock(ClockId::ProcessCPUTime);
        } else {
            let bucket = (took.as_secs_f64() * 1e6).log(BUCKET_RATIO).round() as usize;
            self.histogram[bucket.min(BUCKETS - 1)] += 1;
            self.slowest = self.slowest.max(took);
        }
        if self.first_whole_frame_ms.is_none() && stats.loading == 0 {
            self.first_whole_frame_ms = process_age().map(|age| milliseconds(age).round());
        }
        self.max_draw_calls = self.max_draw_calls.max(stats.draw_calls);
        self.max_triangles = self.max_triangles.max(stats.triangles);
        self.max_shed = self.max_shed.max(stats.shed);
    }

    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// Runs `work` on this thread without charging its CPU time to the frames.
    pub fn unmeasured<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let start = clock(ClockId::ThreadCPUTime);
        let result = work();
        self.cpu_at_start += clock(ClockId::ThreadCPUTime) - start;
        result
    }

    pub fn report(&self, renderer: &Renderer) -> String {
        let stats = renderer.stats();
        let timed = self.frames.saturating_sub(1);
        let cpu = clock(ClockId::ProcessCPUTime).saturating_sub(self.cpu_at_start);
        json!({
            "frames": self.frames,
            "skipped_frames": self.skipped_frames,
            "first_frame_ms": self.first_whole_frame_ms,
            "frame_ms": {
                "p50": self.percentile_ms(0.5),
                "p99": self.percentile_ms(0.99),
                "max": milliseconds(self.slowest),
            },
            "cpu_ms_per_frame": if timed == 0 { 0.0 } else { milliseconds(cpu.div_f64(timed as f64)) },
            "peak_rss_mb": memory::peak_rss_mib(),
            "draw_calls": self.max_draw_calls,
            "triangles": self.max_triangles,
            "atlas_binds": stats.atlas_binds,
            "ground_m": (renderer.ground_m() * 100.0).round() / 100.0,
            "budget": {
                "limit_bytes": stats.limit_bytes,
                "peak_bytes": stats.peak_bytes,
                "shed": self.max_shed,
            },
            "labels": Vec::from_iter(renderer.labels().map(describe_label)),
        })
        .to_string()
    }

    fn percentile_ms(&self, share: f64) -> f64 {
        let mut remaining = (self.frames.saturating_sub(1) as f64 * share).ceil() as u64;
        let bucket = self.histogram.iter().position(|&count| {
            remaining = remaining.saturating_sub(count.into());
            remaining == 0
        });
        let micros = BUCKET_RATIO.powi(bucket.unwrap_or(BUCKETS) as i32);
        milliseconds(Duration::from_secs_f64(micros / 1e6).min(self.slowest))
    }
}

fn describe_label(label: ShownLabel) -> Value {
    let tenths = |px: f32| (f64::from(px) * 10.0).round() / 10.0;
    let [x, y] = label.anchor_px.map(tenths);
    json!({
        "text": label.text,
        "x": x,
        "y": y,
        "corners": label.corners_px.map(|corner| corner.map(tenths)),
        "clear_percent": (label.clear_share * 100.0).round(),
    })
}

pub fn milliseconds(duration: Duration) -> f64 {
    duration.as_micros() as f64 / 1000.0
}

fn clock(id: ClockId) -> Duration {
    clock_gettime(id).try_into().unwrap_or_default()
}

/// Since the kernel started this process, to one tick of its clock.
fn process_age() -> Option<Duration> {
    let stat = std::fs::read_to_string("/proc/self/stat").ok()?;
    // The start time is the 20th field after the program's name, which may hold spaces and
    // brackets.
    let (_, fields) = stat.rsplit_once(')')?;
    let ticks: f64 = fields.split_whitespace().nth(19)?.parse().ok()?;
    let started = Duration::from_secs_f64(ticks / rustix::param::clock_ticks_per_second() as f64);
    clock(ClockId::Boottime).checked_sub(started)
}
