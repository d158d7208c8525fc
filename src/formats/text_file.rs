//! The one place that decodes the text files that users write.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Why a text file cannot be read. Messages leave the path to the caller.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TextFileError {
    /// The operating system could not open or read the file.
    #[error("cannot read the file: {0}; check the path and its permissions")]
    Io(io::Error),
    /// The path names a directory.
    #[error("this is a directory; give a file")]
    Directory,
    /// The file is larger than any of its kind should be.
    #[error("the file is over the limit of {limit_bytes} bytes; check that it is the right one")]
    TooLarge {
        /// The largest file that is read.
        limit_bytes: u64,
    },
    /// The file is not text.
    #[error("the file is not text; unpack it if it is compressed, or save it as UTF-8")]
    Binary,
    /// The file breaks the rules of the encoding that it starts in.
    #[error("the file starts as {0} but is cut short or damaged; save it again as UTF-8")]
    Malformed(&'static str),
}

/// Reads a file or a pipe of UTF-8, UTF-16 or a legacy code page, and ends every line with `\n`.
pub fn read(path: &Path, limit_bytes: u64) -> Result<String, TextFileError> {
    if path.is_dir() {
        return Err(TextFileError::Directory);
    }
    let file = File::open(path).map_err(TextFileError::Io)?;
    // A pipe states no length, so the limit is checked on what arrives too.
    let stated_bytes = file.metadata().map_or(0, |stat| stat.len());
    if stated_bytes > limit_bytes {
        return Err(TextFileError::TooLarge { limit_bytes });
    }
    let mut bytes = Vec::with_capacity(stated_bytes as usize);
    file.take(limit_bytes.saturating_add(1)).read_to_end(&mut bytes).map_err(TextFileError::Io)?;
    if bytes.len() as u64 > limit_bytes {
        return Err(TextFileError::TooLarge { limit_bytes });
    }
    decode(bytes, |name| {
        log::warn!(
            "{}: is not valid UTF-8 and was read as {name}; if names come out wrong, save it as UTF-8",
            path.display()
        );
    })
}

/// `on_guess` is told the encoding, if the file does not settle it.
fn decode(bytes: Vec<u8>, on_guess: impl FnOnce(&str)) -> Result<String, TextFileError> {
    let by_bom = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let mut text = match by_bom.or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) if encoding != UTF_8 => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes)
            .ok_or(by_bom.map_or(TextFileError::Binary, |_| TextFileError::Malformed("UTF-16")))?
            .into_owned(),
        _ => match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(_) if by_bom.is_some() => return Err(TextFileError::Malformed("UTF-8")),
            Err(error) => decode_by_guess(error.as_bytes(), on_guess),
        },
    };
    text.truncate(text.trim_end_matches('\x1a').len());
    if is_binary(&text) {
        return Err(TextFileError::Binary);
    }
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    if text.contains('\r') {
        text = text.replace("\r\n", "\n");
        text = text.replace('\r', "\n");
    }
    Ok(text)
}

/// Text in a code page is almost never valid UTF-8 by chance. So a file that is mostly valid is
/// taken for UTF-8 with stray bytes, and any other goes to the detector.
fn decode_by_guess(bytes: &[u8], on_guess: impl FnOnce(&str)) -> String {
    let mut valid_chars = 0;
    let mut invalid_bytes = 0;
    for chunk in bytes.utf8_chunks() {
        valid_chars += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        invalid_bytes += chunk.invalid().len();
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let encoding = if valid_chars >= invalid_bytes {
        UTF_8
    } else {
        detector.guess(None, Utf8Detection::Deny)
    };
    let text = encoding.decode_without_bom_handling(bytes).0.into_owned();
    // A file that is no text at all gets a refusal instead.
    if !is_binary(&text) {
        on_guess(encoding.name());
    }
    text
}

/// DOS tools end a file with Ctrl-Z, which is no sign of binary there.
fn is_binary(text: &str) -> bool {
    text.trim_end_matches('\x1a').bytes().any(|byte| matches!(byte, 0..=8 | 0x0e..=0x1a))
}

/// Every format that is read is mostly ASCII, so in UTF-16 every other byte is mostly zero.
pub(crate) fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = || bytes.chunks_exact(2).take(512);
    let mostly_zero =
        |at: usize| units().filter(|unit| unit[at] == 0).count() * 2 > units().count();
    if mostly_zero(1) {
        Some(UTF_16LE)
    } else if mostly_zero(0) {
        Some(UTF_16BE)
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(bytes: Vec<u8>) -> Result<String, TextFileError> {
        super::decode(bytes, |_| {})
    }

    #[test]
    fn a_code_page_is_guessed_and_named_and_a_stray_byte_spoils_only_itself() {
        use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1251};
        for (encoding, text) in [
            (WINDOWS_1251, "Невский проспект, улица Марата"),
            (GBK, "长安街, 北京市中心的道路"),
            (SHIFT_JIS, "表参道から青山通りへ"),
        ] {
            let mut named = String::new();
            let read =
                super::decode(encoding.encode(text).0.into(), |name| named = name.to_owned());
            assert_eq!((read.unwrap().as_str(), named.as_str()), (text, encoding.name()));
        }
        assert_eq!(decode(["Töölö".as_bytes(), b"\xa0"].concat()).unwrap(), "Töölö\u{fffd}");
    }

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let mut files = vec![b"T\xf6\xf6l\xf6 \x80\nb\n\x1a".to_vec()];
        for text in ["Töölö €\r\nb\r", "\u{feff}Töölö €\rb\r\n"] {
            files.push(text.into());
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        for bytes in files {
            assert_eq!(decode(bytes).unwrap(), "Töölö €\nb\n");
        }
    }

    #[test]
    fn binary_and_cut_files_are_refused() {
        assert!(matches!(decode(b"\x1f\x8b\x08\0abc".into()), Err(TextFileError::Binary)));
        assert!(matches!(decode(vec![0; 64]), Err(TextFileError::Binary)));
        assert!(matches!(decode(b"\xff\xfea\0b".into()), Err(TextFileError::Malformed("UTF-16"))));
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_pipe_is_read_up_to_the_limit() {
        use std::{io::Write, os::fd::AsRawFd};

        let through_pipe = |limit_bytes| {
            let (reader, mut writer) = io::pipe().unwrap();
            writer.write_all(b"four").unwrap();
            drop(writer);
            read(Path::new(&format!("/dev/fd/{}", reader.as_raw_fd())), limit_bytes)
        };
        assert_eq!(through_pipe(4).unwrap(), "four");
        assert!(matches!(through_pipe(3), Err(TextFileError::TooLarge { limit_bytes: 3 })));
    }
}
