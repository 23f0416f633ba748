//! The sheets of an ods file, and where their cells stand.

use std::io::Read;
use std::ops::Range;

use calamine::Dimensions;
use foldhash::HashSet;

use super::cell::{CellReader, Content};
use super::xml::{Node, Tag, Xml, count};
use crate::Result;
use crate::read::archive::Allowance;

pub(super) struct Table {
    pub name: String,
    pub is_visible: bool,
    pub runs: Vec<Run>,
    pub merged: Vec<Dimensions>,
}

/// A rectangle of equal cells.
pub(super) struct Run {
    pub rows: Range<u64>,
    pub columns: Range<u64>,
    pub content: Content,
}

pub(super) fn read(content: impl Read, allowance: Allowance) -> Result<Vec<Table>> {
    let (mut xml, mut buffer, mut cells) =
        (Xml::new(content), Vec::new(), CellReader::new(allowance));
    let (mut tables, mut style, mut hidden_styles) = (Vec::new(), None, HashSet::default());
    while let Some(node) = xml.next(&mut buffer)? {
        let Node::Start(tag) = node else { continue };
        match tag.name() {
            "style:style" => {
                let [name] = tag.attributes(["style:name"])?;
                style = name.map(String::from);
            }
            "style:table-properties" => {
                let [display] = tag.attributes(["table:display"])?;
                hidden_styles.extend(style.take().filter(|_| display.as_deref() == Some("false")));
            }
            // One without a name is the cache of a link.
            "table:table" => {
                if let [Some(name), style] = tag.attributes(["table:name", "table:style-name"])? {
                    let mut table = Table {
                        name: name.into(),
                        is_visible: style.is_none_or(|style| !hidden_styles.contains(&*style)),
                        runs: Vec::new(),
                        merged: Vec::new(),
                    };
                    table.read_rows(&mut xml, &mut cells)?;
                    tables.push(table);
                }
            }
            _ => {}
        }
    }
    Ok(tables)
}

impl Table {
    /// Reads up to the table's end. Rows may stand in groups, to any depth.
    fn read_rows(&mut self, xml: &mut Xml<impl Read>, cells: &mut CellReader) -> Result<()> {
        let (mut depth, mut buffer, mut rows, mut column) = (1_u64, Vec::new(), 0..0, 0);
        while depth > 0 {
            match xml.inside(&mut buffer)? {
                Node::Start(tag) => match tag.name() {
                    "table:table-row" => {
                        let [copies] = tag.attributes(["table:number-rows-repeated"])?;
                        rows = rows.end..rows.end + count(copies)?;
                        (depth, column) = (depth + 1, 0);
                    }
                    "table:table-cell" | "table:covered-table-cell" => {
                        column = self.add(&tag, cells.read(&tag, xml)?, &rows, column)?;
                    }
                    // A shape may hold a table of its own.
                    "table:shapes" => xml.skip()?,
                    _ => depth += 1,
                },
                Node::End => depth -= 1,
                Node::Text(_) => {}
            }
        }
        Ok(())
    }

    /// Adds the cell that `tag` starts, and returns the column after its copies.
    fn add(
        &mut self,
        tag: &Tag,
        content: Option<Content>,
        rows: &Range<u64>,
        column: u64,
    ) -> Result<u64> {
        let [copies, height, width] = tag.attributes([
            "table:number-columns-repeated",
            "table:number-rows-spanned",
            "table:number-columns-spanned",
        ])?;
        let (height, width) = (count(height)?.max(1), count(width)?.max(1));
        if (height, width) != (1, 1) {
            let narrow = |index: u64| u32::try_from(index).unwrap_or(u32::MAX);
            let end = (narrow(rows.start + height - 1), narrow(column + width - 1));
            self.merged
                .push(Dimensions::new((narrow(rows.start), narrow(column)), end));
        }
        let end = column + count(copies)?;
        let content = content.filter(|_| end > column && !rows.is_empty());
        self.runs.extend(content.map(|content| Run {
            rows: rows.clone(),
            columns: column..end,
            content,
        }));
        Ok(end)
    }
}
