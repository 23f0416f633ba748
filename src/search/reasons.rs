//! Why a table does not split, in its owner's terms.

use std::sync::Arc;

use super::decompose::Split;
use super::profile::number_in;
use super::work::Work;
use crate::factor::{Block, factor};
use crate::table::{Column, Grouping, Relation};
use crate::text::{counted, listed, number, quoted};
use crate::{Algorithm, Result};

/// Sentences, the most useful first.
pub(crate) fn reasons(split: &Split) -> Result<Vec<String>> {
    let table = &split.table;
    let shared = table.find_columns(&split.options.shared, "--shared")?;
    let exact = factor(table, &shared, Algorithm::ModFd)?;
    let free: Vec<usize> = exact
        .blocks
        .iter()
        .flat_map(|block| block.columns.clone())
        .collect();
    let key = listed(&split.options.shared, 5);
    let plain = match (table.rows(), table.width(), free.len()) {
        (0, _, _) => "It has no rows.".into(),
        (_, 1, _) => "It has only one column.".into(),
        (_, width, _) if width == shared.len() => {
            "Every column is shared, so none is left to separate.".into()
        }
        (1, _, _) => "It has only one row.".into(),
        (_, _, 0) if shared.is_empty() => "Every column is constant.".into(),
        (_, _, 0) if exact.groups.is_unique() => {
            format!("No two rows have the same {key}, so there is nothing to repeat or combine.")
        }
        (rows, _, 0) => format!(
            "All other columns follow from {key}, and the rest is {}, which --distinct drops.",
            counted(rows - exact.groups.count(), "duplicate row")
        ),
        (_, _, 1) => format!(
            "Only {} varies{}.",
            quoted(table.column(free[0]).name()),
            if shared.is_empty() {
                String::new()
            } else {
                format!(" within {key}")
            }
        ),
        _ => return obstacles(table, &shared, &exact.groups, &free),
    };
    Ok(vec![plain])
}

fn obstacles(
    table: &Relation,
    shared: &[usize],
    groups: &Arc<Grouping>,
    free: &[usize],
) -> Result<Vec<String>> {
    let unique: Vec<usize> = free
        .iter()
        .copied()
        .filter(|&column| table.column(column).groups().is_unique())
        .collect();
    if !unique.is_empty() {
        let (names, verb) = (
            listed(&table.names_of(&unique), 3),
            if unique.len() == 1 { "is" } else { "are" },
        );
        let mut reasons = vec![format!(
            "{names} {verb} different in every row, and a product would repeat each value."
        )];
        let rest: Vec<usize> = (0..table.width())
            .filter(|column| !unique.contains(column))
            .collect();
        if rest.len() > shared.len() + 1 && splits(&table.project(&rest), &table.names_of(shared))?
        {
            reasons.push(format!(
                "The other columns do split: leave out {names} with --ignore."
            ));
        }
        return Ok(reasons);
    }
    let distinct = table.distinct()?;
    if distinct.rows() < table.rows() && splits(&distinct, &table.names_of(shared))? {
        let duplicates = counted(table.rows() - distinct.rows(), "duplicate row");
        return Ok(vec![format!(
            "Only duplicates stand in the way: without its {duplicates} it splits. Add --distinct to drop them."
        )]);
    }
    let trimmed = table.map_columns(Column::trimmed)?;
    let merges_values = trimmed
        .columns()
        .iter()
        .zip(table.columns())
        .any(|(after, before)| after.distinct() < before.distinct());
    if merges_values && splits(&trimmed, &table.names_of(shared))? {
        return Ok(vec![
            "Only white space around some values stands in the way. Add --trim to remove it."
                .into(),
        ]);
    }
    Ok(vec![absent_pair(table, shared, groups, free).unwrap_or_else(|| {
        let scope = if shared.is_empty() { "" } else { " within a group" };
        format!("Some combinations of values{scope} are absent, or more frequent than a product would make them.")
    })])
}

fn splits(table: &Relation, shared: &[String]) -> Result<bool> {
    Ok(factor(
        table,
        &table.find_columns(shared, "--shared")?,
        Algorithm::ModFd,
    )?
    .blocks
    .len()
        > 1)
}

/// Two values that never meet, from the pair of columns that is nearest to a product: that is
/// the pair which the table's owner most likely expected to be one.
fn absent_pair(
    table: &Relation,
    shared: &[usize],
    groups: &Arc<Grouping>,
    free: &[usize],
) -> Option<String> {
    let mut work = Work::scaled(1 << 24, 2, table.cells(), None);
    let mut blocks: Vec<Block> = Vec::new();
    let mut linked = crate::disjoint::DisjointSets::new(free.len());
    let mut pairs = Vec::new();
    // Columns with few values give the examples that are easiest to read, and the cheapest to find.
    let mut free = free.to_vec();
    free.sort_by_key(|&column| table.column(column).distinct());
    for &column in &free {
        let block = Block::new(table, groups, vec![column]);
        if !work.afford(
            blocks
                .iter()
                .map(|other| other.tuples.meeting_steps(&block.tuples))
                .sum(),
        ) {
            break;
        }
        let widths = |block: &Block| block.totals(groups.count(), std::iter::repeat(1));
        for (index, other) in blocks.iter().enumerate() {
            let possible: u64 = widths(&block)
                .iter()
                .zip(widths(other))
                .map(|(a, b)| a * b)
                .sum();
            let mut present = 0;
            other
                .tuples
                .for_each_meeting(&block.tuples, |_, _, _| present += 1);
            if present < possible {
                pairs.push((present as f64 / possible as f64, index, blocks.len()));
                linked.join(&[index, blocks.len()]);
            }
        }
        blocks.push(block);
    }
    // Pairs explain the answer only if they tie all the columns together.
    let &(_, a, b) = pairs
        .iter()
        .rev()
        .max_by(|x, y| x.0.total_cmp(&y.0))
        .filter(|_| linked.sets(0..blocks.len()).len() == 1)?;
    let (a, b) = if free[a] < free[b] { (a, b) } else { (b, a) };
    let (row_a, row_b) = never_together(groups, &blocks[a], &blocks[b])?;
    let value = |column: usize, row: u32| {
        let column = table.column(column);
        let text = column.dictionary().show(column.codes().get(row as usize));
        format!(
            "{} = {}",
            crate::text::printable(column.name()),
            text.map_or_else(|| "null".into(), |text| quoted(&text))
        )
    };
    let scope: Vec<String> = shared.iter().map(|&column| value(column, row_a)).collect();
    let scope = if scope.is_empty() {
        String::new()
    } else {
        format!(" where {}", scope.join(" and "))
    };
    Some(format!(
        "{} and {} each occur{scope}, but never together.",
        value(free[a], row_a),
        value(free[b], row_b)
    ))
}

/// A row with a tuple of `a` and a row with a tuple of `b`, in one group, that no row combines.
fn never_together(groups: &Grouping, a: &Block, b: &Block) -> Option<(u32, u32)> {
    let widths = b.totals(groups.count(), std::iter::repeat(1));
    let mut partners = vec![0; a.tuples.count()];
    a.tuples
        .for_each_meeting(&b.tuples, |in_a, _, _| partners[in_a] += 1);
    let lonely =
        (0..partners.len()).find(|&tuple| partners[tuple] < widths[a.group_of[tuple] as usize])?;
    let mut met = vec![false; b.tuples.count()];
    a.tuples
        .for_each_meeting(&b.tuples, |in_a, in_b, _| met[in_b] |= in_a == lonely);
    let stranger =
        (0..met.len()).find(|&tuple| !met[tuple] && b.group_of[tuple] == a.group_of[lonely])?;
    Some((
        a.tuples.first_rows()[lonely],
        b.tuples.first_rows()[stranger],
    ))
}

/// Whether the last row is labelled as a total, or is blank but for sums of the rows above.
pub(crate) fn ends_in_total(table: &Relation) -> bool {
    const LABELS: &[&str] = &[
        "total",
        "totals",
        "totale",
        "totaal",
        "totalt",
        "totaux",
        "sum",
        "summe",
        "suma",
        "gesamt",
        "insgesamt",
        "overall",
        "razem",
        "итого",
        "合計",
        "合计",
    ];
    let Some(last) = table.rows().checked_sub(1).filter(|&last| last >= 2) else {
        return false;
    };
    let (mut has_blank, mut has_sum) = (false, false);
    for column in table.columns() {
        let code = column.codes().get(last);
        let text = column
            .dictionary()
            .show(code)
            .unwrap_or_default()
            .to_lowercase();
        if code as usize + 1 < column.distinct()
            || column.groups().first_rows()[code as usize] as usize != last
        {
            continue;
        }
        if text
            .split(|c: char| !c.is_alphabetic())
            .any(|word| LABELS.contains(&word))
        {
            return true;
        }
        has_blank |= text.trim().is_empty();
        if let Some(total) = number_in(&text).filter(|_| column.distinct() <= 1 << 16) {
            let amount = |(code, &rows): (u32, &u32)| {
                number_in(&column.dictionary().show(code).unwrap_or_default()).unwrap_or(0.0)
                    * f64::from(rows)
            };
            let sum: f64 = (0..code).zip(column.groups().sizes()).map(amount).sum();
            has_sum |= (sum - total).abs() <= 1e-6 * total.abs();
        }
    }
    has_blank && has_sum
}

/// A note, if the last row looks like a total and the table splits further without it.
pub(crate) fn total_spoils_split(input: &Relation, split: &Split) -> Result<Option<String>> {
    if split.options.max_defect.is_some() || !ends_in_total(input) {
        return Ok(None);
    }
    let body = input.take(&(0..input.rows() as u32 - 1).collect::<Vec<_>>())?;
    let parts = super::decompose(&body, &split.options)?.parts.len();
    Ok((parts > split.parts.len()).then(|| {
        format!("the last row looks like a total; without it the table splits into {} tables. Add --skip-last 1 to leave it out", number(parts))
    }))
}
