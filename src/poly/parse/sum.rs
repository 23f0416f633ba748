//! Sums of terms, while they are read and afterwards.

use crate::poly::terms::TermList;
use crate::text::natural_order;

/// What a text is multiplied out to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::poly) enum Form {
    /// An exclusive or of monomials.
    Polynomial,
    /// An or of terms. Variable v gives the literals 2v and, negated, 2v + 1.
    Dnf,
}

impl Form {
    /// How many literals a variable has.
    pub fn signs(self) -> u32 {
        1 + u32::from(self == Self::Dnf)
    }
}

/// Terms as they were written: they may repeat, and their literals are in any order.
#[derive(Clone, Default)]
pub(super) struct Sum {
    pub terms: TermList,
    /// Where each term starts in the text. A term of an expansion starts where that does.
    pub starts: Vec<usize>,
    /// Whether it is known that no term absorbs another.
    pub is_minimal: bool,
}

impl Sum {
    pub fn of_term(literals: impl IntoIterator<Item = u32>, start: usize) -> Self {
        let mut sum = Self::default();
        sum.push(literals, start);
        sum
    }

    #[inline]
    pub fn push(&mut self, literals: impl IntoIterator<Item = u32>, start: usize) {
        self.terms.push(literals);
        self.starts.push(start);
        self.is_minimal = false;
    }

    pub fn append(&mut self, other: Self) {
        if self.terms.is_empty() {
            *self = other;
            return;
        }
        for (term, &start) in other.terms.iter().zip(&other.starts) {
            self.push(term.iter().copied(), start);
        }
    }

    /// Takes away the terms from number `first` on.
    pub fn split_off(&mut self, first: usize) -> Self {
        Self {
            terms: self.terms.split_off(first),
            starts: self.starts.split_off(first),
            is_minimal: false,
        }
    }
}

/// One formula, multiplied out.
pub(in crate::poly) struct Parsed {
    /// In natural order.
    pub names: Vec<String>,
    pub terms: TermList,
    /// Where each term starts in the text.
    pub starts: Vec<usize>,
    /// Whether it is known that no term absorbs another.
    pub is_minimal: bool,
    /// Whether any terms come from multiplying out, so that a short text may have made many.
    pub is_expanded: bool,
}

impl Parsed {
    /// Numbers the variables of `sum` in the natural order of their `names`.
    pub(super) fn new(sum: Sum, names: Vec<String>, form: Form, is_expanded: bool) -> Self {
        let mut order: Vec<(u32, String)> = (0..).zip(names).collect();
        order.sort_by(|a, b| natural_order(&a.1, &b.1));
        let signs = form.signs();
        let mut numbers = vec![0; order.len() * signs as usize];
        for (rank, (variable, _)) in (0..).zip(&order) {
            for sign in 0..signs {
                numbers[(variable * signs + sign) as usize] = rank * signs + sign;
            }
        }
        Self {
            names: order.into_iter().map(|(_, name)| name).collect(),
            terms: sum.terms.renumbered(&numbers),
            starts: sum.starts,
            is_minimal: sum.is_minimal,
            is_expanded,
        }
    }
}
