//! A first pass over an ods file's tags, for what calamine does not give: its merged cells, and
//! how large it is. One short tag can repeat a cell billions of times, and calamine stores each.

use std::io::{BufRead, BufReader, Read};

use calamine::Dimensions;
use memchr::memmem;

use super::sheet::check_extent;
use crate::Result;
use crate::read::archive::Allowance;
use crate::read::source::read_error;

/// What a cell takes in memory besides its text, roughly.
const CELL_BYTES: u64 = 32;

#[derive(Default)]
struct Cursor {
    name: String,
    merged: Vec<Dimensions>,
    /// The row and the cell at hand: where they start, and how often they repeat.
    row: (u64, u64),
    column: (u64, u64),
    /// The rows and columns that have values so far.
    extent: (u64, u64),
    text_bytes: u64,
}

fn attribute<'a>(tag: &'a [u8], name: &str) -> Option<&'a str> {
    let after = &tag[memmem::find(tag, name.as_bytes())? + name.len()..];
    let (quote, rest) = after
        .trim_ascii_start()
        .strip_prefix(b"=")?
        .trim_ascii_start()
        .split_first()?;
    std::str::from_utf8(&rest[..memchr::memchr(*quote, rest)?]).ok()
}

fn count(tag: &[u8], name: &str) -> u64 {
    match attribute(tag, name) {
        // What cannot be read as a number here is taken to be too many.
        Some(digits) => digits.parse().unwrap_or(u32::MAX).into(),
        None => 1,
    }
}

/// The merged ranges of each sheet, in the file's order.
pub(super) fn survey(content: impl Read, allowance: Allowance) -> Result<Vec<Vec<Dimensions>>> {
    let (mut content, mut tag) = (BufReader::new(content), Vec::new());
    let (mut sheets, mut sheet, mut earlier_bytes) = (Vec::new(), Cursor::default(), 0_u64);
    // XML has `<` only where a tag opens, so each piece is a tag and the text after it.
    while content.read_until(b'<', &mut tag).map_err(read_error)? > 0 {
        let name = tag
            .split(|&byte| byte.is_ascii_whitespace() || byte == b'>')
            .next();
        let name = name.unwrap_or_default();
        match name.strip_suffix(b"/").unwrap_or(name) {
            b"table:table" => {
                earlier_bytes = earlier_bytes.saturating_add(sheet.bytes());
                sheets.push(std::mem::take(&mut sheet).merged);
                sheet.name = attribute(&tag, "table:name").unwrap_or_default().into();
            }
            b"table:table-row" => {
                sheet.row = (
                    sheet.row.0 + sheet.row.1,
                    count(&tag, "table:number-rows-repeated"),
                );
                sheet.column = (0, 0);
            }
            b"table:table-cell" | b"table:covered-table-cell" => sheet.add_cell(&tag)?,
            b"text:s" => sheet.add_text(count(&tag, "text:c")),
            _ if name.starts_with(b"text:") || name.starts_with(b"/text:") => {
                sheet.add_text(tag.len() as u64)
            }
            _ => {}
        }
        allowance.check(earlier_bytes.saturating_add(sheet.bytes()))?;
        tag.clear();
    }
    sheets.push(sheet.merged);
    // The first is from before any sheet.
    Ok(sheets.split_off(1))
}

impl Cursor {
    fn bytes(&self) -> u64 {
        (self.extent.0 * self.extent.1 * CELL_BYTES).saturating_add(self.text_bytes)
    }

    fn add_text(&mut self, bytes: u64) {
        let copies = self.row.1.saturating_mul(self.column.1);
        self.text_bytes = self.text_bytes.saturating_add(bytes.saturating_mul(copies));
    }

    fn add_cell(&mut self, tag: &[u8]) -> Result<()> {
        self.column = (
            self.column.0 + self.column.1,
            count(tag, "table:number-columns-repeated"),
        );
        let spans = ["table:number-rows-spanned", "table:number-columns-spanned"]
            .map(|name| count(tag, name).max(1));
        if spans != [1, 1] {
            let narrow = |index: u64| u32::try_from(index).unwrap_or(u32::MAX);
            let (row, column) = (self.row.0, self.column.0);
            let end = (narrow(row + spans[0] - 1), narrow(column + spans[1] - 1));
            self.merged
                .push(Dimensions::new((narrow(row), narrow(column)), end));
        }
        if memmem::find(tag, b"value").is_none() && memmem::find(tag, b"table:formula").is_none() {
            return Ok(());
        }
        let texts = ["office:string-value", "table:formula"].map(|name| attribute(tag, name));
        self.add_text(
            texts
                .into_iter()
                .flatten()
                .map(|text| text.len() as u64)
                .sum(),
        );
        let end = (self.row.0 + self.row.1, self.column.0 + self.column.1);
        self.extent = (self.extent.0.max(end.0), self.extent.1.max(end.1));
        check_extent(&self.name, self.extent.0, self.extent.1)
    }
}
