//! The profile and size that a picture was drawn with, which a golden keeps in PNG text chunks.

use std::fmt;
use std::io::{self, Cursor};

use crate::hil::picture::Picture;

const PROFILE_KEYWORD: &str = "Fogline profile";
const SIZE_KEYWORD: &str = "Fogline size";

#[derive(Clone, Debug, PartialEq)]
pub struct Origin {
    /// An older Fogline names none, neither as a target nor in its goldens.
    pub profile: Option<String>,
    /// Of the whole frame, as `--size` has it.
    pub size: String,
}

impl Origin {
    /// `None` for a golden that does not say.
    pub fn of_golden(png: &[u8]) -> Option<Self> {
        let reader = png::Decoder::new(Cursor::new(png)).read_info().ok()?;
        let text = |keyword: &str| {
            let chunk = reader.info().utf8_text.iter().find(|chunk| chunk.keyword == keyword)?;
            chunk.get_text().ok()
        };
        Some(Self { profile: text(PROFILE_KEYWORD), size: text(SIZE_KEYWORD)? })
    }

    /// The file of a golden that comes from here.
    pub fn golden(&self, picture: &Picture) -> io::Result<Vec<u8>> {
        let mut texts = vec![(SIZE_KEYWORD, self.size.as_str())];
        texts.extend(self.profile.as_deref().map(|name| (PROFILE_KEYWORD, name)));
        picture.to_png_with_texts(&texts)
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} on {}", self.size, self.profile.as_deref().unwrap_or("an unknown profile"))
    }
}
