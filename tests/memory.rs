//! The memory promises, measured by an allocator that counts. `--nocapture` shows the figures.

#![allow(unsafe_code)]

mod support;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use fogline::{
    Camera, ChaseCamera, Display, Fog, Headless, Image, Imagery, LonLat, Look, Map, Navigator,
    Renderer, Route, SimulatedDrive, Terrain, Theme, Vehicle,
};
use support::archives::write_mbtiles;
use support::city::BLOCK_M;
use support::han::{self, NAMED_CITY, Seen};
use support::pictures::{png, tiles};
use support::rig::{MapFile, Rig, board};
use support::site::HOME;
use support::{hills, huge, ink, shared, spy};

/// Imagery takes its memory from the pool for meshes, which never shrinks below this.
const MIN_MESH_BYTES: usize = 1536 * 1024;

const BOARDS: [&str; 2] = ["pi3", "tiny"];

static HEAP_BYTES: AtomicUsize = AtomicUsize::new(0);
static PEAK_BYTES: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static HEAP_CALLS: Cell<usize> = const { Cell::new(0) };
}

/// Growing a block counts as holding the old and the new together, as it may.
struct Counting;

// SAFETY: every block comes from the system allocator and returns to it with the same layout.
// The counters have no destructor and no lazy set-up, so they neither allocate nor unwind.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HEAP_CALLS.set(HEAP_CALLS.get() + 1);
        PEAK_BYTES.fetch_max(HEAP_BYTES.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        // SAFETY: the caller's promises are those that the system allocator needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HEAP_CALLS.set(HEAP_CALLS.get() + 1);
        HEAP_BYTES.fetch_sub(layout.size(), Relaxed);
        // SAFETY: `alloc` took the block from the system allocator with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The heap is the whole process's, so tests take turns.
fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The most that SQLite has held since this was last asked.
fn sqlite_peak_bytes() -> usize {
    // SAFETY: it takes no pointer, and SQLite guards the counter itself.
    unsafe { rusqlite::ffi::sqlite3_memory_highwater(1) as usize }
}

fn mib(bytes: usize) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}

fn city_route() -> Route {
    let corners = [[-8, -8], [-8, 0], [0, 0], [0, 4], [10, 4], [10, 12]];
    Route::from_points(corners.map(|at| HOME.place(at.map(|blocks| f64::from(blocks) * BLOCK_M))))
        .expect("the route has a length")
}

fn paris_route() -> Route {
    let corners = [[2.300, 48.872], [2.320, 48.880], [2.340, 48.879], [2.365, 48.886]];
    Route::from_points(corners.map(|[lon, lat]| LonLat::new(lon, lat))).expect("it has a length")
}

/// Returns the labels that the drive showed.
fn assert_drive_never_allocates(board_name: &str, map: &Map, route: &Route) -> Seen {
    assert_drive_on_never_allocates(None, board_name, map, route)
}

fn assert_drive_on_never_allocates(
    terrain: Option<&Terrain>,
    board_name: &str,
    map: &Map,
    route: &Route,
) -> Seen {
    const STEPS: u32 = 240;
    let board = board(board_name, &[]);
    let mut rig = Rig::new(map, &board, &Theme::load("day").expect("the theme is built in"));
    let renderer = &mut rig.renderer;
    renderer.set_text(&han::fonts(), None).expect("the map fits");
    renderer.set_route(Some(route));
    let mut seen = Seen::new();
    renderer.set_imagery(Some(&imagery())).expect("the imagery fits");
    renderer.set_terrain(terrain).expect("the terrain fits");
    renderer.set_fog(&fog_over(route.position_at(1000.0)));
    let mut navigator = Navigator::new();
    navigator.set_route(Some(route));
    let mut drive = SimulatedDrive::new(route.clone(), 60.0);
    let mut chase = ChaseCamera::new(board.size_px());
    let (mut frames, mut arrivals, mut max_triangles) = (0, 0, 0);

    let calls_before = HEAP_CALLS.get();
    for step in 0..STEPS {
        let now = Duration::from_millis(250) * step;
        navigator.push_fix(drive.fix_at(now), now);
        let guidance = navigator.update(now);
        renderer.set_guidance(Some(&guidance));
        renderer.set_camera(chase.update(&guidance, now));
        renderer.set_diagnostics(Some(&Default::default()));
        renderer.set_look(if step < STEPS / 2 { Look::Day } else { Look::Night });
        for _ in 0..100_000 {
            let before = renderer.stats();
            renderer.frame(now);
            rig.display.present().expect("the frame is read back");
            frames += 1;
            seen.note(renderer);
            arrivals += u32::from(renderer.stats().used_bytes != before.used_bytes);
            max_triangles = max_triangles.max(renderer.stats().triangles);
            // Now and then the drive lets the worker catch up, however fast the GPU is.
            if step % 4 != 0 || renderer.stats().loading == 0 {
                break;
            }
        }
    }
    let calls = HEAP_CALLS.get() - calls_before;

    println!("{calls} heap calls in {frames} frames, of which {arrivals} took in cells");
    assert_eq!(calls, 0);
    assert!(arrivals >= 20 && max_triangles > 10_000, "{arrivals}, {max_triangles}");
    seen
}

fn assert_tour_stays_in_budget(
    name: &str,
    board_names: &[&str],
    path: &Path,
    tour: impl Fn(&mut Renderer, &mut Headless) -> u32,
) {
    for board_name in board_names {
        let folder = tempfile::tempdir().expect("a temporary folder is made");
        let heavy_theme = heaviest_theme(folder.path());
        let heap_before = HEAP_BYTES.load(Relaxed);
        PEAK_BYTES.store(heap_before, Relaxed);
        sqlite_peak_bytes();

        let board = board(board_name, &[]);
        let budget = board.budget().expect("the board has a budget");
        let map = Map::open(path).expect("the map opens");
        let mut display = Headless::new(&board).expect("EGL is installed");
        let (max_shed, reported) = spy::watching(&mut display, |gl, display| {
            let theme = Theme::load("day").expect("the theme is built in");
            let mut renderer = Renderer::new(gl, &board, &theme).expect("the renderer starts");
            renderer.set_text(&han::fonts(), None).expect("there is no map yet");
            renderer.set_map(&map).expect("the map fits");
            let max_shed = tour(&mut renderer, display);
            renderer.set_theme(&heavy_theme).expect("the theme fits");
            (max_shed, renderer.stats().peak_bytes)
        });

        // The picture that is read back stands for a colour buffer, which the targets include.
        let picture = size_of_val(display.picture().pixels());
        let (heap, sqlite) =
            (PEAK_BYTES.load(Relaxed) - heap_before - picture, sqlite_peak_bytes());
        let gpu = spy::RESERVED_BYTES.get() + budget.target_bytes;
        let total = heap + sqlite + gpu;
        println!(
            "{name} on {board_name}: heap {:.2} + SQLite {:.2} + GPU {:.2} = {:.2} of {} MiB; \
             at most {max_shed} cells shed",
            mib(heap),
            mib(sqlite),
            mib(gpu),
            mib(total),
            mib(budget.limit_bytes),
        );
        assert!(gpu >= budget.atlas_bytes + budget.target_bytes + MIN_MESH_BYTES);
        assert!(sqlite > 0 || map.container() == "pmtiles");
        assert!(total <= budget.limit_bytes && reported <= budget.limit_bytes);
    }
}

/// A theme with the largest PNG allowed.
fn heaviest_theme(folder: &Path) -> Theme {
    let name = ink::materials("facades").pop().expect("there are facades");
    let path = folder.join("theme.toml");
    std::fs::write(&path, format!("facades.{name}.texture = 'wall.png'")).expect("it is written");
    Image::filled(1024, 1024, [200; 4]).save_png(folder.join("wall.png")).expect("it is written");
    Theme::load(path).expect("the theme is valid")
}

/// Goes along the route at every zoom from 14 to 22, and returns the most cells that a view shed.
fn tour(renderer: &mut Renderer, display: &mut Headless, route: &Route, seen: &mut Seen) -> u32 {
    let views = (14..=22).flat_map(|zoom| [0.0, 45.0, 60.0, 75.0].map(|pitch| (zoom, pitch)));
    let (mut max_shed, mut max_triangles) = (0, 0);
    renderer.set_route(Some(route));
    for (stop, (zoom, pitch_deg)) in (0..).zip(views) {
        let place = route.position_at(route.length_m() * f64::from(stop * 5 % 12) / 12.0);
        let bearing_deg = f64::from(stop) * 67.0;
        renderer.set_vehicle(Some(Vehicle::new(place, bearing_deg)));
        renderer.set_camera(Camera::new(place, zoom.into(), bearing_deg, pitch_deg));
        renderer.wait_until_loaded();
        renderer.frame(Duration::from_secs(1) * stop);
        display.present().expect("the frame is read back");
        seen.note(renderer);
        max_shed = max_shed.max(renderer.stats().shed);
        max_triangles = max_triangles.max(renderer.stats().triangles);
    }
    assert!(max_triangles > 8000, "the tour saw no city: {max_triangles} triangles");
    max_shed
}

#[test]
fn a_drive_through_a_dense_city_never_allocates_on_the_frame_thread() {
    let _turn = alone();
    let seen =
        assert_drive_never_allocates("tiny", &MapFile::new(&NAMED_CITY).open(), &city_route());
    assert!(seen.most_labels >= 12 && seen.characters() > 2 * han::TINY_SLOTS, "{seen}");
}

#[test]
fn a_drive_that_gathers_its_vertices_never_allocates_on_the_frame_thread() {
    let _turn = alone();
    assert_drive_never_allocates("mali400", &MapFile::new(&NAMED_CITY).open(), &city_route());
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn a_drive_through_paris_never_allocates_on_the_frame_thread() {
    let _turn = alone();
    let map = Map::open(shared::data("maps/paris-z14.omt.mbtiles")).unwrap();
    let seen = assert_drive_never_allocates("tiny", &map, &paris_route());
    assert!(seen.most_labels >= 5, "{seen}");
}

#[test]
fn a_tour_of_a_dense_city_from_zoom_14_to_22_stays_in_budget() {
    let _turn = alone();
    let file = MapFile::written(|path| write_mbtiles(path, &NAMED_CITY));
    assert_tour_stays_in_budget(
        "a dense city",
        &["pi3", "tiny", "mali400"],
        &file.path,
        |renderer, display| {
            let mut seen = Seen::new();
            let max_shed = tour(renderer, display, &city_route(), &mut seen);
            assert!(seen.most_labels >= 20 && seen.characters() > han::PI3_SLOTS, "{seen}");
            max_shed
        },
    );
}

#[test]
fn a_tour_in_an_archive_of_ten_million_tiles_stays_in_the_same_budget() {
    let _turn = alone();
    let file = MapFile::written(|path| huge::write(path, &NAMED_CITY));
    assert_tour_stays_in_budget("ten million tiles", &BOARDS, &file.path, |renderer, display| {
        tour(renderer, display, &city_route(), &mut Seen::new())
    });
}

fn imagery() -> Imagery {
    let file = png(256, |x, y| [x as u8, y as u8, 0, 255]);
    Imagery::open(&MapFile::new(&tiles(14..=17, |_, _, _| file.clone())).path)
        .expect("the imagery opens")
}

fn fog_over(place: LonLat) -> Fog {
    let geometry = serde_json::json!({"type": "Point", "coordinates": [place.lon, place.lat]});
    let properties = serde_json::json!({"radius_m": 500, "base_m": 0, "top_m": 40, "density": 0.5, "wind": [3, 0]});
    Fog::parse(
        &serde_json::json!({"type": "Feature", "geometry": geometry, "properties": properties})
            .to_string(),
    )
    .expect("the fog is valid")
}

#[test]
fn a_tour_with_large_imagery_and_fog_stays_in_budget() {
    let _turn = alone();
    let file = MapFile::written(|path| write_mbtiles(path, &NAMED_CITY));
    let pixels = png(512, |x, y| (x * 7919 + y * y * 1049).to_le_bytes().map(|byte| byte | 128));
    let archive =
        MapFile::written(|path| write_mbtiles(path, &tiles(14..=16, |_, _, _| pixels.clone())));
    assert_tour_stays_in_budget("imagery and fog", &BOARDS, &file.path, |renderer, display| {
        renderer.set_imagery(Some(&Imagery::open(&archive.path).unwrap())).unwrap();
        renderer.set_fog(&fog_over(HOME.place([0.0; 2])));
        tour(renderer, display, &city_route(), &mut Seen::new())
    });
}

#[test]
fn a_drive_on_terrain_never_allocates_on_the_frame_thread() {
    let _turn = alone();
    let (terrain, map) = (hills::terrain(hills::rugged_m), MapFile::new(&NAMED_CITY).open());
    assert_drive_on_never_allocates(Some(&terrain), "mali400", &map, &city_route());
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn a_drive_through_andorra_never_allocates_on_the_frame_thread() {
    let _turn = alone();
    let terrain = Terrain::open(shared::data("terrain/andorra.terrain-rgb.mbtiles")).unwrap();
    let map = Map::open(shared::data("maps/andorra.omt.mbtiles")).unwrap();
    let route = Route::open(shared::data("trips/andorra.osrm.polyline6.json")).unwrap();
    assert_drive_on_never_allocates(Some(&terrain), "pi3", &map, &route);
}

#[test]
fn a_tour_on_terrain_stays_in_budget() {
    let _turn = alone();
    let file = MapFile::written(|path| write_mbtiles(path, &NAMED_CITY));
    let hills = hills::terrain_file(hills::rugged_m);
    assert_tour_stays_in_budget("terrain", &BOARDS, &file.path, |renderer, display| {
        renderer.set_terrain(Some(&Terrain::open(&hills.path).unwrap())).unwrap();
        tour(renderer, display, &city_route(), &mut Seen::new())
    });
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn tours_of_andorra_and_monaco_on_terrain_stay_in_budget() {
    let _turn = alone();
    for [map, terrain, route] in [
        ["andorra.omt.mbtiles", "andorra.terrain-rgb.mbtiles", "trips/andorra.osrm.polyline6.json"],
        ["monaco.omt.mbtiles", "monaco.terrarium.pmtiles", "routes/monaco.osrm.polyline6.json"],
    ] {
        assert_tour_stays_in_budget(
            map,
            &BOARDS,
            &shared::data("maps").join(map),
            |renderer, display| {
                renderer
                    .set_terrain(Some(
                        &Terrain::open(shared::data("terrain").join(terrain)).unwrap(),
                    ))
                    .unwrap();
                tour(
                    renderer,
                    display,
                    &Route::open(shared::data(route)).unwrap(),
                    &mut Seen::new(),
                )
            },
        );
    }
}

#[test]
fn a_tour_of_5000_han_characters_stays_in_budget() {
    let _turn = alone();
    let file = MapFile::written(|path| write_mbtiles(path, &han::gazetteer()));
    assert_tour_stays_in_budget("5,000 characters", &BOARDS, &file.path, |renderer, display| {
        let mut seen = Seen::new();
        for page in 0..han::PAGES {
            renderer.set_camera(han::camera_at(page.into()));
            renderer.wait_until_loaded();
            renderer.frame(Duration::from_secs(10) * page);
            display.present().expect("the frame is read back");
            seen.note(renderer);
        }
        assert_eq!(seen.characters(), 5000);
        renderer.stats().shed
    });
}

#[test]
#[ignore = "needs FOGLINE_TEST_DATA: see docs/test-data.md"]
fn a_tour_of_paris_from_zoom_14_to_22_stays_in_budget() {
    let _turn = alone();
    let path = shared::data("maps/paris-z14.omt.mbtiles");
    assert_tour_stays_in_budget("Paris", &BOARDS, &path, |renderer, display| {
        tour(renderer, display, &paris_route(), &mut Seen::new())
    });
}

/// A round trip with a stop at its far end, and a ferry on the way there.
fn errand_by_ferry() -> Route {
    let step = |kind: &str, mode: &str, ends_m: [f64; 2]| {
        let ends = ends_m.map(|east| HOME.place([east, 0.0])).map(|end| [end.lon, end.lat]);
        let geometry = serde_json::json!({"type": "LineString", "coordinates": ends});
        serde_json::json!({"geometry": geometry, "mode": mode, "maneuver": {"type": kind}})
    };
    let out = [
        step("depart", "driving", [0.0, 600.0]),
        step("notification", "ferry", [600.0, 1400.0]),
        step("notification", "driving", [1400.0, 1800.0]),
        step("arrive", "driving", [1800.0; 2]),
    ];
    let back = [step("depart", "driving", [1800.0, 0.0]), step("arrive", "driving", [0.0; 2])];
    let legs = serde_json::json!([{"steps": out}, {"steps": back}]);
    Route::parse(&serde_json::json!({"code": "Ok", "routes": [{"legs": legs}]}).to_string())
        .expect("the response is valid")
}

#[test]
fn the_navigator_never_allocates_whatever_the_driver_does() {
    let _turn = alone();
    let turning_back = [[0., 0.], [400., 0.], [400., 6.], [50., 6.], [50., 0.], [600., 0.]];
    let at_sea = [[1000., 150.], [1400., 0.], [1800., 0.]];
    let home_another_way = [[1800., 6.], [1600., 6.], [1600., 400.], [0., 400.], [0., 3.]];
    let way = [&turning_back[..], &at_sea, &home_another_way].concat();
    let way = Route::from_points(way.into_iter().map(|point| HOME.place(point))).unwrap();
    let (mut drive, mut navigator) = (SimulatedDrive::new(way, 14.0), Navigator::new());
    navigator.set_route(Some(&errand_by_ferry()));
    let mut events = Vec::with_capacity(256);

    let calls_before = HEAP_CALLS.get();
    for tenth in 0..5000 {
        let driven = Duration::from_millis(100) * tenth;
        let now = driven + Duration::from_secs(if tenth < 1000 { 0 } else { 3 });
        let is_in_tunnel = (3000..3200).contains(&tenth);
        if tenth % 10 == 0 && !is_in_tunnel {
            let mut fix = drive.fix_at(driven);
            fix.time = Some(std::time::UNIX_EPOCH + driven);
            navigator.push_fix(fix, now);
        }
        navigator.update(now);
        events.extend(std::iter::from_fn(|| navigator.next_event()));
    }
    assert_eq!(HEAP_CALLS.get() - calls_before, 0);

    let names = events.iter().map(|event| serde_json::json!(event)["event"].clone());
    let story = Vec::from_iter(names.filter(|name| name != "maneuver_ahead"));
    let out = ["left_route", "rejoined_route", "reached_waypoint"];
    assert_eq!(story, [&out[..], &["left_route", "fix_lost", "fix_regained", "arrived"]].concat());
}

#[test]
fn a_replay_streams_and_polling_it_never_allocates() {
    let _turn = alone();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "$GPGLL,4330.0,N,00715.0,E\n".repeat(400_000)).unwrap();
    let heap_before = HEAP_BYTES.load(Relaxed);
    PEAK_BYTES.store(heap_before, Relaxed);
    let mut receiver = fogline::Receiver::open(file.path(), &Default::default()).unwrap();
    let calls_before = HEAP_CALLS.get();
    while receiver.status().link != fogline::Link::Ended {
        if receiver.poll(Duration::MAX).is_none() {
            std::thread::yield_now();
        }
    }
    assert_eq!((HEAP_CALLS.get() - calls_before, receiver.status().fixes), (0, 400_000));
    assert!(mib(PEAK_BYTES.load(Relaxed) - heap_before) < 4.0);
}
