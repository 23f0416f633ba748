//! Reading polynomials and DNFs from text.

use std::str::FromStr;

use indexmap::IndexSet;

use super::dnf::Dnf;
use super::parse::{Form, Parsed, parse};
use super::polynomial::Polynomial;
use crate::text::number;
use crate::{Error, ErrorKind, Result};

/// How to read formulas. [`str::parse`] uses the default, and wants exactly one formula.
///
/// It reads what SymPy, Sage and PyEDA print, PLA files, and the output of `tabdecomp poly` and
/// `tabdecomp dnf`, and multiplies it out.
///
/// ```
/// use tabdecomp::poly::Notation;
///
/// let reading = Notation::new().juxtapose(true).polynomials("x0x2 ⊕ x1(x2 + 1)")?;
/// assert_eq!(reading.formulas[0].value.to_string(), "x0*x2 + x1 + x1*x2");
///
/// let reading = Notation::new().dnfs(".i 2\n.o 2\n.ob f g\n1- 10\n-0 11\n")?;
/// assert_eq!(reading.formulas[1].name.as_deref(), Some("g"));
/// assert_eq!(reading.formulas[1].value.to_string(), "!x1");
/// # Ok::<(), tabdecomp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Notation {
    juxtapose: bool,
    output: Option<String>,
}

/// What a text holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading<T> {
    /// One formula, or one for each output of a PLA file.
    pub formulas: Vec<Formula<T>>,
    /// What may have been meant otherwise than it was read.
    pub notes: Vec<String>,
}

/// One [`Polynomial`] or [`Dnf`] of a text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Formula<T> {
    /// The name of the output, if it has one.
    pub name: Option<String>,
    /// The formula, multiplied out.
    pub value: T,
}

impl Notation {
    /// The default: `x0x2` is one name, and all outputs are read.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes each letter with its number a variable, and neighbours on a line a product.
    #[must_use]
    pub fn juxtapose(mut self, juxtapose: bool) -> Self {
        self.juxtapose = juxtapose;
        self
    }

    /// Reads only the output with this name.
    #[must_use]
    pub fn output(mut self, name: impl Into<String>) -> Self {
        self.output = Some(name.into());
        self
    }

    /// The formulas of `text`, as polynomials.
    ///
    /// # Errors
    /// If the text is malformed, or passes a limit on nesting or on expansion.
    pub fn polynomials(&self, text: &str) -> Result<Reading<Polynomial>> {
        self.read(text, Form::Polynomial, |parsed, _| {
            Ok(Polynomial::new(&parsed.names, parsed.terms.cancelled()))
        })
    }

    /// The formulas of `text`, as DNFs.
    ///
    /// # Errors
    /// As [`polynomials`](Self::polynomials), and if one is neither unate nor full.
    pub fn dnfs(&self, text: &str) -> Result<Reading<Dnf>> {
        self.read(text, Form::Dnf, |parsed, name| {
            Dnf::from_parsed(text, parsed, name)
        })
    }

    fn read<T>(
        &self,
        text: &str,
        form: Form,
        finish: impl Fn(Parsed, Option<&str>) -> Result<T>,
    ) -> Result<Reading<T>> {
        let mut notes = Vec::new();
        let parsed = parse(
            text,
            form,
            self.juxtapose,
            self.output.as_deref(),
            &mut notes,
        )?;
        let has_several = parsed.len() > 1;
        let finish = |(name, parsed): (Option<String>, _)| {
            let value = finish(parsed, name.as_deref().filter(|_| has_several))?;
            Ok(Formula { name, value })
        };
        Ok(Reading {
            formulas: parsed.into_iter().map(finish).collect::<Result<_>>()?,
            notes: IndexSet::<String>::from_iter(notes).into_iter().collect(),
        })
    }
}

impl<T> Reading<T> {
    fn into_only(mut self) -> Result<T> {
        if self.formulas.len() > 1 {
            let cause = format!("the text has {} outputs", number(self.formulas.len()));
            return Err(Error::new(ErrorKind::Input, cause).remedy("read it with `Notation`"));
        }
        Ok(self.formulas.remove(0).value)
    }
}

impl FromStr for Polynomial {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Notation::new().polynomials(text)?.into_only()
    }
}

impl FromStr for Dnf {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Notation::new().dnfs(text)?.into_only()
    }
}
