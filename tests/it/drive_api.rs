//! `Drive`, as a host uses it.

use std::time::{Duration, SystemTime};

use fogline::{
    Board, CameraMode, ChaseCamera, Display, Drive, Event, Fix, Headless, Input, Key, Link, LonLat,
    Look, Map, Navigator, PositionSource, PositionState, ReceiverOptions, Renderer, Route,
    SimulatedDrive, Theme,
};

use crate::support::rig::board;

const CRUISE_MPS: f64 = 14.0;
/// Three seconds of driving east through Helsinki, at noon on 1 June 2026.
const NMEA: &str = "$GPRMC,120000,A,6010.2,N,02456.400,E,20,90,010626,,,A\r\n\
                    $GPRMC,120001,A,6010.2,N,02456.411,E,20,90,010626,,,A\r\n\
                    $GPRMC,120002,A,6010.2,N,02456.422,E,20,90,010626,,,A\r\n";

fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

fn theme(name: &str) -> Theme {
    Theme::load(name).expect("the theme is built in")
}

fn map() -> Map {
    Map::demo().expect("the map is built in")
}

fn small_board() -> Board {
    board("pi3", &["display.width=400", "display.height=240"])
}

/// The drive comes first, so that it is dropped before its context.
struct Host {
    drive: Drive,
    display: Headless,
}

impl Host {
    fn new(theme_name: &str) -> Self {
        let board = small_board();
        let display = Headless::new(&board).expect("there is a GL driver");
        let mut drive = Drive::new(display.gl(), &board, &theme(theme_name)).expect("it starts");
        drive.set_map(&map()).expect("the map fits");
        Self { drive, display }
    }

    fn simulating() -> Self {
        let mut host = Self::new("day");
        host.drive.set_route(Some(&Route::demo()));
        host.drive.set_source(PositionSource::simulation(CRUISE_MPS));
        host
    }

    /// Updates once a second, and returns the events.
    fn run(&mut self, span_s: std::ops::RangeInclusive<u64>) -> Vec<Event> {
        let mut events = Vec::new();
        for second in span_s {
            self.drive.update(seconds(second));
            events.extend(std::iter::from_fn(|| self.drive.next_event()));
        }
        events
    }

    fn along_m(&self) -> f64 {
        self.drive.guidance().progress.expect("there is a route and a vehicle").along_m
    }

    fn picture(&mut self) -> Vec<[u8; 4]> {
        self.drive.wait_until_loaded();
        self.drive.draw();
        self.display.present().expect("the frame is read back");
        self.display.picture().pixels().to_vec()
    }
}

#[test]
fn a_drive_draws_what_its_parts_draw_when_a_host_ties_them_together() {
    let (board, route) = (small_board(), Route::demo());
    let mut display = Headless::new(&board).unwrap();
    let mut renderer = Renderer::new(display.gl(), &board, &theme("day")).unwrap();
    renderer.set_map(&map()).unwrap();
    renderer.set_route(Some(&route));
    let mut navigator = Navigator::new();
    navigator.set_route(Some(&route));
    let mut chase = ChaseCamera::new(board.size_px());
    let mut driver = SimulatedDrive::new(route, CRUISE_MPS);
    let mut expected = Vec::new();
    for now in (0..4).map(seconds) {
        navigator.push_fix(driver.fix_at(now), now);
        let guidance = navigator.update(now);
        renderer.set_guidance(Some(&guidance));
        renderer.set_camera(chase.update(&guidance, now));
        renderer.wait_until_loaded();
        renderer.frame(now);
        display.present().unwrap();
        expected.push(display.picture().pixels().to_vec());
    }
    drop(renderer);

    let mut host = Host::simulating();
    for (second, expected) in (0..).zip(expected) {
        host.drive.update(seconds(second));
        assert!(host.picture() == expected, "at {second} s");
    }
}

#[test]
fn a_simulation_arrives_without_a_frame_and_starts_again_on_a_new_route() {
    let mut host = Host::simulating();
    host.run(0..=10);
    assert!(!host.drive.has_source_ended());
    let events = host.run(11..=600);
    assert_eq!(events.last(), Some(&Event::Arrived));
    assert!(host.drive.has_source_ended());

    host.drive.set_route(Some(&Route::demo()));
    assert!(!host.drive.has_source_ended());
    host.run(601..=630);
    assert!((100.0..30.0 * CRUISE_MPS).contains(&host.along_m()), "{}", host.along_m());
}

#[test]
fn a_host_that_pushes_fixes_hears_of_a_wrong_turn_and_reroutes() {
    let (mut host, roads) = (Host::new("day"), Route::demo());
    let straight = Route::from_points([roads.start(), roads.position_at(1200.0)]).unwrap();
    host.drive.set_route(Some(&straight));
    let mut driver = SimulatedDrive::new(roads.clone(), CRUISE_MPS);
    let mut reroutes = 0;
    for second in 0..600 {
        host.drive.push_fix(driver.fix_at(seconds(second)));
        if host.run(second..=second).iter().any(|event| matches!(event, Event::LeftRoute { .. })) {
            host.drive.set_route(Some(&roads));
            reroutes += 1;
        }
    }
    assert_eq!(reroutes, 1);
    assert!(host.drive.guidance().progress.unwrap().has_arrived);
}

#[test]
fn pushed_nmea_takes_over_from_a_simulation_and_goes_stale_when_it_stops() {
    let mut host = Host::simulating();
    assert_eq!(host.drive.receiver_status(), None);
    for (second, line) in (0..).zip(NMEA.split_inclusive('\n')) {
        for piece in line.as_bytes().chunks(7) {
            host.drive.push_nmea(piece);
        }
        host.drive.update(seconds(second + 1));
    }
    assert_eq!(host.drive.receiver_status().unwrap().fixes, 3);
    let vehicle = host.drive.guidance().vehicle.unwrap();
    assert!(vehicle.position.distance_m(LonLat::new(24.9404, 60.17)) < 50.0, "{vehicle:?}");
    host.run(4..=300);
    assert_eq!(host.drive.guidance().state, PositionState::Lost);
}

#[test]
fn a_log_is_played_from_when_it_becomes_the_source_and_a_missing_one_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let (path, options) = (folder.path().join("log.nmea"), ReceiverOptions::default());
    assert!(PositionSource::receiver(&path, &options).is_err());
    std::fs::write(&path, NMEA).unwrap();

    let mut host = Host::simulating();
    host.run(0..=100);
    host.drive.set_source(PositionSource::receiver(&path, &options).unwrap());
    assert_eq!(host.drive.guidance().vehicle, None);
    // The log is read on a thread, so this repeats one time until that has caught up.
    let mut settle = |now, is_settled: &dyn Fn(&Drive) -> bool| {
        for _ in 0..2000 {
            host.drive.update(now);
            if is_settled(&host.drive) {
                break;
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        host.drive.receiver_status().unwrap()
    };
    assert_eq!(settle(seconds(100), &|drive| drive.guidance().vehicle.is_some()).fixes, 1);
    let status = settle(seconds(110), &Drive::has_source_ended);
    assert_eq!((status.fixes, status.link), (3, Link::Ended));
}

#[test]
fn a_pause_holds_the_vehicle_and_its_clock() {
    let mut host = Host::simulating();
    host.run(0..=10);
    let along_m = host.along_m();
    host.drive.handle_input(Input::Key(Key::Char(' ')));
    host.run(11..=50);
    assert_eq!(host.along_m(), along_m);
    host.drive.set_paused(false);
    assert_eq!(host.drive.vehicle_time_at(seconds(51)), seconds(11));
    host.run(51..=51);
    assert!((1.0..2.0 * CRUISE_MPS).contains(&(host.along_m() - along_m)));
}

#[test]
fn a_pinch_zooms_a_tap_changes_the_view_and_a_mirrored_drag_goes_the_other_way() {
    let [plain, mirrored] = ["day", "hud"].map(|theme_name| {
        let mut host = Host::new(theme_name);
        let before = host.drive.camera();
        host.drive.handle_input(Input::Tap([9.0; 2]));
        host.drive.handle_input(Input::Pinch(0.25));
        host.drive.handle_input(Input::Drag([200.0, 120.0], [250.0, 120.0]));
        host.drive.update(Duration::ZERO);
        assert_eq!(host.drive.chase_camera().mode(), CameraMode::NorthUp);
        assert_eq!(host.drive.camera().zoom, before.zoom - 2.0);
        host.drive.camera().centre.lon - before.centre.lon
    });
    assert!(plain < 0.0 && (plain + mirrored).abs() < 1e-9, "{plain} {mirrored}");
}

#[test]
fn the_sun_chooses_the_look_and_the_users_choice_holds_until_it_next_does() {
    let mut host = Host::new("night");
    host.drive.set_follows_sun(true);
    let mut look_at = |hour: u64, act: &dyn Fn(&mut Drive)| {
        act(&mut host.drive);
        host.drive.update(seconds(hour * 3600));
        host.drive.look()
    };
    assert_eq!(look_at(0, &|_| {}), Look::Night, "the time of day is unknown");
    // 2026-03-20 at 10:00 UTC, which is about noon in Helsinki.
    let noon = SystemTime::UNIX_EPOCH + seconds(1_774_000_800);
    assert_eq!(look_at(0, &|drive| drive.set_wall_clock(noon)), Look::Day);
    assert_eq!(look_at(1, &|drive| drive.handle_input(Input::Key(Key::Char('n')))), Look::Night);
    assert_eq!(look_at(12, &|_| {}), Look::Night);
    assert_eq!(look_at(24, &|_| {}), Look::Day);
}

#[test]
fn with_no_source_there_is_no_panel_and_the_picture_comes_to_rest() {
    let searching = Host::new("day").picture();
    let mut host = Host::new("day");
    host.drive.set_source(PositionSource::none());
    assert!(host.picture() != searching);
    assert!((1..50).any(|second| {
        host.drive.update(seconds(second));
        !host.drive.draw_if_changed()
    }));
    host.drive.set_shows_diagnostics(true);
    assert!(host.drive.draw_if_changed());
}

#[test]
fn numbers_that_make_no_sense_leave_a_drive_that_still_draws() {
    let mut host = Host::simulating();
    host.run(0..=3);
    for number in [f64::NAN, f64::INFINITY, -1.0, 0.0] {
        host.drive.handle_input(Input::Pinch(number));
        host.drive.handle_input(Input::Orbit([number; 2]));
        host.drive.handle_input(Input::Drag([number; 2], [0.0; 2]));
        host.drive.push_fix(Fix::at(LonLat::new(number, f64::NAN)));
        host.run(0..=1);
        host.drive.draw();
    }
    host.drive.set_source(PositionSource::simulation(f64::NAN));
    host.run(2..=4);
    host.picture();
    assert!(host.drive.camera().centre.distance_m(Route::demo().start()) < 500.0);
    assert!(host.drive.renderer().stats().triangles > 1000);
}
