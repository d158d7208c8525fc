//! What came of a run of scenarios, for people and for CI.
//!
//! `outcome` is the plain data that the runner fills in, and gives the lines for a terminal.
//! `junit` and `html` each write the whole run from it, and `plot` draws the page's frame times.
//! Labels and messages may come from a map or from another machine, so all text passes through
//! `markup`.

pub mod html;
pub mod junit;
mod markup;
mod outcome;
mod plot;

pub use markup::printable;
pub use outcome::{Check, Outcome, Pictures, Status, StepOutcome, Totals};
