//! Every route format in any encoding, through to guidance.

#![no_main]

use std::time::Duration;

use fogline::{Fix, Navigator, Route};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fogline_fuzz::as_file(bytes, |path| {
        let Ok(route) = Route::open(path) else { return };
        assert!(route.length_m().is_finite() && route.time_left_s(0.0).is_finite());
        let mut navigator = Navigator::new();
        navigator.set_route(Some(&route));
        for step in 0..=4 {
            let now = Duration::from_secs(60) * step;
            navigator.push_fix(
                Fix::at(route.position_at(route.length_m() * f64::from(step) / 4.0)),
                now,
            );
            navigator.update(now);
        }
    });
});
