//! A scenario as `fogline inspect` tells it.

use std::path::{Path, PathBuf};

use serde_json::json;
use toml::Spanned;

use super::scenario::parse;
use super::script::MAX_SCENARIO_BYTES;
use crate::error::Error;

pub struct ScenarioSummary {
    pub description: serde_json::Value,
    pub files: Vec<PathBuf>,
}

impl ScenarioSummary {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let fault = |cause: String| Error::Scenario { path: path.to_owned(), cause };
        let text = fogline::tooling::read_text_file(path, MAX_SCENARIO_BYTES);
        let text = text.map_err(|error| fault(error.to_string()))?;
        let scenario = parse(&text).map_err(|error| fault(error.to_string()))?;
        let steps = || scenario.steps.iter().map(Spanned::get_ref);
        let named = steps().flat_map(|step| [&step.route, &step.fog, &step.path]).flatten();
        let is_file = |name: &&PathBuf| !matches!(name.to_str(), Some("demo" | "none"));
        let folder = path.parent().unwrap_or(Path::new(""));
        Ok(Self {
            files: named.filter(is_file).map(|name| folder.join(name)).collect(),
            description: json!({
                "kind": "scenario",
                "about": scenario.about,
                "data": scenario.data,
                "step_count": scenario.steps.len(),
                "drive_s": steps().map(|step| step.drive_s).sum::<f64>(),
                "goldens": Vec::from_iter(steps().filter_map(|step| step.golden.as_ref())),
            }),
        })
    }
}
