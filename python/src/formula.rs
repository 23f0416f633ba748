//! Polynomials over GF(2), and DNFs.

use std::collections::HashSet;

use pyo3::prelude::*;
use tabdecomp::poly::{self, Notation, Reading};

use crate::error::Failure;
use crate::job::abandonable;
use crate::options::{algorithm, set};

/// A multilinear polynomial over GF(2), from text such as "x*u + x*v".
#[pyclass(frozen, eq, str, module = "tabdecomp")]
#[derive(PartialEq)]
pub struct Polynomial(poly::Polynomial);

/// A unate or full DNF, from text such as "x & u | x & v".
#[pyclass(frozen, str, module = "tabdecomp")]
pub struct Dnf(poly::Dnf);

/// Left variables, right variables, and the pairs of factors.
type Sum = (Vec<String>, Vec<String>, Vec<(Polynomial, Polynomial)>);

fn notation(juxtapose: bool, output: Option<String>) -> Notation {
    set(
        Notation::new().juxtapose(juxtapose),
        output,
        Notation::output,
    )
}

/// The one formula of a text. What was assumed in reading it becomes warnings.
fn only<T>(py: Python<'_>, reading: Reading<T>) -> PyResult<T> {
    for note in &reading.notes {
        py.import("warnings")?.call_method1("warn", (note,))?;
    }
    match <[_; 1]>::try_from(reading.formulas) {
        Ok([formula]) => Ok(formula.value),
        Err(several) => Err(Failure::Usage(format!(
            "the text has {} outputs\n  help: choose one with `output`",
            several.len()
        ))
        .into()),
    }
}

fn borrowed(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

fn polynomials(factors: Vec<poly::Polynomial>) -> Vec<Polynomial> {
    factors.into_iter().map(Polynomial).collect()
}

#[pymethods]
impl Polynomial {
    #[new]
    #[pyo3(signature = (text, *, juxtapose = false, output = None))]
    fn new(
        py: Python<'_>,
        text: String,
        juxtapose: bool,
        output: Option<String>,
    ) -> PyResult<Self> {
        let read = move || Ok(notation(juxtapose, output).polynomials(&text)?);
        only(py, abandonable(py, read)?).map(Self)
    }

    #[getter]
    fn variables(&self) -> Vec<&str> {
        self.0.variables().collect()
    }

    /// The monomials, each as its variables.
    #[getter]
    fn terms(&self) -> Vec<Vec<&str>> {
        self.0.terms().collect()
    }

    /// Its value where just these variables are 1.
    fn evaluate(&self, ones: HashSet<String>) -> bool {
        self.0.evaluate(|variable| ones.contains(variable))
    }

    /// The irreducible factors, or the finest that have only `shared` in common.
    #[pyo3(signature = (*, shared = None, algorithm = "modfd"))]
    fn factor(
        &self,
        py: Python<'_>,
        shared: Option<Vec<String>>,
        algorithm: &str,
    ) -> PyResult<Vec<Self>> {
        let (whole, algorithm) = (self.0.clone(), self::algorithm(algorithm)?);
        abandonable(py, move || {
            Ok(polynomials(match shared {
                Some(shared) => whole.factor_shared(&borrowed(&shared), algorithm)?,
                None => whole.factor(algorithm)?,
            }))
        })
    }

    /// Factors, and a defect of at most `max_defect` monomials to add to their product.
    fn near_product(&self, py: Python<'_>, max_defect: usize) -> PyResult<(Vec<Self>, Self)> {
        let whole = self.0.clone();
        abandonable(py, move || {
            let near = whole.near_product(max_defect, Default::default())?;
            Ok((polynomials(near.factors), Self(near.defect)))
        })
    }

    /// The variables of two sides, and the fewest pairs of factors whose products sum to it.
    #[pyo3(signature = (*, left = None))]
    fn sum_of_products(&self, py: Python<'_>, left: Option<Vec<String>>) -> PyResult<Sum> {
        let whole = self.0.clone();
        abandonable(py, move || {
            let sum = whole.sum_of_products(left.as_deref().map(borrowed).as_deref())?;
            let pairs = sum.products.into_iter().map(|(g, h)| (Self(g), Self(h)));
            Ok((sum.left, sum.right, pairs.collect()))
        })
    }

    fn __add__(&self, other: &Self) -> Self {
        Self(&self.0 + &other.0)
    }

    fn __mul__(&self, other: &Self) -> Self {
        Self(&self.0 * &other.0)
    }

    fn __repr__(&self) -> String {
        format!("Polynomial({:?})", self.0.to_string())
    }
}

#[pymethods]
impl Dnf {
    #[new]
    #[pyo3(signature = (text, *, juxtapose = false, output = None))]
    fn new(
        py: Python<'_>,
        text: String,
        juxtapose: bool,
        output: Option<String>,
    ) -> PyResult<Self> {
        let read = move || Ok(notation(juxtapose, output).dnfs(&text)?);
        only(py, abandonable(py, read)?).map(Self)
    }

    #[getter]
    fn variables(&self) -> Vec<&str> {
        self.0.variables().collect()
    }

    /// The terms, each as its literals, such as "x" and "!y".
    #[getter]
    fn terms(&self) -> Vec<Vec<String>> {
        let spelled = |term: Vec<poly::Literal>| term.iter().map(ToString::to_string).collect();
        self.0.terms().map(spelled).collect()
    }

    /// Its value where just these variables are true.
    fn evaluate(&self, ones: HashSet<String>) -> bool {
        self.0.evaluate(|variable| ones.contains(variable))
    }

    /// The finest DNFs in disjoint variables whose conjunction it is.
    #[pyo3(signature = (*, algorithm = "modfd"))]
    fn decompose(&self, py: Python<'_>, algorithm: &str) -> PyResult<Vec<Self>> {
        let (whole, algorithm) = (self.0.clone(), self::algorithm(algorithm)?);
        abandonable(py, move || {
            Ok(whole.decompose(algorithm)?.into_iter().map(Self).collect())
        })
    }

    fn __repr__(&self) -> String {
        format!("Dnf({:?})", self.0.to_string())
    }
}

impl std::fmt::Display for Polynomial {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl std::fmt::Display for Dnf {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}
