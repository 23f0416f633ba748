//! Sheets of xlsx, xls and ods. `tests/cases/read/make_workbooks.py` shows what each file holds.

use super::packages::claiming;
use super::{assert_reads_as, case, unzip, zip};
use crate::harness::Scratch;

const KINDS: [&str; 3] = ["xlsx", "xls", "ods"];

/// The workbook `name`, with `old` replaced in one of its members.
pub fn edited(name: &str, member: &str, old: &str, new: &str) -> Vec<u8> {
    let mut members = unzip(&case(name));
    let xml = String::from_utf8(members[member].clone()).unwrap();
    assert!(xml.contains(old), "{xml}");
    members.insert(member.into(), xml.replacen(old, new, 1).into());
    zip(members)
}

#[test]
fn cells_are_read_as_their_values() {
    let expected = "text,number,truth,day,moment,time\n\
        00601,0.1,true,2024-02-29,2024-01-31 13:45:01,08:30:00\n\
        \"two\nlines\",123456789012345,false,1999-12-31,2024-02-01 00:00:00,00:00:00\n\
        \" é \",-2.5e-30,#N/A,,,\n";
    for name in [
        "values.xlsx",
        "values-1904.xlsx",
        "values.xls",
        "values.ods",
    ] {
        let run = assert_reads_as(case(name), "", expected, "\"#N/A\" in C4");
        assert_eq!(
            run.json()["csv"],
            serde_json::json!({"delimiter": ",", "bom": true})
        );
    }
}

#[test]
fn titles_blank_rows_totals_and_merged_cells() {
    for kind in KINDS {
        let book = case(&format!("report.{kind}"));
        let as_it_is = "shop,item,price\nNorth,tea,1.5\n,jam,2\nSouth,tea,1.5\n,jam,2\nTotal,,7\n";
        assert_reads_as(&book, "", as_it_is, "passed over \"Read me\"")
            .notes("skipped 2 rows above the header, starting with \"Sales report\"")
            .notes("1 blank row (row 6)")
            .notes("2 ranges of merged cells, starting with B4:B5")
            .notes("--fill-down \"shop\"");
        let filled = "shop,item,price\nNorth,tea,1.5\nNorth,jam,2\nSouth,tea,1.5\nSouth,jam,2\n";
        let run = assert_reads_as(
            &book,
            "--sheet sales --fill-down shop --skip-last 1",
            filled,
            "filled 2 blanks",
        );
        assert_eq!(run.components(), ["shop:2", "item,price:2"]);
        assert!(!run.err.contains("merged"), "{}", run.err);
        let lower = "column_1,column_2,column_3\n,jam,2\n,,\nSouth,tea,1.5\n";
        assert_reads_as(
            &book,
            "-n --skip-rows 4 --skip-last 2 --keep-empty-rows",
            lower,
            "skipped 4 rows",
        );
    }
}

#[test]
fn choosing_a_sheet() {
    let scratch = Scratch::with(case("several.xlsx"));
    (scratch.run("in.csv")).fails_with(&[
        "several sheets",
        "\"Two tables\"",
        "--sheet \"Formulas\"",
    ]);
    (scratch.run("in.csv --sheet Formula")).fails_with(&["did you mean \"Formulas\""]);
    assert_reads_as(
        case("several.xlsx"),
        "--sheet Formulas",
        "a,b\n1,\n2,\n",
        "2 formulas without a saved result",
    );
    let risky = edited("several.xlsx", "xl/workbook.xml", "Formulas", "$(x)");
    (Scratch::with(risky).run("in.csv")).fails_with(&["choose one with --sheet\n"]);
    let hidden = edited(
        "several.xlsx",
        "xl/workbook.xml",
        "state=\"visible\"",
        "state=\"hidden\"",
    );
    (Scratch::with(&hidden).run("in.csv")).fails_with(&[
        "two tables",
        "--skip-rows 4",
        "--skip-last 2",
    ]);
    assert_reads_as(
        &hidden,
        "--skip-rows 4",
        "name,trip,cost\nDi,Bern,5\n",
        "passed over \"Formulas\"",
    );
    assert_reads_as(
        &hidden,
        "--skip-last 2",
        "name,city\nAnn,Rome\nBob,Oslo\n",
        "last 2 rows",
    );
    scratch
        .run("data/shirts.csv --sheet x")
        .ok()
        .notes("--sheet has no effect");
}

#[test]
fn a_claimed_extent_costs_nothing_and_a_real_one_is_limited() {
    let sheet = "xl/worksheets/sheet1.xml";
    let claimed = edited("values.xlsx", sheet, "A1:F4", "A1:XFD1048576");
    Scratch::with(claimed).run("in.csv").ok().says("3 rows");
    let stray = "<row r=\"1048576\"><c r=\"XFD1048576\"><v>1</v></c></row></sheetData>";
    let repeated = |rows: u32, columns: u32| {
        let row = format!(
            "<table:table-row table:number-rows-repeated=\"{rows}\"><table:table-cell office:value=\"1\" \
             table:number-columns-repeated=\"{columns}\"/></table:table-row><table:table-row>"
        );
        edited("values.ods", "content.xml", "<table:table-row>", &row)
    };
    for (book, words) in [
        (
            edited("values.xlsx", sheet, "</sheetData>", stray),
            "reaches row 1,048,576",
        ),
        (repeated(1_000_000, 16_000), "50,000,000 cells"),
        (repeated(2_000_000, 1), "1,048,576 rows"),
        (repeated(1_000_000, 40), "100 MiB"),
        (claiming(case("values.xlsx"), 200 << 20), "100 MiB"),
    ] {
        Scratch::with(book)
            .run("in.csv")
            .fails_with(&["in.csv", "limit", words]);
    }
}

#[test]
fn a_cut_workbook_is_refused() {
    for kind in KINDS {
        let book = case(&format!("values.{kind}"));
        (Scratch::with(&book[..book.len() / 2]).run("in.csv")).fails_with(&["workbook", "damaged"]);
    }
}
