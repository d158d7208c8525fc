//! RGBA pictures in memory.

use glam::Vec4;

/// A picture with 8-bit RGBA pixels, top row first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    width: u32,
    height: u32,
    pixels: Vec<[u8; 4]>,
}

impl Image {
    /// A picture of one colour.
    pub fn filled(width: u32, height: u32, colour: [u8; 4]) -> Self {
        Self { width, height, pixels: vec![colour; width as usize * height as usize] }
    }

    pub(crate) fn from_fn(
        width: u32,
        height: u32,
        mut at: impl FnMut(u32, u32) -> [u8; 4],
    ) -> Self {
        let mut pixels = Vec::with_capacity(width as usize * height as usize);
        for y in 0..height {
            pixels.extend((0..width).map(|x| at(x, y)));
        }
        Self { width, height, pixels }
    }

    /// The width in pixels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The height in pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// All pixels, row by row.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    /// The pixel in column `x` and row `y`.
    ///
    /// # Panics
    /// If that is outside the picture.
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 4] {
        self.row(y)[x as usize]
    }

    pub(crate) fn pixels_mut(&mut self) -> &mut [[u8; 4]] {
        &mut self.pixels
    }

    pub(crate) fn row(&self, y: u32) -> &[[u8; 4]] {
        &self.pixels[y as usize * self.width as usize..][..self.width as usize]
    }

    pub(crate) fn row_mut(&mut self, y: u32) -> &mut [[u8; 4]] {
        &mut self.pixels[y as usize * self.width as usize..][..self.width as usize]
    }

    pub(crate) fn paste(&mut self, [x, y]: [u32; 2], patch: &Self) {
        for row in 0..patch.height {
            self.row_mut(y + row)[x as usize..][..patch.width as usize]
                .copy_from_slice(patch.row(row));
        }
    }

    pub(crate) fn flip_rows(&mut self) {
        let width = self.width as usize;
        let (top, rest) = self.pixels.split_at_mut(self.height as usize / 2 * width);
        for (upper, lower) in top.chunks_mut(width).zip(rest.rchunks_mut(width)) {
            upper.swap_with_slice(lower);
        }
    }

    /// The next mip level, by a box filter. Both sides must be even.
    pub(crate) fn halved(&self) -> Self {
        Self::from_fn(self.width / 2, self.height / 2, |x, y| {
            let upper = self.row(2 * y);
            let lower = self.row(2 * y + 1);
            let x = 2 * x as usize;
            let four = [upper[x], upper[x + 1], lower[x], lower[x + 1]];
            std::array::from_fn(|c| {
                ((four.iter().map(|p| u16::from(p[c])).sum::<u16>() + 2) / 4) as u8
            })
        })
    }

    /// The average pixel, with channels from 0 to 1.
    pub(crate) fn mean(&self) -> Vec4 {
        Vec4::from_array(average(self.pixels.iter().copied()).map(f32::from)) / 255.0
    }
}

/// A pixel of one to four samples, as decoders give them.
pub(crate) fn rgba(samples: &[u8]) -> [u8; 4] {
    match *samples {
        [red, green, blue, alpha] => [red, green, blue, alpha],
        [red, green, blue] => [red, green, blue, 255],
        [grey, alpha] => [grey, grey, grey, alpha],
        [grey] => [grey, grey, grey, 255],
        _ => [0; 4],
    }
}

pub(crate) fn average(pixels: impl Iterator<Item = [u8; 4]>) -> [u8; 4] {
    let mut sums = [0_u64; 4];
    let mut count = 0;
    for pixel in pixels {
        for (sum, channel) in sums.iter_mut().zip(pixel) {
            *sum += u64::from(channel);
        }
        count += 1;
    }
    sums.map(|sum| ((sum + count / 2) / count.max(1)) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flipping_keeps_the_middle_row_of_an_odd_picture() {
        let mut image = Image::from_fn(2, 3, |x, y| [x as u8, y as u8, 0, 0]);
        image.flip_rows();
        assert_eq!(image, Image::from_fn(2, 3, |x, y| [x as u8, 2 - y as u8, 0, 0]));
    }
}
