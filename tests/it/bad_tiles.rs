//! Tiles that are damaged.

use crate::support::archives::write_mbtiles;
use crate::support::city::gzip;
use crate::support::ink::{Ink, stark_theme};
use crate::support::logs;
use crate::support::rig::{MapFile, Rig, board};
use crate::support::site::{HOME, Site};
use crate::support::tiles::{Sketch, rect};

/// Asserts that `bytes`, as the home tile, is logged once with `cause`, and its parent is drawn.
#[track_caller]
fn assert_parent_stands_in(bytes: Vec<u8>, cause: &str) {
    let mut tiles = Sketch::new().lake(rect([0.0; 2], [300.0; 2])).tiles(13..=13);
    tiles.push((HOME.address(), bytes));
    tiles.push(Sketch::at(Site(HOME.0 + 1, HOME.1)).road("minor", &[[0.0; 2], [9.0; 2]]).tile());
    for file in [MapFile::new(&tiles), MapFile::written(|path| write_mbtiles(path, &tiles))] {
        let mut rig = Rig::new(&file.open(), &board("tiny", &[]), &stark_theme());
        for zoom in [14.0, 18.0, 16.0] {
            assert_eq!(
                rig.settled(HOME.camera([0.0; 2], zoom, 0.0)).ink([0.0; 2], 0.0),
                Ink::Water
            );
        }
        let warnings = file.warnings();
        let is_told = |line: &String| line.contains("14/8301/5637") && line.contains(cause);
        assert!(warnings.len() == 1 && is_told(&warnings[0]), "{warnings:?}");
    }
}

fn village(site: Site) -> Sketch {
    let yard = [rect([-60.0, 60.0], [90.0; 2]), rect([-60.0, 60.0], [30.0; 2])];
    let bend = [[-900.0, -20.0], [-40.0, 0.0], [30.0, 10.0], [35.0, 300.0], [900.0, 350.0]];
    Sketch::at(site)
        .polygon(
            "water",
            &["class=lake"],
            &[rect([0.0, -200.0], [500.0; 2]), rect([0.0, -99.0], [40.0; 2])],
        )
        .polygon("landcover", &["class=grass"], &[rect([200.0; 2], [300.0; 2])])
        .polygon("building", &["render_height=21.5", "render_min_height=3"], &yard)
        .polygon("building", &[], &[rect([90.0, 60.0], [20.0; 2])])
        .building(rect([800.0, 0.0], [300.0, 40.0]), 120.0)
        .line("transportation", &["class=primary", "brunnel=bridge", "layer=2"], &bend)
        .road("path", &[[100.0; 2], [250.0, 300.0]])
        .point("poi", &["class=cafe", "rank=3"], [5.0; 2])
}

#[test]
fn a_damaged_tile_is_logged_once_and_its_parent_stands_in() {
    let (_, tile) = village(HOME).tile();
    assert_parent_stands_in(tile[..tile.len() - 9].to_vec(), "not a vector tile");
    assert_parent_stands_in(gzip(&tile)[..60].to_vec(), "damaged");
}

#[test]
fn a_tile_that_the_storage_failed_to_give_is_read_when_it_is_next_needed() {
    let file = MapFile::new(&[Sketch::new().lake(rect([0.0; 2], [300.0; 2])).tile()]);
    let (mut rig, whole) = (Rig::stark(&file.open()), std::fs::read(&file.path).unwrap());
    std::fs::write(&file.path, []).unwrap();
    assert_eq!(rig.settled(HOME.camera([0.0; 2], 14.0, 0.0)).ink([0.0; 2], 0.0), Ink::Land);
    std::fs::write(&file.path, whole).unwrap();
    rig.settled(HOME.camera([0.0; 2], 14.0, 0.0));
    assert_eq!(rig.settled(HOME.camera([0.0; 2], 18.0, 0.0)).ink([0.0; 2], 0.0), Ink::Water);
    assert_eq!(file.warnings().len(), 1);
}

#[test]
fn mutated_tiles_never_panic() {
    const SIDE: u32 = 40;
    let (mut rng, (_, sound)) = (fastrand::Rng::with_seed(2026), village(HOME).tile());
    let sites =
        Vec::from_iter((0..SIDE * SIDE).map(|n| Site(HOME.0 + n % SIDE, HOME.1 + n / SIDE)));
    let tiles = Vec::from_iter(sites.iter().map(|site| {
        let mut bytes = sound.clone();
        for _ in 0..rng.usize(1..=4) {
            let at = rng.usize(..bytes.len());
            // Most changes keep a varint's length, so that they get past the framing.
            bytes[at] = match rng.u8(..6) {
                0 => rng.u8(..),
                1 => bytes[at] | 0x7f,
                _ => bytes[at] ^ 1 << rng.u8(..7),
            };
        }
        (site.address(), bytes)
    }));
    let file = MapFile::new(&tiles);
    let board = board("tiny", &["display.width=400", "display.height=400"]);
    let mut rig = Rig::new(&file.open(), &board, &stark_theme());
    for site in sites {
        for zoom in [14.5, 17.0] {
            rig.renderer.set_camera(site.camera([0.0; 2], zoom, 0.0));
            rig.renderer.wait_until_loaded();
        }
        if site.0 % 16 == 0 {
            rig.settled(site.camera([0.0; 2], 17.0, 0.0));
        }
    }
    // The worker catches a panic, and logs it as an error.
    assert_eq!(logs::lines(log::Level::Error, ""), [""; 0]);
    let refused = file.warnings();
    assert!((200..1400).contains(&refused.len()), "{} were refused", refused.len());
}
