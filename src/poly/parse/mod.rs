//! From text to sums of terms: formulas in any notation, PLA files, and the commands' own output.

mod allowance;
mod conventions;
mod cubes;
mod expand;
mod function;
mod grammar;
mod literals;
mod mistakes;
mod names;
mod pla;
mod printed;
mod scan;
mod sum;
mod truth_table;

pub(super) use self::allowance::too_many_comparisons;
use self::expand::Expander;
pub(super) use self::scan::error_at;
pub(super) use self::sum::{Form, Parsed};
use crate::message::{flag, message};
use crate::text::{quoted, suggestion};
use crate::{Error, ErrorKind, Result};

/// The formulas of `text` with their names, or only the one named `wanted`.
pub(super) fn parse(
    text: &str,
    form: Form,
    juxtapose: bool,
    wanted: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<Vec<(Option<String>, Parsed)>> {
    let mut expander = Expander::new(text, form);
    if pla::starts(text) {
        let pla = pla::read(text, notes)?;
        let parse = |(index, name)| Ok((name, pla.output(index, &mut expander)?));
        return (chosen(pla.output_names(), wanted)?.into_iter().map(parse)).collect();
    }
    let (names, ranges): (_, Vec<_>) = printed::sections(text, form)?.into_iter().unzip();
    let parse = |(index, name): (usize, _)| {
        let range = ranges[index].clone();
        Ok((
            name,
            grammar::parse(range, juxtapose, &mut expander, notes)?,
        ))
    };
    chosen(names, wanted)?.into_iter().map(parse).collect()
}

/// The outputs to read, with their numbers.
fn chosen(
    names: Vec<Option<String>>,
    wanted: Option<&str>,
) -> Result<Vec<(usize, Option<String>)>> {
    let Some(wanted) = wanted else {
        return Ok(names.into_iter().enumerate().collect());
    };
    if let Some(index) = (names.iter()).position(|name| name.as_deref() == Some(wanted)) {
        return Ok(vec![(index, Some(wanted.into()))]);
    }
    let known: Vec<String> = names.into_iter().flatten().collect();
    let remedy = if known.is_empty() {
        message!(
            "it holds one formula, without a name: leave out {}",
            flag("output")
        )
    } else {
        suggestion(wanted, &known, "output").into()
    };
    let cause = format!("there is no output {}", quoted(wanted));
    Err(Error::new(ErrorKind::Usage, cause).remedy(remedy))
}
