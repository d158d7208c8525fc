//! Board profiles: the display, GPU limits, quality and memory budget of one kind of hardware.
//!
//! A profile is a TOML file laid over `boards/pi3.toml`, which has every key. A [`Board`] holds the
//! result as a typed and checked [`Profile`]. It also remembers which keys the user set, because
//! `fit` adapts the others to the screen that is plugged in and must leave those alone.
//!
//! [`Budget`] divides the profile's one memory figure into pools. Every large allocation of the
//! renderer is sized from a pool at start, which is why memory does not grow during a drive.

mod budget;
mod detect;
mod error;
mod fit;
mod load;
mod mode;
mod profile;
mod rotation;

pub use budget::Budget;
pub use error::BudgetError;
pub(crate) use error::ExtraCause;
#[cfg(feature = "kms")]
pub(crate) use fit::Screen;
pub use load::Board;
#[cfg(feature = "kms")]
pub(crate) use mode::WantedMode;
pub(crate) use profile::{
    BlurKeys, Faces, FadeKeys, GuidanceKeys, LabelKeys, MipFilter, Occluded, Profile, QualityKeys,
    Units,
};
#[cfg(feature = "kms")]
pub(crate) use rotation::Orientation;
pub(crate) use rotation::Rotation;
