//! Cells of xlsx and ods that a decoder easily gets wrong.

use rust_xlsxwriter::{Format, Workbook};

use super::workbooks::edited;
use super::{assert_reads_as, case, unzip, zip};
use crate::harness::Scratch;

/// A format, a number, and how it is read.
pub const FORMATTED: [(&str, f64, &str); 9] = [
    ("0.00 EUR", 19.99, "19.99"),
    ("#,##0 kg", 1200.0, "1200"),
    ("[Red][$-409]0.0 m/s;-0.0 \"d\"", 2.5, "2.5"),
    ("GENERAL", 10.0, "10"),
    ("d/m/yy", 45322.0, "2024-01-31"),
    ("[=0]\"-\";d mmm yyyy", 45323.0, "2024-02-01"),
    ("[<1]h:mm;0.0", 0.5, "12:00:00"),
    ("[<1]h:mm;0.0", 1.5, "1.5"),
    ("[h]:mm", 1.5, "36:00:00"),
];

/// The table of the numbers in [`FORMATTED`].
pub fn formatted_table() -> String {
    let rows = FORMATTED.iter().map(|(_, _, text)| format!("{text}\n"));
    String::from("value\n") + &rows.collect::<String>()
}

/// An ods file with this XML as its sheets.
fn ods(sheets: &str) -> Vec<u8> {
    let mut members = unzip(&case("anchored_shape.ods"));
    let content = format!(
        r#"<office:document-content><office:automatic-styles><style:style style:name="hidden">
        <style:table-properties table:display="false"/></style:style></office:automatic-styles>
        <office:body><office:spreadsheet>{sheets}</office:spreadsheet></office:body></office:document-content>"#
    );
    members.insert("content.xml".into(), content.into());
    zip(members)
}

#[test]
fn a_unit_makes_no_date() {
    assert_reads_as(
        case("unit_format.xlsx"),
        "",
        "id,price,weight\n1,1234.5,80\n2,19.99,75\n",
        "",
    );
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write(0, 0, "value").unwrap();
    for (row, (code, number, _)) in (1..).zip(FORMATTED) {
        let format = Format::new().set_num_format(code);
        sheet.write_with_format(row, 0, number, &format).unwrap();
    }
    assert_reads_as(book.save_to_buffer().unwrap(), "", &formatted_table(), "");
}

#[test]
fn results_that_were_never_computed_get_a_note() {
    let name = "formulas_not_computed.xlsx";
    (Scratch::with(case(name)).run("in.csv").ok()).notes("results of 4 formulas, starting in D2");
    let asking = |flags| {
        Scratch::with(edited(
            name,
            "xl/workbook.xml",
            "fullCalcOnLoad=\"1\"",
            flags,
        ))
        .run("in.csv")
        .ok()
    };
    asking("calcMode='manual' calcOnSave='false'").notes("never have computed");
    assert_eq!(asking("calcMode=\"manual\"").err, "");
}

#[test]
fn zip_headers_may_differ_in_their_time() {
    let mut book = case("values.xlsx");
    let expected = Scratch::with(&book).round_trip("").1;
    for start in 0..book.len() - 12 {
        if book[start..].starts_with(b"PK\x03\x04") {
            book[start + 10] ^= 1;
        }
    }
    assert_eq!(Scratch::with(book).round_trip("").1, expected);
    let rezipped = zip(unzip(&case("zip_time.xlsx")));
    assert_eq!(
        Scratch::with(case("zip_time.xlsx")).round_trip("").1,
        Scratch::with(rezipped).round_trip("").1
    );
}

#[test]
fn spaces_are_kept_without_xml_space() {
    let mut book = Workbook::new();
    book.add_worksheet()
        .write_column(0, 0, ["text", "shared"])
        .unwrap();
    let plain = unzip(&book.save_to_buffer().unwrap());
    for (xml, text) in [
        ("<t> a </t>", " a "),
        ("<t>a&#32;</t>", "a "),
        ("<r><t>a </t></r><r><t/></r><r><t>b</t></r>", "a b"),
        ("<t><![CDATA[ <t> a]]></t>", " <t> a"),
    ] {
        let inline =
            format!(r#"<row r="3"><c r="A3" t="inlineStr"><is>{xml}</is></c></row></sheetData>"#);
        let mut members = plain.clone();
        for (member, old, new) in [
            ("xl/sharedStrings.xml", "<t>shared</t>", xml),
            ("xl/worksheets/sheet1.xml", "</sheetData>", &inline),
        ] {
            let changed = String::from_utf8_lossy(&plain[member]).replace(old, new);
            members.insert(member.into(), changed.into());
        }
        let (_, rows) = Scratch::with(zip(members)).round_trip("");
        assert_eq!(rows.concat(), ["text", text, text]);
    }
}

#[test]
fn what_is_attached_to_a_cell_is_not_its_value() {
    assert_reads_as(
        case("anchored_shape.ods"),
        "",
        "id,city\na,Leeds\nb,York\nc,Hull\n",
        "",
    );
    let nested = "<draw:frame><table:table table:name='in'><table:table-row><table:table-cell>\
        <text:p>no</text:p></table:table-cell></table:table-row></table:table></draw:frame>";
    let cells = [
        ("office:value-type='string'", "<text:p>value</text:p>"),
        (
            "office:value-type='string'",
            "\n <office:annotation><dc:date>2024</dc:date><text:p>no</text:p></office:annotation>\n <text:p>a</text:p>\n <text:p>b</text:p>\n",
        ),
        (
            "office:value-type='string'",
            "<draw:g><draw:custom-shape><text:p>no</text:p></draw:custom-shape></draw:g><text:p>c<text:s text:c='2'/><text:a>d &amp; e</text:a></text:p>",
        ),
        (
            "office:value-type='string'",
            &format!("<text:p>f{nested}g</text:p>"),
        ),
        (
            "",
            "<text:h><text:ruby><text:ruby-base>h</text:ruby-base><text:ruby-text>no</text:ruby-text></text:ruby></text:h>",
        ),
        (
            "office:value-type='currency' office:currency='EUR' office:value='19.99'",
            &format!("<text:p>20 EUR</text:p>{nested}"),
        ),
        (
            "office:value-type='time' office:time-value='PT36H00M00S'",
            "<text:p>36:00</text:p>",
        ),
        (
            "table:formula='of:=1/0' office:value-type='float' office:value='0'",
            "<text:p>#DIV/0!</text:p>",
        ),
        ("table:formula='of:=1+1'", ""),
    ];
    let rows = cells.map(|(attributes, inside)| {
        format!("<table:table-row><!-- a row --><table:table-cell {attributes}>{inside}</table:table-cell></table:table-row>")
    });
    let sheet = format!(
        "<table:table table:name='S'><table:shapes>{nested}</table:shapes><table:table-row-group>{}</table:table-row-group></table:table>",
        rows.concat()
    );
    let expected = "value\n\"a\nb\"\nc  d & e\nfg\nh\n19.99\n36:00:00\n#DIV/0!\n\"\"\n";
    assert_reads_as(ods(&sheet), "", expected, "\"#DIV/0!\" in A8")
        .notes("1 formula without a saved result");
}

#[test]
fn an_oversized_sheet_blocks_no_other() {
    let mut book = Workbook::new();
    book.add_worksheet().write_column(0, 0, ["n", "1"]).unwrap();
    let far = book.add_worksheet().set_name("Far").unwrap();
    far.set_hidden(true).write(1_000_000, 16_000, 1).unwrap();
    let sheets = "<table:table table:name='Far' table:style-name='hidden'><table:table-row table:number-rows-repeated='1000000'>\
        <table:table-cell office:value='1' table:number-columns-repeated='16000'/></table:table-row></table:table>\
        <table:table table:name='Sheet1'><table:table-row><table:table-cell office:string-value='n'/></table:table-row>\
        <table:table-row><table:table-cell office:value='1'/></table:table-row></table:table>";
    for book in [book.save_to_buffer().unwrap(), ods(sheets)] {
        assert_reads_as(&book, "", "n\n1\n", "passed over \"Far\"");
        (Scratch::with(&book).run("in.csv --sheet Far")).fails_with(&["\"Far\" reaches row"]);
    }
    let visible = ods(&sheets.replace("'hidden'", "'shown'"));
    (Scratch::with(&visible).run("in.csv")).fails_with(&["\"Far\" reaches row", "--sheet"]);
    assert_reads_as(visible, "--sheet Sheet1", "n\n1\n", "");
}
