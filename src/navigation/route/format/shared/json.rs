//! Numbers and errors in routers' JSON.

use serde::{Deserialize, Deserializer};

use crate::formats::geojson::Number;
use crate::navigation::route::error::RouteError;

/// Reads an optional number, which a tool may have put in quotes.
pub(crate) fn optional_number<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<f64>, D::Error> {
    Ok(Option::<Number>::deserialize(deserializer)?.map(|number| number.0))
}

/// A count or a code, which some tools write back as `2.0` or `"2"`.
#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(try_from = "Number")]
pub(crate) struct Integer(pub u32);

impl Integer {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// As the number of a roundabout's exit. Some routers give 0 for a route that ends on the ring.
    pub fn exit(self) -> Option<u8> {
        self.0.try_into().ok().filter(|&exit| exit > 0)
    }
}

impl TryFrom<Number> for Integer {
    type Error = String;

    fn try_from(Number(number): Number) -> Result<Self, String> {
        let integer = number as u32;
        (f64::from(integer) == number)
            .then_some(Self(integer))
            .ok_or_else(|| format!("{number} is not a count"))
    }
}

pub(crate) fn malformed(error: serde_json::Error) -> RouteError {
    if error.is_eof() {
        RouteError::Malformed(format!("the JSON is cut short at line {}", error.line()))
    } else {
        RouteError::Malformed(error.to_string())
    }
}
