//! The one error type: what went wrong, where, and the way out.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use crate::message::Message;
use crate::text::{input_name, printable};

/// The result of a fallible call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused a read or a write.
    Io,
    /// The input is malformed or ambiguous.
    Input,
    /// An option is wrong, such as the name of a column that does not exist.
    Usage,
    /// The work would pass a documented limit.
    Limit,
    /// Writing the result would lose or overwrite something.
    Output,
    /// An output folder is damaged, or comes from a newer release.
    Folder,
    /// [`Progress::cancel`](crate::Progress::cancel) stopped the job.
    Cancelled,
    /// The data does not fit the schema that it was to be split by.
    Misfit,
}

/// A failure, with the file and the place where they are known.
#[derive(Debug)]
#[non_exhaustive]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    cause: Message,
    /// Lines below the cause, such as offending rows.
    lines: Vec<String>,
    remedy: Option<Message>,
    path: Option<PathBuf>,
    line: Option<u64>,
    column: Option<u64>,
    source: Option<io::Error>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<Message>) -> Self {
        Self(Box::new(Details {
            kind,
            cause: cause.into(),
            lines: Vec::new(),
            remedy: None,
            path: None,
            line: None,
            column: None,
            source: None,
        }))
    }

    /// `action` completes "cannot ...", as in "read it".
    pub(crate) fn io(action: &str, source: io::Error) -> Self {
        let remedy = match source.kind() {
            io::ErrorKind::NotFound => Some("check the path"),
            io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
                Some("check the permissions, or choose another place")
            }
            io::ErrorKind::StorageFull
            | io::ErrorKind::QuotaExceeded
            | io::ErrorKind::FileTooLarge => Some("free some space, or choose another place"),
            _ => None,
        };
        let mut error = Self::new(ErrorKind::Io, format!("cannot {action}: {source}"));
        error.0.remedy = remedy.map(Message::from);
        error.0.source = Some(source);
        error
    }

    pub(crate) fn with_lines(mut self, lines: Vec<String>) -> Self {
        self.0.lines = lines;
        self
    }

    /// Adds the way out.
    pub(crate) fn remedy(mut self, remedy: impl Into<Message>) -> Self {
        self.0.remedy = Some(remedy.into());
        self
    }

    /// Names the input that a job was working on, unless the error already names a file. `-` is
    /// standard input.
    #[must_use]
    pub fn in_input(self, path: impl AsRef<Path>) -> Self {
        self.in_file(input_name(path.as_ref()))
    }

    /// Names the file, unless a closer caller already has.
    pub(crate) fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        self.0.path.get_or_insert_with(|| path.as_ref().into());
        self
    }

    pub(crate) fn at_line(mut self, line: u64) -> Self {
        self.0.line = Some(line);
        self
    }

    pub(crate) fn at_column(mut self, column: u64) -> Self {
        self.0.column = Some(column);
        self
    }

    /// The message for users of the command. It names options as flags, such as `--skip-rows`,
    /// where `Display` names the library's methods, such as `skip_rows`.
    pub fn to_command_line_string(&self) -> String {
        self.message(|said| &said.for_command)
    }

    fn message(&self, wording: fn(&Message) -> &str) -> String {
        let worded = |said| printable(wording(said)).into_owned();
        let details = &self.0;
        let place = [
            (details.path.as_ref()).map(|path| path.display().to_string()),
            details.line.map(|line| format!("line {line}")),
            details.column.map(|column| format!("column {column}")),
        ];
        let place: Vec<String> = place.into_iter().flatten().collect();
        let mut message = worded(&details.cause);
        if !place.is_empty() {
            message = format!("{}: {message}", printable(&place.join(", ")));
        }
        for line in &details.lines {
            message += &format!("\n  {}", printable(line));
        }
        if let Some(remedy) = &details.remedy {
            message += &format!("\n  help: {}", worded(remedy));
        }
        message
    }

    /// What went wrong, without the place or the remedy.
    pub(crate) fn reason(&self) -> &str {
        &self.0.cause.for_command
    }

    /// The options that the message names, as the library's methods are named, such as `skip_rows`.
    pub fn options(&self) -> impl Iterator<Item = &str> {
        let said = [&self.0.cause].into_iter().chain(&self.0.remedy);
        said.flat_map(|said| said.options.iter().copied())
    }

    /// The class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file or folder at fault.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The character at fault within [`line`](Self::line), counted from 1.
    pub fn column(&self) -> Option<u64> {
        self.0.column
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message(|said| &said.for_library))
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_ref().map(|source| source as _)
    }
}
