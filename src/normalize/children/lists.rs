//! Whether a column holds lists, and the items of its cells.
//!
//! The pieces of a name, an address or a sentence keep their places. The items of a list *move*:
//! one that follows another in some cell comes first, or alone, in some other.

use std::borrow::Cow;

use arrow::array::{Array, AsArray, LargeStringArray};
use arrow::datatypes::{DataType, Field, FieldRef, TimeUnit};
use foldhash::HashSet;

use super::Syntax;
use super::choice::Verdict;
use crate::normalize::names::Taken;
use crate::normalize::rows::from_typed;
use crate::table::Column;
use crate::value::{commonest, is_placeholder};

/// A separator, and the share of pieces that must move: in any column, and in one whose cells
/// mostly have several pieces, in many different numbers. The commoner a sign is in prose, the more it takes.
const SEPARATORS: [(&str, f64, f64); 5] = [
    ("|", 0.1, 0.1),
    (";", 0.5, 0.1),
    ("\n", 0.5, 0.3),
    (",", 0.5, 0.3),
    ("/", 0.8, 0.8),
];
const MANY_LENGTHS: usize = 4;
const MOST_SAMPLED: usize = 20_000;

/// The items of each value of a column, by code.
pub(super) type Items<'a> = Vec<Vec<Cow<'a, str>>>;

fn texts(column: &Column) -> Option<&LargeStringArray> {
    column.dictionary().values().as_string_opt()
}

fn is_plain(field: &Field) -> bool {
    use DataType::{
        Boolean, Date32, Decimal128, Float32, Float64, LargeUtf8, Timestamp, Utf8, Utf8View,
    };
    field.extension_type_name().is_none()
        && match field.data_type() {
            Utf8
            | LargeUtf8
            | Utf8View
            | Boolean
            | Date32
            | Float32
            | Float64
            | Decimal128(_, 0..) => true,
            Timestamp(unit, _) => *unit != TimeUnit::Nanosecond,
            other => other.is_signed_integer(),
        }
}

/// The items of all its values in turn, if the column holds arrays of plain values or of structs
/// of those. Different arrays and different items must print differently, in CSV and in a view.
pub(super) fn array_items(column: &Column) -> Option<Column> {
    let values = column.dictionary();
    let (DataType::List(item) | DataType::LargeList(item)) = values.plain_type() else {
        return None;
    };
    let is_flat = match item.data_type() {
        DataType::Struct(fields) => {
            let mut names = Taken::of([String::new()]);
            let is_named = |field: &FieldRef| {
                is_plain(field) && !field.name().contains('\0') && names.take(field.name())
            };
            item.extension_type_name().is_none()
                && !fields.is_empty()
                && fields.iter().all(is_named)
        }
        _ => is_plain(item),
    };
    let lists = values
        .values()
        .as_list_opt::<i64>()
        .filter(|_| is_flat && values.to_text().is_ok())?;
    let items = from_typed(column.name(), lists.values(), item.data_type()).ok()?;
    let is_text = items.dictionary().values().data_type().is_string();
    (is_text
        || (items.dictionary().to_text().is_ok() && !items.dictionary().has_floats_alike(true)))
    .then_some(items)
}

pub(super) fn items<'a>(column: &'a Column, syntax: &Syntax) -> Option<Items<'a>> {
    if let Some(texts) = texts(column) {
        return Some(Vec::from_iter(
            texts.iter().map(|cell| syntax.items(cell.unwrap_or(""))),
        ));
    }
    let all = array_items(column)?;
    let (lists, texts) = (
        column.dictionary().values().as_list::<i64>(),
        all.dictionary().spelled(false).ok()?,
    );
    let items = |code: usize| {
        let (start, length) = (
            lists.value_offsets()[code],
            if lists.is_valid(code) {
                lists.value_length(code)
            } else {
                0
            },
        );
        let own = (start..start + length)
            .map(|item| texts.value(all.codes().get(item as usize) as usize));
        Vec::from_iter(
            own.filter(|item| !item.is_empty())
                .map(|item| item.to_owned().into()),
        )
    };
    Some((0..lists.len()).map(items).collect())
}

/// The syntax that suits the column best, if it can hold lists at all, and whether it does.
pub(super) fn judge(column: &Column) -> Option<(Syntax, Verdict)> {
    if is_vector(column) {
        return Some((Syntax::of_arrays(), Verdict::No));
    }
    let Some(texts) = texts(column) else {
        let items = items(column, &Syntax::of_arrays())?;
        return Some((Syntax::of_arrays(), judge_marked(&items)));
    };
    let cells = texts.iter().flatten().filter(|cell| !is_placeholder(cell));
    let cells = Vec::from_iter(cells.take(MOST_SAMPLED));
    let split = |syntax: &Syntax| Vec::from_iter(cells.iter().map(|cell| syntax.items(cell)));
    if let Some(syntax) = bracketed(&cells) {
        let verdict = judge_marked(&split(&syntax));
        return Some((syntax, verdict));
    }
    let used = SEPARATORS
        .iter()
        .filter(|(mark, ..)| cells.iter().any(|cell| cell.contains(mark)));
    let judged = used.map(|&(mark, least, least_of_many)| {
        let syntax = Syntax::plain(&spaced(&cells, mark));
        let verdict = judge_pieces(&split(&syntax), mark, [least, least_of_many]);
        (syntax, verdict)
    });
    let best = judged.rev().max_by_key(|&(_, verdict)| verdict);
    Some(best.unwrap_or((Syntax::plain(" "), Verdict::No)))
}

/// Arrays of fractions that all have one length are points or embeddings, and too many to read as text.
fn is_vector(column: &Column) -> bool {
    column
        .dictionary()
        .values()
        .as_list_opt::<i64>()
        .is_some_and(|lists| {
            let lengths = || lists.offsets().lengths().filter(|&length| length > 0);
            lists.values().data_type().is_floating() && lengths().min() == lengths().max()
        })
}

/// `mark` with the spaces that most often stand around it.
fn spaced(cells: &[&str], mark: &str) -> String {
    let around = |cell: &&str| {
        let (before, after) = cell.split_once(mark)?;
        Some((before.ends_with(' '), after.starts_with(' ')))
    };
    let (before, after) = commonest(cells.iter().filter_map(around)).unwrap_or_default();
    format!(
        "{}{mark}{}",
        " ".repeat(before.into()),
        " ".repeat(after.into())
    )
}

/// The syntax of JSON, Python or PostgreSQL, if every cell has it and none holds more than plain items.
fn bracketed(cells: &[&str]) -> Option<Syntax> {
    let is_around = |&[open, close]: &[&str; 2]| {
        let is_flat = |cell: &&str| {
            let inner = cell
                .strip_prefix(open)
                .and_then(|rest| rest.strip_suffix(close));
            inner.is_some_and(|inner| {
                !inner.trim_start().starts_with(['[', '{', '('])
                    && (open == "[" || !inner.contains(':'))
            })
        };
        !cells.is_empty() && cells.iter().all(is_flat)
    };
    let brackets = [["[", "]"], ["{", "}"]].into_iter().find(is_around)?;
    let first = cells
        .iter()
        .filter(|cell| cell.len() > 2)
        .filter_map(|cell| cell[1..].chars().next());
    let quote = commonest(first.map(|c| matches!(c, '"' | '\'').then_some(c))).flatten();
    Some(Syntax {
        separator: spaced(cells, ","),
        brackets: brackets.map(String::from),
        quote: quote.into_iter().collect(),
    })
}

fn lengths(cells: &Items) -> usize {
    HashSet::from_iter(cells.iter().map(Vec::len).filter(|&length| length > 0)).len()
}

/// For cells that are written as lists. Those of one length may be a point or a range, or just a word in brackets.
fn judge_marked(cells: &Items) -> Verdict {
    match lengths(cells) {
        0 => Verdict::No,
        1 if cells.iter().all(|items| items.len() < 2) => Verdict::No,
        1 => Verdict::Perhaps,
        _ => Verdict::Yes,
    }
}

fn judge_pieces(cells: &Items, mark: &str, [least, least_of_many]: [f64; 2]) -> Verdict {
    let several = Vec::from_iter(cells.iter().filter(|items| items.len() > 1));
    let pieces = || several.iter().flat_map(|items| items.iter());
    // Figures have commas and slashes of their own: 1,200 and 3/4.
    let are_figures = matches!(mark, "," | "/") && {
        let is_figure = |piece: &&Cow<str>| {
            piece.starts_with(|c: char| c.is_ascii_digit()) && (mark == "/" || piece.len() >= 3)
        };
        let later = || several.iter().flat_map(|items| &items[1..]);
        10 * later().filter(is_figure).count() > 9 * later().count()
            && several.iter().all(|items| items[0].len() <= 4)
    };
    if lengths(cells) < 2 || several.len() < if mark == "|" { 2 } else { 3 } || are_figures {
        return Verdict::No;
    }
    let first = HashSet::from_iter(cells.iter().filter_map(|items| items.first()));
    let later = HashSet::from_iter(several.iter().flat_map(|items| &items[1..]));
    let moving = pieces().filter(|piece| first.contains(piece) && later.contains(piece));
    let share = moving.count() as f64 / pieces().count() as f64;
    let is_mostly_several = 2 * several.len() >= cells.len() && lengths(cells) >= MANY_LENGTHS;
    match if is_mostly_several {
        least_of_many
    } else {
        least
    } {
        least if share >= least => Verdict::Yes,
        least if share >= least / 2.0 => Verdict::Perhaps,
        _ if matches!(mark, "|" | ";") && 20 * several.len() >= cells.len() => Verdict::Perhaps,
        _ => Verdict::No,
    }
}

/// Whether two columns have as many items in nearly every row that has several, as names and their ids do.
pub(super) fn are_parallel(columns: [&Column; 2], syntax: &Syntax) -> bool {
    let [Some(ours), Some(theirs)] = columns.map(|column| texts(column).and(items(column, syntax)))
    else {
        return false;
    };
    let (mut several, mut equal) = (0, 0);
    for row in 0..columns[0].groups().rows() {
        let [a, b] = [(&ours, columns[0]), (&theirs, columns[1])]
            .map(|(items, column)| items[column.codes().get(row) as usize].len());
        if a.max(b) > 1 && a.min(b) > 0 {
            several += 1;
            equal += usize::from(a == b);
        }
    }
    several >= 3 && 20 * equal >= 19 * several
}
