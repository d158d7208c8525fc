//! Google's encoded polylines, which state neither their precision nor whether they have heights.

use serde_json::value::RawValue;

use super::geojson_lines;
use super::points::{check_count, length_m};
use crate::formats::geojson::parse_part;
use crate::geo::LonLat;
use crate::navigation::route::error::RouteError;
use crate::navigation::route::line::is_on_earth;

/// Each number ends with its only character below `_`.
fn ends_number(character: char) -> bool {
    character < '_'
}

pub(crate) fn append_polyline6(encoded: &str, points: &mut Vec<LonLat>) -> Result<(), RouteError> {
    append_polyline(encoded, 6, points)
}

fn append_polyline(
    encoded: &str,
    decimals: u32,
    points: &mut Vec<LonLat>,
) -> Result<(), RouteError> {
    check_count(points.len() + encoded.matches(ends_number).count() / 2)?;
    let line = polyline::decode_polyline(encoded, decimals).map_err(|error| {
        RouteError::Malformed(format!("a polyline cannot be decoded ({error})"))
    })?;
    points.extend(line.coords().map(|point| LonLat::new(point.x, point.y)));
    Ok(())
}

/// What a response shows of its polylines. With elevation, each point has a third number.
pub(crate) struct Encoding {
    pub decimals: u32,
    /// `None` until a polyline has been read.
    pub has_height: Option<bool>,
    /// The index that the line's last point is said to have.
    pub last_index: Option<usize>,
    /// The length that the line is said to have.
    pub length_m: Option<f64>,
}

/// Reads `geometry`, a slice of `document` that is an encoded polyline or GeoJSON.
pub(crate) fn read(
    document: &str,
    geometry: &RawValue,
    encoding: &mut Encoding,
) -> Result<Vec<LonLat>, RouteError> {
    let mut points = Vec::new();
    if !geometry.get().starts_with('"') {
        geojson_lines::append(document, geometry.get(), &mut points)?;
        return Ok(points);
    }
    let encoded: String = parse_part(document, geometry.get())?;
    let has_height = encoding.has_height.unwrap_or_else(|| encoding.shows_height(&encoded));
    encoding.has_height = Some(has_height);
    encoding.decode(&encoded, has_height)
}

impl Encoding {
    fn decode(&self, encoded: &str, has_height: bool) -> Result<Vec<LonLat>, RouteError> {
        let numbers = encoded.split_inclusive(ends_number).enumerate();
        let flat = numbers.filter(|(index, _)| !has_height || index % 3 != 2);
        let mut points = Vec::new();
        append_polyline(
            &String::from_iter(flat.map(|(_, text)| text)),
            self.decimals,
            &mut points,
        )?;
        Ok(points)
    }

    /// The right reading has the stated count of points, or else the stated length.
    fn shows_height(&self, encoded: &str) -> bool {
        let numbers = encoded.matches(ends_number).count();
        if !numbers.is_multiple_of(3) {
            return false;
        }
        if let Some(points) = self.last_index.map(|last| last as u64 + 1) {
            return numbers as u64 == 3 * points;
        }
        let misfit_m = |has_height| match self.decode(encoded, has_height) {
            Ok(line) => self.length_m.map_or(0.0, |stated_m| (length_m(&line) - stated_m).abs()),
            Err(_) => f64::INFINITY,
        };
        !numbers.is_multiple_of(2) || misfit_m(true) < misfit_m(false)
    }
}

/// Rescales a line that was decoded with six decimals if it has five, which no response states.
///
/// The right reading ends at the `known` places, or without any, has the stated length.
pub(crate) fn resolve_precision(
    line: &mut [LonLat],
    known: impl Iterator<Item = LonLat> + Clone,
    length_m: Option<f64>,
) -> Result<(), RouteError> {
    // Rounding first gives exactly the number that was encoded.
    let as_five = |p: LonLat| LonLat::new((p.lon * 1e6).round() / 1e5, (p.lat * 1e6).round() / 1e5);
    let (Some(&first), Some(&last)) = (line.first(), line.last()) else { return Ok(()) };
    if !line.iter().all(|&point| is_on_earth(as_five(point))) {
        return Ok(());
    }
    let misfit_m = |read: fn(LonLat) -> LonLat| {
        let to_known =
            |end| known.clone().map(|place| place.distance_m(read(end))).reduce(f64::min);
        if let Some((from_m, to_m)) = to_known(first).zip(to_known(last)) {
            return Ok(from_m + to_m);
        }
        let read_m: f64 = line.windows(2).map(|pair| read(pair[0]).distance_m(read(pair[1]))).sum();
        length_m.map(|stated_m| (stated_m - read_m).abs()).ok_or(RouteError::UnknownPrecision)
    };
    if misfit_m(as_five)? < misfit_m(|point| point)? {
        for point in line {
            *point = as_five(*point);
        }
    }
    Ok(())
}
