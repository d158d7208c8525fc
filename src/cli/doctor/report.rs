//! What an examination has found, as text and as JSON.

use serde::Serialize;
use serde_json::{Map, Value, json};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    /// Fogline would fail, or draw wrongly.
    Fault,
    /// It runs, without something that it could have.
    Advice,
}

#[derive(Debug, Serialize)]
pub struct Finding {
    pub severity: Severity,
    pub problem: String,
    pub remedy: String,
}

/// Each part of the examination adds to both forms.
#[derive(Default)]
pub struct Report {
    /// The board's model and its profile, in a few words.
    pub machine: String,
    pub lines: Vec<String>,
    pub findings: Vec<Finding>,
    /// Whether the text is to fit a small console.
    pub is_brief: bool,
    json: Map<String, Value>,
}

impl Report {
    pub fn section(&mut self, title: &str, lines: impl IntoIterator<Item = String>) {
        let mut lines = Vec::from_iter(lines.into_iter().map(|line| format!("  {line}")));
        if lines.is_empty() {
            lines.push("  none".to_owned());
        }
        self.lines.push(title.to_owned());
        self.lines.extend(lines);
    }

    /// A section that a brief report leaves out.
    pub fn details(&mut self, title: &str, lines: impl IntoIterator<Item = String>) {
        if !self.is_brief {
            self.section(title, lines);
        }
    }

    pub fn set_json(&mut self, key: &str, value: impl Serialize) {
        self.json.insert(key.to_owned(), serde_json::to_value(value).unwrap_or_default());
    }

    pub fn add_finding(
        &mut self,
        severity: Severity,
        problem: impl ToString,
        remedy: impl ToString,
    ) {
        self.findings.push(Finding {
            severity,
            problem: problem.to_string(),
            remedy: remedy.to_string(),
        });
    }

    /// The library's errors end with their remedy.
    pub fn add_error(&mut self, severity: Severity, error: &dyn std::error::Error) {
        let text = error.to_string();
        let (problem, remedy) = text.rsplit_once("; ").unwrap_or((&text, "see the message"));
        self.add_finding(severity, problem, remedy);
    }

    pub fn has_no_fault(&self) -> bool {
        self.findings.iter().all(|finding| finding.severity != Severity::Fault)
    }

    pub fn into_json(mut self) -> String {
        self.set_json("ok", self.has_no_fault());
        self.set_json("findings", json!(self.findings));
        Value::Object(self.json).to_string()
    }

    pub fn into_text(mut self) -> String {
        let findings = self.findings.iter();
        let shown = findings.filter(|it| !self.is_brief || it.severity == Severity::Fault);
        let lines = Vec::from_iter(shown.flat_map(|finding| {
            [
                format!("{:?}: {}", finding.severity, finding.problem),
                format!("  Fix: {}", finding.remedy),
            ]
        }));
        self.section("Findings", lines);
        self.lines.join("\n")
    }
}
