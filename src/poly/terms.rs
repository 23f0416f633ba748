//! Sparse monomials over numbered variables.

use std::cmp::Ordering;

use foldhash::HashSet;
use rayon::prelude::*;

/// Monomials in any order, each a list of variables from highest to lowest.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct TermList {
    variables: Vec<u32>,
    ends: Vec<usize>,
}

impl TermList {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The length of the polynomial: its monomials and their variables, counted together.
    pub fn size(&self) -> usize {
        self.variables.len() + self.ends.len()
    }

    pub fn get(&self, index: usize) -> &[u32] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.variables[start..self.ends[index]]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u32]> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    pub fn push(&mut self, descending: impl IntoIterator<Item = u32>) {
        self.variables.extend(descending);
        self.ends.push(self.variables.len());
    }

    /// Takes away the monomials from number `first` on.
    pub(super) fn split_off(&mut self, first: usize) -> Self {
        let start = first.checked_sub(1).map_or(0, |before| self.ends[before]);
        Self {
            variables: self.variables.split_off(start),
            ends: self.ends.drain(first..).map(|end| end - start).collect(),
        }
    }

    /// How many monomials hold each of the first `variables` variables.
    pub fn occurrences(&self, variables: usize) -> Vec<usize> {
        let mut counts = vec![0; variables];
        for &variable in &self.variables {
            counts[variable as usize] += 1;
        }
        counts
    }

    /// Renames variable `v` to `numbers[v]`, and puts each monomial back in order. No monomial
    /// may hold a variable twice.
    pub fn renumbered(mut self, numbers: &[u32]) -> Self {
        let mut rest = &mut self.variables[..];
        let mut start = 0;
        let monomials: Vec<&mut [u32]> = (self.ends.iter())
            .filter_map(|&end| rest.split_off_mut(..end - std::mem::replace(&mut start, end)))
            .collect();
        let words = numbers
            .iter()
            .max()
            .map_or(0, |&most| most as usize / 64 + 1);
        (monomials.into_par_iter().with_min_len(256)).for_each_init(Vec::new, |bits, monomial| {
            monomial.iter_mut().for_each(|v| *v = numbers[*v as usize]);
            if monomial.len() < words.max(16) {
                monomial.sort_unstable_by(|a, b| b.cmp(a));
            } else {
                bits.resize(words, 0);
                sort_dense(monomial, bits);
            }
        });
        self
    }

    /// The sum over GF(2): equal monomials cancel in pairs.
    pub fn cancelled(self) -> Terms {
        self.sorted(|copies| copies % 2 == 1)
    }

    /// The set of monomials: equal ones count once.
    pub fn distinct(self) -> Terms {
        self.sorted(|_| true)
    }

    fn sorted(self, keep: impl Fn(usize) -> bool) -> Terms {
        if self.iter().is_sorted_by(|a, b| a < b) {
            return Terms(self);
        }
        let mut monomials: Vec<&[u32]> = self.iter().collect();
        monomials.par_sort_unstable();
        let mut sorted = Self::default();
        sorted.variables.reserve(self.variables.len());
        for run in monomials
            .chunk_by(|a, b| a == b)
            .filter(|run| keep(run.len()))
        {
            sorted.push(run[0].iter().copied());
        }
        Terms(sorted)
    }
}

/// Sorts through a bit set, which is all zeros before and after.
fn sort_dense(monomial: &mut [u32], bits: &mut [u64]) {
    for &variable in &*monomial {
        bits[variable as usize / 64] |= 1 << (variable % 64);
    }
    let mut position = monomial.len();
    for (index, word) in bits.iter_mut().enumerate() {
        while *word != 0 {
            position -= 1;
            monomial[position] = index as u32 * 64 + word.trailing_zeros();
            *word &= *word - 1;
        }
    }
}

/// A polynomial: distinct monomials, sorted as their bit sets would sort as integers. Taking a
/// derivative or setting a variable to zero keeps that order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Terms(TermList);

impl std::ops::Deref for Terms {
    type Target = TermList;

    fn deref(&self) -> &TermList {
        &self.0
    }
}

impl Terms {
    pub fn into_list(self) -> TermList {
        self.0
    }

    /// `rename` must keep the order of the variables.
    pub fn renamed(&self, rename: impl Fn(u32) -> u32) -> Self {
        Self(TermList {
            variables: self.variables.iter().map(|&v| rename(v)).collect(),
            ends: self.ends.clone(),
        })
    }

    pub fn lowest_variable(&self) -> Option<u32> {
        self.variables.iter().copied().min()
    }

    /// The monomials as a dictionary would list them, with the constant last.
    pub fn in_reading_order(&self) -> Vec<&[u32]> {
        let mut monomials: Vec<&[u32]> = self.iter().collect();
        monomials.par_sort_unstable_by(|a, b| {
            (a.is_empty().cmp(&b.is_empty())).then_with(|| a.iter().rev().cmp(b.iter().rev()))
        });
        monomials
    }

    pub fn derivative(&self, variable: u32) -> Self {
        let mut derivative = TermList::default();
        for monomial in self.iter().filter(|monomial| holds(monomial, variable)) {
            derivative.push(without(monomial, variable));
        }
        Self(derivative)
    }

    pub fn at_zero(&self, variable: u32) -> Self {
        let mut rest = TermList::default();
        for monomial in self.iter().filter(|monomial| !holds(monomial, variable)) {
            rest.push(monomial.iter().copied());
        }
        Self(rest)
    }

    /// Whether `variable + 1` divides the polynomial, that is, whether dF/dx = F(x=0).
    pub fn has_divisor_plus_one(&self, variable: u32) -> bool {
        let mut lacking = self.iter().filter(|monomial| !holds(monomial, variable));
        let matched = (self.iter().filter(|monomial| holds(monomial, variable))).all(|monomial| {
            (lacking.next())
                .is_some_and(|other| without(monomial, variable).eq(other.iter().copied()))
        });
        matched && lacking.next().is_none()
    }

    /// The distinct monomials that are left when only some variables are kept.
    pub fn project(&self, keep: impl Fn(u32) -> bool) -> Self {
        let mut seen = HashSet::<Box<[u32]>>::default();
        let mut projection = TermList::default();
        let mut kept = Vec::new();
        for monomial in self.iter() {
            kept.clear();
            kept.extend(monomial.iter().copied().filter(|&variable| keep(variable)));
            if !seen.contains(&kept[..]) {
                seen.insert(kept[..].into());
                projection.push(kept.iter().copied());
            }
        }
        projection.distinct()
    }

    pub fn plus(&self, other: &Self) -> Self {
        let mut sum = TermList::default();
        let (mut left, mut right) = (self.iter().peekable(), other.iter().peekable());
        while let (Some(a), Some(b)) = (left.peek(), right.peek()) {
            let smaller = match a.cmp(b) {
                Ordering::Less => left.next(),
                Ordering::Greater => right.next(),
                Ordering::Equal => {
                    left.next();
                    right.next();
                    None
                }
            };
            if let Some(monomial) = smaller {
                sum.push(monomial.iter().copied());
            }
        }
        left.chain(right)
            .for_each(|monomial| sum.push(monomial.iter().copied()));
        Self(sum)
    }

    /// The product with x·x = x.
    pub fn times(&self, other: &Self) -> Self {
        let mut product = TermList::default();
        let mut union = Vec::new();
        for a in self.iter() {
            for b in other.iter() {
                union.extend(a.iter().chain(b));
                union.sort_by(|a: &u32, b| b.cmp(a));
                union.dedup();
                product.push(union.drain(..));
            }
        }
        product.cancelled()
    }
}

pub(super) fn holds(monomial: &[u32], variable: u32) -> bool {
    monomial
        .binary_search_by(|other| variable.cmp(other))
        .is_ok()
}

fn without(monomial: &[u32], variable: u32) -> impl Iterator<Item = u32> {
    monomial
        .iter()
        .copied()
        .filter(move |&other| other != variable)
}
