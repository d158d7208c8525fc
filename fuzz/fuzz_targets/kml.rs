//! KML, with each input also put where a line's and a track's positions go.

#![no_main]

use fogline::Route;

libfuzzer_sys::fuzz_target!(|text: &str| {
    for document in [
        format!("<kml>{text}</kml>"),
        format!("<kml><LineString><coordinates>{text}</coordinates></LineString></kml>"),
        format!(
            "<kml><gx:Track><gx:coord>1 2</gx:coord><gx:coord>{text}</gx:coord></gx:Track></kml>"
        ),
    ] {
        if let Ok(route) = Route::parse(&document) {
            assert!(route.length_m().is_finite() && route.length_m() > 0.0);
        }
    }
});
