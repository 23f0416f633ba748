//! Berkeley PLA files, as Espresso reads and writes them.
//!
//! A row is a cube over the inputs, then a mark for each output. An output is the OR of the cubes
//! that are marked 1 for it.

use foldhash::HashSet;
use indexmap::IndexSet;

use super::cubes::combine;
use super::expand::{Expander, Gate};
use super::function;
use super::names::{is_name, is_word, word_end};
use super::scan::{Scanner, error_at};
use super::sum::{Parsed, Sum};
use crate::text::{counted, number, quoted};
use crate::{Error, Result};

/// The most inputs, and the most outputs.
const MOST_COLUMNS: usize = 1 << 16;

const TYPES: [&str; 7] = ["f", "fd", "fr", "fdr", "r", "dr", "esop"];

/// The inputs or the outputs.
#[derive(Default)]
struct Plane {
    width: Option<usize>,
    labels: Option<Vec<String>>,
}

#[derive(Default)]
pub(super) struct Pla<'a> {
    text: &'a str,
    inputs: Plane,
    outputs: Plane,
    /// Which sets the rows list: `f` for on, `r` for off and `d` for don't care.
    kind: Option<&'a str>,
    /// The count that `.p` gives, and where.
    promised_rows: Option<(usize, usize)>,
    /// All rows end to end, in the marks `0`, `1`, `-` and `~`.
    marks: Vec<u8>,
    /// Where each row starts in the text.
    starts: Vec<usize>,
}

/// No formula starts with a dot.
pub(super) fn starts(text: &str) -> bool {
    Scanner { text, position: 0 }.peek() == Some(b'.')
}

pub(super) fn read<'a>(text: &'a str, notes: &mut Vec<String>) -> Result<Pla<'a>> {
    let mut pla = Pla {
        text,
        ..Pla::default()
    };
    let mut scanner = Scanner { text, position: 0 };
    let mut is_ended = false;
    while let Some(first) = scanner.peek() {
        let start = scanner.position;
        let line = scanner.take_line().split('#').next().unwrap_or_default();
        if is_ended {
            return Err(
                error_at(text, start, "the text goes on after .e").remedy("give one PLA at a time")
            );
        } else if first != b'.' {
            pla.row(line, start)?;
        } else if matches!(line.trim_end(), ".e" | ".end") {
            is_ended = true;
        } else {
            pla.keyword(line, start, notes)?;
        }
    }
    pla.check_rows(is_ended, notes)?;
    Ok(pla)
}

impl<'a> Pla<'a> {
    fn keyword(&mut self, line: &'a str, start: usize, notes: &mut Vec<String>) -> Result<()> {
        let text = self.text;
        let mut words = line.split_whitespace();
        let (keyword, values) = (words.next().unwrap_or_default(), Vec::from_iter(words));
        let fault = |cause: &str, remedy: &str| {
            error_at(text, start, format!("{} {cause}", quoted(keyword))).remedy(remedy)
        };
        let count = values
            .first()
            .filter(|_| values.len() == 1)
            .and_then(|value| value.parse().ok());
        let plane = if keyword.starts_with(".i") {
            &mut self.inputs
        } else {
            &mut self.outputs
        };
        let is_repeated = match keyword {
            ".i" | ".o" => {
                let least = usize::from(keyword == ".o");
                let width = count.filter(|count| (least..=MOST_COLUMNS).contains(count));
                let remedy = format!("give one number, from {least} to {}", number(MOST_COLUMNS));
                let width = width.ok_or_else(|| fault("has no valid count", &remedy))?;
                plane.width.replace(width).is_some()
            }
            ".ilb" | ".ob" => {
                if plane.width != Some(values.len()) {
                    let cause = format!("has {}", counted(values.len(), "name"));
                    return Err(fault(
                        &cause,
                        "give .i and .o first, and then as many names as they count",
                    ));
                }
                let label = |&label: &&str| match keyword {
                    ".ilb" => as_name(label),
                    _ => label.into(),
                };
                let labels: Vec<String> = values.iter().map(label).collect();
                let mut seen = HashSet::default();
                if let Some(twice) = labels.iter().find(|&label| !seen.insert(label)) {
                    return Err(fault(
                        &format!("gives the name {} twice", quoted(twice)),
                        "rename one",
                    ));
                }
                if let Some((old, new)) = values.iter().zip(&labels).find(|(old, new)| old != new) {
                    notes.push(format!(
                        "labels that a formula cannot hold are respelled, such as {} as {}",
                        quoted(old),
                        quoted(new)
                    ));
                }
                plane.labels.replace(labels).is_some()
            }
            ".p" => {
                let rows =
                    count.ok_or_else(|| fault("has no valid count", "give the number of rows"))?;
                self.promised_rows.replace((rows, start)).is_some()
            }
            ".type" => match values[..] {
                [kind] if TYPES.contains(&kind) => self.kind.replace(kind).is_some(),
                _ => {
                    return Err(fault(
                        "is unknown",
                        &format!("the types are {}", TYPES.join(", ")),
                    ));
                }
            },
            ".phase" if values.concat().bytes().all(|phase| phase == b'1') => false,
            _ => {
                let remedy =
                    "a PLA of two-valued functions has .i, .o, .ilb, .ob, .p, .type and .e";
                return Err(fault("is not supported", remedy));
            }
        };
        if is_repeated {
            return Err(fault("stands twice", "give one PLA at a time"));
        }
        Ok(())
    }

    /// The numbers of inputs and outputs, which must be known at `position`.
    fn widths(&self, position: usize) -> Result<(usize, usize)> {
        self.inputs.width.zip(self.outputs.width).ok_or_else(|| {
            error_at(
                self.text,
                position,
                "the numbers of inputs and outputs are not given",
            )
            .remedy("start the PLA with .i and .o, such as .i 3 and .o 1")
        })
    }

    /// A long row may go on over several lines, but ends with one.
    fn row(&mut self, line: &str, start: usize) -> Result<()> {
        let (inputs, outputs) = self.widths(start)?;
        if self.marks.len() == self.starts.len() * (inputs + outputs) {
            self.starts.push(start);
        }
        let first = (self.starts.len() - 1) * (inputs + outputs);
        for (offset, mark) in line
            .char_indices()
            .filter(|&(_, c)| !c.is_whitespace() && c != '|')
        {
            let column = self.marks.len() - first;
            self.marks.push(match (mark, column >= inputs) {
                _ if column == inputs + outputs => return Err(self.misshapen_row(inputs, outputs)),
                ('0', _) => b'0',
                ('1', _) | ('4', true) => b'1',
                ('-' | '2', _) => b'-',
                ('~' | '3', true) => b'~',
                _ => {
                    let cause = format!("expected 0, 1 or -, found {}", quoted(&mark.to_string()));
                    return Err(error_at(self.text, start + offset, cause).remedy(
                        "a row has a mark for each input and each output, such as: 1-0 1",
                    ));
                }
            });
        }
        Ok(())
    }

    fn misshapen_row(&self, inputs: usize, outputs: usize) -> Error {
        let cause = format!(
            "this row does not have {} and {}",
            counted(inputs, "input"),
            counted(outputs, "output")
        );
        error_at(self.text, self.starts[self.starts.len() - 1], cause)
            .remedy("correct the row, or .i and .o")
    }

    fn check_rows(&self, is_ended: bool, notes: &mut Vec<String>) -> Result<()> {
        let (inputs, outputs) = self.widths(0)?;
        let rows = self.starts.len();
        if self.marks.len() != rows * (inputs + outputs) {
            return Err(self.misshapen_row(inputs, outputs));
        }
        if let Some((promised, start)) =
            self.promised_rows.filter(|&(promised, _)| promised != rows)
        {
            let cause = format!(
                ".p counts {}, but the file has {}",
                counted(promised, "row"),
                number(rows)
            );
            if rows < promised && !is_ended {
                return Err(error_at(self.text, start, cause)
                    .remedy("it seems to be cut short; if it is whole, correct .p"));
            }
            notes.push(cause);
        }
        let kind = self.kind.unwrap_or("fd");
        let has_dashes =
            || (self.marks.chunks(inputs + outputs)).any(|row| row[inputs..].contains(&b'-'));
        if matches!(kind, "fr" | "fdr") || kind.contains('d') && has_dashes() {
            notes.push(format!(
                "don't-cares are not used: an output is {0} exactly where a row marks it {0}",
                u8::from(!self.lists_only_zeros())
            ));
        }
        Ok(())
    }

    fn lists_only_zeros(&self) -> bool {
        matches!(self.kind, Some("r" | "dr"))
    }

    /// An only output needs no name.
    pub fn output_names(&self) -> Vec<Option<String>> {
        match (&self.outputs.labels, self.outputs.width) {
            (Some(labels), _) => labels.iter().cloned().map(Some).collect(),
            (None, Some(width @ 2..)) => {
                (0..width).map(|index| Some(format!("y{index}"))).collect()
            }
            _ => vec![None],
        }
    }

    pub fn output(&self, index: usize, expander: &mut Expander) -> Result<Parsed> {
        let (inputs, outputs) = self.widths(0)?;
        let listed = if self.lists_only_zeros() { b'0' } else { b'1' };
        expander.has_expanded = false;
        let (mut columns, mut cubes) = (IndexSet::new(), Sum::default());
        let rows = self.marks.chunks(inputs + outputs).zip(&self.starts);
        for (row, &start) in rows.filter(|(row, _)| row[inputs + index] == listed) {
            expander.allowance.pay_at(inputs, start)?;
            let fixed = (0..inputs).filter(|&column| row[column] != b'-');
            let literal =
                |column| 2 * columns.insert_full(column).0 as u32 + u32::from(row[column] == b'0');
            cubes.push(fixed.map(literal), start);
        }
        let start = self.starts.first().copied().unwrap_or(0);
        let gate = if self.kind == Some("esop") {
            Gate::Xor
        } else {
            Gate::Or
        };
        let mut sum = combine(cubes, columns.len(), gate, expander)?;
        if self.lists_only_zeros() {
            sum = expander.apply(Gate::Not, vec![sum], start)?;
        }
        let name = |column: usize| match &self.inputs.labels {
            Some(labels) => labels[column].clone(),
            None => format!("x{column}"),
        };
        let names: Vec<String> = columns.into_iter().map(name).collect();
        expander
            .allowance
            .pay_at(names.iter().map(String::len).sum(), start)?;
        Ok(Parsed::new(
            sum,
            names,
            expander.form,
            expander.has_expanded,
        ))
    }
}

/// `label`, respelled where it would not read back as one variable.
fn as_name(label: &str) -> String {
    let (word, suffix) = label.split_at(word_end(label, 0));
    if is_name(label) && !(function::is_known(word) && suffix.starts_with('(')) {
        return label.into();
    }
    let name = label.replace(|c| !is_word(c), "_");
    if is_name(&name) {
        name
    } else {
        format!("_{name}")
    }
}
