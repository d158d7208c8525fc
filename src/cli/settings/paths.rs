//! Paths in a settings file, which was probably written on another computer.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::Arg;

use crate::hil::control::Address;

/// The value of `option`, with a path made relative to the file's `folder`.
pub fn resolved(option: &Arg, text: &str, folder: &Path) -> OsString {
    if option.get_value_parser().type_id() != std::any::TypeId::of::<PathBuf>() {
        return text.into();
    }
    let path = located(text, folder);
    let kind = option.get_value_names().and_then(<[_]>::first);
    let is_a_path = match kind.map(|kind| kind.as_str()) {
        Some("FILE" | "DIR") => true,
        _ if text.contains("://") => false,
        // A receiver that is no address is a log, a pipe or a device, or else standard input.
        Some("SOURCE") => text != "-",
        // A board or a theme may be a built-in name.
        _ => text.contains(['.', '/', '\\']) || path.is_file(),
    };
    if is_a_path { path.into() } else { text.into() }
}

/// `option`, made to take the socket or device in an address as relative to the file's `folder`.
pub fn with_addresses_in(option: Arg, folder: &Path) -> Arg {
    if option.get_value_parser().type_id() != std::any::TypeId::of::<Address>() {
        return option;
    }
    let folder = folder.to_owned();
    option.value_parser(move |text: &str| Address::parse(text, |path| located(path, &folder)))
}

fn located(path: &str, folder: &Path) -> PathBuf {
    // Under Windows the card's root, where the file is, has a drive letter.
    let slashed = path.replace('\\', "/");
    folder.join(match slashed.as_bytes() {
        [letter, b':', b'/', ..] if letter.is_ascii_alphabetic() => &slashed[3..],
        _ => &slashed,
    })
}
