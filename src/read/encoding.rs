//! Turning a stream in any encoding into UTF-8.
//!
//! A byte-order mark or the user settles the encoding at once. Otherwise ASCII passes through, and
//! the question waits for the first other byte, however late that comes.
//!
//! Invariant: a malformed sequence comes out as an invalid byte, never as a replacement
//! character, so the reader can refuse it and name its line.

use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::code_page::guess;
use super::source::{Bytes, peek};
use crate::message::{flag, message};
use crate::text::quoted;
use crate::{Error, ErrorKind, Result};

/// How far past the first non-ASCII byte the guess looks.
const LOOKAHEAD: u64 = 1 << 20;

const CHUNK: u64 = 1 << 18;

enum State {
    Undecided,
    Utf8,
    Decoding(Decoder),
    Finished,
}

pub(super) struct Decoded<'a> {
    bytes: Bytes<'a>,
    state: State,
    ready: io::Cursor<Vec<u8>>,
    pub encoding: &'static Encoding,
    pub has_mark: bool,
    is_guessed: bool,
}

impl<'a> Decoded<'a> {
    pub fn new(mut bytes: Bytes<'a>, label: Option<&str>) -> Result<Self> {
        let named = label.map(encoding_named).transpose()?;
        let head = peek(&mut bytes, 4096)?;
        if head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff") {
            return Err(Error::new(
                ErrorKind::Input,
                "the file is UTF-32, which is not supported",
            )
            .remedy("save it as UTF-8"));
        }
        let mark = Encoding::for_bom(&head);
        let unmarked_utf16 =
            utf16_without_mark(&head).filter(|_| mark.is_none() && named.is_none());
        let known = mark
            .map(|(encoding, _)| encoding)
            .or(named)
            .or(unmarked_utf16);
        if known.is_none_or(Encoding::is_ascii_compatible) && looks_binary(&head) {
            return Err(Error::new(
                ErrorKind::Input,
                "this is a binary file, not text or Parquet",
            )
            .remedy(message!(
                "export the table as CSV or Parquet; if it is text, name its {}",
                flag("encoding")
            )));
        }
        bytes
            .read_exact(&mut [0; 3][..mark.map_or(0, |(_, length)| length)])
            .map_err(super::source::read_error)?;
        Ok(Self {
            bytes,
            state: known.map_or(State::Undecided, State::for_encoding),
            ready: io::Cursor::default(),
            encoding: known.unwrap_or(UTF_8),
            has_mark: mark.is_some(),
            is_guessed: unmarked_utf16.is_some(),
        })
    }

    /// What to tell the user about the encoding, once the text has been read.
    pub fn note(&self) -> Option<String> {
        let name = self.encoding.name();
        if self.is_guessed {
            return Some(format!(
                "guessed the encoding {name}; if letters look wrong, name another with --encoding"
            ));
        }
        (self.encoding != UTF_8 && self.has_mark)
            .then(|| format!("read the file as {name}, as its byte-order mark says"))
    }

    /// Settles the encoding from `context`, which is ASCII already passed on, and what follows it.
    fn decide(&mut self, context: &[u8], unread: &[u8]) -> io::Result<()> {
        let mut window = unread.to_vec();
        let is_last = (self
            .bytes
            .by_ref()
            .take(LOOKAHEAD)
            .read_to_end(&mut window)? as u64)
            < LOOKAHEAD;
        if !is_mostly_utf8(&window, is_last) {
            self.encoding = guess(&[context, &window].concat(), is_last);
            self.is_guessed = true;
        }
        self.state = State::for_encoding(self.encoding);
        self.decode(window, false);
        Ok(())
    }

    fn decode(&mut self, raw: Vec<u8>, is_last: bool) {
        let State::Decoding(decoder) = &mut self.state else {
            self.ready = io::Cursor::new(raw);
            return;
        };
        let mut text = vec![0; 3 * raw.len() + 32];
        let (result, _, written) =
            decoder.decode_to_utf8_without_replacement(&raw, &mut text, is_last);
        text.truncate(written);
        if result != DecoderResult::InputEmpty {
            text.push(0xff);
        }
        if is_last || result != DecoderResult::InputEmpty {
            self.state = State::Finished;
        }
        self.ready = io::Cursor::new(text);
    }
}

impl State {
    fn for_encoding(encoding: &'static Encoding) -> Self {
        if encoding == UTF_8 {
            Self::Utf8
        } else {
            Self::Decoding(encoding.new_decoder_without_bom_handling())
        }
    }
}

impl Read for Decoded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.ready.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            match self.state {
                State::Finished => return Ok(0),
                State::Utf8 => return self.bytes.read(buffer),
                State::Decoding(_) => {
                    let mut raw = Vec::new();
                    let count = self.bytes.by_ref().take(CHUNK).read_to_end(&mut raw)?;
                    self.decode(raw, count == 0);
                }
                State::Undecided => {
                    let count = self.bytes.read(buffer)?;
                    if buffer[..count].is_ascii() {
                        return Ok(count);
                    }
                    let ascii = Encoding::ascii_valid_up_to(&buffer[..count]);
                    self.decide(
                        &buffer[ascii.saturating_sub(8)..ascii],
                        &buffer[ascii..count],
                    )?;
                    if ascii > 0 {
                        return Ok(ascii);
                    }
                }
            }
        }
    }
}

fn encoding_named(label: &str) -> Result<&'static Encoding> {
    let label = label.trim().to_ascii_lowercase();
    let alias = match label.as_str() {
        "utf-8-sig" => "utf-8",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "macroman" | "mac-roman" | "mac_roman" => "macintosh",
        other => other,
    };
    let spellings = [
        alias.into(),
        alias.replace('_', "-"),
        alias.replace(['-', '_'], ""),
        alias.replace("utf16", "utf-16"),
        alias.replace("16-", "16"),
    ];
    (spellings.iter().find_map(|name: &String| Encoding::for_label_no_replacement(name.as_bytes()))).ok_or_else(|| {
        Error::new(ErrorKind::Usage, message!("{}: {} is not a known encoding", flag("encoding"), quoted(&label)))
            .remedy("use a name such as utf-8, utf-16le, windows-1252, windows-1251, macintosh, shift_jis or gbk")
    })
}

/// In UTF-16 the delimiters and line breaks, at least, have a zero in every other byte.
fn utf16_without_mark(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |offset: usize| {
        head.iter()
            .skip(offset)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let encoding = [(UTF_16LE, 1), (UTF_16BE, 0)]
        .into_iter()
        .find(|&(_, high)| {
            10 * zeros(high) >= head.len().max(20) && zeros(high) > 8 * zeros(1 - high)
        })?
        .0;
    let (text, _) = encoding.decode_without_bom_handling(head);
    let oddities = text
        .chars()
        .filter(|&c| (c.is_control() && !c.is_whitespace()) || c == char::REPLACEMENT_CHARACTER);
    (oddities.count() <= 1).then_some(encoding)
}

fn looks_binary(head: &[u8]) -> bool {
    // Tabs, line breaks, escape and the separator characters do occur in text.
    let controls = head
        .iter()
        .filter(|&&byte| matches!(byte, 0 | 2..=8 | 14..=26))
        .count();
    match std::str::from_utf8(head).is_err_and(|error| error.error_len().is_some()) {
        true => head.contains(&0) || 40 * controls > head.len(),
        false => 4 * controls > head.len(),
    }
}

/// UTF-8 with a few bad bytes is a damaged or mixed file, which a code page would silently garble.
fn is_mostly_utf8(window: &[u8], is_last: bool) -> bool {
    let (mut good, mut bad) = (0, 0);
    let mut chunks = window.utf8_chunks().peekable();
    while let Some(chunk) = chunks.next() {
        good += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        bad += usize::from(!chunk.invalid().is_empty() && (is_last || chunks.peek().is_some()));
    }
    good >= bad
}
