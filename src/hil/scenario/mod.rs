//! Scenarios: TOML files of steps, each with what to do and what must then hold.
//!
//! `file` is the format, and `expect` has the rules that a step may assert. Both work on text
//! alone. `load` adds the routes and fog that a scenario names, and turns its steps into commands.
//! All of this is checked before any scenario runs, and each mistake is reported with its line.

mod expect;
mod file;
mod load;

pub use expect::{Expectations, Rule, describe};
pub use file::{Reception, Scenario};
pub use load::{LoadError, LoadedScenario, LoadedStep, named_file, read};
