//! Gathers a theme's repeating textures, lays them out, and makes their mips.

use std::collections::BTreeMap;

use glam::Vec4;
use serde_json::json;

use super::error::AtlasError;
use super::layout::{Region, Regions};
use super::packer::{self, PackItem, ProtectiveTile};
use super::{art, border, mips};
use crate::board::Board;
use crate::image::{Image, png_file};
use crate::theme::{TextureId, Theme};

/// Vertices give a texture's offset and scale in this many steps of the atlas's side.
pub(crate) const PLACE_STEPS: u32 = 128;

/// What a mesh needs to know about one repeating texture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlacedTexture {
    /// Offset x, offset y and scale, in [`PLACE_STEPS`].
    pub place: [u8; 3],
    /// What the texture fades to in the distance.
    pub mean: Vec4,
}

pub(crate) type Placements = BTreeMap<TextureId, PlacedTexture>;

#[derive(Debug)]
struct Texture {
    name: String,
    image: Image,
    border: [u8; 4],
    region: Region,
}

/// The atlas of a theme on a board, as it is before any glyph or imagery is put into it.
#[derive(Debug)]
pub struct Atlas {
    side_px: u32,
    seam_guard: bool,
    textures: Vec<Texture>,
    protective: Vec<ProtectiveTile>,
    pub(crate) placements: Placements,
}

impl Atlas {
    /// Draws the built-in art, reads the theme's own, and lays both out.
    pub fn new(theme: &Theme, board: &Board) -> Result<Self, AtlasError> {
        let side_px = board.budget()?.atlas_px;
        let mut ids = Vec::new();
        let mut images = Vec::new();
        for (id, file) in theme.style.textures() {
            let tile_px = side_px / if matches!(id, TextureId::Facade(_)) { 8 } else { 32 };
            ids.push(id);
            images.push(match file.map(|file| theme.folder.join(file)) {
                None => (id.key(), art::draw(id, tile_px)),
                Some(path) => match png_file::read_texture(&path, tile_px) {
                    Ok(image) => (format!("{} (`{}`)", path.display(), id.key()), image),
                    Err(cause) => {
                        return Err(AtlasError::Unreadable { path, key: id.key(), cause });
                    }
                },
            });
        }
        let mut atlas = Self::of_images(images, side_px, board.profile.atlas.seam_guard)?;
        atlas.placements = ids.into_iter().zip((0..).map(|index| atlas.placed(index))).collect();
        Ok(atlas)
    }

    /// Lays out named square textures, halving them for as long as they do not fit.
    pub(crate) fn of_images(
        images: Vec<(String, Image)>,
        side_px: u32,
        seam_guard: bool,
    ) -> Result<Self, AtlasError> {
        let area = Regions::of_atlas(side_px).repeating;
        let mut textures = Vec::new();
        for (name, image) in images {
            match border::colour(&image) {
                Ok(border) => textures.push(Texture { name, image, border, region: area }),
                Err(place) => {
                    let percent = place.map(|texel| texel * 100 / (image.width() - 1));
                    return Err(AtlasError::NoUniformBorder { name, percent });
                }
            }
        }
        let packing = loop {
            let to_item = |t: &Texture| PackItem { side_px: t.image.width(), border: t.border };
            let items = Vec::from_iter(textures.iter().map(to_item));
            if let Some(packing) = packer::pack(&items, area) {
                break packing;
            }
            let largest = textures.iter().map(|texture| texture.image.width()).max();
            let largest =
                largest.filter(|&px| px > side_px / PLACE_STEPS).ok_or(AtlasError::Full)?;
            for texture in textures.iter_mut().filter(|texture| texture.image.width() == largest) {
                texture.image = texture.image.halved();
            }
        };
        for (texture, region) in textures.iter_mut().zip(packing.places) {
            texture.region = region;
        }
        let protective = if seam_guard { packing.protective } else { Vec::new() };
        Ok(Self { side_px, seam_guard, textures, protective, placements: Placements::new() })
    }

    pub(crate) fn placed(&self, index: usize) -> PlacedTexture {
        let Texture { region, image, .. } = &self.textures[index];
        let place = [region.x, region.y, region.width];
        PlacedTexture {
            place: place.map(|px| (px * PLACE_STEPS / self.side_px) as u8),
            mean: image.mean(),
        }
    }

    /// The number of mip levels, down to one texel.
    pub fn level_count(&self) -> u32 {
        self.side_px.ilog2() + 1
    }

    /// Every mip level, largest first. Regions that fill while driving are transparent.
    pub fn levels(&self) -> Vec<Image> {
        let sides = (0..self.level_count()).map(|level| self.side_px >> level);
        let mut levels = Vec::from_iter(sides.map(|side| Image::filled(side, side, [0; 4])));
        self.for_each_patch(|level, corner, patch| levels[level as usize].paste(corner, patch));
        levels
    }

    /// Hands over the contents piece by piece, so that no whole level need ever be on the heap.
    pub(crate) fn for_each_patch(&self, mut put: impl FnMut(u32, [u32; 2], &Image)) {
        let corner = |region: Region, level: u32| [region.x >> level, region.y >> level];
        for ProtectiveTile { region, colour } in &self.protective {
            for level in 0..self.level_count() {
                let side = (region.width >> level).max(1);
                put(level, corner(*region, level), &Image::filled(side, side, *colour));
            }
        }
        for texture in &self.textures {
            let mut chain = mips::chain(&texture.image);
            let mut mip = Image::filled(1, 1, texture.border);
            for level in 0..self.level_count() {
                // Past the jump level, the last texel is repeated.
                mip = chain.next().unwrap_or(mip);
                if mip.width() <= mips::WRAP_SIDE_PX && self.seam_guard {
                    mip = Image::filled(mip.width(), mip.width(), texture.border);
                }
                put(level, corner(texture.region, level), &mip);
            }
        }
    }

    /// The regions, textures and protective tiles, as JSON.
    pub fn layout_json(&self) -> String {
        let textures = self.textures.iter().map(|texture| {
            json!({
                "name": texture.name,
                "region": texture.region,
                "border": texture.border,
                "jump_level": texture.region.width.ilog2(),
            })
        });
        let protective = self
            .protective
            .iter()
            .map(|tile| json!({"region": tile.region, "colour": tile.colour}));
        let layout = json!({
            "version": 1,
            "size_px": self.side_px,
            "levels": self.level_count(),
            "regions": Regions::of_atlas(self.side_px),
            "textures": Vec::from_iter(textures),
            "protective_tiles": Vec::from_iter(protective),
        });
        format!("{layout:#}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_texture_has_its_border_colour_at_the_jump_level() {
        for name in ["pi3", "tiny"] {
            let atlas =
                Atlas::new(&Theme::load("day").unwrap(), &Board::load(name).unwrap()).unwrap();
            let levels = atlas.levels();
            assert_eq!(atlas.textures[0].region.width, atlas.side_px / 8);
            for Texture { region, border, name, .. } in &atlas.textures {
                let jump = region.width.ilog2();
                let texel = levels[jump as usize].pixel(region.x >> jump, region.y >> jump);
                assert_eq!(texel, *border, "{name}");
            }
        }
    }

    #[test]
    fn a_texture_with_no_uniform_border_is_refused_by_name() {
        let stripes = Image::from_fn(64, 64, |x, _| [(x * 4) as u8; 4]);
        let error =
            Atlas::of_images(vec![("stripes.png".into(), stripes)], 1024, true).unwrap_err();
        assert!(error.to_string().starts_with("stripes.png: a repeating texture needs a border"));
    }

    #[test]
    fn twelve_different_borders_fit_at_a_smaller_size() {
        let images = (0..12).map(|i| (i.to_string(), Image::filled(128, 128, [i * 20; 4])));
        let atlas = Atlas::of_images(images.collect(), 1024, true).unwrap();
        assert!(atlas.textures.iter().all(|texture| (16..128).contains(&texture.region.width)));
    }
}
