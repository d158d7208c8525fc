//! NMEA and UBX bytes in, fixes out, in fixed memory.

use super::epoch::{Epoch, EpochMerger};
use super::nmea::{self, Sentence};
use super::nmea_framer::NmeaFramer;
use super::report::MessageKind;
use super::ubx::{self, PvtFramer};
use crate::navigation::gnss::status::ReceiverStatus;

/// Both framers see every byte, so that damage to one protocol hides nothing of the other.
#[derive(Default)]
pub(crate) struct Decoder {
    framer: NmeaFramer,
    pvt_framer: PvtFramer,
    /// The count of skipped bytes from before the NAV-PVT frame that is arriving.
    skipped_before_pvt: u64,
    merger: EpochMerger,
    /// How many sentences and frames were valid, which shows that the bytes are understood.
    pub messages: u64,
}

impl Decoder {
    /// Takes a byte. If that completes the first message of a new epoch, returns the epoch before.
    pub fn push(&mut self, byte: u8, status: &mut ReceiverStatus) -> Option<Epoch> {
        let frame = self.pvt_framer.push(byte);
        if self.pvt_framer.held_bytes() == 1 {
            self.skipped_before_pvt = status.skipped_bytes;
        }
        match frame {
            Some(ubx::Frame::Valid(report)) => {
                // The NMEA framer has taken the frame for garbage, or for the start of a comment.
                status.skipped_bytes = self.skipped_before_pvt;
                self.framer.start_line();
                self.messages += 1;
                return self.merger.add(MessageKind::NavPvt, report, status);
            }
            Some(ubx::Frame::WrongChecksum) => status.bad_checksums += 1,
            None => {}
        }
        self.push_nmea(byte, status)
    }

    fn push_nmea(&mut self, byte: u8, status: &mut ReceiverStatus) -> Option<Epoch> {
        let frame = self.framer.push(byte, status)?;
        match nmea::parse(&frame) {
            Sentence::Known(kind, report) => {
                self.messages += 1;
                return self.merger.add(kind, report, status);
            }
            Sentence::Other => self.messages += u64::from(frame.is_checked),
            Sentence::Incomplete => status.skipped_bytes += frame.text.len() as u64 + 1,
        }
        None
    }

    /// The open epoch, if no more of it is expected.
    pub fn take_complete(&mut self, status: &mut ReceiverStatus) -> Option<Epoch> {
        if self.merger.is_complete() { self.merger.deliver(status) } else { None }
    }

    /// The open epoch, if it has a position. For when the source has fallen silent.
    pub fn take_partial(&mut self, status: &mut ReceiverStatus) -> Option<Epoch> {
        if self.merger.has_position() { self.merger.deliver(status) } else { None }
    }

    /// What is left at the end of the stream. Call it until it gives `None`.
    pub fn finish(&mut self, status: &mut ReceiverStatus) -> Option<Epoch> {
        self.push(b'\n', status).or_else(|| self.merger.deliver(status))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::navigation::gnss::fix::is_plausible;

    fn line(body: &str) -> String {
        format!("${body}*{:02X}\r\n", body.bytes().fold(0, |sum, byte| sum ^ byte))
    }

    fn rmc(second: usize) -> String {
        line(&format!("GNRMC,1200{second:02},A,4330.0,N,00715.0,E,10,90,010626,,,A"))
    }

    fn gga(second: usize) -> String {
        line(&format!("GNGGA,1200{second:02},4330.0,N,00715.0,E,1,09,1.0,5,M,,M,,"))
    }

    fn decode(bytes: &[u8]) -> Vec<Epoch> {
        let (mut decoder, mut status) = (Decoder::default(), ReceiverStatus::default());
        let mut epochs: Vec<_> = bytes.iter().flat_map(|&b| decoder.push(b, &mut status)).collect();
        epochs.extend(std::iter::from_fn(|| decoder.finish(&mut status)));
        epochs
    }

    #[test]
    fn an_epoch_is_given_at_its_last_sentence_even_after_one_was_lost() {
        let (mut decoder, mut status) = (Decoder::default(), ReceiverStatus::default());
        let mut feed = |text: String| -> Vec<_> {
            let push = |b| [decoder.push(b, &mut status), decoder.take_complete(&mut status)];
            text.bytes().flat_map(push).flatten().map(|e| e.fix.speed_mps.is_some()).collect()
        };
        assert_eq!(feed(gga(0) + &rmc(0) + &gga(1)), [true]);
        assert_eq!(feed(rmc(1)), [true]);
        assert_eq!(feed(gga(2) + &rmc(2)), [true]);
        assert_eq!(feed(gga(3) + &gga(4)), [false]);
        assert_eq!(feed(rmc(4)), [true]);
        assert!(feed(gga(5)).is_empty());
        assert_eq!(feed(rmc(5)), [true]);
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(500))]

        #[test]
        fn garbage_between_lines_costs_no_fix(
            junk in prop::collection::vec(prop::collection::vec(any::<u8>(), 0..400), 1..8),
        ) {
            let epoch = |(second, junk): (usize, &Vec<u8>)| {
                [junk, &b"\n"[..], rmc(second).as_bytes()].concat()
            };
            let bytes: Vec<u8> = junk.iter().enumerate().flat_map(epoch).collect();
            prop_assert_eq!(decode(&bytes).len(), junk.len());
        }

        #[test]
        fn nonsense_under_a_good_checksum_gives_only_sane_values(
            kind in "GP(RMC|GGA|GNS|GLL|VTG|GST|ZDA)",
            changes in prop::collection::vec((1..12usize, "|NaN|inf|-1|1e99|0|[0-9.]{1,12}"), 0..4),
            is_rmc: bool,
        ) {
            let text = if is_rmc { rmc(1) } else { gga(1) };
            let mut fields: Vec<_> = text[1..text.len() - 5].split(',').collect();
            fields[0] = &kind;
            for (at, value) in &changes {
                fields[*at] = value;
            }
            for Epoch { fix, .. } in decode((rmc(0) + &line(&fields.join(","))).as_bytes()) {
                prop_assert!(is_plausible(&fix.position));
                prop_assert!(fix.course_deg.is_none_or(|deg| (0.0..360.0).contains(&deg)));
                prop_assert!(fix.speed_mps.is_none_or(|mps| mps.is_finite() && mps >= 0.0));
            }
        }
    }
}
