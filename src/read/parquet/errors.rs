//! What to say of a Parquet file that cannot be read.

use std::fmt::Display;

use crate::text::quoted;
use crate::{Error, ErrorKind};

pub(super) fn damaged(cause: impl Display) -> Error {
    Error::new(
        ErrorKind::Input,
        format!("the Parquet file is cut short, damaged or of an unsupported kind ({cause})"),
    )
    .remedy("copy the file again, or write it anew")
}

pub(super) fn encrypted() -> Error {
    Error::new(ErrorKind::Input, "the Parquet file is encrypted")
        .remedy("write it anew without encryption")
}

/// `fault` completes "column X ...".
pub(super) fn unsupported(column: &str, fault: impl Display) -> Error {
    Error::new(
        ErrorKind::Input,
        format!("column {} {fault}", quoted(column)),
    )
    .remedy("write the file anew with that column in another type, or without it")
}
