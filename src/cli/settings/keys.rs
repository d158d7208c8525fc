//! The keys of a settings file, as arguments of `drive`.

use std::ffi::OsString;
use std::path::Path;

use clap::error::{ContextKind, ErrorKind};
use clap::{Arg, ArgAction, Args};
use fogline::SettingsFault::{self, BadValue};
use toml::{Table, Value};

use super::paths;
use crate::cli::args::DriveArgs;

const VERSION: i64 = 1;

/// The options of `drive`.
pub fn grammar() -> clap::Command {
    DriveArgs::augment_args(
        clap::Command::new("drive").no_binary_name(true).disable_help_flag(true),
    )
}

/// `is_typed` says by its id whether the command line gives an option, and so overrides the file.
pub fn arguments(
    file: &Table,
    folder: &Path,
    is_typed: &dyn Fn(&str) -> bool,
) -> Result<Vec<OsString>, SettingsFault> {
    match file.get("version") {
        None | Some(Value::Integer(VERSION)) => {}
        Some(Value::Integer(found)) => {
            return Err(SettingsFault::Version { found: found.to_string(), supported: VERSION });
        }
        Some(other) => {
            return Err(BadValue(format!("`version` is {other}; write `version = {VERSION}`")));
        }
    }
    let mut words = Vec::new();
    for (key, value) in file.iter().filter(|(key, _)| *key != "version") {
        if let Value::Table(table) = value {
            // `fog` is both an option and a part of the profile. Under `set`, it is the profile's.
            let prefix = if key == "set" { String::new() } else { format!("{key}.") };
            let overrides = leaves(&prefix, table).into_iter();
            words.extend(overrides.map(|(key, value)| format!("--set={key}={value}").into()));
            continue;
        }
        let option = option(key).ok_or_else(|| unknown(key))?;
        let is_list = matches!(option.get_action(), ArgAction::Append);
        let values = match value {
            Value::Array(values) if is_list => values.as_slice(),
            value => std::slice::from_ref(value),
        };
        // What is typed adds to a list, and replaces anything else.
        if !is_list && is_typed(option.get_id().as_str()) {
            continue;
        }
        for value in values {
            words.extend(argument(&option, key, value, folder)?);
        }
    }
    Ok(words)
}

/// Each value in a table, with its dotted key.
pub fn leaves<'a>(prefix: &str, table: &'a Table) -> Vec<(String, &'a Value)> {
    let nested = table.iter().flat_map(|(name, value)| match value {
        Value::Table(inner) => leaves(&format!("{prefix}{name}."), inner),
        value => vec![(format!("{prefix}{name}"), value)],
    });
    nested.collect()
}

fn options() -> Vec<Arg> {
    grammar().get_arguments().filter(|it| it.get_id() != "settings").cloned().collect()
}

/// The keys that stand for options of `drive`.
pub fn option_keys() -> Vec<String> {
    options().iter().map(key_of).collect()
}

/// The dotted keys of a board profile.
pub fn profile_keys() -> Vec<String> {
    let profile = fogline::Board::load("pi3").ok().and_then(|board| Table::try_from(board).ok());
    profile.iter().flat_map(|it| leaves("", it)).map(|(key, _)| key).collect()
}

fn key_of(option: &Arg) -> String {
    option.get_long().unwrap_or_default().replace('-', "_")
}

/// A key is an option's name with either kind of dash, or for a list its plural.
fn option(key: &str) -> Option<Arg> {
    let key = key.replace('-', "_");
    options().into_iter().find(|it| key_of(it) == key || it.get_id() == key.as_str())
}

fn argument(
    option: &Arg,
    key: &str,
    value: &Value,
    folder: &Path,
) -> Result<Option<OsString>, SettingsFault> {
    let mut word = OsString::from(format!("--{}", option.get_long().unwrap_or_default()));
    let may_stand_alone = !option.get_action().takes_values()
        || option.get_num_args().is_some_and(|count| count.min_values() == 0);
    let text = match value {
        Value::Boolean(is_on) if may_stand_alone => return Ok(is_on.then_some(word)),
        Value::String(text) if text.trim().is_empty() => return Ok(None),
        Value::String(text) if text.contains(char::is_control) => {
            return Err(BadValue(format!("`{key}` has a backslash in it; write / in its place")));
        }
        Value::String(text) => paths::resolved(option, text.trim(), folder),
        Value::Integer(_) | Value::Float(_) => value.to_string().into(),
        _ => {
            let wanted = "it must be one number, or text in quotes";
            return Err(BadValue(format!("`{key}` is {value}; {wanted}")));
        }
    };
    word.extend(["=".into(), text]);
    Ok(Some(word))
}

fn unknown(key: &str) -> SettingsFault {
    let dotted = profile_keys();
    let own = option_keys();
    let likeness = |known: &&String| {
        let last = known.rsplit('.').next().unwrap_or_default();
        let like = |name| strsim::jaro_winkler(name, &key.to_lowercase());
        (like(last).max(like(known)) * 100.0) as u32
    };
    let nearest = dotted.iter().chain(&own).max_by_key(likeness).filter(|it| likeness(it) >= 80);
    let hint = match nearest {
        Some(known) => format!("did you mean `{known}`?"),
        None => format!("the keys are {}, and those of a board profile", own.join(", ")),
    };
    SettingsFault::UnknownKey { key: key.to_owned(), hint }
}

/// A line added at the end of a file falls into its last section.
pub fn explained(fault: SettingsFault) -> SettingsFault {
    let SettingsFault::UnknownKey { key, hint } = fault else { return fault };
    let hint = match key.rsplit_once('.') {
        Some((_, last)) if option(last).is_some() => {
            format!("move `{last}` above the first line that is in [brackets]")
        }
        _ => hint,
    };
    SettingsFault::UnknownKey { key, hint }
}

/// Clap's error, reworded to be about a key rather than an option.
pub fn reworded(error: &clap::Error) -> SettingsFault {
    let part = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let named = part(ContextKind::InvalidArg);
    let key = named.trim_start_matches('-').split([' ', '=', '[']).next().unwrap_or_default();
    let key = key.replace('-', "_");
    let value = part(ContextKind::InvalidValue);
    BadValue(match (error.kind(), std::error::Error::source(error)) {
        (ErrorKind::MissingRequiredArgument, _) => {
            format!("`{key}` is missing, and another key has no meaning without it")
        }
        (ErrorKind::InvalidValue, _) => {
            format!("`{key}` is \"{value}\"; it must be one of {}", part(ContextKind::ValidValue))
        }
        (_, Some(cause)) => format!("`{key}` is \"{value}\": {cause}"),
        (kind, None) => format!("`{key}`: {kind}"),
    })
}
