//! xls files as old versions of Excel and other programs write them, built record by record.

use std::io::{Cursor, Write};

use super::workbook_cells::{FORMATTED, formatted_table};
use super::{assert_reads_as, case};
use crate::harness::Scratch;

const EXCEL_95: u16 = 0x0500;
const EXCEL_97: u16 = 0x0600;

fn fields(values: &[u16]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect()
}

fn record(kind: u16, values: &[u16], rest: &[u8]) -> Vec<u8> {
    let length = (2 * values.len() + rest.len()) as u16;
    [&fields(&[kind, length]), &fields(values), rest].concat()
}

/// ASCII text after its length. Excel 97 has a flag between them.
fn flagged(version: u16, text: &str) -> Vec<u8> {
    [&[0][..usize::from(version == EXCEL_97)], text.as_bytes()].concat()
}

fn label(version: u16, row: u16, text: &str) -> Vec<u8> {
    record(
        0x0204,
        &[row, 0, 0, text.len() as u16],
        &flagged(version, text),
    )
}

/// A formula in column A with this saved `result`.
fn formula(row: u16, result: [u16; 4], flags: u16) -> Vec<u8> {
    let values = [&[row, 0, 0][..], &result, &[flags, 0, 0, 3]].concat();
    record(0x0006, &values, b"\x1e\x01\0")
}

fn container(stream: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream("Book")
        .unwrap()
        .write_all(stream)
        .unwrap();
    file.into_inner().into_inner()
}

/// Sheets named A, B and so on, all but the first hidden. A1 of each is "value".
fn xls(version: u16, globals: &[u8], sheets: &[&[u8]]) -> Vec<u8> {
    let (start, end) = (
        |kind| record(0x0809, &[version, kind, 0, 0], &[]),
        record(0x000a, &[], &[]),
    );
    let entry = |index: usize, offset: usize| {
        let name = [&[1][..], &flagged(version, &"AB"[index..=index])].concat();
        record(0x0085, &[offset as u16, 0, u16::from(index > 0)], &name)
    };
    let (mut head, mut body) = ([&start(5), globals].concat(), Vec::new());
    let first = head.len() + sheets.len() * entry(0, 0).len() + end.len();
    for (index, cells) in sheets.iter().enumerate() {
        head.extend(entry(index, first + body.len()));
        body.extend([&start(0x10), &label(version, 0, "value"), *cells, &end].concat());
    }
    container(&[head, end, body].concat())
}

#[test]
fn formats_of_every_version() {
    assert_reads_as(case("excel95_general.xls"), "", "id,qty\n1,10\n2,20\n", "");
    for version in [EXCEL_95, EXCEL_97] {
        let (mut globals, mut cells) = (Vec::new(), Vec::new());
        for (style, (code, number, _)) in (0..).zip(FORMATTED) {
            let length = &[code.len() as u8, 0][..1 + usize::from(version == EXCEL_97)];
            globals.extend(record(
                0x041e,
                &[164 + style],
                &[length, &flagged(version, code)].concat(),
            ));
            globals.extend(record(0x00e0, &[0, 164 + style], &[0; 12]));
            cells.extend(record(
                0x0203,
                &[style + 1, 0, style],
                &number.to_le_bytes(),
            ));
        }
        assert_reads_as(
            xls(version, &globals, &[&cells]),
            "",
            &formatted_table(),
            "",
        );
    }
}

#[test]
fn no_cell_is_lost_or_cut() {
    assert_reads_as(
        case("formula_0406.xls"),
        "",
        "id,qty\n1,10\n2,20\n3,30\n",
        "",
    );
    let continued = [
        formula(1, [0, 0, 0, 0xffff], 0),
        record(0x0207, &[4], b"\0abc"),
        record(0x003c, &[], b"\x01\xac\x20"),
    ];
    assert_reads_as(
        xls(EXCEL_97, &[], &[&continued.concat()]),
        "",
        "value\nabc€\n",
        "",
    );
    // A shared string that does not exist, and an integer of Excel 2.
    for cell in [
        record(0x00fd, &[1, 0, 0, 7, 0], &[]),
        record(0x0002, &[1, 0, 0, 7], &[0]),
    ] {
        (Scratch::with(xls(EXCEL_97, &[], &[&cell])).run("in.csv"))
            .fails_with(&["cell A2 of the sheet \"A\""]);
    }
}

#[test]
fn placeholders_for_results_get_a_note() {
    let notes = |cells: &[Vec<u8>]| {
        Scratch::with(xls(EXCEL_97, &[], &[&cells.concat()]))
            .run("in.csv")
            .ok()
    };
    let (zero, one) = (formula(1, [0; 4], 2), formula(2, [0, 0, 0, 0x3ff0], 2));
    notes(std::slice::from_ref(&zero)).notes("1 formula, starting in A2");
    notes(&[formula(1, [3, 0, 0, 0xffff], 0), label(EXCEL_97, 2, "x")])
        .notes("1 formula, starting in A2");
    notes(&[record(0x005e, &[0], &[]), one.clone()]).notes("1 formula, starting in A3");
    assert_eq!(notes(&[zero, one]).err, "");
}

#[test]
fn an_oversized_hidden_sheet_is_passed_over() {
    let far = record(0x0203, &[65_000, 16_000, 0], &[0; 8]);
    let book = xls(EXCEL_97, &[], &[&label(EXCEL_97, 1, "x"), &far]);
    assert_reads_as(&book, "", "value\nx\n", "passed over \"B\"");
    (Scratch::with(book).run("in.csv --sheet B")).fails_with(&["reaches row 65,001"]);
}

#[test]
fn what_is_not_read_is_named() {
    let excel_4 = record(0x0409, &[0, 0x10, 0], &[]);
    for (file, name) in [
        (record(0x0009, &[2, 0x10], &[]), "Excel 2"),
        (record(0x0209, &[0, 0x10, 0], &[]), "Excel 3"),
        (container(&excel_4), "Excel 4"),
        (excel_4, "Excel 4"),
        (
            record(0x0809, &[0, 0x10, 0, 0], &[]),
            "without the container",
        ),
        // The oldest kind of encryption.
        (
            xls(EXCEL_97, &record(0x002f, &[0, 1, 2], &[]), &[&[]]),
            "password",
        ),
    ] {
        Scratch::with(file)
            .run("in.csv")
            .fails_with(&[name, "save"]);
    }
}
