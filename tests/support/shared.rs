//! Real maps, routes, logs and scenes, which are not part of the repository.

use std::path::PathBuf;

const HELP: &str = "Real data is not part of the repository. FOGLINE_TEST_DATA must name a folder \
    that holds maps/, routes/, nmea/ and the rest, with the camera paths beside it in \
    ../bench/scenes/. docs/test-data.md lists the files and says where each comes from.";

/// A path within the folder that `FOGLINE_TEST_DATA` names. Tests that call this are `#[ignore]`d.
#[track_caller]
pub fn data(path: &str) -> PathBuf {
    let Some(folder) = std::env::var_os("FOGLINE_TEST_DATA").filter(|name| !name.is_empty()) else {
        panic!("This test needs {path}, but FOGLINE_TEST_DATA is not set.\n{HELP}");
    };
    let path = std::path::absolute(folder).expect("the folder has a name").join(path);
    assert!(path.exists(), "This test needs {}, which is missing.\n{HELP}", path.display());
    path
}
