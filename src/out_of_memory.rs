//! Exit status 2 and a sentence when memory runs out, where Rust would abort.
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

pub struct ExitWhenFull;

#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() { give_up() } else { block }
}

/// Allocates nothing. A second thread waits here until the first has ended the process.
#[cold]
fn give_up() -> ! {
    static SAID: Once = Once::new();
    SAID.call_once(|| drop(std::io::stderr().write_all(MESSAGE.as_bytes())));
    signal_hook::low_level::exit(2)
}

// SAFETY: every call goes to the system's allocator unchanged, under the caller's own guarantees,
// and its answer is returned unchanged or not at all. Nothing here unwinds.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for ExitWhenFull {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
