//! What the readers of GPX and KML share.

use quick_xml::events::Event;
use quick_xml::name::LocalName;

/// An element's name without its prefix, in lower case, since files edited by hand stray from the
/// schemas' spelling. A name longer than any that is looked for is empty.
pub(crate) fn folded(name: LocalName) -> heapless::Vec<u8, 24> {
    let mut name = heapless::Vec::from_slice(name.as_ref()).unwrap_or_default();
    name.make_ascii_lowercase();
    name
}

/// Whether the first element has one of these lower-case names. The start of a file is enough.
pub(crate) fn has_root(text: &str, names: &[&str]) -> bool {
    let text = text.trim_start_matches('\u{feff}').trim_start();
    let mut reader = quick_xml::Reader::from_str(text);
    while text.starts_with('<') {
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) => {
                let root = folded(tag.local_name());
                return names.iter().any(|name| name.as_bytes() == root.as_slice());
            }
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => {}
        }
    }
    false
}

/// Makes a reader give an empty element as a start and an end, and forgive a common slip.
pub(crate) fn configure<R>(reader: &mut quick_xml::Reader<R>) {
    reader.config_mut().expand_empty_elements = true;
    // Names such as "Bed & Breakfast" are often left unescaped.
    reader.config_mut().allow_dangling_amp = true;
}

/// A parser's complaint, which may quote the file, made fit for a message.
pub(crate) fn printable(cause: impl std::fmt::Display) -> String {
    cause.to_string().chars().filter(|c| !c.is_control()).take(160).collect()
}
