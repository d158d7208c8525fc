//! Names the binary protocols that are not read, so that their user can be sent to gpsd.

/// Enough for several epochs of any of them.
pub(crate) const SAMPLE_BYTES: usize = 32 << 10;
const MIN_FRAMES: usize = 3;
/// By chance, two given bytes come once in 64 KiB.
const MAX_MEAN_FRAME_BYTES: usize = 1024;

struct Protocol {
    name: &'static str,
    /// The bytes that start its frames, or for DLE framing, those between two frames.
    sync: &'static [u8],
}

const PROTOCOLS: [Protocol; 13] = [
    Protocol { name: "u-blox UBX without NAV-PVT", sync: b"\xb5\x62" },
    Protocol { name: "SiRF binary", sync: b"\xa0\xa2" },
    Protocol { name: "SkyTraq binary", sync: b"\xa0\xa1" },
    Protocol { name: "Trimble TSIP, Garmin or EverMore binary", sync: b"\x10\x03\x10" },
    Protocol { name: "RTCM 3", sync: b"\xd3\x00" },
    Protocol { name: "NovAtel binary", sync: b"\xaa\x44\x12" },
    Protocol { name: "Unicore binary", sync: b"\xaa\x44\xb5" },
    Protocol { name: "Septentrio SBF", sync: b"$@" },
    Protocol { name: "CASIC binary", sync: b"\xba\xce" },
    Protocol { name: "Allystar binary", sync: b"\xf1\xd9" },
    Protocol { name: "Navcom binary", sync: b"\x02\x99\x66" },
    Protocol { name: "Motorola Oncore binary", sync: b"\r\n@@" },
    Protocol { name: "Zodiac binary", sync: b"\xff\x81" },
];

/// The protocol whose frames fill the start of `bytes`, if there is one.
pub(crate) fn recognise(bytes: &[u8]) -> Option<&'static str> {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    if !is_binary(sample) {
        return None;
    }
    let frames = |sync: &[u8]| sample.windows(sync.len()).filter(|bytes| *bytes == sync).count();
    let counts = PROTOCOLS.iter().map(|protocol| (protocol.name, frames(protocol.sync)));
    let (name, count) = counts.max_by_key(|&(_, count)| count)?;
    (count >= MIN_FRAMES.max(sample.len() / MAX_MEAN_FRAME_BYTES)).then_some(name)
}

/// Whether control characters are too common for text with a little damage.
pub(crate) fn is_binary(bytes: &[u8]) -> bool {
    let is_control = |byte: &&u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    bytes.iter().filter(is_control).count() * 20 > bytes.len()
}
