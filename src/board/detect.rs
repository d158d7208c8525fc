//! Which built-in profile suits this machine, by its device tree.

use super::load::Board;

/// Each profile with the texts that identify its boards. The first match counts, since a Zero 2 W
/// has the SoC of a Pi 3, and half its memory.
const DEVICE_TREE_MATCHES: [(&str, &[&str]); 5] = [
    ("pi-zero2", &["Raspberry Pi Zero", "Raspberry Pi 3 Model A"]),
    ("pi5", &["Raspberry Pi 5", "brcm,bcm2712"]),
    ("pi4", &["Raspberry Pi 4", "brcm,bcm2711"]),
    ("pi3", &["Raspberry Pi 3", "brcm,bcm2837", "brcm,bcm2836"]),
    (
        "mali400",
        &[
            "allwinner,sun7i-a20",
            "allwinner,sun8i-a33",
            "allwinner,sun8i-h2-plus",
            "allwinner,sun8i-h3",
            "allwinner,sun8i-r40",
            "allwinner,sun50i-a64",
            "allwinner,sun50i-h5",
            "amlogic,meson-gxbb",
            "amlogic,meson-gxl",
            "rockchip,rk3328",
        ],
    ),
];

impl Board {
    /// The name of the built-in profile for this machine, if its device tree tells of one.
    pub fn detect() -> Option<&'static str> {
        let read = |name| std::fs::read(format!("/proc/device-tree/{name}")).unwrap_or_default();
        profile_for(&String::from_utf8_lossy(&["model", "compatible"].map(read).concat()))
    }
}

fn profile_for(tree: &str) -> Option<&'static str> {
    let found =
        DEVICE_TREE_MATCHES.iter().find(|(_, texts)| texts.iter().any(|text| tree.contains(text)));
    found.map(|(name, _)| *name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_board_finds_a_profile_that_is_built_in() {
        for (tree, name) in [
            (
                "Raspberry Pi Zero 2 W Rev 1.0\0raspberrypi,model-zero-2-w\0brcm,bcm2837\0",
                "pi-zero2",
            ),
            ("Raspberry Pi 3 Model B Plus Rev 1.3\0", "pi3"),
            ("Raspberry Pi 400 Rev 1.0\0", "pi4"),
            ("Raspberry Pi Compute Module 4 Rev 1.1\0brcm,bcm2711\0", "pi4"),
            ("Raspberry Pi 5 Model B Rev 1.0\0", "pi5"),
            ("Pine64+\0pine64,pine64-plus\0allwinner,sun50i-a64\0", "mali400"),
        ] {
            assert_eq!(profile_for(tree), Some(name));
            assert_eq!(Board::load(name).unwrap().profile.name, name);
        }
        assert_eq!(profile_for("linux,dummy-virt\0"), None);
    }
}
