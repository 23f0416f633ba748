//! The value of one cell of an ods file: that of its attributes, or else its own paragraphs.

use std::io::Read;

use calamine::{CellErrorType, DataRef};

use super::xml::{Node, Tag, Xml, count};
use crate::Result;
use crate::read::archive::Allowance;
use crate::read::workbook::book::damaged;
use crate::text::quoted;

pub(super) struct Content {
    pub value: DataRef<'static>,
    /// Whether it is a formula without a result.
    pub is_uncomputed: bool,
}

pub(super) struct CellReader {
    buffer: Vec<u8>,
    allowance: Allowance,
    /// The spaces so far that were written as a count.
    spaces: u64,
}

impl Content {
    pub fn text_length(&self) -> u64 {
        match &self.value {
            DataRef::String(text) => text.len() as u64,
            _ => 0,
        }
    }
}

/// Whether an element is attached to the text and no part of it: a comment, a shape, a picture, a
/// chart, a footnote or a guide to pronunciation.
fn is_attachment(name: &str) -> bool {
    let prefix = name.split(':').next().unwrap_or_default();
    matches!(prefix, "office" | "draw" | "dr3d" | "svg" | "table")
        || matches!(name, "text:note" | "text:ruby-text")
}

impl CellReader {
    pub fn new(allowance: Allowance) -> Self {
        Self {
            buffer: Vec::new(),
            allowance,
            spaces: 0,
        }
    }

    /// Reads up to the end of the cell that `tag` starts. `None` if it is blank.
    pub fn read(&mut self, tag: &Tag, xml: &mut Xml<impl Read>) -> Result<Option<Content>> {
        let shown = self.shown_text(xml)?;
        let [kind, exact_kind, formula, number, date, time, truth, string] = tag.attributes([
            "office:value-type",
            "calcext:value-type",
            "table:formula",
            "office:value",
            "office:date-value",
            "office:time-value",
            "office:boolean-value",
            "office:string-value",
        ])?;
        let is = |name: &str| {
            [&kind, &exact_kind]
                .iter()
                .any(|kind| kind.as_deref() == Some(name))
        };
        // OpenOffice saves a formula's error as the number 0, and only shows what it is.
        let is_error_text =
            |text: &str| text.starts_with("Err:") || text.parse::<CellErrorType>().is_ok();
        let is_failed_formula = formula.is_some()
            && number.as_deref() == Some("0")
            && shown.as_deref().is_some_and(is_error_text);
        let value = if is("error") || is_failed_formula {
            let text = string
                .filter(|text| !text.is_empty())
                .map(String::from)
                .or(shown);
            DataRef::Error(CellErrorType::Other(text.unwrap_or_default()))
        } else if let Some(date) = date {
            DataRef::DateTimeIso(date.into())
        } else if let Some(time) = time {
            DataRef::DurationIso(time.into())
        } else if let Some(truth) = truth {
            DataRef::Bool(truth.eq_ignore_ascii_case("true") || truth == "1")
        } else if let Some(number) =
            number.filter(|_| !is("string") || (string.is_none() && shown.is_none()))
        {
            let invalid = |_| damaged(format!("{} is no number", quoted(&number)));
            DataRef::Float(number.trim().parse().map_err(invalid)?)
        } else {
            string
                .map(String::from)
                .or(shown)
                .map_or(DataRef::Empty, DataRef::String)
        };
        let is_uncomputed = formula.is_some() && value == DataRef::Empty;
        let is_blank = match &value {
            DataRef::String(text) => text.is_empty(),
            other => *other == DataRef::Empty && !is_uncomputed,
        };
        Ok((!is_blank).then_some(Content {
            value,
            is_uncomputed,
        }))
    }

    /// The cell's paragraphs, one to a line. `None` if it has none.
    fn shown_text(&mut self, xml: &mut Xml<impl Read>) -> Result<Option<String>> {
        let (mut text, mut loose, mut paragraphs) = (String::new(), String::new(), 0_u64);
        // How many elements are open: in all, and around the paragraph at hand.
        let (mut depth, mut paragraph_depth) = (1_u64, None);
        while depth > 0 {
            match xml.inside(&mut self.buffer)? {
                Node::Start(tag) if is_attachment(tag.name()) => xml.skip()?,
                Node::Start(tag) => {
                    match tag.name() {
                        "text:p" | "text:h" => {
                            text.extend((paragraphs > 0).then_some('\n'));
                            paragraphs += 1;
                            paragraph_depth.get_or_insert(depth);
                        }
                        "text:s" => {
                            let [spaces] = tag.attributes(["text:c"])?;
                            let spaces = count(spaces)?;
                            self.spaces += spaces;
                            self.allowance.check(self.spaces)?;
                            text.extend(std::iter::repeat_n(' ', spaces as usize));
                        }
                        "text:tab" => text.push('\t'),
                        "text:line-break" => text.push('\n'),
                        _ => {}
                    }
                    depth += 1;
                }
                Node::End => {
                    depth -= 1;
                    paragraph_depth = paragraph_depth.filter(|&around| around < depth);
                }
                Node::Text(part) if paragraph_depth.is_some() => text.push_str(&part),
                Node::Text(part) => loose.push_str(&part),
            }
        }
        // Outside paragraphs, white space only indents the XML.
        Ok(match paragraphs {
            0 => Some(loose).filter(|loose| !loose.trim().is_empty()),
            _ => Some(text),
        })
    }
}
