//! TOML files laid over built-in defaults: the form that board profiles and themes share.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::Path;

use serde::de::DeserializeOwned;
use toml::{Table, Value};

use super::text_file::{self, TextFileError};

const MAX_FILE_BYTES: u64 = 256 * 1024;

/// A board profile or theme that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{origin}: {cause}")]
#[non_exhaustive]
pub struct SettingsError {
    /// The file, built-in name or override at fault.
    pub origin: String,
    /// What is wrong with it.
    pub cause: SettingsFault,
}

/// What is wrong with a board profile or theme.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SettingsFault {
    /// The file cannot be read as text.
    #[error(transparent)]
    Unreadable(#[from] TextFileError),
    /// The name is neither built in nor a file.
    #[error("no such file, and the built-in names are {0}")]
    UnknownName(String),
    /// The file has nothing in it.
    #[error("the file is empty; copy it again, or write `version = 1` in it to take the defaults")]
    Empty,
    /// The text is not TOML.
    #[error("not valid TOML at line {line}: {message}")]
    Syntax {
        /// Counted from 1.
        line: usize,
        /// The parser's complaint.
        message: String,
    },
    /// The file was written for another version of the format.
    #[error("format version {found} is not supported; this Fogline reads version {supported}")]
    Version {
        /// The file's `version`.
        found: String,
        /// The newest version known.
        supported: i64,
    },
    /// A key that the format does not have.
    #[error("unknown key `{key}`; {hint}")]
    UnknownKey {
        /// The dotted key.
        key: String,
        /// The key probably meant, or those allowed.
        hint: String,
    },
    /// A value of the wrong type or out of range.
    #[error("{0}")]
    BadValue(String),
}

impl SettingsFault {
    pub(crate) fn at(self, origin: impl Display) -> SettingsError {
        SettingsError { origin: origin.to_string(), cause: self }
    }
}

/// Reads a host's own TOML file as profiles and themes are read: in any encoding that an editor
/// saves, and with the same messages for its faults.
pub fn read_toml_file<T: DeserializeOwned>(path: &Path) -> Result<T, SettingsError> {
    Settings::read(path).and_then(|file| file.typed()).map_err(|fault| fault.at(path.display()))
}

/// Every key of a format, each with its current value.
#[derive(Clone, Debug)]
pub(crate) struct Settings(Table);

impl Settings {
    pub fn parse(text: &str) -> Result<Self, SettingsFault> {
        text.parse().map(Self).map_err(|error: toml::de::Error| {
            let offset = error.span().map_or(0, |span| span.start);
            let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
            // Web pages and word processors put these in, and they look right on screen.
            let is_stray = |c: &char| !c.is_ascii() && (c.is_whitespace() || "‘’“”".contains(*c));
            let line_text = text.lines().nth(line - 1).unwrap_or_default();
            let message = match line_text.chars().find(is_stray) {
                Some(stray) => format!(
                    "{}; retype the typographic space or quote (U+{:04X}) as a plain one",
                    error.message(),
                    u32::from(stray)
                ),
                None if line_text.contains('\\') => {
                    format!("{}; in a path, write / in place of \\", error.message())
                }
                None => error.message().to_owned(),
            };
            SettingsFault::Syntax { line, message }
        })
    }

    pub fn read(path: &Path) -> Result<Self, SettingsFault> {
        let text = text_file::read(path, MAX_FILE_BYTES)?;
        // A failed copy must not pass for the defaults, whose budget the board may not have.
        if text.trim().is_empty() { Err(SettingsFault::Empty) } else { Self::parse(&text) }
    }

    /// One dotted key. A value that is not TOML is a bare string, as typed in a shell.
    pub fn single(key: &str, value: &str) -> Self {
        let value = value.trim();
        let leaf = value.parse().unwrap_or_else(|_| Value::String(value.to_owned()));
        let mut names = key.rsplit('.').map(|name| name.trim().to_owned());
        let innermost = Table::from_iter([(names.next().unwrap_or_default(), leaf)]);
        Self(names.fold(innermost, |inner, name| Table::from_iter([(name, Value::Table(inner))])))
    }

    pub fn has(&self, key: &str) -> bool {
        self.0.contains_key(key)
    }

    /// Copies `section.from` to `section.to`, if only the first exists.
    pub fn copy_if_absent(&mut self, section: &str, from: &str, to: &str) {
        if let Some(Value::Table(section)) = self.0.get_mut(section)
            && let Some(value) = section.get(from).cloned()
        {
            section.entry(to).or_insert(value);
        }
    }

    /// The dotted key of every value.
    pub fn keys(&self) -> Vec<String> {
        let keys = self.0.iter().flat_map(|(name, value)| match value {
            Value::Table(inner) => {
                Self(inner.clone()).keys().iter().map(|key| format!("{name}.{key}")).collect()
            }
            _ => vec![name.clone()],
        });
        keys.collect()
    }

    /// Replaces the values that `layer` names, refusing keys that the defaults lack.
    pub fn overlaid(mut self, layer: Self) -> Result<Self, SettingsFault> {
        let supported = self.0.get("version").and_then(Value::as_integer).unwrap_or(1);
        match layer.0.get("version") {
            Some(found) if !found.is_integer() => Err(SettingsFault::BadValue(format!(
                "`version` is {found}; it must be a whole number with no quotes, such as {supported}"
            ))),
            Some(found) if found.as_integer() != Some(supported) => {
                Err(SettingsFault::Version { found: found.to_string(), supported })
            }
            _ => merge(&mut self.0, layer.0, "").map(|()| self),
        }
    }

    pub fn typed<T: DeserializeOwned>(&self) -> Result<T, SettingsFault> {
        self.0.clone().try_into().map_err(|error: toml::de::Error| {
            SettingsFault::BadValue(error.to_string().trim().replace('\n', " "))
        })
    }
}

fn merge(base: &mut Table, layer: Table, prefix: &str) -> Result<(), SettingsFault> {
    for (name, value) in layer {
        match (base.get_mut(&name), value) {
            (Some(Value::Table(inner)), Value::Table(value)) => {
                merge(inner, value, &format!("{prefix}{name}."))?;
            }
            (Some(slot), value) => *slot = value,
            (None, _) => return Err(unknown_key(base, prefix, &name)),
        }
    }
    Ok(())
}

fn unknown_key(known: &Table, prefix: &str, name: &str) -> SettingsFault {
    let similarity = |key: &&String| (strsim::jaro_winkler(key, name) * 100.0) as u32;
    let hint = match known.keys().max_by_key(similarity).filter(|key| similarity(key) >= 80) {
        Some(key) => format!("did you mean `{prefix}{key}`?"),
        None => format!("the keys here are {}", Vec::from_iter(known.keys().cloned()).join(", ")),
    };
    SettingsFault::UnknownKey { key: format!("{prefix}{name}"), hint }
}

pub(crate) fn check_range<T: PartialOrd + Display>(
    key: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), SettingsFault> {
    if range.contains(&value) {
        return Ok(());
    }
    let (low, high) = range.into_inner();
    Err(SettingsFault::BadValue(format!("`{key}` is {value}; it must be from {low} to {high}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fault_of(layer: &str) -> String {
        let defaults = Settings::parse("version = 1\n[budget]\ntotal_mib = 64").unwrap();
        Settings::parse(layer).and_then(|layer| defaults.overlaid(layer)).unwrap_err().to_string()
    }

    #[test]
    fn a_misspelt_key_is_named_with_its_correction() {
        assert_eq!(
            fault_of("budget.totl_mib = 3"),
            "unknown key `budget.totl_mib`; did you mean `budget.total_mib`?"
        );
    }

    #[test]
    fn a_newer_version_is_refused_before_its_keys() {
        assert!(fault_of("aardvark = 1\nversion = 2").starts_with("format version 2"));
    }

    #[test]
    fn what_only_looks_right_is_pointed_out() {
        assert!(fault_of("version = '1'").contains("no quotes"));
        assert!(fault_of("version =\u{a0}1").contains("U+00A0"));
        assert!(fault_of("name = “dash”").contains("U+201C"));
    }

    #[test]
    fn an_empty_file_is_not_taken_for_the_defaults() {
        let file = tempfile::NamedTempFile::new().unwrap();
        assert!(matches!(Settings::read(file.path()), Err(SettingsFault::Empty)));
    }

    #[test]
    fn a_syntax_error_gives_its_line() {
        assert!(fault_of("version = 1\n\n[budget\n").contains("line 3"));
    }
}
