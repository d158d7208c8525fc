//! `fogline soak`: hours of driving on a simulated clock, watching for anything that grows.

use std::os::unix::process::CommandExt;
use std::time::Duration;

use fogline::{
    Bounds, CameraMode, ChaseCamera, Display, Fog, Headless, LonLat, Look, Navigator, Renderer,
    Route, SimulatedDrive,
};
use serde::Serialize;
use serde_json::json;

use crate::args::SoakArgs;
use crate::error::Error;
use crate::stage::Stage;
use crate::{output, report, service};

/// By then the pools have filled, and the driver has compiled what it will.
const BASELINE: Duration = Duration::from_secs(600);
/// With threads, llvmpipe keeps up to 10 MiB of old frames, by the luck of their timing.
const LLVMPIPE_THREADS: &str = "LP_NUM_THREADS";
const MAX_GROWTH_MIB: f64 = 2.0;
const LEG: Duration = Duration::from_secs(30);
const SPEED_MPS: f64 = 30.0;

/// What must not grow.
#[derive(Clone, Copy, Debug, Serialize)]
struct Holdings {
    rss_mb: f64,
    gl_objects: usize,
    file_descriptors: usize,
}

impl Holdings {
    fn now(display: &Headless) -> Result<Self, Error> {
        let unseen = || Error::Soak("/proc/self cannot be read; mount /proc".to_owned());
        Ok(Self {
            rss_mb: report::memory_mib("VmRSS:").ok_or_else(unseen)?,
            gl_objects: display.gl().count_objects(),
            file_descriptors: std::fs::read_dir("/proc/self/fd").map_err(|_| unseen())?.count(),
        })
    }

    fn has_grown_since(self, start: Self) -> bool {
        self.rss_mb > start.rss_mb + MAX_GROWTH_MIB
            || self.gl_objects > start.gl_objects
            || self.file_descriptors > start.file_descriptors
    }
}

/// A short drive somewhere on the map, with a route, a view and weather of its own.
struct Leg {
    start: Duration,
    drive: SimulatedDrive,
    navigator: Navigator,
    chase: ChaseCamera,
}

impl Leg {
    fn begin(start: Duration, stage: &Stage, renderer: &mut Renderer) -> Result<Self, Error> {
        let number = start.as_secs() / LEG.as_secs();
        let route = wander(stage.map.bounds(), &mut fastrand::Rng::with_seed(number))?;
        let (mut navigator, mut chase) =
            (Navigator::new(), ChaseCamera::new(stage.board.size_px()));
        navigator.set_route(Some(&route));
        chase.set_route(Some(&route));
        chase.set_mode(match number % 5 {
            3 => CameraMode::NorthUp,
            4 => CameraMode::Overview,
            _ => CameraMode::HeadingUp,
        });
        renderer.set_route(Some(&route));
        renderer.set_look(if number % 4 < 2 { Look::Day } else { Look::Night });
        let bank = number.is_multiple_of(3).then(|| bank_at(route.position_at(400.0)));
        renderer.set_fog(&bank.transpose()?.or_else(|| stage.fog.clone()).unwrap_or_default());
        Ok(Self { start, drive: SimulatedDrive::new(route, SPEED_MPS), navigator, chase })
    }

    fn aim(&mut self, renderer: &mut Renderer, now: Duration) {
        self.navigator.push_fix(self.drive.fix_at(now - self.start), now);
        let guidance = self.navigator.update(now);
        while self.navigator.next_event().is_some() {}
        renderer.set_guidance(Some(&guidance));
        renderer.set_camera(self.chase.update(&guidance, now));
    }
}

/// A few turns, from anywhere within `bounds`.
fn wander(bounds: Bounds, rng: &mut fastrand::Rng) -> Result<Route, Error> {
    const MAX_STEP_DEG: f64 = 0.008;
    let mut between = |low: f64, high: f64| low + (high - low) * rng.f64();
    let mut place =
        LonLat::new(between(bounds.west, bounds.east), between(bounds.south, bounds.north));
    let corners = std::iter::repeat_with(|| {
        let [east, north] = [1.0, 0.5].map(|share| share * between(-MAX_STEP_DEG, MAX_STEP_DEG));
        place = LonLat::new(
            turned_back(place.lon, east, bounds.west, bounds.east),
            turned_back(place.lat, north, bounds.south, bounds.north),
        );
        place
    });
    Ok(Route::from_points(corners.take(6))?)
}

/// A step from `at`, or the opposite one if that would leave the range.
fn turned_back(at: f64, step: f64, low: f64, high: f64) -> f64 {
    if (low..=high).contains(&(at + step)) { at + step } else { (at - step).min(high).max(low) }
}

fn bank_at(place: LonLat) -> Result<Fog, Error> {
    let geometry = json!({"type": "Point", "coordinates": [place.lon, place.lat]});
    let properties = json!({"radius_m": 300, "base_m": 0, "top_m": 40, "density": 0.6});
    Ok(Fog::parse(
        &json!({"type": "Feature", "geometry": geometry, "properties": properties}).to_string(),
    )?)
}

pub fn run(args: &SoakArgs) -> Result<(), Error> {
    if std::env::var_os(LLVMPIPE_THREADS).is_none() {
        return Err(Error::Restart(service::command().env(LLVMPIPE_THREADS, "0").exec()));
    }
    let stage = Stage::load(&args.scene, &[])?;
    let mut display = Headless::new(&stage.board)?;
    let mut renderer = stage.renderer(&display)?;
    let mut leg = Leg::begin(Duration::ZERO, &stage, &mut renderer)?;
    let frames = (args.hours * 3600.0 * args.fps) as u64;
    let (mut baseline, mut frames_with_new_cells, mut hours_told) = (None, 0_u64, 0);
    for now in (0..frames).map(|frame| Duration::from_secs_f64(frame as f64 / args.fps)) {
        if now >= BASELINE && baseline.is_none() {
            baseline = Some(Holdings::now(&display)?);
        }
        if now - leg.start >= LEG {
            leg = Leg::begin(now, &stage, &mut renderer)?;
        }
        let used_bytes = renderer.stats().used_bytes;
        leg.aim(&mut renderer, now);
        // The clock runs far ahead of the worker, which would otherwise be left with little to do.
        renderer.wait_until_loaded();
        renderer.frame(now);
        display.present()?;
        frames_with_new_cells += u64::from(renderer.stats().used_bytes != used_bytes);
        if now.as_secs() / 3600 > hours_told {
            hours_told += 1;
            log::info!("hour {hours_told}: RSS is {} MiB", Holdings::now(&display)?.rss_mb);
        }
    }
    let end = Holdings::now(&display)?;
    let has_grown = baseline.is_none_or(|start| end.has_grown_since(start));
    let figures = json!({
        "hours": args.hours,
        "frames": frames,
        "frames_with_new_cells": frames_with_new_cells,
        "tenth_minute": baseline,
        "end": end,
        "passed": !has_grown,
    });
    output::print(&figures.to_string())?;
    let limit =
        format!("RSS grew by over {MAX_GROWTH_MIB} MiB, or GL objects or descriptors leaked");
    if has_grown { Err(Error::Soak(limit)) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_growth_fails() {
        let start = Holdings { rss_mb: 100.0, gl_objects: 50, file_descriptors: 5 };
        assert!(!Holdings { rss_mb: 101.9, ..start }.has_grown_since(start));
        assert!(Holdings { rss_mb: 102.1, ..start }.has_grown_since(start));
        assert!(Holdings { gl_objects: 51, ..start }.has_grown_since(start));
        assert!(Holdings { file_descriptors: 6, ..start }.has_grown_since(start));
    }
}
