//! The division of a profile's memory into pools of fixed size.
//!
//! The display's buffers are taken first, then the atlas and the other fixed costs. Shares of the
//! rest go to inflating and decoding tiles, and all that is left is for cells: their meshes, their
//! tables and the lists that draw them.

use serde::Serialize;

use super::error::BudgetError;
use super::profile::Profile;

const KIB: usize = 1024;
const MIB: usize = 1024 * KIB;
const MIN_ATLAS_PX: u32 = 1024;
const TESSELLATOR_BYTES: usize = 768 * KIB;
const LABEL_BYTES: usize = MIB;
/// For each texel of the fog's gas buffer: four floats on the CPU, the two buffers that share one
/// texture, and a copy of one buffer on its way there.
const GAS_TEXEL_BYTES: usize = 28;
/// What each texel adds so that frames can use two textures in turn: the second texture, and a
/// copy of the other buffer.
const SPARE_GAS_TEXEL_BYTES: usize = 12;
/// For each column: the two guard rows between the buffers, in both textures and in the copy.
const GAS_GUARD_BYTES: usize = 24;
const PUFF_BYTES: usize = 128;
const OVERHEAD_BYTES: usize = MIB;
/// Below this a city's roads no longer fit.
const MIN_CELL_BYTES: usize = 1860 * KIB;
/// With less, a stream of gathered vertices would be too short for a city's view.
const MIN_CELL_BYTES_TO_GATHER: usize = 16 * MIB;
/// A third colour buffer is worth having only if the mesh pool stays this large, because the
/// decoder of a map or of imagery may yet take its memory from that pool.
const MIN_MESH_BYTES_FOR_THIRD_BUFFER: usize = 6 * MIB;

/// The pools of a memory budget, each in bytes. They add up to no more than the limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Budget {
    /// The whole budget.
    pub limit_bytes: usize,
    /// The side of the atlas that the budget affords.
    pub atlas_px: u32,
    /// GPU: the atlas with its mips.
    pub atlas_bytes: usize,
    /// GPU: the output's colour and depth buffers.
    pub target_bytes: usize,
    /// GPU: the gas buffers and puffs of fog, and the copy of the picture that is blurred.
    pub effect_bytes: usize,
    /// GPU, or heap if they are gathered: the vertices of all cached cells.
    pub mesh_bytes: usize,
    /// Heap: what the frame loop knows about cached cells, such as their triangles and outlines.
    pub table_bytes: usize,
    /// Heap, and twice on the GPU: the indices of the triangles that a frame draws.
    pub index_bytes: usize,
    /// Twice on the GPU, with some heap: the vertices that a frame draws, if they are gathered.
    pub gather_bytes: usize,
    /// Heap: finished cells on their way from the worker to the GPU.
    pub staging_bytes: usize,
    /// Heap: vertices that wait to be written to the GPU together.
    pub batch_bytes: usize,
    /// Heap: one inflated tile. A larger tile is refused.
    pub tile_bytes: usize,
    /// Heap: recently decoded tiles.
    pub decoded_bytes: usize,
    /// Heap: the worker's clipping and triangulation scratch.
    pub tessellator_bytes: usize,
    /// Heap: archive directories, SQLite's cache and the inflater; with imagery, its decoder too.
    pub archive_bytes: usize,
    /// Heap and GPU: shaping, glyph slots, and the labels on screen.
    pub label_bytes: usize,
    /// Heap and GPU: the route, the panel, queues, and textures on their way into the atlas.
    pub overhead_bytes: usize,
}

impl Budget {
    /// The part of the overhead that is for the route: about 2,000 km of a router's full geometry.
    pub(crate) const ROUTE_BYTES: usize = 704 * KIB;
    /// What an archive may use, unless its compression needs more.
    pub(crate) const ARCHIVE_BYTES: usize = MIB;

    /// `extra_archive_bytes` gives what imagery and a map's compression add, for tiles of a given
    /// size.
    pub(super) fn plan(
        profile: &Profile,
        origin: &str,
        extra_archive_bytes: &dyn Fn(usize) -> usize,
    ) -> Result<Self, BudgetError> {
        let total_mib = profile.budget.total_mib;
        Self::divide(profile, total_mib, extra_archive_bytes).ok_or_else(|| BudgetError {
            origin: origin.to_owned(),
            total_mib,
            size_px: [profile.display.width, profile.display.height],
            min_mib: (total_mib..4096)
                .find(|&mib| Self::divide(profile, mib, extra_archive_bytes).is_some())
                .unwrap_or(4096),
            map: None,
        })
    }

    fn divide(
        profile: &Profile,
        total_mib: u32,
        extra_archive_bytes: &dyn Fn(usize) -> usize,
    ) -> Option<Self> {
        let limit_bytes = (total_mib as usize).checked_mul(MIB)?;
        let ScreenBytes { target_bytes, effect_bytes } = profile.screen_bytes()?;
        let after_targets = limit_bytes.checked_sub(target_bytes + effect_bytes)?;

        let mut atlas_px = profile.atlas.size_px;
        while atlas_px > MIN_ATLAS_PX
            && (atlas_px > profile.gpu.max_texture_px
                || mipped_bytes(atlas_px) > after_targets / 20 * 9)
        {
            atlas_px /= 2;
        }
        let atlas_bytes = mipped_bytes(atlas_px);
        // The pictures of the guidance panel take under a twentieth of the atlas's level 0.
        let panel_bytes = usize::from(profile.guidance.panel) * (atlas_px as usize).pow(2) / 5;
        let overhead_bytes = OVERHEAD_BYTES + atlas_bytes / 16 + panel_bytes;
        let fixed_bytes =
            atlas_bytes + Budget::ARCHIVE_BYTES + TESSELLATOR_BYTES + LABEL_BYTES + overhead_bytes;
        let flexible_bytes = after_targets.checked_sub(fixed_bytes)?;

        // The floors admit the heaviest city tiles known, which inflate to 0.9 MB.
        let tile_bytes = (flexible_bytes / 12).clamp(1280 * KIB, 16 * MIB);
        let decoded_bytes = (flexible_bytes / 8).clamp(1280 * KIB, 32 * MIB);
        let extra_bytes = extra_archive_bytes(tile_bytes);
        let cell_bytes = flexible_bytes.checked_sub(tile_bytes + decoded_bytes + extra_bytes)?;
        let staging_bytes = (cell_bytes / 7).min(12 * MIB);
        // The floor has room for the roads of a large city, seen from above.
        let index_bytes = (cell_bytes / 25 * 3).max((cell_bytes / 4).min(1300 * KIB));
        // A batch is written whole, and must leave room in that frame for the route and the panel.
        let batch_bytes = (cell_bytes / 48).min(profile.gpu.upload_kib_per_frame * KIB * 3 / 4);
        let gathers = profile.gpu.gather_vertices && cell_bytes >= MIN_CELL_BYTES_TO_GATHER;
        let gather_bytes = if gathers { cell_bytes / 7 } else { 0 };
        let cached_bytes = cell_bytes - staging_bytes - index_bytes - batch_bytes - gather_bytes;
        let table_bytes = cached_bytes * 2 / 7;
        let mesh_bytes = cached_bytes - table_bytes;
        // A user's profile may give the smallest budget that starts with one gas texture. It must
        // still start, so the second texture is not counted against the minimum.
        (cell_bytes + profile.spare_gas_bytes() >= MIN_CELL_BYTES).then_some(Self {
            limit_bytes,
            atlas_px,
            atlas_bytes,
            target_bytes,
            effect_bytes,
            mesh_bytes,
            table_bytes,
            index_bytes,
            gather_bytes,
            staging_bytes,
            batch_bytes,
            tile_bytes,
            decoded_bytes,
            tessellator_bytes: TESSELLATOR_BYTES,
            archive_bytes: Budget::ARCHIVE_BYTES + extra_bytes,
            label_bytes: LABEL_BYTES,
            overhead_bytes,
        })
    }

    /// The size of a frame's list of indices. The pool holds three, and a quarter of one for
    /// scratch.
    #[doc(hidden)]
    pub fn list_bytes(&self) -> usize {
        self.index_bytes / 13 * 4
    }

    /// What one ground cell may take of the mesh pool, so that all in view fit together.
    pub(crate) fn ground_cell_bytes(&self) -> usize {
        self.mesh_bytes / 9
    }

    /// All but the two pools that cached cells fill.
    pub(crate) fn fixed_bytes(&self) -> usize {
        self.atlas_bytes
            + self.target_bytes
            + self.effect_bytes
            + self.index_bytes
            + self.gather_bytes
            + self.staging_bytes
            + self.batch_bytes
            + self.tile_bytes
            + self.decoded_bytes
            + self.tessellator_bytes
            + self.archive_bytes
            + self.label_bytes
            + self.overhead_bytes
    }
}

/// The two pools of a [`Budget`] that grow with the display.
pub(super) struct ScreenBytes {
    pub target_bytes: usize,
    pub effect_bytes: usize,
}

impl Profile {
    /// Gives up the default third colour buffer where it would keep the profile from starting, or
    /// would squeeze the map in a budget that the user has chosen.
    pub(super) fn drop_unaffordable_buffer(&mut self, is_budget_explicit: bool) {
        let budget_with = |buffers| {
            let mut profile = self.clone();
            profile.display.buffers = buffers;
            Budget::divide(&profile, self.budget.total_mib, &|_| 0)
        };
        let is_unaffordable = match (budget_with(2), budget_with(self.display.buffers)) {
            (Some(two), Some(more)) => {
                let is_squeezed = more.mesh_bytes < MIN_MESH_BYTES_FOR_THIRD_BUFFER
                    || more.atlas_px < two.atlas_px;
                is_budget_explicit && is_squeezed
            }
            (Some(_), None) => true,
            (None, _) => is_budget_explicit,
        };
        if is_unaffordable {
            self.display.buffers = 2;
        }
    }

    /// `None` if they are too large to count.
    pub(super) fn screen_bytes(&self) -> Option<ScreenBytes> {
        let display = &self.display;
        // The colour buffers, a depth buffer, and colour and depth for each sample.
        let planes = usize::from(display.buffers + 1 + 2 * display.samples);
        let target_bytes =
            (display.width as usize * display.height as usize).checked_mul(4 * planes)?;
        let gas_bytes = self.gas_size().map_or(0, |[width, height]| {
            // Each puff has two floats for each texel of a row.
            let puff_bytes = PUFF_BYTES + 8 * width as usize;
            (width * height) as usize * GAS_TEXEL_BYTES
                + self.spare_gas_bytes()
                + self.fog.most_puffs * puff_bytes
        });
        let blur_bytes = usize::from(self.blur.samples > 0) * target_bytes / planes;
        Some(ScreenBytes { target_bytes, effect_bytes: gas_bytes + blur_bytes })
    }

    /// What it takes to use two gas textures in turn.
    fn spare_gas_bytes(&self) -> usize {
        let [width, height] = self.gas_size().unwrap_or_default().map(|side| side as usize);
        width * (height * SPARE_GAS_TEXEL_BYTES + GAS_GUARD_BYTES)
    }

    /// Fog has no fine detail, so its buffer is about 48 texels on the shorter side.
    pub(crate) fn gas_size(&self) -> Option<[u32; 2]> {
        let size_px = [self.display.width, self.display.height];
        let shrink = (size_px[0].min(size_px[1]) / 48).max(2);
        (self.fog.most_puffs > 0).then(|| size_px.map(|px| px.div_ceil(shrink)))
    }
}

fn mipped_bytes(side_px: u32) -> usize {
    (0..=side_px.ilog2()).map(|level| ((side_px >> level) as usize).pow(2) * 4).sum()
}

#[cfg(test)]
mod tests {
    use crate::Board;

    fn pi3_with(total_mib: u32) -> Board {
        let mut board = Board::load("pi3").unwrap();
        board.set("budget.total_mib", &total_mib.to_string()).unwrap();
        board
    }

    #[test]
    fn the_pools_add_up_to_the_limit() {
        for total_mib in [22, 24, 32, 64, 512] {
            let budget = pi3_with(total_mib).budget().unwrap();
            let sum = budget.fixed_bytes() + budget.mesh_bytes + budget.table_bytes;
            assert_eq!(sum, total_mib as usize * 1024 * 1024);
        }
    }

    #[test]
    fn the_default_third_buffer_gives_way_to_a_tight_budget_and_a_chosen_one_does_not() {
        let buffers = |board: &Board| board.profile.display.buffers;
        assert_eq!([20, 24, 40, 64].map(|mib| buffers(&pi3_with(mib))), [2, 2, 3, 3]);
        assert_eq!(pi3_with(4).budget().unwrap_err().min_mib, 20);

        let mut chosen = pi3_with(24);
        chosen.set("display.buffers", "3").unwrap();
        let mut zero = Board::load("pi-zero2").unwrap();
        zero.set("budget.total_mib", "24").unwrap();
        assert_eq!([&chosen, &zero].map(buffers), [3, 3]);
    }

    #[test]
    fn a_small_budget_halves_the_atlas() {
        assert_eq!(pi3_with(64).budget().unwrap().atlas_px, 2048);
        assert_eq!(pi3_with(32).budget().unwrap().atlas_px, 1024);
    }

    #[test]
    fn the_least_budget_that_the_error_names_is_the_least_that_starts() {
        let min_mib = pi3_with(4).budget().unwrap_err().min_mib;
        assert!(pi3_with(min_mib).budget().is_ok());
        assert!(pi3_with(min_mib - 1).budget().is_err());
    }
}
