//! Camera paths in CSV: a row of `lon,lat,zoom,bearing,pitch` for each frame.

use std::path::Path;

use fogline::{Camera, LonLat};

use crate::cli::args::within;
use crate::cli::error::Error;

const FILE_LIMIT_BYTES: u64 = 64 << 20;
const NEEDS: &str = "each frame needs a row of lon,lat,zoom,bearing,pitch";
const COLUMNS: [(&str, [f64; 2]); 5] = [
    ("lon", [-360.0, 360.0]),
    ("lat", [-90.0, 90.0]),
    ("zoom", [0.0, Camera::MAX_ZOOM]),
    ("bearing", [-1e9, 1e9]),
    ("pitch", [0.0, Camera::MAX_PITCH_DEG]),
];

pub fn read(path: &Path) -> Result<Vec<Camera>, Error> {
    let text =
        fogline::tooling::read_text_file(path, FILE_LIMIT_BYTES).map_err(|error| error.to_string());
    text.and_then(|text| parse(&text))
        .map_err(|cause| Error::CameraPath { path: path.to_owned(), cause })
}

/// The header may name the columns in any order. With no header they are in the usual one.
fn parse(text: &str) -> Result<Vec<Camera>, String> {
    let lines =
        Vec::from_iter((1..).zip(text.lines()).filter(|(_, line)| !is_blank_or_comment(line)));
    let header = lines.iter().position(|(_, line)| {
        let line = line.to_lowercase();
        COLUMNS.iter().filter(|(name, _)| line.contains(name)).count() >= 3
    });
    let lines = &lines[header.unwrap_or(0)..];
    let first = lines.first().map_or("", |(_, line)| line);
    let delimiter = [b'\t', b';', b'|']
        .into_iter()
        .find(|mark| first.as_bytes().contains(mark))
        .unwrap_or(b',');
    let table = Vec::from_iter(lines.iter().map(|&(_, line)| line)).join("\n");
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(header.is_some())
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(table.as_bytes());

    // Where each of `COLUMNS` is in a row.
    let mut positions = [0, 1, 2, 3, 4];
    let mut width = COLUMNS.len();
    if header.is_some() {
        let names = reader.headers().map_err(|error| error.to_string())?;
        for (position, (name, _)) in positions.iter_mut().zip(COLUMNS) {
            let found = names.iter().position(|cell| cell.to_lowercase().starts_with(name));
            *position =
                found.ok_or_else(|| format!("the header has no column `{name}`; {NEEDS}"))?;
        }
        width = names.len();
    }
    let mut cameras = Vec::new();
    for row in reader.records() {
        let row = row.map_err(|error| error.to_string())?;
        if row.iter().all(str::is_empty) {
            continue;
        }
        let in_table = row.position().map_or(1, csv::Position::line) as usize;
        let line = lines.get(in_table - 1).map_or(0, |&(number, _)| number);
        if row.iter().skip(width).any(|cell| !cell.is_empty()) {
            return Err(format!(
                "line {line} has more than {width} cells; write decimals with a point, and name \
                 every column in a header"
            ));
        }
        let cell = |column: usize| {
            let (name, [low, high]) = COLUMNS[column];
            // No value here reaches a thousand, so a comma within one is a decimal comma.
            let number = row.get(positions[column]).unwrap_or_default().replace(',', ".");
            within(low..=high)(&number.replace('\u{2212}', "-"))
                .map_err(|cause| format!("line {line}, {name}: {cause}; {NEEDS}"))
        };
        cameras.push(Camera::new(LonLat::new(cell(0)?, cell(1)?), cell(2)?, cell(3)?, cell(4)?));
    }
    if cameras.is_empty() {
        return Err(format!("it has no rows; {NEEDS}"));
    }
    Ok(cameras)
}

/// A spreadsheet's errors start with `#` too, and must not be skipped.
fn is_blank_or_comment(line: &str) -> bool {
    const ERRORS: [&str; 7] = ["#N/A", "#DIV/0", "#VALUE", "#REF", "#NAME", "#NUM", "#NULL"];
    let line = line.trim();
    line.is_empty() || line.starts_with('#') && !ERRORS.iter().any(|error| line.starts_with(error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spreadsheets_forms_read_like_the_plain_one() {
        let expected = Ok(vec![Camera::new(LonLat::new(24.5, 60.0), 17.0, 90.0, 45.0)]);
        assert_eq!(parse("lon,lat,zoom,bearing,pitch\n24.5,60,17,90,45\n"), expected);
        assert_eq!(parse("24.5,60,17,90,45"), expected);
        assert_eq!(parse("My path\nLat;Lon;Zoom;Pitch;Bearing\n;;;;\n60;24,5;17;45;90"), expected);
    }

    #[test]
    fn a_row_is_never_dropped_or_shifted_in_silence() {
        let fault = |text| parse(text).unwrap_err();
        assert!(fault("# A path\n1,2,3,4,5\n\n#N/A,2,3,4,5").starts_with("line 4, lon"));
        assert!(fault("24,5,6,1,17,90,45").starts_with("line 1 has more than 5 cells"));
        assert!(fault("lon,lat,zoom,pitch\n1,2,3,4").contains("no column `bearing`"));
    }

    #[test]
    fn a_bad_cell_is_named_by_line_and_column() {
        let fault = parse("lon,lat,zoom,bearing,pitch\n1,2,3,4,5\n1,2,NaN,4,5").unwrap_err();
        assert!(fault.starts_with("line 3, zoom"), "{fault}");
    }
}
