//! What the test crates share: made-up maps, and ways to watch them being drawn.

// Each crate uses a different part.
#![allow(dead_code)]

pub mod archives;
pub mod city;
pub mod han;
pub mod hills;
pub mod huge;
pub mod ink;
pub mod labels;
pub mod logs;
pub mod pictures;
pub mod rig;
pub mod schemas;
pub mod shared;
pub mod site;
pub mod spy;
pub mod tiles;
