//! `fogline inspect` for a scenario. The files that it names are listed, but not read.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use toml::Spanned;

use crate::hil::scenario::{Scenario, named_file};

pub fn describe(scenario: &Scenario) -> Value {
    let steps = || scenario.steps.iter().map(Spanned::get_ref);
    json!({
        "kind": "scenario",
        "about": scenario.about,
        "data": scenario.data,
        "step_count": scenario.steps.len(),
        "drive_s": steps().map(|step| step.drive_s).sum::<f64>(),
        "goldens": Vec::from_iter(steps().filter_map(|step| step.golden.as_ref())),
    })
}

/// `path` is the scenario's own.
pub fn files(scenario: &Scenario, path: &Path) -> Vec<PathBuf> {
    let steps = scenario.steps.iter().map(Spanned::get_ref);
    let names = steps.flat_map(|step| [&step.route, &step.fog, &step.path]).flatten();
    names.filter_map(|name| named_file(path, name)).collect()
}
