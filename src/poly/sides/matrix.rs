//! A polynomial's coefficients as a sparse matrix over GF(2).

use indexmap::IndexSet;

use crate::poly::terms::{TermList, Terms};

/// No row and no column is empty.
pub(super) struct Matrix {
    /// The columns of the ones, row after row.
    columns: Vec<u32>,
    /// Where each row starts, and where the last one ends.
    bounds: Vec<usize>,
    width: usize,
}

impl Matrix {
    /// From the row and the column of each one.
    pub fn new(ones: &[(u32, u32)], height: usize, width: usize) -> Self {
        let mut bounds = vec![0; height + 1];
        ones.iter().for_each(|&(row, _)| bounds[row as usize] += 1);
        for row in 1..=height {
            bounds[row] += bounds[row - 1];
        }
        let mut columns = vec![0; ones.len()];
        for &(row, column) in ones.iter().rev() {
            bounds[row as usize] -= 1;
            columns[bounds[row as usize]] = column;
        }
        Self {
            columns,
            bounds,
            width,
        }
    }

    pub fn height(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn ones(&self) -> usize {
        self.columns.len()
    }

    /// The columns where a row has a one, in any order.
    pub fn row(&self, row: usize) -> &[u32] {
        &self.columns[self.bounds[row]..self.bounds[row + 1]]
    }

    pub fn transposed(&self) -> Self {
        let mirrored = |row| {
            self.row(row)
                .iter()
                .map(move |&column| (column, row as u32))
        };
        let ones: Vec<_> = (0..self.height()).flat_map(mirrored).collect();
        Self::new(&ones, self.width, self.height())
    }
}

/// A matrix, with the monomial that each row and each column stands for.
pub(super) struct Cut {
    pub matrix: Matrix,
    pub rows: Monomials,
    pub columns: Monomials,
}

#[derive(Default)]
pub(super) struct Monomials(IndexSet<Box<[u32]>, foldhash::fast::RandomState>);

impl Cut {
    pub fn new(terms: &Terms, is_left: &[bool]) -> Self {
        let (mut rows, mut columns) = (Monomials::default(), Monomials::default());
        let mut halves = [Vec::new(), Vec::new()];
        let place = |monomial: &[u32]| {
            halves.iter_mut().for_each(Vec::clear);
            for &variable in monomial {
                halves[usize::from(is_left[variable as usize])].push(variable);
            }
            (rows.number(&halves[1]), columns.number(&halves[0]))
        };
        let ones: Vec<_> = terms.iter().map(place).collect();
        let matrix = Matrix::new(&ones, rows.0.len(), columns.0.len());
        Self {
            matrix,
            rows,
            columns,
        }
    }
}

impl Monomials {
    fn number(&mut self, monomial: &[u32]) -> u32 {
        let known = self.0.get_index_of(monomial);
        known.unwrap_or_else(|| self.0.insert_full(monomial.into()).0) as u32
    }

    /// The number of the monomial 1.
    pub fn constant(&self) -> Option<u32> {
        self.0.get_index_of(&[][..]).map(|index| index as u32)
    }

    /// The sum of the monomials with these numbers.
    pub fn sum(&self, numbers: impl IntoIterator<Item = u32>) -> Terms {
        let mut sum = TermList::default();
        for number in numbers {
            sum.push(self.0[number as usize].iter().copied());
        }
        sum.cancelled()
    }
}
