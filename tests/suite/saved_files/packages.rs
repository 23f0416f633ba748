//! Tables inside gzip, zstd and zip.

use std::collections::BTreeMap;
use std::io::{Cursor, Read, Write};

use super::{CLEAN, assert_clean, case, gzip};
use crate::harness::Scratch;

pub fn zip(members: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<[u8]>)>) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        let options = zip::write::SimpleFileOptions::default();
        writer.start_file(name.as_ref(), options).unwrap();
        writer.write_all(bytes.as_ref()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub fn unzip(bytes: &[u8]) -> BTreeMap<String, Vec<u8>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let member = |index| {
        let (mut member, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
        member.read_to_end(&mut bytes).unwrap();
        (member.name().unwrap().into(), bytes)
    };
    (0..zip::ZipArchive::new(Cursor::new(bytes)).unwrap().len())
        .map(member)
        .collect()
}

/// `archive` with its directory saying that the last member unpacks to `size` bytes.
pub fn claiming(mut archive: Vec<u8>, size: u32) -> Vec<u8> {
    let entry = archive
        .windows(4)
        .rposition(|bytes| bytes == b"PK\x01\x02")
        .unwrap();
    archive[entry + 24..entry + 28].copy_from_slice(&size.to_le_bytes());
    archive
}

#[test]
fn padding_after_compressed_data() {
    Scratch::with(case("zero-padded.csv.gz"))
        .run("in.csv")
        .ok()
        .says("4 rows");
    for packed in [
        gzip(CLEAN.as_bytes()),
        zstd::encode_all(CLEAN.as_bytes(), 1).unwrap(),
    ] {
        assert_clean([&packed[..], &[0; 200_000]].concat(), "");
        for damaged in [
            [&packed[..], b"\0\0", &packed],
            [&packed[..], b"", b"other bytes"],
        ] {
            Scratch::with(damaged.concat())
                .run("in.csv")
                .fails_with(&["damaged"]);
        }
    }
}

#[cfg(target_pointer_width = "64")]
#[test]
fn the_longest_zstd_window() {
    // A frame that states no size, a window of 2^31 bytes, and one raw block.
    let block = ((CLEAN.len() as u32) << 3 | 1).to_le_bytes();
    let frame = [
        b"\x28\xb5\x2f\xfd\0",
        &[21 << 3][..],
        &block[..3],
        CLEAN.as_bytes(),
    ]
    .concat();
    Scratch::new().pipe("-", &frame).ok().says("4 rows");
}

#[test]
fn a_zip_with_one_table() {
    assert_clean(zip([("prices.txt", CLEAN)]), "");
    assert_clean(
        zip([("a/prices.csv", CLEAN), ("__MACOSX/a/._prices.csv", "\0")]),
        "",
    );
    assert_clean(
        zip([("notes.txt", "Hello"), ("prices.csv", CLEAN)]),
        "passed over \"notes.txt\"",
    );
    assert_clean(gzip(&zip([("prices.csv.gz", gzip(CLEAN.as_bytes()))])), "");
    let scratch = Scratch::with(CLEAN);
    scratch
        .pipe("-", &zip([("prices.csv", CLEAN)]))
        .ok()
        .says("4 rows");
    scratch
        .pipe("-", &zip([("book.xlsx", case("values.xlsx"))]))
        .ok()
        .says("3 rows");
    scratch.run("in.csv --out out --format parquet").ok();
    let parquet = std::fs::read(scratch.path("out/city.parquet")).unwrap();
    scratch
        .pipe("-", &zip([("city.parquet", parquet)]))
        .ok()
        .says("2 rows");
}

#[test]
fn a_zip_that_is_refused() {
    let one = zip([("a.csv", CLEAN)]);
    let mut flipped = one.clone();
    flipped[45] ^= 1;
    for (archive, words) in [
        (
            zip([("a.csv", CLEAN), ("b.csv", CLEAN)]),
            "several tables: \"a.csv\", \"b.csv\"",
        ),
        (
            zip([("README", "Hello"), ("a.pdf", "%PDF-")]),
            "holds no CSV",
        ),
        (zip([("inner.zip", &one)]), "inside an archive"),
        (one[..one.len() - 30].into(), "cut short"),
        (flipped, "damaged"),
        (
            claiming(one.clone(), 200 << 20),
            "100 MiB, which is the limit",
        ),
        (claiming(one.clone(), 20), "larger than its declared"),
    ] {
        Scratch::with(archive)
            .run("in.csv")
            .fails_with(&["in.csv", words]);
    }
}

#[cfg(unix)]
#[test]
fn a_file_on_standard_input_is_read_from_where_it_stands() {
    let scratch = Scratch::with(format!("x,y\n{CLEAN}"));
    scratch.shell("tabdecomp - < in.csv").ok().says("5 rows");
    scratch
        .shell("{ read -r first; tabdecomp -; } < in.csv")
        .ok()
        .says("4 rows");
}
