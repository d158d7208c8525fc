//! Names the binary protocols that are not read, so that their user can be sent to gpsd.

/// Enough for several epochs of any of them.
pub(super) const SAMPLE_BYTES: usize = 32 << 10;
const MIN_FRAMES: usize = 3;
/// By chance, two given bytes come once in 64 KiB.
const MAX_MEAN_FRAME_BYTES: usize = 1024;

/// Each with the bytes that start its frames, or for DLE framing, those between two frames.
const PROTOCOLS: [(&str, &[u8]); 13] = [
    ("u-blox UBX without NAV-PVT", b"\xb5\x62"),
    ("SiRF binary", b"\xa0\xa2"),
    ("SkyTraq binary", b"\xa0\xa1"),
    ("Trimble TSIP, Garmin or EverMore binary", b"\x10\x03\x10"),
    ("RTCM 3", b"\xd3\x00"),
    ("NovAtel binary", b"\xaa\x44\x12"),
    ("Unicore binary", b"\xaa\x44\xb5"),
    ("Septentrio SBF", b"$@"),
    ("CASIC binary", b"\xba\xce"),
    ("Allystar binary", b"\xf1\xd9"),
    ("Navcom binary", b"\x02\x99\x66"),
    ("Motorola Oncore binary", b"\r\n@@"),
    ("Zodiac binary", b"\xff\x81"),
];

/// The protocol whose frames fill the start of `bytes`, if there is one.
pub(super) fn recognise(bytes: &[u8]) -> Option<&'static str> {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    if !is_binary(sample) {
        return None;
    }
    let frames = |mark: &[u8]| sample.windows(mark.len()).filter(|bytes| *bytes == mark).count();
    let counts = PROTOCOLS.iter().map(|&(name, mark)| (name, frames(mark)));
    let (name, count) = counts.max_by_key(|&(_, count)| count)?;
    (count >= MIN_FRAMES.max(sample.len() / MAX_MEAN_FRAME_BYTES)).then_some(name)
}

/// Whether control characters are too common for text with a little damage.
pub(super) fn is_binary(bytes: &[u8]) -> bool {
    let is_control = |byte: &&u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    bytes.iter().filter(is_control).count() * 20 > bytes.len()
}
