//! What a schema supplies for each of its layers.

use crate::map::mvt::{Shape, Tags};
use crate::map::tile::{Kind, LabelClass};

/// Says what a feature is drawn as, or returns `None` if it is not drawn.
pub(super) type Classifier = fn(&Tags, Shape) -> Option<Kind>;

/// Says how a feature is labelled, or returns `None` if it has no label.
pub(super) type Labeller = fn(&Tags, Shape) -> Option<LabelPriority>;

/// Decides which labels are placed first: by class, and then by rank.
#[derive(Clone, Copy)]
pub(crate) struct LabelPriority {
    pub class: LabelClass,
    /// Lower comes first.
    pub rank: u8,
}

/// The text of a label. Either part may be empty.
#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    pub name: &'a str,
    /// Shown when no font has the glyphs of `name`.
    pub fallback: &'a str,
}

/// How the features of one layer are read.
#[derive(Clone, Copy)]
pub(crate) struct LayerRules {
    pub classify: Option<Classifier>,
    pub label: Option<Labeller>,
}
