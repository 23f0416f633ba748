//! What the manifest records of each run that gave a folder rows.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::read::{Origin, is_default};
use crate::table::Relation;

/// A checksum covers this many rows at each end of a file.
const SAMPLED_ROWS: usize = 4;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Load {
    /// The names of its files; none for a frame.
    pub inputs: Vec<String>,
    /// The rows that it added.
    pub rows: u64,
    /// One for each input. It only says which files are worth comparing in full.
    /// An engine's load has none.
    pub checksums: Vec<String>,
    /// The files that were exported with it, as paths from the folder.
    #[serde(default, skip_serializing_if = "is_default")]
    pub exports: Vec<String>,
}

/// The rows of each file of `table`.
pub(super) fn file_rows(table: &Relation, origin: &Origin) -> Vec<Range<usize>> {
    let (whole, mut end) = ([table.rows()], 0);
    let is_whole =
        origin.file_rows.iter().sum::<usize>() == table.rows() && !origin.file_rows.is_empty();
    let next = |rows: &usize| {
        end += rows;
        end - rows..end
    };
    (if is_whole {
        &origin.file_rows[..]
    } else {
        &whole
    })
    .iter()
    .map(next)
    .collect()
}

impl Load {
    pub(super) fn of(table: &Relation, origin: &Origin) -> Self {
        let mut columns = Vec::from_iter(table.columns());
        columns.retain(|column| Some(column.name()) != origin.options.source_column.as_deref());
        columns.sort_by_cached_key(|column| column.name().to_lowercase());
        let checksum = |rows: Range<usize>| {
            let mut hasher = crc32fast::Hasher::new();
            for row in
                (rows.clone().take(SAMPLED_ROWS)).chain(rows.clone().rev().take(SAMPLED_ROWS))
            {
                for column in &columns {
                    let text = column.dictionary().show(column.codes().get(row));
                    hasher.update((text.unwrap_or_default() + "\0").as_bytes());
                }
            }
            format!("{} rows, crc32 {:08x}", rows.len(), hasher.finalize())
        };
        Self {
            checksums: file_rows(table, origin).into_iter().map(checksum).collect(),
            ..Self::counted(table.rows() as u64, origin)
        }
    }

    pub fn counted(rows: u64, origin: &Origin) -> Self {
        let names = origin
            .paths
            .iter()
            .map(|path| path.file_name().unwrap_or_default());
        Self {
            inputs: names.map(|name| name.to_string_lossy().into()).collect(),
            rows,
            checksums: Vec::new(),
            exports: Vec::new(),
        }
    }
}
