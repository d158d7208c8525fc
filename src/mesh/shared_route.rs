//! The route, as the tile worker sees it.

use std::sync::{Arc, Mutex, PoisonError};

use crate::navigation::route::Route;

/// Clones share one route. The lock is held only to swap or clone a pointer.
#[derive(Clone, Default)]
pub(crate) struct SharedRoute(Arc<Mutex<(u32, Option<Route>)>>);

impl SharedRoute {
    /// Returns the new route's number, by which what was built for an earlier one is known.
    pub fn replace(&self, route: Option<Route>) -> u32 {
        let mut held = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *held = (held.0.wrapping_add(1), route);
        held.0
    }

    /// With its number.
    pub fn get(&self) -> (u32, Option<Route>) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
