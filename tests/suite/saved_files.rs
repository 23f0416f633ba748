//! One table, saved in the many ways that people save it.

mod dialects;
mod layouts;
mod packages;
mod short_rows;
mod workbook_cells;
mod workbooks;
mod xls_records;

use std::io::Write;

use serde_json::json;

pub use self::packages::{unzip, zip};
use crate::harness::{Run, SQUARE, Scratch, parse_csv, project_path};

const CLEAN: &str = "city,price\nZürich,1\nZürich,2\nBesançon,1\nBesançon,2\n";

/// Reads `bytes` as the table `expected`, with `note` once on standard error and in the manifest.
#[track_caller]
fn assert_reads_as(bytes: impl AsRef<[u8]>, options: &str, expected: &str, note: &str) -> Run {
    let (run, rows) = Scratch::with(bytes).round_trip(options);
    assert_eq!(rows, parse_csv(expected));
    let recorded: String = run.json()["notes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|note| format!("note: {}\n", note.as_str().unwrap()))
        .collect();
    assert_eq!(run.err, recorded);
    assert_eq!(note.is_empty(), run.err.is_empty(), "{}", run.err);
    if note.is_empty() {
        run
    } else {
        run.notes(note)
    }
}

#[track_caller]
fn assert_clean(bytes: impl AsRef<[u8]>, note: &str) -> Run {
    assert_reads_as(bytes, "", CLEAN, note)
}

/// A file of `tests/cases/read`.
pub fn case(name: &str) -> Vec<u8> {
    std::fs::read(project_path("tests/cases/read").join(name)).unwrap()
}

/// `bytes` are refused, and the first option that the error suggests reads them. Returns their rows.
#[track_caller]
fn follow_advice(bytes: impl AsRef<[u8]>, cause: &str) -> Vec<Vec<String>> {
    let scratch = Scratch::with(bytes);
    let error = scratch.run("in.csv").exits(2).err;
    assert!(error.contains(cause), "{error}");
    let help = error.split_once("help:").unwrap().1;
    let mut words = help[help.find("--").unwrap()..].split_whitespace();
    let (option, value) = (words.next().unwrap(), words.next().unwrap());
    let value = value.trim_end_matches([',', ';']).trim_matches(['\'', '"']);
    scratch.round_trip(&format!("{option} {value}")).1
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn delimiters() {
    for delimiter in [";", "\t", "|"] {
        let run = assert_clean(CLEAN.replace(',', delimiter), "detected the delimiter");
        assert_eq!(run.json()["csv"], json!({"delimiter": delimiter}));
    }
    assert_eq!(
        assert_clean(format!("sep=:\r\n{}", CLEAN.replace(',', ":")), "sep=").json()["csv"]["bom"],
        true
    );
    assert_reads_as(CLEAN.replace(',', "\x01"), "-d \x01", CLEAN, "");
}

#[test]
fn commas_inside_values_do_not_win() {
    assert_reads_as(
        "a;b\n1,5;2,5\n3,5;4,5\n",
        "",
        "a,b\n\"1,5\",\"2,5\"\n\"3,5\",\"4,5\"\n",
        "\";\"",
    );
    assert_reads_as(
        "item;price, EUR\ntea;1,5\njam;2,5\n",
        "",
        "item,\"price, EUR\"\ntea,\"1,5\"\njam,\"2,5\"\n",
        "also fits",
    );
    assert_reads_as(
        "price\n1,5\n2,5\n",
        "",
        "price\n\"1,5\"\n\"2,5\"\n",
        "one column",
    );
    assert_reads_as("id,\"a;b\"\n1,\"x;y\"\n", "", "id,a;b\n1,x;y\n", "");
    Scratch::with("a,b;c\nd,e;f\n")
        .run("in.csv")
        .fails_with(&["could be", "--delimiter"]);
}

#[test]
fn line_ends_and_quotes() {
    for text in [
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().into(),
        CLEAN.replace("Zürich", "\"Zürich\""),
    ] {
        assert_clean(text, "");
    }
    let awkward = "\"a\nb\",c\n\"1\r\n2\",\"say \"\"hi\"\"\"\n5\" disk, x \n";
    assert_reads_as(awkward, "", awkward, "");
    assert_reads_as(
        "a,b\n\"big\" one,2\n",
        "",
        "a,b\nbig one,2\n",
        "after a closing quote",
    );
}

#[test]
fn unicode_encodings() {
    let marked = format!("\u{feff}{CLEAN}");
    assert_eq!(assert_clean(&marked, "").json()["csv"]["bom"], true);
    for text in [&marked, CLEAN] {
        assert_clean(
            text.encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect::<Vec<_>>(),
            "UTF-16LE",
        );
        assert_clean(
            text.encode_utf16()
                .flat_map(u16::to_be_bytes)
                .collect::<Vec<_>>(),
            "UTF-16BE",
        );
    }
    let scratch = Scratch::with(marked);
    scratch.run("in.csv --out out").ok();
    assert_eq!(
        scratch.read("out/city.csv"),
        "\u{feff}city\nZürich\nBesançon\n"
    );
}

#[test]
fn legacy_code_pages() {
    use encoding_rs::{SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
    let late = format!("a,b\n{}£5 café,2\n", "plain text,1\n".repeat(60_000));
    let cases = [
        (WINDOWS_1252, CLEAN),
        (WINDOWS_1252, &late),
        (WINDOWS_1251, "город,товар\nМосква,молоко\nСамара,хлеб\n"),
        (
            WINDOWS_1250,
            "miasto,towar\nŁódź,mąka\nWrocław,śledź\nGdańsk,żurek\n",
        ),
        (SHIFT_JIS, "都市,商品\n東京,ポット\n大阪,お茶です\n"),
    ];
    for (encoding, text) in cases {
        assert_reads_as(encoding.encode(text).0, "", text, encoding.name());
    }
    assert_reads_as(
        encoding_rs::MACINTOSH.encode(CLEAN).0,
        "--encoding mac-roman",
        CLEAN,
        "",
    );
    Scratch::with(CLEAN)
        .run("in.csv --encoding klingon")
        .fails_with(&["klingon", "windows-1252"]);
}

#[test]
fn titles_above_the_header() {
    let titles = [
        "Price list\n",
        "Price list\n\n",
        "Price list,\n,\n",
        "Price list, 2026\n\n",
        "Prices, net, 2026\n",
        "# made by a tool, today, here\n# version 2\n",
        "Report\nDate:,today,noon\n\n",
    ];
    for title in titles {
        assert_clean(format!("{title}{CLEAN}"), "above the header");
    }
    assert_reads_as(
        format!("x,y\n{CLEAN}"),
        "--skip-rows 1",
        CLEAN,
        "skipped 1 line",
    );
    let words = "colour,size\nred,S\nred,M\nblue,S\nblue,M\n";
    for title in [
        "Report\n",
        "Report,\n",
        "# made by x, y\n",
        "Sales report\nMade today, by hand\n\n",
        "Report:,Sales\nDate:,today\n\n",
    ] {
        assert_reads_as(format!("{title}{words}"), "", words, "above the header");
    }
    let sales = "shop,item,count,price\nA,tea,1,2\nB,jam,3,4\n";
    assert_reads_as(
        format!("Details,,,Values\n{sales}"),
        "",
        sales,
        "above the header",
    );
    let years = "country,2019,2020,2021\nPeru,1,2,3\nChad,4,5,6\n";
    assert_reads_as(
        format!("Source,Census\n\n{years}"),
        "",
        years,
        "above the header",
    );
}

#[test]
fn rows_of_the_table_are_not_taken_for_titles() {
    assert_reads_as(
        "id,,\nx,1,2\ny,3,4\n",
        "",
        "id,column_2,column_3\nx,1,2\ny,3,4\n",
        "renamed",
    );
    assert_reads_as(
        ",a,b\nx,NA,p\ny,3,q\n",
        "",
        "column_1,a,b\nx,NA,p\ny,3,q\n",
        "renamed",
    );
    assert_reads_as("#id,b\nx,y\nz,w\n", "", "#id,b\nx,y\nz,w\n", "");
    assert_reads_as(
        "a,b\n\nx,y\nz,w\np,q\n",
        "",
        "a,b\nx,y\nz,w\np,q\n",
        "blank line",
    );
    let scores = "name,score\nAl,3\n\nBo,absent\nCy,7\nDi,8\nEd,9\n";
    assert_reads_as(scores, "", scores, "blank line");
    assert_reads_as(
        "Full name,\nAl,red\nBo,blue\n",
        "",
        "Full name,column_2\nAl,red\nBo,blue\n",
        "--skip-rows",
    );
    let years = "country,2019,2020\nPeru,1,2\nChad,3,4\n";
    assert_reads_as(years, "", years, "");
    Scratch::with("a,b\nx,y,z\np,q,r\n")
        .run("in.csv")
        .fails_with(&["line 2"]);
    Scratch::with("name\nSmith, J\nJones, K\n")
        .run("in.csv")
        .fails_with(&["line 2"]);
}

#[test]
fn blank_lines_and_empty_rows() {
    assert_clean(format!("\n\n{CLEAN}"), "2 blank lines");
    assert_clean(CLEAN.replace("2\n", "2\n\n") + "  \n\x1a", "4 blank lines");
    assert_clean(CLEAN.replace('\n', "\r\r\n"), "blank lines");
    assert_clean(
        format!("{CLEAN},\n,\n"),
        "2 rows (the first on line 6) of only delimiters",
    );
    assert_reads_as("a,b\n,\n1,2\n", "--keep-empty-rows", "a,b\n,\n1,2\n", "");
    assert_reads_as("a\n1\n\n2\n", "--keep-empty-rows", "a\n1\n\"\"\n2\n", "");
}

#[test]
fn trailing_delimiters() {
    assert_clean(CLEAN.replace('\n', ",\n"), "1 empty column");
    assert_clean(
        CLEAN.replace('\n', ",\n").replacen(",\n", "\n", 1),
        "1 empty column",
    );
    assert_clean(CLEAN.replacen('\n', ",\n", 1), "end of the header");
}

#[test]
fn header_names() {
    assert_clean(
        CLEAN.replacen("city,price", " city ,price\u{a0}", 1),
        "renamed",
    );
    assert_reads_as(
        "a,a,a_2,,z\n1,2,3,4,5\n",
        "",
        "a,a_3,a_2,column_4,z\n1,2,3,4,5\n",
        "\"a\" to \"a_3\"",
    );
    assert_reads_as("PAR1,PAR2\n1,2\n", "", "PAR1,PAR2\n1,2\n", "");
}

#[test]
fn a_missing_or_repeated_header() {
    let body = "1,x\n1,y\n2,x\n2,y\n";
    assert_reads_as(body, "", body, "--no-headers");
    assert_reads_as(
        body,
        "--no-headers",
        &format!("column_1,column_2\n{body}"),
        "",
    );
    assert_reads_as(
        SQUARE.repeat(2),
        "",
        &SQUARE.repeat(2),
        "row 5 equals the header",
    );
}

#[test]
fn values_stay_exact_unless_trimmed() {
    let padded = "a,b\n1, x\n1,y \n2,x\n2,y\n";
    assert_reads_as(padded, "", padded, "");
    assert_eq!(
        assert_reads_as(padded, "--trim", SQUARE, "")
            .components()
            .len(),
        2
    );
}

#[test]
fn ragged_rows_on_request() {
    assert_reads_as(
        "a,b\n1\n2,x\n3,y,\n",
        "--ragged pad",
        "a,b\n1,\n2,x\n3,y\n",
        "padded 2 rows",
    );
    assert_reads_as(
        "a,b\n1\n2,x\n3,y,z\n4,w\n",
        "--ragged skip",
        "a,b\n2,x\n4,w\n",
        "skipped 2 rows",
    );
}

#[test]
fn a_footer_need_not_fit_the_table() {
    assert_reads_as(
        format!("{CLEAN}(4 rows affected)\n\n"),
        "--skip-last 1",
        CLEAN,
        "skipped the last 1 row",
    );
    Scratch::with(format!("{CLEAN}Source: a survey\n"))
        .run("in.csv")
        .fails_with(&["line 6", "--skip-last"]);
    Scratch::with("a,b\n1,2\n3,\"open\n5,6\n")
        .run("in.csv --skip-last 1")
        .fails_with(&["line 3", "never closed"]);
}

#[test]
fn compression() {
    let (head, tail) = CLEAN.as_bytes().split_at(13);
    assert_clean(gzip(CLEAN.as_bytes()), "");
    assert_clean([gzip(head), gzip(tail)].concat(), "");
    assert_clean(
        [head, tail]
            .map(|part| zstd::encode_all(part, 1).unwrap())
            .concat(),
        "",
    );
}

#[test]
fn standard_input_and_pipes() {
    let scratch = Scratch::with(CLEAN);
    let expected = scratch.run("in.csv --json").ok().out;
    assert_eq!(
        scratch.pipe("- --json", &gzip(CLEAN.as_bytes())).ok().out,
        expected
    );
    #[cfg(unix)]
    assert_eq!(
        scratch.shell("tabdecomp <(cat in.csv) --json").ok().out,
        expected
    );
}

#[test]
fn eastern_letters_are_not_taken_for_western_ones() {
    use encoding_rs::{WINDOWS_1250, WINDOWS_1252};
    let czech = case("cp1250.csv");
    let text = WINDOWS_1250.decode(&czech).0;
    assert!(text.contains("Dvořák"));
    assert_reads_as(&czech, "", &text, "windows-1250");
    for rows in [
        "Kovács Győző,Győr\nSzűcs Ernő,Hódmezővásárhely\nTőkés Gergő,Gödöllő\n",
        "Kőrösi,Győr\nSzűcs,Pécs\nErdős,Mezőtúr\n",
        "Bălan,Brăila\nTănase,Bacău\nRădulescu,Buzău\nPăun,Râmnicu Vâlcea\n",
        "Petrović,Čačak\nKovačević,Poreč\n",
    ] {
        let text = format!("name,city\n{}", rows.repeat(20));
        assert_reads_as(
            WINDOWS_1250.encode(&text).0,
            "",
            &text,
            "guessed the encoding",
        );
    }
    for rows in [
        "Søren,Tromsø\n",
        "Hélène,Genève\n",
        "João,São Paulo\n",
        "Muñoz,A Coruña\n",
    ] {
        let text = format!("name,city\n{rows}");
        assert_reads_as(WINDOWS_1252.encode(&text).0, "", &text, "windows-1252");
    }
}

#[test]
fn no_byte_order_mark_hides_a_quote_that_the_header_needs() {
    let scratch = Scratch::with(case("bom-wrapped-header.csv"));
    assert_eq!(
        scratch.round_trip("").1,
        parse_csv(&SQUARE.replacen("a,b", "\"a\nb\",c", 1))
    );
    let component = |scratch: &Scratch| {
        let manifest: serde_json::Value =
            serde_json::from_str(&scratch.read("out/manifest.json")).unwrap();
        scratch.read(&format!(
            "out/{}",
            manifest["components"][0]["file"].as_str().unwrap()
        ))
    };
    assert_eq!(component(&scratch), "\"a\nb\"\n1\n2\n");
    for (name, has_mark) in [
        ("\"a,\"", false),
        ("\"a,\"\"b\"", false),
        ("\"a, b\"", true),
    ] {
        let scratch = Scratch::with(format!("\u{feff}{}", SQUARE.replacen('a', name, 1)));
        scratch.round_trip("");
        assert_eq!(
            component(&scratch).starts_with('\u{feff}'),
            has_mark,
            "{name}"
        );
    }
}
