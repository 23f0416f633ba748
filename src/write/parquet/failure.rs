//! What to say when a table cannot be written as Parquet.

use parquet::errors::ParquetError;

use crate::message::{flag, message};
use crate::{Error, ErrorKind};

pub(super) fn failure(error: ParquetError) -> Error {
    let cause = match error {
        ParquetError::External(source) => match source.downcast::<std::io::Error>() {
            Ok(error) => return Error::io("write it", *error),
            Err(other) => other.to_string(),
        },
        other => other.to_string(),
    };
    Error::new(
        ErrorKind::Output,
        format!("cannot write it as Parquet: {cause}"),
    )
    .remedy(message!(
        "leave the column at fault out with {}",
        flag("ignore")
    ))
}
