//! Receivers that speak UBX, or report through gpsd.
