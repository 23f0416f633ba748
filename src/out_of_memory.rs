//! A say in what happens when memory runs out, where Rust would abort.
//!
//! Stable Rust has no other hook for a failed allocation than an allocator of one's own.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::Once;

const MESSAGE: &str =
    "error: out of memory: the table must fit, at one to four bytes a cell plus its distinct values
  help: allow more memory, or export fewer columns or rows; --threads 1 also needs a little less
  help: the Python package's command works past memory: add --engine duckdb --memory-limit 1GB
";

pub struct Allocator {
    /// Called after an allocation failed, which is tried again if it returns. It must not unwind.
    pub when_full: fn(),
}

impl Allocator {
    #[inline]
    fn insisting(&self, allocate: impl Fn() -> *mut u8) -> *mut u8 {
        loop {
            let block = allocate();
            if !block.is_null() {
                return block;
            }
            (self.when_full)();
        }
    }
}

/// Exit status 2 and a sentence. Allocates nothing. A second thread waits here until the first
/// has ended the process.
#[cold]
pub fn give_up() {
    static SAID: Once = Once::new();
    SAID.call_once(|| drop(std::io::stderr().write_all(MESSAGE.as_bytes())));
    signal_hook::low_level::exit(2)
}

// SAFETY: every call goes to the system's allocator unchanged, under the caller's own guarantees,
// and its answer is returned unchanged or not at all. A failed `realloc` leaves its block valid for
// the next try. Nothing here unwinds.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.insisting(|| unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        self.insisting(|| unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        self.insisting(|| unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
