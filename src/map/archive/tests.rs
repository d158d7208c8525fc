//! Both containers, read from generated files.

#[path = "../../../tests/support/archives.rs"]
pub(super) mod archives;

use std::collections::BTreeSet;
use std::fs;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;

use archives::*;
use flate2::read::{GzEncoder, ZlibEncoder};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ruzstd::encoding::{CompressionLevel, compress_to_vec};
use tempfile::{NamedTempFile, tempdir};

use super::container::MAX_ZOOM;
use super::*;
use crate::geo::TileId;

pub(super) type Writer = fn(&Path, &[Tile]);
pub(super) const WRITERS: [Writer; 2] = [write_pmtiles, write_mbtiles];
const HELSINKI: (u8, u32, u32) = (14, 9327, 4742);

pub(super) fn all(mut source: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes).unwrap();
    bytes
}

pub(super) fn gzip(bytes: &[u8]) -> Vec<u8> {
    all(GzEncoder::new(bytes, flate2::Compression::fast()))
}

pub(super) fn written(write: Writer, tiles: &[Tile]) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    write(file.path(), tiles);
    file
}

fn city() -> Vec<Tile> {
    vec![((3, 4, 2), b"\x1aland".to_vec()), (HELSINKI, gzip(b"\x1acity"))]
}

pub(super) fn open_bytes(bytes: &[u8]) -> Result<Archive, ArchiveError> {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    Archive::open(file.path())
}

fn refusal(bytes: &[u8]) -> String {
    open_bytes(bytes).err().unwrap().to_string()
}

fn altered_city(sql: &str) -> Result<Archive, ArchiveError> {
    let file = written(write_mbtiles, &city());
    rusqlite::Connection::open(&file).unwrap().execute_batch(sql).unwrap();
    Archive::open(file.path())
}

pub(super) fn read(
    archive: &mut Archive,
    (z, x, y): (u8, u32, u32),
) -> Result<Option<Vec<u8>>, ArchiveError> {
    let mut out = Vec::with_capacity(1000);
    let found = archive.read_tile(TileId { z, x, y }, &mut out);
    assert_eq!(out.capacity(), 1000);
    Ok(found?.then_some(out))
}

fn assert_is_city(archive: &mut Archive) {
    let info = archive.info();
    assert_eq!((info.min_zoom, info.max_zoom, info.tile_type), (3, 14, TileType::Mvt));
    assert!((info.bounds.west - 24.93896).abs() < 1e-4, "{info:?}");
    assert!((info.bounds.north - 60.17431).abs() < 1e-4, "{info:?}");
    assert_eq!(read(archive, HELSINKI).unwrap().unwrap(), b"\x1acity");
    for missing in [(14, 9327, 4743), (0, 0, 0), (3, 8, 2), (40, 0, 0)] {
        assert_eq!(read(archive, missing).unwrap(), None);
    }
    let samples: Vec<_> = archive.sample_tiles().unwrap().iter().map(TileId::to_string).collect();
    assert_eq!(samples, ["14/9327/4742", "3/4/2"]);
}

#[test]
fn both_containers_give_the_same_tiles_and_description() {
    for write in WRITERS {
        let mut archive = Archive::open(written(write, &city()).path()).unwrap();
        assert_is_city(&mut archive);
        assert_eq!(archive.extra_bytes(1 << 20), 0);
    }
    let bytes = fs::read(written(write_pmtiles, &city())).unwrap();
    assert_is_city(&mut Archive::from_static(bytes.leak()).unwrap());
}

#[test]
fn every_compression_is_detected_and_held_to_the_buffer() {
    type Encoder = fn(&[u8]) -> Vec<u8>;
    let encoders: [Encoder; 4] = [
        <[u8]>::to_vec,
        gzip,
        |bytes| all(ZlibEncoder::new(bytes, flate2::Compression::fast())),
        |bytes| compress_to_vec(bytes, CompressionLevel::Fastest),
    ];
    for (write, encode) in WRITERS.into_iter().flat_map(|w| encoders.map(|e| (w, e))) {
        let tiles = [((1, 0, 0), encode(&[7; 1000])), ((1, 1, 0), encode(&[7; 1001]))];
        let mut archive = Archive::open(written(write, &tiles).path()).unwrap();
        assert_eq!(read(&mut archive, (1, 0, 0)).unwrap().unwrap(), [7; 1000]);
        let error = read(&mut archive, (1, 1, 0)).unwrap_err();
        assert!(error.to_string().contains("limit of 1000 bytes"), "{error}");
    }
}

#[test]
fn streams_that_declare_huge_windows_are_read() {
    // Each holds "abc" in one stored block, under a window of 16 MiB and 1 GiB.
    let brotli = b"\x0f\x01\x80abc\x03".to_vec();
    let zstd = b"\x28\xb5\x2f\xfd\x00\xa0\x19\x00\x00abc".to_vec();
    let file = written(write_pmtiles, &[((1, 0, 0), brotli), ((1, 1, 0), zstd)]);
    let mut bytes = fs::read(file).unwrap();
    bytes[98] = 3;
    let mut archive = open_bytes(&bytes).unwrap();
    assert_eq!(read(&mut archive, (1, 0, 0)).unwrap().unwrap(), b"abc");
    assert_eq!(read(&mut archive, (1, 1, 0)).unwrap().unwrap(), b"abc");
    assert_eq!(archive.extra_bytes(2 << 20), 4 << 20);
}

#[test]
fn a_cut_tile_is_damage_and_not_worth_retrying() {
    for write in WRITERS {
        let file = written(write, &[(HELSINKI, gzip(b"\x1acity")[..18].to_vec())]);
        let error = read(&mut Archive::open(file.path()).unwrap(), HELSINKI).unwrap_err();
        assert!(matches!(error, ArchiveError::Damaged(_)) && !error.is_transient(), "{error}");
    }
}

#[test]
fn leaves_larger_than_the_cache_serve_every_tile() {
    // All of zoom 8, where each tile holds its own number and a few are stored out of order.
    let first = tile_number((8, 0, 0));
    let stored_at = |i: u64| if i % 5000 < 2 { i ^ 1 } else { i };
    let entries: Vec<_> = (0..65_536).map(|i| [first + i, 1, 6, stored_at(i) * 6]).collect();
    let data: String = (0..65_536).map(|i| format!("{:06}", first + stored_at(i))).collect();
    let [a, b] = [&entries[..40_000], &entries[40_000..]].map(|leaf| gzip(&directory_bytes(leaf)));
    let (a_bytes, b_bytes) = (a.len() as u64, b.len() as u64);
    let root = directory_bytes(&[[first, 0, a_bytes, 0], [first + 40_000, 0, b_bytes, a_bytes]]);
    let file = pmtiles_bytes([&root, b"{broken", &[a, b].concat(), data.as_bytes()]);
    let mut archive = open_bytes(&file).unwrap();
    for address in (0..256).step_by(5).flat_map(|x| (0..256).map(move |y| (8, x, y))) {
        let expected = format!("{:06}", tile_number(address));
        assert_eq!(read(&mut archive, address).unwrap().unwrap(), expected.as_bytes());
    }
}

#[test]
fn a_run_of_tiles_is_read_from_past_four_gibibytes() {
    let far = 5 << 30;
    let mut head = pmtiles_bytes([&directory_bytes(&[[1, 3, 3, far]]), &[], &[], &[]]);
    head[64..72].copy_from_slice(&(far + 3).to_le_bytes());
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(&head).unwrap();
    file.seek(SeekFrom::Current(far as i64)).unwrap();
    file.write_all(b"sea").unwrap();
    let mut archive = Archive::open(file.path()).unwrap();
    assert_eq!(read(&mut archive, (1, 1, 1)).unwrap().unwrap(), b"sea");
    assert_eq!(read(&mut archive, (1, 1, 0)).unwrap(), None);

    file.as_file().set_len(far).unwrap();
    assert!(read(&mut archive, (1, 1, 1)).unwrap_err().is_transient());
}

#[test]
fn a_plain_directory_may_start_like_zlib() {
    let entries: Vec<_> = (1..=0x78).map(|number| [number, 1, 1, 0]).collect();
    let file = pmtiles_bytes([&directory_bytes(&entries), &[], &[], b"t"]);
    assert_eq!(read(&mut open_bytes(&file).unwrap(), (1, 0, 0)).unwrap().unwrap(), b"t");
}

#[test]
fn a_cycle_of_directories_is_damage() {
    let leaf = directory_bytes(&[[0, 0, 5, 0]]);
    let mut archive = open_bytes(&pmtiles_bytes([&leaf, &[], &leaf, &[]])).unwrap();
    assert!(read(&mut archive, HELSINKI).unwrap_err().to_string().contains("more than 4 deep"));
}

#[test]
fn pmtiles_without_bounds_or_zooms_is_described_from_its_tiles() {
    let mut bytes = fs::read(written(write_pmtiles, &city())).unwrap();
    bytes[99..118].fill(0);
    assert_is_city(&mut open_bytes(&bytes).unwrap());
}

#[test]
fn each_wrong_file_gets_its_own_cause() {
    for write in WRITERS {
        let bytes = fs::read(written(write, &city())).unwrap();
        for length in [20, 127, bytes.len() - 1] {
            assert!(refusal(&bytes[..length]).contains("truncated"));
        }
        assert!(refusal(&fs::read(written(write, &[])).unwrap()).contains("holds no tiles"));
    }
    assert!(refusal(b"").contains("empty"));
    assert!(refusal(b"hello").contains("not a PMTiles or MBTiles"));
    assert!(refusal(&gzip(b"PMTiles")).contains("unpack"));
    assert!(refusal(b"PM\x02\x00").contains("version 2"));
    assert!(refusal(&[&b"PMTiles\x04"[..], &[0; 119]].concat()).contains("version 4"));
    assert!(matches!(Archive::open(tempdir().unwrap().path()), Err(ArchiveError::Directory)));
    assert!(matches!(altered_city("DROP TABLE tiles"), Err(ArchiveError::NoTilesTable)));
}

#[test]
fn missing_or_wrong_mbtiles_metadata_is_derived_from_the_tiles() {
    for sql in [
        "DROP TABLE metadata",
        "UPDATE metadata SET value = NULL",
        "UPDATE metadata SET value = 'png'",
        "UPDATE metadata SET value = '0,0,0,0'",
        "UPDATE metadata SET value = '60.1,24.9,60.2,25.0'",
        "INSERT INTO metadata VALUES ('json', '{'); INSERT INTO tiles VALUES (5, 99, -1, x'00')",
    ] {
        assert_is_city(&mut altered_city(sql).unwrap());
    }
}

#[test]
fn views_and_tables_without_row_ids_are_read() {
    let deduplicated = "CREATE TABLE images AS SELECT rowid AS tile_id, tile_data FROM old;
        CREATE TABLE map AS SELECT zoom_level, tile_column, tile_row, rowid AS tile_id FROM old;
        CREATE VIEW tiles AS SELECT * FROM map JOIN images USING (tile_id)";
    let keyed = "CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data,
        PRIMARY KEY (zoom_level, tile_column, tile_row)) WITHOUT ROWID;
        INSERT INTO tiles SELECT * FROM old";
    let renamed = "CREATE VIEW tiles AS SELECT * FROM old";
    for (sql, extra_bytes) in [(deduplicated, 0), (keyed, 1000), (renamed, 1000)] {
        let mut archive = altered_city(&format!("ALTER TABLE tiles RENAME TO old; {sql}")).unwrap();
        assert_is_city(&mut archive);
        assert_eq!(archive.extra_bytes(1000), extra_bytes);
    }
}

#[cfg(unix)]
#[test]
fn an_oddly_named_wal_database_is_read_and_nothing_is_written() {
    use std::os::unix::ffi::OsStrExt;

    let file = written(write_mbtiles, &city());
    rusqlite::Connection::open(&file).unwrap().execute_batch("PRAGMA journal_mode = WAL").unwrap();
    let folder = tempdir().unwrap();
    let path = folder.path().join(std::ffi::OsStr::from_bytes(b"a?b#c %41\xff.pmtiles"));
    fs::copy(&file, &path).unwrap();
    let mut archive = Archive::open(&path).unwrap();
    assert_is_city(&mut archive);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert_eq!(fs::read(&path).unwrap(), fs::read(&file).unwrap());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn presence_agrees_with_a_search_of_every_tile(
        addresses in prop::collection::btree_set((1..5_u8, 0..16_u32, 0..16_u32), 1..24),
        square in (0..5_u8, 0..16_u32, 0..16_u32),
    ) {
        let id = |(z, x, y): (u8, u32, u32)| TileId { z: 4, x, y }.ancestor(z);
        let (ids, square) = (BTreeSet::from_iter(addresses.into_iter().map(id)), id(square));
        let inside = |outer: TileId| ids.iter().filter(move |it| it.ancestor(outer.z) == outer).map(|it| it.z);
        let above = (0..square.z).rev().map(|z| square.ancestor(z)).find(|it| ids.contains(it));
        let ancestor = above.filter(|_| !ids.contains(&square)).map(|above| {
            availability::Ancestor { zoom: above.z, is_leaf: inside(above).count() == 1 }
        });
        let tiles = Vec::from_iter(ids.iter().map(|it| ((it.z, it.x, it.y), vec![0x1a])));
        let unindexed: Writer = |path, tiles| {
            write_mbtiles(path, tiles);
            rusqlite::Connection::open(path).unwrap().execute_batch("DROP INDEX tile_index").unwrap();
        };
        // One container for each case keeps the test quick.
        let write = [write_pmtiles, write_mbtiles, unindexed][tiles.len() % 3];
        let found = Archive::open(written(write, &tiles).path()).unwrap().availability(square).unwrap();
        prop_assert_eq!(found, TileAvailability { first_zoom: inside(square).min(), ancestor });
    }

    #[test]
    fn corrupt_pmtiles_never_panics(edits in prop::collection::vec((8..170_usize, any::<u8>()), 1..4)) {
        let mut bytes = fs::read(written(write_pmtiles, &city())).unwrap();
        for (at, byte) in edits {
            bytes[at] = byte;
        }
        if let Ok(mut archive) = open_bytes(&bytes) {
            prop_assert!(archive.info().max_zoom <= MAX_ZOOM);
            for id in archive.sample_tiles().unwrap_or_default() {
                prop_assert!(!matches!(read(&mut archive, (id.z, id.x, id.y)), Ok(None)));
            }
        }
    }
}
