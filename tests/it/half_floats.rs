//! Fragment arithmetic in FP16, as on a Mali-400, against the same view in FP32.
//!
//! llvmpipe computes `mediump` in FP16. The control is a shader edit that FP32 does not notice and
//! FP16 cannot bear, so a driver that ignored `mediump` would fail here.

use std::time::Duration;

use fogline::{
    Camera, Display, Fog, Headless, Image, Imagery, LonLat, Map, Renderer, Route, Terrain, Theme,
};

use crate::support::ink::distance;
use crate::support::pictures::png;
use crate::support::rig::{MapFile, board};
use crate::support::site::Site;
use crate::support::{hills, spy};

type Edit = [&'static str; 2];

const FP16: Edit = ["precision highp", "precision mediump"];
/// Of 255.
const TOLERANCE: u8 = 24;

#[derive(Clone, Copy)]
struct View {
    name: &'static str,
    overrides: &'static [&'static str],
    theme: &'static str,
    camera: Camera,
    has_fog: bool,
    /// On terrain, with or without imagery.
    ground: Option<fn(&mut Renderer)>,
}

impl View {
    fn new(name: &'static str, zoom: f64, pitch_deg: f64) -> Self {
        let camera = Camera::new(LonLat::new(24.9400, 60.1690), zoom, 140.0, pitch_deg);
        Self {
            name,
            overrides: &["labels.enabled=false"],
            theme: "day",
            camera,
            has_fog: false,
            ground: None,
        }
    }

    fn picture(&self, edits: &[Edit]) -> Image {
        let board = board("pi3", self.overrides);
        spy::SHADER_EDITS.set(edits.to_vec());
        let picture = spy::watching(
            &mut Headless::new(&board).expect("there is a GL driver"),
            |gl, display| {
                let mut renderer = Renderer::new(
                    gl,
                    &board,
                    &Theme::load(self.theme).expect("the theme is built in"),
                )
                .expect("the renderer starts");
                renderer.set_map(&Map::demo().expect("the map is built in")).expect("the map fits");
                self.ground.inspect(|lay| lay(&mut renderer));
                renderer.set_route(Some(&Route::demo()));
                if self.has_fog {
                    renderer.set_fog(&Fog::demo().expect("the fog is built in"));
                }
                renderer.set_camera(self.camera);
                renderer.wait_until_loaded();
                renderer.frame(Duration::ZERO);
                display.present().expect("the frame is read back");
                display.picture().clone()
            },
        );
        spy::SHADER_EDITS.take();
        picture
    }

    fn percent_wrong_in_fp16(&self, edit: Option<Edit>) -> f64 {
        let mut edits = Vec::from_iter(edit);
        let exact = self.picture(&edits);
        edits.push(FP16);
        let rounded = self.picture(&edits);
        let pairs = exact.pixels().iter().zip(rounded.pixels());
        let wrong = pairs.filter(|&(&a, &b)| distance(a, b) > TOLERANCE).count();
        let percent = 100.0 * wrong as f64 / exact.pixels().len() as f64;
        println!("{}{}: {percent:.3}%", self.name, if edit.is_some() { ", control" } else { "" });
        percent
    }
}

#[test]
fn facades_roads_text_and_fog_survive_fp16() {
    for view in [
        View::new("facades", 18.5, 65.0),
        View { theme: "night", ..View::new("lit windows", 17.0, 60.0) },
        View::new("thin roads", 14.5, 0.0),
        View::new("wide roads", 21.0, 60.0),
        View { overrides: &[], ..View::new("text", 16.0, 30.0) },
        View { has_fog: true, ..View::new("fog", 17.0, 60.0) },
    ] {
        assert!(view.percent_wrong_in_fp16(None) < 0.1, "{}", view.name);
    }
}

fn lay_terrain(renderer: &mut Renderer) {
    let site = Site::holding(LonLat::new(24.9400, 60.1690));
    let terrain = hills::terrain_at(site, |place| hills::rugged_m(place) / 3.0);
    renderer
        .set_terrain(Some(&Terrain::open(&terrain.path).expect("it is terrain")))
        .expect("it fits");
}

fn lay_imagery_on_terrain(renderer: &mut Renderer) {
    let Site(x, y) = Site::holding(LonLat::new(24.9400, 60.1690));
    let picture =
        png(256, |column, row| [column.abs_diff(128) as u8, row.abs_diff(128) as u8, 90, 255]);
    let tiles =
        Vec::from_iter((0..9).map(|at| ((14, x + at % 3 - 1, y + at / 3 - 1), picture.clone())));
    renderer
        .set_imagery(Some(&Imagery::open(&MapFile::new(&tiles).path).expect("it is imagery")))
        .expect("it fits");
    lay_terrain(renderer);
}

#[test]
fn so_do_they_on_terrain_and_so_does_draped_imagery() {
    let on_terrain = |view| View { ground: Some(lay_terrain), ..view };
    for view in [
        on_terrain(View::new("facades on terrain", 18.5, 65.0)),
        on_terrain(View::new("thin roads on terrain", 14.5, 50.0)),
        on_terrain(View {
            theme: "night",
            has_fog: true,
            ..View::new("fog on terrain", 17.0, 60.0)
        }),
        View { ground: Some(lay_imagery_on_terrain), ..View::new("draped imagery", 15.0, 60.0) },
    ] {
        assert!(view.percent_wrong_in_fp16(None) < 0.1, "{}", view.name);
    }
}

#[test]
fn a_facade_that_counted_its_repeats_from_afar_would_not() {
    let edit = ["fract(uv)", "fract(uv + 256.0)"];
    assert!(View::new("facades", 18.5, 65.0).percent_wrong_in_fp16(Some(edit)) > 2.0);
}
