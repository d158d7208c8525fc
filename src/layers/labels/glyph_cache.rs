//! The atlas's glyph slots, filled on demand by a thread of their own.
//!
//! A slot is held for as long as a label shows it. Free slots keep their glyph until the room is
//! needed, the longest unused going first.

use std::io;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use glam::Vec2;
use heapless::index_map::FnvIndexMap;

use crate::atlas::{Region, Urgency};
use crate::cache::Usage;
use crate::image::Image;
use crate::text::{Fonts, GlyphImage, GlyphKey, MAX_GLYPHS, Rasteriser, SLOT_PX};

const MAX_SLOTS: usize = 1024;
/// Also the most that are uploaded in a frame.
const MAX_IN_FLIGHT: usize = 24;

pub(crate) type SlotIndex = u16;

/// A distance field in the atlas, and where it goes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GlyphField {
    pub texel: [u16; 2],
    pub size: [u8; 2],
    /// Its top left from the glyph's origin, in ems.
    pub corner: Vec2,
    pub texel_em: f32,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    key: Option<GlyphKey>,
    field: Option<GlyphField>,
    holders: u16,
    last_use: u64,
}

struct DrawnGlyph {
    slot: SlotIndex,
    key: GlyphKey,
    image: GlyphImage,
}

pub(crate) struct GlyphCache {
    region: Region,
    slots: Vec<Slot>,
    by_key: Box<FnvIndexMap<GlyphKey, SlotIndex, MAX_SLOTS>>,
    uses: u64,
    requests: SyncSender<(SlotIndex, GlyphKey)>,
    drawn: Receiver<DrawnGlyph>,
    outstanding: usize,
    /// A glyph on its way into the atlas.
    image: Image,
}

impl GlyphCache {
    /// The thread ends when the cache is dropped.
    pub fn new(region: Region, fonts: &Fonts) -> io::Result<Self> {
        let (requests, requested) = sync_channel(MAX_SLOTS);
        let (deliver, drawn) = sync_channel(MAX_IN_FLIGHT);
        let mut rasteriser = Rasteriser::new(fonts);
        std::thread::Builder::new().name("fogline-glyphs".to_owned()).spawn(move || {
            requested.iter().try_for_each(|(slot, key)| {
                crate::os::cores::leave_frame_core();
                deliver.send(DrawnGlyph { slot, key, image: rasteriser.draw(key) }).ok()
            })
        })?;
        let count = (region.width as usize / SLOT_PX) * (region.height as usize / SLOT_PX);
        let slots = vec![Slot::default(); count.min(MAX_SLOTS)];
        Ok(Self {
            region,
            slots,
            by_key: Box::default(),
            uses: 0,
            requests,
            drawn,
            outstanding: 0,
            image: Image::filled(SLOT_PX as u32, SLOT_PX as u32, [0; 4]),
        })
    }

    /// Holds a slot for every glyph of a label, or for none if they do not all fit.
    pub fn hold(
        &mut self,
        keys: impl Iterator<Item = GlyphKey> + Clone,
    ) -> Option<heapless::Vec<SlotIndex, MAX_GLYPHS>> {
        // Otherwise a label that never fits would have glyphs drawn and evicted at every try.
        if !self.has_room_for(keys.clone()) {
            return None;
        }
        let mut held = heapless::Vec::new();
        for key in keys.take(MAX_GLYPHS) {
            let Some(slot) = self.by_key.get(&key).copied().or_else(|| self.request(key)) else {
                self.release(&held);
                return None;
            };
            self.slots[usize::from(slot)].holders += 1;
            held.extend([slot]);
        }
        Some(held)
    }

    fn has_room_for(&self, keys: impl Iterator<Item = GlyphKey>) -> bool {
        let is_held = |key| {
            self.by_key.get(&key).is_some_and(|&slot| self.slots[usize::from(slot)].holders > 0)
        };
        let mut wanted = heapless::Vec::<_, MAX_GLYPHS>::new();
        for key in keys.take(MAX_GLYPHS) {
            if !is_held(key) && !wanted.contains(&key) {
                wanted.extend([key]);
            }
        }
        self.slots.iter().filter(|slot| slot.holders == 0).take(wanted.len()).count()
            == wanted.len()
    }

    /// How many of the slots labels hold.
    pub fn slots_in_use(&self) -> Usage {
        Usage {
            used: self.slots.iter().filter(|slot| slot.holders > 0).count(),
            capacity: self.slots.len(),
        }
    }

    pub fn release(&mut self, slots: &[SlotIndex]) {
        self.uses += 1;
        for &index in slots {
            let slot = &mut self.slots[usize::from(index)];
            slot.holders -= 1;
            slot.last_use = self.uses;
        }
    }

    fn request(&mut self, key: GlyphKey) -> Option<SlotIndex> {
        let free = (0..).zip(&mut self.slots).filter(|(_, slot)| slot.holders == 0);
        let (index, slot) = free.min_by_key(|(_, slot)| slot.last_use)?;
        self.requests.try_send((index, key)).ok()?;
        self.outstanding += 1;
        if let Some(evicted) = slot.key.replace(key) {
            self.by_key.swap_remove(&evicted);
        }
        slot.field = None;
        self.by_key.insert(key, index).ok().map(|_| index)
    }

    /// `None` until the glyph is in the atlas.
    pub fn field(&self, slot: SlotIndex) -> Option<GlyphField> {
        self.slots[usize::from(slot)].field
    }

    /// A label waits for its glyphs before it fades in, so only a backlog is urgent.
    pub fn urgency(&self) -> Urgency {
        match self.outstanding {
            0 => Urgency::Idle,
            1..MAX_IN_FLIGHT => Urgency::Soon,
            _ => Urgency::Now,
        }
    }

    /// Passes finished glyphs to `write` with their corners in the atlas. With `waits`, passes all
    /// that have been ordered; without, only a few that are ready.
    pub fn receive(&mut self, waits: bool, mut write: impl FnMut([u32; 2], &Image)) {
        for _ in 0..if waits { self.outstanding } else { self.outstanding.min(MAX_IN_FLIGHT) } {
            let next = if waits { self.drawn.recv().ok() } else { self.drawn.try_recv().ok() };
            let Some(DrawnGlyph { slot: index, key, image }) = next else { return };
            self.outstanding -= 1;
            // The slot may have changed hands while its glyph was being drawn.
            let slot = &mut self.slots[usize::from(index)];
            if slot.key == Some(key) {
                let (side, index) = (SLOT_PX as u32, u32::from(index));
                let columns = self.region.width / side;
                let corner = [
                    self.region.x + index % columns * side,
                    self.region.y + index / columns * side,
                ];
                fill_with_field(&mut self.image, &image.field);
                write(corner, &self.image);
                let GlyphImage { size, texel_em, .. } = image;
                slot.field = Some(GlyphField {
                    texel: corner.map(|at| at as u16),
                    size,
                    corner: image.corner.into(),
                    texel_em,
                });
            }
        }
    }
}

/// Copies a distance field into every channel of a picture of its size.
pub(crate) fn fill_with_field(image: &mut Image, field: &[u8]) {
    for (pixel, &value) in image.pixels_mut().iter_mut().zip(field) {
        *pixel = [value; 4];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_that_does_not_fit_evicts_nothing() {
        let region = Region { x: 0, y: 0, width: 3 * SLOT_PX as u32, height: SLOT_PX as u32 };
        let mut cache = GlyphCache::new(region, &Fonts::built_in()).unwrap();
        let keys = |glyphs: &'static [u32]| glyphs.iter().map(|&id| bytemuck::cast(id));
        let held = cache.hold(keys(&[40, 41, 40, 42])).unwrap();
        cache.release(&held[3..]);
        assert_eq!(cache.hold(keys(&[40, 50, 51])), None);
        assert_eq!(cache.hold(keys(&[42, 41])).unwrap(), [held[3], held[1]]);
        let mut drawn = 0;
        cache.receive(true, |_, _| drawn += 1);
        assert_eq!(drawn, 3);
    }
}
