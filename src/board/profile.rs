//! The keys of a board profile. `boards/pi3.toml` says what each means.

use serde::{Deserialize, Serialize};

use super::mode::WantedMode;
use super::rotation::Rotation;
use crate::formats::settings::{SettingsFault, check_range};

/// The density at which sizes given in pixels are meant.
pub(super) const REFERENCE_DPI: f32 = 133.0;
pub(super) const DPI_RANGE: std::ops::RangeInclusive<f32> = 60.0..=400.0;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Profile {
    pub version: u32,
    pub name: String,
    pub display: DisplayKeys,
    pub touch: TouchKeys,
    pub gpu: GpuKeys,
    pub atlas: AtlasKeys,
    pub quality: QualityKeys,
    pub labels: LabelKeys,
    pub guidance: GuidanceKeys,
    pub fog: FogKeys,
    pub fade: FadeKeys,
    pub blur: BlurKeys,
    pub storage: StorageKeys,
    pub budget: BudgetKeys,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct DisplayKeys {
    pub width: u32,
    pub height: u32,
    pub dpi: f32,
    pub buffers: u8,
    pub samples: u8,
    pub mirror: bool,
    pub theme_may_mirror: bool,
    pub rotation: Rotation,
    pub connector: String,
    pub mode: WantedMode,
    pub max_pixels: u32,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct TouchKeys {
    /// An affine matrix, as two rows of three. It is a list because serde would silently drop
    /// numbers beyond the end of an array.
    pub calibration: Vec<f64>,
}

impl TouchKeys {
    /// `None` unless there are six numbers that spread touches over an area.
    pub fn matrix(&self) -> Option<glam::DAffine2> {
        let [a, b, c, d, e, f] = self.calibration[..] else { return None };
        let matrix = glam::DAffine2::from_cols_array(&[a, d, b, e, c, f]);
        (matrix.is_finite() && matrix.matrix2.determinant() != 0.0).then_some(matrix)
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct GpuKeys {
    pub max_texture_px: u32,
    pub upload_kib_per_frame: usize,
    pub gather_vertices: bool,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct AtlasKeys {
    pub size_px: u32,
    pub filter: MipFilter,
    pub seam_guard: bool,
}

/// Filtering within one mip level. Mixing two levels would bring the seams back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum MipFilter {
    Nearest,
    Linear,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct QualityKeys {
    pub facades: bool,
    pub ground_patterns: bool,
    pub view_distance: f64,
    pub prefetch_s: f64,
    pub terrain_grid: u32,
    pub terrain_distance_km: f64,
}

impl QualityKeys {
    pub fn has_coarse_terrain(&self) -> bool {
        self.terrain_grid < 64
    }
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(crate) struct LabelKeys {
    pub enabled: bool,
    pub occluded: Occluded,
    pub faces: Faces,
    pub most: usize,
    pub scale: f32,
}

/// What becomes of a label's pixels that a building hides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Occluded {
    Hide,
    Ghost,
    Show,
}

/// Which faces of buildings labels are tested against.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Faces {
    Back,
    Front,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(crate) struct GuidanceKeys {
    pub panel: bool,
    pub units: Units,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Units {
    Metric,
    Imperial,
}

impl Units {
    pub const FOOT_M: f64 = 0.3048;
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(crate) struct FogKeys {
    pub most_puffs: usize,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(crate) struct FadeKeys {
    pub duration_s: f64,
    pub least_gap: u8,
}

impl FadeKeys {
    /// The share of a fade that passes in this time.
    pub fn rate(self, elapsed_s: f64) -> f32 {
        if self.duration_s > elapsed_s { (elapsed_s / self.duration_s) as f32 } else { 1.0 }
    }
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(crate) struct BlurKeys {
    pub samples: u32,
    pub most_px: f32,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(crate) struct StorageKeys {
    pub delay_ms: u64,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct BudgetKeys {
    pub total_mib: u32,
}

impl Profile {
    /// What sizes given in pixels are multiplied by on this display.
    pub fn pixel_scale(&self) -> f32 {
        self.display.dpi / REFERENCE_DPI
    }

    pub(super) fn check(&self) -> Result<(), SettingsFault> {
        check_range("display.width", self.display.width, 16..=8192)?;
        check_range("display.height", self.display.height, 16..=8192)?;
        check_range("display.dpi", self.display.dpi, DPI_RANGE)?;
        check_range("display.max_pixels", self.display.max_pixels, 0..=8192 * 8192)?;
        check_range("display.buffers", self.display.buffers, 1..=4)?;
        check_choice("display.samples", self.display.samples.into(), &[0, 4])?;
        if self.touch.matrix().is_none() {
            return Err(SettingsFault::BadValue(format!(
                "`touch.calibration` is {:?}; it must be six numbers that spread touches over \
                 the screen, such as [1, 0, 0, 0, 1, 0]",
                self.touch.calibration
            )));
        }
        check_range("gpu.max_texture_px", self.gpu.max_texture_px, 1024..=65536)?;
        check_range("gpu.upload_kib_per_frame", self.gpu.upload_kib_per_frame, 16..=65536)?;
        check_choice("atlas.size_px", self.atlas.size_px, &[1024, 2048, 4096])?;
        check_range("quality.view_distance", self.quality.view_distance, 2.0..=12.0)?;
        check_range("quality.prefetch_s", self.quality.prefetch_s, 0.0..=10.0)?;
        check_choice("quality.terrain_grid", self.quality.terrain_grid, &[16, 32, 64])?;
        check_range("quality.terrain_distance_km", self.quality.terrain_distance_km, 0.0..=40.0)?;
        check_range("labels.most", self.labels.most, 0..=64)?;
        check_range("labels.scale", self.labels.scale, 0.5..=2.5)?;
        check_range("fog.most_puffs", self.fog.most_puffs, 0..=300)?;
        check_range("fade.duration_s", self.fade.duration_s, 0.0..=10.0)?;
        check_range("fade.least_gap", self.fade.least_gap, 1..=30)?;
        check_choice("blur.samples", self.blur.samples, &[0, 1, 5, 29])?;
        check_range("blur.most_px", self.blur.most_px, 1.0..=64.0)?;
        check_range("storage.delay_ms", self.storage.delay_ms, 0..=10_000)?;
        check_range("budget.total_mib", self.budget.total_mib, 0..=1024)
    }
}

fn check_choice(key: &str, value: u32, choices: &[u32]) -> Result<(), SettingsFault> {
    if choices.contains(&value) {
        return Ok(());
    }
    Err(SettingsFault::BadValue(format!("`{key}` is {value}; it must be one of {choices:?}")))
}
