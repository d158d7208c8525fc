//! Labels to quads: glyphs, badges and shields, all of them distance fields in the atlas.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

use crate::atlas::Region;
use crate::cache::GlyphCache;
use crate::image::Colour;
use crate::map::LabelClass;
use crate::scene::{BADGE_EM, HALO_EM, Label, MAX_QUADS, Pane};
use crate::text::{EM, ICON_PX, Icon, SDF_RANGE_PX};

/// The side of the disc and of the rounded square within their fields.
const PLATE_TEXELS: f32 = 30.0;
const PLATE_RIM_PX: f32 = 1.3;

/// Read by `shaders/label.vert`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct LabelVertex {
    /// The pixel, and its nearness.
    position: [f32; 3],
    /// In half texels; then how far the fill and the halo reach past the outline, in 16ths of a pixel.
    texel_reach: [i16; 4],
    /// The colour, and the opacity.
    fill: [u8; 4],
    /// The colour, and the pixels that the field's whole range spans, in quarters.
    halo: [u8; 4],
}

pub(super) type Quads = heapless::Vec<[LabelVertex; 4], MAX_QUADS>;

/// Icons lie in rows at the foot of their region, under the vehicle marker.
pub(super) fn icon_corner(icons: Region, icon: Icon) -> [u32; 2] {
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

/// A fill and its halo, each with how far it reaches past the outline.
#[derive(Clone, Copy)]
struct Ink {
    fill: (Vec3, f32),
    halo: (Vec3, f32),
}

/// A part of a field, and how large it is drawn.
#[derive(Clone, Copy)]
struct Piece {
    texels: [Vec2; 2],
    half_px: Vec2,
    px_per_texel: f32,
}

impl Piece {
    /// Half a texel in from the edges, so that filtering never reaches the next field.
    fn whole(corner: Vec2, size: Vec2, px_per_texel: f32) -> Self {
        Self {
            texels: [corner + 0.5, corner + size - 0.5],
            half_px: (size - 1.0) / 2.0 * px_per_texel,
            px_per_texel,
        }
    }
}

pub(super) struct QuadWriter<'a> {
    pub glyphs: &'a GlyphCache,
    pub icons: Region,
    pub night: f32,
    pub halo: Vec3,
    pub route_casing: Vec3,
    pub out: &'a mut Quads,
}

impl QuadWriter<'_> {
    pub fn add(&mut self, label: &Label) {
        let (layout, colour) = (&label.layout, label.style.colour.at(self.night));
        let weight_px = label.style.weight * layout.em_px;
        let (fill, halo) =
            if label.is_on_route() { (Vec3::ONE, self.route_casing) } else { (colour, self.halo) };
        let text =
            Ink { fill: (fill, weight_px), halo: (halo, weight_px + HALO_EM * layout.em_px) };
        let plate = Ink { fill: (colour, 0.0), halo: (self.halo, PLATE_RIM_PX) };
        let pale = self.halo;
        let on_plate = |weight_px| Ink { fill: (pale, weight_px), halo: (pale, 0.0) };
        if label.class.is_shield() {
            self.add_shield(label, plate);
            return self.add_text(label, on_plate(weight_px));
        }
        if let Some(symbol) = symbol(label.class) {
            let px_per_texel = BADGE_EM * layout.em_px / PLATE_TEXELS;
            for (icon, ink) in [(Icon::Disc, plate), (symbol, on_plate(0.0))] {
                self.add_quad(label, self.icon(icon, px_per_texel), (layout.anchor, Vec2::X), ink);
            }
        }
        self.add_text(label, text);
    }

    fn icon(&self, icon: Icon, px_per_texel: f32) -> Piece {
        let corner = Vec2::from_array(icon_corner(self.icons, icon).map(|texel| texel as f32));
        Piece::whole(corner, Vec2::splat(ICON_PX as f32), px_per_texel)
    }

    /// The two halves of the rounded square, and its middle column stretched between them.
    fn add_shield(&mut self, label: &Label, ink: Ink) {
        let half = label.plate_half_px();
        let square = self.icon(Icon::RoundedSquare, 2.0 * half.y / PLATE_TEXELS);
        let ([min, max], stretch_px, end_px) =
            (square.texels, half.x - half.y, square.half_px.x / 2.0);
        let middle = min.midpoint(max).x;
        for (columns, half_width_px, offset_px) in [
            ([min.x, middle], end_px, -stretch_px - end_px),
            ([middle, middle], stretch_px, 0.0),
            ([middle, max.x], end_px, stretch_px + end_px),
        ] {
            let texels = [min.with_x(columns[0]), max.with_x(columns[1])];
            let piece = Piece { texels, half_px: square.half_px.with_x(half_width_px), ..square };
            self.add_quad(label, piece, (label.layout.anchor + Vec2::X * offset_px, Vec2::X), ink);
        }
    }

    fn add_text(&mut self, label: &Label, ink: Ink) {
        let (layout, em_px) = (&label.layout, label.layout.em_px);
        for (&slot, &origin) in label.slots.iter().zip(&label.origins) {
            let Some(field) = self.glyphs.field(slot).filter(|field| field.size[0] > 0) else {
                continue;
            };
            let size = Vec2::from_array(field.size.map(f32::from));
            let piece = Piece::whole(
                Vec2::from_array(field.texel.map(f32::from)),
                size,
                field.texel_em * em_px,
            );
            let middle = (Vec2::from_array(origin.map(f32::from)) / EM
                + field.corner
                + size * field.texel_em / 2.0)
                * em_px;
            let pose = match &layout.course {
                None => (layout.anchor + layout.text_offset + middle, Vec2::X),
                Some(course) => {
                    let (on_road, direction) = course.pose(middle.x, em_px);
                    (on_road + direction.perp() * middle.y, direction)
                }
            };
            self.add_quad(label, piece, pose, ink);
        }
    }

    fn add_quad(
        &mut self,
        label: &Label,
        piece: Piece,
        (centre, direction): (Vec2, Vec2),
        ink: Ink,
    ) {
        let pane: &Pane = &label.layout.pane;
        let range_px = 2.0 * SDF_RANGE_PX * piece.px_per_texel;
        // Reaching further than the field does would fill the whole quad.
        let reach = |px: f32| (px.min(0.42 * range_px - 0.5) * 16.0) as i16;
        let opacity = (label.opacity * label.opacity * (3.0 - 2.0 * label.opacity) * 255.0) as u8;
        let (fill, halo) = (
            Colour(ink.fill.0).with(opacity),
            Colour(ink.halo.0).with((range_px * 4.0 + 0.5) as u8),
        );
        let quad = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(|corner| {
            let pixel = centre + direction.rotate((2.0 * corner - 1.0) * piece.half_px);
            let texel = 2.0 * (piece.texels[0] + (piece.texels[1] - piece.texels[0]) * corner);
            LabelVertex {
                position: pixel.extend(pane.nearness_at(pixel)).to_array(),
                texel_reach: [texel.x as i16, texel.y as i16, reach(ink.fill.1), reach(ink.halo.1)],
                fill,
                halo,
            }
        });
        // Placement admits no more than fit.
        let _ = self.out.push(quad);
    }
}
