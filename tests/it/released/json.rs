use std::collections::BTreeSet;

use serde_json::{Map, Value};

use super::{lines_of, user_folder};
use crate::command::Folder;

/// Each key in `value` with its type, as the release's lists write them: `labels[].x number`.
/// Every key is also of the type `any`.
pub fn typed_keys(value: &Value) -> BTreeSet<String> {
    let mut keys = BTreeSet::new();
    collect("", value, &mut keys);
    keys
}

fn collect(path: &str, value: &Value, keys: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Null => "any",
        Value::Bool(_) => "flag",
        Value::Number(_) => "number",
        Value::String(_) => "text",
        Value::Array(items) => {
            items.iter().for_each(|item| collect(&format!("{path}[]"), item, keys));
            "list"
        }
        Value::Object(fields) => {
            for (name, field) in fields {
                collect(format!("{path}.{name}").trim_start_matches('.'), field, keys);
            }
            "table"
        }
    };
    keys.extend([format!("{path} {kind}"), format!("{path} any")]);
}

/// What a command prints, or writes to the file after `>`. Events are gathered under their names.
fn output_of(folder: &Folder, line: &str) -> Value {
    if let Some((command, file)) = line.split_once(" > ") {
        folder.run(command).succeeded();
        return folder.json(file);
    }
    if !line.starts_with("replay") {
        return folder.run(line).json();
    }
    let printed = folder.run(line).succeeded().stdout;
    let events = serde_json::Deserializer::from_str(&printed).into_iter::<Value>().flatten();
    Map::from_iter(events.map(|it| (it["event"].as_str().unwrap_or_default().to_owned(), it)))
        .into()
}

#[test]
fn every_command_gives_the_keys_that_it_did() {
    let folder = user_folder();
    folder.write(
        "camera.csv",
        "lon,lat,zoom,bearing,pitch\n24.94,60.169,16,0,50\n24.94,60.169,16,1,50",
    );
    let (mut command, mut keys) = (String::new(), BTreeSet::new());
    for line in lines_of("json-keys.txt") {
        if let Some(next) = line.strip_prefix("$ ") {
            keys = typed_keys(&output_of(&folder, next));
            command = line;
        } else {
            assert!(keys.contains(&line), "{command} has no {line}");
        }
    }
    assert!(command.contains("doctor"), "the list was read to its end");
}
