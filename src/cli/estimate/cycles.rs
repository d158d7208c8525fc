//! The cycles that Mesa's compilers give each shader. `scripts/board-check gpus` checks the table.

use super::hardware::Driver;

const TABLE: &str = include_str!("shader-cycles.tsv");

#[derive(Clone, Copy, Debug)]
pub struct Cycles {
    /// On vc4, those of both the binning and the rendering phase.
    pub vertex: f64,
    pub fragment: f64,
}

pub fn of(shader: &str, driver: Driver) -> Option<Cycles> {
    let row = TABLE.lines().find_map(|line| line.strip_prefix(shader)?.strip_prefix('\t'))?;
    let cells: Vec<f64> = row.split('\t').map(|cell| cell.parse().ok()).collect::<Option<_>>()?;
    let [vc4_binning, vc4_vertex, vc4_fragment, lima_vertex, lima_fragment] = cells[..] else {
        return None;
    };
    Some(match driver {
        Driver::Vc4 => Cycles { vertex: vc4_binning + vc4_vertex, fragment: vc4_fragment },
        Driver::Lima => Cycles { vertex: lima_vertex, fragment: lima_fragment },
    })
}

#[cfg(test)]
mod tests {
    use fogline::tooling::GlReport;

    use super::*;

    #[test]
    fn every_variant_of_every_shader_has_its_cycles() {
        let shaders = GlReport::gather(false).unwrap().shaders;
        assert_eq!(shaders.len(), TABLE.lines().count() - 1);
        for shader in shaders {
            assert!(of(&shader.name, Driver::Lima).is_some(), "{}", shader.name);
        }
    }
}
