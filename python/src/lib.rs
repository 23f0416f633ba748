//! `tabdecomp._native`: the library's public API, as the Python package needs it.
//!
//! Options come in as JSON, reports go out as JSON, and tables cross as Arrow streams.

mod cover;
mod error;
mod external;
mod folder;
mod formula;
mod grid;
mod job;
mod memory;
mod normalizer;
mod options;
#[path = "../../src/out_of_memory.rs"]
mod out_of_memory;
mod split;
mod stream;
mod table;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: out_of_memory::Allocator = out_of_memory::Allocator {
    when_full: job::wait_for_memory,
};

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        cover::Cover,
        external::{Copier, EngineInput, ExternalSplit, amount, are_slips, check_output},
        folder::Folder,
        formula::{Dnf, Polynomial},
        grid::Grid,
        normalizer::Normalizer,
        split::Split,
        stream::Batches,
        table::Table,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command. It owns the process: it sets signal handlers, and may exit.
    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| tabdecomp::cli::main_with(arguments))
    }

    /// Users' text in quotes, safe to print.
    #[pyfunction]
    fn quoted(text: &str) -> String {
        tabdecomp::text::quoted(text)
    }

    /// Text without the characters that steer a terminal.
    #[pyfunction]
    fn printable(text: &str) -> String {
        tabdecomp::text::printable(text).into_owned()
    }
}
