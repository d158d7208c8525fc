//! The pictures that steps must match.

use std::collections::HashSet;
use std::error::Error;
use std::path::{Path, PathBuf};

use super::compare::Comparison;
use super::origin::Origin;
use crate::hil::picture::Picture;
use crate::hil::report::{Check, Pictures, Status};

/// Goldens are half size, which evens out edges, and have six bits a colour, which halves them
/// again.
pub const SHRINK: u32 = 2;
pub const BITS: u32 = 6;
/// Beside the scenario.
const DEFAULT_FOLDER: &str = "goldens";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GoldenMode {
    Compare,
    /// Makes the target's pictures the goldens.
    Bless,
    Skip,
}

/// Writes a file, unless the caller has a reason not to.
type WriteFile<'a> = &'a dyn Fn(&Path, &[u8]) -> Result<(), Box<dyn Error>>;

pub struct Goldens<'a> {
    mode: GoldenMode,
    folder: Option<PathBuf>,
    /// Scenarios share goldens, so the first to reach one blesses it and the others must still
    /// match.
    blessed: HashSet<PathBuf>,
    target: Origin,
    write_file: WriteFile<'a>,
}

impl<'a> Goldens<'a> {
    /// With no `folder`, each scenario's goldens are beside it.
    pub fn new(
        mode: GoldenMode,
        folder: Option<PathBuf>,
        target: Origin,
        write_file: WriteFile<'a>,
    ) -> Self {
        Self { mode, folder, blessed: HashSet::new(), target, write_file }
    }

    pub fn are_skipped(&self) -> bool {
        self.mode == GoldenMode::Skip
    }

    pub fn judge(
        &mut self,
        scenario_folder: &Path,
        name: &str,
        slack_levels: u8,
        png: &[u8],
    ) -> (Check, Pictures) {
        let folder = self.folder.clone().unwrap_or_else(|| scenario_folder.join(DEFAULT_FOLDER));
        let path = folder.join(format!("{name}.png"));
        let mut pictures = Pictures::default();
        let expected = format!("the picture in {}", path.display());
        if self.are_skipped() {
            return (Check::skipped("golden", expected, "--no-goldens"), pictures);
        }
        let (status, actual) = match self.compare(&path, slack_levels, png, &mut pictures) {
            Ok(finding) => (Status::Passed, finding),
            Err(fault) => (Status::Failed, fault),
        };
        (Check { name: "golden".to_owned(), expected, actual, status }, pictures)
    }

    /// Both results are the report's words for what was found: `Ok` for a match, `Err` for none.
    fn compare(
        &mut self,
        path: &Path,
        slack_levels: u8,
        png: &[u8],
        pictures: &mut Pictures,
    ) -> Result<String, String> {
        let actual = Picture::from_png(png)
            .map_err(|cause| format!("a screenshot that was damaged on its way ({cause})"))?;
        pictures.actual = Some(png.to_owned());
        if self.mode == GoldenMode::Bless && self.blessed.insert(path.to_owned()) {
            self.bless(path, &actual)?;
        }
        let unread = |cause| format!("no golden to compare with ({cause}); make it with --bless");
        let golden = pictures.expected.insert(std::fs::read(path).map_err(unread)?);
        let expected = Picture::from_png(golden).map_err(unread)?;
        let origins = self.origins(golden, &expected);
        if (expected.width, expected.height) != (actual.width, actual.height) {
            return Err(format!(
                "{}x{} pixels where the golden has {}x{}; {origins}",
                actual.width, actual.height, expected.width, expected.height
            ));
        }
        if slack_levels == u8::MAX {
            let cause = "a `golden_slack` of 255 lets any colour pass";
            return Err(format!("nothing to check, since {cause}"));
        }
        let comparison = Comparison::of(&expected, &actual, slack_levels);
        pictures.difference = comparison.picture.to_png().ok();
        if comparison.is_alike() {
            Ok(comparison.to_string())
        } else {
            Err(format!("{comparison}; {origins}"))
        }
    }

    fn bless(&self, path: &Path, picture: &Picture) -> Result<(), String> {
        // An unchanged golden keeps its file, whatever the encoder would make of it today.
        let is_unchanged = std::fs::read(path).is_ok_and(|old| {
            Origin::of_golden(&old).is_some_and(|origin| origin == self.target)
                && Picture::from_png(&old).is_ok_and(|old| old == *picture)
        });
        if !is_unchanged {
            let png = self.target.golden(picture).map_err(|error| error.to_string())?;
            (self.write_file)(path, &png).map_err(|error| error.to_string())?;
            log::info!("{}: blessed; look at it before you keep it", path.display());
        }
        Ok(())
    }

    /// Where each of two pictures that differ is from, and what to do if that may be the cause.
    fn origins(&self, golden: &[u8], picture: &Picture) -> String {
        let origin = Origin::of_golden(golden).unwrap_or_else(|| Origin {
            profile: None,
            size: format!("{}x{}", picture.width * SHRINK, picture.height * SHRINK),
        });
        let both = format!("the golden is from {origin}, and the target is {}", self.target);
        if origin == self.target {
            return both;
        }
        format!("{both}; give each size and profile a folder with --goldens, or use --no-goldens")
    }
}
