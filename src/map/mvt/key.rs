//! The attribute keys that some schema reads. All others are dropped as a layer is indexed.

/// The attributes that are read. Schemas that spell one thing differently share a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    Class,
    Subclass,
    /// OpenMapTiles' one attribute for "bridge or tunnel".
    Brunnel,
    Bridge,
    Tunnel,
    Link,
    Layer,
    Indoor,
    Height,
    MinHeight,
    Hide3d,
    AdminLevel,
    Name,
    /// The name in the language asked for.
    Translation,
    LatinName,
    InternationalName,
    EnglishName,
    Ref,
    Rank,
    Population,
    Amenity,
    Tourism,
    Historic,
    Leisure,
    Iata,
    Elevation,
    Disputed,
    Part,
    Maritime,
}

impl Key {
    pub const COUNT: usize = Self::Maritime as usize + 1;

    pub fn named(name: &[u8], language: Option<&str>) -> Option<Self> {
        if let [b'n', b'a', b'm', b'e', b':' | b'_', code @ ..] = name
            && language.is_some_and(|language| code.eq_ignore_ascii_case(language.as_bytes()))
        {
            return Some(Self::Translation);
        }
        Some(match name {
            b"class" | b"kind" => Self::Class,
            b"subclass" | b"kind_detail" => Self::Subclass,
            b"brunnel" => Self::Brunnel,
            b"bridge" | b"is_bridge" => Self::Bridge,
            b"tunnel" | b"is_tunnel" => Self::Tunnel,
            b"ramp" | b"link" | b"is_link" => Self::Link,
            b"layer" => Self::Layer,
            b"indoor" => Self::Indoor,
            b"render_height" | b"height" => Self::Height,
            b"render_min_height" | b"min_height" => Self::MinHeight,
            b"hide_3d" => Self::Hide3d,
            b"admin_level" => Self::AdminLevel,
            b"name" => Self::Name,
            b"name:latin" => Self::LatinName,
            b"name_int" => Self::InternationalName,
            b"name:en" | b"name_en" => Self::EnglishName,
            b"ref" => Self::Ref,
            b"rank" => Self::Rank,
            b"population" => Self::Population,
            b"amenity" => Self::Amenity,
            b"tourism" => Self::Tourism,
            b"historic" => Self::Historic,
            b"leisure" => Self::Leisure,
            b"iata" => Self::Iata,
            b"ele" | b"elevation" => Self::Elevation,
            b"disputed" => Self::Disputed,
            b"part" | b"building:part" => Self::Part,
            b"maritime" => Self::Maritime,
            _ => return None,
        })
    }
}
