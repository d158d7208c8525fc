//! Text from a file, and notes about a file.

use crate::navigation::route::draft::Draft;

/// A file's words, made fit for a message or a sign.
pub(crate) fn one_line(text: &str) -> String {
    let text = text.trim_matches(|c: char| c.is_whitespace() || c.is_control());
    text.chars().map(|c| if c.is_control() { ' ' } else { c }).take(300).collect()
}

pub(crate) fn note_alternatives(draft: &mut Draft, count: usize) {
    if count > 1 {
        draft.add_note(format_args!("the response has {count} routes; took the first"));
    }
}
