//! A matrix as the sum of the fewest matrices of rank one.
//!
//! 1. Take the rows from the lightest to the heaviest, and reduce each by those before it.
//! 2. A row that does not vanish is the right half of a new product.
//! 3. A row that does is a sum of such rows, and joins the left half of each of their products.
//!
//! Invariant: the right halves are independent and span the rows, so their number is the rank. No
//! sum can be shorter, since each product adds at most one to the rank.

use super::matrix::Matrix;
use super::sparse_bits::SparseBits;

/// The ones at each of `rows` in each of `columns`.
#[derive(Clone)]
pub(super) struct Product {
    pub rows: SparseBits,
    pub columns: SparseBits,
}

impl Product {
    pub fn monomials(&self) -> usize {
        self.rows.count() + self.columns.count()
    }
}

/// What an addition costs besides its words.
const OVERHEAD: usize = 8;

/// The fewest products, unless that takes more `steps` than are left.
pub(super) fn fewest_products(matrix: &Matrix, steps: &mut usize) -> Option<Vec<Product>> {
    let mut order: Vec<usize> = (0..matrix.height()).collect();
    order.sort_by_key(|&row| matrix.row(row).len());
    // By highest column: a reduced row, and the products whose right halves sum to it.
    let mut pivots: Vec<Option<(SparseBits, SparseBits)>> = vec![None; matrix.width()];
    let mut products: Vec<(Vec<u32>, SparseBits)> = Vec::new();
    for row in order {
        let original = SparseBits::new(matrix.row(row));
        let (mut rest, mut used) = (original.clone(), SparseBits::default());
        while let Some((pivot, parts)) = rest
            .highest()
            .and_then(|column| pivots[column as usize].as_ref())
        {
            *steps = steps.checked_sub(
                OVERHEAD + rest.words() + pivot.words() + used.words() + parts.words(),
            )?;
            (rest, used) = (rest.plus(pivot), used.plus(parts));
        }
        if let Some(column) = rest.highest() {
            used.push(products.len() as u32);
            products.push((vec![row as u32], original));
            pivots[column as usize] = Some((rest, used));
        } else {
            *steps = steps.checked_sub(OVERHEAD * used.count())?;
            used.ones()
                .for_each(|product| products[product as usize].0.push(row as u32));
        }
    }
    let finish = |(rows, columns): (Vec<u32>, _)| Product {
        rows: SparseBits::new(&rows),
        columns,
    };
    Some(products.into_iter().map(finish).collect())
}

/// Rewrites G·H + G'·H' as (G + G')·H + G'·(H + H') wherever that saves monomials, while `steps` last.
pub(super) fn shorten(products: &mut [Product], mut steps: usize) {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for first in 0..products.len() {
            for second in (0..products.len()).filter(|&second| second != first) {
                let (a, b) = (&products[first], &products[second]);
                let words = a.rows.words() + b.rows.words() + a.columns.words() + b.columns.words();
                let Some(left) = steps.checked_sub(OVERHEAD + words) else {
                    return;
                };
                steps = left;
                let (rows, columns) = (a.rows.plus(&b.rows), a.columns.plus(&b.columns));
                if rows.count() + columns.count() < a.rows.count() + b.columns.count() {
                    (products[first].rows, products[second].columns) = (rows, columns);
                    has_changed = true;
                }
            }
        }
    }
}

/// Whether `products`, multiplied out and added up, are `matrix`.
pub(super) fn multiply_back(products: &[Product], matrix: &Matrix) -> bool {
    let mut sums = vec![SparseBits::default(); matrix.height()];
    for product in products {
        for row in product.rows.ones() {
            sums[row as usize] = sums[row as usize].plus(&product.columns);
        }
    }
    (sums.iter().enumerate()).all(|(row, sum)| *sum == SparseBits::new(matrix.row(row)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_check_rejects_a_sum_that_lacks_a_product() {
        let matrix = Matrix::new(&[(0, 0), (0, 1), (1, 1), (2, 0)], 3, 2);
        let products = fewest_products(&matrix, &mut 1000).unwrap();
        assert!(multiply_back(&products, &matrix));
        assert!(!multiply_back(&products[1..], &matrix));
        assert!(fewest_products(&matrix, &mut 1).is_none());
    }
}
