//! The tiles of a first view, decoded while the driver loads and the renderer is set up.

use std::thread::JoinHandle;

use crate::board::Board;
use crate::layers::buildings::building_cover;
use crate::map::{Map, TileStore};
use crate::view::{Camera, SourceBounds, View, ground_cover};

/// For whoever knows the first camera, and will wait for its whole picture.
#[derive(Debug)]
pub struct Preloader(JoinHandle<TileStore>);

impl Preloader {
    /// The board, map and language must be those that the renderer will have. `None` if no thread
    /// can be had, or if the board's storage is slowed so that loading can be watched.
    pub fn new(board: &Board, map: &Map, language: Option<&str>, camera: Camera) -> Option<Self> {
        let budget = board.budget().ok().filter(|_| board.profile.storage.delay_ms == 0)?;
        let view =
            View::new(camera.limited(), board.size_px(), board.profile.quality.view_distance);
        let bounds = SourceBounds::of(map);
        let covers = [ground_cover(&view, bounds, None).0, building_cover(&view, bounds)];
        let mut store =
            TileStore::new(map.clone(), language.map(str::to_owned), Default::default(), &budget);
        crate::os::cores::claim_for_frames();
        let thread =
            std::thread::Builder::new().name("fogline-tiles".to_owned()).spawn(move || {
                crate::os::cores::leave_frame_core();
                store.read_ahead(covers.iter().flatten().map(|placed| placed.cell));
                store
            });
        thread.ok().map(Self)
    }

    /// `None` after a panic, which the worker will meet again and knows how to survive.
    pub(super) fn finish(self) -> Option<TileStore> {
        self.0.join().ok()
    }
}
