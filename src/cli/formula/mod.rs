//! `tabdecomp poly` and `tabdecomp dnf`.

mod answer;
mod json;

use std::path::PathBuf;

use clap::Args;

use self::answer::{Answer, Conjuncts, Factors, Sum};
use super::Exit;
use super::algorithm::AlgorithmArg;
use super::console::{Console, write_line};
use super::failure::Result;
use crate::poly::{Formula, Notation, Polynomial};
use crate::text::{counted, printable, quoted};
use crate::{Error, read_text};

#[derive(Args, Debug)]
pub(super) struct DnfArgs {
    /// A text file with the formula, or a PLA file; - is standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,

    /// Read x0x2 and ab as products: each letter, with its number, is a variable
    #[arg(long)]
    juxtapose: bool,

    /// Take only this output of a PLA file [default: each by itself]
    #[arg(long, value_name = "NAME")]
    output: Option<String>,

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
    #[arg(long, value_name = "X,Y", conflicts_with_all = ["sum", "max_defect"])]
    shared: Vec<String>,

    /// Write it as a sum of the fewest products G(X)*H(Y), for two sides X and Y
    #[arg(long, conflicts_with = "max_defect")]
    sum: bool,

    /// With --sum, the variables of one side [default: search for the shortest sum]
    #[arg(long, value_name = "X,Y", requires = "sum", conflicts_with_all = ["shared", "max_defect"])]
    left: Vec<String>,

    /// Write it as a product plus a defect of at most N monomials
    #[arg(long, value_name = "N")]
    max_defect: Option<usize>,
}

/// The notes, and the answer for each formula.
type Solved<A> = (Vec<String>, Vec<(Option<String>, A)>);

pub(super) fn run_poly(args: &PolyArgs, console: &Console) -> Result<Exit> {
    let algorithm = args.common.algorithm.chosen();
    if args.sum {
        return args.run(console, &args.left, |whole, left| {
            let sum = whole.sum_of_products((!args.left.is_empty()).then_some(left))?;
            Ok(Sum { whole, sum })
        });
    }
    args.run(console, &args.shared, |whole, shared| {
        let (factors, defect) = match args.max_defect {
            Some(most) => {
                let near = whole.near_product(most, algorithm)?;
                (near.factors, Some((near.defect, most)))
            }
            None => (whole.factor_shared(shared, algorithm)?, None),
        };
        let shared = shared.join(", ");
        Ok(Factors {
            whole,
            factors,
            shared,
            defect,
        })
    })
}

pub(super) fn run_dnf(args: &DnfArgs, console: &Console) -> Result<Exit> {
    args.run(console, |notation, text| {
        let mut reading = notation.dnfs(text)?;
        let mut answers = Vec::new();
        for Formula {
            name, value: whole, ..
        } in reading.formulas
        {
            if whole.redundant_terms() > 0 {
                reading.notes.push(format!(
                    "dropped {}{} that others repeat or absorb",
                    counted(whole.redundant_terms(), "term"),
                    name.as_ref()
                        .map_or(String::new(), |name| format!(" of {}", quoted(name)))
                ));
            }
            let conjuncts = whole.decompose(args.algorithm.chosen())?;
            answers.push((name, Conjuncts { whole, conjuncts }));
        }
        Ok((reading.notes, answers))
    })
}

impl PolyArgs {
    /// Solves each polynomial, with those variables of `lists` that concern it.
    fn run<A: Answer>(
        &self,
        console: &Console,
        lists: &[String],
        solve: impl Fn(Polynomial, &[&str]) -> Result<A, Error>,
    ) -> Result<Exit> {
        let names: Vec<String> = lists.iter().flat_map(|list| names_in(list)).collect();
        self.common.run(console, |notation, text| {
            let reading = notation.polynomials(text)?;
            // An output need not use every input, but a name that none uses is a mistake.
            let has = |whole: &Polynomial, name: &str| whole.variables().any(|other| other == name);
            let is_used = |name: &String| {
                reading
                    .formulas
                    .iter()
                    .any(|formula| has(&formula.value, name))
            };
            let used: Vec<bool> = names.iter().map(is_used).collect();
            let mut answers = Vec::new();
            for Formula { name, value, .. } in reading.formulas {
                let own = names
                    .iter()
                    .zip(&used)
                    .filter(|&(name, used)| !used || has(&value, name));
                let own: Vec<&str> = own.map(|(name, _)| name.as_str()).collect();
                answers.push((name, solve(value, &own)?));
            }
            Ok((reading.notes, answers))
        })
    }
}

/// Splits `x[0, 1],y` at the commas outside brackets, and spells the names as a formula does.
fn names_in(list: &str) -> impl Iterator<Item = String> {
    let mut depth = 0;
    let is_separator = move |character| {
        depth += i32::from("[(<".contains(character)) - i32::from("])>".contains(character));
        character == ',' && depth <= 0
    };
    list.split(is_separator)
        .map(|name| name.trim().replace(' ', ""))
}

impl DnfArgs {
    fn run<A: Answer>(
        &self,
        console: &Console,
        solve: impl FnOnce(&Notation, &str) -> Result<Solved<A>, Error>,
    ) -> Result<Exit> {
        let mut notation = Notation::new().juxtapose(self.juxtapose);
        if let Some(name) = &self.output {
            notation = notation.output(name);
        }
        let solved = console.with_bar(|| solve(&notation, &read_text(&self.file)?));
        let (notes, answers) = solved.map_err(|error| error.in_input(&self.file))?;
        console.notes(&notes);
        if self.json {
            let reports = answers
                .iter()
                .map(|(name, answer)| (name.as_deref(), answer.report()));
            write_line(&json::line(reports))?;
        } else if !console.is_quiet() {
            for (index, (name, answer)) in answers.iter().enumerate() {
                let gap = if index == 0 { "" } else { "\n" };
                let label = name
                    .as_ref()
                    .map_or(String::new(), |name| format!("{}: ", printable(name)));
                console.print(&format!(
                    "{gap}{}",
                    console.bold(&(label + &answer.summary()))
                ))?;
                if let Some(formula) = answer.formula() {
                    console.print(&formula)?;
                }
            }
        }
        let all_split = answers.iter().all(|(_, answer)| answer.is_product());
        Ok(Exit::unless(self.check && !all_split))
    }
}
