//! A vector of small numbers, stored in the narrowest width that fits.

use std::mem::MaybeUninit;
use std::ops::{BitAnd, Range};

pub(crate) trait Code: Copy + Eq + BitAnd<Output = Self> + Send + Sync + 'static {
    fn index(self) -> usize;
    fn narrow(code: u32) -> Self;

    #[inline(always)]
    fn wide(self) -> u32 {
        self.index() as u32
    }
}

macro_rules! impl_code {
    ($($width:ty),*) => {$(
        impl Code for $width {
            #[inline(always)]
            fn index(self) -> usize {
                self as usize
            }

            #[inline(always)]
            fn narrow(code: u32) -> Self {
                code as Self
            }
        }
    )*};
}
impl_code!(u8, u16, u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Codes {
    U8(Vec<u8>),
    U16(Vec<u16>),
    U32(Vec<u32>),
}

/// Runs `$body` with `$vector` bound to the codes at their own width.
macro_rules! with_codes {
    ($codes:expr, $vector:ident => $body:expr) => {
        match $codes {
            $crate::table::Codes::U8($vector) => $body,
            $crate::table::Codes::U16($vector) => $body,
            $crate::table::Codes::U32($vector) => $body,
        }
    };
}
pub(crate) use with_codes;

impl Default for Codes {
    fn default() -> Self {
        Self::U8(Vec::new())
    }
}

impl Codes {
    pub fn len(&self) -> usize {
        with_codes!(self, codes => codes.len())
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> u32 {
        with_codes!(self, codes => codes[row].wide())
    }

    /// Appends `codes`, widening first if there are now `distinct` of them.
    pub fn extend(&mut self, codes: &[u32], distinct: usize) {
        self.extend_with(codes.iter().copied(), distinct);
    }

    /// As [`extend`](Self::extend), for codes that are computed on the way.
    pub fn extend_with(&mut self, codes: impl Iterator<Item = u32>, distinct: usize) {
        fn widened<A: Code, B: Code>(codes: &[A]) -> Vec<B> {
            codes.iter().map(|code| B::narrow(code.wide())).collect()
        }
        fn append<C: Code>(target: &mut Vec<C>, codes: impl Iterator<Item = u32>) {
            target.extend(codes.map(C::narrow));
        }
        match &*self {
            Self::U8(narrow) if distinct > 1 << 16 => *self = Self::U32(widened(narrow)),
            Self::U8(narrow) if distinct > 1 << 8 => *self = Self::U16(widened(narrow)),
            Self::U16(narrow) if distinct > 1 << 16 => *self = Self::U32(widened(narrow)),
            _ => {}
        }
        with_codes!(self, target => append(target, codes));
    }

    /// Makes room for `rows` in all, at the present width.
    pub fn reserve(&mut self, rows: usize) {
        with_codes!(self, codes => if codes.capacity() < rows {
            codes.reserve_exact(rows - codes.len());
            ask_for_huge_pages(codes.spare_capacity_mut());
        });
    }

    /// Replaces `out` with the codes of a run of rows.
    pub fn read(&self, rows: Range<usize>, out: &mut Vec<u32>) {
        out.clear();
        with_codes!(self, codes => out.extend(codes[rows].iter().map(|code| code.wide())));
    }

    /// Replaces `out` with the codes of `rows`.
    pub fn read_at(&self, rows: &[u32], out: &mut Vec<u32>) {
        out.clear();
        with_codes!(self, codes => out.extend(rows.iter().map(|&row| codes[row as usize].wide())));
    }

    pub fn at(&self, rows: &[u32]) -> Vec<u32> {
        let mut codes = Vec::new();
        self.read_at(rows, &mut codes);
        codes
    }
}

/// Spares a page fault for every 4 KiB that is written. Where Linux gives huge pages only on
/// request, this takes about 20% off the whole `product` benchmark from Parquet.
#[allow(unsafe_code)]
fn ask_for_huge_pages<C>(room: &mut [MaybeUninit<C>]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = room.as_mut_ptr().cast::<u8>();
    let gap = start.align_offset(HUGE_PAGE);
    let length = size_of_val(room).saturating_sub(gap) / HUGE_PAGE * HUGE_PAGE;
    #[cfg(target_os = "linux")]
    if length > 0 {
        use rustix::mm::{Advice, madvise};
        // SAFETY: the range lies within `room`, and this advice changes neither its bytes nor its
        // validity. If it is refused, ordinary pages serve.
        let _ = unsafe {
            madvise(
                start.wrapping_add(gap).cast(),
                length,
                Advice::LinuxHugepage,
            )
        };
    }
    #[cfg(not(target_os = "linux"))]
    let _ = length;
}
