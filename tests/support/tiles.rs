//! A small writer of vector tiles, sharing no code with the reader that it tests.
//!
//! A tag is written `key=value`. The value is a number or a boolean if it reads as one, and text
//! if it does not or is in quotes: `render_height=30`, `name=High Street`, `ref="66"`.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::archives::Tile;
use super::site::{HOME, Metres, Site};

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Point = 1,
    Line = 2,
    Polygon = 3,
}

#[derive(Clone)]
struct Feature {
    shape: Shape,
    tags: Vec<String>,
    /// In world units.
    parts: Vec<Vec<[f64; 2]>>,
}

/// Features placed in metres, to be cut into tiles as a tile builder would cut them.
#[derive(Clone)]
pub struct Sketch {
    pub site: Site,
    /// The units along a tile's side.
    pub extent: u32,
    /// How far features reach past a tile's edge, in those units.
    pub buffer: u32,
    layers: BTreeMap<String, Vec<Feature>>,
}

/// The corners of a rectangle, from its centre and its size.
pub fn rect([x, y]: Metres, [width, depth]: Metres) -> Vec<Metres> {
    let corners = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]];
    corners.map(|[east, north]| [x + east * width, y + north * depth]).to_vec()
}

impl Sketch {
    pub fn new() -> Self {
        Self::at(HOME)
    }

    pub fn at(site: Site) -> Self {
        Self { site, extent: 4096, buffer: 64, layers: BTreeMap::new() }
    }

    pub fn point(self, layer: &str, tags: &[&str], place: Metres) -> Self {
        self.add(layer, tags, Shape::Point, &[vec![place]])
    }

    pub fn line(self, layer: &str, tags: &[&str], places: &[Metres]) -> Self {
        self.add(layer, tags, Shape::Line, &[places.to_vec()])
    }

    /// The outer ring and then the holes, each wound either way.
    pub fn polygon(self, layer: &str, tags: &[&str], rings: &[Vec<Metres>]) -> Self {
        self.add(layer, tags, Shape::Polygon, rings)
    }

    /// An OpenMapTiles road.
    pub fn road(self, class: &str, places: &[Metres]) -> Self {
        self.line("transportation", &[&format!("class={class}")], places)
    }

    /// An OpenMapTiles lake.
    pub fn lake(self, outline: Vec<Metres>) -> Self {
        self.polygon("water", &["class=lake"], &[outline])
    }

    /// An OpenMapTiles building.
    pub fn building(self, outline: Vec<Metres>, height_m: f64) -> Self {
        self.polygon("building", &[&format!("render_height={height_m}")], &[outline])
    }

    fn add(mut self, layer: &str, tags: &[&str], shape: Shape, parts: &[Vec<Metres>]) -> Self {
        let in_world = |part: &Vec<Metres>| part.iter().map(|&at| self.site.world(at)).collect();
        let parts = parts.iter().map(in_world).collect();
        let tags = tags.iter().map(|&tag| tag.to_owned()).collect();
        self.layers.entry(layer.to_owned()).or_default().push(Feature { shape, tags, parts });
        self
    }

    /// The site's own tile, uncompressed.
    pub fn tile(&self) -> Tile {
        (self.site.address(), self.encode(14, [self.site.0, self.site.1].map(i64::from)))
    }

    /// Every tile under the features' bounds, and the site's own, at each zoom.
    pub fn tiles(&self, zooms: RangeInclusive<u8>) -> Vec<Tile> {
        let points = self.layers.values().flatten().flat_map(|f| f.parts.iter().flatten());
        let [min, max] = points.fold([self.site.world([0.0; 2]); 2], |[min, max], &[x, y]| {
            [[min[0].min(x), min[1].min(y)], [max[0].max(x), max[1].max(y)]]
        });
        let (mut tiles, mut made) = (Vec::new(), BTreeSet::new());
        for z in zooms {
            let number = |world: f64| (world * f64::from(1 << z)).floor() as i64;
            for x in number(min[0])..=number(max[0]) {
                for y in number(min[1])..=number(max[1]) {
                    let address = (z, x.rem_euclid(1 << z) as u32, y as u32);
                    if made.insert(address) {
                        tiles.push((address, self.encode(z, [x, y])));
                    }
                }
            }
        }
        tiles
    }

    fn encode(&self, z: u8, corner: [i64; 2]) -> Vec<u8> {
        let mut tile = Vec::new();
        for (name, features) in &self.layers {
            let mut layer = [number_field(15, 2), bytes_field(1, name.as_bytes())].concat();
            let (mut keys, mut values) = (Vec::new(), Vec::new());
            for feature in features {
                let geometry = commands(feature.shape, &self.cut(feature, z, corner));
                if geometry.is_empty() {
                    continue;
                }
                let pairs = feature.tags.iter().flat_map(|tag| {
                    let (key, value) = tag.split_once('=').expect("a tag is key=value");
                    [intern(&mut keys, key), intern(&mut values, value)]
                });
                let fields = [
                    bytes_field(2, &varints(pairs)),
                    number_field(3, feature.shape as u64),
                    bytes_field(4, &varints(geometry)),
                ];
                layer.extend(bytes_field(2, &fields.concat()));
            }
            layer.extend(keys.iter().flat_map(|key| bytes_field(3, key.as_bytes())));
            layer.extend(values.iter().flat_map(|value| bytes_field(4, &typed(value))));
            layer.extend(number_field(5, self.extent.into()));
            tile.extend(bytes_field(3, &layer));
        }
        tile
    }

    /// A feature's parts in one tile's units, clipped to the tile and its buffer.
    fn cut(&self, feature: &Feature, z: u8, corner: [i64; 2]) -> Vec<Vec<[i64; 2]>> {
        let (extent, buffer) = (f64::from(self.extent), f64::from(self.buffer));
        let in_tile =
            |at: &[f64; 2]| [0, 1].map(|i| (at[i] * f64::from(1 << z) - corner[i] as f64) * extent);
        let mut parts = Vec::from_iter(
            feature.parts.iter().map(|part| Vec::from_iter(part.iter().map(in_tile))),
        );
        for axis in [0, 1] {
            for (edge, inward) in [(-buffer, 1.0), (extent + buffer, -1.0)] {
                let depth = |at: [f64; 2]| (at[axis] - edge) * inward;
                parts = parts.iter().flat_map(|part| clip(feature.shape, part, depth)).collect();
            }
        }
        let rounded = |part: &Vec<[f64; 2]>| {
            let mut part = Vec::from_iter(part.iter().map(|at| at.map(|n| n.round() as i64)));
            part.dedup();
            part
        };
        parts.iter().map(rounded).filter(|part| part.len() >= feature.shape as usize).collect()
    }
}

/// What is left of a part where `depth` is not negative. A line may fall into several.
fn clip(shape: Shape, part: &[[f64; 2]], depth: impl Fn([f64; 2]) -> f64) -> Vec<Vec<[f64; 2]>> {
    let (mut kept, mut run) = (Vec::new(), Vec::new());
    let mut previous = part.last().copied().filter(|_| shape == Shape::Polygon);
    for &to in part {
        let inside = depth(to) >= 0.0;
        if let Some(from) = previous.replace(to).filter(|&from| (depth(from) >= 0.0) != inside) {
            let share = depth(from) / (depth(from) - depth(to));
            run.push([0, 1].map(|i| from[i] + (to[i] - from[i]) * share));
            if !inside && shape == Shape::Line {
                kept.push(std::mem::take(&mut run));
            }
        }
        run.extend(inside.then_some(to));
    }
    kept.extend((!run.is_empty()).then_some(run));
    kept
}

fn commands(shape: Shape, parts: &[Vec<[i64; 2]>]) -> Vec<u64> {
    let (mut words, mut cursor) = (Vec::new(), [0; 2]);
    for (number, part) in parts.iter().enumerate() {
        let mut part = part.clone();
        let edges = part.iter().zip(part.iter().cycle().skip(1));
        let area: i64 = edges.map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum();
        if shape == Shape::Polygon && (area > 0) != (number == 0) {
            part.reverse();
        }
        for (index, &point) in part.iter().enumerate() {
            match index {
                0 => words.push(1 << 3 | 1),
                1 => words.push((part.len() as u64 - 1) << 3 | 2),
                _ => {}
            }
            words.extend([0, 1].map(|i| zigzag(point[i] - cursor[i])));
            cursor = point;
        }
        words.extend((shape == Shape::Polygon).then_some(1 << 3 | 7));
    }
    words
}

fn intern<'a>(table: &mut Vec<&'a str>, text: &'a str) -> u64 {
    table.iter().position(|&known| known == text).unwrap_or_else(|| {
        table.push(text);
        table.len() - 1
    }) as u64
}

fn typed(value: &str) -> Vec<u8> {
    match (value.parse::<bool>(), value.parse::<i64>(), value.parse::<f64>()) {
        (Ok(flag), ..) => number_field(7, flag.into()),
        (_, Ok(whole), _) => number_field(6, zigzag(whole)),
        (.., Ok(real)) => [&[3 << 3 | 1][..], &real.to_le_bytes()].concat(),
        _ => bytes_field(1, value.trim_matches('"').as_bytes()),
    }
}

pub fn zigzag(number: i64) -> u64 {
    (number << 1 ^ number >> 63) as u64
}

pub fn varints(numbers: impl IntoIterator<Item = u64>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for mut number in numbers {
        while number >= 0x80 {
            bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        bytes.push(number as u8);
    }
    bytes
}

pub fn number_field(field: u64, number: u64) -> Vec<u8> {
    varints([field << 3, number])
}

/// A protobuf field of bytes.
pub fn bytes_field(field: u64, bytes: &[u8]) -> Vec<u8> {
    [&varints([field << 3 | 2, bytes.len() as u64]), bytes].concat()
}
