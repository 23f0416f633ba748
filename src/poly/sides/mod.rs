//! Polynomials over two sides X and Y: F = Σ Gk(X)·Hk(Y), and F = G(X)·H(Y) + D.
//!
//! Given the sides, F is a matrix with X's monomials down and Y's across. A product G·H is then a
//! matrix of rank one. Both problems share the search for the sides, and differ in what a matrix
//! costs.

mod groups;
mod matrix;
mod near_product;
mod rank;
mod search;
mod sparse_bits;
mod sum_of_products;

pub use near_product::NearProduct;
pub use sum_of_products::SumOfProducts;
