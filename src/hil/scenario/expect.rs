//! What a step may assert, and whether it holds.

use std::fmt;

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, Visitor};
use serde_json::Value;

const EVENTS: &[&str] = &[
    "maneuver_ahead",
    "left_route",
    "rejoined_route",
    "reached_waypoint",
    "arrived",
    "fix_lost",
    "fix_regained",
];

const NUMBERS: &str = "time_s lon lat heading_deg speed_kmh unix_ms along_m left_m left_s maneuver \
    to_maneuver_m position_error_m fixes void_fixes bad_checksums skipped_bytes zoom bearing_deg \
    pitch_deg from_centre_m label_count frames frame_ms wait_ms draw_calls triangles loading shed \
    elevation_m used_mib peak_mib limit_mib budget_share rss_mib tile_errors worker_restarts context_restores";

#[derive(Clone, Copy)]
enum Kind {
    Number,
    Flag,
    Word(&'static [&'static str]),
    /// With the members that it can have, if they are known.
    List(Option<&'static [&'static str]>),
}

const OTHERS: [(&str, Kind); 8] = [
    ("position", Kind::Word(&["searching", "live", "estimated", "lost"])),
    ("view", Kind::Word(&["heading_up", "north_up", "overview"])),
    ("look", Kind::Word(&["day", "night"])),
    ("off_route", Kind::Flag),
    ("arrived", Kind::Flag),
    ("mirrored", Kind::Flag),
    ("labels", Kind::List(None)),
    ("events", Kind::List(Some(EVENTS))),
];

#[derive(Debug, PartialEq)]
pub enum Rule {
    Is(Value),
    Within { min: Option<f64>, max: Option<f64> },
    Members { has: Vec<String>, lacks: Vec<String> },
}

/// Each rule with the name of the figure that it is about.
#[derive(Debug, Default)]
pub struct Expectations {
    pub rules: Vec<(String, Rule)>,
}

impl Rule {
    /// Nothing holds of a figure that the target does not know.
    pub fn holds(&self, actual: &Value) -> bool {
        match self {
            Self::Is(wanted) => wanted == actual,
            Self::Within { min, max } => actual.as_f64().is_some_and(|number| {
                min.is_none_or(|min| number >= min) && max.is_none_or(|max| number <= max)
            }),
            Self::Members { has, lacks } => actual.as_array().is_some_and(|members| {
                let is_there = |text: &String| members.iter().any(|member| member == text);
                has.iter().all(is_there) && !lacks.iter().any(is_there)
            }),
        }
    }

    fn new(kind: Kind, value: toml::Value) -> Result<Self, String> {
        match kind {
            Kind::Flag => Ok(Self::Is(value.as_bool().ok_or("give true or false")?.into())),
            Kind::Word(words) => {
                let word = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
                check_among(words, &word)?;
                Ok(Self::Is(word.into()))
            }
            Kind::Number => Ok(Self::range(&value)
                .ok_or("give a number, or a range such as { min = 10, max = 20 }")?),
            Kind::List(known) => {
                let remedy = r#"give lists such as { has = ["this"], lacks = ["that"] }"#;
                let table = table_of(&value, ["has", "lacks"]).ok_or(remedy)?;
                let texts = |key| -> Result<Vec<String>, &str> {
                    match table.get(key) {
                        Some(list) => list.clone().try_into().map_err(|_| remedy),
                        None => Ok(Vec::new()),
                    }
                };
                let has = texts("has")?;
                let lacks = texts("lacks")?;
                if has.is_empty() && lacks.is_empty() {
                    return Err(remedy.to_owned());
                }
                if let Some(known) = known {
                    for word in has.iter().chain(&lacks) {
                        check_among(known, word)?;
                    }
                }
                Ok(Self::Members { has, lacks })
            }
        }
    }

    fn range(value: &toml::Value) -> Option<Self> {
        if let Some(exact) = finite_number(value) {
            return Some(Self::Within { min: Some(exact), max: Some(exact) });
        }
        let table = table_of(value, ["min", "max"])?;
        if !table.values().all(|bound| finite_number(bound).is_some()) {
            return None;
        }
        let min = table.get("min").and_then(finite_number);
        let max = table.get("max").and_then(finite_number);
        let is_in_order = min.zip(max).is_none_or(|(min, max)| min <= max);
        is_in_order.then_some(Self::Within { min, max })
    }
}

fn check_among(known: &[&str], word: &str) -> Result<(), String> {
    if known.contains(&word) {
        Ok(())
    } else {
        Err(format!("`{word}` is not one of {}", known.join(", ")))
    }
}

fn finite_number(value: &toml::Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|it| it as f64)).filter(|it| it.is_finite())
}

/// The value as a table, if it has some of these keys and no others.
fn table_of<'a>(value: &'a toml::Value, keys: [&str; 2]) -> Option<&'a toml::Table> {
    let is_known = |key: &String| keys.contains(&key.as_str());
    value.as_table().filter(|table| !table.is_empty() && table.keys().all(is_known))
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Is(value) => f.write_str(&describe(value)),
            Self::Within { min: Some(min), max: Some(max) } if min == max => write!(f, "{min}"),
            Self::Within { min: Some(min), max: Some(max) } => write!(f, "{min} to {max}"),
            Self::Within { min: Some(min), .. } => write!(f, "at least {min}"),
            Self::Within { max, .. } => write!(f, "at most {}", max.unwrap_or(f64::INFINITY)),
            Self::Members { has, lacks } => {
                let wanted = has.iter().map(|text| format!("with {text}"));
                let unwanted = lacks.iter().map(|text| format!("without {text}"));
                f.write_str(&Vec::from_iter(wanted.chain(unwanted)).join(", "))
            }
        }
    }
}

/// A figure as a person reads it.
pub fn describe(value: &Value) -> String {
    match value {
        Value::Null => "unknown".to_owned(),
        Value::String(text) => text.clone(),
        Value::Array(members) if members.is_empty() => "none".to_owned(),
        Value::Array(members) => Vec::from_iter(members.iter().map(describe)).join(", "),
        _ => value.as_f64().map_or(value.to_string(), |it| ((it * 1e5).round() / 1e5).to_string()),
    }
}

// Keys and values are checked as they are read, so that the parser gives each error its line.

impl<'de> Deserialize<'de> for Expectations {
    fn deserialize<D: Deserializer<'de>>(table: D) -> Result<Self, D::Error> {
        table.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Expectations {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a table of figures, such as { off_route = false }")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut table: A) -> Result<Self, A::Error> {
        while let Some(Figure { name, kind }) = table.next_key()? {
            self.rules.push((name, table.next_value_seed(kind)?));
        }
        Ok(self)
    }
}

/// A key of an `expect` table.
struct Figure {
    name: String,
    kind: Kind,
}

impl<'de> Deserialize<'de> for Figure {
    fn deserialize<D: Deserializer<'de>>(key: D) -> Result<Self, D::Error> {
        let name = String::deserialize(key)?;
        let known = || NUMBERS.split_whitespace().map(|it| (it, Kind::Number)).chain(OTHERS);
        match known().min_by_key(|(known, _)| strsim::levenshtein(known, &name)) {
            Some((known, kind)) if known == name => Ok(Self { name, kind }),
            nearest => Err(de::Error::custom(format!(
                "there is no figure `{name}`; the nearest is `{}`",
                nearest.map_or("", |(known, _)| known)
            ))),
        }
    }
}

impl<'de> DeserializeSeed<'de> for Kind {
    type Value = Rule;

    fn deserialize<D: Deserializer<'de>>(self, value: D) -> Result<Rule, D::Error> {
        Rule::new(self, toml::Value::deserialize(value)?).map_err(de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn each_rule_holds_of_what_it_says_and_of_nothing_unknown() {
        for (text, good, bad) in [
            ("shed = 0", json!(0), json!(1)),
            ("along_m = { min = 1, max = 2.5 }", json!(2.5), json!(0.9)),
            ("frame_ms.max = 9", json!(-1), json!(9.1)),
            ("arrived = false", json!(false), json!(true)),
            ("look = 'day'", json!("day"), json!("night")),
            ("labels.has = ['a', 'b']", json!(["b", "c", "a"]), json!(["a", "bb"])),
            ("events.lacks = ['arrived']", json!([]), json!(["arrived"])),
        ] {
            let Expectations { rules } = toml::from_str(text).unwrap();
            assert_eq!(
                [good, bad, Value::Null].map(|it| rules[0].1.holds(&it)),
                [true, false, false],
                "{text}"
            );
        }
    }
}
