//! gzip and zstd: any number of members, and the zeros with which tapes and some tools pad them.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use super::source::Bytes;

/// The largest window that `zstd --long` uses.
const WINDOW_LOG: u32 = if usize::BITS > 32 { 31 } else { 30 };

type Packed<'a> = BufReader<Bytes<'a>>;

#[derive(Clone, Copy)]
pub(super) enum Codec {
    Gzip,
    Zstd,
}

enum Member<'a> {
    Gzip(Box<GzDecoder<Packed<'a>>>),
    Zstd(zstd::Decoder<'static, Packed<'a>>),
}

struct Members<'a> {
    codec: Codec,
    /// `None` after the last.
    current: Option<Member<'a>>,
}

impl Codec {
    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    pub fn unpack(self, bytes: Bytes<'_>) -> io::Result<Bytes<'_>> {
        Ok(Box::new(Members {
            codec: self,
            current: self.next_member(BufReader::with_capacity(128 << 10, bytes))?,
        }))
    }

    fn next_member(self, mut packed: Packed<'_>) -> io::Result<Option<Member<'_>>> {
        let mut is_padded = false;
        loop {
            let rest = packed.fill_buf()?;
            match rest.iter().take_while(|&&byte| byte == 0).count() {
                _ if rest.is_empty() => return Ok(None),
                0 => break,
                zeros => packed.consume(zeros),
            }
            is_padded = true;
        }
        // Zeros between members are as likely a hole in an unfinished download, where rows were.
        if is_padded {
            return Err(io::Error::other("more data follows a run of zeros"));
        }
        Ok(Some(match self {
            Self::Gzip => Member::Gzip(Box::new(GzDecoder::new(packed))),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(packed)?.single_frame();
                decoder.window_log_max(WINDOW_LOG)?;
                Member::Zstd(decoder)
            }
        }))
    }
}

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = match &mut self.current {
                Some(Member::Gzip(member)) => member.read(buffer)?,
                Some(Member::Zstd(member)) => member.read(buffer)?,
                None => 0,
            };
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let rest = match self.current.take() {
                Some(Member::Gzip(member)) => member.into_inner(),
                Some(Member::Zstd(member)) => member.into_inner(),
                None => return Ok(0),
            };
            self.current = self.codec.next_member(rest)?;
        }
    }
}
