//! Fog on real pixels, against its formulas worked out on the CPU.

use glam::{Mat4, Vec2, Vec3, Vec4};

use super::gas_buffer::GasBuffer;
use super::gas_image::{GasImage, GasLook};
use super::pass::FogPass;
use super::puffs::Puff;
use crate::draw::{GasUniforms, UnitQuad};
use crate::gl::{Buffer, Program, Uniform};
use crate::image::Image;
use crate::layers::buildings::{BUILDING_SHADER, PLAIN_FORMAT, PlainVertex};
use crate::{Board, Display, Headless};

const SIZE: Vec2 = Vec2::new(800.0, 480.0);
const FAR: f32 = 2.0;
/// The wall's grey.
const SURFACE: f32 = 40.0;
/// Of 255. The buffer has eight bits and is filtered; the reference is neither.
const TOLERANCE: f32 = 3.0;

/// A depth near 1 that the gas buffer holds exactly.
const GAS_DEPTH: f32 = FAR * (180.0 / 255.0) * (180.0 / 255.0);

/// A flat disc, given in pixels.
#[derive(Clone, Copy)]
struct Disc {
    centre: Vec2,
    radius: f32,
    depth: f32,
    opacity: f32,
    luminance: f32,
}

impl Disc {
    fn wide(depth: f32, opacity: f32, luminance: f32) -> Self {
        Self { centre: SIZE / 2.0, radius: 900.0, depth, opacity, luminance }
    }

    fn puff(&self) -> Puff {
        Puff {
            centre: self.centre.extend(1.0) * self.depth,
            axes: [Vec3::X, Vec3::Y].map(|axis| axis * self.radius * self.depth),
            middle_depth_scale: 1.0,
            rim_depth_scale: 1.0,
            opacity: self.opacity,
            luminance: self.luminance,
            tint: 0.0,
            distance: self.depth,
        }
    }

    fn opacity_at(&self, pixel: Vec2) -> f32 {
        self.opacity * (1.0 - (pixel.distance(self.centre) / self.radius).powi(2)).max(0.0).powi(2)
    }
}

/// The grey of a pixel of wall at `depth`, straight from the formulas.
fn reference(discs: &[Disc], pixel: Vec2, depth: f32) -> f32 {
    let (s, j, max_opacity, c, k, d) = (0.025, 14.0, 0.86, 1.0, 0.9, 0.16);
    let nearest =
        (0..discs.len()).min_by(|&a, &b| discs[a].depth.total_cmp(&discs[b].depth)).unwrap();
    let others =
        discs.iter().enumerate().filter(|&(index, _)| index != nearest).map(|(_, disc)| {
            s * disc.luminance * disc.opacity_at(pixel)
                / (1.0 + j * (disc.depth - discs[nearest].depth))
        });
    let gas = discs[nearest].luminance + others.sum::<f32>();
    let op = max_opacity
        * (1.0 - (-c * discs.iter().map(|disc| disc.opacity_at(pixel)).sum::<f32>()).exp());
    let (dz, a0) = (depth - discs[nearest].depth, 1.0 - op);
    let a = if dz >= 0.0 {
        a0 / (1.0 + k * op * dz)
    } else if dz > -d {
        let (t, a) = (-dz / d, (a0 + j * -dz) / (1.0 + j * -dz));
        a + (1.0 - a) * t * t * (3.0 - 2.0 * t)
    } else {
        1.0
    };
    a * SURFACE + (1.0 - a) * gas * 255.0
}

/// A display whose textures hold the gas of `discs`, over level ground at depth 1 in the middle.
fn in_gas(discs: &[Disc], nearness_slope: f32) -> (Headless, FogPass, GasUniforms) {
    let board = Board::load("pi3").unwrap();
    let (display, size) = (Headless::new(&board).unwrap(), board.profile.gas_size().unwrap());
    let look = GasLook { far: FAR, nearness_slope, colours: [Vec3::ONE; 2], ..GasLook::default() };
    let mut buffer = GasBuffer::new(size, discs.len());
    buffer.compose(&Vec::from_iter(discs.iter().map(Disc::puff)), &[], SIZE, FAR);
    let mut pass = FogPass::new(display.gl(), size).unwrap();
    let mut image = GasImage::new(size);
    image.update(&buffer, look);
    let gas = pass.upload(&image);
    display.gl().start_picture(board.size_px(), Vec3::splat(SURFACE / 255.0));
    (display, pass, gas)
}

/// Draws a wall that fills the picture, with these depths at its left and right edges.
fn picture(discs: &[Disc], [left, right]: [f32; 2], defines: &[&str]) -> Image {
    let (mut display, _pass, gas) = in_gas(discs, 0.0);
    let gl = display.gl().clone();
    let corners = [(-1.0, -1.0, left), (1.0, -1.0, right), (1.0, 1.0, right), (-1.0, 1.0, left)];
    let vertices = corners.map(|(x, y, depth)| PlainVertex {
        position: [x * depth, y * depth, depth, 0.0].map(|units: f32| (units * 10_000.0) as i16),
        colour: [SURFACE as u8, SURFACE as u8, SURFACE as u8, 0],
    });
    let (program, buffer) =
        (Program::new(&gl, BUILDING_SHADER, defines).unwrap(), Buffer::new(&gl, 128).unwrap());
    buffer.write(0, bytemuck::cast_slice(&vertices));
    buffer.write(64, bytemuck::cast_slice(&[0_u16, 1, 2, 0, 2, 3]));
    let matrix = Mat4::from_cols(Vec4::X, Vec4::Y, Vec4::W, Vec4::ZERO) * 1e-4;
    gas.set_on(
        program
            .select()
            .set_matrix(matrix)
            .set(Uniform::Light, Vec4::ONE)
            .set(Uniform::Rise, Vec4::Y),
    );
    buffer.use_vertices(PLAIN_FORMAT, 0);
    buffer.draw(64, 0..6);
    display.present().unwrap();
    display.picture().clone()
}

fn worst_error(discs: &[Disc], wall_depth: f32) -> f32 {
    worst_error_in(&picture(discs, [wall_depth; 2], &["FOG"]), discs, |_| wall_depth)
}

fn worst_error_in(image: &Image, discs: &[Disc], depth_of_row: impl Fn(f32) -> f32) -> f32 {
    // The filter has no neighbours beyond the picture's edge.
    let pixels = (20..780).step_by(7).flat_map(|x| (20..460).step_by(7).map(move |y| (x, y)));
    let errors = pixels.map(|(x, y)| {
        let expected =
            reference(discs, Vec2::new(x as f32, y as f32) + 0.5, depth_of_row(y as f32 + 0.5));
        (f32::from(image.pixel(x, y)[1]) - expected).abs()
    });
    errors.fold(0.0, f32::max)
}

/// Wide discs at scattered places, all behind one at [`GAS_DEPTH`].
fn bank(count: usize, opacity: f32) -> Vec<Disc> {
    let mut rng = fastrand::Rng::with_seed(7);
    let behind = (1..count).map(|_| Disc {
        centre: SIZE * Vec2::new(rng.f32(), rng.f32()),
        radius: 350.0 + 300.0 * rng.f32(),
        ..Disc::wide(
            GAS_DEPTH + 0.02 + 0.3 * rng.f32(),
            opacity * (0.5 + rng.f32()),
            0.6 + 0.3 * rng.f32(),
        )
    });
    [Disc::wide(GAS_DEPTH, opacity, 0.8)].into_iter().chain(behind).collect()
}

#[test]
fn pixels_match_the_formulas_for_gas_in_front_just_behind_and_far_behind() {
    let discs = bank(8, 0.5);
    for (case, dz) in
        [("in front", 0.5), ("just in front", 0.02), ("just behind", -0.04), ("far behind", -0.3)]
    {
        let error = worst_error(&discs, GAS_DEPTH + dz);
        println!("{case}: off by at most {error:.2} of 255");
        assert!(error <= TOLERANCE, "{case}: {error}");
    }
    let greys = [0.5, -0.04, -0.3].map(|dz| reference(&discs, SIZE / 2.0, GAS_DEPTH + dz));
    assert!(
        greys[0] > 160.0 && (80.0..150.0).contains(&greys[1]) && greys[2] == SURFACE,
        "{greys:?}"
    );
}

#[test]
fn ground_that_runs_into_the_gas_matches_the_formulas_too() {
    let (discs, slope) = (bank(8, 0.5), 0.3);
    let (mut display, pass, gas) = in_gas(&discs, slope);
    pass.draw_on_ground(display.gl(), &UnitQuad::new(display.gl()).unwrap(), &gas);
    display.present().unwrap();
    let depth_of_row = |y: f32| 1.0 / (1.0 - (1.0 - 2.0 * y / SIZE.y) * slope);
    let error = worst_error_in(display.picture(), &discs, depth_of_row);
    println!("ground: off by at most {error:.2} of 255");
    assert!(error <= TOLERANCE, "{error}");
    assert_eq!(display.picture().pixel(400, 479)[1], SURFACE as u8, "the foot is before the gas");
}

#[test]
fn shuffling_the_puffs_changes_nothing() {
    let mut discs = bank(60, 0.1);
    let in_order = picture(&discs, [0.8, 1.6], &["FOG"]);
    fastrand::Rng::with_seed(1).shuffle(&mut discs);
    let shuffled = picture(&discs, [0.8, 1.6], &["FOG"]);
    let pairs = in_order.pixels().iter().zip(shuffled.pixels());
    assert!(pairs.map(|(a, b)| a[1].abs_diff(b[1])).max().unwrap() <= 1);
}

#[test]
fn three_hundred_puffs_neither_wrap_nor_band() {
    let faint = worst_error(&bank(300, 0.012), GAS_DEPTH + 0.3);
    println!("300 faint puffs: off by at most {faint:.2} of 255");
    assert!(faint <= TOLERANCE, "{faint}");
    let thick = picture(&bank(300, 1.0), [GAS_DEPTH + 0.3; 2], &["FOG"]);
    assert!(thick.pixels().iter().all(|pixel| pixel[1] >= 190));
}

#[test]
fn a_bank_meets_a_wall_with_no_step_and_a_plain_depth_test_makes_one() {
    let steepest = |defines: &[&str]| {
        let image = picture(&bank(8, 0.5), [0.6, 1.5], defines);
        image.row(240).windows(2).map(|pair| pair[0][1].abs_diff(pair[1][1])).max().unwrap()
    };
    let (composed, depth_tested) = (steepest(&["FOG"]), steepest(&["FOG", "BEHIND 1.0e-5"]));
    println!(
        "the largest step between neighbours: {composed}, and {depth_tested} with a depth test"
    );
    assert!(composed <= 4 && depth_tested >= 100, "{composed}, {depth_tested}");
}
