//! Ending a file with a footer that older readers accept.
//!
//! The `parquet` crate declares a new sort order for the statistics of floats and of INT96, and has
//! no setting for it. Polars 1.20 to 1.36 refuses such a file. So the footer is held back, and every
//! column gets the order that its type always had. Statistics that would then mislead are not written.

use std::io::{self, Write};

use parquet::errors::{ParquetError, Result};
use parquet::file::writer::SerializedFileWriter;

/// In Thrift, an order is a union of empty structs: the header of its variant, and two ends.
const TYPE_DEFINED_ORDER: [u8; 3] = [0x1c, 0, 0];

/// After the list of orders come the end of the footer, its length, and `PAR1`.
const BYTES_AFTER_ORDERS: usize = 1 + 4 + 4;

/// Passes bytes on until it is told to hold them.
pub(super) struct Gate<W> {
    out: W,
    held: Option<Vec<u8>>,
}

impl<W> Gate<W> {
    pub fn new(out: W) -> Self {
        Self { out, held: None }
    }
}

impl<W: Write> Write for Gate<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.held {
            Some(held) => held.write(bytes),
            None => self.out.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

pub(super) fn close<W: Write + Send>(mut file: SerializedFileWriter<Gate<W>>) -> Result<()> {
    let columns = file.schema_descr().num_columns();
    file.inner_mut().held = Some(Vec::new());
    file.finish()?;
    let Gate { out, held } = file.inner_mut();
    let mut tail = held.take().unwrap_or_default();
    use_type_defined_orders(&mut tail, columns).ok_or_else(|| {
        ParquetError::General("the footer does not end in its column orders".into())
    })?;
    out.write_all(&tail)?;
    Ok(out.flush()?)
}

fn use_type_defined_orders(tail: &mut [u8], columns: usize) -> Option<()> {
    let end = tail.len().checked_sub(BYTES_AFTER_ORDERS)?;
    let start = end.checked_sub(TYPE_DEFINED_ORDER.len() * columns)?;
    tail[start..end]
        .as_chunks_mut()
        .0
        .iter_mut()
        .try_for_each(|order| {
            matches!(order, [0x1c | 0x2c | 0x3c, 0, 0]).then(|| *order = TYPE_DEFINED_ORDER)
        })
}
