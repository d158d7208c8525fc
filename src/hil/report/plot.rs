//! A scenario's frame times, as a bar each in SVG.

use super::outcome::StepOutcome;

const LEFT: f64 = 64.0;
const WIDTH: f64 = 720.0;
const TOP: f64 = 12.0;
const HEIGHT: f64 = 120.0;

pub fn frame_times(steps: &[StepOutcome]) -> String {
    let times = || steps.iter().flat_map(|step| step.frame_ms.iter().copied());
    let Some(slowest_ms) = times().reduce(f64::max) else { return String::new() };
    let decade = 10_f64.powf(slowest_ms.max(1.0).log10().floor());
    let top_ms = (slowest_ms.max(1.0) / decade).ceil() * decade;
    let pitch = WIDTH / times().count() as f64;
    let y_of = |ms: f64| TOP + HEIGHT * (1.0 - ms / top_ms);
    let horizontal_line = |class: &str, [from, to]: [f64; 2], y: f64| {
        format!(r#"<line class="{class}" x1="{from:.1}" x2="{to:.1}" y1="{y:.1}" y2="{y:.1}"/>"#)
    };

    let mut shapes = String::new();
    for ms in [0.0, top_ms / 2.0, top_ms] {
        shapes += &horizontal_line("", [LEFT, LEFT + WIDTH], y_of(ms));
        shapes += &format!(
            r#"<text x="{}" y="{:.1}" text-anchor="end">{ms} ms</text>"#,
            LEFT - 6.0,
            y_of(ms) + 4.0
        );
    }
    let mut x = LEFT;
    for (index, step) in steps.iter().enumerate().filter(|(_, step)| !step.frame_ms.is_empty()) {
        let start = x;
        let number = index + 1;
        for &ms in &step.frame_ms {
            let is_over = step.limit_ms.is_some_and(|limit| ms > limit);
            let class = if x == LEFT {
                "first"
            } else if is_over {
                "over"
            } else {
                ""
            };
            shapes += &format!(
                r#"<rect class="{class}" x="{x:.2}" y="{:.1}" width="{:.2}" height="{:.1}"><title>step {number}: {ms} ms</title></rect>"#,
                y_of(ms),
                pitch * 0.9,
                y_of(0.0) - y_of(ms),
            );
            x += pitch;
        }
        if let Some(limit) = step.limit_ms.filter(|&limit| limit <= top_ms) {
            shapes += &horizontal_line("limit", [start, x], y_of(limit));
        }
        shapes += &format!(r#"<text x="{start:.1}" y="{}">{number}</text>"#, TOP + HEIGHT + 16.0);
    }
    format!(
        "<figure><svg role=\"img\" aria-label=\"Frame times\" width=\"800\" viewBox=\"0 0 800 156\">{shapes}</svg>\n\
         <figcaption>Each frame's time, by step. A dashed line is a limit. The grey first frame \
         compiles shaders, and has none.</figcaption></figure>\n"
    )
}
