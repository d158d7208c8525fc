//! Mips that do not shimmer under the nearest filter.
//!
//! That filter snaps each edge to a whole pixel, so windows come out uneven and crawl as they move.
//! The building shader therefore samples about a level and a half finer than it needs, and each
//! level is blurred by about half a pixel. The nearest of those small texels is close to what a
//! linear filter would give.

use crate::image::{Image, average};

/// With the bias of `shaders/building.frag`, a wrap samples a level of at most this side.
pub(super) const WRAP_SIDE_PX: u32 = 4;

/// Every level of a square texture, down to one texel.
pub(crate) fn chain(image: &Image) -> impl Iterator<Item = Image> {
    let halve = |mip: &Image| (mip.width() > 1).then(|| mip.halved());
    let box_filtered = std::iter::successors(Some(image.clone()), halve);
    box_filtered.enumerate().map(|(level, mut mip)| {
        if mip.width() <= WRAP_SIDE_PX {
            // So wide a blur leaves nothing of a level this small but its mean.
            let mean = average(mip.pixels().iter().copied());
            return Image::filled(mip.width(), mip.width(), mean);
        }
        let passes = match (level, mip.width()) {
            // Level 0 is magnified too, where blur would show.
            (0, 256..) => 2,
            (0, 64..) => 1,
            (0, _) => 0,
            (_, 64..) => 6,
            // In a small level, a wide blur would carry the picture out into its border.
            (_, 32..) => 1,
            _ => 0,
        };
        for _ in 0..passes {
            blur(&mut mip);
        }
        mip
    })
}

/// One pass of a 3 x 3 binomial filter. The outermost texels stay as they are.
pub(crate) fn blur(image: &mut Image) {
    let side = image.width();
    if side < 3 {
        return;
    }
    let inner = 1..side as usize - 1;
    let mut above = image.row(0).to_vec();
    let mut smoothed = above.clone();
    for y in 1..side - 1 {
        // The two axes round in opposite ways, so that many passes keep the brightness.
        convolve([&above, image.row(y), image.row(y + 1)], 1, &mut smoothed);
        above.copy_from_slice(image.row(y));
        convolve(
            [&smoothed, &smoothed[1..], &smoothed[2..]],
            2,
            &mut image.row_mut(y)[inner.clone()],
        );
    }
}

/// Mixes three runs of texels as 1, 2, 1.
fn convolve(runs: [&[[u8; 4]]; 3], rounding: u16, out: &mut [[u8; 4]]) {
    let [before, middle, after] = runs.map(|run| run.as_flattened().iter().map(|&c| u16::from(c)));
    for (out, ((before, middle), after)) in
        out.as_flattened_mut().iter_mut().zip(before.zip(middle).zip(after))
    {
        *out = ((before + 2 * middle + after + rounding) / 4) as u8;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_are_softened_and_keep_their_mean_and_their_border() {
        let is_dark = |at: u32| (32..224).contains(&at) && at % 16 < 8;
        let image =
            Image::from_fn(256, 256, |x, y| [if is_dark(x) && is_dark(y) { 40 } else { 200 }; 4]);
        for mip in chain(&image).take(3) {
            let row = mip.row(mip.width() / 2 + mip.width() / 64);
            let steepest = row.windows(2).map(|pair| pair[0][0].abs_diff(pair[1][0])).max();
            assert!((1..=64).contains(&steepest.unwrap()), "{}: {steepest:?}", mip.width());
            assert!((mip.mean() - image.mean()).abs().max_element() <= 1.1 / 255.0);
            assert_eq!([row[0], mip.pixel(9, 0)], [[200; 4]; 2]);
        }
        assert_eq!(chain(&image).count(), 9);
    }
}
