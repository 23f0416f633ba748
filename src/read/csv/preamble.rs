//! The lines at the top that are skipped whatever the dialect.

use super::blocks::Blocks;
use super::dialect::spelled;
use super::fault::{Fault, MOST_RECORD_BYTES};
use crate::message::{flag, message};
use crate::read::options::ReadOptions;
use crate::text::counted;
use crate::{Error, ErrorKind, Result};

/// Skips Excel's `sep=` line, the lines of `--skip-rows`, and blank lines. Returns the delimiter
/// that the first declares.
pub(super) fn skip(
    blocks: &mut Blocks,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Option<u8>> {
    let mut to_skip = options.skip_rows.unwrap_or(0);
    let declared = match first_line(blocks)? {
        (line, length) if sep_line(line).is_some() => {
            let delimiter = sep_line(line);
            blocks.consume(length);
            to_skip = to_skip.saturating_sub(1);
            delimiter
        }
        _ => None,
    };
    notes.extend(declared.map(|delimiter| {
        format!(
            "skipped the line sep=, which gives the delimiter {}",
            spelled(delimiter)
        )
    }));
    skip_lines(blocks, to_skip, notes)?;
    skip_blank_lines(blocks, notes)?;
    Ok(declared)
}

/// The next line, and its length with its line break.
pub(super) fn first_line<'a>(blocks: &'a mut Blocks) -> Result<(&'a [u8], usize)> {
    let mut wanted = 4096;
    let end = loop {
        let head = blocks.head(wanted)?;
        let (found, length) = (memchr::memchr2(b'\n', b'\r', head), head.len());
        match found {
            Some(end) if end + 1 < length => break end,
            _ if blocks.has_ended() => break found.unwrap_or(length),
            _ if length > MOST_RECORD_BYTES => {
                return Err(Fault::record_too_long().into_error(blocks.line()));
            }
            _ => wanted = (2 * length).min(MOST_RECORD_BYTES + 2),
        }
    };
    let head = blocks.head(0)?;
    Ok((
        &head[..end],
        head.len()
            .min(end + 1 + usize::from(head[end..].starts_with(b"\r\n"))),
    ))
}

/// The delimiter that Excel's `sep=;` declares.
fn sep_line(line: &[u8]) -> Option<u8> {
    let line = line
        .strip_prefix(b"\"")
        .and_then(|line| line.strip_suffix(b"\""))
        .unwrap_or(line);
    let (prefix, rest) = line.split_at_checked(4)?;
    let (&delimiter, padding) = rest.split_first()?;
    let is_padding = padding
        .iter()
        .all(|&byte| byte == delimiter || byte == b' ');
    (prefix.eq_ignore_ascii_case(b"sep=")
        && is_padding
        && ReadOptions::is_delimiter(delimiter)
        && !delimiter.is_ascii_alphanumeric())
    .then_some(delimiter)
}

fn skip_lines(blocks: &mut Blocks, lines: usize, notes: &mut Vec<String>) -> Result<()> {
    for _ in 0..lines {
        match first_line(blocks)?.1 {
            0 => {
                return Err(Error::new(
                    ErrorKind::Usage,
                    message!("{} skips more lines than the file has", flag("skip_rows")),
                )
                .remedy("give the number of lines above the header"));
            }
            length => blocks.consume(length),
        }
    }
    notes.extend(
        (lines > 0).then(|| format!("skipped {} above the header", counted(lines, "line"))),
    );
    Ok(())
}

fn skip_blank_lines(blocks: &mut Blocks, notes: &mut Vec<String>) -> Result<()> {
    let before = blocks.line();
    loop {
        let head = blocks.head(4096)?;
        let blank = &head[..head
            .iter()
            .take_while(|byte| matches!(byte, b'\n' | b'\r' | b' '))
            .count()];
        // A final CR may be half of a CRLF.
        let blank = if blank.len() == head.len() {
            blank.strip_suffix(b"\r").unwrap_or(blank)
        } else {
            blank
        };
        match memchr::memrchr2(b'\n', b'\r', blank) {
            Some(last) => blocks.consume(last + 1),
            None => break,
        }
    }
    notes.extend((blocks.line() > before).then(|| {
        format!(
            "skipped {} at the top",
            counted(blocks.line() - before, "blank line")
        )
    }));
    Ok(())
}
