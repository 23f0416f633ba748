//! The records of an xls file: each is a type, a length and data. The names are those of MS-XLS.

pub(super) const BOF: u16 = 0x0809;
pub(super) const EOF: u16 = 0x000a;
pub(super) const CONTINUE: u16 = 0x003c;
pub(super) const FILE_PASS: u16 = 0x002f;
pub(super) const FORMAT: u16 = 0x041e;
pub(super) const XF: u16 = 0x00e0;
pub(super) const BOUND_SHEET: u16 = 0x0085;
pub(super) const UNCALCED: u16 = 0x005e;
pub(super) const FORMULA: u16 = 0x0006;
/// Excel 3 and 4 numbered [`FORMULA`] so, and some programs still do in newer files.
pub(super) const OLD_FORMULAS: [u16; 2] = [0x0206, 0x0406];
/// The text that the formula before it gives.
pub(super) const STRING: u16 = 0x0207;
pub(super) const LABEL: u16 = 0x0204;
pub(super) const MUL_RK: u16 = 0x00bd;
/// Number, RK, BoolErr, LabelSst and RString, then the cells of Excel 2.
pub(super) const OTHER_CELLS: [u16; 9] = [0x0203, 0x027e, 0x0205, 0x00fd, 0x00d6, 2, 3, 4, 5];

#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub start: usize,
    pub kind: u16,
    pub data: &'a [u8],
}

impl Record<'_> {
    /// The two bytes at `offset` in the data. calamine reports a record that is too short.
    pub fn field(&self, offset: usize) -> u16 {
        u16_at(self.data, offset).unwrap_or(0)
    }

    pub fn end(&self) -> usize {
        self.start + 4 + self.data.len()
    }
}

fn u16_at(bytes: &[u8], offset: usize) -> Option<u16> {
    bytes
        .get(offset..)?
        .first_chunk()
        .copied()
        .map(u16::from_le_bytes)
}

/// The whole records of `stream` from `start` on.
pub(super) fn records(stream: &[u8], start: usize) -> impl Iterator<Item = Record<'_>> {
    let at = |start: usize| {
        let (kind, length) = (u16_at(stream, start)?, u16_at(stream, start + 2)?);
        let data = stream[start + 4..].get(..length.into())?;
        Some(Record { start, kind, data })
    };
    std::iter::successors(at(start), move |record| at(record.end()))
}

/// The Unicode text at `offset` in `record`, with what [`CONTINUE`] records add to it. Each part
/// starts with a flag for whether its characters take one byte or two.
pub(super) fn unicode_text(stream: &[u8], record: Record, offset: usize) -> String {
    let rest = records(stream, record.end()).take_while(|next| next.kind == CONTINUE);
    let first = record.data.get(offset + 2..).unwrap_or_default();
    let mut units = Vec::new();
    for part in std::iter::once(first).chain(rest.map(|next| next.data)) {
        match part.split_first() {
            Some((flags, bytes)) if flags & 1 == 1 => {
                units.extend(bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes));
            }
            Some((_, bytes)) => units.extend(bytes.iter().copied().map(u16::from)),
            None => {}
        }
    }
    units.truncate(record.field(offset).into());
    String::from_utf16_lossy(&units)
}
