//! PMTiles headers, directories and metadata, and the detection of compression and schema.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fogline_fuzz::as_file(bytes, |path| {
        fogline::fuzzing::archive(path);
        let _ = fogline::Map::open(path);
        if let Ok(terrain) = fogline::Terrain::open(path) {
            assert!(terrain.height_m(terrain.bounds().centre()).is_none_or(f64::is_finite));
        }
    });
});
