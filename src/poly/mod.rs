//! Multilinear polynomials over GF(2), Boolean formulas, and their factorization.
//!
//! The algorithms are those of Emelyanov and Ponomaryov, *On a Polytime Factorization Algorithm
//! for Multilinear Polynomials over F2*.
//!
//! ```
//! use tabdecomp::Algorithm;
//! use tabdecomp::poly::Polynomial;
//!
//! let polynomial: Polynomial = "x*u + x*v + y*u + y*v".parse()?;
//! let factors = polynomial.factor(Algorithm::default())?;
//! assert_eq!(factors[0].to_string(), "u + v");
//! assert_eq!(factors[1].to_string(), "x + y");
//! assert_eq!(&factors[0] * &factors[1], polynomial);
//! # Ok::<(), tabdecomp::Error>(())
//! ```

mod absorb;
mod bits;
mod dnf;
mod factor;
mod fd;
pub(crate) mod field;
mod gcd;
mod is_equal;
pub(crate) mod modfd;
mod notation;
mod parse;
mod polynomial;
mod shared;
mod sides;
mod terms;

pub use dnf::{Dnf, Literal};
pub use factor::Algorithm;
pub(crate) use factor::group_by_factor;
pub use notation::{Formula, Notation, Reading};
pub use polynomial::Polynomial;
pub use sides::{NearProduct, SumOfProducts};
pub(crate) use terms::TermList;
