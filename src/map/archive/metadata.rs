//! The optional descriptive metadata of both containers.

use std::fmt;
use std::io::Read;

use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// How much of the JSON is read. Only tile statistics make it longer.
pub(super) const MAX_JSON_BYTES: usize = 256 << 10;
const MAX_TEXT_CHARS: usize = 512;
const MAX_LAYERS: usize = 256;

#[derive(Default)]
pub(super) struct Metadata {
    pub name: Option<String>,
    pub attribution: Option<String>,
    pub encoding: Option<String>,
    pub layers: Vec<String>,
}

impl Metadata {
    /// Takes what it can from a JSON object. Keys read before a fault are kept.
    pub fn read_json(&mut self, json: impl Read) {
        let json = json.take(MAX_JSON_BYTES as u64);
        if let Err(error) = serde_json::Deserializer::from_reader(json).deserialize_map(self) {
            log::debug!("skipped the rest of the archive's metadata: {error}");
        }
    }
}

impl<'de> Visitor<'de> for &mut Metadata {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        #[derive(Deserialize)]
        struct Layer {
            id: Option<String>,
        }

        while let Some(key) = map.next_key::<String>()? {
            let mut text = || Ok(map.next_value::<Option<String>>()?.and_then(|t| plain_text(&t)));
            match key.as_str() {
                "name" => self.name = text()?,
                "attribution" => self.attribution = text()?,
                // Other kinds of archive may have something else under this key.
                "encoding" => {
                    self.encoding =
                        map.next_value::<serde_json::Value>()?.as_str().and_then(plain_text)
                }
                "vector_layers" => {
                    let layers = map.next_value::<Option<Vec<Layer>>>()?.into_iter().flatten();
                    self.layers = layers.filter_map(|layer| layer.id).take(MAX_LAYERS).collect();
                    self.layers.shrink_to_fit();
                }
                _ => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        Ok(())
    }
}

/// One line of text from a snippet of HTML, or `None` if it has no text.
pub(super) fn plain_text(html: &str) -> Option<String> {
    let mut text = String::new();
    let mut rest = html;
    while let Some((before, after)) = rest.split_once('<') {
        text.push_str(before);
        let opens_tag = after.starts_with(|c: char| c.is_ascii_alphabetic() || c == '/');
        rest = match opens_tag.then(|| after.split_once('>')).flatten() {
            Some((tag, after)) => {
                text.extend(tag.starts_with("br").then_some(' '));
                after
            }
            None => {
                text.push('<');
                after
            }
        };
    }
    text.push_str(rest);
    let text = html_escape::decode_html_entities(&text);
    let words = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|w| !w.is_empty());
    let spaced = words.flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    Some(spaced.take(MAX_TEXT_CHARS).collect::<String>()).filter(|line| !line.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_becomes_one_line_of_text() {
        let html = "<a href=\"x\">&copy; A</a><br>\n <b>&#169; B &amp; C</b> z < 5";
        assert_eq!(plain_text(html).unwrap(), "© A © B & C z < 5");
        assert_eq!(plain_text(" <a></a> "), None);
    }

    #[test]
    fn keys_before_a_fault_are_kept() {
        let mut metadata = Metadata::default();
        metadata
            .read_json(&br#"{"name":"N","vector_layers":[{"id":"water"}],"attribution":[}"#[..]);
        assert_eq!(metadata.name.as_deref(), Some("N"));
        assert_eq!(metadata.layers, ["water"]);
    }
}
