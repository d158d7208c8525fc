//! UBX, as it comes and under a good checksum, which chance would hardly ever find.

#![no_main]

use std::time::Duration;

use fogline::NmeaStream;

const PAYLOAD_BYTES: u8 = 92;

fn nav_pvt(payload: &[u8]) -> Vec<u8> {
    let mut frame = [&[0xb5, 0x62, 1, 7, PAYLOAD_BYTES, 0], payload].concat();
    let (mut sum, mut sum_of_sums) = (0_u8, 0_u8);
    for &byte in &frame[2..] {
        sum = sum.wrapping_add(byte);
        sum_of_sums = sum_of_sums.wrapping_add(sum);
    }
    frame.extend([sum, sum_of_sums]);
    frame
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut stream = NmeaStream::default();
    let frames = bytes.chunks_exact(PAYLOAD_BYTES.into()).map(nav_pvt);
    for piece in [bytes.to_vec()].into_iter().chain(frames) {
        stream.push(&piece, Duration::ZERO, |fix| fogline_fuzz::check_fix(&fix));
    }
});
