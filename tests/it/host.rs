//! A context that a host draws in too.
#![allow(unsafe_code)]

use std::time::Duration;

use fogline::{Camera, Display, Fog, GlContext, Headless, LonLat, Map, Renderer, Theme};
use glow::HasContext;

use crate::support::rig::board;
use crate::support::spy;

/// Two frames in fog, with `meddle` called before each use of the renderer.
fn draw(gl: &GlContext, display: &mut Headless, meddle: impl Fn()) -> (Renderer, Vec<[u8; 4]>) {
    let mut renderer =
        Renderer::new(gl, &board("pi3", &[]), &Theme::load("day").expect("the theme is built in"))
            .expect("the renderer starts");
    meddle();
    renderer.set_map(&Map::demo().expect("the map is built in")).expect("the map fits");
    renderer.set_fog(&Fog::demo().expect("the fog is built in"));
    renderer.set_camera(Camera::new(LonLat::new(24.94, 60.169), 16.5, 140.0, 60.0));
    for second in 0..2 {
        meddle();
        renderer.wait_until_loaded();
        meddle();
        renderer.frame(Duration::from_secs(second));
    }
    display.present().expect("the frame is read back");
    (renderer, display.picture().pixels().to_vec())
}

#[test]
fn a_host_may_change_any_state_and_gets_the_documented_state_back() {
    let mut display = Headless::new(&board("pi3", &[])).unwrap();
    let (_, expected) = draw(&display.gl().clone(), &mut display, || ());
    let features = [glow::BLEND, glow::CULL_FACE, glow::DEPTH_TEST, glow::SCISSOR_TEST];
    // SAFETY: the context is current throughout, and no pointer is passed.
    spy::watching(&mut display, |gl, display| unsafe {
        let host = spy::host();
        let (texture, buffer) = (host.create_texture().ok(), host.create_buffer().ok());
        let (_renderer, pixels) = draw(gl, display, || {
            for unit in 0..6 {
                host.active_texture(glow::TEXTURE0 + unit);
                host.bind_texture(glow::TEXTURE_2D, texture);
            }
            features.into_iter().for_each(|feature| host.enable(feature));
            host.scissor(0, 0, 8, 8);
            host.blend_equation(glow::FUNC_REVERSE_SUBTRACT);
            host.color_mask(false, true, false, true);
            host.cull_face(glow::FRONT);
            host.clear_depth(0.0);
            host.bind_buffer(glow::ARRAY_BUFFER, buffer);
            host.disable_vertex_attrib_array(0);
            host.enable_vertex_attrib_array(7);
        });
        assert!(pixels == expected);
        assert_eq!(features.map(|feature| host.is_enabled(feature)), [false; 4]);
        for (name, value) in [
            (glow::ACTIVE_TEXTURE, glow::TEXTURE0),
            (glow::ARRAY_BUFFER_BINDING, 0),
            (glow::CURRENT_PROGRAM, 0),
            (glow::DEPTH_FUNC, glow::LESS),
            (glow::DEPTH_WRITEMASK, 1),
            (glow::FRAMEBUFFER_BINDING, 0),
        ] {
            assert_eq!(host.get_parameter_i32(name) as u32, value, "{name:#x}");
        }
        host.active_texture(glow::TEXTURE5);
        assert_eq!(host.get_parameter_texture(glow::TEXTURE_BINDING_2D), texture);
        assert_eq!(host.get_error(), glow::NO_ERROR);
    });
}

#[test]
fn a_framebuffer_larger_than_the_picture_is_only_cleared_beyond_it() {
    let mut display =
        Headless::new(&board("pi3", &["display.width=1000", "display.height=600"])).unwrap();
    let (_renderer, pixels) = draw(&display.gl().clone(), &mut display, || ());
    let is_beyond = |index: usize| index % 1000 >= 800 || index / 1000 < 120;
    let drawn = Vec::from_iter((0..pixels.len()).filter(|&index| pixels[index] != pixels[0]));
    assert!(drawn.len() > 200_000 && !drawn.into_iter().any(is_beyond));
}
