//! The XML of an ods file, as tags and text.

use std::borrow::Cow;
use std::io::{self, BufReader, Read};
use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::{BytesStart, Event};

use crate::read::source::read_error;
use crate::read::workbook::book::damaged;
use crate::text::quoted;
use crate::{Error, Result};

pub(super) enum Node<'a> {
    Start(Tag<'a>),
    End,
    Text(Cow<'a, str>),
}

pub(super) struct Tag<'a>(BytesStart<'a>);

pub(super) struct Xml<R>(Reader<BufReader<R>>);

impl<R: Read> Xml<R> {
    pub fn new(bytes: R) -> Self {
        let mut reader = Reader::from_reader(BufReader::new(bytes));
        reader.config_mut().expand_empty_elements = true;
        Self(reader)
    }

    /// `None` at the end of the document.
    pub fn next<'a>(&mut self, buffer: &'a mut Vec<u8>) -> Result<Option<Node<'a>>> {
        buffer.clear();
        Ok(Some(
            match self.0.read_event_into(buffer).map_err(xml_error)? {
                Event::Eof => return Ok(None),
                Event::Start(tag) => Node::Start(Tag(tag)),
                Event::End(_) => Node::End,
                Event::Text(text) => Node::Text(text.xml10_content()),
                Event::CData(text) => Node::Text(text.xml10_content()),
                Event::GeneralRef(name) => match name.resolve_char_ref().map_err(xml_error)? {
                    Some(character) => Node::Text(character.to_string().into()),
                    None => {
                        let unknown = || damaged(format!("unknown entity {}", quoted(&name)));
                        Node::Text(resolve_xml_entity(&name).ok_or_else(unknown)?.into())
                    }
                },
                _ => Node::Text("".into()),
            },
        ))
    }

    /// The next node of an element that is open.
    pub fn inside<'a>(&mut self, buffer: &'a mut Vec<u8>) -> Result<Node<'a>> {
        self.next(buffer)?
            .ok_or_else(|| damaged("its content is cut short"))
    }

    /// Moves past the end of the element that has just started.
    pub fn skip(&mut self) -> Result<()> {
        let (mut depth, mut buffer) = (1_u64, Vec::new());
        while depth > 0 {
            match self.inside(&mut buffer)? {
                Node::Start(_) => depth += 1,
                Node::End => depth -= 1,
                Node::Text(_) => {}
            }
        }
        Ok(())
    }
}

impl Tag<'_> {
    pub fn name(&self) -> &str {
        self.0.name().0
    }

    /// The values of the attributes with these `names`.
    pub fn attributes<const N: usize>(
        &self,
        names: [&str; N],
    ) -> Result<[Option<Cow<'_, str>>; N]> {
        let mut values = [const { None }; N];
        for attribute in self.0.attributes().with_checks(false) {
            let attribute = attribute.map_err(damaged)?;
            if let Some(index) = names.iter().position(|&name| name == attribute.key.0) {
                // Some programs write a value's line breaks bare, and XML would make them spaces.
                values[index] = Some(match attribute.value.contains('&') {
                    true => unescape(&attribute.value)
                        .map_err(damaged)?
                        .into_owned()
                        .into(),
                    false => attribute.value,
                });
            }
        }
        Ok(values)
    }
}

/// A number of copies, or of rows or columns spanned.
pub(super) fn count(attribute: Option<Cow<str>>) -> Result<u64> {
    let Some(digits) = attribute else {
        return Ok(1);
    };
    match digits.trim().parse::<u64>() {
        // No sheet is that large, and sums of such counts cannot overflow.
        Ok(count) => Ok(count.min(u32::MAX.into())),
        Err(_) => Err(damaged(format!("{} is no count", quoted(&digits)))),
    }
}

fn xml_error(error: quick_xml::Error) -> Error {
    match error {
        quick_xml::Error::Io(error) => {
            read_error(Arc::try_unwrap(error).unwrap_or_else(io::Error::other))
        }
        other => damaged(other),
    }
}
