use std::sync::Arc;

use super::raster::SDF_EM_PX;
use super::*;

/// From Debian's `fonts-noto-cjk`.
const NOTO_CJK: &str = "/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc";

fn with_cjk() -> Fonts {
    let mut fonts = Fonts::built_in();
    fonts.add_file(NOTO_CJK).expect("install fonts-noto-cjk");
    fonts
}

fn shape(text: &str) -> Result<Shaped, ShapeError> {
    Shaper::new(&Fonts::built_in(), None).shape(text, "", None)
}

fn keys(shaped: &[PlacedGlyph]) -> Vec<GlyphKey> {
    shaped.iter().map(|glyph| glyph.key).collect()
}

/// The built-in glyphs of `text`, with no shaping or reordering.
fn plain(text: &str) -> Vec<GlyphKey> {
    let font = Fonts::built_in().open(0).unwrap();
    let key = |c| GlyphKey::new(0, font.charmap().map_unicode(c).unwrap().to_u32());
    text.chars().map(key).collect()
}

fn lines(fonts: &Fonts, text: &str, wrap_em: f32) -> Vec<Vec<GlyphKey>> {
    let shaped = Shaper::new(fonts, None).shape(text, "", Some(wrap_em)).unwrap();
    shaped.glyphs.chunk_by(|a, b| a.origin[1] == b.origin[1]).map(keys).collect()
}

#[test]
fn workers_can_own_shapers_and_share_fonts() {
    fn sent<T: Send>() {}
    sent::<(Shaper, Rasteriser, &Fonts)>();
}

#[test]
fn arabic_joins_and_runs_right_to_left() {
    // Final reh, medial sad, initial meem.
    let joined = keys(&shape("مصر").unwrap().glyphs);
    assert_eq!(joined, plain("\u{feae}\u{febc}\u{fee3}"));
    assert!(plain("مصر").iter().all(|isolated| !joined.contains(isolated)));
    assert_eq!(keys(&shape("م\u{200c}ص").unwrap().glyphs), plain("صم"));
}

#[test]
fn hebrew_keeps_its_digits_in_order_and_mirrors_brackets() {
    let glyphs = shape("כביש 412 (גן)").unwrap().glyphs;
    assert_eq!(keys(&glyphs), plain("(ןג)412שיבכ"));
    assert!(glyphs.is_sorted_by_key(|glyph| glyph.origin[0]));
}

#[test]
fn lines_are_balanced_and_broken_before_reordering() {
    let fonts = with_cjk();
    assert_eq!(lines(&fonts, "Museum of Modern Art", 8.0), ["Museumof", "ModernArt"].map(plain));
    assert_eq!(lines(&fonts, "Saint-Denis", 4.0), ["Saint-", "Denis"].map(plain));
    assert_eq!(lines(&fonts, "אבג דהו", 2.0), ["גבא", "והד"].map(plain));
    assert_eq!(lines(&fonts, "aa bb cc dd ee ff", 0.0).len(), 3);
    let counts = lines(&fonts, "東京国立近代美術館前", 6.0).into_iter().map(|line| line.len());
    assert_eq!(Vec::from_iter(counts), [5, 5]);
}

#[test]
fn han_falls_back_to_the_face_of_the_language() {
    assert_eq!(shape("A 東京").unwrap_err(), ShapeError::Uncovered('東'));
    let fonts = with_cjk();
    for (language, face) in [("en", 1), ("ja", 1), ("ko", 2), ("zh", 3), ("zh-Hant", 4)] {
        let shaped = Shaper::new(&fonts, Some(language)).shape("JR東京", "", None).unwrap();
        let faces = Vec::from_iter(shaped.glyphs.iter().map(|glyph| glyph.key.face()));
        assert_eq!(faces, [0, 0, face, face], "{language}");
    }
}

#[test]
fn controls_go_and_whitespace_collapses() {
    let shaped = shape(" \u{202e}Main\0\u{7}\t\n St\u{2067} ").unwrap();
    assert_eq!((shaped.text.as_str(), keys(&shaped.glyphs)), ("Main St", plain("MainSt")));
    for empty in ["", " \n", "\0\u{202e}", "\u{200d}"] {
        assert_eq!(shape(empty).unwrap_err(), ShapeError::Empty);
    }
}

#[test]
fn long_names_end_in_an_ellipsis_after_a_whole_grapheme() {
    assert_eq!(shape(&"x".repeat(48)).unwrap().text.as_str(), "x".repeat(48));
    assert_eq!(shape(&"x".repeat(10_000)).unwrap().text.as_str(), "x".repeat(47) + "…");
    let marked = shape(&"q\u{301}".repeat(4000)).unwrap();
    assert_eq!(marked.text.as_str(), "q\u{301}".repeat(23) + "…");
    assert_eq!(shape(&format!("q{}x", "\u{301}".repeat(200))).unwrap().glyphs.len(), 6);
}

#[test]
fn a_capital_is_centred_and_its_field_fills_its_size() {
    let shaped = shape("H").unwrap();
    let PlacedGlyph { key, origin } = shaped.glyphs[0];
    let image = Rasteriser::new(&Fonts::built_in()).draw(key);
    let ink = (0..image.field.len()).filter(|&index| image.field[index] > 127);
    let corners = [(ink.clone().min().unwrap(), -0.5), (ink.max().unwrap(), 0.5)];
    for (index, side) in corners {
        for (axis, texel) in [index % SLOT_PX, index / SLOT_PX].into_iter().enumerate() {
            let em = image.corner[axis] + (texel as f32 + 0.5 + side) * image.texel_em;
            let error = f32::from(origin[axis]) + em * EM - side * f32::from(shaped.size[axis]);
            assert!(error.abs() < 0.6 * EM / SDF_EM_PX, "{error}");
        }
    }
}

#[test]
fn a_wide_glyph_is_shrunk_and_an_unknown_one_is_blank() {
    let mut rasteriser = Rasteriser::new(&Fonts::built_in());
    let wide = rasteriser.draw(plain("‱")[0]);
    assert!(wide.size[0] == 28 && wide.texel_em > 0.06);
    assert!(wide.field.chunks(SLOT_PX).all(|row| row[0].max(row[27]) <= sdf::encode(-2.4)));
    for key in [plain(" ")[0], GlyphKey::new(0, 60_000), GlyphKey::new(9, 40)] {
        assert_eq!(rasteriser.draw(key).size, [0, 0]);
    }
}

#[test]
fn typeset_text_wraps_within_its_limits_and_drops_what_no_font_has() {
    let set = |text: &str, lines| typeset(&Fonts::built_in(), text, 20.0, 120, lines);
    assert_eq!(set("Main 東京 St", 1), set("Main St", 1));
    assert_eq!(set("東京", 1), crate::image::Image::filled(1, 1, [0; 4]));
    let long = set(&"Main Street ".repeat(2000), 3);
    assert!((100..=120).contains(&long.width()) && long.height() == 72);
    // A capital I is 0.089 em by 0.729 em.
    let area: f32 = set("I", 1).pixels().iter().map(|pixel| f32::from(pixel[3]) / 255.0).sum();
    assert!((area - 25.9).abs() < 0.5, "{area}");
}

#[test]
fn bad_font_files_are_refused_with_their_name_and_cause() {
    let folder = tempfile::tempdir().unwrap();
    let good = dejavu::sans_condensed::regular();
    let mut bare = good.to_vec();
    bare[good.windows(4).position(|tag| tag == b"glyf").unwrap() + 3] = b'g';
    let crowd = [&b"ttcf\0\x01\0\0\0\0\0\x40"[..], &[0; 256]].concat();
    let cases: [(&[u8], &str); 6] = [
        (b"", "is not a TrueType"),
        (b"<html></html>", "is not a TrueType"),
        (b"wOF2....", "is a WOFF"),
        (&good[..good.len() / 2], "is a truncated"),
        (&bare, "has no glyph outlines"),
        (&crowd, "brings the number of font faces above 64"),
    ];
    let path = folder.path().join("font.ttf");
    let refusal = || Fonts::built_in().add_file(&path).unwrap_err().to_string();
    assert!(refusal().contains("font.ttf: cannot be read"));
    for (bytes, cause) in cases {
        std::fs::write(&path, bytes).unwrap();
        assert!(refusal().contains(&format!("font.ttf: {cause}")), "{}", refusal());
    }
}

#[test]
fn a_damaged_font_never_panics() {
    let good = dejavu::sans_condensed::regular();
    let font = read_fonts::FontRef::new(good).unwrap();
    let tables = font.table_directory().table_records();
    let (mut random, mut drawn) = (fastrand::Rng::with_seed(2026), 0);
    for table in tables.iter().cycle().take(300) {
        let mut bytes = good.to_vec();
        let (start, length) = (table.offset() as usize, table.length() as usize);
        for _ in 0..2 + length / random.usize(20..400) {
            bytes[start + random.usize(..length)] = random.u8(..);
        }
        let (fonts, text) = (Fonts::of_bytes(Arc::new(bytes)), "Çafé fi q\u{301} مَصر גן Жук");
        assert!(typeset(&fonts, text, 14.0, 60, 2).width() <= 60);
        let mut rasteriser = Rasteriser::new(&fonts);
        for glyph in
            Shaper::new(&fonts, None).shape(text, "", Some(4.0)).iter().flat_map(|s| &s.glyphs)
        {
            drawn += usize::from(rasteriser.draw(glyph.key).size != [0, 0]);
        }
    }
    assert!(drawn > 2000, "{drawn}");
}

proptest::proptest! {
    #![proptest_config(crate::seeded_cases(300))]

    #[test]
    fn any_text_is_shaped_or_refused_within_the_limits(
        text in "[ -~\u{300}-\u{303}א-תا-غ東京ー…\u{200c}-\u{200f}\u{202a}-\u{202e}\n]{0,120}",
        em in 0.0_f32..12.0,
    ) {
        let fonts = with_cjk();
        if let Ok(shaped) = Shaper::new(&fonts, None).shape(&text, "", Some(em)) {
            assert!(!shaped.text.is_empty() && shaped.size[0] > 0);
            assert!(shaped.glyphs.iter().all(|glyph| glyph.key.glyph().to_u32() != 0));
        }
        let max_px = 1 + (em * 10.0) as u32;
        assert!(typeset(&fonts, &text, 10.0, max_px, 3).width() <= max_px);
    }
}
