//! Where the vehicle is, and what to do next.

pub(crate) mod gnss;
pub(crate) mod guidance;
pub(crate) mod route;
