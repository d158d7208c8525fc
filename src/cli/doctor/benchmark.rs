//! `fogline doctor --benchmark`: the demo's frame rate, on a page that can be photographed.

use std::cmp::Reverse;
use std::time::Duration;

use serde::Serialize;

use super::report::{Report, Severity};
use crate::cli::drive::TimedFrame;
use crate::cli::meter::milliseconds;

const SLOWEST_COUNT: usize = 5;
/// More would make the page's text too small.
const MAX_FAULTS_SHOWN: usize = 4;

#[derive(Debug, Serialize)]
pub struct FrameRate {
    seconds: f64,
    frames: usize,
    frames_per_second: f64,
    /// From one frame to the next.
    interval_ms: Percentiles,
    slowest_frames: Vec<SlowFrame>,
}

#[derive(Debug, Serialize)]
struct Percentiles {
    p50: f64,
    p99: f64,
}

#[derive(Debug, Serialize)]
struct SlowFrame {
    at_s: f64,
    interval_ms: f64,
}

impl FrameRate {
    pub fn of(mut frames: Vec<TimedFrame>) -> Self {
        let tenths = |value: f64| (value * 10.0).round() / 10.0;
        let total: Duration = frames.iter().map(|frame| frame.interval).sum();
        frames.sort_by_key(|frame| Reverse(frame.interval));
        let interval_ms = |frame: &TimedFrame| tenths(milliseconds(frame.interval));
        let at_rank = |rank: usize| frames.get(rank).map_or(0.0, interval_ms);
        let slowest = frames.iter().take(SLOWEST_COUNT).map(|frame| SlowFrame {
            at_s: tenths(frame.at.as_secs_f64()),
            interval_ms: interval_ms(frame),
        });
        Self {
            seconds: tenths(total.as_secs_f64()),
            frames: frames.len(),
            frames_per_second: tenths(frames.len() as f64 / total.as_secs_f64().max(1e-9)),
            interval_ms: Percentiles {
                p50: at_rank(frames.len() / 2),
                p99: at_rank(frames.len() / 100),
            },
            slowest_frames: slowest.collect(),
        }
    }
}

#[derive(Debug, Serialize)]
pub struct Benchmark {
    pub version: &'static str,
    /// Of the context that drew the drive, which may not be the one that was probed.
    pub driver: String,
    pub size_px: [u32; 2],
    /// If not, the frames were read back into memory, and waited for no vertical blank.
    pub is_on_screen: bool,
    #[serde(flatten)]
    pub rate: FrameRate,
    /// As a drive's `--report` has it.
    pub report: serde_json::Value,
}

impl Benchmark {
    pub fn lines(&self) -> [String; 4] {
        let FrameRate { seconds, frames, frames_per_second, interval_ms, .. } = &self.rate;
        let [width, height] = self.size_px;
        let place = if self.is_on_screen { "" } else { ", off screen" };
        let slowest = self.rate.slowest_frames.iter();
        let slowest = slowest.map(|it| format!("{:.0} ms at {:.0} s", it.interval_ms, it.at_s));
        [
            format!("Driver: {}", self.driver),
            format!(
                "{frames_per_second:.1} frames a second at {width}x{height}{place}: {frames} in {seconds:.0} s"
            ),
            format!(
                "Half of the frames took up to {} ms, and 99% up to {} ms",
                interval_ms.p50, interval_ms.p99
            ),
            format!("Slowest: {}", Vec::from_iter(slowest).join(", ")),
        ]
    }

    /// The text for the screen.
    pub fn page(&self, report: &Report) -> String {
        let mut lines = vec![format!("Board: {}, Fogline {}", report.machine, self.version)];
        lines.extend(self.lines());
        let faults = report.findings.iter().filter(|it| it.severity == Severity::Fault);
        let faults = Vec::from_iter(faults.map(|it| format!("Failed: {}", it.problem)));
        lines.extend(faults.iter().take(MAX_FAULTS_SHOWN).cloned());
        match faults.len() {
            0 => lines.push("No probe failed".to_owned()),
            1..=MAX_FAULTS_SHOWN => {}
            count => lines.push(format!("{} more failed", count - MAX_FAULTS_SHOWN)),
        }
        lines.join("\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_page_has_the_rate_the_slowest_frames_and_the_faults() {
        let mut at = Duration::ZERO;
        let frames = Vec::from_iter((0..200).map(|number| {
            let interval = Duration::from_millis(if number == 100 { 1020 } else { 20 });
            at += interval;
            TimedFrame { at, interval }
        }));
        let benchmark = Benchmark {
            version: "1.2.3",
            driver: "VC4".to_owned(),
            size_px: [800, 480],
            is_on_screen: true,
            rate: FrameRate::of(frames),
            report: serde_json::Value::Null,
        };
        let mut report = Report::default();
        report.add_finding(Severity::Advice, "there is no touch panel", "");
        let page = benchmark.page(&report);
        for words in
            ["40.0 frames a second", "99% up to 20 ms", "Slowest: 1020 ms at 3 s", "No probe"]
        {
            assert!(page.contains(words), "{words}: {page}");
        }
        for number in 0..6 {
            report.add_finding(Severity::Fault, format!("shader {number}"), "");
        }
        assert!(benchmark.page(&report).ends_with("Failed: shader 3\n2 more failed"));
    }
}
