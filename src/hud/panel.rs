//! Keeps the panel's widgets in step with the drive, without holding up a frame.
//!
//! One [`PaintJob`], which holds every widget's picture, passes to and fro between the frame loop
//! and a thread that paints. All that changed comes back together, so that one turn's sign never
//! shows beside another's street. A job that has come back waits until the frame loop flushes it to
//! the atlas, and is kept up to date meanwhile.

use std::io;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use glam::Vec2;

use super::canvas::Canvas;
use super::layout::{self, Layout};
use super::painter::Painter;
use super::readout::{Content, Readout};
use super::widget::{PerWidget, Widget};
use crate::atlas::{Region, Urgency};
use crate::board::{GuidanceKeys, Profile};
use crate::image::Image;
use crate::navigation::guidance::Guidance;
use crate::navigation::route::Route;
use crate::text::Fonts;

struct PaintJob {
    images: PerWidget<Image>,
    /// How much of each picture is used, in pixels at the reference density.
    extents: PerWidget<Vec2>,
    is_changed: PerWidget<bool>,
    readout: Readout,
    /// The [`Panel::generation`] that it was painted for.
    generation: u64,
    /// The thread takes these, so that the frame loop is never the one to free them.
    sources: Option<(Fonts, Option<Route>)>,
}

impl PaintJob {
    fn draw(&mut self, scale: f32) {
        let Some((fonts, route)) = self.sources.take() else { return };
        let maneuvers = route.as_ref().map_or(&[][..], Route::maneuvers);
        for widget in
            Widget::CHANGING.into_iter().filter(|&widget| self.is_changed[widget as usize])
        {
            let canvas = Canvas::cleared(&mut self.images[widget as usize], scale);
            let content = self.readout.contents[widget as usize];
            self.extents[widget as usize] =
                Painter { canvas, fonts: &fonts }.paint(widget, content, maneuvers);
        }
    }
}

/// The frame loop's ends of the channels to the thread and back.
struct PaintThread {
    jobs: SyncSender<Box<PaintJob>>,
    painted: Receiver<Box<PaintJob>>,
}

/// What the atlas holds.
#[derive(Clone, Copy)]
struct Shown {
    readout: Readout,
    extents: PerWidget<Vec2>,
}

pub(crate) struct Panel {
    keys: GuidanceKeys,
    size_px: Vec2,
    atlas_px: u32,
    /// Screen pixels for each pixel at the reference density.
    scale: f32,
    /// Texels for each pixel at the reference density.
    texel_scale: f32,
    fonts: Fonts,
    route: Option<Route>,
    /// Counts changes of route and fonts, after which every widget is drawn again.
    generation: u64,
    wanted: Option<Readout>,
    shown: Option<Shown>,
    /// The widgets that the job has newer pictures of than the atlas.
    is_unflushed: PerWidget<bool>,
    urgency: Urgency,
    /// Here while the thread is idle.
    job: Option<Box<PaintJob>>,
    thread: Option<PaintThread>,
}

impl Panel {
    /// The thread ends when the panel is dropped.
    pub fn new(profile: &Profile, atlas_px: u32) -> io::Result<Self> {
        let size_px = Vec2::new(profile.display.width as f32, profile.display.height as f32);
        let scale = layout::scale(size_px, profile.pixel_scale());
        let texel_scale = scale.clamp(0.25, Widget::max_scale(atlas_px));
        let mut job = None;
        let mut thread = None;
        if profile.guidance.panel {
            let (jobs, to_paint) = sync_channel::<Box<PaintJob>>(1);
            let (deliver, painted) = sync_channel(1);
            std::thread::Builder::new().name("fogline-panel".to_owned()).spawn(move || {
                for mut job in to_paint {
                    crate::os::cores::leave_frame_core();
                    job.draw(texel_scale);
                    if deliver.send(job).is_err() {
                        break;
                    }
                }
            })?;
            let regions = Widget::CHANGING.map(|widget| widget.region(atlas_px, texel_scale));
            thread = Some(PaintThread { jobs, painted });
            job = Some(Box::new(PaintJob {
                images: regions.map(|region| Image::filled(region.width, region.height, [0; 4])),
                extents: Default::default(),
                is_changed: Default::default(),
                readout: Readout::default(),
                generation: 0,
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
            generation: 1,
            wanted: None,
            shown: None,
            is_unflushed: Default::default(),
            urgency: Urgency::Idle,
            job,
            thread,
        })
    }

    /// Call it when the atlas has been replaced. Nothing shows until every widget is in the new one.
    pub fn forget_atlas(&mut self) {
        self.shown = None;
        self.is_unflushed.fill(true);
    }

    pub fn set_fonts(&mut self, fonts: &Fonts) {
        self.fonts = fonts.clone();
        self.generation += 1;
    }

    pub fn set_route(&mut self, route: Option<&Route>) {
        self.route = route.cloned();
        self.generation += 1;
        // What was said of the old route is not true of this one.
        if let Some(wanted) = &mut self.wanted {
            wanted.forget_route();
        }
    }

    pub fn set_guidance(&mut self, guidance: Option<&Guidance>) {
        let route = self.route.as_ref();
        let last = self.wanted.unwrap_or_default();
        self.wanted = guidance.map(|it| Readout::new(it, route, self.keys.units, &last));
    }

    /// Takes the job back if the thread has finished it, and says how soon to flush. Never waits.
    pub fn poll(&mut self) -> Urgency {
        self.receive(false);
        if self.wanted.is_none() {
            self.shown = None;
        }
        if self.job.is_some() && self.wanted.is_some() { self.urgency } else { Urgency::Idle }
    }

    /// Passes the widgets that have been drawn to `write`, and shows them from now on.
    pub fn flush(&mut self, mut write: impl FnMut([u32; 2], &Image)) {
        let is_due = self.urgency != Urgency::Idle && self.wanted.is_some();
        let Some(job) = self.job.as_ref().filter(|_| is_due) else { return };
        for (index, widget) in Widget::CHANGING.into_iter().enumerate() {
            if self.is_unflushed[index] && job.readout.contents[index] != Content::Nothing {
                let region = self.region(widget);
                write([region.x, region.y], &job.images[index]);
            }
        }
        self.shown = Some(Shown { readout: job.readout, extents: job.extents });
        self.is_unflushed = Default::default();
        self.urgency = Urgency::Idle;
    }

    /// Waits until the widgets say what is wanted now, and flushes them.
    pub fn catch_up(&mut self, write: impl FnMut([u32; 2], &Image)) {
        self.receive(true);
        self.request_paint();
        self.receive(true);
        self.flush(write);
    }

    fn receive(&mut self, waits: bool) {
        if let Some(PaintThread { painted, .. }) = &self.thread
            && self.job.is_none()
        {
            self.job = if waits { painted.recv().ok() } else { painted.try_recv().ok() };
        }
    }

    /// Has the thread draw the widgets that have changed.
    pub fn request_paint(&mut self) {
        let (Some(wanted), Some(thread)) = (self.wanted, &self.thread) else { return };
        let is_stale = |job: &mut Box<PaintJob>| {
            job.generation != self.generation || job.readout != wanted || self.shown.is_none()
        };
        let Some(mut job) = self.job.take_if(is_stale) else { return };
        job.is_changed = std::array::from_fn(|index| {
            job.generation != self.generation
                || job.readout.contents[index] != wanted.contents[index]
        });
        let is_minor = job.generation == self.generation
            && self.shown.is_some_and(|shown| shown.readout.differs_only_in_figures(&wanted));
        self.urgency = self.urgency.max(if is_minor { Urgency::Soon } else { Urgency::Now });
        for (is_unflushed, is_changed) in self.is_unflushed.iter_mut().zip(job.is_changed) {
            *is_unflushed |= is_changed;
        }
        job.readout = wanted;
        job.generation = self.generation;
        job.sources = Some((self.fonts.clone(), self.route.clone()));
        if thread.jobs.try_send(job).is_err() {
            // With the thread gone, the panel could only go stale.
            self.thread = None;
            self.shown = None;
        }
    }

    pub fn region(&self, widget: Widget) -> Region {
        widget.region(self.atlas_px, self.texel_scale)
    }

    /// More than one only where the atlas is too small for the display.
    pub fn px_per_texel(&self) -> f32 {
        self.scale / self.texel_scale
    }

    /// Where everything goes, clear of a credit of this size in the bottom right corner.
    pub fn layout(&self, credit_px: Vec2) -> Layout {
        self.shown.map_or_else(Layout::default, |Shown { readout, extents }| {
            Layout::new(self.size_px, self.scale, &readout, &extents, credit_px)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Board, PositionState, Progress};

    #[test]
    fn only_the_widgets_that_change_are_drawn_again() {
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
            let is_written = |&widget: &Widget| {
                corners.contains(&[panel.region(widget).x, panel.region(widget).y])
            };
            Vec::from_iter(Widget::CHANGING.into_iter().filter(is_written))
        };
        assert!(written(410.0, 10.0).len() >= 7);
        assert_eq!(written(390.0, 10.1), []);
        assert_eq!(written(360.0, 10.1), [Widget::Headline]);
        assert_eq!(written(355.0, 12.0), [Widget::Speed]);
    }

    #[test]
    fn a_new_figure_can_wait_and_a_lost_position_cannot() {
        let mut panel = Panel::new(&Board::load("tiny").unwrap().profile, 1024).unwrap();
        let urgency_of = |panel: &mut Panel, state, speed_mps| {
            panel.set_guidance(Some(&Guidance { state, speed_mps, ..Default::default() }));
            panel.request_paint();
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
