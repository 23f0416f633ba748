//! From the cubes of a PLA output to its terms.

use super::expand::{Expander, Gate};
use super::sum::{Form, Sum};
use super::truth_table::{MOST_VARIABLES, TruthTable};
use crate::Result;

/// The `Or` or the `Xor` of `cubes`, which are numbered like the terms of a DNF, over `variables`.
pub(super) fn combine(
    cubes: Sum,
    variables: usize,
    gate: Gate,
    expander: &mut Expander,
) -> Result<Sum> {
    let start = cubes.starts.first().copied().unwrap_or(0);
    if expander.form == Form::Polynomial && variables <= MOST_VARIABLES {
        // Multiplied out, a cube has a monomial for each subset of its negated variables.
        let variables = Vec::from_iter(0..variables as u32);
        expander.allowance.start = start;
        let table = TruthTable::of_cubes(
            &cubes.terms,
            &variables,
            gate == Gate::Xor,
            &mut expander.allowance,
        )?;
        let terms = table.terms(&mut expander.allowance)?.into_list();
        return Ok(Sum {
            starts: vec![start; terms.len()],
            terms,
            is_minimal: false,
        });
    }
    let mut operands = Vec::new();
    for (cube, &start) in cubes.terms.iter().zip(&cubes.starts) {
        let factor = |literal: &u32| {
            let mut factor = Sum::of_term([literal / 2], start);
            if literal % 2 == 1 {
                factor.push([], start);
            }
            factor
        };
        operands.push(match expander.form {
            Form::Dnf => Sum::of_term(cube.iter().copied(), start),
            Form::Polynomial => {
                expander.apply(Gate::And, cube.iter().map(factor).collect(), start)?
            }
        });
    }
    expander.apply(gate, operands, start)
}
