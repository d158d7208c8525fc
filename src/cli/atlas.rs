//! `fogline atlas`: every mip level of a theme's atlas, and its layout.

use fogline::tooling::Atlas;

use crate::cli::args::AtlasArgs;
use crate::cli::error::Error;
use crate::cli::output::{self, Outputs};
use crate::cli::scene::{load_board, load_theme};

pub fn run(args: &AtlasArgs) -> Result<(), Error> {
    let theme = load_theme(&args.theme)?;
    let atlas = Atlas::new(&theme, &load_board(&args.board)?)?;
    let textures = Vec::from_iter(theme.texture_files());
    let outputs =
        Outputs::protecting([&args.theme, &args.board.board].into_iter().chain(&textures));
    for (level, image) in atlas.levels().iter().enumerate() {
        outputs.png(&args.out.join(format!("mip-{level:02}.png")), image)?;
    }
    outputs.text(&args.out.join("layout.json"), &atlas.layout_json())?;
    output::print(&format!(
        "{}: {} mip levels and layout.json",
        args.out.display(),
        atlas.level_count()
    ))
}
