//! The library's share of `normalize` in an engine.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use tabdecomp::{ExternalNormalizer, NormalizeOptions};

use crate::error::Result;
use crate::external::{EngineInput, ExternalSplit};
use crate::job;
use crate::options::{Normalizing, parse};
use crate::table::Table;

#[pyclass(frozen, module = "tabdecomp._native")]
pub struct Normalizer(Arc<Mutex<ExternalNormalizer>>);

fn options_for(table: &Table, options: &str) -> Result<NormalizeOptions> {
    parse::<Normalizing>(options)?.options(&table.0)
}

impl Normalizer {
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        step: impl FnOnce(&mut ExternalNormalizer, &job::Job) -> tabdecomp::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let shared = Arc::clone(&self.0);
        job::run(py, None, move |job| {
            let mut normalizer = shared.lock().unwrap_or_else(PoisonError::into_inner);
            Ok(step(&mut normalizer, job)?)
        })
    }
}

#[pymethods]
impl Normalizer {
    #[new]
    fn new(sample: &Table, options: &str, input: Option<&EngineInput>) -> Result<Self> {
        let (options, input) = (options_for(sample, options)?, input.map(|input| &input.0));
        let normalizer = ExternalNormalizer::new(&sample.0, &options, input)?;
        Ok(Self(Arc::new(Mutex::new(normalizer))))
    }

    fn candidates(&self, py: Python<'_>) -> PyResult<Vec<usize>> {
        self.run(py, |normalizer, _| normalizer.candidates())
    }

    fn read(
        &self,
        py: Python<'_>,
        column: usize,
        distinct: &Table,
        has_times_of_day: bool,
    ) -> PyResult<Option<Table>> {
        let distinct = distinct.0.clone();
        self.run(py, move |normalizer, _| {
            Ok(normalizer
                .read(column, &distinct, has_times_of_day)?
                .map(Table))
        })
    }

    fn null_words(&self, py: Python<'_>, column: usize) -> PyResult<Vec<String>> {
        self.run(py, move |normalizer, _| normalizer.null_words(column))
    }

    fn read_nulls(&self, py: Python<'_>, column: usize, found: Vec<String>) -> PyResult<()> {
        self.run(py, move |normalizer, _| {
            normalizer.read_nulls(column, &found)
        })
    }

    fn propose(
        &self,
        py: Python<'_>,
        sample: &Table,
        names: Vec<String>,
        options: &str,
    ) -> PyResult<String> {
        let (options, sample) = (options_for(sample, options)?, sample.0.clone());
        self.run(py, move |normalizer, job| {
            normalizer.propose(&sample, names, &options.progress(&job.progress))
        })
    }

    fn judge(
        &self,
        py: Python<'_>,
        sample: &Table,
        excerpt: &Table,
        keys: &str,
        options: &str,
    ) -> PyResult<(String, Table)> {
        let (options, keys) = (options_for(sample, options)?, parse(keys)?);
        let (sample, excerpt) = (sample.0.clone(), excerpt.0.clone());
        self.run(py, move |normalizer, job| {
            let options = options.progress(&job.progress);
            let (verdicts, mends) = normalizer.judge(&sample, &excerpt, &keys, &options)?;
            Ok((verdicts, Table(mends)))
        })
    }

    fn finish(
        &self,
        py: Python<'_>,
        input: &Table,
        typed: &Table,
        options: &str,
        findings: &str,
    ) -> PyResult<ExternalSplit> {
        let (options, findings) = (options_for(input, options)?, parse(findings)?);
        let (input, typed) = (input.0.clone(), typed.0.clone());
        self.run(py, move |normalizer, _| {
            Ok(ExternalSplit(normalizer.finish(
                [&input, &typed],
                &options,
                findings,
            )?))
        })
    }
}
