//! The results of `poly` and `dnf` as text, which both commands can read back.

use std::fmt::Display;

use super::json::{Product, Report};
use crate::poly::{Dnf, Polynomial, SumOfProducts};
use crate::text::product;
use crate::text::{counted, number};

pub(super) trait Answer {
    /// One line. The parser knows it by its start, such as `4 terms in 2 variables:`.
    fn summary(&self) -> String;

    fn formula(&self) -> Option<String>;

    fn report(&self) -> Report<'_>;

    /// What `--check` asks.
    fn is_product(&self) -> bool;
}

pub(super) struct Factors {
    pub whole: Polynomial,
    pub factors: Vec<Polynomial>,
    /// The shared variables, as a list to print.
    pub shared: String,
    /// The defect, and the most monomials that it may have.
    pub defect: Option<(Polynomial, usize)>,
}

pub(super) struct Sum {
    pub whole: Polynomial,
    pub sum: SumOfProducts,
}

pub(super) struct Conjuncts {
    pub whole: Dnf,
    pub conjuncts: Vec<Dnf>,
}

impl Answer for Factors {
    fn summary(&self) -> String {
        let (shared, sizes) = (&self.shared, self.factors.iter().map(Polynomial::num_terms));
        let mut answer = match (self.factors.len(), shared.is_empty()) {
            (1, true) => "irreducible".into(),
            (1, false) => format!("no factors that share only {shared}"),
            (count, true) => format!("{count} factors, {}", product(sizes, " × ")),
            (count, false) => format!("{count} factors that share {shared}"),
        };
        if let Some((defect, most)) = &self.defect {
            answer += &match (self.is_product(), defect.num_terms()) {
                (false, _) => format!(
                    ", and no product was found within {}",
                    counted(most, "monomial")
                ),
                (true, 0) => ", with no defect".into(),
                (true, count) => format!(", and a defect of {}", counted(count, "monomial")),
            };
        }
        about(&self.whole, &answer)
    }

    fn formula(&self) -> Option<String> {
        let product = product_lines(&self.factors, '*', self.whole.num_terms())?;
        Some(match &self.defect {
            Some((defect, _)) if defect.num_terms() > 0 => format!("{product}\n+ ({defect})"),
            _ => product,
        })
    }

    fn report(&self) -> Report<'_> {
        Report::Factors {
            factors: self.factors.iter().map(Into::into).collect(),
            defect: self.defect.as_ref().map(|(defect, _)| defect.into()),
        }
    }

    fn is_product(&self) -> bool {
        self.factors.len() > 1
    }
}

impl Answer for Sum {
    fn summary(&self) -> String {
        let answer = format!(
            "{}, the fewest for the sides {} and {}",
            counted(self.sum.products.len(), "product"),
            side(&self.sum.left),
            side(&self.sum.right)
        );
        about(&self.whole, &answer)
    }

    fn formula(&self) -> Option<String> {
        let products = self.sum.products.iter();
        Some(match products.len() {
            0 => "0".into(),
            _ => lines(
                products.map(|(left, right)| format!("({left}) * ({right})")),
                '+',
            ),
        })
    }

    fn report(&self) -> Report<'_> {
        let products = self.sum.products.iter().map(|(left, right)| Product {
            left: left.into(),
            right: right.into(),
        });
        Report::Sum {
            left: &self.sum.left,
            right: &self.sum.right,
            products: products.collect(),
        }
    }

    fn is_product(&self) -> bool {
        self.sum.products.len() == 1 && !self.sum.left.is_empty() && !self.sum.right.is_empty()
    }
}

impl Answer for Conjuncts {
    fn summary(&self) -> String {
        let sizes = self.conjuncts.iter().map(Dnf::num_terms);
        let answer = match self.conjuncts.len() {
            1 => "does not decompose".into(),
            count => format!("{} conjuncts, {}", number(count), product(sizes, " × ")),
        };
        format!(
            "{} in {}: {answer}",
            counted(self.whole.num_terms(), "term"),
            counted(self.whole.variables().len(), "variable")
        )
    }

    fn formula(&self) -> Option<String> {
        product_lines(&self.conjuncts, '&', self.whole.num_terms())
    }

    fn report(&self) -> Report<'_> {
        Report::Factors {
            factors: self.conjuncts.iter().map(Into::into).collect(),
            defect: None,
        }
    }

    fn is_product(&self) -> bool {
        self.conjuncts.len() > 1
    }
}

fn about(whole: &Polynomial, answer: &str) -> String {
    let variables = whole.variables().len();
    format!(
        "{} in {}: {}",
        counted(whole.num_terms(), "monomial"),
        counted(variables, "variable"),
        if variables == 0 { "a constant" } else { answer }
    )
}

fn side(variables: &[String]) -> String {
    const MOST_SHOWN: usize = 12;
    match variables.split_at_checked(MOST_SHOWN) {
        Some((shown, more @ [_, ..])) => {
            format!("{{{} and {} more}}", shown.join(", "), number(more.len()))
        }
        _ => format!("{{{}}}", variables.join(", ")),
    }
}

fn product_lines(factors: &[impl Display], times: char, whole_terms: usize) -> Option<String> {
    /// An only factor is the input again, which is worth showing only while it is short.
    const MOST_ECHOED_TERMS: usize = 100;
    match factors {
        [only] => (whole_terms <= MOST_ECHOED_TERMS).then(|| only.to_string()),
        _ => Some(lines(
            factors.iter().map(|factor| format!("({factor})")),
            times,
        )),
    }
}

fn lines(operands: impl Iterator<Item = String>, sign: char) -> String {
    format!("  {}", Vec::from_iter(operands).join(&format!("\n{sign} ")))
}
