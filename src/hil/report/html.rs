//! Outcomes as one web page, which runs no script and loads nothing.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::markup::escaped;
use super::outcome::{Check, Outcome, Pictures, Status, StepOutcome, Totals, Verdict};
use super::plot;

const STYLE: &str = include_str!("report.css");

pub fn report(outcomes: &[Outcome], target: &str) -> String {
    let mut worst_first = Vec::from_iter(outcomes);
    worst_first.sort_by_key(|outcome| status_of(outcome));
    let sections = String::from_iter(worst_first.into_iter().map(scenario));
    let target = escaped(target);
    let totals = Totals::of(outcomes);
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Fogline: {totals}</title>
<style>{STYLE}</style>
<h1>Fogline: {totals}</h1>
<p class="aside">{target}</p>
{sections}</html>"#
    )
}

fn status_of(outcome: &Outcome) -> Status {
    match outcome.verdict() {
        Verdict::Failed | Verdict::Broken => Status::Failed,
        Verdict::Skipped => Status::Skipped,
        Verdict::Passed => Status::Passed,
    }
}

/// What went wrong is open, and the rest is a click away.
fn details(status: Status, summary: &str, body: &str) -> String {
    let state = match status {
        Status::Failed => r#"class="bad" open"#,
        Status::Skipped => r#"class="skipped""#,
        Status::Passed => r#"class="good""#,
    };
    format!("<details {state}><summary>{summary}</summary>\n{body}</details>\n")
}

fn scenario(outcome: &Outcome) -> String {
    let summary = format!(
        r#"<b>{}</b> <strong>{}</strong> {} <span class="aside">{}, {}</span>"#,
        outcome.verdict().word(),
        escaped(&outcome.name),
        escaped(outcome.about.as_deref().unwrap_or_default()),
        escaped(&outcome.file),
        escaped(&outcome.time_and_skips()),
    );
    let item = |failure: &String| format!("<li>{}</li>", escaped(failure));
    let failures = String::from_iter(outcome.failures().iter().map(item));
    let mut steps = String::from_iter(outcome.steps.iter().map(step));
    if !outcome.always.is_empty() {
        steps += &details(worst(&outcome.always), "[always]", &table(&outcome.always));
    }
    let body = format!("<ul>{failures}</ul>\n{steps}{}", plot::frame_times(&outcome.steps));
    details(status_of(outcome), &summary, &body)
}

fn step(step: &StepOutcome) -> String {
    let body = format!(
        "{}{}<p class=\"aside\">On the map: {}</p>\n",
        table(&step.checks),
        step.pictures.as_ref().map(pictures).unwrap_or_default(),
        escaped(&step.labels),
    );
    let summary =
        format!(r#"{} <span class="aside">line {}</span>"#, escaped(&step.title), step.line);
    details(worst(&step.checks), &summary, &body)
}

fn worst(checks: &[Check]) -> Status {
    checks.iter().map(|check| check.status).min().unwrap_or(Status::Passed)
}

fn table(checks: &[Check]) -> String {
    let row = |Check { name, expected, actual, status }: &Check| {
        let (class, mark) = match status {
            Status::Failed => ("bad", "FAIL"),
            Status::Skipped => ("skipped", "skip"),
            Status::Passed => ("good", "ok"),
        };
        let cells =
            [name, expected, actual].map(|text| format!("<td>{}</td>", escaped(text))).concat();
        format!("<tr class=\"{class}\"><td><b>{mark}</b></td>{cells}</tr>\n")
    };
    format!(
        "<table><tr><th></th><th>Figure</th><th>Expected</th><th>Actual</th></tr>\n{}</table>\n",
        String::from_iter(checks.iter().map(row)),
    )
}

fn pictures(Pictures { expected, actual, difference }: &Pictures) -> String {
    let all = [
        ("Expected", expected),
        ("Actual", actual),
        ("Difference: red fails, amber is tolerated", difference),
    ];
    let figures = all.into_iter().filter_map(|(caption, png)| {
        let code = BASE64_STANDARD.encode(png.as_ref()?);
        Some(format!(
            r#"<figure><img alt="{caption}" src="data:image/png;base64,{code}"><figcaption>{caption}</figcaption></figure>"#
        ))
    });
    format!("<div class=\"pictures\">{}</div>\n", String::from_iter(figures))
}
