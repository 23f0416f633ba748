//! `tabdecomp poly` and `tabdecomp dnf`.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use clap::Args;
use serde::Serialize;

use super::Exit;
use super::algorithm::AlgorithmArg;
use super::console::{Console, write_line};
use super::failure::Result;
use super::numbers::product;
use crate::poly::{Dnf, Polynomial};
use crate::text::{counted, number};
use crate::{Error, read_text};

#[derive(Args, Debug)]
pub(super) struct DnfArgs {
    /// A text file with the formula; - is standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,

    #[command(flatten)]
    algorithm: AlgorithmArg,

    /// Print the result as JSON and nothing else
    #[arg(long)]
    json: bool,

    /// Exit with status 1 if there is only one factor
    #[arg(long)]
    check: bool,
}

#[derive(Args, Debug)]
pub(super) struct PolyArgs {
    #[command(flatten)]
    common: DnfArgs,

    /// Variables that all factors may use, at most 16; each doubles the work
    #[arg(long, value_name = "X,Y", value_delimiter = ',')]
    shared: Vec<String>,
}

#[derive(Serialize)]
struct Report<'a, T> {
    factors: Vec<Factor<'a, T>>,
}

#[derive(Serialize)]
struct Factor<'a, T> {
    variables: Vec<&'a str>,
    terms: Vec<Vec<T>>,
}

pub(super) fn run_poly(args: &PolyArgs, console: &Console) -> Result<Exit> {
    let (common, shared) = (
        &args.common,
        args.shared
            .iter()
            .map(|name| name.trim())
            .collect::<Vec<_>>(),
    );
    let (whole, factors) = common.solve(console, |whole: &Polynomial| {
        whole.factor_shared(&shared, common.algorithm.chosen())
    })?;
    if common.json {
        print_json(
            factors
                .iter()
                .map(|factor| (factor.variables().collect(), factor.terms().collect())),
        )?;
    } else {
        let sizes = factors.iter().map(Polynomial::num_terms);
        let answer = match (whole.variables().len(), factors.len(), shared.is_empty()) {
            (0, ..) => "a constant".into(),
            (_, 1, true) => "irreducible".into(),
            (_, 1, false) => format!("no factors that share only {}", shared.join(", ")),
            (_, count, true) => format!("{count} factors, {}", product(sizes, " × ")),
            (_, count, false) => format!("{count} factors that share {}", shared.join(", ")),
        };
        show(
            &format!(
                "{} in {}: {answer}",
                counted(whole.num_terms(), "monomial"),
                counted(whole.variables().len(), "variable")
            ),
            whole.num_terms(),
            &factors,
            "*",
            console,
        )?;
    }
    Ok(Exit::unless(common.check && factors.len() < 2))
}

pub(super) fn run_dnf(args: &DnfArgs, console: &Console) -> Result<Exit> {
    let (whole, factors) = args.solve(console, |whole: &Dnf| {
        whole.decompose(args.algorithm.chosen())
    })?;
    if whole.redundant_terms() > 0 {
        console.note(&format!(
            "dropped {} that others repeat or absorb",
            counted(whole.redundant_terms(), "term")
        ));
    }
    if args.json {
        let spelled = |factor: &Dnf| {
            factor
                .terms()
                .map(|term| term.iter().map(ToString::to_string).collect())
                .collect()
        };
        print_json::<String>(
            factors
                .iter()
                .map(|factor| (factor.variables().collect(), spelled(factor))),
        )?;
    } else {
        let answer = match factors.len() {
            1 => "does not decompose".into(),
            count => format!(
                "{} conjuncts, {}",
                number(count),
                product(factors.iter().map(Dnf::num_terms), " × ")
            ),
        };
        show(
            &format!(
                "{} in {}: {answer}",
                counted(whole.num_terms(), "term"),
                counted(whole.variables().len(), "variable")
            ),
            whole.num_terms(),
            &factors,
            "&",
            console,
        )?;
    }
    Ok(Exit::unless(args.check && factors.len() < 2))
}

impl DnfArgs {
    fn solve<T: FromStr<Err = Error>>(
        &self,
        console: &Console,
        factor: impl FnOnce(&T) -> Result<Vec<T>, Error>,
    ) -> Result<(T, Vec<T>)> {
        let solved = console.with_bar(|| {
            let whole: T = read_text(&self.file)?.parse()?;
            factor(&whole).map(|factors| (whole, factors))
        });
        Ok(solved.map_err(|error| error.in_input(&self.file))?)
    }
}

/// On one line: factors can have millions of symbols. Names hold only letters, digits and `_`.
fn print_json<'a, T: Serialize>(
    factors: impl Iterator<Item = (Vec<&'a str>, Vec<Vec<T>>)>,
) -> Result<()> {
    let factors = factors
        .map(|(variables, terms)| Factor { variables, terms })
        .collect();
    write_line(&serde_json::to_string(&Report { factors }).expect("reports have string keys only"))
}

fn show(
    answer: &str,
    whole_terms: usize,
    factors: &[impl Display],
    times: &str,
    console: &Console,
) -> Result<()> {
    /// An only factor is the input again, which is worth showing only while it is short.
    const MOST_ECHOED_TERMS: usize = 100;
    console.print(&console.bold(answer))?;
    if console.is_quiet() {
        return Ok(());
    }
    if let [only] = factors {
        return if whole_terms <= MOST_ECHOED_TERMS {
            console.print(&only.to_string())
        } else {
            Ok(())
        };
    }
    let line = |(index, factor)| format!("{} ({factor})", if index == 0 { " " } else { times });
    console.print(
        &factors
            .iter()
            .enumerate()
            .map(line)
            .collect::<Vec<_>>()
            .join("\n"),
    )
}
