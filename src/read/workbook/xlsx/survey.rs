//! A quick pass over an xlsx file's tags, for what calamine does not tell or would lose.

use std::io::{self, BufRead, BufReader, Read, Write};

use memchr::memmem;
use quick_xml::events::attributes::Attributes;

#[derive(Default)]
pub(super) struct Survey {
    pub has_formulas: bool,
    /// Programs that cannot compute formulas set this, and save 0 for each result.
    pub asks_for_recalculation: bool,
}

impl Survey {
    /// Takes in one member. Returns whether it has text that calamine would trim.
    pub fn add(&mut self, xml: impl Read) -> io::Result<bool> {
        let mut would_be_trimmed = false;
        for_each_piece(xml, |piece, name| {
            match name {
                b"f" => self.has_formulas = true,
                b"t" => would_be_trimmed |= unprotected_spaces(piece).is_some(),
                b"calcPr" | b"sheetCalcPr" => {
                    self.asks_for_recalculation |= asks_for_recalculation(piece);
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(would_be_trimmed)
    }
}

/// Copies a member, and adds `xml:space` to the text that calamine would trim.
pub(super) fn copy_keeping_spaces(xml: impl Read, out: &mut dyn Write) -> io::Result<()> {
    for_each_piece(xml, |piece, name| {
        let Some(tag_end) = (name == b"t").then(|| unprotected_spaces(piece)).flatten() else {
            return out.write_all(piece);
        };
        out.write_all(&piece[..tag_end])?;
        out.write_all(b" xml:space=\"preserve\"")?;
        out.write_all(&piece[tag_end..])
    })
}

/// Cuts `xml` after each `<` that opens a tag, so that a piece is a tag and the text after it.
/// `visit` also gets the name of a start tag, without its prefix.
fn for_each_piece(
    xml: impl Read,
    mut visit: impl FnMut(&[u8], &[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let (mut xml, mut piece) = (BufReader::new(xml), Vec::new());
    while xml.read_until(b'<', &mut piece)? > 0 {
        // A CDATA section is text, and so is any `<` inside it.
        while xml.fill_buf()?.starts_with(b"!") {
            let mut start = piece.len();
            xml.read_until(b'<', &mut piece)?;
            let is_cdata = piece[start..].starts_with(b"![CDATA[");
            while is_cdata && start < piece.len() && memmem::find(&piece[start..], b"]]>").is_none()
            {
                start = piece.len();
                xml.read_until(b'<', &mut piece)?;
            }
        }
        let is_end = |byte: &u8| matches!(byte, b'>' | b'/') || byte.is_ascii_whitespace();
        let name = piece.split(is_end).next().unwrap_or_default();
        visit(
            &piece,
            name.rsplit(|&byte| byte == b':').next().unwrap_or_default(),
        )?;
        piece.clear();
    }
    Ok(())
}

/// Where the tag ends, if it lacks `xml:space` and its text may start or end in white space.
fn unprotected_spaces(piece: &[u8]) -> Option<usize> {
    let tag_end = memchr::memchr(b'>', piece)?;
    let (tag, text) = (&piece[..tag_end], piece[tag_end + 1..].strip_suffix(b"<")?);
    let is_space_reference = |text: &[u8]| {
        ["&#9;", "&#10;", "&#13;", "&#32;", "&#x"]
            .iter()
            .any(|start| text.starts_with(start.as_bytes()))
    };
    let ends_in_reference = || {
        text.ends_with(b";")
            && memchr::memrchr(b'&', text).is_some_and(|start| is_space_reference(&text[start..]))
    };
    let may_be_padded = text.trim_ascii().len() < text.len()
        || is_space_reference(text)
        || ends_in_reference()
        || text.starts_with(b"<")
        || text.ends_with(b">");
    (may_be_padded && !tag.ends_with(b"/") && memmem::find(tag, b"xml:space").is_none())
        .then_some(tag_end)
}

fn asks_for_recalculation(piece: &[u8]) -> bool {
    let piece = String::from_utf8_lossy(piece);
    let tag = piece.split(['/', '>']).next().unwrap_or_default();
    let name_end = tag.find(char::is_whitespace).unwrap_or(tag.len());
    let has = |name: &str, values: &[&str]| {
        (Attributes::new(tag, name_end).map_while(Result::ok))
            .any(|attribute| attribute.key.as_ref() == name && values.contains(&&*attribute.value))
    };
    has("fullCalcOnLoad", &["1", "true"])
        || has("calcCompleted", &["0", "false"])
        || (has("calcMode", &["manual"]) && has("calcOnSave", &["0", "false"]))
}
