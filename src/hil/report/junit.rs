//! Outcomes as JUnit XML: a test case for each scenario.

use super::markup::escaped;
use super::outcome::{Check, Outcome, Verdict};

pub fn report(outcomes: &[Outcome], target: &str) -> String {
    let count = |verdict| outcomes.iter().filter(|outcome| outcome.verdict() == verdict).count();
    let totals = format!(
        r#"name="fogline hil" tests="{}" failures="{}" errors="{}" skipped="{}" time="{:.3}""#,
        outcomes.len(),
        count(Verdict::Failed),
        count(Verdict::Broken),
        count(Verdict::Skipped),
        outcomes.iter().map(|outcome| outcome.took.as_secs_f64()).sum::<f64>(),
    );
    let target = escaped(target);
    let cases = String::from_iter(outcomes.iter().map(case));
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<testsuites {totals}>
<testsuite {totals}>
<properties><property name="target" value="{target}"/></properties>
{cases}</testsuite>
</testsuites>"#
    )
}

fn case(outcome: &Outcome) -> String {
    let failures = Vec::from_iter(outcome.failures().iter().map(|it| escaped(it)));
    let element = |tag: &str| {
        let first = failures.first().map_or("", String::as_str);
        format!("<{tag} message=\"{first}\">{}</{tag}>\n", failures.join("\n"))
    };
    let verdict = match outcome.verdict() {
        Verdict::Passed => String::new(),
        Verdict::Failed => element("failure"),
        Verdict::Broken => element("error"),
        Verdict::Skipped => {
            let note = escaped(&outcome.skip_note().unwrap_or_default());
            format!("<skipped message=\"{note}\"/>\n")
        }
    };
    format!(
        "<testcase classname=\"hil\" name=\"{}\" file=\"{}\" time=\"{:.3}\">\n\
         {verdict}<system-out>{}</system-out>\n</testcase>\n",
        escaped(&outcome.name),
        escaped(&outcome.file),
        outcome.took.as_secs_f64(),
        String::from_iter(log(outcome).iter().map(|line| escaped(line) + "\n")),
    )
}

/// What each check found.
fn log(outcome: &Outcome) -> Vec<String> {
    let finding = |check: &Check| format!("  {}: {}", check.name, check.actual);
    let mut lines = Vec::new();
    for step in &outcome.steps {
        lines.push(step.title.clone());
        lines.extend(step.checks.iter().map(finding));
        lines.push(format!("  on the map: {}", step.labels));
    }
    if !outcome.always.is_empty() {
        lines.push("[always]".to_owned());
        lines.extend(outcome.always.iter().map(finding));
    }
    lines
}
