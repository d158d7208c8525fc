//! The navigator on a real route and a real log. `--nocapture` shows the figures.

use std::time::{Duration, SystemTime};

use fogline::{Fix, LonLat, Navigator, PositionState, Route};
use serde_json::Value;

use crate::navigation_rig::*;
use crate::support::shared;

/// Whether each frame of `truth` is past an intersection that the response says is in a tunnel.
fn underground(response: &Value, truth: &[Fix]) -> Vec<bool> {
    let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
    let steps =
        list(&response["routes"][0]["legs"]).into_iter().flat_map(|leg| list(&leg["steps"]));
    let (mut flags, mut from) = (vec![false; truth.len()], 0);
    for crossing in steps.flat_map(|step| list(&step["intersections"])) {
        let [lon, lat] = [0, 1].map(|axis| crossing["location"][axis].as_f64().expect("a number"));
        let is_there = |fix: &Fix| fix.position.distance_m(LonLat::new(lon, lat)) < 2.5;
        from += truth[from..].iter().position(is_there).expect("the drive passes it");
        flags[from..].fill(list(&crossing["classes"]).contains(&"tunnel".into()));
    }
    flags
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn monaco_is_driven_through_its_tunnels_in_order_and_without_a_jump() {
    let path = shared::data("routes/monaco-tunnels-2legs.osrm.polyline6.json");
    let route = Route::open(&path).unwrap();
    let response = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    for cruise_mps in [10.0, 14.0, 19.0] {
        let truth = truth(&route, cruise_mps);
        let underground = underground(&response, &truth);
        let tunnels = underground.split(|is_under| !is_under).map(|run| (run.len() / FPS) as f64);
        let (longest_s, dark_s) = (most(tunnels.clone()), tunnels.sum::<f64>());
        let (mut step_m, mut error_m, mut live_error_m) = (0.0, 0.0, 0.0);
        for seed in 0..20 {
            let mut fixes = Receiver { seed, ..NOISY }.observe(&truth);
            fixes.retain(|(frame, _)| !underground[*frame]);
            let drive = record(Some(&route), &fixes, truth.len());
            assert_eq!(drive.story(), ["reached_waypoint", "arrived"], "{seed}");
            assert_eq!(drive.announced(), Vec::from_iter(1..route.maneuvers().len()), "{seed}");
            assert!(drive.frames.iter().any(|frame| frame.state == PositionState::Estimated));
            let errors_m = drive.errors_m(&truth);
            let mut live = Vec::from_iter((0..truth.len()).filter(|&at| !underground[at]));
            live.sort_by(|&a, &b| errors_m[a].total_cmp(&errors_m[b]));
            live_error_m = errors_m[live[live.len() / 2]].max(live_error_m);
            error_m = most(errors_m.into_iter()).max(error_m);
            step_m = drive.longest_step_m().max(step_m);
        }
        println!(
            "{cruise_mps} m/s: {dark_s} s of {} s with no fix, {longest_s} s at once; step {step_m:.2} \
             m; error {live_error_m:.1} m (median in the open), {error_m:.0} m (most)",
            truth.len() / FPS
        );
        assert!(longest_s > 30.0 && step_m < (cruise_mps + 20.0) / 60.0 && live_error_m < 3.0);
    }
}

/// Each RMC sentence as a fix, with its seconds since the first. The drive passes midnight.
fn tahoe() -> Vec<(u64, Fix)> {
    let log = std::fs::read_to_string(shared::data("nmea/drive-tahoe.nmea")).expect("it is text");
    let mut first_s = None;
    let read = |line: &str| {
        let number = |field| line.split(',').nth(field).and_then(|text| text.parse::<f64>().ok());
        let degrees = |packed: f64| (packed / 100.0).floor() + packed % 100.0 / 60.0;
        let clock = number(1)? as u64;
        let clock_s = clock / 10_000 * 3600 + clock / 100 % 100 * 60 + clock % 100;
        let second = (clock_s + 86_400 - *first_s.get_or_insert(clock_s)) % 86_400;
        let mut fix = Fix::at(LonLat::new(-degrees(number(5)?), degrees(number(3)?)));
        (fix.speed_mps, fix.course_deg) = (number(7).map(|knots| knots * 0.5144), number(8));
        fix.time = Some(SystemTime::UNIX_EPOCH + Duration::from_secs(second));
        Some((second, fix))
    };
    log.lines().filter(|line| line.starts_with("$GPRMC")).filter_map(read).collect()
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn tahoe_has_no_spin_at_its_stops_and_no_glide_across_its_gaps() {
    let (fixes, mut navigator) = (tahoe(), Navigator::new());
    assert_eq!(fixes.len(), 4469);
    let (mut stopped_s, mut all_stopped_s, mut gaps) = (0, 0, 0);
    let (mut spin_deg, mut gap_m, mut step_m, mut misses_m) = (0.0, 0.0, 0.0, Vec::new());
    for pair in fixes.windows(2) {
        let [(second, fix), (next_second, next)] = [pair[0], pair[1]];
        navigator.push_fix(fix, Duration::from_secs(second));
        let frames = second as usize * FPS..=next_second as usize * FPS;
        let shown = Vec::from_iter(frames.map(|at| navigator.update(time_of(at)).vehicle.unwrap()));
        let steps_m = shown.windows(2).map(|pair| pair[0].position.distance_m(pair[1].position));
        step_m = most(steps_m.clone()).max(step_m);
        stopped_s = if fix.speed_mps.unwrap() < 0.5 { stopped_s + next_second - second } else { 0 };
        if next_second - second > 10 {
            (gaps, gap_m) = (gaps + 1, steps_m.sum::<f64>().max(gap_m));
            continue;
        }
        misses_m.push(shown[shown.len() - 1].position.distance_m(next.position));
        if stopped_s > 0 {
            all_stopped_s += next_second - second;
            spin_deg += shown
                .windows(2)
                .map(|p| angle_deg(p[0].heading_deg, p[1].heading_deg))
                .sum::<f64>();
        }
    }
    misses_m.sort_by(f64::total_cmp);
    let (median_m, worst_m) = (misses_m[misses_m.len() / 2], misses_m[misses_m.len() - 1]);
    println!(
        "{spin_deg:.2} deg in {all_stopped_s} s stopped; {gap_m:.2} m in a gap; step {step_m:.2} m; \
         from the next fix {median_m:.1} m (median), {worst_m:.1} m (most)"
    );
    assert!(gaps == 3 && all_stopped_s > 300 && spin_deg < 1.0 && gap_m < 2.0);
    assert!(step_m < 0.8 && median_m < 3.0 && worst_m < 40.0);

    // After the gap in which it moved 43 m, the vehicle is at the new place at once.
    let after = fixes.windows(2).position(|pair| pair[1].0 - pair[0].0 == 798).unwrap() + 1;
    let mut navigator = Navigator::new();
    for &(second, fix) in &fixes[..=after] {
        navigator.push_fix(fix, Duration::from_secs(second));
    }
    let vehicle = navigator.update(Duration::from_secs(fixes[after].0)).vehicle.unwrap();
    assert!(vehicle.position.distance_m(fixes[after].1.position) < 0.1);
}
