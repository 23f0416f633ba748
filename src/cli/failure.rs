//! Why a command ends without its result.

use std::error::Error as _;
use std::io;

use crate::{Error, ErrorKind};

pub(super) type Result<T, E = Failure> = std::result::Result<T, E>;

pub(super) enum Failure {
    /// The reader of a pipe has left, which is no fault.
    BrokenPipe,
    /// The data does not fit its schema, which is a "no" and not a fault.
    Misfit(String),
    Message(String),
}

impl Failure {
    pub fn new(cause: &str, remedy: &str) -> Self {
        Self::Message(format!("{cause}\n  help: {remedy}"))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error
            .source()
            .and_then(|source| source.downcast_ref::<io::Error>())
        {
            Some(source) if source.kind() == io::ErrorKind::BrokenPipe => Self::BrokenPipe,
            _ if error.kind() == ErrorKind::Misfit => Self::Misfit(error.to_command_line_string()),
            _ => Self::Message(error.to_command_line_string()),
        }
    }
}
