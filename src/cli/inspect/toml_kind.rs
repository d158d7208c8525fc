//! Tells the four kinds of TOML file apart by their keys, even with mistakes in them.

use toml::Table;

use crate::cli::settings::keys::{leaves, option_keys, profile_keys};

const DEFAULT_THEME: &str = include_str!("../../../assets/themes/default.toml");
/// A key less like a known one than this is no misspelling of it.
const MIN_LIKENESS: f64 = 0.7;
/// What an unknown key counts for, if the kind has the section that it is in.
const SECTION_LIKENESS: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TomlKind {
    Board,
    Theme,
    Scenario,
    Settings,
}

impl TomlKind {
    /// The kind that knows the file's keys best. A settings file may hold every key of a board
    /// profile, so one that holds nothing else is a profile.
    pub fn of(file: &Table) -> Self {
        let mut keys = Vec::from_iter(leaves("", file).into_iter().map(|(key, _)| key));
        keys.retain(|key| key != "version");
        let mut best = Self::Board;
        let mut best_score = 0.0;
        for kind in [Self::Board, Self::Theme, Self::Scenario, Self::Settings] {
            let known = kind.keys();
            let score = keys.iter().map(|key| kind.likeness(key, &known)).sum();
            if score > best_score {
                best = kind;
                best_score = score;
            }
        }
        best
    }

    fn keys(self) -> Vec<String> {
        match self {
            Self::Board => profile_keys(),
            Self::Theme => {
                let theme = DEFAULT_THEME.parse().unwrap_or_default();
                leaves("", &theme).into_iter().map(|(key, _)| key).collect()
            }
            Self::Scenario => ["about", "data", "always", "step"].map(String::from).to_vec(),
            Self::Settings => [option_keys(), profile_keys(), vec!["set".to_owned()]].concat(),
        }
    }

    /// From 0 for a key that is foreign to this kind, to 1 for one that it has.
    fn likeness(self, key: &str, known: &[String]) -> f64 {
        let key = key.to_lowercase().replace('-', "_");
        let section = key.split_once('.').map(|(section, _)| section);
        // These sections hold keys of any name.
        let key = match (self, section) {
            (Self::Scenario, Some(section)) | (Self::Settings, Some(section @ "set")) => section,
            _ => &key,
        };
        let shares_section = |own: &String| {
            section.is_some() && own.split_once('.').map(|(section, _)| section) == section
        };
        let spellings = known.iter().map(|own| strsim::normalized_damerau_levenshtein(own, key));
        match spellings.fold(0.0, f64::max) {
            likeness if likeness >= MIN_LIKENESS => likeness,
            _ if known.iter().any(shares_section) => SECTION_LIKENESS,
            _ => 0.0,
        }
    }
}
