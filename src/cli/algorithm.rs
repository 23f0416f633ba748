//! The `--algorithm` option.

use clap::{Args, ValueEnum};

use crate::Algorithm;

#[derive(Args, Debug)]
pub(super) struct AlgorithmArg {
    /// How to find the factors; all give the same answer
    #[arg(long, value_name = "NAME", default_value = "modfd")]
    algorithm: Name,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Name {
    Modfd,
    ModfdRecursive,
    Fd,
    Gcd,
}

impl AlgorithmArg {
    pub fn chosen(&self) -> Algorithm {
        match self.algorithm {
            Name::Modfd => Algorithm::ModFd,
            Name::ModfdRecursive => Algorithm::ModFdRecursive,
            Name::Fd => Algorithm::Fd,
            Name::Gcd => Algorithm::Gcd,
        }
    }
}
