//! Every form that the specifications allow a compressed tile, whole and streamed.

use std::fs;
use std::io::{BufRead, ErrorKind};

use flate2::read::ZlibEncoder;
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

use super::reader::MAX_STREAM_BYTES;
use super::tests::archives::*;
use super::tests::{WRITERS, all, gzip, open_bytes, read, written};
use super::*;
use crate::geo::TileId;

const ROOT: (u8, u32, u32) = (0, 0, 0);
const WINDOW_BYTES: usize = 256 << 10;
const BROTLI: u8 = 3;

fn zlib(bytes: &[u8]) -> Vec<u8> {
    all(ZlibEncoder::new(bytes, flate2::Compression::fast()))
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    compress_to_vec(bytes, CompressionLevel::Fastest)
}

fn skippable(bytes: &[u8]) -> Vec<u8> {
    [b"\x5e\x2a\x4d\x18", &(bytes.len() as u32).to_le_bytes(), bytes].concat()
}

/// Stored blocks under a window of `1 << window_bits`, from 18 to 24.
fn brotli(bytes: &[u8], window_bits: u32) -> Vec<u8> {
    let mut stream = Vec::new();
    for block in bytes.chunks(1 << 16) {
        let mut header = (block.len() as u32 - 1) << 3 | 1 << 19;
        if stream.is_empty() {
            header = header << 4 | (window_bits - 17) << 1 | 1;
        }
        stream.extend(&header.to_le_bytes()[..3]);
        stream.extend(block);
    }
    stream.push(3);
    stream
}

/// A zstd block: raw is kind 0, and compressed is 2.
fn zstd_block(kind: u32, bytes: &[u8], is_last: bool) -> Vec<u8> {
    let header = (bytes.len() as u32) << 3 | kind << 1 | u32::from(is_last);
    [&header.to_le_bytes()[..3], bytes].concat()
}

/// Raw blocks after a frame's flags and sizes, with no last block.
fn open_zstd_frame(header: &[u8], bytes: &[u8]) -> Vec<u8> {
    let blocks = bytes.chunks(1 << 16).flat_map(|block| zstd_block(0, block, false));
    [b"\x28\xb5\x2f\xfd", header, &Vec::from_iter(blocks)].concat()
}

fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0x1a; length];
    fastrand::Rng::with_seed(4).fill(&mut bytes[1..]);
    bytes
}

/// One tile in each container, under a compression given by its number in PMTiles.
fn declaring(compression: u8, stored: &[u8]) -> [Archive; 2] {
    let [pmtiles, mbtiles] = WRITERS.map(|write| written(write, &[(ROOT, stored.to_vec())]));
    let mut bytes = fs::read(pmtiles).unwrap();
    bytes[98] = compression;
    let name = ["", "none", "gzip", "br", "zstd"][usize::from(compression)];
    let db = rusqlite::Connection::open(&mbtiles).unwrap();
    db.execute("INSERT INTO metadata VALUES ('compression', ?1)", [name]).unwrap();
    [open_bytes(&bytes).unwrap(), Archive::open(mbtiles.path()).unwrap()]
}

/// All that a stream gives, and how it ends.
fn streamed(archive: &mut Archive) -> (Vec<u8>, Option<ErrorKind>) {
    let (mut bytes, mut end) = (Vec::new(), None);
    let mut consume = |inflated: &mut dyn BufRead| {
        bytes.clear();
        end = inflated.read_to_end(&mut bytes).err().map(|error| error.kind());
        Ok(())
    };
    assert!(archive.stream_tile(TileId::ROOT, WINDOW_BYTES, &mut consume).unwrap());
    (bytes, end)
}

#[test]
fn members_frames_and_padding_are_read_whatever_compression_is_declared() {
    let tile = noise(900);
    let (start, end) = tile.split_at(400);
    let mut forms = vec![tile.clone()];
    for padding in [&b""[..], &[0; 7], b"\x1f", b"\n"] {
        forms.extend([
            [&gzip(start), &gzip(b""), &gzip(end), padding].concat(),
            [&zlib(&tile), padding].concat(),
            [&zstd(start), &zstd(end), padding].concat(),
            [
                &skippable(b"a"),
                &zstd(start),
                &skippable(b""),
                &zstd(end),
                &skippable(b"z"),
                padding,
            ]
            .concat(),
        ]);
    }
    for (form, declared) in forms.iter().flat_map(|form| [1, 2, BROTLI].map(|it| (form, it))) {
        for mut archive in declaring(declared, form) {
            assert_eq!(read(&mut archive, ROOT).unwrap().unwrap(), tile, "{:x?}", &form[..4]);
            assert_eq!(streamed(&mut archive), (tile.clone(), None));
            let is_zstd = matches!(form[0], 0x28 | 0x5e);
            assert_eq!(archive.extra_bytes(1000) > 0, is_zstd, "{:x?}", &form[..4]);
        }
    }
}

#[test]
fn a_member_may_start_anywhere_in_the_input_buffer() {
    let tile = noise(17_000);
    for split in 16_350..16_370 {
        let stored = [gzip(&tile[..split]), gzip(&tile[split..])].concat();
        let mut archive = Archive::open(written(write_pmtiles, &[(ROOT, stored)]).path()).unwrap();
        assert!(streamed(&mut archive) == (tile.clone(), None), "{split}");
    }
}

#[test]
fn declared_brotli_is_believed_even_if_it_starts_like_gzip() {
    let stored = b"\x1f\x8b\x00\x00\xa4\x34\xc2\x42\xb2\x40\x08\x01";
    let tile = [&[0x1a][..], &[b'a'; 139]].concat();
    for mut archive in declaring(BROTLI, stored) {
        assert_eq!(read(&mut archive, ROOT).unwrap().unwrap(), tile);
        assert_eq!(archive.costly_compression(), Some("brotli"));
    }
}

#[test]
fn a_tile_declared_plain_may_start_like_zlib() {
    let [mut archive, _] = declaring(1, b"\x78\x01\x1atile");
    assert_eq!(read(&mut archive, ROOT).unwrap().unwrap(), b"\x78\x01\x1atile");
}

#[test]
fn damage_in_a_later_member_or_frame_is_reported() {
    for encode in [gzip, zstd] {
        let stored = [encode(b"\x1aone"), encode(&noise(300))[..100].to_vec()].concat();
        for mut archive in declaring(0, &stored) {
            assert!(matches!(read(&mut archive, ROOT), Err(ArchiveError::Damaged(_))));
        }
    }
}

#[test]
fn directories_and_metadata_are_read_in_any_form() {
    let directory = directory_bytes(&[[0, 1, 2, 0]]);
    type Encoder = fn(&[u8]) -> Vec<u8>;
    let forms: [Encoder; 3] = [
        |bytes| [gzip(&bytes[..2]), gzip(&bytes[2..]), vec![0; 3]].concat(),
        |bytes| [skippable(b"?"), zstd(&bytes[..2]), zstd(&bytes[2..])].concat(),
        |bytes| [brotli(bytes, 24), vec![0; 3]].concat(),
    ];
    let [gzip, zstd, brotli] = forms;
    for (encode, declared) in [(gzip, 1), (gzip, 2), (gzip, BROTLI), (zstd, 4), (brotli, BROTLI)] {
        let metadata = encode(br#"{"name":"N"}"#);
        let mut file = pmtiles_bytes([&encode(&directory), &metadata, &[], b"\x1at"]);
        file[97] = declared;
        let mut archive = open_bytes(&file).unwrap();
        assert_eq!(archive.info().name.as_deref(), Some("N"));
        assert_eq!(read(&mut archive, ROOT).unwrap().unwrap(), b"\x1at");
    }
}

#[test]
fn a_tile_far_larger_than_the_buffer_is_streamed_whole() {
    let tile = noise(3 * WINDOW_BYTES);
    let last = zstd_block(0, b"", true);
    let single_segment = [&[0xa0][..], &(tile.len() as u32).to_le_bytes()].concat();
    for (declared, stored) in [
        (1, tile.clone()),
        (2, gzip(&tile)),
        (BROTLI, [brotli(&tile, 18), vec![0; 5]].concat()),
        (4, [open_zstd_frame(&[0, 0xa0], &tile), last.clone()].concat()),
        (4, [open_zstd_frame(&single_segment, &tile), last.clone()].concat()),
    ] {
        for mut archive in declaring(declared, &stored) {
            assert!(matches!(read(&mut archive, ROOT), Err(ArchiveError::TileTooLarge { .. })));
            assert!(streamed(&mut archive) == (tile.clone(), None), "{:x?}", &stored[..6]);
            let mut stop_early = |inflated: &mut dyn BufRead| inflated.read_exact(&mut [0; 9]);
            assert!(archive.stream_tile(TileId::ROOT, WINDOW_BYTES, &mut stop_early).unwrap());
            let absent = TileId { z: 1, x: 0, y: 0 };
            assert!(!archive.stream_tile(absent, WINDOW_BYTES, &mut stop_early).unwrap());
        }
    }
}

#[test]
fn a_stream_that_needs_a_larger_window_gives_its_sound_start() {
    let tile = noise(3 * WINDOW_BYTES);
    // No literals, and one sequence of fixed codes: three bytes from 512 KiB back.
    let far_match = zstd_block(2, &[0, 1, 0x54, 0, 19, 0, 3, 0, 8], true);
    let zstd = [open_zstd_frame(&[0, 0xa0], &tile), far_match].concat();
    for (declared, stored, sound_bytes) in
        [(BROTLI, brotli(&tile, 24), WINDOW_BYTES - 16), (4, zstd, tile.len())]
    {
        for mut archive in declaring(declared, &stored) {
            let (bytes, end) = streamed(&mut archive);
            assert_eq!((bytes.len(), end), (sound_bytes, Some(ErrorKind::FileTooLarge)));
            assert!(tile.starts_with(&bytes));
            let mut whole = Vec::with_capacity(4 * WINDOW_BYTES);
            assert!(
                archive.read_tile(TileId::ROOT, &mut whole).unwrap() && whole.starts_with(&tile)
            );
        }
    }
}

#[test]
fn a_bomb_is_cut_off() {
    let [mut archive, _] = declaring(2, &gzip(&vec![0; 1 << 20]).repeat(65));
    let (bytes, end) = streamed(&mut archive);
    assert_eq!((bytes.len(), end), (MAX_STREAM_BYTES, Some(ErrorKind::FileTooLarge)));
}
