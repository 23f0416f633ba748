//! Bad input gets a clear error, exit status 2, and no output.

use crate::harness::{SQUARE, Scratch};
use crate::saved_files::{case, gzip};

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, parts: &[&str]) {
    let scratch = Scratch::with(bytes);
    scratch
        .run("in.csv --out out")
        .fails_with(&[parts, &["in.csv", "help:"]].concat());
    assert_eq!(scratch.list(""), ["data", "in.csv"]);
}

#[test]
fn ragged_rows() {
    assert_refused(
        "a,b\n\"1\n\",2\n\n3\n4,5\n",
        &["line 5", "1 field", "--ragged pad"],
    );
    assert_refused(
        format!(
            "Title here\r\na,b\r\n{}1,2,3\r\n",
            "x,1\r\n".repeat(200_000)
        ),
        &["line 200003", "--ragged skip"],
    );
    Scratch::with("a,b\n1,2\n1,2,3\n")
        .run("in.csv --ragged pad")
        .fails_with(&["line 3"]);
}

#[test]
fn unclosed_quotes() {
    assert_refused("a,b\n1,2\n3,\"open\n5,6\n", &["line 3", "never closed"]);
    assert_refused("a,\"b\n1,2\n", &["line 1", "never closed"]);
    // A later quoted value must not swallow the rows between.
    assert_refused(
        "a,b\n1,\"open\n2,x\n3,\"fine\"\n",
        &["line 2", "never closed"],
    );
}

#[test]
fn empty_files() {
    for text in ["", "\n \n", "\u{feff}", ",,\n,,\n"] {
        assert_refused(text, &["empty"]);
    }
}

#[test]
fn truncated_archives() {
    for whole in [
        gzip(SQUARE.as_bytes()),
        zstd::encode_all(SQUARE.as_bytes(), 1).unwrap(),
    ] {
        assert_refused(&whole[..whole.len() - 3], &["cut short"]);
    }
}

#[test]
fn files_of_other_kinds() {
    assert_refused(
        b"PK\x03\x04\x14\0\x06\0[Content_Types].xml",
        &["workbook", "as CSV"],
    );
    assert_refused(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", &["workbook"]);
    assert_refused("[{\"a\": 1, \"b\": 2}]", &["JSON"]);
    assert_refused("<!DOCTYPE html>\n<p>Sign in", &["web page"]);
    let mut random = fastrand::Rng::with_seed(0);
    assert_refused(
        (0..2000).map(|_| random.u8(..)).collect::<Vec<_>>(),
        &["binary"],
    );
    Scratch::new()
        .run("absent.csv")
        .fails_with(&["absent.csv", "check the path"]);
}

#[test]
fn mixed_encodings() {
    assert_refused(
        ["a,b\né,è\nü,".as_bytes(), b"\xe9\n"].concat(),
        &["line 3", "--encoding"],
    );
    assert_refused(b"\xff\xfea\0,\0b\0\n\x001\0,\0\0\xd8\n\0", &["line 2"]);
}

#[test]
fn limits() {
    assert_refused("a,".repeat(100_001), &["100,000 columns"]);
    assert_refused(
        format!("a,b\n1,2\n{}\n", ",".repeat(3_000_000)),
        &["100,000 columns"],
    );
    assert_refused(
        format!("a,b\n1,{}\n", "x".repeat(65 << 20)),
        &["line 2", "64 MiB"],
    );
}

#[test]
fn json_and_markup_in_any_encoding() {
    assert_refused(case("bom.jsonl"), &["JSON"]);
    for (text, kind) in [
        ("\u{feff}[\n  {\"a\": 1}]", "JSON"),
        ("\u{feff} <TABLE><tr>", "web page"),
    ] {
        assert_refused(text, &[kind]);
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_refused(utf16, &[kind]);
    }
}

#[test]
fn marks_that_clash() {
    let scratch = Scratch::with(SQUARE);
    (scratch.run("in.csv -d ; --quote ;")).fails_with(&["--delimiter and --quote"]);
    (scratch.run("in.csv --escape # --comment #")).fails_with(&["--escape and --comment"]);
    scratch
        .run("in.csv --quote ab")
        .fails_with(&["one ASCII character"]);
}
