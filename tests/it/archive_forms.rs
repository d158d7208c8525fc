//! Archives in forms that are sound but unusual.
