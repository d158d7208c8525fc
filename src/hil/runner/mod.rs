//! Runs scenarios against a drive, through its control port.
//!
//! ```text
//! scenario -> play -> target (a drive, here or elsewhere) -> figures -> checker -> outcome
//!    vehicle --^                                         `-> goldens (compare) -----^
//! ```
//!
//! The target's clock is frozen and stepped, so a slow board and a fast desktop go through the same
//! drive. `vehicle` stands in for the car and its receiver. After each step, the target's state
//! becomes the step's *figures*, which `checker` holds to the scenario's rules, and its picture is
//! compared with a stored one, the *golden*.

mod checker;
mod compare;
mod figures;
mod goldens;
pub mod interrupt;
mod origin;
mod play;
mod target;
mod vehicle;

pub use goldens::{GoldenMode, Goldens};
pub use play::Runner;
pub use target::{Target, TargetError};
