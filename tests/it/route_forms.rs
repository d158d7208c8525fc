//! Routes as each router and planner writes them.
