//! `fogline inspect` for fog banks, which are GeoJSON as a route may be.

use std::path::Path;

use fogline::{Fog, FogError, FogFault};
use serde_json::{Value, json};

use crate::cli::error::Error;
use crate::hil::stimulus::read_document;

const PROPERTIES: [&str; 5] = ["base_m", "top_m", "top_asl_m", "density", "radius_m"];

/// The description, or the error, if the file has a bank's properties or is named as fog.
pub fn describe(path: &Path) -> Option<Result<Value, Error>> {
    let fog = Fog::open(path);
    // A file that is too large for fog may still be a route.
    if let Err(FogError { cause: FogFault::Unreadable(_), .. }) = fog {
        return None;
    }
    let text = read_document(path).ok()?;
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let is_named_so = name.split(|c: char| !c.is_alphabetic()).any(|word| word == "fog");
    // The text is searched, since a broken file may not parse.
    let has_properties = PROPERTIES.iter().any(|key| text.contains(&format!("\"{key}\"")));
    let may_be_fog = has_properties || (is_named_so && !text.contains("LineString\""));
    if !(text.trim_start().starts_with('{') && may_be_fog) {
        return None;
    }
    let root: Value = serde_json::from_str(&text).unwrap_or_default();
    let features = root["features"].as_array().map_or(std::slice::from_ref(&root), Vec::as_slice);
    Some(fog.map_err(Error::from).map(|_| {
        json!({
            "kind": "fog",
            "bank_count": features.iter().map(bank_count).sum::<usize>(),
            "features": Vec::from_iter(features.iter().map(describe_feature)),
        })
    }))
}

fn bank_count(feature: &Value) -> usize {
    let geometry = &feature["geometry"];
    let is_multiple = geometry["type"].as_str().is_some_and(|kind| kind.starts_with("Multi"));
    geometry["coordinates"].as_array().filter(|_| is_multiple).map_or(1, Vec::len)
}

fn describe_feature(feature: &Value) -> Value {
    let mut description = json!({"geometry": feature["geometry"]["type"]});
    for key in PROPERTIES.into_iter().chain(["name", "color", "wind"]) {
        description[key] = feature["properties"][key].clone();
    }
    description
}
