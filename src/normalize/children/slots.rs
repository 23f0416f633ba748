//! Numbered columns, and whether they are the slots of a list: `phone1` to `phone3`, but not `address1` and `address2`.
//!
//! Slots fill from the first, in varying number, with values of one kind that a row does not repeat.
//! Columns of numbers that are named for successive years are a child table too.

use foldhash::HashSet;
use indexmap::IndexMap;

use super::choice::Verdict;
use crate::Result;
use crate::table::{Column, Relation};
use crate::value::{Meaning, Name, commonest};

const YEARS: std::ops::RangeInclusive<i64> = 1800..=2200;
const FEWEST_YEARS: usize = 3;
const MOST_SAMPLED: usize = 20_000;

/// Sets of columns with the same numbers, such as `item1_sku`, `item2_sku` and `item1_qty`, `item2_qty`.
pub(super) struct Numbered {
    /// What stands before the number in the first set.
    pub stem: String,
    pub numbers: Vec<i64>,
    /// For each set, its column at each number.
    pub members: Vec<Vec<usize>>,
    /// Whether other columns have this stem and other numbers, so that the numbers may name different things.
    is_ragged: bool,
}

/// The numbered columns among `names`. Each column is in one group at most.
pub(super) fn numbered(names: &[String]) -> Vec<Numbered> {
    let is_joint = |c: char| !c.is_alphanumeric();
    let mut series = IndexMap::<(&str, &str), Vec<(i64, usize)>>::new();
    for (column, name) in names.iter().enumerate() {
        for digits in name.split(|c: char| !c.is_ascii_digit()) {
            let start = digits.as_ptr().addr() - name.as_ptr().addr();
            if let Ok(number) = digits.parse::<u32>() {
                let around = (&name[..start], &name[start + digits.len()..]);
                series
                    .entry(around)
                    .or_default()
                    .push((number.into(), column));
            }
        }
    }
    let positions = foldhash::HashMap::from_iter(names.iter().map(String::as_str).zip(0..));
    let (mut groups, mut used) = (Vec::<Numbered>::new(), HashSet::default());
    for ((before, after), mut columns) in series {
        columns.sort_unstable();
        let stem = before.trim_end_matches(is_joint);
        // A repeated header has no number where it first stands.
        let bare = [format!("{stem}{after}"), stem.into()]
            .into_iter()
            .take(1 + usize::from(after.chars().all(is_joint)));
        if let Some(&first) = bare
            .filter_map(|name| positions.get(&*name))
            .next()
            .filter(|_| columns[0].0 <= 2)
        {
            columns.insert(0, (columns[0].0 - 1, first));
        }
        let (mut numbers, columns): (Vec<i64>, Vec<usize>) = columns.into_iter().unzip();
        let are_years = numbers.iter().all(|number| YEARS.contains(number));
        let is_run = numbers
            .windows(2)
            .all(|pair| pair[1] == pair[0] + 1 || (are_years && pair[1] > pair[0]));
        if numbers.len() < 2
            || !is_run
            || !(are_years || numbers[0] <= 1)
            || columns.iter().any(|column| used.contains(column))
        {
            continue;
        }
        if !are_years {
            numbers = (1..).take(columns.len()).collect();
        }
        used.extend(columns.iter().copied());
        let is_interleaved =
            |group: &Numbered| (group.members[0][0]..group.members[0][1]).contains(&columns[0]);
        match groups
            .iter_mut()
            .find(|group| group.numbers == numbers && (group.stem == stem || is_interleaved(group)))
        {
            Some(group) => group.members.push(columns),
            None => {
                let is_ragged = groups
                    .iter_mut()
                    .filter(|group| group.stem == stem)
                    .map(|group| group.is_ragged = true)
                    .count()
                    > 0;
                groups.push(Numbered {
                    stem: stem.into(),
                    numbers,
                    members: vec![columns],
                    is_ragged,
                });
            }
        }
    }
    groups
}

/// A sample of a column's cells as text, with null as empty text.
fn cells(column: &Column) -> Result<Vec<String>> {
    let (texts, rows) = (column.dictionary().spelled(false)?, column.groups().rows());
    let sample = (0..rows).step_by(rows.div_ceil(MOST_SAMPLED).max(1));
    Ok(sample
        .map(|row| texts.value(column.codes().get(row) as usize).into())
        .collect())
}

/// `555-0101` and `555-0199` have one shape, and so have two e-mail addresses. Words have none, even beside a number.
fn shape(text: &str) -> Option<String> {
    let class = |c: char| match c {
        _ if c.is_numeric() => '9',
        _ if c.is_alphabetic() => 'a',
        _ => c,
    };
    let mut classes = Vec::from_iter(text.chars().map(class));
    classes.dedup();
    match text.contains('@') {
        true => Some("@".into()),
        false => (classes.contains(&'9') && !(classes.contains(&' ') && classes.contains(&'a')))
            .then(|| classes.into_iter().collect()),
    }
}

/// Whether the later slots hold what the first does, and a row seldom has one value twice.
fn are_items(slots: &[Vec<String>]) -> bool {
    let filled = |slots: &'_ [Vec<String>]| {
        Vec::from_iter(
            slots
                .iter()
                .flatten()
                .filter(|text| !text.is_empty())
                .cloned(),
        )
    };
    let (first, later) = (filled(&slots[..1]), filled(&slots[1..]));
    let known = HashSet::from_iter(&first);
    let usual = commonest(first.iter().map(|text| shape(text))).flatten();
    let mostly_usual = |texts: &[String]| {
        2 * texts.iter().filter(|text| shape(text) == usual).count() > texts.len()
    };
    let share_values =
        10 * later.iter().filter(|text| known.contains(text)).count() >= 3 * later.len();
    let repeats = (0..slots[0].len()).filter(|&row| {
        let mut seen = HashSet::default();
        slots
            .iter()
            .any(|slot| !slot[row].is_empty() && !seen.insert(&slot[row]))
    });
    let several = slots[1].iter().filter(|text| !text.is_empty()).count();
    several > 0
        && 4 * repeats.count() <= several
        && (share_values || (usual.is_some() && mostly_usual(&first) && mostly_usual(&later)))
}

impl Numbered {
    /// `table` is typed.
    pub fn judge(&self, table: &Relation) -> Result<Verdict> {
        let columns =
            |member: &[usize]| Vec::from_iter(member.iter().map(|&column| table.column(column)));
        let is_number = |column: &&Column| column.dictionary().plain_type().is_numeric();
        if YEARS.contains(&self.numbers[0]) {
            let are_numbers = |member: &Vec<usize>| {
                2 * columns(member).into_iter().filter(is_number).count() > member.len()
            };
            return Ok(
                match (
                    self.numbers.len() >= FEWEST_YEARS,
                    self.members.iter().any(are_numbers),
                ) {
                    (true, true) => Verdict::Yes,
                    (true, false) => Verdict::Perhaps,
                    _ => Verdict::No,
                },
            );
        }
        let sample = |member: &Vec<usize>| {
            columns(member)
                .into_iter()
                .map(cells)
                .collect::<Result<Vec<_>>>()
        };
        let members: Vec<Vec<Vec<String>>> =
            self.members.iter().map(sample).collect::<Result<_>>()?;
        let (mut used, mut partly, mut gapped) = (0, 0, 0);
        for row in 0..members[0][0].len() {
            let is_filled =
                |&slot: &usize| members.iter().any(|member| !member[slot][row].is_empty());
            let filled = Vec::from_iter((0..self.numbers.len()).filter(is_filled));
            if let Some(&last) = filled.last() {
                used += 1;
                partly += usize::from(filled.len() < self.numbers.len());
                gapped += usize::from(last >= filled.len());
            }
        }
        let items = Vec::from_iter(
            self.members
                .iter()
                .zip(&members)
                .filter(|(_, cells)| are_items(cells)),
        );
        // Measurements and answers share their values whatever they are about.
        let names_things = |(member, _): &(&Vec<usize>, _)| {
            let first = table.column(member[0]);
            let is_code = matches!(
                Name::new(first.name()).meaning,
                Meaning::Identifier | Meaning::Code | Meaning::Contact
            );
            is_code || !is_number(&first)
        };
        let vary = 10 * partly >= used;
        Ok(
            match (items.is_empty() || !vary, items.iter().any(names_things)) {
                (true, _) => Verdict::No,
                (_, true) if 10 * gapped <= used && !self.is_ragged => Verdict::Yes,
                _ => Verdict::Perhaps,
            },
        )
    }
}
