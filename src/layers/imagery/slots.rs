//! The atlas's imagery slots, and the thread that decodes into them.
//!
//! A slot holds one *cell* at one texel to a pixel of its source. Where tiles are larger than
//! slots, a tile of zoom z is cut into cells of level z + 1 or z + 2.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use super::loader::{ImageryLoader, SlotImage};
use crate::atlas::{Region, Urgency};
use crate::cache::{TileIndex, Usage};
use crate::geo::TileId;
use crate::image::Image;
use crate::map::{Imagery, RetryEpoch, Storage};
use crate::view::SourceBounds;

const MAX_SLOTS: usize = 64;
const LARGEST_SLOT_PX: u32 = 256;
const MAX_WANTED: usize = 3 * MAX_SLOTS;

pub(crate) struct ImagerySlots {
    /// In levels of cells, not zooms of tiles.
    pub source: SourceBounds,
    /// Whether nothing outside the bounds is drawn.
    pub ends_at_bounds: bool,

    /// A cell's level is this much more than its tile's zoom.
    pub levels_below_tile: u8,
    pub index: TileIndex,
    pub slot_px: u32,
    region: Region,
    /// Each with the frame that it was last wanted in.
    slots: heapless::Vec<Option<(TileId, u64)>, MAX_SLOTS>,
    /// Cells that are missing or wholly transparent, or that failed in an epoch, and need no slot.
    blanks: Box<heapless::Deque<(TileId, Option<RetryEpoch>), 256>>,
    storage: Arc<Storage>,
    /// The view's cells, then what is drawn meanwhile, then what the view will need next.
    wanted: heapless::Vec<TileId, MAX_WANTED>,
    in_view: usize,
    frame: u64,
    /// There is one buffer. It is here while it is free for the next request.
    image: Option<SlotImage>,
    /// The same, once the thread has filled it and until it is in the atlas.
    arrived: Option<SlotImage>,
    requests: SyncSender<SlotImage>,
    deliveries: Receiver<SlotImage>,
}

impl ImagerySlots {
    /// The heap that the mips of one slot take.
    pub fn image_bytes(region: Region) -> usize {
        (slot_px(region) as usize).pow(2) * 16 / 3
    }

    /// The thread ends when the slots are dropped.
    pub fn new(imagery: &Imagery, region: Region, storage: &Arc<Storage>) -> io::Result<Self> {
        let slot_px = slot_px(region);
        let levels_below_tile = (imagery.tile_px() / slot_px).ilog2() as u8;
        let (requests, requested) = sync_channel::<SlotImage>(1);
        let (deliver, deliveries) = sync_channel(1);
        let mut loader = ImageryLoader::new(imagery.clone(), levels_below_tile, storage.clone());
        std::thread::Builder::new().name("fogline-imagery".to_owned()).spawn(move || {
            requested.iter().try_for_each(|image| {
                crate::os::cores::leave_frame_core();
                deliver.send(loader.fill(image)).ok()
            })
        })?;
        let mips = (0..=slot_px.ilog2())
            .map(|level| Image::filled(slot_px >> level, slot_px >> level, [0; 4]));
        let count = (region.width / slot_px * (region.height / slot_px)) as usize;
        let deepest = |zoom: &u8| (zoom + levels_below_tile).min(30);
        let indexed = imagery.clone();
        Ok(Self {
            ends_at_bounds: !imagery.has_stale_bounds,
            levels_below_tile,
            index: TileIndex::new(move |square| indexed.availability(square))?,
            source: SourceBounds {
                bounds: imagery.bounds().to_world(),
                min_zoom: deepest(imagery.zooms().start()),
                max_zoom: deepest(imagery.zooms().end()),
            },
            slot_px,
            region,
            slots: std::iter::repeat_n(None, count.min(MAX_SLOTS)).collect(),
            blanks: Box::default(),
            storage: storage.clone(),
            wanted: heapless::Vec::new(),
            in_view: 0,
            frame: 0,
            image: Some(SlotImage {
                cell: TileId::ROOT,
                is_blank: true,
                failed_in: None,
                mips: mips.collect(),
            }),
            arrived: None,
            requests,
            deliveries,
        })
    }

    pub fn slot_count(&self) -> usize {
        self.slots.len()
    }

    /// How many of the slots hold a cell.
    pub fn slots_in_use(&self) -> Usage {
        Usage { used: self.slots.iter().flatten().count(), capacity: self.slots.len() }
    }

    /// A cell of the view that failed in an epoch other than `epoch`.
    pub fn retry_due(&self, epoch: RetryEpoch) -> Option<TileId> {
        let due = self.blanks.iter().filter(|(_, failed)| failed.is_some_and(|it| it != epoch));
        due.map(|&(cell, _)| cell).find(|cell| self.wanted[..self.in_view].contains(cell))
    }

    /// States this frame's needs, each list with the most needed first.
    pub fn want(
        &mut self,
        view: impl Iterator<Item = TileId>,
        drawn: impl Iterator<Item = TileId>,
        ahead: impl Iterator<Item = TileId>,
    ) {
        self.frame += 1;
        self.wanted.clear();
        view.for_each(|cell| self.add_wanted(cell));
        self.in_view = self.wanted.len();
        drawn.chain(ahead).for_each(|cell| self.add_wanted(cell));
        for (cell, last_wanted) in self.slots.iter_mut().flatten() {
            if self.wanted.contains(cell) {
                *last_wanted = self.frame;
            }
        }
    }

    fn add_wanted(&mut self, cell: TileId) {
        if !self.wanted.contains(&cell) && !self.wanted.is_full() {
            self.wanted.extend([cell]);
        }
    }

    /// Whether a cell can be drawn, or is known to have nothing to draw.
    pub fn has(&self, cell: TileId) -> bool {
        self.place(cell).is_some() || self.blanks.iter().any(|&(blank, _)| blank == cell)
    }

    /// Where a cell is in the atlas.
    pub fn place(&self, cell: TileId) -> Option<Region> {
        self.slots
            .iter()
            .position(|slot| slot.is_some_and(|(held, _)| held == cell))
            .map(|index| self.region_of(index))
    }

    fn region_of(&self, index: usize) -> Region {
        let (index, columns) = (index as u32, self.region.width / self.slot_px);
        let corner = [
            self.region.x + index % columns * self.slot_px,
            self.region.y + index / columns * self.slot_px,
        ];
        Region::square(corner, self.slot_px)
    }

    /// How many of the view's cells are still to come.
    pub fn loading(&self) -> usize {
        self.wanted[..self.in_view].iter().filter(|&&cell| !self.has(cell)).count()
    }

    /// Takes delivery of a finished slot, or requests the next. Never waits.
    pub fn poll(&mut self) -> Urgency {
        if let Ok(image) = self.deliveries.try_recv() {
            self.arrived = Some(image);
        }
        if self.arrived.as_ref().is_some_and(|image| image.is_blank) {
            self.flush(|_, _, _| ());
        }
        self.request_next();
        match self.arrived {
            None => Urgency::Idle,
            Some(_) if self.loading() > 0 => Urgency::Now,
            Some(_) => Urgency::Soon,
        }
    }

    /// Passes the slot that has arrived to `write`, level by level. Returns the bytes passed.
    pub fn flush(&mut self, mut write: impl FnMut(u32, [u32; 2], &Image)) -> usize {
        let Some(image) = self.arrived.take() else { return 0 };
        let bytes = self.store(&image, &mut write);
        self.image = Some(image);
        self.request_next();
        bytes
    }

    /// Waits for slots and passes them to `write`, until the view is whole.
    pub fn fill_view(&mut self, mut write: impl FnMut(u32, [u32; 2], &Image)) {
        while self.loading() > 0 || self.retry_due(self.storage.epoch()).is_some() {
            self.request_next();
            if self.image.is_some() {
                // No slot can be spared for what is missing.
                return;
            }
            if self.arrived.is_none() {
                let Ok(image) = self.deliveries.recv() else { return };
                self.arrived = Some(image);
            }
            self.flush(&mut write);
        }
    }

    fn request_next(&mut self) {
        if self.image.is_none() {
            return;
        }
        let missing = self.wanted.iter().copied().find(|&cell| !self.has(cell));
        let next = missing.or_else(|| self.retry_due(self.storage.epoch()));
        if let Some(cell) = next.filter(|&cell| self.slot_for(cell).is_some())
            && let Some(image) = self.image.take()
        {
            // If the thread is gone, nothing more arrives.
            let _ = self.requests.try_send(SlotImage { cell, ..image });
        }
    }

    fn store(&mut self, image: &SlotImage, write: &mut impl FnMut(u32, [u32; 2], &Image)) -> usize {
        self.blanks.retain(|&(cell, _)| cell != image.cell);
        if image.is_blank {
            if self.blanks.is_full() {
                self.blanks.pop_front();
            }
            let _ = self.blanks.push_back((image.cell, image.failed_in));
            return 0;
        }
        let Some(index) = self.slot_for(image.cell) else { return 0 };
        self.slots[index] = Some((image.cell, self.frame));
        let Region { x, y, .. } = self.region_of(index);
        for (level, mip) in (0..).zip(&image.mips) {
            write(level, [x >> level, y >> level], mip);
        }
        Self::image_bytes(self.region)
    }

    /// The slot that is needed least, if it is needed less than `cell`.
    fn slot_for(&self, cell: TileId) -> Option<usize> {
        let rank =
            |cell| self.wanted.iter().position(|&wanted| wanted == cell).unwrap_or(usize::MAX);
        let idleness = |slot: Option<(TileId, u64)>| {
            slot.map_or((usize::MAX, u64::MAX), |(held, last)| (rank(held), self.frame - last))
        };
        let (index, idlest) = self
            .slots
            .iter()
            .map(|&slot| idleness(slot))
            .enumerate()
            .max_by_key(|&(_, idle)| idle)?;
        (idlest > (rank(cell), 0)).then_some(index)
    }
}

fn slot_px(region: Region) -> u32 {
    (region.width / 8).min(LARGEST_SLOT_PX)
}
