//! What a Parquet input declared beyond its Arrow types, for the output to follow.

use indexmap::IndexMap;
use parquet::schema::types::TypePtr;

use crate::normalize::ColumnFormat;
use crate::read::Origin;
use crate::read::parquet::metadata::{Metadata, forget_types};

#[derive(Default)]
pub(crate) struct ParquetStyle {
    /// With annotations such as UUID, JSON or GEOMETRY, and INT96.
    pub types: IndexMap<String, TypePtr>,
    /// That of the whole input. Each file gets its share.
    pub metadata: Metadata,
    /// Whether the file is to hold all the rows and columns of the input.
    pub is_whole: bool,
}

impl ParquetStyle {
    pub fn for_part(origin: &Origin) -> Self {
        Self {
            types: origin.parquet_types.clone(),
            metadata: origin.parquet_metadata.clone(),
            is_whole: false,
        }
    }

    /// Without what was declared of the `retyped` columns.
    pub fn without(mut self, retyped: &[ColumnFormat]) -> Self {
        self.types
            .retain(|name, _| retyped.iter().all(|format| format.column != *name));
        if !retyped.is_empty() {
            forget_types(&mut self.metadata);
        }
        self
    }
}
