//! Drives as people make them, each seen through many kinds of receiver.

mod backing;
mod car;
mod clocks;
mod generated;
mod log;
mod outages;
mod plan;
mod reception;
mod round_trips;
mod stops;
