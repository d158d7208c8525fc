//! A label is never hidden by its own building, wherever its anchor lies.

use fogline::Camera;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::support::rig::Rig;
use crate::support::schemas::{SCHEMAS, pick};
use crate::support::site::{HOME, Metres};
use crate::support::tiles::{Sketch, rect};

const NAME: &str = "General Infirmary";

#[derive(Clone, Copy, Debug)]
enum Plan {
    Plain,
    WithYard,
    WithTower,
}

#[derive(Clone, Debug)]
struct Case {
    schema: usize,
    /// In cells of the finest level from the middle of the tile, which is four of them wide.
    anchor_cells: [f64; 2],
    /// Where the anchor is in the building, from -0.5 to 0.5 along each side.
    anchor_share: [f64; 2],
    size_m: [f64; 2],
    turn_deg: f64,
    plan: Plan,
    height_m: Option<f64>,
    buffer: u32,
    camera: (f64, f64, f64),
}

fn cases() -> impl Strategy<Value = Case> {
    let on_a_border = (-2..=2).prop_map(f64::from);
    // A tile unit is about a thousandth of a cell.
    let nudge = prop_oneof![3 => Just(0.0), 1 => -0.002..0.002, 1 => -0.2..0.2];
    let along = (on_a_border, nudge).prop_map(|(border, nudge)| border + nudge);
    let share = prop_oneof![3 => -0.5..0.5, 1 => Just(-0.5), 1 => Just(0.5)];
    let building = (
        prop::array::uniform2(prop_oneof![20.0..80.0, 80.0..300.0]),
        prop_oneof![Just(0.0), 0.0..90.0],
        prop_oneof![2 => Just(Plan::Plain), 1 => Just(Plan::WithYard), 1 => Just(Plan::WithTower)],
        prop::option::weighted(0.8, 8.0..70.0),
    );
    let anchor = (prop::array::uniform2(along), prop::array::uniform2(share));
    let camera = (15.2..18.0, 0.0..360.0, 35.0..70.0);
    (0..3_usize, anchor, building, prop_oneof![Just(0), Just(64)], camera).prop_map(
        |(
            schema,
            (anchor_cells, anchor_share),
            (size_m, turn_deg, plan, height_m),
            buffer,
            camera,
        )| {
            Case {
                schema,
                anchor_cells,
                anchor_share,
                size_m,
                turn_deg,
                plan,
                height_m,
                buffer,
                camera,
            }
        },
    )
}

impl Case {
    fn anchor(&self) -> Metres {
        self.anchor_cells.map(|cells| cells * HOME.half_side_m() / 2.0)
    }

    fn ring(&self, scale: f64) -> Vec<Metres> {
        let ([east, north], (sin, cos)) = (self.anchor(), self.turn_deg.to_radians().sin_cos());
        let middle = [0, 1].map(|axis| -self.anchor_share[axis] * self.size_m[axis]);
        let corners = rect(middle, self.size_m.map(|side| side * scale));
        corners.iter().map(|[x, y]| [east + x * cos - y * sin, north + x * sin + y * cos]).collect()
    }

    fn sketch(&self) -> Sketch {
        let schema = SCHEMAS[self.schema];
        let (mut sketch, heights_m) = (Sketch::of(schema), self.height_m.map(|top_m| [0.0, top_m]));
        sketch.buffer = self.buffer;
        let heights_m = heights_m.as_ref().map_or(&[][..], |heights| heights);
        sketch = match self.plan {
            Plan::Plain => sketch.block(schema, self.ring(1.0), heights_m, false),
            Plan::WithYard => sketch.polygon(
                pick(schema, ["building", "buildings", "buildings"]),
                &[&format!("height={}", self.height_m.unwrap_or(0.0))],
                &[self.ring(1.0), self.ring(0.5)],
            ),
            Plan::WithTower => sketch.block(schema, self.ring(1.0), heights_m, true).block(
                schema,
                self.ring(0.3),
                &[0.0, 100.0],
                true,
            ),
        };
        let class = pick(schema, ["class=hospital", "kind=hospital", "amenity=hospital"]);
        let layer = pick(schema, ["poi", "pois", "pois"]);
        sketch.point(layer, &[class, &format!("name={NAME}")], self.anchor())
    }
}

#[test]
fn wherever_its_anchor_lies_and_from_any_side_a_label_is_whole() {
    let rigs = ["labels.occluded=hide", "labels.occluded=show"].map(|mode| {
        Rig::with(&Sketch::of(SCHEMAS[0]), &[mode, "display.width=400", "display.height=300"])
    });
    let rigs = std::cell::RefCell::new(rigs);
    let config = Config {
        cases: std::env::var("PROPTEST_CASES").map_or(96, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(2026),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&cases(), |case| {
        let (sketch, (zoom, bearing_deg, pitch_deg)) = (case.sketch(), case.camera);
        let camera = Camera::new(HOME.place(case.anchor()), zoom, bearing_deg, pitch_deg);
        let mut rigs = rigs.borrow_mut();
        let [hidden, shown] = rigs.each_mut().map(|rig| {
            rig.load(&sketch);
            rig.settled(camera)
        });
        prop_assert_eq!(rigs[1].texts(), [NAME]);
        prop_assert_eq!(hidden.differences(&shown, 0), 0);
        Ok(())
    });
    outcome.unwrap();
}
