//! The library's errors as the exceptions of `tabdecomp._errors`.

use arrow::error::ArrowError;
use pyo3::prelude::*;
use tabdecomp::{Error, ErrorKind};

/// What a job can fail with. It is raised once the GIL is held again.
pub enum Failure {
    Library(Error),
    Usage(String),
    Input(String),
    OutOfMemory(String),
    /// By Python code that the job called.
    Raised(PyErr),
}

pub type Result<T, E = Failure> = std::result::Result<T, E>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(error)
    }
}

/// A stream of batches can only carry the library's error inside Arrow's.
impl From<ArrowError> for Failure {
    fn from(error: ArrowError) -> Self {
        match error {
            ArrowError::ExternalError(inner) => inner.downcast().map_or_else(
                |other| Self::Input(other.to_string()),
                |ours| Self::Library(*ours),
            ),
            other => Self::Input(format!("cannot take the table as Arrow: {other}")),
        }
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        Python::attach(|py| exception(py, &failure).map_or_else(|error| error, PyErr::from_value))
    }
}

fn exception<'py>(py: Python<'py>, failure: &Failure) -> PyResult<Bound<'py, PyAny>> {
    let classes = py.import("tabdecomp._errors")?;
    let error = match failure {
        Failure::Usage(message) => return classes.call_method1("UsageError", (message,)),
        Failure::Input(message) => return classes.call_method1("InputError", (message,)),
        Failure::OutOfMemory(message) => {
            return classes.call_method1("OutOfMemoryError", (message,));
        }
        Failure::Raised(error) => return Err(error.clone_ref(py)),
        Failure::Library(error) => error,
    };
    let class = match error.kind() {
        ErrorKind::Io => "FileError",
        ErrorKind::Input => "InputError",
        ErrorKind::Usage => "UsageError",
        ErrorKind::Limit => "LimitError",
        ErrorKind::Output => "OutputError",
        ErrorKind::Folder => "FolderError",
        ErrorKind::Misfit => "MisfitError",
        _ => "Error",
    };
    let exception = classes.call_method1(class, (error.to_string(),))?;
    exception.setattr("path", error.path())?;
    exception.setattr("line", error.line())?;
    exception.setattr("column", error.column())?;
    exception.setattr("_with_flags", error.to_command_line_string())?;
    Ok(exception)
}
