//! What one message says of a fix, in a form that NMEA and UBX share.

use crate::geo::LonLat;

/// The kinds of message that are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MessageKind {
    Rmc,
    Gga,
    Gns,
    Gll,
    Vtg,
    Gst,
    Zda,
    /// UBX's message with a complete fix. The others are NMEA sentences.
    NavPvt,
}

/// The parts of a fix that one message gives, or that several give when merged.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Report {
    pub ms_of_day: Option<u32>,
    /// Days since 1970.
    pub day: Option<u32>,
    /// Only ever a valid position.
    pub position: Option<LonLat>,
    pub is_dead_reckoned: bool,
    pub speed_mps: Option<f64>,
    pub course_deg: Option<f64>,
    pub hdop: Option<f64>,
    pub accuracy_m: Option<f64>,
    pub satellites: Option<u8>,
}
