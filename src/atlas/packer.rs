//! Places repeating textures so that each is surrounded by its own border colour.
//!
//! Textures of one size and nearly one border colour form a block. A ring of protective tiles
//! goes round the block, except where it lies against the atlas's edge.

use super::border;
use super::layout::Region;

/// A texture to be placed.
#[derive(Clone, Copy, Debug)]
pub(super) struct PackItem {
    pub side_px: u32,
    pub border: [u8; 4],
}

/// A tile of plain border colour.
#[derive(Clone, Copy, Debug)]
pub(super) struct ProtectiveTile {
    pub region: Region,
    pub colour: [u8; 4],
}

#[derive(Debug, Default)]
pub(super) struct Packing {
    /// One for each item, in their order.
    pub places: Vec<Region>,
    pub protective: Vec<ProtectiveTile>,
}

/// Packs into `area`, whose corner must be the atlas's origin. `None` if they do not fit.
pub(super) fn pack(items: &[PackItem], area: Region) -> Option<Packing> {
    let mut packing = Packing { places: vec![area; items.len()], ..Packing::default() };
    let mut taken: Vec<Region> = Vec::new();
    for members in groups(items) {
        let PackItem { side_px, border } = items[members[0]];
        let Block { inner: block, ringed } =
            find_room(members.len() as u32, side_px, area, &taken)?;
        taken.push(ringed);
        let mut waiting = members.iter();
        for y in (ringed.y..ringed.y + ringed.height).step_by(side_px as usize) {
            for x in (ringed.x..ringed.x + ringed.width).step_by(side_px as usize) {
                let region = Region::square([x, y], side_px);
                let member = if block.encloses(region) { waiting.next() } else { None };
                match member {
                    Some(&member) => packing.places[member] = region,
                    None => packing.protective.push(ProtectiveTile { region, colour: border }),
                }
            }
        }
    }
    Some(packing)
}

/// Indices of items that can share a block. The largest group comes first and gets the corner.
fn groups(items: &[PackItem]) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let suits = |&other: &usize| {
            items[other].side_px == item.side_px
                && border::nearly_match(items[other].border, item.border)
        };
        match groups.iter_mut().find(|group| group.iter().all(suits)) {
            Some(group) => group.push(index),
            None => groups.push(vec![index]),
        }
    }
    groups.sort_by_key(|group| std::cmp::Reverse((items[group[0]].side_px, group.len())));
    groups
}

/// The place of one group of textures.
struct Block {
    inner: Region,
    /// With its ring of protective tiles.
    ringed: Region,
}

impl Block {
    /// No ring is needed above or to the left of the atlas.
    fn new(inner: Region, side: u32) -> Self {
        let left = inner.x.min(side);
        let top = inner.y.min(side);
        let ringed = Region {
            x: inner.x - left,
            y: inner.y - top,
            width: left + inner.width + side,
            height: top + inner.height + side,
        };
        Self { inner, ringed }
    }
}

/// Tries every place and shape for `count` textures, and chooses the one that takes the least room
/// with its ring. That favours the atlas's edges.
fn find_room(count: u32, side: u32, area: Region, taken: &[Region]) -> Option<Block> {
    let corners = (0..area.height / side)
        .flat_map(|row| (0..area.width / side).map(move |column| [column * side, row * side]));
    let blocks_at = |[x, y]: [u32; 2]| {
        (1..=count).rev().map(move |columns| {
            let rows = count.div_ceil(columns);
            Block::new(Region { x, y, width: columns * side, height: rows * side }, side)
        })
    };
    let is_free =
        |region| area.encloses(region) && !taken.iter().any(|other| other.overlaps(region));
    corners
        .flat_map(blocks_at)
        .filter(|block| is_free(block.ringed))
        .min_by_key(|Block { inner, ringed }| (ringed.width * ringed.height, inner.x.max(inner.y)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const AREA: Region = Region { x: 0, y: 0, width: 1024, height: 1024 };

    fn item(side_px: u32, grey: u8) -> PackItem {
        PackItem { side_px, border: [grey; 4] }
    }

    #[test]
    fn a_lone_texture_takes_the_corner_and_three_protective_tiles() {
        let packing = pack(&[item(64, 200)], AREA).unwrap();
        assert_eq!(packing.places, [Region::square([0, 0], 64)]);
        assert_eq!(packing.protective.len(), 3);
    }

    #[test]
    fn nearly_matching_borders_share_their_protection() {
        let shared = pack(&[item(64, 200), item(64, 204)], AREA).unwrap();
        let apart = pack(&[item(64, 200), item(64, 90)], AREA).unwrap();
        assert_eq!((shared.protective.len(), apart.protective.len()), (4, 8));
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(48))]

        #[test]
        fn every_neighbour_has_the_textures_border_colour(
            kinds in prop::collection::vec((5_u32..7, 0_u8..5), 1..12),
        ) {
            let items = Vec::from_iter(kinds.iter().map(|&(log, k)| item(1 << log, k * 50)));
            let packing = pack(&items, AREA).unwrap();
            let textures = packing.places.iter().zip(&items).map(|(&at, s)| (at, s.border));
            let guards = packing.protective.iter().map(|tile| (tile.region, tile.colour));
            let tiles = Vec::from_iter(textures.clone().chain(guards));
            for (place, border) in textures {
                for (dx, dy) in (-1..=1).flat_map(|dx| (-1..=1).map(move |dy| (dx, dy))) {
                    let step = |from: u32, by: i32| from.checked_add_signed(by * place.width as i32);
                    let (Some(x), Some(y)) = (step(place.x, dx), step(place.y, dy)) else { continue };
                    let beside = Region::square([x, y], place.width);
                    let found = Vec::from_iter(tiles.iter().filter(|(at, _)| at.overlaps(beside)));
                    prop_assert_eq!(found, [&(beside, border)]);
                }
            }
        }
    }
}
