//! The GL driver and its memory, against what the profile needs.

use fogline::tooling::{GlReport, ShaderCheck};
use fogline::{Board, Budget};

use super::report::Report;
use super::report::Severity::{Advice, Fault};

const MIB: usize = 1 << 20;
/// VideoCore IV's binning memory, the console's framebuffer and the driver's own buffers.
const VC4_EXTRA_BYTES: usize = 32 * MIB;
const UPDATE_MESA: &str =
    "update Mesa; if that does not help, report it with `fogline doctor --json`";

pub fn examine(report: &mut Report, board: &Board, draws: bool) {
    let gl = GlReport::gather(draws).inspect_err(|error| report.add_error(Fault, error)).ok();
    let budget = board.budget().inspect_err(|error| report.add_error(Fault, error)).ok();
    report.set_json("gl", &gl);
    let meminfo = std::fs::read_to_string("/proc/meminfo").unwrap_or_default();
    let pool_bytes = cma_bytes(&meminfo);
    report.set_json("cma_bytes", pool_bytes);
    report.section("Contiguous memory (CMA)", pool_bytes.map(|it| format!("{} MiB", it / MIB)));
    let Some(gl) = gl else { return };

    let limits = format!(
        "textures to {} px, pictures to {} px, {} attributes, {} varyings",
        gl.max_texture_px, gl.max_target_px, gl.max_attributes, gl.max_varyings
    );
    report.section("OpenGL", [gl.description.clone(), limits]);
    report.details("Shaders", gl.shaders.iter().map(|it| format!("{}: {}", it.name, verdict(it))));
    for shader in
        gl.shaders.iter().filter(|it| it.error.is_some() || it.is_pixel_right == Some(false))
    {
        report.add_finding(
            Fault,
            format!("the shader `{}`: {}", shader.name, verdict(shader)),
            UPDATE_MESA,
        );
    }
    if ["llvmpipe", "softpipe"].iter().any(|name| gl.description.contains(name)) {
        let remedy =
            "on a board, load the GPU's kernel driver and add this user to the group `render`";
        report.add_finding(Advice, "OpenGL is drawn in software, which is slow", remedy);
    }
    if let Some(budget) = budget {
        check_limits(report, &gl, board, &budget);
        if let Some(bytes) = pool_bytes {
            check_pool(report, bytes, &gl.description, &budget);
        }
    }
}

fn verdict(shader: &ShaderCheck) -> String {
    match (&shader.error, shader.pixel) {
        (Some(error), _) => error.trim().to_owned(),
        (None, None) => "links".to_owned(),
        (None, Some(_)) if shader.is_pixel_right == Some(true) => "draws".to_owned(),
        (None, Some(pixel)) => format!("drew {pixel:?} in place of {:?}", shader.expected),
    }
}

fn check_limits(report: &mut Report, gl: &GlReport, board: &Board, budget: &Budget) {
    if budget.atlas_px > gl.max_texture_px {
        let problem = format!("an atlas of {} px is too large for this GPU", budget.atlas_px);
        report.add_finding(
            Fault,
            problem,
            format!("set `gpu.max_texture_px` to {}", gl.max_texture_px),
        );
    }
    let [width, height] = board.size_px();
    let max_px = gl.max_target_px.min(gl.max_texture_px);
    if width.max(height) > max_px {
        let problem = format!("a picture of {width}x{height} is too large for this GPU");
        report.add_finding(
            Fault,
            problem,
            format!("choose a size or a `display.mode` within {max_px} px"),
        );
    }
}

/// `None` on a kernel that has no such pool.
fn cma_bytes(meminfo: &str) -> Option<usize> {
    let kib: usize = meminfo.split_once("CmaTotal:")?.1.split_whitespace().next()?.parse().ok()?;
    (kib > 0).then_some(kib * 1024)
}

/// VideoCore IV has no MMU, so all of its memory comes from the pool. Other boards scan out from
/// it.
fn check_pool(report: &mut Report, pool_bytes: usize, driver: &str, budget: &Budget) {
    let others = budget.atlas_bytes
        + budget.effect_bytes
        + budget.mesh_bytes
        + 2 * budget.list_bytes()
        + VC4_EXTRA_BYTES;
    let is_vc4 = driver.contains("VC4");
    let severity = if is_vc4 { Fault } else { Advice };
    let needed_bytes = budget.target_bytes + if is_vc4 { others } else { 0 };
    // On a Pi 4, `cma=` can put the pool where the board cannot boot from it.
    let otherwise = if is_vc4 {
        "`cma=` on the kernel's command line"
    } else {
        "the device tree's `linux,cma`"
    };
    if pool_bytes < needed_bytes {
        let has_mib = pool_bytes / MIB;
        let needs_mib = needed_bytes.div_ceil(MIB);
        // The pool fragments, so it needs room to spare.
        let advised_mib = (needs_mib * 3 / 2).next_multiple_of(64);
        report.add_finding(
            severity,
            format!("the GPU's memory pool has {has_mib} MiB, and this profile needs {needs_mib}"),
            format!("raise it to {advised_mib} MiB: on Raspberry Pi OS with \
                 `dtoverlay=vc4-kms-v3d,cma-{advised_mib}` in config.txt, elsewhere with {otherwise}"),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_pool_is_too_small_for_a_pi_3_and_the_advised_one_is_not() {
        let budget = Board::load("pi3").unwrap().budget().unwrap();
        let findings = |kib: usize, driver| {
            let mut report = Report::default();
            let pool = cma_bytes(&format!("MemTotal: 1 kB\nCmaTotal:  {kib} kB\nCmaFree: 2 kB\n"));
            check_pool(&mut report, pool.unwrap(), driver, &budget);
            report.findings
        };
        let small = findings(64 << 10, "OpenGL ES 2.0 Mesa on VC4 V3D 2.1");
        assert!(small[0].severity == Fault && small[0].remedy.contains("cma-128"), "{small:?}");
        assert!(findings(128 << 10, "VC4 V3D 2.1").is_empty());
        assert!(findings(64 << 10, "V3D 4.2").is_empty());
    }
}
