//! Whether two pictures show the same things, though different GPUs drew them.
//!
//! GPUs differ along edges and by a few levels everywhere. So a pixel is *odd* only if its colour
//! is well outside the range of its neighbours in the other picture. Chance scatters odd pixels and
//! a missing thing gathers them, so the pictures differ only where many are in one small square.

use std::fmt;

use crate::hil::picture::Picture;

pub const DEFAULT_SLACK_LEVELS: u8 = 9;
const SQUARE_PX: u32 = 8;
const MAX_ODD_IN_A_SQUARE: usize = 20;
const TOLERATED_COLOUR: [u8; 3] = [240, 160, 0];
const FAILED_COLOUR: [u8; 3] = [220, 0, 0];

pub struct Comparison {
    /// The expected picture in pale grey, with the odd pixels marked.
    pub picture: Picture,
    odd_pixels: usize,
    worst: Square,
}

/// Squares are ordered by their count of odd pixels first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Square {
    odd_pixels: usize,
    middle: [u32; 2],
}

impl Comparison {
    /// The two must be of one size.
    pub fn of(expected: &Picture, actual: &Picture, slack_levels: u8) -> Self {
        let Picture { width, height, .. } = *expected;
        let places = || (0..width * height).map(|at| [at % width, at / width]);
        let square = |[x, y]: [u32; 2], side: u32| {
            let span = move |at: u32, end: u32| {
                at.saturating_sub(side / 2)..(at + side.div_ceil(2)).min(end)
            };
            span(y, height).flat_map(move |v| span(x, width).map(move |u| (v * width + u) as usize))
        };
        let is_out_of_range = |one: &Picture, other: &Picture, at: [u32; 2]| {
            let pixel = one.pixels[(at[1] * width + at[0]) as usize];
            (0..3).any(|channel| {
                let around = || square(at, 3).map(|index| other.pixels[index][channel]);
                around().all(|level| pixel[channel].saturating_sub(level) > slack_levels)
                    || around().all(|level| level.saturating_sub(pixel[channel]) > slack_levels)
            })
        };
        let is_odd = Vec::from_iter(places().map(|at| {
            is_out_of_range(expected, actual, at) || is_out_of_range(actual, expected, at)
        }));

        let mut picture = expected.clone();
        for (pixel, &is_odd) in picture.pixels.iter_mut().zip(&is_odd) {
            let grey = 190 + (pixel.iter().map(|&level| u32::from(level)).sum::<u32>() / 12) as u8;
            *pixel = if is_odd { TOLERATED_COLOUR } else { [grey; 3] };
        }
        let mut worst = Square::default();
        for at in places() {
            let odd = || square(at, SQUARE_PX).filter(|&index| is_odd[index]);
            let count = odd().count();
            worst = worst.max(Square { odd_pixels: count, middle: at });
            if count > MAX_ODD_IN_A_SQUARE {
                for index in odd() {
                    picture.pixels[index] = FAILED_COLOUR;
                }
            }
        }
        Self { picture, odd_pixels: is_odd.iter().filter(|&&is_odd| is_odd).count(), worst }
    }

    pub fn is_alike(&self) -> bool {
        self.worst.odd_pixels <= MAX_ODD_IN_A_SQUARE
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Square { odd_pixels: count, middle: [x, y] } = self.worst;
        match self.odd_pixels {
            0 => write!(f, "no odd pixels"),
            all => write!(
                f,
                "{all} odd pixels, {count} of them in the square at {x},{y}, where {MAX_ODD_IN_A_SQUARE} are allowed"
            ),
        }
    }
}
