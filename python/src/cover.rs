//! A table as a union of Cartesian products.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use serde::Deserialize;
use tabdecomp::CoverOptions;

use crate::job;
use crate::options::{Columns, Writing, parse, set};
use crate::table::Table;

#[pyclass(frozen, module = "tabdecomp._native")]
pub struct Cover(Arc<tabdecomp::Cover>);

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Covering {
    select: Columns,
    ignore: Columns,
    distinct: bool,
    disjoint: bool,
    max_blocks: Option<usize>,
    effort: Option<std::num::NonZeroU32>,
}

#[pymethods]
impl Cover {
    #[new]
    fn new(py: Python<'_>, table: &Table, options: &str, threads: Option<usize>) -> PyResult<Self> {
        let given: Covering = parse(options)?;
        let mut options = CoverOptions::new()
            .select(given.select.of(&table.0))
            .ignore(given.ignore.of(&table.0))
            .distinct(given.distinct)
            .disjoint(given.disjoint);
        options = set(options, given.max_blocks, CoverOptions::max_blocks);
        options = set(options, given.effort.map(Into::into), CoverOptions::effort);
        let table = table.0.clone();
        job::run(py, threads, move |job| {
            let options = options.progress(&job.progress);
            Ok(Self(Arc::new(tabdecomp::cover(&table, &options)?)))
        })
    }

    fn report(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.to_json())
    }

    fn blocks(&self) -> Vec<Vec<Table>> {
        let factors = |block: &tabdecomp::Block| block.factors.iter().cloned().map(Table).collect();
        self.0.blocks().iter().map(factors).collect()
    }

    fn write(&self, py: Python<'_>, folder: PathBuf, options: &str) -> PyResult<String> {
        let options = parse::<Writing>(options)?.options();
        let cover = Arc::clone(&self.0);
        job::run(py, None, move |job| {
            let options = options.progress(&job.progress);
            Ok(cover.write(folder, &options)?.to_json())
        })
    }
}
