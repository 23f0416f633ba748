//! Multiplying out, within limits.
//!
//! 1. Every gate is rewritten with sums, products and negations.
//! 2. Factors that share variables are multiplied first, and their terms cancel or absorb.
//! 3. What is left shares nothing, so the size of its product is known before it is built.
//!
//! Invariant: all work is paid for before it is done, from one allowance for the whole text.

use super::allowance::{Allowance, MOST_TERMS, STEPS_PER_SYMBOL};
use super::sum::{Form, Sum};
use super::truth_table::{self, TruthTable};
use crate::Result;
use crate::disjoint::DisjointSets;
use crate::poly::terms::{TermList, Terms};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gate {
    And,
    Or,
    Xor,
    /// Of one operand.
    Not,
    /// Whether all operands have the same value.
    Equal,
    /// Of two operands.
    Implies,
    /// Of three operands.
    IfThenElse,
}

pub(super) struct Expander<'a> {
    pub text: &'a str,
    pub form: Form,
    /// Whether a product has had more than one term.
    pub has_expanded: bool,
    /// Whether the last product had a variable in two of its factors.
    pub factors_overlapped: bool,
    pub allowance: Allowance<'a>,
}

impl<'a> Expander<'a> {
    pub fn new(text: &'a str, form: Form) -> Self {
        Self {
            text,
            form,
            has_expanded: false,
            factors_overlapped: false,
            allowance: Allowance::new(text),
        }
    }

    /// The gate that merely joins the lists of terms.
    pub fn sum_gate(&self) -> Gate {
        match self.form {
            Form::Polynomial => Gate::Xor,
            Form::Dnf => Gate::Or,
        }
    }

    /// The value of `gate`, for an expression at `start`.
    pub fn apply(&mut self, gate: Gate, mut operands: Vec<Sum>, start: usize) -> Result<Sum> {
        self.allowance.start = start;
        match gate {
            _ if gate == self.sum_gate() => Ok(joined(operands)),
            Gate::And => self.and(operands),
            Gate::Not => self.not(joined(operands)),
            Gate::Or => {
                let none = self.none(operands)?;
                self.not(none)
            }
            Gate::Xor => self.parity(operands),
            Gate::Equal => Ok(joined([self.and(operands.clone())?, self.none(operands)?])),
            Gate::Implies => {
                operands[0] = self.not(std::mem::take(&mut operands[0]))?;
                self.apply(Gate::Or, operands, start)
            }
            Gate::IfThenElse => {
                let otherwise = operands.remove(2);
                let unless = self.not(operands[0].clone())?;
                Ok(joined([
                    self.and(operands)?,
                    self.and(vec![unless, otherwise])?,
                ]))
            }
        }
    }

    fn not(&mut self, mut sum: Sum) -> Result<Sum> {
        if self.form == Form::Polynomial {
            sum.push([], self.allowance.start);
            return Ok(sum);
        }
        let clause =
            |term: &[u32]| joined(term.iter().map(|literal| Sum::of_term([literal ^ 1], 0)));
        // Each clause is a list of its own, which costs far more than its symbols.
        self.allowance
            .pay(sum.terms.size().saturating_mul(STEPS_PER_SYMBOL))?;
        self.and(sum.terms.iter().map(clause).collect())
    }

    fn none(&mut self, operands: Vec<Sum>) -> Result<Sum> {
        let negated = operands.into_iter().map(|operand| self.not(operand));
        let negated = negated.collect::<Result<_>>()?;
        self.and(negated)
    }

    /// An exclusive or as a DNF.
    fn parity(&mut self, operands: Vec<Sum>) -> Result<Sum> {
        let (mut odd, mut even) = (Sum::default(), Sum::of_term([], self.allowance.start));
        // In disjoint variables each operand doubles the terms.
        self.allowance.check_terms(
            1 << self.independent(&operands).clamp(1, 32) >> 1,
            MOST_TERMS,
        )?;
        let count = operands.len();
        for (index, yes) in operands.into_iter().enumerate() {
            let no = self.not(yes.clone())?;
            let mut either = |kept: &Sum, flipped: &Sum| {
                let kept = self.and(vec![kept.clone(), no.clone()])?;
                Result::Ok(joined([
                    kept,
                    self.and(vec![flipped.clone(), yes.clone()])?,
                ]))
            };
            let next = either(&odd, &even)?;
            if index + 1 < count {
                even = either(&even, &odd)?;
            }
            odd = next;
        }
        Ok(odd)
    }

    /// How many sets of `operands` have variables, and none in common with another set.
    fn independent(&self, operands: &[Sum]) -> usize {
        let lists = operands.iter().map(|operand| &operand.terms);
        let lists: Vec<&TermList> = lists.filter(|terms| terms.size() > terms.len()).collect();
        self.overlapping(lists.into_iter()).len()
    }

    /// The numbers of `factors`, in sets that have no variable in common.
    fn overlapping<'t>(
        &self,
        factors: impl ExactSizeIterator<Item = &'t TermList>,
    ) -> Vec<Vec<usize>> {
        let count = factors.len();
        let mut sets = DisjointSets::new(count);
        let mut first_holder = foldhash::HashMap::default();
        for (index, factor) in factors.enumerate() {
            for literal in factor.iter().flatten() {
                let first = first_holder.entry(literal / self.form.signs());
                sets.join(&[*first.or_insert(index), index]);
            }
        }
        sets.sets(0..count)
    }

    fn and(&mut self, operands: Vec<Sum>) -> Result<Sum> {
        let mut factors = Vec::new();
        for operand in operands {
            self.allowance
                .pay(operand.terms.size() + STEPS_PER_SYMBOL)?;
            let mut terms = TermList::default();
            let mut buffer = Vec::new();
            for term in operand.terms.iter() {
                self.push_product(&mut terms, term, &[], &mut buffer);
            }
            factors.push(self.reduced(terms, operand.is_minimal)?);
        }
        let sets = self.overlapping(factors.iter().map(|factor| &**factor));
        self.factors_overlapped = sets.len() < factors.len();
        if factors.iter().any(|factor| factor.is_empty()) {
            return Ok(Sum::default());
        }
        let most = factors
            .iter()
            .map(|factor| factor.len())
            .fold(MOST_TERMS, usize::max);
        let (mut disjoint, mut count) = (Vec::new(), 1_usize);
        for set in sets {
            let members = set.iter().map(|&index| std::mem::take(&mut factors[index]));
            let product = self.overlapping_product(members.collect(), most)?;
            count = count.saturating_mul(product.len());
            self.allowance.check_terms(count, most)?;
            disjoint.push(product);
        }
        self.disjoint_product(&disjoint, count)
    }

    /// `count` is the product of the factors' numbers of terms.
    fn disjoint_product(&mut self, factors: &[Terms], count: usize) -> Result<Sum> {
        for factor in factors {
            self.allowance
                .pay(factor.size().saturating_mul(count / factor.len().max(1)))?;
        }
        self.has_expanded |= count > 1;
        let (mut product, mut literals) = (Sum::default(), Vec::new());
        for mut choice in 0..count {
            for factor in factors {
                literals.extend(factor.get(choice % factor.len()));
                choice /= factor.len();
            }
            product.push(literals.drain(..), self.allowance.start);
        }
        product.is_minimal = true;
        Ok(product)
    }

    fn overlapping_product(&mut self, mut factors: Vec<Terms>, most: usize) -> Result<Terms> {
        if self.form == Form::Polynomial && factors.len() > 1 {
            let variables = symbols_of(factors.iter().flat_map(|factor| factor.iter()));
            let pairings = factors
                .iter()
                .map(|factor| factor.len())
                .fold(1, usize::saturating_mul);
            let width = variables.len();
            if width <= truth_table::MOST_VARIABLES && pairings >= (1 << width) / STEPS_PER_SYMBOL {
                let table = TruthTable::product(&factors, &variables, &mut self.allowance)?;
                return table.terms(&mut self.allowance);
            }
        }
        let mut product = factors.remove(0);
        for factor in &factors {
            self.allowance
                .check_terms(product.len().saturating_mul(factor.len()), most)?;
            // Writing the terms, sorting them, and writing them again.
            self.allowance
                .pay(3 * (product.size() * factor.len() + factor.size() * product.len()))?;
            let (mut terms, mut buffer) = (TermList::default(), Vec::new());
            for a in product.iter() {
                (factor.iter()).for_each(|b| self.push_product(&mut terms, a, b, &mut buffer));
            }
            product = self.reduced(terms, false)?;
        }
        Ok(product)
    }

    /// Pushes a·b with x·x = x, unless it holds a literal and its negation.
    fn push_product(&self, terms: &mut TermList, a: &[u32], b: &[u32], buffer: &mut Vec<u32>) {
        buffer.clear();
        buffer.extend(a.iter().chain(b));
        buffer.sort_by(|a, b| b.cmp(a));
        buffer.dedup();
        if self.form == Form::Polynomial || buffer.windows(2).all(|pair| pair[0] ^ pair[1] != 1) {
            terms.push(buffer.iter().copied());
        }
    }

    /// Without the terms that cancel, or that others absorb.
    fn reduced(&mut self, terms: TermList, is_minimal: bool) -> Result<Terms> {
        if self.form == Form::Polynomial {
            return Ok(terms.cancelled());
        }
        let terms = terms.distinct();
        if is_minimal || terms.iter().all(|term| term.len() == terms.get(0).len()) {
            return Ok(terms);
        }
        // A short clause of a long formula should not cost a list of all literals.
        let literals = symbols_of(terms.iter());
        let dense =
            terms.renamed(|literal| literals.partition_point(|&other| other < literal) as u32);
        let kept = self.allowance.without_absorbed(&dense, literals.len())?;
        Ok(kept.renamed(|index| literals[index as usize]))
    }
}

fn joined(sums: impl IntoIterator<Item = Sum>) -> Sum {
    let mut joined = Sum::default();
    sums.into_iter().for_each(|sum| joined.append(sum));
    joined
}

/// The literals that occur, in ascending order.
fn symbols_of<'t>(terms: impl Iterator<Item = &'t [u32]>) -> Vec<u32> {
    let symbols: foldhash::HashSet<u32> = terms.flatten().copied().collect();
    let mut symbols = Vec::from_iter(symbols);
    symbols.sort_unstable();
    symbols
}
