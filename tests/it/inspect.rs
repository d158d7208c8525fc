//! What `fogline inspect` makes of each kind of file.
