//! Keeps the panel's tiles in step with the drive, without holding up a frame.
//!
//! One sheet of pictures passes to and fro between the frame loop and a thread that draws. All that
//! changed comes back together, so that one turn's sign never shows beside another's street.
//! A sheet that has come back waits until the frame loop flushes it, and is kept up to date meanwhile.

use std::io;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use glam::Vec2;

use super::canvas::Canvas;
use super::layout::{self, Layout};
use super::painter::Painter;
use super::readout::{Content, Readout};
use super::tile::{PerTile, Tile};
use crate::atlas::{Region, Urgency};
use crate::board::{GuidanceKeys, Profile};
use crate::image::Image;
use crate::navigation::guidance::Guidance;
use crate::navigation::route::Route;
use crate::text::Fonts;

struct Sheet {
    images: PerTile<Image>,
    /// How much of each picture is used, in pixels at the reference density.
    extents: PerTile<Vec2>,
    is_changed: PerTile<bool>,
    readout: Readout,
    /// The [`Panel::edition`] that it was drawn for.
    edition: u64,
    /// The thread takes these, so that the frame loop is never the one to free them.
    sources: Option<(Fonts, Option<Route>)>,
}

impl Sheet {
    fn draw(&mut self, scale: f32) {
        let Some((fonts, route)) = self.sources.take() else { return };
        let maneuvers = route.as_ref().map_or(&[][..], Route::maneuvers);
        for tile in Tile::CHANGING.into_iter().filter(|&tile| self.is_changed[tile as usize]) {
            let canvas = Canvas::cleared(&mut self.images[tile as usize], scale);
            let content = self.readout.tiles[tile as usize];
            self.extents[tile as usize] =
                Painter { canvas, fonts: &fonts }.paint(tile, content, maneuvers);
        }
    }
}

/// To the thread, and back.
type Channels = (SyncSender<Box<Sheet>>, Receiver<Box<Sheet>>);

pub(crate) struct Panel {
    keys: GuidanceKeys,
    size_px: Vec2,
    atlas_px: u32,
    /// Pixels, and texels, for each pixel at the reference density.
    scale: f32,
    texel_scale: f32,
    fonts: Fonts,
    route: Option<Route>,
    /// Counts changes of route and fonts, after which every tile is drawn again.
    edition: u64,
    wanted: Option<Readout>,
    /// What the atlas holds.
    shown: Option<(Readout, PerTile<Vec2>)>,
    /// The tiles that the sheet has newer pictures of than the atlas.
    is_unflushed: PerTile<bool>,
    urgency: Urgency,
    /// Here while the thread is idle.
    sheet: Option<Box<Sheet>>,
    thread: Option<Channels>,
}

impl Panel {
    /// The thread ends when the panel is dropped.
    pub fn new(profile: &Profile, atlas_px: u32) -> io::Result<Self> {
        let size_px = Vec2::new(profile.display.width as f32, profile.display.height as f32);
        let scale = layout::scale(size_px, profile.pixel_scale());
        let texel_scale = scale.clamp(0.25, Tile::max_scale(atlas_px));
        let (mut sheet, mut thread) = (None, None);
        if profile.guidance.panel {
            let (orders, ordered) = sync_channel::<Box<Sheet>>(1);
            let (deliver, drawn) = sync_channel(1);
            std::thread::Builder::new().name("fogline-panel".to_owned()).spawn(move || {
                ordered.iter().try_for_each(|mut sheet| {
                    crate::os::cores::make_way();
                    sheet.draw(texel_scale);
                    deliver.send(sheet).ok()
                })
            })?;
            let regions = Tile::CHANGING.map(|tile| tile.region(atlas_px, texel_scale));
            thread = Some((orders, drawn));
            sheet = Some(Box::new(Sheet {
                images: regions.map(|region| Image::filled(region.width, region.height, [0; 4])),
                extents: Default::default(),
                is_changed: Default::default(),
                readout: Readout::default(),
                edition: 0,
                sources: None,
            }));
        }
        Ok(Self {
            keys: profile.guidance,
            size_px,
            atlas_px,
            scale,
            texel_scale,
            fonts: Fonts::built_in(),
            route: None,
            edition: 1,
            wanted: None,
            shown: None,
            is_unflushed: Default::default(),
            urgency: Urgency::Idle,
            sheet,
            thread,
        })
    }

    pub fn set_fonts(&mut self, fonts: &Fonts) {
        self.fonts = fonts.clone();
        self.edition += 1;
    }

    pub fn set_route(&mut self, route: Option<&Route>) {
        self.route = route.cloned();
        self.edition += 1;
        // What was said of the old route is not true of this one.
        self.wanted.iter_mut().for_each(Readout::forget_route);
    }

    pub fn set_guidance(&mut self, guidance: Option<&Guidance>) {
        let (route, last) = (self.route.as_ref(), self.wanted.unwrap_or_default());
        self.wanted = guidance.map(|it| Readout::new(it, route, self.keys.units, &last));
    }

    /// Takes the sheet back if the thread has finished with it. Never waits.
    pub fn poll(&mut self) -> Urgency {
        self.receive(false);
        if self.wanted.is_none() {
            self.shown = None;
        }
        if self.sheet.is_some() && self.wanted.is_some() { self.urgency } else { Urgency::Idle }
    }

    /// Passes the tiles that have been drawn to `write`, and shows them from now on.
    pub fn flush(&mut self, mut write: impl FnMut([u32; 2], &Image)) {
        let is_due = self.urgency != Urgency::Idle && self.wanted.is_some();
        let Some(sheet) = self.sheet.as_ref().filter(|_| is_due) else { return };
        for (index, tile) in Tile::CHANGING.into_iter().enumerate() {
            if self.is_unflushed[index] && sheet.readout.tiles[index] != Content::Nothing {
                let region = self.region(tile);
                write([region.x, region.y], &sheet.images[index]);
            }
        }
        self.shown = Some((sheet.readout, sheet.extents));
        self.is_unflushed = Default::default();
        self.urgency = Urgency::Idle;
    }

    /// Waits until the tiles say what is wanted now, and flushes them.
    pub fn catch_up(&mut self, write: impl FnMut([u32; 2], &Image)) {
        self.receive(true);
        self.order();
        self.receive(true);
        self.flush(write);
    }

    fn receive(&mut self, waits: bool) {
        if let Some((_, drawn)) = self.thread.as_ref().filter(|_| self.sheet.is_none()) {
            self.sheet = if waits { drawn.recv().ok() } else { drawn.try_recv().ok() };
        }
    }

    /// Has the thread draw the tiles that have changed.
    pub fn order(&mut self) {
        let (Some(wanted), Some((orders, _))) = (self.wanted, &self.thread) else { return };
        let is_stale = |sheet: &mut Box<Sheet>| {
            sheet.edition != self.edition || sheet.readout != wanted || self.shown.is_none()
        };
        let Some(mut sheet) = self.sheet.take_if(is_stale) else { return };
        sheet.is_changed = std::array::from_fn(|index| {
            sheet.edition != self.edition || sheet.readout.tiles[index] != wanted.tiles[index]
        });
        let is_minor = sheet.edition == self.edition
            && self.shown.is_some_and(|(shown, _)| shown.differs_only_in_figures(&wanted));
        self.urgency = self.urgency.max(if is_minor { Urgency::Soon } else { Urgency::Now });
        for (is_unflushed, is_changed) in self.is_unflushed.iter_mut().zip(sheet.is_changed) {
            *is_unflushed |= is_changed;
        }
        (sheet.readout, sheet.edition) = (wanted, self.edition);
        sheet.sources = Some((self.fonts.clone(), self.route.clone()));
        if orders.try_send(sheet).is_err() {
            // With the thread gone, the panel could only go stale.
            (self.thread, self.shown) = (None, None);
        }
    }

    pub fn region(&self, tile: Tile) -> Region {
        tile.region(self.atlas_px, self.texel_scale)
    }

    /// More than one only where the atlas is too small for the display.
    pub fn px_per_texel(&self) -> f32 {
        self.scale / self.texel_scale
    }

    /// Where everything goes, clear of a credit of this size in the bottom right corner.
    pub fn layout(&self, credit_px: Vec2) -> Layout {
        self.shown.map_or_else(Layout::default, |(readout, extents)| {
            Layout::new(self.size_px, self.scale, &readout, &extents, credit_px)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Board, PositionState, Progress};

    #[test]
    fn only_the_tiles_that_change_are_drawn_again() {
        let mut panel = Panel::new(&Board::load("tiny").unwrap().profile, 1024).unwrap();
        panel.set_route(Some(&Route::demo()));
        let mut written = |to_maneuver_m, speed_mps| {
            let progress =
                Some(Progress { next_maneuver: Some(1), to_maneuver_m, ..Progress::default() });
            let state = PositionState::Live;
            panel.set_guidance(Some(&Guidance {
                state,
                speed_mps,
                progress,
                ..Default::default()
            }));
            let mut corners = Vec::new();
            panel.catch_up(|corner, _| corners.push(corner));
            let is_written =
                |&tile: &Tile| corners.contains(&[panel.region(tile).x, panel.region(tile).y]);
            Vec::from_iter(Tile::CHANGING.into_iter().filter(is_written))
        };
        assert!(written(410.0, 10.0).len() >= 7);
        assert_eq!(written(390.0, 10.1), []);
        assert_eq!(written(360.0, 10.1), [Tile::Headline]);
        assert_eq!(written(355.0, 12.0), [Tile::Speed]);
    }

    #[test]
    fn a_new_figure_can_wait_and_a_lost_position_cannot() {
        let mut panel = Panel::new(&Board::load("tiny").unwrap().profile, 1024).unwrap();
        let urgency_of = |panel: &mut Panel, state, speed_mps| {
            panel.set_guidance(Some(&Guidance { state, speed_mps, ..Default::default() }));
            panel.order();
            panel.receive(true);
            panel.poll()
        };
        assert_eq!(urgency_of(&mut panel, PositionState::Live, 10.0), Urgency::Now);
        panel.flush(|_, _| ());
        assert_eq!(urgency_of(&mut panel, PositionState::Live, 10.0), Urgency::Idle);
        assert_eq!(urgency_of(&mut panel, PositionState::Live, 12.0), Urgency::Soon);
        assert_eq!(urgency_of(&mut panel, PositionState::Lost, 12.0), Urgency::Now);
        let mut written = 0;
        panel.flush(|_, _| written += 1);
        assert_eq!(written, 2, "the speed and the status, once each");
    }
}
