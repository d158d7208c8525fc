//! `fogline soak`: hours of driving on a simulated clock, watching for anything that grows.

use std::os::unix::process::CommandExt;
use std::time::Duration;

use fogline::{
    Bounds, CameraMode, Display, Drive, Fog, Headless, LonLat, Look, PositionSource, Route,
};
use serde::Serialize;
use serde_json::json;

use crate::cli::args::SoakArgs;
use crate::cli::error::Error;
use crate::cli::output;
use crate::cli::platform::service;
use crate::cli::scene::LoadedScene;
use crate::hil::memory;

/// By then the pools have filled, and the driver has compiled what it will.
const BASELINE: Duration = Duration::from_secs(600);
/// With threads, llvmpipe keeps up to 10 MiB of old frames, by the luck of their timing.
const LLVMPIPE_THREADS: &str = "LP_NUM_THREADS";
const MAX_GROWTH_MIB: f64 = 2.0;
const LEG: Duration = Duration::from_secs(30);
const SPEED_MPS: f64 = 30.0;

/// What must not grow.
#[derive(Clone, Copy, Debug, Serialize)]
struct ResourceUsage {
    rss_mb: f64,
    gl_objects: usize,
    file_descriptors: usize,
}

impl ResourceUsage {
    fn now(display: &Headless) -> Result<Self, Error> {
        let unreadable = || Error::Soak("/proc/self cannot be read; mount /proc".to_owned());
        Ok(Self {
            rss_mb: memory::rss_mib().ok_or_else(unreadable)?,
            gl_objects: display.gl().count_objects(),
            file_descriptors: std::fs::read_dir("/proc/self/fd").map_err(|_| unreadable())?.count(),
        })
    }

    fn has_grown_since(self, start: Self) -> bool {
        self.rss_mb > start.rss_mb + MAX_GROWTH_MIB
            || self.gl_objects > start.gl_objects
            || self.file_descriptors > start.file_descriptors
    }
}

/// Begins a leg: a short drive somewhere on the map, with a route, a view and weather of its own.
fn begin_leg(drive: &mut Drive, scene: &LoadedScene, now: Duration) -> Result<(), Error> {
    let number = now.as_secs() / LEG.as_secs();
    let route = random_route(scene.map.bounds(), &mut fastrand::Rng::with_seed(number))?;
    // A simulation sets out at the time of the last update.
    drive.update(now);
    drive.set_route(Some(&route));
    drive.set_source(PositionSource::simulation(SPEED_MPS));
    drive.chase_camera_mut().set_mode(match number % 5 {
        3 => CameraMode::NorthUp,
        4 => CameraMode::Overview,
        _ => CameraMode::HeadingUp,
    });
    drive.set_look(if number % 4 < 2 { Look::Day } else { Look::Night });
    let fog = if number.is_multiple_of(3) {
        bank_at(route.position_at(400.0))?
    } else {
        scene.fog.clone().unwrap_or_default()
    };
    drive.renderer_mut().set_fog(&fog);
    Ok(())
}

/// A few turns, from anywhere within `bounds`.
fn random_route(bounds: Bounds, rng: &mut fastrand::Rng) -> Result<Route, Error> {
    const MAX_STEP_DEG: f64 = 0.008;
    let mut between = |low: f64, high: f64| low + (high - low) * rng.f64();
    let mut place =
        LonLat::new(between(bounds.west, bounds.east), between(bounds.south, bounds.north));
    let corners = std::iter::repeat_with(|| {
        let [east, north] = [1.0, 0.5].map(|share| share * between(-MAX_STEP_DEG, MAX_STEP_DEG));
        place = LonLat::new(
            step_within(place.lon, east, bounds.west, bounds.east),
            step_within(place.lat, north, bounds.south, bounds.north),
        );
        place
    });
    Ok(Route::from_points(corners.take(6))?)
}

/// A step from `at`, or the opposite one if that would leave the range.
fn step_within(at: f64, step: f64, low: f64, high: f64) -> f64 {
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
    let scene = LoadedScene::load(&args.scene, &[])?;
    let mut display = Headless::new(&scene.board)?;
    let mut drive = scene.drive(&display)?;
    let mut leg_start = Duration::ZERO;
    begin_leg(&mut drive, &scene, leg_start)?;
    let frames = (args.hours * 3600.0 * args.fps) as u64;
    let mut baseline = None;
    let mut frames_with_new_cells = 0_u64;
    let mut hours_logged = 0;
    for now in (0..frames).map(|frame| Duration::from_secs_f64(frame as f64 / args.fps)) {
        if now >= BASELINE && baseline.is_none() {
            baseline = Some(ResourceUsage::now(&display)?);
        }
        if now - leg_start >= LEG {
            leg_start = now;
            begin_leg(&mut drive, &scene, now)?;
        }
        let used_bytes = drive.renderer().stats().used_bytes;
        drive.update(now);
        // The clock runs far ahead of the worker, which would otherwise be left with little to do.
        drive.wait_until_loaded();
        drive.draw();
        display.present()?;
        frames_with_new_cells += u64::from(drive.renderer().stats().used_bytes != used_bytes);
        if now.as_secs() / 3600 > hours_logged {
            hours_logged += 1;
            log::info!("hour {hours_logged}: RSS is {} MiB", ResourceUsage::now(&display)?.rss_mb);
        }
    }
    let end = ResourceUsage::now(&display)?;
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
        let start = ResourceUsage { rss_mb: 100.0, gl_objects: 50, file_descriptors: 5 };
        assert!(!ResourceUsage { rss_mb: 101.9, ..start }.has_grown_since(start));
        assert!(ResourceUsage { rss_mb: 102.1, ..start }.has_grown_since(start));
        assert!(ResourceUsage { gl_objects: 51, ..start }.has_grown_since(start));
        assert!(ResourceUsage { file_descriptors: 6, ..start }.has_grown_since(start));
    }
}
