//! Atlas wrapping against a lone `GL_REPEAT` texture, on real pixels from the building shader.

use glam::{DVec2, Mat4, Vec3, Vec4};

use super::mesh::{FacadeVertex, PlainVertex, grain_m};
use super::pass::{BUILDING_SHADER, FACADE_FORMAT};
use crate::atlas::{Atlas, PlacedTexture, mips};
use crate::board::MipFilter;
use crate::gl::{Buffer, Program, Shader, Texture, Uniform};
use crate::image::{Colour, Image};
use crate::theme::{Facade, TextureId};
use crate::{Board, Display, Headless, Theme};

const SIDE_PX: u32 = 400;
const FILTERS: [MipFilter; 2] = [MipFilter::Nearest, MipFilter::Linear];
/// One pixel in a thousand.
const MAX_WRONG: f64 = 0.001;

/// A dark window in a pale wall.
fn window_tile() -> Image {
    let quad = 20..44;
    let is_glass = |x, y| quad.contains(&x) && quad.contains(&y);
    Image::from_fn(
        64,
        64,
        |x, y| if is_glass(x, y) { [30, 45, 70, 255] } else { [215, 200, 175, 255] },
    )
}

fn window_atlas(seam_guard: bool) -> Atlas {
    let neighbour = Image::filled(64, 64, [200, 0, 0, 255]);
    let images = vec![("other".into(), neighbour), ("window".into(), window_tile())];
    Atlas::of_images(images, 1024, seam_guard).unwrap()
}

/// The building shader as it would be with no mip bias.
fn unbiased() -> Shader {
    let fragment = BUILDING_SHADER.fragment.replace(", MIP_BIAS)", ")");
    assert_ne!(fragment, BUILDING_SHADER.fragment);
    Shader { fragment: fragment.leak(), ..BUILDING_SHADER }
}

fn default_filter() -> MipFilter {
    Board::load("pi3").unwrap().profile.atlas.filter
}

/// A wall that fills the picture, facing it squarely.
struct Wall {
    display: Headless,
    program: Program,
    buffer: Buffer,
    placed: PlacedTexture,
    /// The share of a repeat whose size on screen drives the fade, or `None` for no fade.
    grain_share: Option<f32>,
    _texture: Texture,
}

impl Wall {
    fn new(
        shader: Shader,
        placed: PlacedTexture,
        texture: impl FnOnce(&Headless) -> Texture,
    ) -> Self {
        let mut board = Board::load("pi3").unwrap();
        board.set("display.width", &SIDE_PX.to_string()).unwrap();
        board.set("display.height", &SIDE_PX.to_string()).unwrap();
        let display = Headless::new(&board).unwrap();
        let program = Program::new(display.gl(), shader, &["FACADES"]).unwrap();
        let buffer = Buffer::new(display.gl(), 1024).unwrap();
        Self {
            program,
            buffer,
            placed,
            grain_share: Some(1.0),
            _texture: texture(&display),
            display,
        }
    }

    fn from_atlas(atlas: &Atlas, side_px: u32, placed: PlacedTexture, filter: MipFilter) -> Self {
        Self::new(BUILDING_SHADER, placed, |display| {
            let texture = Texture::new(display.gl(), side_px, filter).unwrap();
            atlas.for_each_patch(|level, corner, patch| texture.write(level, corner, patch));
            texture
        })
    }

    /// The same shader with the hardware doing the wrapping, and no border colour in the mips.
    fn from_lone_texture(image: &Image, placed: PlacedTexture, filter: MipFilter) -> Self {
        let fragment = BUILDING_SHADER.fragment.replace("wrapped(v_uv, v_place)", "v_uv");
        assert_ne!(fragment, BUILDING_SHADER.fragment);
        Self::new(Shader { fragment: fragment.leak(), ..BUILDING_SHADER }, placed, |display| {
            let texture = Texture::new(display.gl(), image.width(), filter).unwrap();
            texture.repeat();
            for (level, mip) in (0..).zip(mips::chain(image)) {
                texture.write(level, [0, 0], &mip);
            }
            texture
        })
    }

    /// Draws 60 repeats each way, or as many as show, turned and shifted on the screen.
    fn picture(&mut self, repeat_px: f32, turn_deg: f32, shift_px: f32) -> Image {
        let gl = self.display.gl().clone();
        gl.make_current();
        let PlacedTexture { place: [x, y, scale], mean } = self.placed;
        let colour = Colour(mean.truncate());
        let vertices =
            [[-30, -30], [30, -30], [30, 30], [-30, 30]].map(|[u, v]: [i16; 2]| FacadeVertex {
                plain: PlainVertex { position: [u, v, 0, 0], colour: colour.with_fourth_byte(0) },
                uv: [u * 1024, v * 1024],
                normal_offset: [16, 0, x as i8, y as i8],
                mean_scale: colour.with_fourth_byte(scale),
            });
        self.buffer.write(0, bytemuck::cast_slice(&vertices));
        self.buffer.write(512, bytemuck::cast_slice(&[0_u16, 1, 2, 0, 2, 3]));

        let matrix = Mat4::from_scale(Vec3::splat(2.0 / SIDE_PX as f32))
            * Mat4::from_translation(Vec3::new(shift_px, shift_px * 0.7, 0.0))
            * Mat4::from_rotation_z(turn_deg.to_radians())
            * Mat4::from_scale(Vec3::splat(repeat_px));
        let grain_px = self.grain_share.map_or(1000.0, |share| share * repeat_px);
        gl.start_picture([SIDE_PX; 2], colour.0);
        (self.program.select().set_matrix(matrix))
            .set(Uniform::Light, Vec4::ONE)
            .set(Uniform::Rise, Vec4::Y)
            .set(Uniform::Eye, [1e6, 0.0, 0.0, grain_px / 1e6]);
        self.buffer.use_vertices(FACADE_FORMAT, 0);
        self.buffer.draw(512, 0..6);
        self.display.present().unwrap();
        self.display.picture().clone()
    }
}

fn share_differing(a: &Image, b: &Image) -> f64 {
    let differs = |(a, b): &(&[u8; 4], &[u8; 4])| (0..3).any(|c| a[c].abs_diff(b[c]) > 16);
    a.pixels().iter().zip(b.pixels()).filter(differs).count() as f64 / a.pixels().len() as f64
}

/// The worst share of wrong pixels at one size, square on and turned.
fn error_at(repeat_px: f32, wall: &mut Wall, reference: &mut Wall) -> f64 {
    let poses = [(0.0, 0.3), (0.0, 1.1), (17.0, 0.6), (45.0, 0.2)].into_iter();
    let errors = poses.map(|(turn_deg, shift_px)| {
        let [ours, theirs] =
            [&mut *wall, &mut *reference].map(|w| w.picture(repeat_px, turn_deg, shift_px));
        share_differing(&ours, &theirs)
    });
    errors.fold(0.0, f64::max)
}

const SIZES_PX: [f32; 14] =
    [8.0, 9.3, 11.0, 12.7, 16.0, 19.1, 24.4, 28.3, 33.0, 41.7, 50.3, 65.0, 113.1, 200.0];

#[test]
fn the_atlas_matches_a_lone_texture_from_8_to_200_pixels_and_ordinary_mips_do_not() {
    for filter in FILTERS {
        let mut pairs = [true, false].map(|seam_guard| {
            let atlas = window_atlas(seam_guard);
            let wall = Wall::from_atlas(&atlas, 1024, atlas.placed(1), filter);
            (wall, Wall::from_lone_texture(&window_tile(), atlas.placed(1), filter))
        });
        for repeat_px in SIZES_PX {
            let [error, control] =
                pairs.each_mut().map(|(wall, reference)| error_at(repeat_px, wall, reference));
            println!(
                "{filter:?} {repeat_px} px: {:.3}%, ordinary mips {:.2}%",
                error * 100.0,
                control * 100.0
            );
            assert!(error <= MAX_WRONG, "{filter:?} at {repeat_px} px: {error}");
            assert!(control > MAX_WRONG, "the control shows no seam at {repeat_px} px");
        }
    }
}

/// The built-in atlas of `pi3`.
fn built_in_atlas() -> Atlas {
    Atlas::new(&Theme::load("day").unwrap(), &Board::load("pi3").unwrap()).unwrap()
}

/// A built-in texture from the atlas, and alone.
fn built_in_walls(atlas: &Atlas, id: TextureId, filter: MipFilter) -> [Wall; 2] {
    let placed = atlas.placements[&id];
    let image = crate::atlas::draw_art(id, u32::from(placed.place[2]) * 16);
    // The tallest buildings keep their facades the longest.
    let is_facade = matches!(id, TextureId::Facade(_));
    let grain_share = is_facade.then(|| grain_m(f32::MAX) / (8.0 * 3.1));
    [Wall::from_atlas(atlas, 2048, placed, filter), Wall::from_lone_texture(&image, placed, filter)]
        .map(|wall| Wall { grain_share, ..wall })
}

#[test]
fn every_built_in_texture_matches_its_lone_self_under_the_default_filter() {
    let atlas = built_in_atlas();
    for &id in atlas.placements.keys() {
        let [mut wall, mut reference] = built_in_walls(&atlas, id, default_filter());
        let errors = SIZES_PX.map(|repeat_px| error_at(repeat_px, &mut wall, &mut reference));
        println!("{id:?}: {:.2?} %", errors.map(|error| error * 100.0));
        assert!(errors.iter().all(|&error| error <= MAX_WRONG), "{id:?}: {errors:?}");
    }
}

#[test]
fn a_facade_matches_its_lone_self_under_the_linear_filter() {
    let id = TextureId::Facade(Facade::Plaster);
    let [mut wall, mut reference] = built_in_walls(&built_in_atlas(), id, MipFilter::Linear);
    let errors = SIZES_PX.map(|repeat_px| error_at(repeat_px, &mut wall, &mut reference));
    assert!(errors.iter().all(|&error| error <= MAX_WRONG), "{errors:?}");
}

/// The root mean square of each pixel's second difference in time, as a wall slides by slowly.
/// Smooth motion has next to none, and a pixel that snaps from texel to texel has much.
fn shimmer(wall: &mut Wall, repeat_px: f32) -> f64 {
    let frames = [0.0, 0.15, 0.3, 0.45].map(|shift_px| wall.picture(repeat_px, 7.0, shift_px));
    let level = |frame: usize, at: usize| f64::from(frames[frame].pixels()[at][0]);
    let jolts = (1..3).flat_map(|frame| {
        (0..frames[0].pixels().len())
            .map(move |at| level(frame - 1, at) - 2.0 * level(frame, at) + level(frame + 1, at))
    });
    (jolts.map(|jolt| jolt * jolt).sum::<f64>() / f64::from(2 * SIDE_PX * SIDE_PX)).sqrt()
}

#[test]
fn facades_shimmer_under_half_as_much_as_with_plain_mips_and_no_bias() {
    let atlas = built_in_atlas();
    for facade in [Facade::Plaster, Facade::Concrete] {
        let id = TextureId::Facade(facade);
        let [mut wall, _] = built_in_walls(&atlas, id, default_filter());
        let mut control = Wall::new(unbiased(), wall.placed, |display| {
            let texture = Texture::new(display.gl(), 256, default_filter()).unwrap();
            let mut mip = crate::atlas::draw_art(id, 256);
            for level in 0..8 {
                texture.write(level, [0, 0], &mip);
                mip = mip.halved();
            }
            texture.write(8, [0, 0], &mip);
            texture
        });
        // The one texture fills the control's atlas, whose scale a vertex gives in 128ths.
        control.placed.place = [0, 0, 128];
        control.grain_share = wall.grain_share;
        let [ours, plain] = [&mut wall, &mut control]
            .map(|wall| [30.0, 41.0, 58.0, 77.0, 110.0].map(|repeat_px| shimmer(wall, repeat_px)));
        println!("{facade:?}: {ours:.2?}, and {plain:.2?} with plain mips");
        assert!(ours.iter().zip(plain).all(|(&ours, plain)| ours < plain), "{facade:?}");
        assert!(ours.iter().sum::<f64>() < 0.5 * plain.iter().sum::<f64>(), "{facade:?}");
    }
}

/// The widest gap between the mean brightness of two columns: what shows as stripes.
fn stripe_contrast(image: &Image) -> f64 {
    let middle = 170..230;
    let column = |x| middle.clone().map(|y| f64::from(image.pixel(x, y)[0])).sum::<f64>() / 60.0;
    let range = middle.clone().map(column).fold(DVec2::new(255.0, 0.0), |range, mean| {
        DVec2::new(range.x.min(mean), range.y.max(mean))
    });
    range.y - range.x
}

#[test]
fn a_small_texture_fades_to_its_mean_where_unfaded_it_stripes_and_shimmers() {
    let atlas = window_atlas(true);
    let mut wall = Wall::from_atlas(&atlas, 1024, atlas.placed(1), default_filter());
    let mut reference = Wall::from_lone_texture(&window_tile(), atlas.placed(1), default_filter());
    for repeat_px in [7.7, 7.0, 6.3, 5.6, 5.2] {
        let error = error_at(repeat_px, &mut wall, &mut reference);
        println!("fading, {repeat_px} px: {:.3}%", error * 100.0);
        assert!(error <= MAX_WRONG, "at {repeat_px} px: {error}");
    }
    let mut unfaded_faults = 0;
    for repeat_px in [4.9, 3.7, 3.1, 2.3, 1.9, 1.3] {
        for grain_share in [Some(1.0), None] {
            wall.grain_share = grain_share;
            let [still, moved] = [0.0, 0.6].map(|shift_px| wall.picture(repeat_px, 0.0, shift_px));
            let is_calm = stripe_contrast(&still) <= 1.0 && share_differing(&still, &moved) == 0.0;
            assert!(is_calm || grain_share.is_none(), "stripes or shimmer at {repeat_px} px");
            unfaded_faults += usize::from(!is_calm);
        }
    }
    assert!(unfaded_faults >= 4, "the control was calm at {} sizes", 6 - unfaded_faults);
}
