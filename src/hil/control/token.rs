//! The secret that admits a client. It is never an argument, which every user of a machine can see.

use std::path::Path;

use subtle::ConstantTimeEq;

const VARIABLE: &str = "FOGLINE_TOKEN";
const MIN_BYTES: usize = 16;
const MAX_BYTES: usize = 128;

#[derive(Debug, thiserror::Error)]
pub enum TokenError {
    #[error("{0}: {1}")]
    Unreadable(String, fogline::TextFileError),
    #[error(
        "{0}: a token is one line of {MIN_BYTES} to {MAX_BYTES} characters; make one with \
         `head -c 24 /dev/urandom | base64`"
    )]
    Invalid(String),
}

pub struct Token(String);

impl Token {
    /// From `file`, or else from the environment, if it is there.
    pub fn find(file: Option<&Path>) -> Result<Option<Self>, TokenError> {
        let (origin, text) = match (file, std::env::var_os(VARIABLE)) {
            (Some(path), _) => {
                let origin = path.display().to_string();
                match fogline::tooling::read_text_file(path, 4096) {
                    Ok(text) => (origin, text),
                    Err(cause) => return Err(TokenError::Unreadable(origin, cause)),
                }
            }
            (None, Some(text)) if !text.is_empty() => {
                (VARIABLE.to_owned(), text.to_string_lossy().into_owned())
            }
            _ => return Ok(None),
        };
        let text = text.trim();
        if !(MIN_BYTES..=MAX_BYTES).contains(&text.len()) || text.contains(char::is_control) {
            return Err(TokenError::Invalid(origin));
        }
        Ok(Some(Self(text.to_owned())))
    }

    pub fn reveal(&self) -> &str {
        &self.0
    }

    /// Takes the same time wherever the two differ, and whatever the token's length.
    pub fn matches(&self, offer: &str) -> bool {
        let padded = |text: &str| -> [u8; MAX_BYTES] {
            std::array::from_fn(|at| text.as_bytes().get(at).copied().unwrap_or(0))
        };
        (padded(&self.0).ct_eq(&padded(offer)) & self.0.len().ct_eq(&offer.len())).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_whole_token_matches() {
        let token = Token("0123456789abcdef".to_owned());
        assert!(token.matches("0123456789abcdef"));
        for offer in ["", "0123456789abcde", "0123456789abcdeg", "0123456789abcdef\0"] {
            assert!(!token.matches(offer), "{offer:?}");
        }
    }
}
