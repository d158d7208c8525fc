//! Parsers for the values of options.

use std::ops::RangeInclusive;

use fogline::LonLat;

/// A parser for a number in `range`.
pub fn within(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| {
            format!("\"{text}\" is not a number from {} to {}", range.start(), range.end())
        })
    }
}

pub fn lon_lat(text: &str) -> Result<LonLat, String> {
    let (lon, lat) =
        text.split_once(',').ok_or("give a longitude and a latitude, like 24.94,60.17")?;
    Ok(LonLat::new(within(-360.0..=360.0)(lon)?, within(-90.0..=90.0)(lat)?))
}

pub fn size(text: &str) -> Result<[u32; 2], &'static str> {
    let sides =
        text.split_once(['x', 'X']).and_then(|(w, h)| Some([w.parse().ok()?, h.parse().ok()?]));
    sides.ok_or("give a width and a height, like 800x480")
}

pub fn key_value(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) =
        text.split_once('=').ok_or("give a key and a value, like budget.total_mib=32")?;
    Ok((key.to_owned(), value.to_owned()))
}
