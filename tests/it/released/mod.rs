//! What users have from a release still does what it did. `tests/released` has the files.

mod files;
mod flags;
mod json;
mod port;

use std::path::Path;

use crate::command::Folder;
use crate::support::archives::{write_mbtiles, write_pmtiles};
use crate::support::pictures::{png, tiles};
use crate::support::tiles::{Sketch, rect};

const RELEASE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/e95db48");
const TOKEN: &str = "made-up-for-this-check";

/// The release's files, with the map, imagery and token that its settings name.
fn user_folder() -> Folder {
    let folder = Folder::new();
    for file in Path::new(RELEASE).read_dir().expect("the release is there").flatten() {
        std::fs::copy(file.path(), folder.path("").join(file.file_name())).expect("it is copied");
    }
    let town = Sketch::new().building(rect([0.0; 2], [40.0; 2]), 20.0);
    write_mbtiles(&folder.path("town.mbtiles"), &town.tiles(14..=14));
    let map = rusqlite::Connection::open(folder.path("town.mbtiles")).expect("the map opens");
    map.execute_batch("INSERT INTO metadata VALUES ('name', 'Town'), ('attribution', 'Nobody')")
        .expect("the map is named");
    let aerial = folder.path("aerial.pmtiles");
    write_pmtiles(&aerial, &tiles([14], |_, _, _| png(256, |_, _| [90, 120, 60, 255])));
    // The header's tile type, for PNG.
    let mut bytes = folder.read("aerial.pmtiles");
    bytes[99] = 2;
    folder.write("aerial.pmtiles", bytes);
    folder.write("token.txt", TOKEN);
    folder
}

/// The lines of one of the release's lists, without its comments.
fn lines_of(name: &str) -> Vec<String> {
    let text = std::fs::read_to_string(Path::new(RELEASE).join(name)).expect("the list is there");
    text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).map(Into::into).collect()
}
