//! Labels to quads: glyphs, badges and shields, all of them distance fields in the atlas.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

use super::context::MAX_QUADS;
use super::glyph_cache::{GlyphCache, fill_with_field};
use super::label::{BADGE_EM, HALO_EM, Label};
use super::placement::Labels;
use super::quad::LabelQuad;
use crate::atlas::Region;
use crate::draw::Lighting;
use crate::gl::Texture;
use crate::image::{Colour, Image};
use crate::map::LabelClass;
use crate::text::{EM, ICON_PX, Icon, SDF_RANGE_PX, icon_field};

/// The side of the disc and of the rounded square within their fields.
const PLATE_TEXELS: f32 = 30.0;
const PLATE_RIM_PX: f32 = 1.3;
/// The steps to a pixel in a vertex's reaches, and in its range.
pub(crate) const REACH_STEPS: f32 = 16.0;
pub(crate) const RANGE_STEPS: f32 = 4.0;

/// Read by `shaders/label.vert`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LabelVertex {
    /// The pixel, and its nearness.
    position: [f32; 3],
    /// In half texels; then how far the fill and the halo reach past the outline, in 16ths of a pixel.
    texel_reach: [i16; 4],
    /// The colour, and the opacity.
    fill: [u8; 4],
    /// The colour, and the pixels that the field's whole range spans, in quarters.
    halo: [u8; 4],
}

/// The glyphs and icons of one frame.
#[derive(Default)]
pub(crate) struct GlyphQuads {
    pub all: heapless::Vec<[LabelVertex; 4], MAX_QUADS>,
    /// So many, from the first, belong to labels that a building stands before.
    pub occluded_count: u32,
}

impl GlyphQuads {
    pub fn update(
        &mut self,
        labels: &Labels,
        glyphs: &GlyphCache,
        icons: Region,
        lighting: &Lighting,
    ) {
        self.all.clear();
        let mut writer = QuadWriter { glyphs, icons, lighting, out: &mut self.all };
        let is_occluded = |label: &&Label| label.occluder_vertices > 0;
        labels.visible().filter(is_occluded).for_each(|label| writer.add(label));
        self.occluded_count = writer.out.len() as u32;
        labels.visible().filter(|label| !is_occluded(label)).for_each(|label| writer.add(label));
    }
}

/// Draws the badges and their symbols into their region of the atlas.
pub(crate) fn write_icons(atlas: &Texture, icons: Region) {
    let mut image = Image::filled(ICON_PX as u32, ICON_PX as u32, [0; 4]);
    for icon in Icon::ALL {
        fill_with_field(&mut image, &icon_field(icon));
        atlas.write(0, icon_corner(icons, icon), &image);
    }
}

/// Icons lie in rows at the foot of their region, under the vehicle marker.
fn icon_corner(icons: Region, icon: Icon) -> [u32; 2] {
    let (side, index) = (ICON_PX as u32, icon as u32);
    let columns = icons.width / side;
    [icons.x + index % columns * side, icons.y + icons.height - (index / columns + 1) * side]
}

fn symbol(class: LabelClass) -> Option<Icon> {
    Some(match class {
        LabelClass::Fuel => Icon::Fuel,
        LabelClass::Charging => Icon::Charging,
        LabelClass::Parking => Icon::Parking,
        LabelClass::Hospital => Icon::Hospital,
        LabelClass::Food => Icon::Food,
        LabelClass::Lodging => Icon::Lodging,
        LabelClass::Station => Icon::Station,
        LabelClass::Sight => Icon::Sight,
        LabelClass::Airport => Icon::Airport,
        _ => return None,
    })
}

/// A colour, and how far it reaches past a shape's outline.
#[derive(Clone, Copy)]
struct Stroke {
    colour: Vec3,
    reach_px: f32,
}

#[derive(Clone, Copy)]
struct Paint {
    fill: Stroke,
    halo: Stroke,
}

/// A part of a field, and how large it is drawn.
#[derive(Clone, Copy)]
struct FieldRect {
    min_texel: Vec2,
    max_texel: Vec2,
    half_px: Vec2,
    px_per_texel: f32,
}

impl FieldRect {
    /// Half a texel in from the edges, so that filtering never reaches the next field.
    fn whole(corner: Vec2, size: Vec2, px_per_texel: f32) -> Self {
        Self {
            min_texel: corner + 0.5,
            max_texel: corner + size - 0.5,
            half_px: (size - 1.0) / 2.0 * px_per_texel,
            px_per_texel,
        }
    }
}

struct QuadWriter<'a> {
    glyphs: &'a GlyphCache,
    icons: Region,
    lighting: &'a Lighting,
    out: &'a mut heapless::Vec<[LabelVertex; 4], MAX_QUADS>,
}

impl QuadWriter<'_> {
    fn add(&mut self, label: &Label) {
        let Lighting { night, halo: pale, route_casing, .. } = *self.lighting;
        let (layout, colour) = (&label.layout, label.style.colour.at(night));
        let weight_px = label.style.weight * layout.em_px;
        let (fill, halo) =
            if label.is_on_route() { (Vec3::ONE, route_casing) } else { (colour, pale) };
        let stroke = |colour, reach_px| Stroke { colour, reach_px };
        let text = Paint {
            fill: stroke(fill, weight_px),
            halo: stroke(halo, weight_px + HALO_EM * layout.em_px),
        };
        let plate = Paint { fill: stroke(colour, 0.0), halo: stroke(pale, PLATE_RIM_PX) };
        let on_plate = |weight_px| Paint { fill: stroke(pale, weight_px), halo: stroke(pale, 0.0) };
        if label.class.is_shield() {
            self.add_shield(label, plate);
            return self.add_text(label, on_plate(weight_px));
        }
        let px_per_texel = BADGE_EM * layout.em_px / PLATE_TEXELS;
        if label.class == LabelClass::Peak {
            self.add_quad(
                label,
                self.icon(Icon::Peak, px_per_texel),
                layout.anchor,
                Vec2::X,
                plate,
            );
        } else if let Some(symbol) = symbol(label.class) {
            for (icon, paint) in [(Icon::Disc, plate), (symbol, on_plate(0.0))] {
                self.add_quad(label, self.icon(icon, px_per_texel), layout.anchor, Vec2::X, paint);
            }
        }
        self.add_text(label, text);
    }

    fn icon(&self, icon: Icon, px_per_texel: f32) -> FieldRect {
        let corner = Vec2::from_array(icon_corner(self.icons, icon).map(|texel| texel as f32));
        FieldRect::whole(corner, Vec2::splat(ICON_PX as f32), px_per_texel)
    }

    /// The two halves of the rounded square, and its middle column stretched between them.
    fn add_shield(&mut self, label: &Label, paint: Paint) {
        let half = label.plate_half_px();
        let square = self.icon(Icon::RoundedSquare, 2.0 * half.y / PLATE_TEXELS);
        let (min, max) = (square.min_texel, square.max_texel);
        let stretch_px = half.x - half.y;
        let end_px = square.half_px.x / 2.0;
        let middle = min.midpoint(max).x;
        for ([left, right], half_width_px, offset_px) in [
            ([min.x, middle], end_px, -stretch_px - end_px),
            ([middle, middle], stretch_px, 0.0),
            ([middle, max.x], end_px, stretch_px + end_px),
        ] {
            let rect = FieldRect {
                min_texel: min.with_x(left),
                max_texel: max.with_x(right),
                half_px: square.half_px.with_x(half_width_px),
                ..square
            };
            self.add_quad(label, rect, label.layout.anchor + Vec2::X * offset_px, Vec2::X, paint);
        }
    }

    fn add_text(&mut self, label: &Label, paint: Paint) {
        let (layout, em_px) = (&label.layout, label.layout.em_px);
        for (&slot, &origin) in label.slots.iter().zip(&label.origins) {
            let Some(field) = self.glyphs.field(slot).filter(|field| field.size[0] > 0) else {
                continue;
            };
            let size = Vec2::from_array(field.size.map(f32::from));
            let rect = FieldRect::whole(
                Vec2::from_array(field.texel.map(f32::from)),
                size,
                field.texel_em * em_px,
            );
            let middle = (Vec2::from_array(origin.map(f32::from)) / EM
                + field.corner
                + size * field.texel_em / 2.0)
                * em_px;
            let (centre, direction) = match &layout.screen_path {
                None => (layout.anchor + layout.text_offset + middle, Vec2::X),
                Some(screen_path) => {
                    let (on_road, direction) = screen_path.pose(middle.x, em_px);
                    (on_road + direction.perp() * middle.y, direction)
                }
            };
            self.add_quad(label, rect, centre, direction, paint);
        }
    }

    fn add_quad(
        &mut self,
        label: &Label,
        rect: FieldRect,
        centre: Vec2,
        direction: Vec2,
        paint: Paint,
    ) {
        let quad: &LabelQuad = &label.layout.quad;
        let range_px = 2.0 * SDF_RANGE_PX * rect.px_per_texel;
        // Reaching further than the field does would fill the whole quad.
        let reach = |px: f32| (px.min(0.42 * range_px - 0.5) * REACH_STEPS) as i16;
        let opacity = (label.opacity * label.opacity * (3.0 - 2.0 * label.opacity) * 255.0) as u8;
        let (fill, halo) = (
            Colour(paint.fill.colour).with_fourth_byte(opacity),
            Colour(paint.halo.colour).with_fourth_byte((range_px * RANGE_STEPS + 0.5) as u8),
        );
        let quad = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(|corner| {
            let pixel = centre + direction.rotate((2.0 * corner - 1.0) * rect.half_px);
            let texel = 2.0 * (rect.min_texel + (rect.max_texel - rect.min_texel) * corner);
            LabelVertex {
                position: pixel.extend(quad.nearness_at(pixel)).to_array(),
                texel_reach: [
                    texel.x as i16,
                    texel.y as i16,
                    reach(paint.fill.reach_px),
                    reach(paint.halo.reach_px),
                ],
                fill,
                halo,
            }
        });
        // Placement admits no more than fit.
        let _ = self.out.push(quad);
    }
}
